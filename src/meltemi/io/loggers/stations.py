"""Weather stations' formats that have no headings: NOAA ISD and ISD-Lite, METAR, and EnergyPlus weather."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import InputError
from meltemi.core.files import PathLike
from meltemi.core.units import SPEED_TO_MS
from meltemi.io.loggers.raw import RawSeries
from meltemi.io.table import Table, table_at, table_in
from meltemi.io.table_layout import TableLayout, split_line
from meltemi.io.timestamps import parse_zone, read_times
from meltemi.measurements.channel import Channel

_SPEED = Channel("wind_speed", "speed", height=10.0, unit="m/s")
_GUST = Channel("wind_gust", "speed", "max", height=10.0, unit="m/s")
_DIRECTION = Channel("wind_direction", "direction", height=10.0, unit="deg")
_TEMPERATURE = Channel("temperature", "temperature", height=2.0, unit="C")
# Pressure reduced to sea level would give the wrong air density.
_SEA_LEVEL = Channel("sea_level_pressure", "other", unit="hPa")
_STANDARD_HEIGHT = "The format does not give the anemometer's height; the standard 10 m is assumed."

_ISD = re.compile(
    r"\d{4}\w{11}(\d{12}).([+-]\d{5})([+-]\d{6}).{5}([+-]\d{4}).{9}(\d{3})(.)(.)(\d{4})(.).{17}([+-]\d{4})(.?)"
)
_ISD_ERRONEOUS = ("3", "7")
_ISD_LITE = re.compile(r"(19|20)\d\d( +\d\d?){3}( +-?\d+){8} *")
_REPORT = re.compile(
    r"(?:((?:19|20)\d\d)[-/]?(\d\d)[-/]?\d\d[ T]?\d\d:?\d\d\S*\s+)?(?:(?:METAR|SPECI)\s+(?:COR\s+)?)?"
    r"\b([A-Z][A-Z0-9]{3})\s+(\d\d)(\d\d)(\d\d)Z\b"
)
_WIND = re.compile(r"\s(\d{3}|VRB|///)P?(\d{2,3})(?:GP?(\d{2,3}))?(KT|MPS|KMH)\b")
_METAR_UNITS = {"KT": "knots", "MPS": "m/s", "KMH": "km/h"}


def read_station(text: str, path: PathLike) -> RawSeries | None:
    """The series of a text in one of these formats, or None if it is in none."""
    head = text[:3000].lstrip()
    first = head.partition("\n")[0]
    if _ISD.match(first):
        return _isd(text, path)
    if _ISD_LITE.fullmatch(first):
        return _isd_lite(text, path)
    if first.startswith("LOCATION,") and "DATA PERIODS" in text[:100_000]:
        return _epw(text, path)
    if re.search(r'\bDATE"?,.*\bWND\b', first):
        return _isd_csv(table_in([text], path))
    if _REPORT.search(head) and (_WIND.search(head) or "METAR" in head) and first.count(",") < 3:
        return _metar(text, path)
    return None


def _tenths(cells: Sequence[str] | FloatArray, missing: int) -> FloatArray:
    values = floats(pd.to_numeric(np.asarray(cells, dtype=object), errors="coerce"))
    return np.where(np.abs(values) == missing, np.nan, values / 10)


def _add_isd(raw: RawSeries, channel: Channel, values: FloatArray, quality: Sequence[str]) -> None:
    wrong = np.isin(quality, _ISD_ERRONEOUS) & ~np.isnan(values)
    if wrong.any():
        raw.warnings.append(
            f'NOAA marks {wrong.sum():,} of the values of "{channel.name}" as erroneous; they are left out.'
        )
    raw.add(channel, np.where(wrong, np.nan, values))


def _add_isd_wind(raw: RawSeries, fields: Sequence[Sequence[str]]) -> None:
    directions, direction_quality, kinds, speeds, speed_quality = fields
    speed = _tenths(speeds, 9999)
    _add_isd(raw, _SPEED, np.where(np.isnan(speed) & (np.array(kinds) == "C"), 0, speed), speed_quality)
    _add_isd(raw, _DIRECTION, np.round(10 * _tenths(directions, 999)), direction_quality)


def _isd(text: str, path: PathLike) -> RawSeries:
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    matches = [_ISD.match(line.lstrip()) for _, line in lines]
    columns = list(zip(*(match.groups() for match in matches if match), strict=True))
    times = pd.to_datetime([match and match[1] for match in matches], format="%Y%m%d%H%M", errors="coerce", utc=True)
    if times.hasnans:
        raise InputError(f"{path}, line {lines[np.argmax(times.isna())][0]}: this is no ISD record. Remove the line.")
    raw = RawSeries("NOAA ISD", times.as_unit("us"), warnings=[_STANDARD_HEIGHT])
    raw.latitude, raw.longitude, raw.elevation = (
        float(np.median(floats(column))) / scale for column, scale in zip(columns[1:4], (1e3, 1e3, 1), strict=True)
    )
    _add_isd_wind(raw, columns[4:9])
    _add_isd(raw, _TEMPERATURE, _tenths(columns[9], 9999), columns[10])
    return raw


def _isd_csv(table: Table) -> RawSeries:
    if "WND" not in table.names:
        raise InputError(f"{table.path}: its rows do not fit its header, which names WND. Download it again.")
    raw = RawSeries("NOAA ISD", read_times(table)[0], warnings=[_STANDARD_HEIGHT], zone=datetime.UTC)
    parts = [(*cell.split(","), "", "", "", "") for cell in table.text(table.names.index("WND"))]
    _add_isd_wind(raw, [[part[index] for part in parts] for index in range(5)])
    if "TMP" in table.names:
        cells = table.text(table.names.index("TMP"))
        _add_isd(raw, _TEMPERATURE, _tenths([cell[:5] for cell in cells], 9999), [cell[6:7] for cell in cells])
    return raw


def _headed(header: str, lines: list[str], first: int, separator: str, path: PathLike) -> Table:
    """Rows from line `first` on, under a header that the format implies. They keep their line numbers."""
    table = table_at([header, *lines], TableLayout(separator, 0, first + 1, len(lines) + 1), path)
    return replace(table, lines=table.lines - 1)


def _isd_lite(text: str, path: PathLike) -> RawSeries:
    table = _headed("year month day hour a b c d e f g h", text.split("\n"), 0, " ", path)
    raw = RawSeries("NOAA ISD-Lite", read_times(table)[0], warnings=[_STANDARD_HEIGHT], zone=datetime.UTC)
    temperature, pressure, direction, speed = (_tenths(table.numbers(index)[0], 9999) for index in (4, 6, 7, 8))
    raw.add(_SPEED, speed)
    raw.add(_DIRECTION, np.where(direction == 0, np.nan, np.round(10 * direction)))
    raw.add(_TEMPERATURE, temperature)
    raw.add(_SEA_LEVEL, pressure)
    return raw


def _epw(text: str, path: PathLike) -> RawSeries:
    lines = text.strip().split("\n")
    first = next((index + 1 for index, line in enumerate(lines[:-1]) if line.startswith("DATA PERIODS")), None)
    if first is None:
        raise InputError(f"{path}: this weather file has no rows. Download it again.")
    header = "year,month,day,hour" + ",x" * max(lines[first].count(",") - 3, 18)
    table = _headed(header, lines, first, ",", path)
    times = read_times(table)[0]
    assert times is not None
    typical = not times.is_monotonic_increasing
    raw = RawSeries("EPW", times, warnings=[_STANDARD_HEIGHT], stamped="end", typical=typical)
    pressure, humidity = Channel("pressure", "pressure", unit="Pa"), Channel("humidity", "humidity", unit="%")
    fields = (
        (_SPEED, 21, 999),
        (_DIRECTION, 20, 999),
        (_TEMPERATURE, 6, 99.9),
        (humidity, 8, 999),
        (pressure, 9, 999999),
    )
    for channel, index, missing in fields:
        values = table.numbers(index)[0]
        raw.add(channel, np.where(values == missing, np.nan, values))
    with suppress(ValueError):
        latitude, longitude, zone, elevation = split_line(lines[0], ",")[6:10]
        raw.latitude, raw.longitude, raw.elevation = float(latitude), float(longitude), float(elevation)
        raw.zone = parse_zone(zone)
    return raw


def _metar(text: str, path: PathLike) -> RawSeries:
    reports = list(_REPORT.finditer(text))
    month, last_day, rows, times = pd.Timestamp(2000, 1, 1, tz="UTC"), 0, [], []
    for report, end in zip(reports, [*(one.start() for one in reports[1:]), len(text)], strict=True):
        day, hour, minute = (int(report[group]) for group in (4, 5, 6))
        if not (1 <= day <= 31 and hour <= 24 and minute < 60 and 1 <= int(report[2] or 1) <= 12):
            line = text.count("\n", 0, report.end()) + 1
            raise InputError(f'{path}, line {line}: "{report[0].strip()}" has no valid time. Correct or remove it.')
        if report[1]:
            month = month.replace(year=int(report[1]), month=int(report[2]))
        elif day < last_day - 15:
            month += pd.offsets.MonthBegin()
        last_day = day
        times.append(month + pd.Timedelta(days=day - 1, hours=hour, minutes=minute))
        # What follows these words is a remark or a forecast.
        body = re.split(r"=|\b(?:RMK|TEMPO|BECMG)\b", text[report.end() : end])[0]
        wind, air = _WIND.search(body), re.search(r"\s(M?\d\d)/(M?\d\d)?(?!\S)", body)
        row = [np.nan, np.nan, np.nan, float(air[1].replace("M", "-")) if air else np.nan]
        if wind:
            factor = SPEED_TO_MS[_METAR_UNITS[wind[4]]]
            direction = float(wind[1]) if wind[1].isdigit() and int(wind[2]) else np.nan
            row[:3] = int(wind[2]) * factor, float(wind[3] or "nan") * factor, direction
        rows.append(row)
    raw = RawSeries("METAR", pd.DatetimeIndex(times).as_unit("us"), warnings=[_STANDARD_HEIGHT])
    if not reports[0][1]:
        raw.warnings.append("The reports give no month or year; they are dated from January 2000 on.")
    for channel, values in zip((_SPEED, _GUST, _DIRECTION, _TEMPERATURE), floats(rows).T, strict=True):
        raw.add(channel, values)
    stations = [report[3] for report in reports]
    raw.labels = stations if len(set(stations)) > 1 else None
    return raw
