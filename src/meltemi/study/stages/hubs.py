"""The conditions that the class checks read, at each mast and at each turbine's hub."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from meltemi.atlas.conditions import FlowConditions
from meltemi.climate.observed import ObservedClimate
from meltemi.climate.weibull import weibull_moment
from meltemi.climate.wind_climate import WindClimate
from meltemi.core.air import density_at_altitude, dry_air_density
from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import InputError
from meltemi.core.sectors import sector_index
from meltemi.farm.energy import Yield
from meltemi.study.schema import Study
from meltemi.study.schema.air import AirSettings
from meltemi.study.stages.air import density_without_terrain, site_density
from meltemi.study.stages.masts import MastResult
from meltemi.study.stages.sources import Unmeasured
from meltemi.study.stages.turbines import stops_of
from meltemi.study.stages.wind import WindModel
from meltemi.suitability.ambient import TurbulenceTable
from meltemi.suitability.conditions import (
    USUAL_CUT_OUT,
    USUAL_RATED_SPEED,
    SiteConditions,
    energy_shares,
    in_twelve_sectors,
    twelve_sector_means,
)
from meltemi.suitability.effective import Neighbours
from meltemi.suitability.extreme import parent_extreme_speed, storm_ratio
from meltemi.terrain.complexity import terrain_complexity
from meltemi.turbine.turbine import Turbine

_SHORTEST_FOR_EXTREMES = pd.Timedelta(days=330)
_FEWEST_MONTHS = 10
_YEARS_FOR_EXTREMES_ALONE = 7
_NEARLY_RATED = 0.98


@dataclass(frozen=True, eq=False)
class Hub:
    """A mast's anemometer or a turbine's hub.

    Attributes
    ----------
    source : the mast whose record it rests on.
    place : x, y and the ground's elevation in the study's frame; NaN where unknown.
    """

    conditions: SiteConditions
    source: MastResult
    height: float | None
    place: tuple[float, float, float] = (np.nan, np.nan, np.nan)
    turbine: Turbine | None = None


def gather_hubs(
    study: Study, masts: tuple[MastResult, ...], wind: WindModel | None, energy: Yield | None, structure: float | None
) -> tuple[list[Hub], list[Hub]]:
    """The masts, and the turbines. `structure` is a measured turbulence structure correction."""
    settings = study.suitability
    if wind and (settings.shear_exponent is not None or settings.inflow_deg is not None):
        raise InputError("with a terrain, the flow model gives the shear and the inflow angle. Leave them out.")
    usual = energy.farm.turbine if energy else None
    modelled = wind.conditions(wind.atlas.masts) if wind else None
    at_masts = []
    for index, mast in enumerate(masts):
        hub = _at_mast(study, mast, usual, structure, settings.v50_ms if index == 0 else None)
        at_masts.append(_on_terrain(study, hub, wind, modelled, index, hub) if wind and modelled else hub)
    if energy is None:
        return at_masts, []
    farm = replace(energy.farm, stops=tuple(stops_of(study.farm, energy.farm.points))) if study.farm else energy.farm
    found = wind.conditions(farm.points, farm.diameters) if wind else None
    neighbours, turbines = Neighbours.in_farm(farm, float(np.mean(energy.air_density))), []
    for index, turbine in enumerate(farm.turbines):
        x, y, height = farm.points.x[index], farm.points.y[index], float(farm.points.height[index])
        nearest = _nearest(at_masts, x, y, height) if wind else 0
        site = at_masts[nearest].conditions
        if found and modelled:
            ratio = found.turbulence[index] / modelled.turbulence[nearest]
            site = _carried(at_masts[nearest], found.climate[index], ratio)
        site = replace(site, name=farm.points.name(index), neighbours=neighbours[index], **_speeds(study, turbine))
        hub = Hub(site, masts[nearest], height, (x, y, np.nan), turbine)
        turbines.append(_on_terrain(study, hub, wind, found, index, at_masts[nearest]) if wind and found else hub)
    return at_masts, turbines


def _speeds(study: Study, turbine: Turbine | None) -> dict[str, Any]:
    """The rated and cut-out speeds."""
    rated, cut_out = USUAL_RATED_SPEED, USUAL_CUT_OUT
    if turbine:
        curve = turbine.curve()
        rated, cut_out = curve.speed[np.argmax(curve.power >= _NEARLY_RATED * curve.power.max())], curve.speed[-1]
    cut_out = study.suitability.cut_out_ms or float(cut_out)
    return {"rated_speed": study.suitability.rated_speed_ms or min(float(rated), cut_out), "cut_out": cut_out}


def _at_mast(
    study: Study, mast: MastResult, turbine: Turbine | None, structure: float | None, v50: float | None
) -> Hub:
    settings, fitted = study.suitability, replace(mast.fitted, warnings=())
    shear: FloatArray | float | None = settings.shear_exponent
    if shear is None and (measured := mast.shear):
        by_sector = floats(measured.by_sector)
        shear = twelve_sector_means(fitted, by_sector) if by_sector.size == fitted.sectors else measured.exponent
    observed = mast.observed.to_frame()["mean_speed_ms"] if isinstance(mast.observed, ObservedClimate) else None
    site = SiteConditions(
        name=mast.name,
        climate=in_twelve_sectors(fitted),
        observed_speeds=None if observed is None else twelve_sector_means(fitted, observed),
        turbulence=_turbulence(mast),
        structure=structure,
        shear=shear,
        inflow_angle=settings.inflow_deg,
        air_density=density_without_terrain(study.air) if study.air != AirSettings() else _measured_density(mast),
        woehler=settings.woehler_exponent,
        **_speeds(study, turbine),
    )
    return Hub(replace(site, extreme_speed=v50 or _extreme_speed(mast, site)), mast, fitted.height)


def _turbulence(
    mast: MastResult, speed_ratio: FloatArray | None = None, ratio: FloatArray | None = None
) -> TurbulenceTable | None:
    """The mast's intensities; or those where each sector's speed and intensity are these ratios times the mast's."""
    series = mast.series
    if series is None or "speed_std" not in series:
        return None
    speed, sigma, direction = (floats(series[name]) for name in ("speed", "speed_std", "direction"))
    if speed_ratio is not None and ratio is not None:
        count = speed_ratio.size
        sector = np.where(np.isnan(direction), count, sector_index(np.nan_to_num(direction), count, mast.fitted.offset))
        # A record with no direction takes the mean ratio.
        faster, rougher = (np.append(one, one @ mast.fitted.frequency)[sector] for one in (speed_ratio, ratio))
        speed, sigma = speed * faster, sigma * faster * rougher
    return TurbulenceTable.from_series(speed, sigma, direction)


