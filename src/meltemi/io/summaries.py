"""Tables as reports print them, with a row for each mast's mean speed or for each turbine's key speeds."""

from pathlib import Path
from typing import Any, Literal

import numpy as np

from meltemi.core.errors import InputError
from meltemi.core.files import PathLike
from meltemi.core.units import LENGTH_TO_M, POWER_TO_W, SPEED_TO_MS
from meltemi.io.coordinates import LATITUDE, LONGITUDE, X, Y
from meltemi.io.headings import Column, words
from meltemi.io.table import Table, read_table

_MEAN = Column(
    ("mean speed", "mean wind speed", "average speed", "average wind speed", "annual mean speed", "u mean", "mean"),
    SPEED_TO_MS,
)
_HEIGHT = Column(("height", "height agl", "measurement height", "anemometer height"), LENGTH_TO_M)
_SHAPE = Column(("weibull k", "k"))
_MAST = Column(("mast", "station", "name", "site", "id"))
# A farm's layout, a time series and a table of sectors may hold places and mean speeds too.
_OF_OTHER_TABLES = {"turbine", "wtg", "hub", "gwh", "mwh", "aep", "date", "time", "timestamp", "month", "sector"}

_MODEL = Column(("turbine", "model", "name", "type"))
_RATED = Column(("rated power", "rated", "nominal power", "power"), POWER_TO_W, POWER_TO_W["kW"])
_DIAMETER = Column(("rotor diameter", "diameter"), LENGTH_TO_M)
_HUB = Column(("hub height",), LENGTH_TO_M)
_CUT_IN = Column(("cut in", "cut in speed", "cut in wind speed"), SPEED_TO_MS)
_RATED_SPEED = Column(("rated speed", "rated wind speed", "nominal wind speed"), SPEED_TO_MS)
_CUT_OUT = Column(("cut out", "cut out speed", "cut out wind speed"), SPEED_TO_MS)

_TABLES, _MOST_BYTES = (".csv", ".txt", ".tsv", ".xlsx", ".xls", ".ods"), 200_000
_COLUMNS = (_MEAN, _HEIGHT, _MAST, X, Y, LONGITUDE, LATITUDE, _RATED, _DIAMETER, _CUT_IN, _RATED_SPEED)


def summary_kind(path: PathLike) -> Literal["mean speeds", "key speeds"] | None:
    """What a file lists: places with a mean speed each, or turbines with their key speeds. None for any other file."""
    file = Path(path)
    if file.suffix.casefold() not in _TABLES or not file.is_file() or file.stat().st_size > _MOST_BYTES:
        return None
    try:
        table = read_table(path, _COLUMNS)
    except InputError:
        return None
    if _has(table, _RATED, _DIAMETER, _CUT_IN, _RATED_SPEED):
        return "key speeds"
    said = {word for heading in table.headings for word in words(heading)}
    placed = _has(table, LONGITUDE, LATITUDE) or _has(table, X, Y)
    return "mean speeds" if placed and _has(table, _MEAN) and not said & _OF_OTHER_TABLES else None


def read_mean_speeds(path: PathLike) -> list[dict[str, Any]]:
    """A row for each place, under the keys of a study's estimate. What the table lacks is left out."""
    table = read_table(path, _COLUMNS)
    place = {"lon": LONGITUDE, "lat": LATITUDE} if _has(table, LONGITUDE, LATITUDE) else {"x": X, "y": Y}
    return _rows(table, _MAST, place | {"mean_speed_ms": _MEAN}, {"height_m": _HEIGHT, "weibull_k": _SHAPE})


def read_key_speeds(path: PathLike) -> list[dict[str, Any]]:
    """A row for each turbine, under the keys of a study's farm and its key speeds."""
    needed = {"rated_power_kw": _RATED, "cut_in_ms": _CUT_IN, "rated_speed_ms": _RATED_SPEED, "diameter_m": _DIAMETER}
    rows = _rows(read_table(path, _COLUMNS), _MODEL, needed, {"cut_out_ms": _CUT_OUT, "hub_height_m": _HUB})
    return [row | {"rated_power_kw": row["rated_power_kw"] / POWER_TO_W["kW"]} for row in rows]


def _has(table: Table, *columns: Column) -> bool:
    return all(column.matches(table.headings) for column in columns)


def _rows(table: Table, name: Column, needed: dict[str, Column], optional: dict[str, Column]) -> list[dict[str, Any]]:
    numbers = {key: table.quantity(column) for key, column in needed.items()}
    numbers |= {key: table.quantity(column, gaps=True) for key, column in optional.items() if _has(table, column)}
    names = [""] * len(table.rows) if (index := table.find(name)) is None else table.text(index)
    return [
        ({"name": text} if text else {})
        | {key: float(f"{values[row]:.10g}") for key, values in numbers.items() if not np.isnan(values[row])}
        for row, text in enumerate(names)
    ]
