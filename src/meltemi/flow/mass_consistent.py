"""The mass-consistent flow model: the least change to a terrain-following wind that leaves it without divergence."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import gaussian_filter, map_coordinates

from meltemi.core.arrays import FloatArray, floats, require_between, require_finite
from meltemi.core.errors import InputError
from meltemi.core.tasks import Progress, no_progress
from meltemi.flow.attached import AttachedFlow, typical_roughness
from meltemi.flow.field import Flow
from meltemi.flow.potential import Potential
from meltemi.flow.roughness import Fetch
from meltemi.flow.spectral import pad_heights
from meltemi.terrain.grid import Bounds, Grid, Raster, widened
from meltemi.terrain.points import Points
from meltemi.terrain.terrain import Terrain

_GROWTH = 1.4
_BOUNDARY_LAYER = 1000.0
_MIN_SURROUND = 3000.0
_NOTABLE_COARSENING = 2.0


@dataclass(frozen=True)
class MassConsistentModel:
    """Flow that conserves mass over ground of any slope, with roughness change. It has no momentum, and so no wake.

    Parameters
    ----------
    vertical_ease : 1 is neutral. Less sends the air round hills instead of over them, as stable air goes.
    sheared : whether the undisturbed wind has a logarithmic profile. With a uniform one this is potential flow.
    max_cells : the most cells to solve on. A larger area is solved on coarser cells.
    """

    vertical_ease: float = 1.0
    sheared: bool = True
    max_cells: int = 160_000

    def __post_init__(self) -> None:
        require_between(0.01, 10, vertical_ease=self.vertical_ease)
        require_between(100, 1e7, max_cells=self.max_cells)

    def solve(
        self, terrain: Terrain, directions: ArrayLike, *, area: Bounds | None = None, progress: Progress = no_progress
    ) -> Flow:
        """Solve over `area` and its surroundings. Two solutions serve every direction."""
        require_finite(direction=directions)
        ground = _ground(terrain.surface, area, self.max_cells)
        grid = ground.grid
        padded, shape, window = pad_heights(ground.values)
        first, top = grid.cell / 10, grid.cell * max(shape) / 2
        layers = int(np.ceil(np.log1p(top / first * (_GROWTH - 1)) / np.log(_GROWTH)))
        thickness = first * _GROWTH ** np.arange(layers)
        middles = floats(np.cumsum(thickness) - thickness / 2)
        profile = _Profile(typical_roughness(terrain) if self.sheared else None)
        potential = Potential(padded, shape, grid.cell, floats(thickness), self.vertical_ease)
        change = np.empty((3, 2, layers, *grid.shape), dtype=np.float32)
        for axis in range(2):
            progress("Mass-consistent flow", axis / 2)
            for part, values in zip(change, potential.change(profile(middles), axis), strict=True):
                part[axis] = values[:, window[0], window[1]]
        progress("Mass-consistent flow", 1.0)
        warnings = []
        if grid.cell > _NOTABLE_COARSENING * terrain.grid.cell:
            warnings.append(
                f"The mass-consistent model is solved on {grid.cell:.3g} m cells, where the map has "
                f"{terrain.grid.cell:g} m, so it flattens small hills. Map a smaller area."
            )
        response = _Response(grid, middles, change, profile)
        fetch = Fetch.of(terrain)
        return AttachedFlow(terrain, np.atleast_1d(floats(directions)), response, fetch, tuple(warnings))


@dataclass(frozen=True)
class _Profile:
    roughness: float | None

    def __call__(self, height: FloatArray) -> FloatArray:
        if self.roughness is None:
            return np.ones_like(height)
        return floats(np.log1p(np.minimum(height, _BOUNDARY_LAYER) / self.roughness))


@dataclass(frozen=True, eq=False)
class _Response:
    grid: Grid
    heights: FloatArray
    change: NDArray[np.float32]
    profile: _Profile

    def __call__(self, points: Points) -> FloatArray:
        outside = self.grid.margin(points.x, points.y) < -self.grid.cell
        if outside.any():
            raise InputError(f"the flow was not solved at {points.describe(outside)}. Solve for a larger area.")
        layer = np.interp(points.height, self.heights, np.arange(self.heights.size))
        place = [layer, *self.grid.index(points.x, points.y)]
        change = [[map_coordinates(part, place, order=1, mode="nearest") for part in pair] for pair in self.change]
        return floats(np.eye(3, 2)[:, :, None] + floats(change) / self.profile(points.height))


def _ground(surface: Raster, area: Bounds | None, max_cells: int) -> Raster:
    """The part of the surface round `area`, on its own cells or on as fine ones as `max_cells` allows."""
    if area is not None:
        west, south, east, north = area
        margin = max(_MIN_SURROUND, (east - west) / 4, (north - south) / 4)
        surface = surface.within(widened(area, margin))
    grid = surface.grid
    ratio = float(np.sqrt(grid.rows * grid.columns / max_cells))
    if ratio <= 1:
        return surface
    coarse = Grid.covering(grid.bounds, grid.cell * ratio, grid.crs)
    smooth = gaussian_filter(surface.values, 0.3 * np.sqrt(ratio**2 - 1), mode="nearest")
    return Raster(coarse, grid.interpolate(smooth, coarse.x[None, :], coarse.y[:, None]))
