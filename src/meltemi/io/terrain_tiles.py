"""Reading a large terrain tile by tile, so that no more than a tile and an overview are in memory."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt

from meltemi.core.cache import Shelf
from meltemi.core.tasks import Progress
from meltemi.io.elevation import ElevationMap
from meltemi.io.raster import small_block_cache
from meltemi.io.roughness import SurfaceMap
from meltemi.io.site_layers import Sea
from meltemi.io.terrain_maps import TerrainMaps, dry_share
from meltemi.terrain.grid import Cells, Raster, overlap, part_of, widened
from meltemi.terrain.ruggedness import RIX_MAP_REACH
from meltemi.terrain.terrain import Terrain
from meltemi.terrain.tiled import Block, TiledTerrain, block_name

_STEP = "Terrain tiles"
_OVERVIEW_IN_TILES = 3
_MOST_OVERLAP = 1100
_LEAST_OVERVIEW = 8
# Voids are filled from the data this many cells away, and further in from the overview. The rim holds all that the
# filling reads, so two tiles fill a void alike.
_FILLED_FROM_DATA, _RIM = 16, 64


def suits_tiles(ground: ElevationMap, side: int) -> bool:
    """Whether a map is large, and tiles would be much less: cells may be so fine that a tile's overlap is the map."""
    grid = ground.grid
    wide = min(grid.shape) >= _LEAST_OVERVIEW * _coarsening(ground, side)
    return bool(ground.files) and grid.outgrows(side) and wide and RIX_MAP_REACH / grid.cell <= _MOST_OVERLAP


def read_in_tiles(maps: TerrainMaps, side: int, shelf: Shelf, progress: Progress) -> TiledTerrain:
    """Put a terrain's tiles on a shelf, except those that are there."""
    grid, factor = maps.ground.grid, _coarsening(maps.ground, side)
    coarse, tiles = grid.coarsened(factor), grid.tiles(side)
    sums, voids = {name: np.zeros(coarse.shape) for name in ("elevation", "known", "displacement")}, 0
    progress(_STEP, 0.0)
    with small_block_cache():
        sample, sampled_voids = maps.ground.read(coarse, sampled=True)
        sea = maps.sea(sample)
        sketch = maps.build(sample, sea, _OVERVIEW_IN_TILES * side**2)
        for done, cells in enumerate(tiles, 1):
            if (entry := shelf.load(block_name(cells))) is None:
                shelf.save(block_name(cells), entry := _read_block(maps, sea, sketch, cells))
            voids += entry[1]
            for name, total in sums.items():
                _add(total, entry[0][name], cells, factor)
            progress(_STEP, done / len(tiles))
    means = {name: total / factor**2 for name, total in sums.items()}
    overview = replace(
        sketch,
        elevation=Raster(coarse, means["elevation"]),
        known=means["known"] == 1,
        displacement=Raster(coarse, means["displacement"]) if means["displacement"].any() else None,
    )
    # The sample also counts a missing file's place as voids, which a tile cannot tell from the edge of a turned map.
    exact, sampled = voids / (grid.rows * grid.columns), dry_share(sampled_voids, sample, sea)
    lacks_a_file = len(maps.ground.files) > 1 and sampled > exact + 0.05
    return TiledTerrain(grid, side, maps.with_voids(overview, sampled if lacks_a_file else exact), shelf)


def _coarsening(ground: ElevationMap, side: int) -> int:
    return int(np.ceil(np.sqrt(ground.grid.rows * ground.grid.columns / _OVERVIEW_IN_TILES) / side))


def _read_block(maps: TerrainMaps, sea: Sea | None, sketch: Terrain, cells: Cells) -> tuple[Block, int]:
    """A tile's layers, and the number of its voids."""
    region = maps.ground.grid
    grid, wide = region.window(widened(part_of(region, cells).bounds, (_RIM - 0.5) * region.cell))
    x, y = grid.x[None, :], grid.y[:, None]
    read, covered = maps.ground.on(grid)
    wet, heights = sea.on(grid) if sea else None, read.values
    gaps = np.isnan(heights) if wet is None else np.isnan(heights) & ~wet
    if gaps.any():
        deep = gaps if gaps.all() else distance_transform_edt(gaps) > _FILLED_FROM_DATA
        heights = np.where(deep, sketch.ground(x, y), heights)
    lengths: Raster | float
    if isinstance(maps.surface, SurfaceMap):
        own, lifts = maps.lengths(maps.surface.on(grid))
        lengths = Raster(grid, np.where(np.isnan(own.values), sketch.roughness_at(x, y), own.values))
    else:
        lengths, lifts = maps.surface, None
    tile = Terrain.build(
        Raster(grid, heights), lengths, sea_level=maps.sea_level, sea=wet, displacement=lifts,
        latitude=sketch.latitude, grid_north=True,
    )  # fmt: skip
    shared = overlap(wide, cells)
    assert shared is not None
    layers = {
        "elevation": tile.elevation.values.astype(np.float32),
        "roughness": tile.roughness_at(x, y).astype(np.float32),
        "displacement": tile.displacement_at(x, y).astype(np.float32),
        "known": ~gaps,
    }
    return {name: _packed(values[shared[0]]) for name, values in layers.items()}, int((gaps & covered)[shared[0]].sum())


def _packed(values: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(values[0, 0]) if values.min() == values.max() else np.ascontiguousarray(values)


def _add(total: NDArray[np.float64], values: NDArray[Any], cells: Cells, factor: int) -> None:
    """Add a tile's values to the coarse cells that they lie in."""
    rows, columns = (np.arange(part.start, part.stop) // factor for part in cells)
    values = np.broadcast_to(values, (rows.size, columns.size)).astype(np.float64)
    for axis, index in enumerate((rows, columns)):
        values = np.add.reduceat(values, np.flatnonzero(np.diff(index, prepend=-1)), axis)
    part = total[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    part += values[: part.shape[0], : part.shape[1]]
