"""Tables as reports print them, with a row for each mast's mean speed or for each turbine's key speeds."""

from typing import Any

import numpy as np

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
_OF_A_LAYOUT = {"turbine", "wtg", "hub", "gwh", "mwh", "aep", "date", "time", "timestamp"}

_MODEL = Column(("turbine", "model", "name", "type"))
_RATED = Column(("rated power", "rated", "nominal power", "power"), POWER_TO_W, POWER_TO_W["kW"])
_DIAMETER = Column(("rotor diameter", "diameter"), LENGTH_TO_M)
_HUB = Column(("hub height",), LENGTH_TO_M)
_CUT_IN = Column(("cut in", "cut in speed", "cut in wind speed"), SPEED_TO_MS)
_RATED_SPEED = Column(("rated speed", "rated wind speed", "nominal wind speed"), SPEED_TO_MS)
_CUT_OUT = Column(("cut out", "cut out speed", "cut out wind speed"), SPEED_TO_MS)

COLUMNS = (_MEAN, _HEIGHT, _MAST, X, Y, LONGITUDE, LATITUDE, _RATED, _DIAMETER, _CUT_IN, _RATED_SPEED)


def holds_mean_speeds(table: Table) -> bool:
    """Whether the rows are places with a mean speed each, and are not a farm's turbines or a time series."""
    said = {word for heading in table.headings for word in words(heading)}
    placed = _has(table, LONGITUDE, LATITUDE) or _has(table, X, Y)
    return placed and _has(table, _MEAN) and not said & _OF_A_LAYOUT


def holds_key_speeds(table: Table) -> bool:
    """Whether the rows are turbines, each with its size and the speeds that outline its power curve."""
    return _has(table, _RATED, _DIAMETER, _CUT_IN, _RATED_SPEED)


def read_mean_speeds(path: PathLike) -> list[dict[str, Any]]:
    """A row for each place, under the keys of a study's estimate. What the table lacks is left out."""
    table = read_table(path, COLUMNS)
    place = {"lon": LONGITUDE, "lat": LATITUDE} if _has(table, LONGITUDE, LATITUDE) else {"x": X, "y": Y}
    return _rows(table, _MAST, place | {"mean_speed_ms": _MEAN}, {"height_m": _HEIGHT, "weibull_k": _SHAPE})


def read_key_speeds(path: PathLike) -> list[dict[str, Any]]:
    """A row for each turbine, under the keys of a study's farm and its key speeds."""
    needed = {"rated_power_kw": _RATED, "cut_in_ms": _CUT_IN, "rated_speed_ms": _RATED_SPEED, "diameter_m": _DIAMETER}
    rows = _rows(read_table(path, COLUMNS), _MODEL, needed, {"cut_out_ms": _CUT_OUT, "hub_height_m": _HUB})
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
