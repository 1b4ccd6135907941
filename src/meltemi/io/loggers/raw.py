"""A time series as a file has it, and its conversion to a `Record`."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from meltemi.climate.scales import beaufort_speed
from meltemi.core.arrays import BoolArray, FloatArray
from meltemi.core.errors import InputError, suggest
from meltemi.core.limits import MAX_YEARS, require_within
from meltemi.core.units import SPEED_TO_MS, ZERO_CELSIUS
from meltemi.io.timestamps import in_standard_time
from meltemi.measurements.channel import LIMITS, SI_UNITS, Channel
from meltemi.measurements.clock import HOUR, time_step
from meltemi.measurements.record import Record

Overrides = Mapping[str, Mapping[str, Any]]
"""By column: fields of its `Channel` to replace, and a "scale" and an "offset" to apply in the file's unit."""

_SPEEDS = {
    unit: (factor, 0.0) for unit, factor in (SPEED_TO_MS | {"Beaufort": 1.0, "0.1m/s": 0.1, "cm/s": 0.01}).items()
}
_PRESSURES = {"Pa": 1.0, "hPa": 100.0, "kPa": 1000.0, "mmHg": 133.322, "inHg": 25.4 * 133.322}
CONVERSIONS = dict.fromkeys(("speed", "vertical_speed", "eastward", "northward"), _SPEEDS) | {
    "direction": {"deg": (1.0, 0.0), "rad": (180 / np.pi, 0.0), "10deg": (10.0, 0.0)},
    "temperature": {"K": (1.0, 0.0), "C": (1.0, ZERO_CELSIUS), "F": (5 / 9, ZERO_CELSIUS - 32 * 5 / 9)},
    "pressure": {unit: (factor, 0.0) for unit, factor in _PRESSURES.items()},
    "humidity": {"%": (1.0, 0.0)},
}
"""By kind and unit, the factor and then the offset to the unit of a record."""

_CODES = -99.99, -999, -999.9, -999.99, -9900, -9999, -9999.9, -9999.99, -99999, -6999, -7999
_CODES_IF_IMPOSSIBLE = -99, -99.9, -1000, 99.9, 99.99, 990, 999, 999.9, 999.99, 6999, 7999, 9998, 9999, 9999.9, 99999


@dataclass
class RawSeries:
    """Columns in the file's own units and order of rows.

    Attributes
    ----------
    stamped : which part of its period a stamp marks: "start", "middle" or "end".
    zone : the time zone that the file's header states.
    typical : whether it is a typical year, whose months come from different years.
    unknown_units : by column, what stands in the place of its unit but is not known as one.
    """

    format: str
    times: pd.DatetimeIndex | None
    channels: list[Channel] = field(default_factory=list)
    columns: dict[str, FloatArray] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    stamped: str = "start"
    zone: datetime.tzinfo | None = None
    latitude: float | None = None
    longitude: float | None = None
    elevation: float | None = None
    labels: list[str] | None = None
    typical: bool = False
    unknown_units: dict[str, str] = field(default_factory=dict)

    def add(self, channel: Channel, values: FloatArray) -> None:
        """Add a column."""
        self.channels.append(channel)
        self.columns[channel.name] = values


def to_record(raw: RawSeries, overrides: Overrides, zone: datetime.tzinfo | None) -> Record:
    """The series in SI and in order of time. `zone` is that of its clock, whatever the file says."""
    channels, columns, coded = [], {}, {}
    for guess in raw.channels:
        given = dict(overrides.get(guess.name, {}))
        scale, offset = given.pop("scale", 1.0), given.pop("offset", 0.0)
        if given.get("kind", guess.kind) != guess.kind and guess.unit not in CONVERSIONS.get(given["kind"], ()):
            given.setdefault("unit", None)
        channel = replace(guess, **given)
        values = raw.columns[guess.name]
        channel = replace(channel, unit=channel.unit or _unit_from_size(channel, values))
        codes = missing_codes(channel, values)
        if codes.any() and channel.kind != "other":
            coded[channel.name] = values[codes]
        values = np.where(codes, np.nan, values) * scale + (offset if channel.statistic != "std" else 0)
        if offset and channel.kind == "direction":
            circle = 360 / _conversion(channel)[0]
            values = np.where(np.abs(values - offset - circle / 2) <= circle / 2, values % circle, values - offset)
        channels.append(channel)
        columns[channel.name] = _to_si(channel, values)
    _add_wind_of_components(channels, columns)
    warnings = list(raw.warnings)
    warnings += [
        f'"{raw.unknown_units[one.name]}" is not a known unit, so "{one.name}" is taken as m/s. If it is not, set the '
        "column's unit."
        for one in channels
        if one.name in raw.unknown_units and one.kind == "speed" and one.unit is None
    ]
    if coded:
        name, values = next(iter(coded.items()))
        warnings.append(
            f"{sum(one.size for one in coded.values()):,} values are codes for missing data, such as {values[0]:g} in "
            f'"{name}", and are left out.'
        )
    data = pd.DataFrame(columns)
    labels = None if raw.labels is None else pd.Categorical(raw.labels)
    record = Record(data, tuple(channels), (), raw.format, labels=labels)
    record = replace(record, latitude=raw.latitude, longitude=raw.longitude, elevation=raw.elevation)
    if raw.times is None:
        if zone is not None:
            raise InputError("no column of dates is found, so a time zone has no effect. Leave it out.")
        return replace(record, warnings=(*warnings, "No column of dates is found, so the period is not checked."))

    times = raw.times
    first, last = times.min().year, times.max().year
    require_within(last - first, MAX_YEARS, f"years, from {first} to {last},", "Correct the first or the last date.")
    if zone := zone or (raw.zone if times.tz is None else None):
        times = in_standard_time(times, zone)
    stamps = (times[0], times[-1]) if raw.typical else (times.min(), times.max())
    step = HOUR if raw.typical else time_step(times) or pd.Timedelta(0)
    shift = {"start": 0, "middle": 0.5, "end": 1}[raw.stamped] * step
    times = times - shift
    if raw.typical:
        times = pd.date_range(times[0] + pd.DateOffset(year=2001), periods=times.size, freq=step, unit="us")
        warnings.append("This is a typical year, whose months come from different years. They are all put in 2001.")
    data.index = times
    if not times.is_monotonic_increasing:
        order = np.argsort(times.asi8, kind="stable")
        data, labels = data.iloc[order], None if labels is None else labels[order]
    return replace(record, data=data, labels=labels, warnings=tuple(warnings), shift=shift, stamps=stamps)


