"""What a RANS study shows about its flow: convergence, a vertical section, and how the linear model differs."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.sectors import signed_angle
from meltemi.core.tasks import no_progress
from meltemi.flow.field import FlowField
from meltemi.flow.rans.flow import RansFlow
from meltemi.study.schema import Study
from meltemi.study.schema.flow import FlowSettings
from meltemi.study.stages.site import Site
from meltemi.study.stages.wind import WindModel, model_wind
from meltemi.terrain.grid import Grid, Raster
from meltemi.terrain.points import Points

_MAP_CELLS_A_SIDE = 120
_SECTION_SHAPE = 130, 260
_SECTION_REACH_IN_CELLS, _SECTION_TOP_IN_HEIGHTS = 50, 4
_NOTABLE_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class VerticalSection:
    """The speed factor by altitude and distance downwind of a point; NaN under ground, negative where reversed."""

    point: Points
    direction: float
    distance: FloatArray
    altitude: FloatArray
    ground: FloatArray
    speed_factor: FloatArray


@dataclass(frozen=True, eq=False)
class FlowReview:
    """A RANS flow, looked over.

    Attributes
    ----------
    maps, turbines : the columns of `_compare`, at `height` over the area and at each hub.
    """

    flow: RansFlow
    section: VerticalSection
    height: float
    maps: dict[str, Raster]
    turbines: pd.DataFrame | None
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Its part of ``results.json``."""
        return {"directions": self.flow.convergence(), "turbines": self.turbines}


def review_flow(
    study: Study, site: Site | None, wind: WindModel | None, turbines: Points | None, height: float | None
) -> FlowReview | None:
    """None unless the flow is RANS. `height` is that of the resource map."""
    if site is None or wind is None or height is None or not isinstance(flow := wind.flow, RansFlow):
        return None
    terrain, (west, south, east, north) = flow.terrain, flow.domain.area
    linear = model_wind(study.model_copy(update={"flow": FlowSettings()}), site, wind.masts, None, no_progress)
    grid = Grid.covering(flow.domain.area, max(east - west, north - south) / _MAP_CELLS_A_SIDE, terrain.grid.crs)
    x, y = np.meshgrid(grid.x, grid.y)
    known = terrain.has_data(x, y)
    maps = {}
    for name, values in _compare(wind, linear, Points(x[known], y[known], height)).items():
        maps[str(name)] = Raster(grid, np.full(grid.shape, np.nan))
        maps[str(name)].values[known] = values

    table, warnings, point = None, flow.warnings, site.masts[:1]
    if turbines is not None:
        table = _compare(wind, linear, turbines)
        table.insert(0, "name", [turbines.name(index) for index in range(len(turbines))])
        worst = int(np.argmax(table["linear_excess"].abs().fillna(0)))
        point = Points(turbines.x[worst], turbines.y[worst], turbines.height[worst], (turbines.name(worst),))
        if (often := table["separated_share"] > _NOTABLE_SHARE).any():
            warnings += (
                f"The flow is separated from the ground under {turbines.describe(often)} for up to "
                f"{table['separated_share'].max():.0%} of the time. Expect strong turbulence and shear there.",
            )
    prevailing = int(np.argmax(_shares(wind, wind.at_masts)))
    return FlowReview(flow, _section(flow, prevailing, point), height, maps, table, warnings)


def _shares(wind: WindModel, field: FlowField) -> FloatArray:
    """The share of the time that the wind at the first mast comes from nearest each of the flow's directions."""
    climate = wind.masts[0].fitted
    apart = np.abs(signed_angle(field.directions[:, None] - climate.directions))
    shares = climate.frequency[np.argmin(apart, axis=1)]
    return floats(shares / shares.sum())


def _compare(wind: WindModel, linear: WindModel, points: Points) -> pd.DataFrame:
    field = wind.flow.at(points)
    assert field.separated is not None
    speed = wind.atlas.predict(field).mean_speed
    other = linear.atlas.predict(linear.flow.at(points)).mean_speed
    return pd.DataFrame(
        {
            "mean_speed_ms": speed,
            "linear_mean_speed_ms": other,
            "linear_excess": other / speed - 1,
            "separated_share": field.separated @ _shares(wind, field),
        }
    )


def _section(flow: RansFlow, index: int, point: Points) -> VerticalSection:
    solution, terrain, (west, south, east, north) = flow.solutions[index], flow.terrain, flow.domain.kept
    distance = _SECTION_REACH_IN_CELLS * flow.domain.cell * np.linspace(-1, 1, _SECTION_SHAPE[1])
    along, across = solution.frame.from_map(point.x, point.y)
    x, y = solution.frame.to_map(along + distance, across)
    meshed = (x >= west) & (x <= east) & (y >= south) & (y <= north)
    distance, x, y = distance[meshed], x[meshed], y[meshed]
    ground = terrain.ground(x, y)
    top = ground.max() + max(_SECTION_TOP_IN_HEIGHTS * point.height[0], 0.5 * np.ptp(ground))
    altitude = floats(np.linspace(ground.min(), top, _SECTION_SHAPE[0]))
    height = altitude[:, None] - ground
    # A row just under the ground is filled too, so that the picture meets it.
    shown = height > altitude[0] - altitude[1]
    sample = solution.at(Points(x, y, np.maximum(height, (altitude[1] - altitude[0]) / 2)))
    signed = np.where(np.abs(sample.turn) > 90, -sample.speed_factor, sample.speed_factor).reshape(height.shape)
    return VerticalSection(
        point, float(flow.directions[index]), floats(distance), altitude, ground, np.where(shown, signed, np.nan)
    )
