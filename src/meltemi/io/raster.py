"""Rasters: the formats that `gdal_raster` opens, brought onto a square metric grid; GeoTIFF out."""

import zlib
from collections.abc import Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace

import numpy as np
import rasterio
from affine import Affine
from numpy.typing import ArrayLike, NDArray
from rasterio._err import CPLE_BaseError
from rasterio.enums import Resampling
from rasterio.errors import RasterioError
from rasterio.vrt import WarpedVRT
from rasterio.warp import transform_bounds
from rasterio.windows import Window

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike, atomic_path
from meltemi.core.limits import MAX_CELLS, require_within
from meltemi.io.gdal_raster import open_raster
from meltemi.terrain.crs import metric_crs, parse_crs, transform
from meltemi.terrain.grid import Bounds, Cells, Grid, Raster, RegionGrid, widened

_COMMON_VOID_CODES = (-9999.0, -32768.0, -32767.0, -99999.0, 32767.0, 65535.0)
MOST_CELLS_READ = 16e6
"""Of a raster with more cells than this, only the area that is wanted is read."""

_FEET = {"ft", "foot", "feet", "us survey foot"}
# Stands in for both sides when a grid with no system is resampled.
_LOCAL = "EPSG:3857"
_RIM = 4
_PLACING_IN_CELLS = 0.005
_SAMPLE_CELLS = 1e6
_BLOCK_CACHE_BYTES = 32_000_000


class _Placed:
    """Cells with a place."""

    affine: Affine
    crs: str | None

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        raise NotImplementedError

    @property
    def bounds(self) -> Bounds:
        """The box round the raster, in its own system."""
        rows, columns = self.shape
        x, y = self._place([0, columns, 0, columns], [0, 0, rows, rows])
        return float(x.min()), float(y.min()), float(x.max()), float(y.max())

    def metric_grid(self, crs: str | None = None, cell: float | None = None) -> RegionGrid:
        """A grid that covers the raster: its own where that will do.

        By default `crs` is the raster's if that is metric, else its UTM zone, and `cell` keeps its resolution.
        """
        rows, columns = self.shape
        centre = map(float, self._place(columns / 2, rows / 2))
        if self.crs is not None and crs is None:
            crs = metric_crs(self.crs, *centre)
        same = self.crs is None or crs is None or parse_crs(crs) == parse_crs(self.crs)
        x, y = self._place(columns / 2 + floats([0, 1, 0]), rows / 2 + floats([0, 0, 1]))
        if same:
            finest = float(f"{np.hypot(x[1:] - x[0], y[1:] - y[0]).min():.9g}")
            return RegionGrid.covering(self.bounds, cell or finest, crs)
        x, y = transform(x, y, self.crs, crs)
        side = float(np.sqrt(np.hypot(x[1:] - x[0], y[1:] - y[0]).prod()))
        return RegionGrid.covering(transform_bounds(self.crs, crs, *self.bounds), cell or float(f"{side:.2g}"), crs)

    def _place(self, column: ArrayLike, row: ArrayLike) -> tuple[FloatArray, FloatArray]:
        a, b, c, d, e, f = self.affine[:6]
        return a * floats(column) + b * floats(row) + c, d * floats(column) + e * floats(row) + f


