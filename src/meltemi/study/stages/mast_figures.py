"""A mast's figures, under their keys in ``results.json``. What its data do not allow is None."""

from typing import Any

import numpy as np
import pandas as pd

from meltemi.climate.estimators import ESTIMATORS, SpeedSample, fit_weibull
from meltemi.climate.extremes import exceedance_risk
from meltemi.climate.observed import ObservedClimate
from meltemi.climate.scales import wind_power_class
from meltemi.climate.weibull import weibull_cdf
from meltemi.climate.wind_climate import power_density
from meltemi.core.arrays import floats
from meltemi.core.sectors import sector_centres
from meltemi.core.units import HOURS_PER_YEAR
from meltemi.measurements import statistics
from meltemi.measurements.binning import weighted_by_time
from meltemi.measurements.clock import HOUR
from meltemi.measurements.long_term import LongTerm
from meltemi.measurements.shear import Shear
from meltemi.measurements.wind import MastWind
from meltemi.study.assumptions import mast_assumptions
from meltemi.study.inspection import record_figures
from meltemi.study.schema.mast import StatisticsSettings
from meltemi.study.stages.mast_height import Carried
from meltemi.study.stages.masts import MastResult

_MAIN_SHARE = 0.1


def mast_figures(mast: MastResult, air_density: float) -> dict[str, Any]:
    """Everything about a mast, with power densities at `air_density`."""
    observed, wind = mast.observed, mast.wind
    a, k = observed.weibull()
    sectors, density = observed.to_frame(), float(observed.power_density(air_density))
    figures = {
        "name": mast.name,
        "height_m": observed.height,
        "record": wind and _record(wind),
        "mean_speed_ms": float(observed.mean_speed),
        "weibull_a_ms": float(a),
        "weibull_k": float(k),
        "air_density_kgm3": air_density,
        "power_density_wm2": density,
        "wind_power_class": observed.height and wind_power_class(density, observed.height),
        "main_directions_deg": list(sectors["direction_deg"][sectors["energy_share"] >= _MAIN_SHARE]),
        "sectors": sectors,
        "cleaning": wind and _cleaning(wind),
        "fits": _fits(mast, air_density),
        "duration": _duration(mast),
        "shear": mast.shear and _shear(mast.shear),
        "to_height": mast.carried and _carried(mast.carried, float(observed.mean_speed), air_density),
        "long_term": mast.long_term and _long_term(mast.long_term),
        "turbulence": wind and statistics.turbulence(wind.series, observed.sectors),
        "measured_air": wind and statistics.measured_air(wind.series),
        "assumptions": mast_assumptions(mast),
        "beaufort_shares": wind and statistics.beaufort_shares(wind.series["speed"]),
    }
    return figures | dict.fromkeys(("coverage", "patterns", "spells", "extremes")) | _in_time(mast, air_density)


def _record(wind: MastWind) -> dict[str, Any]:
    return {
        **record_figures(wind.cleaning.raw),
        "speed": wind.cups[0].name,
        "direction": wind.vanes[0].name if wind.vanes else None,
        "speed_columns": [one.name for one in wind.cups],
        "direction_columns": [one.name for one in wind.vanes],
    }


def _cleaning(wind: MastWind) -> dict[str, Any]:
    means = np.array([step.mean_speed for step in wind.steps])
    steps = {
        "step": [step.name for step in wind.steps],
        "records": [step.records for step in wind.steps],
        "mean_speed_ms": means,
        "change": np.append(np.nan, means[1:] / np.where(means[:-1] != 0, means[:-1], np.nan) - 1),
    }
    return {"raw_mean_speed_ms": means[0], "steps": pd.DataFrame(steps), "flags": wind.cleaning.to_frame()}


def _fits(mast: MastResult, air_density: float) -> list[dict[str, Any]] | None:
    if not isinstance(mast.observed, ObservedClimate):
        return None
    if mast.series is not None and mast.long_term is None:
        sample = SpeedSample.from_series(weighted_by_time(mast.series["speed"]))
    else:
        sample = SpeedSample.from_histogram(mast.observed.edges, mast.observed.frequency.sum(axis=0))
    rows = []
    for method in ESTIMATORS:
        fit = fit_weibull(sample, method)
        figures = {
            "weibull_a_ms": fit.a,
            "weibull_k": fit.k,
            "calm_share": fit.calm_share,
            "mean_speed_ms": fit.moment(),
        }
        density = float(power_density(fit.moment(3), air_density))
        rows.append({"method": method, **figures, "power_density_wm2": density, **fit.goodness(sample)})
    return rows


