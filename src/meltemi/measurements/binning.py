"""A series to a climate, where rows differ in length or directions are points of the compass."""

from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd

from meltemi.climate.observed import ObservedClimate
from meltemi.core.arrays import FloatArray, floats
from meltemi.core.sectors import sector_index, sector_overlap
from meltemi.measurements.clock import microseconds

_Rows = TypeVar("_Rows", pd.DataFrame, pd.Series)
_SHORTEST_RUN = 24
_MOST_ROWS = 3_000_000
_COMPASSES = 8, 16, 32, 36
_FEWEST_DIRECTIONS = 100
_WHOLE_DEGREES = 0.51


def row_minutes(times: pd.Index) -> FloatArray | None:
    """The minutes that each row stands for, if the logger's step changes along the record; otherwise None.

    A step is a gap that recurs many times in a row, so missing rows and irregular reports make none.
    """
    if not isinstance(times, pd.DatetimeIndex) or times.size <= _SHORTEST_RUN:
        return None
    gaps = np.diff(microseconds(times))
    starts = np.flatnonzero(np.diff(gaps, prepend=-1))
    starts = starts[(np.diff(starts, append=gaps.size) >= _SHORTEST_RUN) & (gaps[starts] > 0)]
    if np.unique(gaps[starts]).size < 2:
        return None
    run = np.maximum(np.searchsorted(starts, np.arange(times.size), side="right") - 1, 0)
    return floats(gaps[starts[run]] / 60e6)


def weighted_by_time(rows: _Rows) -> _Rows:
    """The rows, each repeated in proportion to its length. With one step throughout, they are returned as they are."""
    if (minutes := row_minutes(rows.index)) is None:
        return rows
    ends = np.cumsum(minutes)
    count = min(round(ends[-1] / minutes.min()), _MOST_ROWS)
    return rows.iloc[np.searchsorted(ends, (np.arange(count) + 0.5) * ends[-1] / count)]


def compass_points(direction: pd.Series) -> int | None:
    """The number of points, if the directions are rounded to those of a compass or to tens of degrees."""
    known = floats(direction.dropna())
    if known.size < _FEWEST_DIRECTIONS:
        return None
    values = np.unique(known)
    for count in _COMPASSES:
        places = values * count / 360
        on_points = np.abs(places - np.round(places)).max() * 360 / count <= _WHOLE_DEGREES
        if on_points and np.unique(sector_index(values, count)).size >= 0.75 * count:
            return count
    return None


def series_climate(series: pd.DataFrame, sectors: int, height: float | None) -> ObservedClimate:
    """The climate of columns `speed` and `direction`. With no direction at all, every sector gets the same wind.

    A point of the compass is shared among the sectors that it spans. Otherwise some would get two points, and some one.
    """
    series = weighted_by_time(series[["speed", "direction"]])
    aimed = bool(series["direction"].notna().any())
    points = compass_points(series["direction"]) if aimed else 1
    direction = series["direction"] if aimed else np.zeros(len(series))
    climate = ObservedClimate.from_series(series["speed"], direction, sectors=points or sectors, height=height)
    if points is None:
        return climate
    assert climate.bin_mean is not None and climate.bin_mean_cube is not None
    share = sector_overlap(sectors, points)
    time, first, third = (share @ (climate.frequency * part) for part in (1, climate.bin_mean, climate.bin_mean_cube))
    divisor = np.where(time > 0, time, 1)
    return replace(climate, frequency=time, bin_mean=first / divisor, bin_mean_cube=third / divisor)
