"""Elevation on a metric grid, from raster tiles or from contours."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from rasterio.warp import transform_bounds

from meltemi.core.arrays import BoolArray
from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike
from meltemi.io.lines import has_lines, read_lines
from meltemi.io.raster import RasterFile, SourceRaster, locate_raster, require_values
from meltemi.terrain.grid import Bounds, Grid, Raster, RegionGrid, part_of, widened
from meltemi.terrain.gridding import grid_contours
from meltemi.terrain.lines import LineMap

_LOOKS_LIKE_DEGREES = (
    "the map has no coordinate system, and its coordinates look like degrees. Set the CRS to EPSG:4326 if they are."
)
_MOST_READ_AT_ONCE, _LEAST_PART = 4e6, 8


@dataclass(frozen=True, eq=False)
class ElevationMap:
    """Raster files that are not yet read, or gridded contours.

    Attributes
    ----------
    grid : the metric cells that the map is wanted on.
    crs, cell : the system and the cell size of the source.
    """

    grid: RegionGrid
    crs: str | None
    cell: float | None = None
    files: tuple[RasterFile, ...] = ()
    sea_level: float | None = None
    gridded: Raster | None = None

    def read(self, grid: Grid | None = None, *, sampled: bool = False) -> tuple[Raster, float]:
        """Heights with NaN for no data, by default on all cells, and the share of voids among them.

        The slivers that turning a map leaves round it are not voids. `sampled` reads about one value for each cell.
        """
        if self.gridded:
            return self.gridded, 0.0
        heights, covered = self.on(grid or self.grid.held(), sampled=sampled)
        require_values(self.files[0].path, heights.values)
        gaps = np.isnan(heights.values)
        missing_tile = len(self.files) > 1 and covered.mean() < 0.85
        return heights, float((gaps if missing_tile else gaps & covered).mean())

    def on(self, grid: Grid, *, sampled: bool = False) -> tuple[Raster, BoolArray]:
        """Heights on a grid, and which cells the files reach. Where they overlap, the first serves."""
        heights, covered = np.full(grid.shape, np.nan), np.zeros(grid.shape, dtype=bool)
        files = list(filter(None, (file.under(grid) for file in self.files)))
        # Where the files are much finer than the grid, they are read a part at a time.
        most = max((file.shape[0] * file.shape[1] for file in files), default=0)
        if not sampled and most > max(_MOST_READ_AT_ONCE, 4 * heights.size) and max(grid.shape) > _LEAST_PART:
            for cells in RegionGrid.of(grid).tiles(-(-max(grid.shape) // 2)):
                part, covered[cells] = self.on(part_of(grid, cells))
                heights[cells] = part.values
            return Raster(grid, heights), covered
        for file in files:
            source = file.read(max(int(grid.cell / file.metric_grid(grid.crs).cell), 1) if sampled else 1)
            values = source.on(grid).values
            if self.sea_level is not None:
                # Smooth resampling would push the coast out to sea.
                values = np.where(source.on(grid, classes=True).values <= self.sea_level, self.sea_level, values)
            heights = np.where(np.isnan(heights), values, heights)
            covered |= _reached(source, grid) if np.isnan(values).any() else True
        return Raster(grid, heights), covered


def open_elevation(
    paths: Sequence[PathLike],
    *,
    crs: str | None = None,
    cell: float | None = None,
    bounds: Bounds | None = None,
    sea_level: float | None = None,
    layer: str | None = None,
    attribute: str | None = None,
) -> ElevationMap:
    """Join the tiles of a map, with the choices of `read_terrain`."""
    kinds = {has_lines(path) for path in paths}
    if len(kinds) != 1:
        raise InputError("give the elevation as rasters or as contour files, not both. `meltemi convert` makes either.")
    if kinds.pop():
        maps = [read_lines(path, crs=crs, layer=layer, attribute=attribute) for path in paths]
        with located(paths[0]):
            return _from_contours(maps, cell, bounds)
    if layer or attribute:
        raise InputError(f"{paths[0]}: a raster has no layers or attributes. Leave them out.")
    files = [locate_raster(path, crs) for path in paths]
    if bounds and len(files) == 1:
        # The rim still holds the bounds when another system has turned them.
        files = [files[0].near(widened(bounds, 0.2 * max(bounds[2] - bounds[0], bounds[3] - bounds[1])))]
    with located(paths[0]):
        return _from_rasters(files, cell, bounds, sea_level)


def _from_contours(maps: list[LineMap], cell: float | None, bounds: Bounds | None) -> ElevationMap:
    west, south, east, north = maps[0].bounds
    if maps[0].crs is None and max(east - west, north - south) < 5 and max(map(abs, maps[0].bounds)) <= 360:
        raise InputError(_LOOKS_LIKE_DEGREES)
    first = maps[0].projected()
    placed = [first, *(other.projected(first.crs) for other in maps[1:])]
    joined = LineMap(
        tuple(line for one in placed for line in one.lines),
        np.concatenate([one.elevation for one in placed]),
        np.concatenate([one.left for one in placed]),
        np.concatenate([one.right for one in placed]),
        first.crs,
    ).contours()
    grid = _cut(RegionGrid.of(joined.grid(cell)), bounds, maps[0].crs)
    return ElevationMap(grid, maps[0].crs, gridded=grid_contours(joined, grid.held()))


def _from_rasters(
    files: list[RasterFile], cell: float | None, bounds: Bounds | None, sea_level: float | None
) -> ElevationMap:
    first = files[0]
    if first.crs is None and abs(first.affine.a) < 0.02 and max(map(abs, first.bounds)) <= 360:
        raise InputError(_LOOKS_LIKE_DEGREES)
    if len({file.crs is None for file in files}) > 1:
        raise InputError("some of the tiles have a coordinate system and some have none. Set the CRS.")
    grid = first.metric_grid(cell=cell)
    if len(files) > 1:
        boxes = np.array([file.metric_grid(grid.crs).bounds for file in files])
        (west, south), (east, north) = boxes[:, :2].min(axis=0).tolist(), boxes[:, 2:].max(axis=0).tolist()
        grid = RegionGrid.covering((west, south, east, north), grid.cell, grid.crs)
    return ElevationMap(_cut(grid, bounds, first.crs), first.crs, first.metric_grid().cell, tuple(files), sea_level)


def _reached(source: SourceRaster, grid: Grid) -> BoolArray:
    return np.asarray(replace(source, values=np.ones_like(source.values)).on(grid, classes=True).values == 1)


def _cut(grid: RegionGrid, bounds: Bounds | None, crs: str | None) -> RegionGrid:
    if bounds is None:
        return grid
    return grid.cut(bounds if crs == grid.crs else transform_bounds(crs, grid.crs, *bounds))
