"""Where a flow model's answer should not be trusted."""

import numpy as np

from meltemi.core.arrays import BoolArray, FloatArray
from meltemi.flow.shelter import NEAR_WAKE
from meltemi.terrain.points import Points
from meltemi.terrain.ruggedness import SEPARATION_SLOPE, ruggedness
from meltemi.terrain.terrain import WATER_ROUGHNESS, Terrain

RUGGED = 0.05
"""A RIX, or a difference of RIX, beyond which a model of attached flow is out of its range."""

_NEIGHBOURHOOD = 1000.0
_STEEP_SHARE = 0.1
_MIN_MARGIN = 2000.0
_ROUGHNESS_MARGIN_IN_HEIGHTS = 50.0
_COARSEST_CELL = 100.0
_NOTABLE_RELIEF = 20.0


def siting_warnings(terrain: Terrain, points: Points, *, attached: bool = True) -> tuple[str, ...]:
    """Warn of masts or turbines that the maps serve badly, or that stand by obstacles or among steep slopes.

    Steep slopes are a matter only for a model that takes the flow to be `attached`.
    """
    warnings = _map_warnings(terrain, points)
    close = np.zeros(len(points), dtype=bool)
    for obstacle in terrain.obstacles:
        low = points.height < 3 * obstacle.height
        close |= low & (obstacle.distance(points.x, points.y) < NEAR_WAKE * obstacle.height)
    if close.any():
        warnings.append(
            f"An obstacle stands within {NEAR_WAKE:g} of its heights of {points.describe(close)}. The shelter model "
            "does not hold so near, so do not rely on the wind from that side."
        )
    if attached:
        rix = ruggedness(terrain, points.x, points.y)
        steep = (rix > RUGGED) | (ruggedness(terrain, points.x, points.y, _NEIGHBOURHOOD) > _STEEP_SHARE)
        if steep.any():
            warnings.append(
                f"Much of the ground round {points.describe(steep)} is steeper than {SEPARATION_SLOPE:.0%} (RIX up to "
                f"{rix[steep].max():.1%}), which is outside this flow model's range. The flow separates there, and the "
                "model overrates the wind on crests and behind them. Measure in similar terrain, or use the rans model."
            )
    return tuple(warnings)


def delta_rix_warnings(points: Points, delta: FloatArray) -> tuple[str, ...]:
    """Warn of points whose ground is much more, or much less, rugged than the masts'."""
    return tuple(
        f"The ground round {points.describe(sign * delta > RUGGED)} is {how} rugged than at the mast (delta-RIX up to "
        f"{100 * sign * (sign * delta).max():+.1f} points), so the predicted speed is probably too {error}."
        for sign, how, error in ((1, "more", "high"), (-1, "less", "low"))
        if np.any(sign * delta > RUGGED)
    )


def clearance_warnings(terrain: Terrain, hubs: Points, diameter: float | FloatArray) -> tuple[str, ...]:
    """Warn of rotors in an obstacle's disturbed zone, which reaches 10 of its heights away and 2 of them up."""
    disturbed = np.zeros(len(hubs), dtype=bool)
    for obstacle in terrain.obstacles:
        low = hubs.height - diameter / 2 < 2 * obstacle.height
        disturbed |= low & (obstacle.distance(hubs.x, hubs.y) < 10 * obstacle.height)
    if not disturbed.any():
        return ()
    return (
        f"The rotor at {hubs.describe(disturbed)} reaches into an obstacle's turbulent wake. Keep 10 obstacle heights "
        "away, or keep the lowest tip 2 obstacle heights up.",
    )


def reversal_warnings(points: Points, reversed_flow: BoolArray) -> tuple[str, ...]:
    """Warn of points where the perturbation is larger than the wind itself."""
    if not reversed_flow.any():
        return ()
    return (
        f"The flow model breaks down at {points.describe(reversed_flow.any(axis=1))}: the terrain is so steep that "
        "it gives reversed flow for some directions. Do not rely on the results there.",
    )


def _map_warnings(terrain: Terrain, points: Points) -> list[str]:
    warnings = []
    wet = terrain.is_water(points.x, points.y)
    if wet.any() and not wet.all():
        warnings.append(f"The maps show water at {points.describe(wet)}. Check the positions if that is not meant.")
    near = terrain.grid.margin(points.x, points.y) < _MIN_MARGIN
    if near.any():
        warnings.append(
            f"The elevation map ends within {_MIN_MARGIN / 1000:g} km of {points.describe(near)}, so hills beyond it "
            "are missed. Use a map that reaches 5 km or more on every side."
        )
    lengths, extent = terrain.overview.roughness.values, terrain.overview.roughness.grid
    short = ~near & (extent.margin(points.x, points.y) < _ROUGHNESS_MARGIN_IN_HEIGHTS * points.height)
    if short.any() and np.ptp(lengths) > 0 and max(lengths[[0, -1]].max(), lengths[:, [0, -1]].max()) > WATER_ROUGHNESS:
        warnings.append(
            f"The roughness map ends within {_ROUGHNESS_MARGIN_IN_HEIGHTS:g} heights of {points.describe(short)}, and "
            "its edge is taken to go on. Use one that reaches 100 heights, and 10 km or more, on every side."
        )
    cell = max(terrain.grid.cell, terrain.source_cell or 0)
    if cell > _COARSEST_CELL:
        reach = max(_NEIGHBOURHOOD, 2 * cell) * np.linspace(-1, 1, 5)
        ground = terrain.ground(points.x[:, None, None] + reach, points.y[:, None, None] + reach[:, None])
        if np.any(np.ptp(ground, axis=(1, 2)) > _NOTABLE_RELIEF):
            warnings.append(
                f"The elevation's {cell:.0f} m cells are too coarse for these hills: they lower the speed-up on crests "
                "and the ruggedness index. Use a map with cells of 50 m or less."
            )
    return warnings
