"""One grid node's time series from a NetCDF file, such as ERA5's or MERRA-2's."""

import datetime
import math
from typing import Any

import numpy as np
import pandas as pd

from meltemi.core.arrays import floats
from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike
from meltemi.core.limits import MAX_CELLS, MAX_STEPS, MAX_VALUES, require_within
from meltemi.core.sectors import signed_angle
from meltemi.io.loggers.infer import infer_channel
from meltemi.io.loggers.raw import RawSeries

MAGIC = b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"
_COORDINATES = ("lon", "longitude", "xlon"), ("lat", "latitude", "xlat")


def read_netcdf(content: bytes, path: PathLike, near: tuple[float, float] | None = None) -> RawSeries:
    """The series at the node nearest to a longitude and latitude, or else at the first node."""
    import netCDF4
    import xarray

    try:
        backends: Any = xarray.backends
        with located(path), netCDF4.Dataset("series.nc", memory=content) as source:
            require_axes(source)
            return _series(xarray.open_dataset(backends.NetCDF4DataStore(source), decode_timedelta=False), path, near)
    except InputError:
        raise
    except (OSError, ValueError, OverflowError, RuntimeError) as error:
        raise InputError(f"{path}: cannot be read as NetCDF ({error}). Download it again.") from error


def require_axes(source: Any) -> None:
    """Raise `InputError` if the axes of an open NetCDF file, which xarray loads at once, are over the limit."""
    require_within(sum(map(len, source.dimensions.values())), MAX_STEPS, "steps along its axes", "Export less.")


def _series(dataset: Any, path: PathLike, near: tuple[float, float] | None) -> RawSeries:
    clocks = [name for name, one in dataset.variables.items() if one.dtype.kind == "M" and one.ndim == 1]
    if not clocks:
        raise InputError(f"{path}: it has no coordinate of time. Download a time series.")
    clock = dataset["valid_time" if "valid_time" in clocks else clocks[0]]
    times = pd.DatetimeIndex(clock.to_numpy()).round("s").as_unit("us")
    # MERRA-2 stamps an hour's mean at half past.
    stamped = "middle" if (times.minute == 30).all() else "start"
    raw = RawSeries("NetCDF", times, zone=datetime.UTC, stamped=stamped)
    dataset = _at_node(dataset, raw, near)
    count = sum(variable.size for variable in dataset.data_vars.values())
    require_within(count, MAX_VALUES, "values", "Download fewer variables or levels.")
    for name, variable in dataset.data_vars.items():
        if clock.dims[0] not in variable.dims or variable.dtype.kind not in "fiu":
            continue
        # ERA5 keeps its final and its provisional months side by side.
        values = variable.max("expver") if "expver" in variable.dims else variable
        values = values.squeeze([dim for dim in values.dims if dim != clock.dims[0] and values.sizes[dim] == 1])
        levels = {str(name): values} if values.ndim == 1 else {}
        if values.ndim == 2 and "height" in values.coords:
            levels = {f"{name}_{height:g}m": values.sel(height=height) for height in values["height"].to_numpy()}
        for label, level in levels.items():
            unit, description = (str(variable.attrs.get(key, "")) for key in ("units", "long_name"))
            raw.add(infer_channel(label, unit, description), floats(level))
    if not raw.channels:
        raise InputError(f"{path}: no variable in it is a time series at one level. Download single levels.")
    return raw


def _at_node(dataset: Any, raw: RawSeries, near: tuple[float, float] | None) -> Any:
    import xarray

    names = [next((name for name in dataset.variables if str(name).lower() in pair), None) for pair in _COORDINATES]
    if None in names:
        return dataset
    sizes = {axis: size for name in names for axis, size in dataset[name].sizes.items()}
    require_within(math.prod(sizes.values()), MAX_CELLS, "grid nodes", "Download a smaller area.")
    longitude, latitude = xarray.broadcast(*(dataset[name] for name in names))
    node = 0
    if near is not None:
        east = signed_angle(floats(longitude) - near[0]) * np.cos(np.radians(near[1]))
        distance = 111.2 * np.hypot(east, floats(latitude) - near[1])
        node = int(np.argmin(distance))
        if distance.min() > 100:
            raw.warnings.append(f"The nearest grid node is {distance.min():,.0f} km from the mast.")
    raw.longitude, raw.latitude = (round(float(np.ravel(one)[node]), 5) for one in (longitude, latitude))
    if near is None and longitude.size > 1:
        raw.warnings.append(
            f"Of its {longitude.size} grid nodes the first is read, at latitude {raw.latitude:g} and longitude "
            f"{raw.longitude:g}. Give the mast's longitude and latitude to take the nearest."
        )
    return dataset.isel(dict(zip(longitude.dims, np.unravel_index(node, longitude.shape), strict=True)))
