"""A mast's one wind: the best speed and direction at each time, from all its sensors."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from meltemi.climate.observed import MAX_SPEED, ObservedClimate
from meltemi.core.arrays import FloatArray, floats, require_positive
from meltemi.core.errors import InputError
from meltemi.core.units import SPEED_TO_MS
from meltemi.measurements.binning import series_climate, weighted_by_time
from meltemi.measurements.cautions import fault_warnings, no_wind_left, period_warnings, series_warnings
from meltemi.measurements.channel import Channel
from meltemi.measurements.cleaning import REASONS, Cleaning, FlaggedPeriod, clean
from meltemi.measurements.levels import (
    SAME_HEIGHT,
    agreeing_cups,
    is_sparse,
    join_directions,
    join_speeds,
    sector_or_none,
    speed_levels,
)
from meltemi.measurements.record import Record
from meltemi.measurements.regression import FEWEST_PAIRS, apply_relations, fit_sectors
from meltemi.measurements.shear import Shear, measure_shear


@dataclass(frozen=True)
class Step:
    """The speeds after one step on the way from the file to the climate."""

    name: str
    records: int
    mean_speed: float

    @classmethod
    def of(cls, name: str, speed: FloatArray) -> Step:
        """The count and the mean of the speeds that are not missing."""
        known = speed[~np.isnan(speed)]
        return cls(name, known.size, float(known.mean()) if known.size else np.nan)


@dataclass(frozen=True, eq=False)
class MastWind:
    """The wind at one height.

    Attributes
    ----------
    series : columns `speed` and `direction` and, where measured, `speed_std`, `speed_max`, `temperature` in kelvin
        and `pressure` in Pa. NaN marks a missing value.
    cups, vanes : the channels behind it, the main one first.
    levels : the cleaned speed at each height that has one, on the same index.
    steps : what each step did to the speeds.
    """

    series: pd.DataFrame
    height: float | None
    cups: tuple[Channel, ...]
    vanes: tuple[Channel, ...]
    levels: pd.DataFrame
    cleaning: Cleaning
    steps: tuple[Step, ...]
    warnings: tuple[str, ...] = ()

    def climate(self, sectors: int = 12) -> ObservedClimate:
        """The series, binned."""
        return replace(series_climate(self.series, sectors, self.height), warnings=self.warnings)

    def shear(self, near: float | None = None, sectors: int = 12) -> Shear | None:
        """The shear of the three levels nearest to a height, and more if they lie close. None if none can be had."""
        centre = near or self.height or 10.0
        heights = sorted(self.levels.columns, key=lambda height: abs(np.log(height / centre)))
        count = next(
            (count for count in range(3, len(heights)) if max(heights[:count]) > 1.3 * min(heights[:count])), None
        )
        speeds = self.levels[sorted(heights[:count])]
        if len(heights) < 2 or speeds.columns[-1] < 1.1 * speeds.columns[0] or not (speeds > 3).all(axis=1).any():
            return None
        return measure_shear(speeds, self.series["direction"], sectors=sectors)

    def scaled(self, factor: FloatArray | float, height: float) -> MastWind:
        """The wind at another height, where its speeds are `factor` times as high. Their deviation stays.

        `height` is in metres.
        """
        series = self.series.assign(
            **{key: self.series[key] * factor for key in ("speed", "speed_max") if key in self.series}
        )
        step = Step.of(f"carried to {height:g} m", floats(series["speed"]))
        return replace(self, series=series, height=height, steps=(*self.steps, step))


def mast_wind(
    record: Record,
    speed: str | None = None,
    direction: str | None = None,
    *,
    std: str | None = None,
    height: float | None = None,
    near: float | None = None,
    periods: Sequence[FlaggedPeriod] = (),
    checks: Collection[str] = REASONS,
    combine: bool = True,
) -> MastWind:
    """Clean a record and make one wind of it.

    Parameters
    ----------
    speed, direction : columns. A named column is cleaned, but is used alone.
    std : the column of the speed's standard deviation, if it is not found by its name.
    height : of the level to use; or of the named or only anemometer, where the file does not say or is wrong.
    near : without `speed` or `height`, the level nearest to this height is used. By default the highest is.
    periods, checks : as for `clean`.
    combine : whether paired cups are averaged, and gaps filled from other heights and vanes.
    """
    if height is not None:
        require_positive(height=height)
    warnings = list(record.warnings)
    record = _named_as(_named_as(_one_series(record, warnings), speed, "speed"), direction, "direction")
    record = _named_as(record, std, "speed", "std")
    cleaning = clean(record, periods, checks)
    cups = [record.channel(speed)] if speed else _choose_cups(cleaning, height, near)
    for cup in () if speed else next((one for one in speed_levels(record).values() if cups[0] in one), ()):
        if cup not in cups:
            warnings.append(f'"{cup.name}" differs from "{cups[0].name}" beside it by over 10%, and is not used.')
    if speed or not combine:
        cups = cups[:1]
    if height and cups[0].height and abs(height - cups[0].height) > SAME_HEIGHT:
        warnings.append(f'"{cups[0].name}" seems to be at {cups[0].height:g} m; {height:g} m is used instead.')
    height = height or cups[0].height
    vanes = [record.channel(direction)] if direction else record.means("direction")
    cleaning = _keep_constant(_keep_constant(cleaning, cups, warnings), vanes, warnings)
    # A shadowed cup is better than none, so it is passed over only where another sensor can stand in.
    best, usable = cleaning.record, cleaning.restore("shadow").record
    if vanes and not direction and not combine:
        vanes = [min(vanes, key=lambda one: (is_sparse(usable, one, vanes), abs((one.height or 0) - (height or 1000))))]
    aim, vanes = join_directions(replace(usable, channels=tuple(vanes)), height)

    levels = _level_speeds(best, usable)
    steps = [Step.of("as read", record.values(cups[0])), Step.of("flagged values left out", usable.values(cups[0]))]
    wind = usable.values(cups[0])
    if combine and not speed:
        wind = join_speeds([best.values(one) for one in cups])
        if len(cups) > 1:
            steps.append(Step.of("paired cups joined, clear of the mast's shadow", wind))
        filled = _fill(wind, cups[0].height, best, aim)
        wind = np.where(np.isnan(filled), join_speeds([usable.values(one) for one in cups]), filled)
        if np.isfinite(wind).sum() > steps[-1].records:
            steps.append(Step.of("gaps filled from other sensors", wind))
    elif cleaning.mask("shadow", cups[0].name).any():
        share = cleaning.mask("shadow", cups[0].name).mean()
        warnings.append(f'"{cups[0].name}" is in the mast\'s shadow {share:.0%} of the time, and is used as it reads.')
        cleaning = cleaning.restore("shadow")
    _require_wind(wind, cups[0], cleaning)

    # Stations write a direction of zero for a calm.
    columns = {"speed": wind, "direction": np.where((wind == 0) & (aim == 0), np.nan, aim)}
    for statistic in ("std", "max"):
        if found := [one for cup in cups if (one := record.companion(cup, statistic))]:
            columns[f"speed_{statistic}"] = join_speeds(
                [(best if len(cups) > 1 else usable).values(one) for one in found]
            )
    if std:
        columns["speed_std"] = np.where(np.isnan(usable.values(cups[0])), np.nan, usable.values(record.channel(std)))
    for kind in ("temperature", "pressure"):
        if found := [one for one in record.means(kind) if usable.data[one.name].notna().any()]:
            nearest = min(
                found, key=lambda one: (is_sparse(usable, one, found), abs((one.height or 0) - (height or 0)))
            )
            columns[kind] = usable.values(nearest)
    kept = ~cleaning.mask("duplicate")
    series = pd.DataFrame(columns, record.data.index)[kept]
    if (weighted := weighted_by_time(series)) is not series:
        steps.append(Step("rows weighted by their length", steps[-1].records, float(weighted["speed"].mean())))
    warnings += [*cleaning.warnings, *fault_warnings(cleaning), *series_warnings(series, record.step)]
    warnings += period_warnings(series, record.step)
    return MastWind(series, height, tuple(cups), tuple(vanes), levels[kept], cleaning, tuple(steps), tuple(warnings))


def _one_series(record: Record, warnings: list[str]) -> Record:
    if record.labels is None:
        return record
    counts = record.labels.value_counts()
    if counts.max() < FEWEST_PAIRS:
        warnings.append(f"The file holds a few rows from each of {counts.size} places, which are pooled.")
        return record
    first = str(counts.index[counts >= counts.max() / 2][0])
    warnings.append(f'The file holds {counts.size} series; "{first}" is used. Set select to take another.')
    return record.select(first)


def _named_as(record: Record, name: str | None, kind: str, statistic: str = "mean") -> Record:
    """The user's word on what a column measures is final."""
    if name is None or ((channel := record.channel(name)).kind, channel.statistic) == (kind, statistic):
        return record
    if channel.kind in ("temperature", "pressure"):
        raise InputError(f'"{channel.name}" is read as a {channel.kind}. Choose another {kind}, or set its kind.')
    if (channel.kind, kind) == ("other", "speed") and channel.unit in SPEED_TO_MS:
        record = record.with_values({channel.name: record.values(channel) * SPEED_TO_MS[channel.unit]})
    named = replace(channel, kind=kind, statistic=statistic, sensor=channel.name)
    return replace(record, channels=tuple(named if one is channel else one for one in record.channels))