def in_file_unit(channel: Channel, value: float) -> float | None:
    """A value of a record in the unit of its file; None for Beaufort, which is not linear."""
    factor, offset = _conversion(channel)
    return None if channel.unit == "Beaufort" else (value - offset) / factor


def _conversion(channel: Channel) -> tuple[float, float]:
    if channel.kind == "other":
        return 1.0, 0.0
    if channel.kind not in CONVERSIONS:
        raise InputError(f'"{channel.kind}" is no kind of column. {suggest(channel.kind, [*CONVERSIONS, "other"])}')
    units = CONVERSIONS[channel.kind]
    if channel.unit is not None and channel.unit not in units:
        raise InputError(f'the {channel.kind} "{channel.name}" cannot be in {channel.unit}. Use: {", ".join(units)}.')
    factor, offset = units[channel.unit or SI_UNITS[channel.kind]]
    return factor, 0.0 if channel.statistic == "std" else offset


def _to_si(channel: Channel, values: FloatArray) -> FloatArray:
    factor, offset = _conversion(channel)
    if channel.unit == "Beaufort":
        return beaufort_speed(values)
    return values if (factor, offset) == (1, 0) else values * factor + offset


def _unit_from_size(channel: Channel, values: FloatArray) -> str | None:
    """The unit that makes a temperature or a pressure possible. No size tells the unit of a speed."""
    if channel.kind not in ("temperature", "pressure"):
        return None
    some = values[:: max(values.size // 1000, 1)]
    some = some[(some > -90) & (some != 0) & ~np.isin(some, (9999, 99999))]
    usual, (low, high) = np.median(some) if some.size else 0, LIMITS[channel.kind]
    units = CONVERSIONS[channel.kind]
    possible = [unit for unit, (factor, offset) in units.items() if low <= usual * factor + offset <= high]
    return next(iter(possible), "C" if channel.kind == "temperature" else "hPa")


def missing_codes(channel: Channel, values: FloatArray) -> BoolArray:
    """Which of a column's values, as written, are codes for missing data."""
    codes = np.zeros(values.size, dtype=bool)
    odd = np.flatnonzero(np.abs(values) >= 99)
    codes[odd] = np.isin(values[odd], _CODES) | (np.abs(values[odd]) > 1e19)
    if channel.kind != "other":
        odd = odd[np.isin(values[odd], _CODES_IF_IMPOSSIBLE)]
        low, high = LIMITS.get(channel.kind, (-75, 75))
        converted = _to_si(channel, values[odd])
        codes[odd] |= (converted < low) | (converted > high)
    return codes


def _add_wind_of_components(channels: list[Channel], columns: dict[str, FloatArray]) -> None:
    """Add the speed and direction at each height that has only their eastward and northward parts."""
    means = {(one.kind, one.height): one.name for one in channels if one.statistic == "mean"}
    for (kind, height), name in means.items():
        if kind == "eastward" and ("northward", height) in means:
            u, v = columns[name], columns[means["northward", height]]
            direction = np.where((u == 0) & (v == 0), np.nan, np.degrees(np.arctan2(-u, -v)) % 360)
            for derived, values in (("speed", np.hypot(u, v)), ("direction", direction)):
                label = derived + (f"_{height:g}m" if height else "")
                if (derived, height) not in means and label not in columns:
                    channels.append(Channel(label, derived, height=height, unit=SI_UNITS[derived]))
                    columns[label] = values