@dataclass(frozen=True, eq=False)
class SourceRaster(_Placed):
    """A raster's first band as it lies in its file, with NaN for no data."""

    values: FloatArray
    affine: Affine
    crs: str | None

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.values), self.values.shape[1]

    def on(self, grid: Grid, *, classes: bool = False) -> Raster:
        """The values on another grid: smoothly, or for `classes` from the nearest cell. NaN outside the raster."""
        grid = RegionGrid.of(grid).held()
        same = self.crs is None or grid.crs is None or parse_crs(self.crs) == parse_crs(grid.crs)
        if same and (cells := self._coinciding(grid)):
            return Raster(grid, self.values[cells])
        if np.isnan(self.values).all():
            return Raster(grid, np.full(grid.shape, np.nan))
        source, target = (_LOCAL, _LOCAL) if same else (self.crs, grid.crs)
        x, y = transform(
            grid.centre[0] + floats([0, grid.cell, 0]), grid.centre[1] + floats([0, 0, grid.cell]), target, source
        )
        steps = np.reshape(~self.affine, (3, 3))[:2, :2] @ [x[1:] - x[0], y[1:] - y[0]]
        across, down = np.minimum(1 / np.hypot(*steps.T), 1).tolist()
        with rasterio.MemoryFile() as memory:
            with memory.open("GTiff", *self.shape[::-1], 1, source, self.affine, "float64", np.nan) as copy:
                copy.write(self.values, 1)
            # Left to itself, GDAL places cells to an eighth of their size and guesses the scale piece by piece. That
            # leaves steps in steep ground.
            with memory.open() as copy, WarpedVRT(
                copy, crs=target, transform=grid_affine(grid), width=grid.columns, height=grid.rows,
                resampling=Resampling.nearest if classes else Resampling.cubic,
                tolerance=_PLACING_IN_CELLS, XSCALE=across, YSCALE=down,
            ) as warped:  # fmt: skip
                values = warped.read(1)
        # A cubic keeps summits that a bilinear would shave, but beside a cliff or a coast it overshoots.
        return Raster(grid, np.clip(values, np.nanmin(self.values), np.nanmax(self.values)))

    def _coinciding(self, grid: Grid) -> Cells | None:
        """The raster's rows and columns that are a grid's own cells, if it has them all."""
        left, top = round((grid.west - self.affine.c) / grid.cell), round((self.affine.f - grid.north) / grid.cell)
        inside = min(left, top, self.shape[0] - top - grid.rows, self.shape[1] - left - grid.columns) >= 0
        if inside and _moved(self.affine, left, top).almost_equals(grid_affine(grid), 1e-6 * grid.cell):
            return slice(top, top + grid.rows), slice(left, left + grid.columns)
        return None