def _choose_cups(cleaning: Cleaning, height: float | None, near: float | None) -> list[Channel]:
    """The anemometers of one level, the fullest first."""
    record = cleaning.restore("shadow").record
    every, levels = record.means("speed"), speed_levels(record)
    if not every:
        names = ", ".join(one.name for one in record.channels)
        raise InputError(f"no column is recognised as a wind speed. Set speed to one of: {names}.")
    if height and levels and len(every) > 1:
        level = min(levels, key=lambda one: abs(one - height))
        if abs(level - height) > SAME_HEIGHT:
            raise InputError(
                f'no speed is measured at {height:g} m; the nearest is "{levels[level][0].name}" at {level:g} m. '
                "Give that height, name the speed column, or ask for the wind to be carried to a height."
            )
        cups = levels[level]
    else:
        working = [
            level for level, cups in levels.items() if not all(is_sparse(record, one, every, 0.5) for one in cups)
        ]
        if not working:
            return [min(every, key=lambda one: is_sparse(record, one, every))]
        cups = levels[min(working, key=lambda level: abs(np.log(level / (near or 1e4))))]
    return agreeing_cups(record, cups)


def _keep_constant(cleaning: Cleaning, channels: list[Channel], warnings: list[str]) -> Cleaning:
    """Where all the sensors on offer hardly ever change, there is nothing to prefer to them."""
    names = [one.name for one in channels]
    if not names or any(cleaning.record.data[one].count() > 0.05 * cleaning.raw.data[one].count() for one in names):
        return cleaning
    restored = cleaning.restore("stuck", names)
    if restored is not cleaning:
        warnings.append(
            f'"{names[0]}" hardly ever changes, as a failed sensor would not. It is used for want of another.'
        )
    return restored


