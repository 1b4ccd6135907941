"""A wind climate from any file that holds one."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from meltemi.climate.observed import ObservedClimate
from meltemi.climate.wind_climate import WindClimate
from meltemi.core.arrays import require_positive
from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike
from meltemi.io import sector_table
from meltemi.io.archive import read_bytes
from meltemi.io.loggers.raw import Overrides
from meltemi.io.owc import read_owc
from meltemi.io.record import Content, as_paths, read_content, record_of
from meltemi.io.summaries import summary_kind
from meltemi.io.tab import looks_like_tab, read_tab
from meltemi.io.table import Table
from meltemi.io.text import decode
from meltemi.measurements.record import Record
from meltemi.measurements.wind import mast_wind

ReadyClimate = ObservedClimate | WindClimate


def read_climate(
    path: PathLike | Sequence[PathLike],
    *,
    speed: str | None = None,
    direction: str | None = None,
    height: float | None = None,
    sectors: int | None = None,
    date_format: str | None = None,
) -> ReadyClimate:
    """Read a time series, a WAsP .tab or a table of sectors. Only a table of Weibull sectors gives a `WindClimate`.

    A time series is cleaned as a study's mast is by default.

    Parameters
    ----------
    speed, direction : columns of a time series; by default the best at each time are taken.
    height : metres above ground at which the wind was measured, where the file does not say or is wrong.
    sectors : how many a time series is binned into; 12 by default.
    date_format : as for `read_record`.
    """
    source = read_wind_source(path, date_format)
    with located(as_paths(path)[0]):
        if isinstance(source, Record):
            return mast_wind(source, speed, direction, height=height).climate(12 if sectors is None else sectors)
        if speed or direction:
            raise InputError("this is a ready-made climate, with no columns to choose. Leave out speed and direction.")
        return ready_climate(source, height, sectors)


def read_wind_source(
    path: PathLike | Sequence[PathLike],
    date_format: str | None = None,
    time_zone: str | None = None,
    columns: Overrides | None = None,
    near: tuple[float, float] | None = None,
) -> Record | ReadyClimate:
    """What the files of one mast hold, told from their content. The choices are those of `read_record`."""
    paths = as_paths(path)
    first = read_wind_content(paths[0], near)
    if isinstance(first, ReadyClimate):
        if len(paths) > 1:
            raise InputError(f"{paths[0]}: a ready-made climate cannot be joined to other files. Give it by itself.")
        return first
    contents = (read_content(one, near=near) if index else first for index, one in enumerate(paths))
    return record_of(paths, contents, date_format, time_zone, columns)


def read_wind_content(path: PathLike, near: tuple[float, float] | None = None) -> Content | ReadyClimate:
    """A ready-made climate, or else what `read_content` finds."""
    if Path(path).suffix.lower() in (".owc", ".omwc"):
        return read_owc(path)
    data = read_bytes(path)
    head = decode(data[:20_000]).replace("\r\n", "\n").replace("\r", "\n")
    if ".tab" in [suffix.lower() for suffix in Path(path).suffixes] or looks_like_tab(head):
        return read_tab(path)
    content = read_content(path, sector_table.COLUMNS, near, data)
    climate = sector_table.climate_from_table(content) if isinstance(content, Table) else None
    if climate is None and isinstance(content, Table) and summary_kind(path) == "mean speeds":
        raise InputError(
            f"{path}: it lists the mean speeds of places, and is no record of the wind. Give it to `meltemi init`, "
            "which copies them into a study's estimates."
        )
    return content if climate is None else climate


def ready_climate(source: ReadyClimate, height: float | None = None, sectors: int | None = None) -> ReadyClimate:
    """A ready-made climate at the height that the user gives it."""
    if sectors not in (None, source.sectors):
        raise InputError(f"this climate is already binned into {source.sectors} sectors. Leave out sectors.")
    if height is None or height == source.height:
        return source
    require_positive(height=height)
    warnings = source.warnings
    if source.height is not None:
        warnings += (f"The file says the wind was measured at {source.height:g} m; {height:g} m is used instead.",)
    return replace(source, height=height, warnings=warnings)