def _duration(mast: MastResult) -> pd.DataFrame:
    observed = mast.observed
    if isinstance(observed, ObservedClimate):
        speeds, below = observed.edges, np.append(0, np.cumsum(observed.frequency.sum(axis=0)))
    else:
        speeds = floats(np.arange(31))
        below = weibull_cdf(speeds[:, None], observed.a, observed.k) @ observed.frequency
    return pd.DataFrame({"speed_ms": speeds, "hours_above": np.round(HOURS_PER_YEAR * (1 - below), 6) + 0.0})


def _shear(shear: Shear) -> dict[str, Any]:
    steps = shear.by_step.dropna()
    return {
        "heights_m": shear.heights,
        "mean_speeds_ms": shear.mean_speeds,
        "records": steps.size,
        "exponent": shear.exponent,
        "roughness_m": shear.roughness,
        "by_sector": pd.DataFrame({"direction_deg": sector_centres(shear.by_sector.size), "exponent": shear.by_sector}),
        "by_hour": shear.by_hour,
        "by_month": shear.by_month,
        "by_step": {"mean": steps.mean(), "median": steps.median(), "std": steps.std()},
    }


def _carried(carried: Carried, mean_speed: float, air_density: float) -> dict[str, Any]:
    laws, speed = carried.laws, carried.speed
    factors = laws.factors(mean_speed / carried.factor if speed is None else speed[speed > 0].mean())
    if speed is not None and carried.by_shear is not None:
        factors = {"measured": float(np.nanmean(carried.by_shear) / speed.mean())} | factors
    return {
        "from_height_m": laws.from_height,
        "law": carried.law,
        "speed_factor": carried.factor,
        "roughness_m": laws.roughness,
        "speed_factor_by_law": factors,
        "by_month": None if speed is None else laws.compare(speed, air_density, carried.by_shear),
    }


def _long_term(long_term: LongTerm) -> dict[str, Any]:
    speed = long_term.series["speed"]
    yearly = speed.groupby(speed.index.year).agg(["mean", "size"])
    yearly = yearly[yearly["size"] * (long_term.period / HOUR) > 0.9 * HOURS_PER_YEAR]
    return {
        "method": long_term.method,
        "mean_speed_ms": long_term.mean_speed,
        "uncertainty": long_term.uncertainty,
        "uncertainty_parts": long_term.uncertainty_parts,
        "start": speed.index[0].isoformat(),
        "end": speed.index[-1].isoformat(),
        "averaging_h": long_term.period / HOUR,
        "pairs": len(long_term.pairs),
        "r2": long_term.r2,
        "clock_offset_h": long_term.clock_offset,
        "methods": long_term.scores,
        "sectors": long_term.sectors,
        "by_year": pd.DataFrame({"year": yearly.index, "mean_speed_ms": yearly["mean"]}),
    }


def _in_time(mast: MastResult, air_density: float) -> dict[str, Any]:
    """The figures of the measured period that need dates."""
    wind, step, settings = mast.wind, mast.step, mast.settings.statistics or StatisticsSettings()
    if wind is None or step is None:
        return {}
    speed, record = wind.series["speed"], wind.cleaning.restore("shadow").record
    sensors = [one.name for one in record.means("speed") + record.means("direction")]
    monthly = statistics.coverage(wind.series[["speed", "direction"]], step).reset_index(names="month")
    return {
        "coverage": {
            "share": min(statistics.covered_time(speed, step) / (speed.index[-1] - speed.index[0] + step), 1.0),
            "by_month": monthly,
            "by_channel": {
                name: floats(shares) for name, shares in statistics.coverage(record.data[sensors], step).items()
            },
        },
        "patterns": statistics.patterns(speed, air_density),
        "spells": [
            statistics.spells(speed, step, one, above=above) for above in (False, True) for one in settings.calm_ms
        ],
        "extremes": _extremes(mast, settings, step) if mast.extremes else None,
    }


def _extremes(mast: MastResult, settings: StatisticsSettings, step: pd.Timedelta) -> dict[str, Any]:
    assert mast.series is not None
    period, fits = settings.return_period_years, []
    for fit in mast.extremes:
        low, high = fit.interval(period)
        fits.append(
            {"method": fit.method, "count": fit.count, "speed_ms": fit.speed(period), "low_ms": low, "high_ms": high}
        )
    return {
        "return_period_years": period,
        "averaging_s": max(step, HOUR / 6).total_seconds(),
        "confidence": 0.9,
        "life_years": settings.life_years,
        "risk": exceedance_risk(period, settings.life_years),
        "highest_measured_ms": mast.series["speed"].max(),
        "highest_gust_ms": mast.series["speed_max"].max() if "speed_max" in mast.series else None,
        **fits[0],
        "fits": fits,
    }
