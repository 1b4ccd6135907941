"""How steep the ground is round a place: the ruggedness index, and the test for flat terrain."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import uniform_filter

from meltemi.core.arrays import FloatArray, floats, kernel
from meltemi.core.tasks import chunks, run_tasks
from meltemi.terrain.grid import Grid, Raster
from meltemi.terrain.terrain import Terrain

SEPARATION_SLOPE = 0.3
"""Behind slopes steeper than this the flow separates."""

RIX_RADIUS = 3500.0
_RADII = 72
_MAP_SPACING = RIX_RADIUS / 10
_FINEST_STEP = 10.0

RIX_MAP_REACH = RIX_RADIUS + 2 * _MAP_SPACING
"""Metres beyond a map from which the ground affects its ruggedness."""


def ruggedness(terrain: Terrain, x: ArrayLike, y: ArrayLike, radius: float = RIX_RADIUS) -> FloatArray:
    """RIX at points: the fraction of the length of 72 radii on which the slope along the radius is over 0.3.

    Only the length that lies on the map counts. Coarse cells lower the index. Lengths are in metres.
    """
    x, y = np.broadcast_arrays(floats(x), floats(y))
    index = np.empty(x.size)
    for chosen, part in terrain.parts(x.ravel(), y.ravel(), radius + 2 * terrain.grid.cell):
        index[chosen] = _ruggedness(part.elevation, x.ravel()[chosen], y.ravel()[chosen], radius)
    return index.reshape(x.shape)


def ruggedness_map(terrain: Terrain, grid: Grid, whole: Grid | None = None) -> Raster:
    """RIX on a grid. It varies slowly, so it is interpolated from points a tenth of its radius apart.

    Where `grid` is a tile of a `whole` map, the points are those of the whole, so that tiles agree.
    """
    nodes = (whole or grid).lattice(_MAP_SPACING, grid.bounds) if grid.cell < _MAP_SPACING else grid
    values = ruggedness(terrain, nodes.x[None, :], nodes.y[:, None])
    return Raster(grid, nodes.interpolate(values, grid.x[None, :], grid.y[:, None]))


def is_flat(terrain: Terrain, x: float, y: float, height: float) -> bool:
    """Whether a place is flat enough for a plain wind profile to hold down to `height` above ground.

    The ground within 12 km differs from the place by at most 60 m; no hill within 4 km is higher than 0.016 of its
    width; and the relief within 4 km is at most a third of the height above the lowest ground there.
    """
    offsets = np.arange(-12_000.0, 12_001.0, 100.0)
    ground = terrain.ground(x + offsets[None, :], y + offsets[:, None]) - terrain.ground(x, y)
    distance = np.hypot(offsets[None, :], offsets[:, None])
    near = distance <= 4000
    # A hill's flanks slope at twice its height over its width. The mean over 500 m takes out a map's noise.
    slope = np.hypot(*np.gradient(uniform_filter(ground, 5), 100.0))
    level = np.abs(ground[distance <= 12_000]).max() <= 60
    return bool(level and slope[near].max() <= 2 * 0.016 and np.ptp(ground[near]) <= (height - ground[near].min()) / 3)


def _ruggedness(elevation: Raster, x: FloatArray, y: FloatArray, radius: float) -> FloatArray:
    grid = elevation.grid
    rows, columns = grid.index(x, y)
    steps = max(round(radius / max(grid.cell, _FINEST_STEP)), 1)
    step, rise = radius / steps / grid.cell, SEPARATION_SLOPE * radius / steps

    def count(part: slice) -> FloatArray:
        return _steep_share(elevation.values, rows[part], columns[part], step, steps, rise)

    return floats(np.concatenate([np.empty(0), *run_tasks(count, chunks(rows.size, 1024))]))


@kernel
def _steep_share(
    heights: FloatArray, row: FloatArray, column: FloatArray, step: float, steps: int, rise: float
) -> FloatArray:
    rows, columns = heights.shape
    share = np.empty(row.size)
    for point in range(row.size):
        steep = length = 0
        for radius in range(_RADII):
            angle = 2 * np.pi * (radius + 0.5) / _RADII
            down, across, last = -step * np.cos(angle), step * np.sin(angle), np.nan
            for station in range(steps + 1):
                i, j = row[point] + station * down, column[point] + station * across
                if not (0 <= i < rows - 1 and 0 <= j < columns - 1):
                    continue
                top, left = np.uint32(i), np.uint32(j)
                upper = heights[top, left] + (j - left) * (heights[top, left + 1] - heights[top, left])
                lower = heights[top + 1, left] + (j - left) * (heights[top + 1, left + 1] - heights[top + 1, left])
                here = upper + (i - top) * (lower - upper)
                length += last == last
                steep += abs(here - last) > rise
                last = here
        share[point] = steep / max(length, 1)
    return share
