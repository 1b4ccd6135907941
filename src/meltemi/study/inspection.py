"""What files hold, as it is read and before any quality control."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike
from meltemi.core.sectors import mean_angle
from meltemi.core.units import ZERO_CELSIUS
from meltemi.io.climate import ReadyClimate, read_wind_content
from meltemi.io.flags import is_flag_table, read_flags
from meltemi.io.loggers.raw import Overrides, in_file_unit
from meltemi.io.loggers.task43 import Metadata
from meltemi.io.record import record_of
from meltemi.io.table import Table
from meltemi.measurements.channel import SI_UNITS, Channel
from meltemi.measurements.record import Record

_NO_SERIES: dict[str, Any] = {"records": 0, "start": None, "end": None, "channels": [], "warnings": []}


def inspect_files(
    paths: Sequence[PathLike],
    date_format: str | None = None,
    time_zone: str | None = None,
    columns: Overrides | None = None,
    select: str | None = None,
    near: tuple[float, float] | None = None,
) -> dict[str, Any]:
    """Describe the files of one mast together, or one file of another kind. The choices are `read_record`'s."""
    contents = [read_wind_content(path, near) for path in paths]
    first, series = contents[0], [one for one in contents if not isinstance(one, ReadyClimate)]
    flags = isinstance(first, Table) and is_flag_table(first)
    if len(paths) == 1 and (flags or isinstance(first, Metadata | ReadyClimate)):
        if time_zone or columns or select or near or (date_format and not flags):
            raise InputError(f"{paths[0]}: this is not a time series, so it takes no options. Leave them out.")
        if isinstance(first, Metadata):
            points = [_channel(one) | {"valid": 0, "mean": None} for one in first.points]
            return _NO_SERIES | first.facts | {"channels": points, "warnings": first.warnings}
        if isinstance(first, ReadyClimate):
            facts = {"height_m": first.height, "sectors": first.sectors, "mean_speed_ms": float(first.mean_speed)}
            return _NO_SERIES | {"format": "wind climate", **facts, "warnings": first.warnings}
        return _NO_SERIES | {"format": "flagged periods", "periods": len(read_flags(paths[0], date_format))}
    if len(series) < len(contents):
        raise InputError("a ready-made climate cannot be joined to other files. Inspect it by itself.")
    record = record_of(paths, series, date_format, time_zone, columns)
    with located(paths[0]):
        if near and record.format != "NetCDF":
            raise InputError("this is not a NetCDF grid, so a position chooses nothing. Leave it out.")
        return _describe(record.select(select) if select else record)


def record_figures(record: Record) -> dict[str, Any]:
    """A record's format, size and period."""
    start, end = (stamp.isoformat() for stamp in record.stamps) if record.stamps else (None, None)
    return {
        "format": record.format,
        "records": len(record.data),
        "start": start,
        "end": end,
        "step_s": record.step and record.step.total_seconds(),
    }


def _describe(record: Record) -> dict[str, Any]:
    names = [] if record.labels is None else list(record.labels.categories)
    return {
        **record_figures(record),
        "stamp_shift_s": record.shift.total_seconds(),
        "latitude_deg": record.latitude,
        "longitude_deg": record.longitude,
        "elevation_m": record.elevation,
        "channels": _channels(record),
        "series": [
            {"name": name, "records": len(part.data), "channels": _channels(part)}
            for name, part in zip(names, map(record.select, names), strict=True)
        ],
        "warnings": record.warnings,
    }


def _channel(channel: Channel) -> dict[str, Any]:
    return {
        "name": channel.name,
        "kind": channel.kind,
        "statistic": channel.statistic,
        "height_m": channel.height,
        "boom_deg": channel.boom,
        "unit": "C" if channel.kind == "temperature" else SI_UNITS.get(channel.kind, channel.unit),
        "file_unit": channel.unit,
    }


def _channels(record: Record) -> list[dict[str, Any]]:
    rows = []
    for channel in record.channels:
        values = record.values(channel)
        values = values[~np.isnan(values)]
        mean = float(values.mean()) if values.size else np.nan
        if values.size and channel.kind == "direction" and channel.statistic != "std":
            mean = round(mean_angle(values), 9) % 360
        zero = ZERO_CELSIUS if channel.kind == "temperature" and channel.statistic != "std" else 0.0
        figures = {"valid": values.size, "mean": mean - zero, "file_mean": in_file_unit(channel, mean)}
        rows.append(_channel(channel) | figures)
    return rows
