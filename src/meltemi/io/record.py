"""A time series of wind measurements, from one file or many, in whatever format their content shows."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from meltemi.core.errors import InputError, located, suggest
from meltemi.core.files import PathLike
from meltemi.io.archive import read_bytes
from meltemi.io.headings import Column
from meltemi.io.loggers import netcdf
from meltemi.io.loggers.raw import Overrides, RawSeries, to_record
from meltemi.io.loggers.stations import read_station
from meltemi.io.loggers.tabular import guess_from_values, read_series
from meltemi.io.loggers.task43 import Metadata, read_metadata
from meltemi.io.loggers.vendors import DATE_ORDERS, format_of, read_surroundings, toa5_table
from meltemi.io.table import Table, table_in
from meltemi.io.text import sheets_of
from meltemi.io.timestamps import AmbiguousDatesError, parse_zone
from meltemi.measurements.channel import Channel
from meltemi.measurements.clock import microseconds
from meltemi.measurements.record import Record

Content = RawSeries | Metadata | Table
_Files = list[tuple[PathLike, RawSeries]]


def read_record(
    path: PathLike | Sequence[PathLike],
    *,
    date_format: str | None = None,
    time_zone: str | None = None,
    columns: Overrides | None = None,
    near: tuple[float, float] | None = None,
) -> Record:
    """Read a time series. Each column's kind, height, boom and unit are inferred from the file.

    Parameters
    ----------
    path : a file, or the files of one mast, which may overlap. One of them may be its IEA Task 43 data model.
    date_format : "day-first", "month-first" or a `strptime` form, for dates that the file does not settle.
    time_zone : that of the logger's clock, such as "Europe/Athens" or "UTC+2". Summer time is taken out.
    columns : by name, what to use in place of the inferred "kind", "statistic", "height", "boom" or "unit", and a
        "scale" and an "offset" that correct the values as they are written.
    near : the longitude and latitude whose nearest node is read from a gridded file.
    """
    paths = as_paths(path)
    return record_of(paths, (read_content(one, near=near) for one in paths), date_format, time_zone, columns)


def as_paths(path: PathLike | Sequence[PathLike]) -> list[PathLike]:
    """One path or several as a list."""
    paths = [path] if isinstance(path, str | os.PathLike) else list(path)
    if not paths:
        raise InputError("no file is named. Name one or more.")
    return paths


def read_content(
    path: PathLike, expected: Sequence[Column] = (), near: tuple[float, float] | None = None, content: bytes = b""
) -> Content:
    """What a file holds, as far as its format alone tells. `content` is its bytes, if they have been read."""
    content = content or read_bytes(path)
    if content.startswith(netcdf.MAGIC):
        return netcdf.read_netcdf(content, path, near)
    sheets = sheets_of(content, path)
    if sheets[0][:1000].lstrip().startswith("{"):
        return read_metadata(sheets[0], path)
    return read_station(sheets[0], path) or toa5_table(sheets[0], path) or table_in(sheets, path, expected)


def record_of(
    paths: Sequence[PathLike],
    contents: Iterable[Content],
    date_format: str | None = None,
    time_zone: str | None = None,
    columns: Overrides | None = None,
) -> Record:
    """The one record of some files' contents, with the choices of `read_record`."""
    series, documents, unsettled = [], [], {}
    for path, content in zip(paths, contents, strict=True):
        if isinstance(content, Metadata):
            if not content.columns:
                raise InputError(f"{path}: it describes no columns of a logger. Leave it out.")
            documents.append(content)
        elif isinstance(content, Table):
            try:
                series.append((path, _from_table(content, date_format)))
            except AmbiguousDatesError:
                if len(paths) == 1:
                    raise
                series.append((path, _from_table(content, "day-first")))
                unsettled[len(series) - 1] = content
        elif date_format:
            raise InputError(f"{path}: the {content.format} format fixes its dates. Leave out date_format.")
        else:
            series.append((path, content))
    if unsettled:
        series = _settle_dates(series, unsettled)
    if not series:
        raise InputError(f"{paths[0]}: it describes a mast, but holds no measurements. Name the logger's files too.")
    overrides = _by_exact_name(columns or {}, [name for _, raw in series for name in raw.columns], paths[0])
    zone, records = None if time_zone is None else parse_zone(time_zone), []
    for path, raw in series:
        with located(path):
            for document in documents:
                document.describe(raw)
            if not any("kind" in given for given in overrides.values()):
                guess_from_values(raw)
            records.append(to_record(raw, overrides, zone))
    return records[0] if len(records) == 1 else _merge(records, [path for path, _ in series])


