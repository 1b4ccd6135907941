"""Roughness change by the European Wind Atlas method: an internal boundary layer grows from each change upwind."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import lambertw

from meltemi.core.arrays import FloatArray, floats, kernel
from meltemi.core.tasks import Progress, chunks, run_tasks
from meltemi.flow.layers import interpolate_layers
from meltemi.terrain.grid import Grid, Raster
from meltemi.terrain.points import Points
from meltemi.terrain.terrain import WATER_ROUGHNESS, Terrain

RAYS_PER_SECTOR = 9
_WIDEST_FAN = 30.0
# A change is not felt until some 15 heights behind it, so a map needs rays only every few heights.
_LATTICE_IN_HEIGHTS = 3.137
_FADING_LENGTH = 10_000.0
_POINTS_IN_CACHE = 512
_REACH = 5 * _FADING_LENGTH
_RIM = 1e-3
_MOST_CELLS_ADDED = 4e6
_LOG_WATER = float(np.log(WATER_ROUGHNESS)) + 1e-6
_LOG_TOP, _LOG_BOTTOM = float(np.log(0.3)), float(np.log(0.09))

# A ray advances by the largest of: part of a cell, about the point's height, and a share of the distance covered.
# The first two are no simple fractions, so that rays from cell centres do not land on cell edges, where rounding
# would pick the side.
_STEP_IN_CELLS = 0.3719
_STEP_IN_HEIGHTS = 0.9173
_STEP_SHARE = 0.08

# ln(h/z0) against ln(x/z0), from (h/z0) (ln(h/z0) - 1) = 0.9 x/z0.
_TABLE_START, _TABLE_STEP = -10.0, 0.05
_LAYER_DEPTH = floats(1 + lambertw(0.9 * np.exp(np.arange(_TABLE_START, 22, _TABLE_STEP) - 1)).real)


def fan_width(directions: int) -> float:
    """The degrees over which the ground upwind is averaged, for one of so many directions."""
    return min(360 / directions, _WIDEST_FAN)


def lattice_reach(height: float) -> float:
    """Metres beyond a map at which its rays may start."""
    return 2 * _LATTICE_IN_HEIGHTS * height


class Upwind(Protocol):
    """Whatever gives the effect of the ground upwind."""

    def at(self, points: Points, bearings: FloatArray, width: float) -> tuple[FloatArray, FloatArray, FloatArray]:
        """As `Fetch.at`."""


@dataclass(frozen=True, eq=False)
class FetchTable:
    """A `Fetch`'s results at one height and for one set of bearings, on a lattice."""

    grid: Grid
    values: FloatArray
    fetch: "Fetch"

    def at(self, points: Points, bearings: FloatArray, width: float) -> tuple[FloatArray, FloatArray, FloatArray]:
        """As `Fetch.at`, by interpolation."""
        factor, log_roughness, land = np.split(
            interpolate_layers(self.grid, self.values, points.x, points.y), 3, axis=1
        )
        found = factor, np.exp(log_roughness), np.ascontiguousarray(land)
        # Rays that leave the map at once make the result jump wherever a change meets its edge.
        rim = np.flatnonzero(self.fetch.grid.margin(points.x, points.y) < 1.5 * self.grid.cell)
        if rim.size:
            for values, exact in zip(found, self.fetch.at(points[rim], bearings, width), strict=True):
                values[rim] = exact
        return found


