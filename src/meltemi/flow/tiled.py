"""The linear model over a region in tiles.

A mountain is felt tens of kilometres away, so no overlap of tiles would be enough. But the model is linear: the ground
is split into a smooth part, solved once over the whole region on coarse cells, and the detail that is left, which is
felt only nearby and is solved tile by tile. Rays for roughness likewise read a tile's own map near their start and the
region's coarse one beyond.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from threading import Lock
from typing import Any

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline
from scipy.ndimage import gaussian_filter

from meltemi.core.arrays import FloatArray, floats
from meltemi.flow.attached import AttachedFlow, typical_roughness
from meltemi.flow.field import FlowField
from meltemi.flow.response import Response
from meltemi.flow.roughness import Fetch, lattice_reach
from meltemi.flow.spectral import TerrainSpectrum
from meltemi.terrain.grid import Bounds, Cells, Grid, Raster, part_of, widened
from meltemi.terrain.points import Points
from meltemi.terrain.terrain import Terrain
from meltemi.terrain.tiled import TiledTerrain

_SMOOTHING = 1.0
_OVERLAP = 20
_RIM = 8
"""All in cells of the overview. Both parts go on for the rim beyond the region, as its edge does."""

_NEAR_FETCH_IN_CELLS, _NEAR_FETCH_RANGE = 200, (3000.0, 10_000.0)
_TILES_KEPT = 4


@dataclass(frozen=True, eq=False)
class TiledFlow:
    """The flow over a `TiledTerrain`: the region's smooth ground, its response, and its coarse roughness."""

    terrain: TiledTerrain
    directions: FloatArray
    smooth: FloatArray
    broad: Response
    far: Fetch
    _latest: dict[tuple[int, int], AttachedFlow] = field(default_factory=dict, repr=False)
    _lock: Lock = field(default_factory=Lock, repr=False)

    @classmethod
    def of(cls, terrain: TiledTerrain, directions: FloatArray) -> TiledFlow:
        """Solve the smooth part."""
        overview = terrain.overview
        continued = _with_rim(terrain)
        smooth = Raster(continued.grid, gaussian_filter(continued.values, _SMOOTHING, mode="nearest"))
        spectrum = TerrainSpectrum.of(smooth, rim=_RIM)
        broad = Response(smooth.grid, spectrum, typical_roughness(overview), 2 * smooth.values.size)
        return cls(terrain, directions, smooth.values, broad, Fetch.of(terrain))

    def __reduce__(self) -> tuple[Any, ...]:
        return TiledFlow, (self.terrain, self.directions, self.smooth, self.broad, self.far)

    def at(self, points: Points) -> FlowField:
        """The flow at points, each from the tile that it is in."""
        return AttachedFlow(self.terrain, self.directions, self._response, _ByTile(self)).at(points)

    def reach(self, height: float) -> float:
        """Metres of ground beyond a box that `over` needs, for a map at a height."""
        return self._near + lattice_reach(height)

    def over(self, part: Terrain, bounds: Bounds) -> AttachedFlow:
        """The flow within a box, from a part of the terrain that has the `reach` round it. This reads no tile."""
        coarse, overlap = self.broad.grid, _OVERLAP * self.broad.grid.cell
        ground = _continued(part.surface.within(widened(bounds, overlap)), self.terrain.grid, coarse)
        grid = ground.grid
        spline = _Spline.between(coarse, grid)
        # Cut off sharply, the detail would leave a step that is felt from afar.
        west, south, east, north = bounds
        beyond = np.maximum(grid.y - north, south - grid.y), np.maximum(west - grid.x, grid.x - east)
        down, across = (np.sin(np.pi / 2 * np.clip(1.5 - 1.5 * metres / overlap, 0, 1)) ** 2 for metres in beyond)
        detail = TerrainSpectrum.of(
            Raster(grid, (ground.values - spline(self.smooth)) * down[:, None] * across), level=0
        )
        response = Response(grid, _Split(detail, self.broad, spline), self.broad.roughness, 2 * ground.values.size)
        fetch = Fetch(part.roughness.grid, np.log(part.roughness.values), self.far, self._near)
        return AttachedFlow(part, self.directions, response, fetch)

    def tile(self, cells: Cells) -> AttachedFlow:
        """The flow within one of the terrain's tiles. The latest few are kept."""
        key, bounds = (cells[0].start, cells[1].start), part_of(self.terrain.grid, cells).bounds
        with self._lock:
            if key not in self._latest:
                if len(self._latest) >= _TILES_KEPT:
                    del self._latest[next(iter(self._latest))]
                self._latest[key] = self.over(self.terrain.around(widened(bounds, self.reach(0))), bounds)
            return self._latest[key]

    @property
    def _near(self) -> float:
        """The metres for which a ray reads the fine roughness map."""
        usual = float(np.clip(_NEAR_FETCH_IN_CELLS * self.terrain.grid.cell, *_NEAR_FETCH_RANGE))
        return max(_OVERLAP * self.broad.grid.cell, usual)

    def _response(self, points: Points) -> FloatArray:
        response = np.empty((3, 2, len(points)))
        for chosen, cells in self.terrain.groups(points.x, points.y):
            response[..., chosen] = self.tile(cells).response(points[chosen])
        return response


