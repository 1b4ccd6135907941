"""Wind fields in and out, in the format that a file's ending names."""

from pathlib import Path
from typing import Any

import numpy as np

from meltemi.core.errors import InputError, located, refuse_later
from meltemi.core.files import PathLike, atomic_path, require_file
from meltemi.core.memory import require_memory
from meltemi.io.bts import read_bts, write_bts
from meltemi.io.hawc2 import hawc2_paths, write_hawc2
from meltemi.io.loggers.netcdf import require_axes
from meltemi.io.uniform_wind import write_uniform_wind
from meltemi.turbulence.field import WindField
from meltemi.turbulence.spectra import COMPONENTS

NETCDF_VERSION = 1
_NETCDF_FORMAT = "meltemi-wind-field"
_ENDINGS = (".bts", ".bin", ".nc", ".wnd", ".hh")


def wind_field_paths(path: PathLike) -> list[Path]:
    """The files that `write_wind_field` would write. Raises `InputError` for an ending that names no format."""
    file = Path(path)
    if file.suffix.lower() not in _ENDINGS:
        raise InputError(
            f"{file}: the ending names no format of wind field. Use .bts (TurbSim), .bin (HAWC2), .nc (NetCDF), "
            "or .wnd or .hh (uniform wind at the hub)."
        )
    return hawc2_paths(file) if file.suffix.lower() == ".bin" else [file]


def write_wind_field(path: PathLike, field: WindField) -> list[Path]:
    """Write .bts (TurbSim), .bin (HAWC2 boxes), .nc (NetCDF), or .wnd or .hh (uniform wind), and return the files."""
    paths, ending = wind_field_paths(path), Path(path).suffix.lower()
    if ending == ".bts":
        write_bts(path, field)
    elif ending == ".bin":
        write_hawc2(path, field)
    elif ending == ".nc":
        data = field.to_xarray().assign_attrs(format=_NETCDF_FORMAT, format_version=NETCDF_VERSION)
        with atomic_path(path) as temporary:
            try:
                data.assign_attrs(dt_s=field.dt, dy_m=field.dy, dz_m=field.dz).to_netcdf(temporary, engine="netcdf4")
            except RuntimeError as error:  # how the NetCDF library reports a full disk
                raise OSError(str(error)) from error
    else:
        write_uniform_wind(path, field.to_uniform())
    return paths


def read_wind_field(path: PathLike) -> WindField:
    """Read a TurbSim .bts file, or a NetCDF file that `write_wind_field` wrote."""
    file = require_file(path)
    return _read_netcdf(file) if file.suffix.lower() == ".nc" else read_bts(file)


def _read_netcdf(file: Path) -> WindField:
    import netCDF4
    import xarray as xr

    try:
        # A whole path cannot be taken for an address.
        with located(file), netCDF4.Dataset(file.resolve()) as source:
            require_axes(source)
            backends: Any = xr.backends
            data = xr.open_dataset(backends.NetCDF4DataStore(source), decode_times=False, decode_timedelta=False)
            notes = data.attrs
            if notes["format"] != _NETCDF_FORMAT:
                raise KeyError("format")
            refuse_later(file, notes["format_version"], NETCDF_VERSION)
            require_memory(2 * data.nbytes, "this field", "Read it on a larger machine.")
            return WindField(
                velocity=np.stack([data[name].transpose("time", "y", "z") for name in COMPONENTS], dtype=np.float32),
                dt=float(notes["dt_s"]),
                dy=float(notes["dy_m"]),
                dz=float(notes["dz_m"]),
                bottom=float(data["z"][0]),
                hub_height=float(notes["hub_height_m"]),
                hub_speed=float(notes["hub_speed_ms"]),
                periodic=bool(notes["periodic"]),
                tower=np.stack([data[f"tower_{name}"] for name in COMPONENTS]) if "tower_u" in data else None,
                description=str(notes["description"]),
            )
    except InputError:
        raise
    except (OSError, RuntimeError, LookupError, TypeError, ValueError) as error:  # a part is absent or of another kind
        raise InputError(
            f"{file}: this is not a wind field that meltemi wrote. Name one that is, or a .bts."
        ) from error
