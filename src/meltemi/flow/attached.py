"""Flow that follows the ground and is linear in the undisturbed wind, times roughness change."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.tasks import Progress
from meltemi.flow.cover import require_above_roughness, with_cover
from meltemi.flow.field import FlowField
from meltemi.flow.limits import reversal_warnings
from meltemi.flow.roughness import Fetch, Upwind, fan_width
from meltemi.terrain.grid import Grid
from meltemi.terrain.points import Points
from meltemi.terrain.terrain import WATER_ROUGHNESS, Terrain


@dataclass(frozen=True, eq=False)
class AttachedFlow:
    """The solution of the linear or the mass-consistent model.

    Attributes
    ----------
    response : gives the wind at points, by (component, undisturbed wind, point). The components are east, north and
        up, and the two undisturbed winds blow at unit speed to the east and to the north.
    """

    terrain: Terrain
    directions: FloatArray
    response: Callable[[Points], FloatArray]
    fetch: Upwind
    warnings: tuple[str, ...] = ()

    def at(self, points: Points) -> FlowField:
        """The flow at points."""
        terrain = self.terrain
        terrain.require_inside(points)
        bearings = self.directions + terrain.north
        factor, turn, inclination = _resolve(self.response(points), bearings)
        change, upstream, land = self.fetch.at(points, bearings, fan_width(bearings.size))
        require_above_roughness(terrain, points, upstream.max(axis=1))
        warnings = self.warnings + reversal_warnings(points, np.abs(turn) > 90)
        field = FlowField(points, self.directions, factor, change, turn, inclination, upstream, land, warnings)
        return with_cover(terrain, field)

    def for_map(self, grid: Grid, height: float, progress: Progress, whole: Grid | None = None) -> AttachedFlow:
        """The same flow, made quick to sample at one height over a grid, which may be a tile of a `whole` map."""
        if not isinstance(self.fetch, Fetch):
            return self
        bearings = self.directions + self.terrain.north
        table = self.fetch.for_map(grid, whole or grid, height, bearings, fan_width(bearings.size), progress)
        return replace(self, fetch=table)


def typical_roughness(terrain: Terrain) -> float:
    """The geometric mean over land. Hills are on land, so it is the land's roughness that shapes their flow."""
    lengths = terrain.roughness_at(terrain.grid.x[None, :], terrain.grid.y[:, None])
    land = lengths[lengths > WATER_ROUGHNESS]
    return float(np.exp(np.log(land).mean())) if land.size else WATER_ROUGHNESS


def _resolve(response: FloatArray, bearings: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Speed factor, turn and inclination, by point and direction. A turn past 90 degrees means reversed flow."""
    towards = -floats([np.sin(np.radians(bearings)), np.cos(np.radians(bearings))])
    ex, ey = towards
    east, north, up = (first[:, None] * ex + second[:, None] * ey for first, second in response)
    along, right = east * ex + north * ey, east * ey - north * ex
    factor = np.sqrt(along**2 + right**2)
    return floats(factor), np.degrees(np.arctan2(right, along)), np.degrees(np.arctan2(up, factor))