def _with_rim(terrain: TiledTerrain) -> Raster:
    """The overview's surface, and round it the means of the region's edge, which goes on outward."""
    surface = terrain.overview.surface
    rows, columns = surface.grid.shape
    grid = part_of(surface.grid, (slice(-_RIM, rows + _RIM), slice(-_RIM, columns + _RIM)))
    values = np.pad(surface.values, _RIM, constant_values=np.nan)
    down, across = np.nonzero(np.isnan(values))
    offsets = grid.cell * np.linspace(-3 / 8, 3 / 8, 4)
    x, y = grid.x[across, None, None] + offsets, grid.y[down, None, None] + offsets[:, None]
    values[down, across] = (terrain.ground(x, y) + terrain.displacement_at(x, y)).mean(axis=(1, 2))
    return Raster(grid, values)


def _continued(ground: Raster, region: Grid, coarse: Grid) -> Raster:
    """A part of the ground, carried on into the rim on each side where the region ends."""
    grid = ground.grid
    ends = np.abs(floats(grid.bounds) - region.bounds) < grid.cell / 2
    west, south, east, north = (ends * round((_RIM - 3) * coarse.cell / grid.cell)).tolist()
    wider = part_of(grid, (slice(-north, grid.rows + south), slice(-west, grid.columns + east)))
    return Raster(wider, np.pad(ground.values, ((north, south), (west, east)), mode="edge"))


@dataclass(frozen=True, eq=False)
class _ByTile:
    flow: TiledFlow

    def at(self, points: Points, bearings: FloatArray, width: float) -> tuple[FloatArray, FloatArray, FloatArray]:
        found = np.empty((3, len(points), bearings.size))
        for chosen, cells in self.flow.terrain.groups(points.x, points.y):
            found[:, chosen] = self.flow.tile(cells).fetch.at(points[chosen], bearings, width)
        return found[0], found[1], found[2]


@dataclass(frozen=True, eq=False)
class _Spline:
    """Spreads coarse values over fine cells by cubic B-splines.

    That is a convolution, so it gives the same whether it is done to the ground or to the flow over it.
    """

    down: sparse.csr_array
    across: sparse.csr_array

    @classmethod
    def between(cls, coarse: Grid, fine: Grid) -> _Spline:
        return cls(*map(_basis, coarse.index(fine.x, fine.y), coarse.shape))

    def __call__(self, values: FloatArray) -> FloatArray:
        return floats((self.across @ (self.down @ values).T).T)


def _basis(place: FloatArray, size: int) -> sparse.csr_array:
    """The weight of each of `size` coarse cells at each place."""
    return BSpline.design_matrix(place, np.arange(-2.0, size + 2), 3)


@dataclass(frozen=True, eq=False)
class _Split:
    detail: TerrainSpectrum
    broad: Response
    spline: _Spline

    def response(self, height: float, roughness: float) -> FloatArray:
        maps = self.detail.response(height, roughness)
        for layer, coarse in zip(maps, self.broad.maps(height), strict=True):
            layer += self.spline(coarse)
        return maps
