"""What loggers, lidars and data services write round their tables: position, clock, and each channel's set-up."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from meltemi.core.errors import InputError
from meltemi.core.files import PathLike
from meltemi.core.units import LENGTH_TO_M, SPEED_TO_MS
from meltemi.io.loggers.infer import infer_channel, unit_of
from meltemi.io.loggers.raw import RawSeries
from meltemi.io.table import Table, table_at
from meltemi.io.table_layout import TableLayout, find_end, find_separator, is_data, split_line
from meltemi.io.timestamps import parse_zone
from meltemi.measurements.clock import HOUR, time_step

_FORMATS = {
    "Campbell TOA5": r'\A"?TOA5',
    "NRG LOGR": r"NRG Systems Data Logger",
    "NRG SymphoniePRO": r"SymphoniePRO|NRG Export Service",
    "NRG data plug": r"DataPlug|\[Channel ?0?1\]",
    "NRG Symphonie": r"(?m)^SDR\b|^Channel #",
    "Windcube": r"Windcube|\AHeaderSize",
    "ZX lidar": r"ZephIR|ZX ?(lidar|300)|Measurement heights:",
    "Windographer": r"Windographer|Calm threshold",
    "Ammonit": r"(?m)^\[System\]|;wind_speed;",
    "TMY3": r"Date \(MM/DD/YYYY\).*ETR",
    "NASA POWER": r"NASA/POWER",
}
DATE_ORDERS = {"ZX lidar": "day-first", "TMY3": "month-first"}
"""For the formats that always write their dates one way."""

_NUMBER = r"(-?\d+(?:[.,]\d+)?)"


def toa5_table(text: str, path: PathLike) -> Table | None:
    """The table of a Campbell TOA5 file, whose lines of names, units and statistics stand in a fixed order."""
    if not re.match(_FORMATS["Campbell TOA5"], text):
        return None
    lines = text.split("\n")
    separator = find_separator(lines)
    filled = [index for index, line in enumerate(lines[:20]) if line.strip()]
    first = next((index for index in filled[2:] if is_data(split_line(lines[index], separator))), None)
    if first is None:
        raise InputError(f"{path}: this TOA5 file has no rows. Collect the logger's table again.")
    table = table_at(
        lines, TableLayout(separator, filled[1], first, find_end(lines, separator, filled[1], first)), path
    )
    below = [
        [cell.strip() for cell in split_line(lines[index], separator) + [""] * len(table.names)][: len(table.names)]
        for index in filled[2 : filled.index(first)]
    ]
    return replace(table, units=below[0], statistics=below[1]) if len(below) == 2 else table


def format_of(table: Table) -> str:
    """The name of the format that the lines round a table show."""
    text = _surroundings(table)
    return next((name for name, sign in _FORMATS.items() if re.search(sign, text)), "table")


def read_surroundings(table: Table, raw: RawSeries) -> None:
    """Fill in `raw` from the lines above and below its table."""
    text, raw.format = _surroundings(table), format_of(table)
    raw.latitude, raw.longitude = _coordinate(text, "lat(?:itude)?", 90), _coordinate(text, "long?(?:itude)?", 360)
    feet = bool(re.search(r"(?m)^Units\W+English", text))
    if match := re.search(rf"(?im)^(?:site )?(?:elevation|altitude)[ \t:=,;]+{_NUMBER} ?(ft)?", text):
        raw.elevation = _float(match[1]) * (LENGTH_TO_M["ft"] if match[2] or feet else 1)
    if match := re.search(r"(?i)time ?(?:zone|sync)[ \t:=]+\(?((?:UTC|GMT)? ?[+-]? ?\d[\d:]*|UTC)", text):
        with suppress(InputError):
            raw.zone = parse_zone(match[1])
    if re.search(r"(?i)(stamps? indicates? the|\() ?end of", text):
        raw.stamped = "end"
    elif re.search(r"(?i)stamps? indicates? the middle of", text):
        raw.stamped = "middle"
    # Windographer writes its calm threshold in the unit of the speeds.
    if (match := re.search(r"Calm threshold = [\d.,]+ ?([a-z/]+)", text)) and unit_of(match[1]) in SPEED_TO_MS:
        raw.channels = [
            replace(one, unit=one.unit or unit_of(match[1])) if one.kind == "speed" else one for one in raw.channels
        ]
    if raw.format.startswith("NRG"):
        _nrg_channels(table, raw, feet)
    elif raw.format == "Ammonit":
        _ammonit_channels(table, raw)
    elif raw.format == "Campbell TOA5":
        # These loggers stamp a statistic when its period closes. A sample of a fast table has no period.
        step = time_step(raw.times)
        averaged = {"Avg", "WVc"} & set(table.statistics) and step is not None and step >= HOUR / 60
        raw.stamped = "end" if averaged else "start"
    elif raw.format == "TMY3":
        _tmy3(table, raw)
    if raw.format == "NRG data plug":
        # Its longitude has no sign, so the hemisphere is unknown.
        raw.latitude = raw.longitude = None
    if raw.latitude is None or raw.longitude is None or raw.latitude == raw.longitude == 0:
        raw.latitude = raw.longitude = None
    unread = [line for line in table.below if line.strip(f" {table.separator}")]
    if unread and raw.format != "Ammonit":
        raw.warnings.append(f'{len(unread):,} lines below the table are not read, from "{unread[0].strip()[:40]}" on.')


def _surroundings(table: Table) -> str:
    return "\n".join([*table.above, table.separator.join(table.names), *table.below[:5000]])


def _float(text: str) -> float:
    return float(text.replace(",", "."))


def _coordinate(text: str, key: str, limit: float) -> float | None:
    match = re.search(rf"(?i)\b{key}[ \t:=,;]+([NSEW]?) ?{_NUMBER}(?![\d.]|.? ?\d+[.\d]*['′]).?([NSEW]\b)?", text)
    if not match or abs(_float(match[2])) > limit:
        return None
    return _float(match[2]) * (-1 if (match[1] or match[3] or "").upper() in ("S", "W") else 1)


def _blocks(lines: list[str], start: str) -> Iterator[tuple[str, dict[str, str]]]:
    """For each line that matches `start`, its group and the keys and values below it."""
    name, keys = None, dict[str, str]()
    for line in lines:
        if match := re.match(start, line.strip(' "')):
            if name is not None:
                yield name, keys
            name, keys = match[1], {}
        elif pair := re.match(r"([^\t:=,;]+)[\t:=,; ]+(.*)", line.strip()):
            keys.setdefault(pair[1].strip().lower(), pair[2].strip("\t,; "))
    if name is not None:
        yield name, keys


def _leading_number(text: str) -> float | None:
    match = re.match(_NUMBER, text)
    return _float(match[1]) if match else None


def _nrg_channels(table: Table, raw: RawSeries, feet: bool) -> None:
    sensors = {int(number): keys for number, keys in _blocks(table.above, r"\[?Channel[ #:\t,;]*(\d{1,9})\b")}
    described = {
        number: infer_channel(keys.get("type", ""), keys.get("units", ""), keys.get("description", ""))
        for number, keys in sensors.items()
    }
    for index, channel in enumerate(raw.channels):
        if match := re.match(r"(?i)ch ?(\d{1,9})", channel.name):
            number = int(match[1])
        else:
            number = next((number for number, one in described.items() if one.kind == channel.kind != "other"), -1)
        if number not in sensors or "NotUsed" in channel.name:
            continue
        keys = sensors[number]
        found = infer_channel(channel.name, keys.get("units", ""), keys.get("description", ""))
        height = _leading_number(keys.get("height", ""))
        if height and (feet or "ft" in keys["height"]):
            height *= LENGTH_TO_M["ft"]
        bearing = _leading_number(keys.get("bearing", keys.get("boom bearing", "")))
        raw.channels[index] = replace(
            found,
            height=height or found.height,
            boom=bearing if bearing is not None and found.kind in ("speed", "direction") else found.boom,
            sensor=f"ch{number}",
        )


def _ammonit_channels(table: Table, raw: RawSeries) -> None:
    sections = dict(_blocks(table.below, r"\[(.+)\]"))
    for index, channel in enumerate(raw.channels):
        label, _, rest = channel.name.partition(";")
        evaluation, _, statistic = rest.partition(";")
        keys = sections.get(f"{label};{evaluation}", {})
        # The label is the user's own text. The evaluation after it says what is measured.
        found = infer_channel(f"{evaluation} {statistic}", keys.get("unit", "")) if statistic else None
        raw.channels[index] = replace(
            channel,
            kind=found.kind if found else "other",
            statistic=found.statistic if found else channel.statistic,
            unit=found.unit if found else None,
            height=_leading_number(keys.get("sensor_height", "")) or channel.height,
            sensor=label,
        )


def _tmy3(table: Table, raw: RawSeries) -> None:
    raw.stamped, raw.typical = "end", True
    raw.channels = [replace(one, height=10.0) if one.kind in ("speed", "direction") else one for one in raw.channels]
    with suppress(ValueError, IndexError):
        zone, *place = split_line(table.above[0], table.separator)[3:7]
        raw.zone = parse_zone(zone)
        raw.latitude, raw.longitude, raw.elevation = map(_float, place)