@dataclass(frozen=True, eq=False)
class Fetch:
    """The ground upwind: the logarithm of the roughness length on a grid.

    Attributes
    ----------
    far, near : a coarser map that reaches further, and the metres after which each ray reads it instead.
    """

    grid: Grid
    log_roughness: FloatArray
    far: "Fetch | None" = None
    near: float = np.inf

    @classmethod
    def of(cls, terrain: Terrain) -> "Fetch":
        """Prepare a terrain's roughness; that of its overview, if it is kept in tiles."""
        roughness = _over(terrain.overview.roughness, terrain.grid)
        return cls(roughness.grid, np.log(roughness.values))

    def at(self, points: Points, bearings: FloatArray, width: float) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Speed factor, mesoscale roughness and land fraction, by point and direction.

        Each is a mean over rays that fan out by `width` degrees about a grid bearing. A ray that leaves the map keeps
        the last roughness it saw.
        """
        if self.log_roughness.size == 1:
            one, ground = np.ones((len(points), bearings.size)), self.log_roughness.item()
            return one, one * np.exp(ground), one * (ground > _LOG_WATER)
        fan = ((np.arange(RAYS_PER_SECTOR) + 0.5) / RAYS_PER_SECTOR - 0.5) * width
        angles = np.radians(bearings[:, None] + fan)
        far = self.far or self
        maps, cells = (self.log_roughness, far.log_roughness), floats([self.grid.cell, far.grid.cell])
        places = floats([self._places(points), far._places(points)])
        out = np.empty((3, len(points), bearings.size))
        for height in np.unique(points.height):
            level = np.flatnonzero(points.height == height)
            for part in chunks(level.size, _POINTS_IN_CACHE):
                index = level[part]
                out[:, index] = _cast(
                    maps, cells, self.near, _LAYER_DEPTH, self._stations(height), float(np.log(height)),
                    np.ascontiguousarray(places[..., index]), -np.cos(angles), np.sin(angles),
                )  # fmt: skip
        return out[0], np.exp(out[1]), out[2]

    def for_map(
        self, grid: Grid, whole: Grid, height: float, bearings: FloatArray, width: float, progress: Progress
    ) -> "Fetch | FetchTable":
        """A table for the cells of a grid at one height, where that takes fewer rays than the cells themselves.

        The rays start on the lattice of the `whole` map, so that its tiles agree.
        """
        spacing = _LATTICE_IN_HEIGHTS * height
        if spacing < 1.5 * grid.cell or self.log_roughness.size == 1:
            return self
        nodes = whole.lattice(spacing, grid.bounds)
        x, y = np.meshgrid(nodes.x, nodes.y)
        points = Points(x, y, height)

        def cast(part: slice) -> FloatArray:
            factor, roughness, land = self.at(points[part], bearings, width)
            return np.hstack([factor, np.log(roughness), land])

        parts = run_tasks(cast, chunks(len(points), 4 * _POINTS_IN_CACHE), progress, "Roughness upwind")
        return FetchTable(nodes, np.concatenate(list(parts)).reshape(*nodes.shape, -1), self)

    def _places(self, points: Points) -> FloatArray:
        """Rows and columns from the map's corner, moved just inside it."""
        index = floats(self.grid.index(points.x, points.y))
        return floats(np.clip(index + 0.5, _RIM, floats(self.grid.shape)[:, None] - _RIM))

    def _stations(self, height: float) -> FloatArray:
        """The distances in metres at which a ray looks at the ground."""
        shortest = max(_STEP_IN_CELLS * self.grid.cell, _STEP_IN_HEIGHTS * height)
        stations = [0.0]
        while stations[-1] < _REACH:
            stations.append(stations[-1] + max(shortest, _STEP_SHARE * stations[-1]))
        return floats(stations)


def _over(roughness: Raster, site: Grid) -> Raster:
    """A map with its edge carried on over any of the site that it leaves out, on larger cells if they would be many.

    Otherwise a point far off the map would meet its changes as if it stood on the edge.
    """
    own, outward = roughness.grid, floats([-1, -1, 1, 1])
    short = np.maximum(np.rint((floats(site.bounds) - own.bounds) * outward / own.cell), 0)
    if not short.any() or own.shape == (1, 1):
        return roughness
    west, south, east, north = (own.bounds + short * outward * own.cell).tolist()
    finest = np.sqrt((east - west) * (north - south) / (2 * roughness.values.size + _MOST_CELLS_ADDED))
    grid = Grid.covering((west, south, east, north), own.cell * float(np.ceil(finest / own.cell)), own.crs)
    return Raster(grid, own.lookup(roughness.values, grid.x[None, :], grid.y[:, None]))


