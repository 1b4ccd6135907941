"""What a wind series shows beyond its distribution: coverage, patterns in time, calms, turbulence and extremes.

Each function takes the columns of `MastWind.series`, and gives figures under their keys in ``results.json``.
"""

from typing import Any

import numpy as np
import pandas as pd

from meltemi.climate.extremes import ExtremeFit, fit_annual_maxima, fit_storms, storm_peaks
from meltemi.climate.persistence import SpellModel, spell_hours
from meltemi.climate.scales import beaufort_force
from meltemi.climate.wind_climate import power_density
from meltemi.core.air import dry_air_density
from meltemi.core.arrays import FloatArray, floats
from meltemi.core.sectors import sector_centres
from meltemi.core.units import HOURS_PER_YEAR
from meltemi.measurements.binning import row_minutes, weighted_by_time
from meltemi.measurements.clock import HOUR, average, unbroken_period
from meltemi.measurements.levels import sector_or_none

_SPELL_HOURS = (1, 3, 6, 12, 24, 48, 96)
_YEARS_FOR_MAXIMA = 10
_TURBULENCE_FROM = 4.0


def covered_time(values: pd.Series, step: pd.Timedelta) -> pd.Timedelta:
    """How long a series has a value for."""
    return float(_steps(values.index, step) @ values.notna().to_numpy()) * step


def _steps(times: pd.Index, step: pd.Timedelta) -> FloatArray:
    """Each row's length, in steps."""
    minutes = row_minutes(times)
    return np.ones(times.size) if minutes is None else minutes * 60 / step.total_seconds()


def coverage(values: pd.DataFrame, step: pd.Timedelta) -> pd.DataFrame:
    """For each calendar month of the record, the share of the whole month that each column has a value for."""
    months = values.index.tz_localize(None).to_period("M")
    every = pd.period_range(months[0], months[-1], freq="M")
    counts = values.notna().mul(_steps(values.index, step), axis=0).groupby(months).sum().reindex(every, fill_value=0)
    shares = counts.div(every.days_in_month * (24 * HOUR / step), axis=0).clip(upper=1)
    return shares.set_axis(every.strftime("%Y-%m"))


def mean_of_monthly_means(speed: pd.Series) -> float:
    """The plain mean of the twelve calendar months' means, each of all its records. NaN if a month has none."""
    return float(speed.groupby(speed.index.month).mean().reindex(range(1, 13)).mean(skipna=False))


def patterns(speed: pd.Series, air_density: float) -> dict[str, Any]:
    """Mean speed and power density by calendar month, hour of the day and year, and mean speed by month and hour."""
    known, rows = weighted_by_time(speed).dropna(), speed.dropna()
    frame, times = pd.DataFrame({"speed": known, "cube": known**3}), known.index
    tables = {}
    for key, group in (("month", times.month), ("hour", times.hour), ("year", times.year)):
        means, records = frame.groupby(group).mean(), rows.groupby(getattr(rows.index, key)).size()
        columns = {key: means.index, "records": records[means.index], "mean_speed_ms": means["speed"]}
        tables[f"by_{key}"] = pd.DataFrame(columns | {"power_density_wm2": power_density(means["cube"], air_density)})
    grid = known.groupby([times.month, times.hour]).mean().unstack().reindex(index=range(1, 13), columns=range(24))
    return tables | {"month_by_hour_ms": floats(grid), "mean_of_monthly_means_ms": mean_of_monthly_means(known)}


def with_variation_within(means: pd.Series, measured: pd.Series, period: pd.Timedelta) -> pd.Series:
    """Mean speeds over a period, spread out to hold the energy that `measured` loses in being averaged over it.

    They are raised to a power, and keep their mean.
    """
    from scipy.optimize import brentq

    def pattern(speed: pd.Series) -> float:
        return float((speed**3).mean() / speed.mean() ** 3)

    wanted = pattern(means) * pattern(weighted_by_time(measured)) / pattern(average(measured, period))
    if not pattern(means) < wanted < pattern(means**2):
        return means
    spread = means ** brentq(lambda power: pattern(means**power) - wanted, 1, 2)
    return spread * (means.mean() / spread.mean())


