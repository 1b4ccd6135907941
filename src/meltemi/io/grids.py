"""Grids out: Surfer text and NetCDF."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from meltemi.core.errors import InputError
from meltemi.core.files import PathLike, atomic_path
from meltemi.terrain.crs import parse_crs
from meltemi.terrain.grid import Cells, Grid, Raster

if TYPE_CHECKING:
    import netCDF4
    import xarray as xr

_BLANK = 1.70141e38
_CHUNK, _CHUNK_CACHE_BYTES = 128, 2**20


def write_grd(path: PathLike, raster: Raster) -> None:
    """Write a Surfer text grid. The format has no place for a coordinate system."""
    grid, known = raster.grid, raster.values[~np.isnan(raster.values)]
    if min(grid.shape) < 2 or not known.size:
        raise InputError(f"{path}: a Surfer grid needs values on at least 2 by 2 cells. Choose another format.")
    limits = (grid.columns, grid.rows), grid.x[[0, -1]], grid.y[[-1, 0]], (known.min(), known.max())
    header = "\r\n".join(["DSAA", *(f"{low:.12g} {high:.12g}" for low, high in limits)])
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        np.savetxt(file, np.nan_to_num(raster.values[::-1], nan=_BLANK), "%.7G", " ", "\r\n", header, comments="")


def write_netcdf(path: PathLike, grid: Grid, tiles: Iterable[tuple[Cells, xr.Dataset]]) -> None:
    """Write maps over y and x, one part of a grid after another, with the CF attributes that place them in a GIS."""
    import netCDF4

    with atomic_path(path) as temporary:
        try:
            with netCDF4.Dataset(temporary, "w") as file:
                for cells, maps in tiles:
                    maps = maps.transpose(..., "y", "x")
                    if not file.variables:
                        _lay_out(file, grid, maps)
                    for name, values in maps.items():
                        file[str(name)][(..., *cells)] = values.to_numpy()
        except RuntimeError as error:  # how the NetCDF library reports a full disk
            raise OSError(str(error)) from error


def _lay_out(file: netCDF4.Dataset, grid: Grid, maps: xr.Dataset) -> None:
    file.setncatts({**maps.attrs, "Conventions": "CF-1.8"})
    axes = {str(name): values.to_numpy() for name, values in maps.coords.items()} | {"x": grid.x, "y": grid.y}
    for axis, values in axes.items():
        file.createDimension(axis, values.size)
        file.createVariable(axis, "f8", (axis,))[:] = values
    for axis in "xy":
        file[axis].setncatts({"standard_name": f"projection_{axis}_coordinate", "units": "m", "axis": axis.upper()})
    if grid.crs is not None:
        file.createVariable("crs", "i8").setncatts(parse_crs(grid.crs).to_cf())
        file["crs"].assignValue(0)
    for name, layer in maps.items():
        sizes = [*[1] * (layer.ndim - 2), *(min(size, _CHUNK) for size in grid.shape)]
        variable = file.createVariable(
            str(name), "f4", tuple(map(str, layer.dims)), zlib=True, complevel=1, chunksizes=sizes, fill_value=np.nan
        )
        variable.set_var_chunk_cache(_CHUNK_CACHE_BYTES)
        if grid.crs is not None:
            variable.grid_mapping = "crs"
