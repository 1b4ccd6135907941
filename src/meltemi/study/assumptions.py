"""What a study took for granted, where its files and settings are silent. Each sentence names the remedy."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from meltemi.measurements.binning import compass_points, weighted_by_time
from meltemi.measurements.statistics import mean_of_monthly_means, measured_air
from meltemi.study.schema.air import AirSettings
from meltemi.study.stages.air import MeasuredAir
from meltemi.study.stages.sources import Unmeasured

if TYPE_CHECKING:
    from meltemi.study.result import StudyResult
    from meltemi.study.stages.masts import MastResult

_NOTABLE_SEASONS = 0.01
# Rules of thumb: the radii, in metres, within which a mast represents simple and complex terrain.
_SIMPLE_REACH, _COMPLEX_REACH = 10_000.0, 2000.0


def assumptions(result: StudyResult) -> tuple[str, ...]:
    """Those of each mast, and then of the site, the yield and the turbine class."""
    several = len(result.masts) > 1
    notes = [f"{mast.name}: {text}" if several else text for mast in result.masts for text in mast_assumptions(mast)]
    if result.study.terrain:
        north = "the map's north" if result.study.terrain.north == "grid_north" else "true north, not magnetic north"
        notes.append(f"Directions are from {north} (terrain.north).")
    if result.terrain or result.energy:
        notes += _air(result)
    return (
        *notes,
        *_reach(result),
        *_defaults(result),
        *(result.suitability.assumptions if result.suitability else ()),
    )


def mast_assumptions(mast: MastResult) -> list[str]:
    """Of the unit, the height, the directions and the period."""
    notes = []
    if mast.fitted.height is None:
        notes.append(
            "The file gives no height, so the figures are for the anemometer's, whatever it is. Give --height, or the "
            "mast's height_m."
        )
    if mast.wind is None:
        ready_made = "The climate is taken as long-term. Its period is not known, so it is as uncertain as one year."
        return notes if isinstance(mast, Unmeasured) else [*notes, ready_made]
    cup, series = mast.wind.cups[0], mast.wind.series
    if cup.unit is None:
        notes.append(f'"{cup.name}" states no unit, and is taken as m/s. If it is not, set the column\'s unit.')
    elif cup.unit != "m/s":
        notes.append(f'"{cup.name}" is in {cup.unit}, and is converted to m/s.')
    if (points := compass_points(series["direction"])) and points % mast.fitted.sectors:
        notes.append(f"Directions come in steps of {360 / points:g}°, each shared among the sectors that it spans.")
    if mast.long_term is None:
        text = "The measured period stands for the long term. A reference series would correct it."
        balanced = mean_of_monthly_means(weighted_by_time(series["speed"])) if mast.step else np.nan
        if abs(balanced / float(mast.observed.mean_speed) - 1) > _NOTABLE_SEASONS:
            text += f" It holds more of some seasons: with each month counted once, the mean is {balanced:.2f} m/s."
        notes.append(text)
    return notes


def _air(result: StudyResult) -> list[str]:
    air = result.study.air
    if isinstance(air, MeasuredAir):
        return [f"Air density follows from each place's altitude and the {air.temperature_c:.1f} °C at {air.mast}."]
    if air != AirSettings():
        return []
    if result.terrain:
        return [
            "Air density is the standard atmosphere's at each altitude, with 15 °C at sea level. Set "
            "air.temperature_c: each 3 °C warmer is 1% thinner."
        ]
    text = "With no terrain, the power curve is used as it is, whatever the site's air. Set air.density_kgm3."
    if (series := result.masts[0].series) is not None and (measured := measured_air(series)):
        text += f" The mast's sensors give {measured['air_density_kgm3']:.3f} kg/m³."
    return [text]


def _reach(result: StudyResult) -> list[str]:
    """Turbines too far from every mast."""
    measured = np.array([not isinstance(mast, Unmeasured) for mast in result.masts])
    if not (result.site and result.energy and result.suitability and measured.any()):
        return []
    masts, points = result.site.masts, result.energy.farm.points
    apart = np.hypot(points.x[:, None] - masts.x[measured], points.y[:, None] - masts.y[measured]).min(axis=1).max()
    rugged = any(site.complexity and site.complexity.level for site in result.suitability.sites)
    kind, reach = ("complex", _COMPLEX_REACH) if rugged else ("simple", _SIMPLE_REACH)
    if apart <= reach:
        return []
    return [
        f"The measured wind is carried up to {apart / 1e3:.1f} km, though in {kind} terrain a mast is usually trusted "
        f"for {reach / 1e3:g} km. Measure nearer, or raise farm.uncertainty.flow_model."
    ]


def _defaults(result: StudyResult) -> list[str]:
    if (assessed := result.assessment) is None:
        return []
    net, notes = assessed.net, []
    losses = {name: net.losses[name] for name, source in assessed.loss_sources.items() if source == "default"}
    if listed := ", ".join(f"{name} {loss:.0%}" for name, loss in losses.items() if loss):
        notes.append(f"These losses are planning figures: {listed}. Set farm.losses.")
    if names := [
        name.replace("_", " ") for name, source in assessed.uncertainty_sources.items() if "default" in source
    ]:
        notes.append(f"These uncertainties are planning figures: {', '.join(names)}. Set farm.uncertainty.")
    return notes
