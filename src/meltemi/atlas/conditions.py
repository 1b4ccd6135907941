"""Shear, inflow angle and turbulence at points, carried from the masts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from meltemi.atlas.blend import BlendedAtlas
from meltemi.atlas.slices import WIDEST_TURN
from meltemi.climate.weibull import weibull_moment
from meltemi.climate.wind_climate import WindClimate
from meltemi.core.arrays import FloatArray, floats, require_positive
from meltemi.flow.cover import ambient_turbulence
from meltemi.flow.field import Flow, FlowField
from meltemi.terrain.points import Points

_SHEAR_SPAN = 0.25
_LOWEST_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class FlowConditions:
    """The wind that a turbine would meet. Arrays are by (point, sector), in the sectors of `climate`.

    Attributes
    ----------
    shear : the exponent of the power law.
    inflow_angle : degrees, positive upward.
    turbulence : mean ambient turbulence intensity.
    turbulence_ratio, speed_ratio : the modelled intensity and mean speed here, over those at the masts.
    rix, delta_rix : by point alone: the ruggedness, and its excess over the masts', as fractions.
    """

    points: Points
    climate: WindClimate
    shear: FloatArray
    inflow_angle: FloatArray
    turbulence: FloatArray
    turbulence_ratio: FloatArray
    speed_ratio: FloatArray
    rix: FloatArray
    delta_rix: FloatArray
    warnings: tuple[str, ...] = ()

    def by_sector(self, points: int | slice) -> dict[str, FloatArray]:
        """Shear, inflow and turbulence at some of the points, by their names in results."""
        columns = {
            "shear_exponent": self.shear,
            "inflow_deg": self.inflow_angle,
            "turbulence_intensity": self.turbulence,
        }
        return {name: values[points] for name, values in columns.items()}

    def to_frame(self) -> pd.DataFrame:
        """A row for each point, with the sectors weighted by their energy."""
        climate = self.climate
        energy = climate.frequency * weibull_moment(climate.a, climate.k, 3)
        share = energy / energy.sum(axis=1, keepdims=True)
        columns = self.by_sector(slice(None))
        means = {name: np.where(share == 0, 0, share * values).sum(axis=1) for name, values in columns.items()}
        return pd.DataFrame(means | {"rix": self.rix, "delta_rix": self.delta_rix})


def conditions_at(
    atlas: BlendedAtlas,
    flow: Flow,
    points: Points,
    diameter: float | FloatArray | None = None,
    turbulence_gain: FloatArray | None = None,
    shear_offset: FloatArray | None = None,
) -> FlowConditions:
    """The conditions at points.

    Parameters
    ----------
    diameter : metres; the shear is then that across the rotor, and otherwise that at the point.
    turbulence_gain, shear_offset : by (mast, sector): the measured intensity over the modelled, and the measured
        exponent less the modelled. NaN marks what was not measured.
    """
    if diameter is not None:
        require_positive(diameter=diameter)
    field, at_masts = flow.at(points), flow.at(atlas.masts)
    climate, rix = atlas.predict(field), atlas.rix_at(points.x, points.y)
    weights = atlas.weights(points, rix)
    reach = _SHEAR_SPAN * points.height if diameter is None else diameter / 2
    low = np.maximum(points.height - reach, _LOWEST_SHARE * points.height)
    # The masts' shares stay those of the point, so that their disagreement does not show as shear.
    shear = sum(
        weights[:, [index]] * exponent
        for index, exponent in enumerate(modelled_shear(atlas, flow, points, low, points.height + reach))
    )
    turbulence = modelled_turbulence(flow, field, climate.directions)
    mast_speeds = floats([one.moments(at_masts).mean[index] for index, one in enumerate(atlas.atlases)])
    reference = weights @ mast_speeds
    return FlowConditions(
        points,
        climate,
        floats(shear + _carried(weights, shear_offset, 0.0)),
        _by_sector(field.inclination, field, climate.directions),
        turbulence * _carried(weights, turbulence_gain, 1.0),
        turbulence / (weights @ modelled_turbulence(flow, at_masts, climate.directions)),
        weibull_moment(climate.a, climate.k) / np.where(reference > 0, reference, np.nan),
        rix,
        rix - weights @ atlas.rix,
        climate.warnings,
    )


def modelled_shear(atlas: BlendedAtlas, flow: Flow, points: Points, low: FloatArray, high: FloatArray) -> FloatArray:
    """The exponent between two heights, by (atlas, point, sector). A sector with no wind takes the others' mean."""
    fields = [flow.at(Points(points.x, points.y, height, points.names)) for height in (low, high)]
    exponents = []
    for one in atlas.atlases:
        below, above = (one.moments(field) for field in fields)
        overall = (above.time * above.mean).sum(axis=1) / (below.time * below.mean).sum(axis=1)
        windy = (below.mean > 0) & (above.mean > 0)
        ratio = np.where(windy, above.mean / np.where(windy, below.mean, 1), overall[:, None])
        exponents.append(np.log(ratio) / np.log(high / low)[:, None])
    return floats(exponents)


def modelled_turbulence(flow: Flow, field: FlowField, sectors: FloatArray) -> FloatArray:
    """The flow model's turbulence intensity, by point and sector."""
    return _by_sector(ambient_turbulence(flow.terrain, field), field, sectors)


def _by_sector(values: FloatArray, field: FlowField, sectors: FloatArray) -> FloatArray:
    """Values by undisturbed direction, at the centres of the sectors that the turned wind is seen in."""
    seen = field.directions + np.nan_to_num(np.clip(field.turn, -WIDEST_TURN, WIDEST_TURN))
    return floats([np.interp(sectors, own, row, period=360) for own, row in zip(seen, values, strict=True)])


def _carried(weights: FloatArray, measured: FloatArray | None, default: float) -> FloatArray:
    """The weighted mean over the masts that have a value."""
    if measured is None:
        return floats(default)
    shares = weights + 1e-12
    total = shares @ ~np.isnan(measured)
    return floats(np.where(total > 0, shares @ np.nan_to_num(measured) / np.maximum(total, 1e-300), default))
