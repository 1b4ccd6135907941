"""Measure-correlate-predict: a short record carried to the long term by a reference series."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from meltemi.core.arrays import FloatArray, IntArray, floats, require_between
from meltemi.core.errors import InputError, suggest
from meltemi.core.sectors import mean_angle, sector_centres
from meltemi.measurements.clock import HOUR, YEAR, average, microseconds, period_sums, time_step
from meltemi.measurements.levels import sector_or_none
from meltemi.measurements.regression import FEWEST_PAIRS, METHODS, Line, Relation, apply_relations, fit_sectors

YEAR_TO_YEAR = 0.06
"""The usual standard deviation of yearly mean speeds, for a reference too short to show its own."""

_DAY = 24 * HOUR
_COVERAGE = 0.9
_WIDEST_OFFSET = 14 * HOUR


@dataclass(frozen=True, eq=False)
class LongTerm:
    """A site's wind over the reference's whole years.

    Attributes
    ----------
    series : predicted `speed` and `direction`, at the step of the comparison.
    method : the one used.
    scores : for each method, its long-term mean and its errors on blocks of time left out of its fit.
    pairs : the concurrent `reference` and `site` speeds.
    sectors : for each of the reference's sectors, its count of pairs, its line (if the method has one) and the veer.
    clock_offset : hours by which the reference's stamps were moved later.
    r2 : of the pairs.
    uncertainty : the standard deviation of the long-term mean speed, as a fraction of it.
    uncertainty_parts : its parts, which add in squares: "correlation" and "period".
    """

    series: pd.DataFrame
    method: str
    scores: pd.DataFrame
    pairs: pd.DataFrame
    sectors: pd.DataFrame
    clock_offset: float
    r2: float
    uncertainty: float
    uncertainty_parts: dict[str, float]
    period: pd.Timedelta
    warnings: tuple[str, ...] = ()

    @property
    def mean_speed(self) -> float:
        """m/s."""
        return float(self.series["speed"].mean())


def correct_to_long_term(
    site: pd.DataFrame,
    reference: pd.DataFrame,
    *,
    method: str | None = None,
    sectors: int = 12,
    clock_offset: float | None = None,
    period: pd.Timedelta = HOUR,
    whole_years: bool = True,
) -> LongTerm:
    """Predict the site's wind over the reference's period. Both have a time index, `speed` and `direction`.

    Parameters
    ----------
    method : "least_squares", "orthogonal", "variance_ratio" or "quantile";
        by default the one that best predicts blocks of time left out of its fit.
    clock_offset : hours by which to move the reference's stamps later; by default what correlates best.
    period : over which both are averaged, unless the step of either is longer.
    whole_years : whether to drop the reference's oldest months, so that every season counts equally.
    """
    require_between(1, 72, sectors=sectors)
    if method not in (None, *METHODS):
        raise InputError(f'there is no method "{method}". {suggest(str(method), METHODS)}')
    site_step, reference_step = time_step(site.index), time_step(reference.index)
    if site_step is None or reference_step is None:
        raise InputError("a long-term correction needs dates in both the record and the reference.")
    if np.median(np.diff(microseconds(reference.index))) > 86400e6:
        raise InputError("the reference's values are over a day apart. Give hourly or daily values.")
    if site.index.tz is not None and reference.index.tz is not None:
        reference = reference.tz_convert(site.index.tz)
    period = max(period, *(step.ceil("h") if step > HOUR else step for step in (site_step, reference_step)))
    long = _full_means(reference["speed"], period)
    x_all = floats(long)
    aim_all = floats(average(reference["direction"], period, angles=True).reindex(long.index))
    windows = _Windows(site, site_step, long.index, period)
    offset = windows.best_offset(x_all) if clock_offset is None else windows.rounded(clock_offset)
    rows, y = windows.speeds(offset)
    if rows.size < max(FEWEST_PAIRS, 7 * _DAY / period) or not (np.ptp(y) and np.ptp(x_all[rows])):
        raise InputError(
            f"the record and the reference ({reference.index[0]:%Y-%m-%d} to {reference.index[-1]:%Y-%m-%d}) share "
            f"{rows.size} periods of changing wind, too few to relate them. Give a reference that covers the record."
        )
    sector_all = sector_or_none(aim_all, sectors)
    x, sector, site_aim = x_all[rows], sector_all[rows], windows.directions(offset, rows)
    span = long.index[-1] + period - long.index[0]
    years = int((span + 2 * _DAY) / YEAR)
    start = long.index[-1] + period - pd.DateOffset(years=years) if whole_years and years else long.index[0]
    used = slice(int(long.index.searchsorted(start)), None)

    months = rows.size * period / (30 * _DAY)
    block = np.arange(rows.size) * int(np.clip(round(months), 4, 12)) // rows.size
    errors = {one: _held_out_errors(x, y, sector, sectors, block, one) for one in METHODS}
    relations = {one: fit_sectors(x, y, sector, sectors, one) for one in METHODS}
    speeds = {one: apply_relations(relations[one], x_all[used], sector_all[used]) for one in METHODS}
    scores = pd.DataFrame(
        {
            "method": METHODS,
            "mean_speed_ms": [speeds[one].mean() for one in METHODS],
            "speed_error": [_rms(errors[one][0]) for one in METHODS],
            "energy_speed_error": [_rms(errors[one][1]) for one in METHODS],
            "score": [_rms(errors[one]) for one in METHODS],
        }
    )
    method = method or str(scores["method"][scores["score"].idxmin()])
    direction = _directions(x_all[used], aim_all[used], x, aim_all[rows], site_aim)
    times = (long.index[used] + offset).tz_localize(None).tz_localize(site.index.tz)
    parts = {"correlation": _mean_error(errors[method][0], months), "period": _period_error(long.iloc[used], years)}
    r2 = float(np.corrcoef(x, y)[0, 1] ** 2)
    table = _sector_table(relations[method], sector, aim_all[rows], site_aim)
    warnings = _warnings(r2, months, span / YEAR, table, sector_all, long.iloc[used])
    return LongTerm(
        pd.DataFrame({"speed": speeds[method], "direction": direction}, times),
        method,
        scores,
        pd.DataFrame({"reference": x, "site": y}, long.index[rows] + offset),
        table,
        offset / HOUR,
        r2,
        math.hypot(*parts.values()),
        parts,
        period,
        (*_clock_warnings(offset, clock_offset), *warnings),
    )


def _full_means(speed: pd.Series, period: pd.Timedelta) -> pd.Series:
    """The means of the periods that have their values. An hour needs those that are usual in its month.

    A station's rate of reporting changes over the years, and need not be even within the hour.
    """
    if period > HOUR:
        return average(speed, period, _COVERAGE).dropna()
    count = period_sums(speed.index, floats(speed), period)[2]
    held = np.flatnonzero(count)
    usual = pd.Series(count[held]).groupby(held // (30 * _DAY // period)).transform("median")
    return average(speed, period).iloc[held[count[held] >= _COVERAGE * np.floor(floats(usual)) - 1e-9]]


class _Windows:
    """The site's means over the reference's periods, at any offset between the clocks."""

    def __init__(self, site: pd.DataFrame, step: pd.Timedelta, starts: pd.DatetimeIndex, period: pd.Timedelta) -> None:
        self.site, self.period = site, period
        self.grain = max(step, HOUR / 6) if period % max(step, HOUR / 6) == pd.Timedelta(0) else HOUR
        full = period / step
        if period <= HOUR and (count := period_sums(site.index, floats(site["speed"]), period)[2]).any():
            full = min(full, int(np.median(count[count > 0])))
        self.width, self.needed = period // self.grain, max(_COVERAGE * full - 1e-9, 0.5)
        first, self.totals = self._running(floats(site["speed"]))
        at = microseconds(starts) // (self.grain // pd.Timedelta(microseconds=1)) - first
        reach = 2 * _DAY // self.grain
        self.rows = np.flatnonzero((at > -reach) & (at < self.totals.shape[1] + reach))
        self.at = at

    def rounded(self, hours: float) -> pd.Timedelta:
        require_between(-24, 24, clock_offset=hours)
        return round(hours * HOUR / self.grain) * self.grain

    def speeds(self, offset: pd.Timedelta) -> tuple[IntArray, FloatArray]:
        """Which of the reference's periods the site covers, and its mean speed in them."""
        total, count = self._sums(self.totals, offset, self.rows)
        full = count >= self.needed
        return self.rows[full], total[full] / count[full]

    def directions(self, offset: pd.Timedelta, rows: IntArray) -> FloatArray:
        angle = np.radians(floats(self.site["direction"]))
        (east, count), (north, _) = (
            self._sums(self._running(part(angle))[1], offset, rows) for part in (np.sin, np.cos)
        )
        return np.where(count > 0, np.degrees(np.arctan2(east, north)).round(6) % 360, np.nan)

    def best_offset(self, reference: FloatArray) -> pd.Timedelta:
        """The offset of the highest correlation, unless it gains next to nothing on none."""

        def correlation(grains: int) -> float:
            rows, site = self.speeds(grains * self.grain)
            varied = rows.size >= FEWEST_PAIRS and np.ptp(site) and np.ptp(reference[rows])
            return float(np.corrcoef(reference[rows], site)[0, 1]) if varied else -1.0

        reach, stride = _WIDEST_OFFSET // self.grain, max(HOUR // self.grain, 1)
        rough = max(range(-reach, reach + 1, stride), key=correlation)
        best = max(range(rough - stride + 1, rough + stride), key=correlation)
        return (best if correlation(best) > correlation(0) + 0.001 else 0) * self.grain

    def _running(self, values: FloatArray) -> tuple[int, FloatArray]:
        first, *sums = period_sums(self.site.index, values, self.grain)
        return first, np.pad(np.cumsum(sums, axis=1), ((0, 0), (1, 0)))

    def _sums(self, totals: FloatArray, offset: pd.Timedelta, rows: IntArray) -> FloatArray:
        start = self.at[rows] + offset // self.grain
        return floats(totals.take(start + self.width, axis=1, mode="clip") - totals.take(start, axis=1, mode="clip"))