def _measured_density(mast: MastResult) -> float | None:
    """The mean at the anemometer, taking the thermometer and barometer to be near the ground."""
    series = mast.series
    if series is None or not {"temperature", "pressure"} <= set(series):
        return None
    density = dry_air_density(series["temperature"].clip(lower=1), series["pressure"])
    density = density[(density > 0.5) & (density < 1.7)]
    thinning = density_at_altitude(mast.fitted.height or 0) / density_at_altitude(0)
    return float(density.mean() * thinning) if density.size else None


def _extreme_speed(mast: MastResult, site: SiteConditions) -> float | None:
    times = None if mast.series is None else mast.series["speed"].dropna().index
    if isinstance(times, pd.DatetimeIndex):
        short = times.max() - times.min() < _SHORTEST_FOR_EXTREMES or times.month.nunique() < _FEWEST_MONTHS
    else:
        # Without dates, the rows are allowed to be as much as an hour apart.
        short = times is not None and len(times) * pd.Timedelta(hours=1) < _SHORTEST_FOR_EXTREMES
    if isinstance(mast, Unmeasured) or (short and mast.long_term is None):
        return None
    parent, fit = float(parent_extreme_speed(*site.weibull)), mast.extreme
    if fit is None:
        return parent
    return float(fit.speed() if fit.years >= _YEARS_FOR_EXTREMES_ALONE else max(fit.speed(), parent))


def _nearest(masts: list[Hub], x: float, y: float, height: float) -> int:
    """The nearest mast, of those that measure turbulence if any does."""

    def rank(index: int) -> tuple[bool, float]:
        hub = masts[index]
        apart = np.linalg.norm([hub.place[0] - x, hub.place[1] - y, (hub.height or 0) - height])
        return hub.conditions.turbulence is None, float(apart)

    return min(range(len(masts)), key=rank)


def _carried(mast: Hub, climate: WindClimate, intensity_ratio: FloatArray) -> SiteConditions:
    """A mast's turbulence and extreme wind, at a place of another climate."""
    own, site = mast.source.fitted, mast.conditions
    both = (own.frequency > 0) & (climate.frequency > 0)
    overall = float(climate.mean_speed / own.mean_speed)
    faster = np.where(both, weibull_moment(climate.a, climate.k) / weibull_moment(own.a, own.k), overall)
    return replace(
        site,
        climate=in_twelve_sectors(climate),
        observed_speeds=None,
        turbulence=_turbulence(mast.source, faster, np.nan_to_num(intensity_ratio, nan=1.0)),
        extreme_speed=site.extreme_speed and site.extreme_speed * storm_ratio(own, faster),
    )


def _on_terrain(study: Study, hub: Hub, wind: WindModel, found: FlowConditions, index: int, mast: Hub) -> Hub:
    """A hub with what the terrain and the flow model add. `mast` gives the measured air density."""
    terrain, site, climate = wind.flow.terrain, hub.conditions, found.climate[index]
    x, y, height = (float(part[index]) for part in (found.points.x, found.points.y, found.points.height))
    ground, density = float(terrain.ground(x, y)), mast.conditions.air_density
    if study.air != AirSettings():
        density = float(site_density(study.air, ground + height))
    elif density is not None and hub is not mast:
        density *= float(density_at_altitude(ground + height) / density_at_altitude(mast.place[2] + (mast.height or 0)))
    site = replace(
        site,
        complexity=terrain_complexity(terrain, x, y, height, energy_shares(site.climate)),
        shear=site.shear
        if hub is mast and site.shear is not None
        else twelve_sector_means(climate, found.shear[index]),
        inflow_angle=twelve_sector_means(climate, found.inflow_angle[index]),
        air_density=density,
    )
    return replace(hub, conditions=site, height=height, place=(x, y, ground))