def _from_table(table: Table, date_format: str | None) -> RawSeries:
    with located(table.path):
        try:
            raw = read_series(table, date_format)
        except AmbiguousDatesError:
            if format_of(table) not in DATE_ORDERS:
                raise
            raw = read_series(table, DATE_ORDERS[format_of(table)])
        if date_format and raw.times is None:
            raise InputError('no column of dates is found for date_format. Head that column "time".')
        read_surroundings(table, raw)
    return raw


def _settle_dates(series: _Files, unsettled: dict[int, Table]) -> _Files:
    """Files of a day each cannot tell day from month, but together they can: one order keeps them closer."""
    swapped = [
        (path, _from_table(unsettled[index], "month-first") if index in unsettled else raw)
        for index, (path, raw) in enumerate(series)
    ]
    spreads = [
        np.std([microseconds(raw.times)[0] for _, raw in files if raw.times is not None]) for files in (series, swapped)
    ]
    if spreads[0] == spreads[1]:
        _from_table(next(iter(unsettled.values())), None)
    return series if spreads[0] < spreads[1] else swapped


def _by_exact_name(columns: Overrides, names: list[str], path: PathLike) -> Overrides:
    folded, exact = {name.casefold(): name for name in names}, {}
    for name, given in columns.items():
        if name not in names and name.strip().casefold() not in folded:
            raise InputError(f'{path}: there is no column "{name}". {suggest(name, names)}')
        exact[name if name in names else folded[name.strip().casefold()]] = given
    return exact


def _named_alike(records: list[Record]) -> list[Record]:
    """The records, with each column that a later file heads differently under the name it first had."""
    known: dict[str, Channel] = {}
    alike = []
    for record in records:
        names = {one.name: old.name for one in record.channels if (old := _earlier(one, record, known))}
        if len(set(names.values())) < len(names):
            names = {}
        notes = (f'"{new}" is joined to "{old}" of another file.' for new, old in names.items())
        channels = tuple(known[names[one.name]] if one.name in names else one for one in record.channels)
        known = {one.name: one for one in channels} | known
        data = record.data.rename(columns=names)
        alike.append(replace(record, data=data, channels=channels, warnings=(*record.warnings, *notes)))
    return alike


def _earlier(channel: Channel, record: Record, known: dict[str, Channel]) -> Channel | None:
    """The column of the same name but for case; or, where no heights tell sensors apart, the only one of its kind."""
    if channel.name in known:
        return None
    role = channel.kind, channel.statistic
    before, now = (
        [one for one in channels if (one.kind, one.statistic) == role] for channels in (known.values(), record.channels)
    )
    only = channel.kind != "other" and len(before) == len(now) == 1 and None in (channel.height, before[0].height)
    same = (one for one in before if only or one.name.casefold() == channel.name.casefold())
    return next((one for one in same if one.name not in record.data), None)


def _merge(records: list[Record], paths: Sequence[PathLike]) -> Record:
    """Where files overlap, the first that is named and has a value gives it."""
    for record, path in zip(records, paths, strict=True):
        if record.stamps is None or record.labels is not None:
            cause = "has no dates" if record.stamps is None else "holds several series"
            raise InputError(f"{path}: it {cause}, so it cannot be joined to other files. Give it by itself.")
    records = _named_alike(records)
    zone = next((one.data.index.tz for one in records if one.data.index.tz is not None), None)
    frames = [one.data.tz_convert(zone) if one.data.index.tz else one.data.tz_localize(zone) for one in records]
    # A stamp that one file repeats, as at a clock change, is no overlap, so its repeats are told apart.
    repeat = np.concatenate([frame.groupby(level=0).cumcount() for frame in frames])
    data = pd.concat(frames)
    groups = data.groupby([data.index, repeat])
    merged = groups.first().droplevel(1)
    warnings = list(dict.fromkeys(text for one in records for text in one.warnings))
    if len(merged) < len(data) and (repeated := int((groups.count() > 1).any(axis=1).sum())):
        differing = int((groups.max() > groups.min()).any(axis=1).sum())
        warnings.append(
            f"{repeated:,} time stamps are in more than one file and count once."
            + (f" At {differing:,} the files disagree; the one named first is used." if differing else "")
        )
    channels = {one.name: one for record in reversed(records) for one in record.channels}
    first = records[0]
    return replace(
        first,
        data=merged,
        channels=tuple(channels[name] for name in merged.columns),
        warnings=tuple(warnings),
        stamps=(merged.index[0] + first.shift, merged.index[-1] + first.shift),
    )