def beaufort_shares(speed: pd.Series) -> list[float]:
    """The share of time at each force from 0 to 12."""
    known = floats(weighted_by_time(speed).dropna())
    return list(np.bincount(beaufort_force(known), minlength=13) / known.size)


def spells(speed: pd.Series, step: pd.Timedelta, threshold: float, *, above: bool = False) -> dict[str, Any]:
    """The spells below a speed, or above: their share of the time, their lengths, and how many a year last longer."""
    period = unbroken_period(speed, step)
    even, hours = floats(average(speed, period)), period / HOUR
    lengths, observed = spell_hours(even, hours, threshold, above=above), np.isfinite(even).sum() * hours
    mean = float(lengths.mean()) if lengths.size else np.nan
    yearly, model = lengths.size * HOURS_PER_YEAR / observed, SpellModel.fit(mean, hours)
    longer = {
        "hours": _SPELL_HOURS,
        "per_year": [np.sum(lengths > limit) * HOURS_PER_YEAR / observed for limit in _SPELL_HOURS],
        "modelled_per_year": yearly * model.share_longer(_SPELL_HOURS),
    }
    return {
        "threshold_ms": threshold,
        "side": "above" if above else "below",
        "share": lengths.sum() / observed,
        "per_year": yearly,
        "mean_h": mean,
        "longest_h": lengths.max(initial=0),
        "model_shape": model.shape,
        "longer_than": pd.DataFrame(longer),
    }


def turbulence(series: pd.DataFrame, sectors: int) -> dict[str, pd.DataFrame] | None:
    """Turbulence intensity in bins of 1 m/s round whole speeds, and by sector from 4 m/s up. None if not measured."""
    if "speed_std" not in series:
        return None
    used = series[(series["speed"] >= 2.5) & series["speed_std"].notna()]
    if not used["speed_std"].any():
        return None
    intensity, windy = used["speed_std"] / used["speed"], floats(used["speed"]) >= _TURBULENCE_FROM

    def table(groups: Any) -> pd.DataFrame:
        return pd.DataFrame(
            {"records": groups.size(), "mean": groups.mean(), "std": groups.std(), "p90": groups.quantile(0.9)}
        )

    by_speed = table(intensity.groupby(np.floor(floats(used["speed"]) + 0.5))).reset_index(names="speed_ms")
    by_sector = table(intensity[windy].groupby(sector_or_none(floats(used["direction"]), sectors)[windy]))
    by_sector = by_sector.reindex(range(sectors)).fillna({"records": 0}).astype({"records": int})
    return {
        "by_speed": by_speed,
        "by_sector": by_sector.set_axis(sector_centres(sectors)).reset_index(names="direction_deg"),
    }


def measured_air(series: pd.DataFrame) -> dict[str, float] | None:
    """The mean density of dry air at the sensors, and the power density with each record's own, if measured."""
    if not {"temperature", "pressure"} <= set(series):
        return None
    series = weighted_by_time(series)
    density = pd.Series(dry_air_density(series["temperature"], series["pressure"]), series.index)
    if not 0.5 < density.mean() < 1.7:
        return None
    mean = density.mean()
    weighted_cube = (density.fillna(mean) / mean * series["speed"] ** 3).mean()
    return {"air_density_kgm3": mean, "power_density_wm2": float(power_density(weighted_cube, mean))}


def extreme_fits(speed: pd.Series, step: pd.Timedelta) -> list[ExtremeFit]:
    """The fits that a record allows, the one to prefer first. Under eleven months of data allow none."""
    period = max(step, HOUR / 6)
    even, unbroken = average(speed, period), unbroken_period(speed, step)
    watched = average(speed, unbroken).notna() * (unbroken / HOUR) / HOURS_PER_YEAR
    years = float(watched.sum())
    peaks = storm_peaks(even, period / HOUR)
    if years < 0.9 or peaks.size < 16 or peaks[0] == peaks[15]:
        return []
    fits, highest = [fit_storms(peaks, years)], even.groupby(even.index.year).max()
    maxima = highest[(watched.groupby(watched.index.year).sum() >= 0.8) & (highest > 0)]
    if maxima.size < 5:
        return fits
    annual = [fit_annual_maxima(maxima, method) for method in ("gumbel", "frechet")]
    return annual + fits if maxima.size >= _YEARS_FOR_MAXIMA else fits + annual