def _rms(values: FloatArray) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _held_out_errors(
    x: FloatArray, y: FloatArray, sector: IntArray, count: int, block: IntArray, method: str
) -> FloatArray:
    """For each block, the fractional error of the mean speed and of the cube root of the mean cubed speed."""
    predicted = np.empty(y.size)
    for index in range(block[-1] + 1):
        out = block == index
        predicted[out] = apply_relations(
            fit_sectors(x[~out], y[~out], sector[~out], count, method), x[out], sector[out]
        )
    ratios = [np.bincount(block, predicted**power) / np.maximum(np.bincount(block, y**power), 1e-9) for power in (1, 3)]
    return floats([ratios[0] - 1, np.cbrt(ratios[1]) - 1])


def _mean_error(errors: FloatArray, months: float) -> float:
    """The error of the mean over all blocks. Neighbours err alike, so a season counts as one independent sample."""
    independent = np.clip(months / 3, 1, errors.size)
    return float(_rms(errors) / np.sqrt(independent))


def _period_error(speed: pd.Series, years: int) -> float:
    """How far the mean of the reference's years may be from that of all years."""
    yearly = speed.groupby((speed.index - speed.index[0]) // YEAR).mean().iloc[:years]
    spread = yearly.std() / yearly.mean() if yearly.size >= 5 else YEAR_TO_YEAR
    return float(spread / np.sqrt(max(yearly.size, 1)))


def _directions(speed: FloatArray, aim: FloatArray, x: FloatArray, x_aim: FloatArray, y_aim: FloatArray) -> FloatArray:
    """The site's direction for each reference wind: as it was in the concurrent period most like it.

    That period has the nearest speed among those within the same ten degrees. A mean veer would smear the rose of a
    site whose terrain channels the wind; this keeps it.
    """
    known = ~np.isnan(y_aim)
    result = (aim + mean_angle(y_aim - x_aim)) % 360
    wanted, offered = sector_or_none(aim, 36), sector_or_none(x_aim[known], 36)
    for index in np.flatnonzero(np.bincount(offered + 1) >= 5) - 1:
        member, like = wanted == index, offered == index
        order = np.argsort(x[known][like], kind="stable")
        speeds, aims = x[known][like][order], y_aim[known][like][order]
        # Equal speeds take turns, so that a coarsely rounded reference does not send them all one way.
        low, high = (np.searchsorted(speeds, speed[member], side) for side in ("left", "right"))
        result[member] = aims[np.minimum(low + np.arange(low.size) % np.maximum(high - low, 1), aims.size - 1)]
    return floats(result)


def _sector_table(relations: list[Relation], sector: IntArray, x_aim: FloatArray, y_aim: FloatArray) -> pd.DataFrame:
    rows = []
    for index, centre in enumerate(sector_centres(len(relations) - 1)):
        member, line = sector == index, relations[index]
        slope, offset = (line.slope, line.offset) if isinstance(line, Line) else (np.nan, np.nan)
        veer = mean_angle((y_aim - x_aim)[member]) if np.isfinite(x_aim + y_aim)[member].any() else np.nan
        rows.append((centre, int(member.sum()), slope, offset, veer))
    return pd.DataFrame(rows, columns=["direction_deg", "pairs", "slope", "offset_ms", "veer_deg"])


def _clock_warnings(offset: pd.Timedelta, asked: float | None) -> list[str]:
    if asked is None and abs(offset) >= _WIDEST_OFFSET:
        return [
            f"The clock offset found, {offset / HOUR:+.1f} h, is at the limit of the search, so the true one may be "
            "larger. Check the dates of both series, or give the offset."
        ]
    if asked is not None and abs(offset / HOUR - asked) > 0.02:
        return [f"The clock offset of {asked:+g} h is rounded to {offset / HOUR:+.3g} h, to suit the record's step."]
    return []


def _warnings(
    r2: float, months: float, years: float, table: pd.DataFrame, sector: IntArray, used: pd.Series
) -> list[str]:
    warnings = []
    if r2 < 0.5:
        warnings.append(f"The reference explains only {r2:.0%} of the site's changes of speed. Look for a better one.")
    if months < 11:
        warnings.append(f"The record and the reference share {months:.1f} months, so their relation may miss a season.")
    if years < 9.9:
        warnings.append(f"The reference spans {years:.1f} years; ten or more are usual for a long-term climate.")
    thin = table[(table["pairs"] < FEWEST_PAIRS) & (np.bincount(sector + 1, minlength=len(table) + 1)[1:] > 0)]
    if len(thin):
        listed = ", ".join(f"{direction:g}°" for direction in thin["direction_deg"])
        warnings.append(f"Wind from {listed} was seldom measured at both, so it takes the relation of all directions.")
    yearly = used.groupby((used.index - used.index[0]) // YEAR).mean().iloc[: int(years + 0.01)]
    if yearly.size >= 8:
        (slope, _), covariance = np.polyfit(yearly.index, yearly / yearly.mean(), 1, cov=True)
        if abs(slope) > max(3 * np.sqrt(covariance[0, 0]), 0.002):
            warnings.append(
                f"The reference drifts by {10 * slope:+.0%} a decade, as when a station's surroundings change."
            )
    return warnings