@dataclass(frozen=True, eq=False)
class RasterFile(_Placed):
    """A window of a raster's first band, not yet read. Get one from `locate_raster`."""

    path: PathLike
    window: Window
    affine: Affine
    crs: str | None

    @property
    def shape(self) -> tuple[int, int]:
        return self.window.height, self.window.width

    def near(self, box: Bounds) -> "RasterFile":
        """The part of a large raster under a box in its own system; all of a small one."""
        if self.window.width * self.window.height <= MOST_CELLS_READ:
            return self
        if (part := self._under(box)) is None:
            with located(self.path):
                raise InputError(
                    "it does not reach the area of the study. Check the coordinate systems and any bounds."
                )
        return part

    def under(self, grid: Grid) -> "RasterFile | None":
        """The part that resampling to a grid reads; None if they do not meet."""
        box = widened(grid.bounds, 3 * grid.cell)
        return self._under(box if None in (self.crs, grid.crs) else transform_bounds(grid.crs, self.crs, *box))

    def step_for(self, most_cells: float) -> int:
        """The step between rows and columns that leaves about so many cells."""
        return int(np.ceil(np.sqrt(self.window.width * self.window.height / most_cells)))

    def read(self, step: int = 1) -> SourceRaster:
        """Every `step`th row and column, with the band's scale, offset and unit applied."""
        rows, columns = (-(-size // step) for size in self.shape)
        with located(self.path):
            require_within(rows * columns, MAX_CELLS, "cells", "Cut it to the region of the study.")
        # Overviews may hold averages, which are not classes.
        with open_raster(self.path, **({"OVERVIEW_LEVEL": "NONE"} if step > 1 else {})) as source:
            masked = source.read(1, window=self.window, out_shape=(rows, columns), masked=True, out_dtype="float64")
            values = masked.filled(np.nan)
            values[np.isin(values, _COMMON_VOID_CODES) | (np.abs(values) > 1e30)] = np.nan
            unit = 0.3048 if (source.units[0] or "").casefold() in _FEET else 1.0
            values = (values * source.scales[0] + source.offsets[0]) * unit
        affine = _moved(self.affine, 0, 0, self.window.width / columns, self.window.height / rows)
        return SourceRaster(values, affine, self.crs)

    def _under(self, box: Bounds) -> "RasterFile | None":
        """The cells under a box, and a rim. A box with no place in the system, or across the date line, takes all."""
        west, south, east, north = box
        if not np.isfinite(box).all() or west > east:
            return self
        corners = [[west, west, east, east], [south, north, south, north], [1] * 4]
        places = np.reshape(~self.affine, (3, 3))[:2] @ corners
        low, high = np.floor(places.min(axis=1)) - _RIM, np.ceil(places.max(axis=1)) + _RIM
        (left, top), (right, bottom) = np.clip([low, high], 0, self.shape[::-1]).astype(int).tolist()
        if right == left or bottom == top:
            return None
        window = Window(self.window.col_off + left, self.window.row_off + top, right - left, bottom - top)
        return replace(self, window=window, affine=_moved(self.affine, left, top))


def _moved(affine: Affine, left: int, top: int, across: float = 1, down: float = 1) -> Affine:
    """The place of cells that start at a column and a row, and are so many of the old ones wide and high."""
    a, b, c, d, e, f = affine[:6]
    return Affine(a * across, b * down, a * left + b * top + c, d * across, e * down, d * left + e * top + f)


def locate_raster(path: PathLike, crs: str | None = None) -> RasterFile:
    """Find where a raster lies, without reading its values. `crs` replaces the file's own."""
    if crs is not None:
        with located(path):
            parse_crs(crs)
    with open_raster(path) as source:
        if source.count == 0 or source.transform.is_identity or source.transform.is_degenerate:
            raise InputError(f"{path}: the raster does not say where its cells are. Export it as a GeoTIFF.")
        placed = source.crs and (source.crs.is_projected or source.crs.is_geographic)
        crs = crs or (source.crs.to_string() if placed else None)
        return RasterFile(path, Window(0, 0, source.width, source.height), source.transform, crs)


def read_source(path: PathLike, crs: str | None = None, *, thin: bool = False) -> SourceRaster:
    """Read the whole of a raster's first band; if `thin`, only a sample of a large one. `crs` replaces its own."""
    file = locate_raster(path, crs)
    source = file.read(file.step_for(_SAMPLE_CELLS) if thin else 1)
    require_values(path, source.values)
    return source


def require_values(path: PathLike, values: FloatArray) -> None:
    """Raise `InputError` if a raster has nothing but gaps."""
    if np.isnan(values).all():
        raise InputError(f"{path}: every cell is marked as having no data. Export the map again.")


def write_geotiff(path: PathLike, raster: Raster, description: str = "") -> None:
    """Write one band in single precision, with NaN for no data."""
    write_geotiff_tiles(path, raster.grid, [(raster.grid.cells, raster.values)], description)


def write_geotiff_tiles(
    path: PathLike, grid: Grid, tiles: Iterable[tuple[Cells, NDArray[np.floating]]], description: str
) -> None:
    """As `write_geotiff`, from the values of one part of a grid after another."""
    profile: dict[str, object] = {"height": grid.rows, "width": grid.columns, "crs": grid.crs}
    profile["transform"] = grid_affine(grid)
    profile |= {"driver": "GTiff", "count": 1, "dtype": "float32", "nodata": np.nan, "bigtiff": "if_safer"}
    profile |= {"compress": "deflate", "zlevel": 1, "predictor": 3, "tiled": True, "blockxsize": 128, "blockysize": 128}
    written = []
    with atomic_path(path) as temporary, small_block_cache():
        try:
            with rasterio.open(temporary, "w", **profile) as target:
                target.set_band_description(1, description)
                for cells, values in tiles:
                    window, single = Window.from_slices(*cells), values.astype(np.float32)
                    target.write(single, 1, window=window)
                    written.append((window, _checksum(single)))
            # GDAL only logs a full disk, so what it wrote is read back.
            with rasterio.open(temporary) as source:
                whole = all(_checksum(source.read(1, window=window)) == checksum for window, checksum in written)
        except (RasterioError, CPLE_BaseError):
            whole = False
        if not whole:
            raise OSError("the disk is full, or refuses the file")


def _checksum(values: NDArray[np.float32]) -> int:
    return zlib.crc32(np.nan_to_num(values, nan=-np.inf).tobytes())


def small_block_cache() -> AbstractContextManager[object]:
    """Inside, GDAL keeps few of the blocks that it reads or writes. Its default is a twentieth of all memory."""
    context: AbstractContextManager[object] = rasterio.Env(GDAL_CACHEMAX=_BLOCK_CACHE_BYTES)
    return context


def grid_affine(grid: Grid) -> Affine:
    """A grid's place, as GDAL takes it."""
    return Affine(grid.cell, 0, grid.west, 0, -grid.cell, grid.north)
