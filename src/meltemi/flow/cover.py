"""What stands on the ground: the shelter of obstacles, and the lift that a canopy gives the wind profile."""

from dataclasses import replace

import numpy as np

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import InputError
from meltemi.flow.field import FlowField
from meltemi.flow.roughness import fan_width
from meltemi.flow.shelter import shelter_factor
from meltemi.terrain.points import Points
from meltemi.terrain.terrain import Terrain

MIN_HEIGHT_IN_ROUGHNESS_LENGTHS = 2.0
_CANOPY_FETCH = 3.0
_FOOTPRINT = 60.0
"""In heights: about the fetch over which an internal boundary layer takes over a point."""


def require_above_roughness(terrain: Terrain, points: Points, upstream: FloatArray | float) -> None:
    """Raise `InputError` if a point is too low for its own roughness length, or for the largest `upstream` of it."""
    local = terrain.roughness_at(points.x, points.y)
    buried = points.height < MIN_HEIGHT_IN_ROUGHNESS_LENGTHS * np.maximum(local, upstream)
    if buried.any():
        raise InputError(
            f"a height of {points.height[buried][0]:g} m is down among the roughness elements, where no wind "
            "profile holds. Use a greater height, or check the roughness length."
        )


def with_cover(terrain: Terrain, field: FlowField) -> FlowField:
    """A field with the terrain's displacement height and obstacles added. A point inside a canopy gets NaN."""
    points, bearings = field.points, field.directions + terrain.north
    if terrain.overview.displacement is not None:
        height, lengths = points.height[:, None], field.upstream_roughness
        clear = _clear_height(terrain, points, bearings)
        buried = clear < MIN_HEIGHT_IN_ROUGHNESS_LENGTHS * lengths
        lowered = np.log(np.where(buried, np.nan, clear) / lengths) / np.log(height / lengths)
        field = replace(field, roughness_factor=field.roughness_factor * lowered)
        if buried.any():
            warning = f"There is no result at {points.describe(buried.any(axis=1))}: the height is inside the canopy."
            field = replace(field, warnings=(*field.warnings, warning))
    if terrain.obstacles:
        field = replace(field, shelter_factor=shelter_factor(terrain, points, bearings, fan_width(bearings.size)))
    return field


def ambient_turbulence(terrain: Terrain, field: FlowField) -> FloatArray:
    """Turbulence intensity by point and direction: the model's own, or else that of neutral air.

    The standard deviation is 2.5 friction velocities over the ground just upwind, and a hill or an obstacle changes
    the mean speed but not it. That leaves out the turbulence that wakes add.
    """
    if field.turbulence is not None:
        return field.turbulence
    points, bearings = field.points, field.directions + terrain.north
    lengths = np.log(terrain.roughness_at(*_upwind(points, bearings, _FOOTPRINT, 32))).mean(axis=2)
    depth = np.log(np.maximum(_clear_height(terrain, points, bearings), 1e-9)) - lengths
    shelter = 1 if field.shelter_factor is None else field.shelter_factor
    return floats(1 / (np.where(depth > 0, depth, np.nan) * field.orographic_factor * shelter))


def _clear_height(terrain: Terrain, points: Points, bearings: FloatArray) -> FloatArray:
    """Height above the displacement height upwind."""
    if terrain.overview.displacement is None:
        return points.height[:, None]
    lifts = terrain.displacement_at(*_upwind(points, bearings, _CANOPY_FETCH, 8))
    return floats(points.height[:, None] - lifts.mean(axis=2))


def _upwind(points: Points, bearings: FloatArray, fetch: float, count: int) -> tuple[FloatArray, FloatArray]:
    """Places by point and direction, spread over the sector and thinning exponentially over `fetch` heights."""
    share = (np.arange(count) + 0.5) / count
    angles = np.radians(bearings[:, None] + fan_width(bearings.size) * ((np.arange(count) * 0.618 + 0.5) % 1 - 0.5))
    reach = -fetch * np.log(share) * points.height[:, None, None]
    return points.x[:, None, None] + reach * np.sin(angles), points.y[:, None, None] + reach * np.cos(angles)
