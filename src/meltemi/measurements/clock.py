"""A series' time step, and averages over even periods."""

import numpy as np
import pandas as pd

from meltemi.core.arrays import FloatArray, IntArray, floats
from meltemi.core.limits import MAX_STEPS, require_within

HOUR = pd.Timedelta(hours=1)
YEAR = 8766 * HOUR
"""The mean calendar year, to measure a record's length by. Energy is for `HOURS_PER_YEAR`."""
_MINUTE = 60 * 10**6
_USUAL_STEPS = _MINUTE * np.array([5, 10, 15, 20, 30, 60, 180, 360, 720, 1440])


def microseconds(times: pd.DatetimeIndex) -> IntArray:
    """Each time as its clock shows it, in microseconds since 1970."""
    return np.asarray(times.tz_localize(None).as_unit("us").asi8)


def time_step(times: pd.Index) -> pd.Timedelta | None:
    """The period of a record: the longest on whose multiples nearly all its stamps lie, however few there are.

    An irregular record gives its usual gap. None if there are no two different stamps.
    """
    if not isinstance(times, pd.DatetimeIndex):
        return None
    gaps = np.diff(np.sort(microseconds(times)))
    gaps, counts = np.unique(gaps[gaps > 0], return_counts=True)
    if not gaps.size:
        return None
    fitting = [
        step for step in (gaps[counts.argmax()], *_USUAL_STEPS) if counts[gaps % step == 0].sum() >= 0.9 * counts.sum()
    ]
    median = gaps[np.searchsorted(np.cumsum(counts), counts.sum() / 2)]
    scattered = median if np.any(np.mod(gaps, np.int64(_MINUTE))) else _MINUTE
    usual = gaps[counts.argmax()] if counts.max() > 0.25 * counts.sum() else scattered
    return pd.Timedelta(microseconds=int(max(fitting, default=usual)))


def unbroken_period(series: pd.Series, step: pd.Timedelta) -> pd.Timedelta:
    """The shortest period, from ten minutes up, over which a series' means follow one another with few gaps.

    It is longer than the step where a station reports irregularly, or where the step changes along the record.
    """
    shortest, gaps = max(step, HOUR / 6), np.diff(microseconds(series.dropna().index)) / (60 * _MINUTE)
    periods = [shortest, *(one for one in (HOUR / 2, HOUR, 3 * HOUR) if one > shortest)]
    spanned = [gaps[gaps <= 1.01 * (one / HOUR)].sum() for one in periods]
    # A few short gaps are only gaps.
    enough = min(0.8 * spanned[-1], spanned[-1] - 24)
    return next(one for one, hours in zip(periods, spanned, strict=True) if hours >= enough)


def period_sums(
    times: pd.DatetimeIndex, values: FloatArray, period: pd.Timedelta
) -> tuple[int, FloatArray, FloatArray]:
    """The number since 1970 of the first period, and the sum and count of the values in it and each that follows."""
    number = microseconds(times) // (period // pd.Timedelta(microseconds=1))
    first, known = int(number.min()), np.isfinite(values)
    require_within(int(number.max()) - first, MAX_STEPS, "time steps", "Check the first and the last date.")
    return (
        first,
        floats(np.bincount(number - first, np.where(known, values, 0))),
        floats(np.bincount(number - first, known)),
    )


def average(series: pd.Series, period: pd.Timedelta, coverage: float = 0.0, *, angles: bool = False) -> pd.Series:
    """The mean in each even period, labelled by its start; NaN where under `coverage` of its records have a value.

    `angles` in degrees are averaged as unit vectors, so that 350 and 10 give north.
    """
    values = floats(series)
    if angles:
        east, north = (
            average(pd.Series(part(np.radians(values)), series.index), period, coverage) for part in (np.sin, np.cos)
        )
        return np.degrees(np.arctan2(east, north)).round(9) % 360
    first, total, count = period_sums(series.index, values, period)
    needed = coverage * (period / (time_step(series.index) or period)) if coverage else 0
    start = pd.Timestamp(0) + first * period
    index = pd.date_range(start, periods=total.size, freq=period, tz=series.index.tz, unit="us")
    return pd.Series(total / np.where((count > 0) & (count >= needed - 1e-9), count, np.nan), index)
