"""Features in a table: points in columns of coordinates, or any shape in well-known text."""

import csv
import io
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from meltemi.core.arrays import FloatArray
from meltemi.core.errors import InputError
from meltemi.core.files import PathLike
from meltemi.core.units import LENGTH_TO_M
from meltemi.io.coordinates import LATITUDE, LONGITUDE, X, Y
from meltemi.io.headings import Column, words
from meltemi.io.table import Table, read_table
from meltemi.io.text import read_text
from meltemi.terrain.crs import WGS84, parse_crs, transform
from meltemi.terrain.geometry import Geometries

# Metres. More than rounding can part two statements of one place, and less than a change of datum does.
_SAME_PLACE = 15.0
_WKT = (
    r"(?i)(?:SRID=\d+;)?(?:GEOMETRYCOLLECTION\s*Z?M?\s*\(\s*)?(?:MULTI)?(?:POINT|LINESTRING|POLYGON)\s*Z?M?\s*"
    r"\([\s(]*[-+\d.e]+\s+[-+\d.]"
)

_Read = tuple[Geometries, pd.DataFrame, str | None, list[str]]


def read_shape_table(path: PathLike, crs: str | None) -> _Read:
    """The geometries, every column as an attribute, the coordinate system if the table shows it, and warnings."""
    text = read_text(path)
    if first := re.search(_WKT, text[:100_000]):
        return _read_wkt(text, first.start())
    table = read_table(path, (X, Y, LONGITUDE, LATITUDE))
    x, y, own = _places(table, crs)
    columns: dict[str, NDArray[Any] | list[str]] = {}
    for index, heading in enumerate(table.headings):
        try:
            numbers, bad = table.numbers(index)
            columns[heading] = table.text(index) if bad.any() else numbers
        except InputError:
            columns[heading] = table.text(index)
    # The reader of tables takes last rows that hold no number for notes, but here they may be places.
    unplaced = [line for line in table.below if words(line) and line.count(table.separator) == len(table.names) - 1]
    notes = [f'the last rows, from "{line[:40]}" on, have no coordinates and are left out.' for line in unplaced[:1]]
    return shapely.points(x, y), pd.DataFrame(columns), own, notes


def _places(table: Table, crs: str | None) -> tuple[FloatArray, FloatArray, str | None]:
    """Columns that show their system come before a bare x and y, unless the user has said what those are in."""
    zoned, has_degrees = _zoned(table), table.find(LONGITUDE) is not None
    if has_degrees and crs is not None and parse_crs(crs).is_geographic:
        return table.quantity(LONGITUDE), table.quantity(LATITUDE), None
    if table.find(X) is not None and (crs is not None or not (zoned or has_degrees)):
        return table.quantity(X), table.quantity(Y), None
    if zoned and (crs is not None or not has_degrees):
        return zoned
    if not has_degrees:
        raise InputError(
            f"there are no coordinates among {', '.join(table.headings)}. Name the columns lon and lat, or x and y."
        )
    degrees = table.quantity(LONGITUDE), table.quantity(LATITUDE)
    if zoned and np.hypot(*np.subtract(transform(*degrees, WGS84, zoned[2]), zoned[:2])).max() < _SAME_PLACE:
        return zoned
    return *degrees, WGS84


def _zoned(table: Table) -> tuple[FloatArray, FloatArray, str] | None:
    """Coordinates from headings that name their UTM zone, such as ``x_utm35n_m``."""
    for heading in table.headings:
        if match := re.fullmatch(r"(?:x|easting)utm(0?[1-9]|[1-5]\d|60)([ns])m?", "".join(words(heading))):
            zone = f"utm {match[1]} {match[2]}"
            east, north = (Column(tuple(f"{name} {zone}" for name in axis.names), LENGTH_TO_M) for axis in (X, Y))
            if table.find(east) is not None and table.find(north) is not None:
                code = (32600 if match[2] == "n" else 32700) + int(match[1])
                return table.quantity(east), table.quantity(north), f"EPSG:{code}"
    return None


def _read_wkt(text: str, first: int) -> _Read:
    """`first` is where the first geometry starts in the text."""
    lines = text[:first].split("\n")[:-1]
    named = [index for index, line in enumerate(lines) if _names_geometry(line)]
    top = named[-1] if named else max((index for index, line in enumerate(lines) if words(line)), default=None)
    if top is None:
        raise InputError('its geometries have no header. Add a first line that calls their column "WKT".')
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)
            table = pd.read_csv(
                io.StringIO(text.split("\n", top)[-1]), sep=max("\t,;|", key=lines[top].count), dtype=str,
                index_col=False, keep_default_na=False, skipinitialspace=True,
            ).fillna("")  # fmt: skip
    except (pd.errors.ParserError, pd.errors.ParserWarning, csv.Error) as error:
        cause = "a row has more values than the header" if isinstance(error, Warning) else str(error).strip()
        raise InputError(f"it cannot be read ({cause}). Put each geometry in quotation marks.") from error
    table = table[(table != "").any(axis=1)].reset_index(drop=True)
    columns = [name for name in table if table[name].str.strip().str.match(_WKT).any()]
    columns = [name for name in columns if _names_geometry(name)] or columns
    if len(columns) != 1:
        raise InputError('its geometries must fill one column. Call that one "WKT" in the header.')
    found = table.pop(columns[0]).str.strip().str.extract(r"(?is)^(?:SRID=(\d+);)?(.*)")
    codes = found[0].dropna().unique()
    if len(codes) > 1:
        raise InputError(f"it mixes the coordinate systems {' and '.join(codes[:2])}. Export it in one.")
    own = f"EPSG:{codes[0]}" if len(codes) and codes[0].strip("0") else None
    with np.errstate(over="ignore", invalid="ignore"):  # `read_vector` refuses coordinates that are not finite
        return shapely.from_wkt(found[1].to_numpy(object), on_invalid="fix"), table, own, []


def _names_geometry(heading: str) -> bool:
    return bool(re.search(r"(?i)(?<![a-z])(wkt|geom|geometry)(?![a-z])", heading))