@kernel
def _layer_factor(log_height: float, log_distance: float, upwind: float, downwind: float, depths: FloatArray) -> float:
    """Speed behind one change, over the speed upwind of it. The two roughness lengths come as logarithms."""
    rougher = max(upwind, downwind)
    place = max((log_distance - rougher - _TABLE_START) / _TABLE_STEP, 0.0)
    index = min(int(place), depths.size - 2)
    depth = rougher + depths[index] + (place - index) * (depths[index + 1] - depths[index])
    top, bottom = depth + _LOG_TOP, depth + _LOG_BOTTOM
    if log_height >= top:
        return 1.0
    ratio = (depth - upwind) / (depth - downwind)
    if log_height <= bottom:
        speed = (log_height - downwind) * ratio
    else:
        low = (bottom - downwind) * ratio
        speed = low + (top - upwind - low) * (log_height - bottom) / (top - bottom)
    return float(speed / (log_height - upwind))


@kernel
def _room(place: float, size: int, heading: float) -> float:
    """How far a ray goes before it leaves the map along one axis, in cells."""
    return (size - _RIM - place if heading > 0 else place - _RIM) / max(abs(heading), 1e-12)


@kernel
def _cast(
    maps: tuple[FloatArray, FloatArray],
    sizes: FloatArray,
    near: float,
    depths: FloatArray,
    stations: FloatArray,
    log_height: float,
    places: FloatArray,
    down: FloatArray,
    across: FloatArray,
) -> FloatArray:
    """All points take each step together, so that finding the cells vectorises and no load waits for another."""
    count = places.shape[2]
    out = np.zeros((3, count, down.shape[0]))
    cells, room, on_map = np.empty(count, np.uint32), np.empty(count), np.empty(count, np.bool_)
    surface, effective, factor, land = np.empty(count), np.empty(count), np.empty(count), np.empty(count)
    for sector in range(down.shape[0]):
        for ray in range(RAYS_PER_SECTOR):
            south, east, level = down[sector, ray], across[sector, ray], -1
            for station in range(stations.size):
                if level != int(stations[station] > near):
                    level = int(stations[station] > near)
                    rows, columns = maps[level].shape
                    ground, row, column = maps[level].ravel(), places[level, 0], places[level, 1]
                    for point in range(count):
                        room[point] = min(_room(row[point], rows, south), _room(column[point], columns, east))
                        on_map[point] = level == 0 or room[point] * sizes[level] > near
                travel = stations[station] / sizes[level]
                for point in range(count):
                    reach = min(travel, room[point])
                    i, j = np.int32(row[point] + reach * south), np.int32(column[point] + reach * east)
                    cells[point] = i * columns + j
                if station == 0:
                    for point in range(count):
                        surface[point] = effective[point] = ground[cells[point]]
                        factor[point], land[point] = 1.0, surface[point] > _LOG_WATER
                    continue
                distance = (stations[station - 1] + stations[station]) / 2
                log_distance, fading = np.log(distance), np.exp(-distance / _FADING_LENGTH)
                for point in range(count):
                    beyond = ground[cells[point]]
                    if beyond != surface[point] and on_map[point]:
                        faded = effective[point] + fading * (beyond - surface[point])
                        factor[point] *= _layer_factor(log_height, log_distance, faded, effective[point], depths)
                        land[point] += fading * (int(beyond > _LOG_WATER) - int(surface[point] > _LOG_WATER))
                        surface[point], effective[point] = beyond, faded
            for point in range(count):
                out[0, point, sector] += factor[point] / RAYS_PER_SECTOR
                out[1, point, sector] += effective[point] / RAYS_PER_SECTOR
                out[2, point, sector] += land[point] / RAYS_PER_SECTOR
    return out