def _level_speeds(best: Record, usable: Record) -> pd.DataFrame:
    levels = {}
    for height, cups in speed_levels(best).items():
        if not all(is_sparse(usable, one, usable.means("speed"), 0.25) for one in cups):
            levels[height] = join_speeds([best.values(one) for one in agreeing_cups(usable, cups)])
    return pd.DataFrame(levels, best.data.index)


def _fill(speed: FloatArray, height: float | None, record: Record, direction: FloatArray) -> FloatArray:
    """Gaps take the nearest other level that follows this one closely, through their relation in each sector."""
    if height is None:
        return speed
    filled, sector = speed.copy(), sector_or_none(direction, 12)
    levels = speed_levels(record)
    for level in sorted(levels, key=lambda one: abs(one - height)):
        other = join_speeds([record.values(one) for one in levels[level]])
        gaps, both = np.isnan(filled) & ~np.isnan(other), ~np.isnan(speed + other)
        if not gaps.any() or both.sum() < 3 * FEWEST_PAIRS or not (np.ptp(other[both]) and np.ptp(speed[both])):
            continue
        if np.corrcoef(other[both], speed[both])[0, 1] > 0.9:
            relations = fit_sectors(other[both], speed[both], sector[both], 12, "variance_ratio")
            filled[gaps] = apply_relations(relations, other[gaps], sector[gaps])
    return filled


def _require_wind(speed: FloatArray, cup: Channel, cleaning: Cleaning) -> None:
    if np.isnan(speed).all():
        raise InputError(no_wind_left(cleaning, cup.name))
    if np.nanmin(speed) < 0 or np.nanmax(speed) > MAX_SPEED:
        raise InputError(f'"{cup.name}" holds speeds that no wind has. Keep the range check on, or flag them.')
