"""The one reader of tables, from delimited text or a workbook."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from meltemi.core.arrays import BoolArray, FloatArray, IntArray, floats
from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike
from meltemi.core.limits import MAX_COLUMNS, MAX_HEADING, MAX_VALUES, require_within
from meltemi.io.archive import read_bytes
from meltemi.io.headings import Column, split_unit
from meltemi.io.numbers import HUGE, decimal_mark, parse_numbers
from meltemi.io.table_layout import (
    TableLayout,
    find_layout,
    is_data,
    is_statistics,
    is_units,
    join_quoted,
    sample,
    split_line,
)
from meltemi.io.text import sheets_of

_LONG = 500
"""Rows from which numbers are parsed by pandas, and cell by cell only where that fails."""

_BLANKS = ["", "NaN", "NAN", "nan", "NA", "N/A", "#N/A", "null", "NULL", "-", "--", "---"]


@dataclass(frozen=True, eq=False)
class Table:
    """The rows of a table as text.

    Attributes
    ----------
    names, units, statistics : each column's cell in the header, and in the rows of units and statistics below it.
    lines : the file's line number for each row.
    above, below : the lines before the header and after the last row.
    """

    path: PathLike
    names: list[str]
    units: list[str]
    statistics: list[str]
    rows: list[str]
    lines: IntArray
    separator: str
    above: list[str]
    below: list[str]

    @cached_property
    def headings(self) -> list[str]:
        """The columns' names, with any unit from the row below."""
        pairs = zip(self.names, self.units, strict=True)
        return [f"{name} [{unit}]" if unit and split_unit(name)[1] is None else name for name, unit in pairs]

    @cached_property
    def cells(self) -> NDArray[np.object_]:
        """Every cell as text. This is slow for a long table, where `numbers` and `text` are not."""
        return self._split(range(len(self.rows)))

    @cached_property
    def some_cells(self) -> NDArray[np.object_]:
        """The cells of rows spread over the table, from the first on."""
        return self._split(sample(range(len(self.rows)), 100))

    def find(self, column: Column) -> int | None:
        """The position of a column, or None if the table lacks it."""
        found = column.matches(self.headings)
        if any(self.text(other) != self.text(found[0]) for other in found[1:]):
            listed = " and ".join(f'"{self.headings[index]}"' for index in found)
            raise InputError(f"{self.path}: the columns {listed} both give {column.names[0]}. Remove or rename one.")
        return found[0] if found else None

    def require(self, column: Column) -> int:
        """The position of a column that must be there."""
        index = self.find(column)
        if index is None:
            raise InputError(
                f'{self.path}: there is no column "{column.names[0]}" among {", ".join(self.headings)}. '
                f"Name one so in the header (or {', '.join(column.names[1:4])})."
            )
        return index

    def quantity(self, column: Column, *, gaps: bool = False) -> FloatArray:
        """A column in SI. Every row must have a number, unless `gaps` allows NaN for missing ones."""
        index = self.require(column)
        unit = split_unit(self.headings[index])[1]
        if unit not in (None, "-", *column.units):
            allowed = ", ".join(column.units) or "no unit"
            raise InputError(f'{self.path}: "{self.headings[index]}" cannot be in {unit}. Give it in: {allowed}.')
        values, bad = self.numbers(index)
        wrong = bad if gaps else np.isnan(values)
        if wrong.any():
            row = int(np.argmax(wrong))
            cause = f'"{self.text(index)[row]}" is not a number' if bad[row] else "a value is missing"
            raise self.error(row, f'{cause} in column "{self.headings[index]}". Correct it, or remove the line.')
        return values * column.units.get(unit or "", column.default_factor)

    def numbers(self, index: int) -> tuple[FloatArray, BoolArray]:
        """A column's numbers, and which of its cells are neither a number nor marked as missing."""
        if self._parsed is not None and self._parsed[index].dtype.kind in "if":
            values = floats(self._parsed[index])
            return np.where(np.abs(values) < HUGE, values, np.nan), np.zeros(values.size, dtype=bool)
        cells = np.array(self.text(index), dtype=object)
        mark = decimal_mark(cells[:: max(cells.size // 300, 1)]) or self._decimal_mark
        for row, cell in enumerate(cells if mark is None else ()):
            if re.fullmatch(r"[+-]?\d{1,3},\d{3}", cell):
                raise self.error(
                    row, f'the comma in "{cell}" could mark decimals or thousands. Save without thousands marks.'
                )
        return parse_numbers(cells, mark or ".")

    def text(self, index: int) -> list[str]:
        """A column as text, without the spaces round it. In a long table, words for "missing" become empty."""
        if self._parsed is None:
            return [cell.strip() for cell in self.cells[:, index]]
        column = self._parsed[index]
        if column.dtype.kind in "if" or pd.api.types.infer_dtype(column) != "string":
            column = self._read(usecols=[index], dtype=object)[index]
        return list(map(str.strip, column.to_numpy(dtype=object, na_value="")))

    def error(self, row: int, message: str) -> InputError:
        """An error that names the file and the line of a row."""
        return InputError(f"{self.path}, line {self.lines[row]}: {message}")

    @cached_property
    def _decimal_mark(self) -> str | None:
        return decimal_mark(np.ravel(self.some_cells[:: max(self.some_cells.size // 1000, 1)]))

    @cached_property
    def _parsed(self) -> pd.DataFrame | None:
        if len(self.rows) < _LONG or not self.separator.isascii():
            return None
        try:
            frame = self._read(decimal="," if self._decimal_mark == "," and self.separator != "," else ".")
        except ValueError:
            return None
        # Values beyond the last heading, or a quotation mark left open, need the slow reading to say where.
        whole = len(frame) == len(self.rows) and frame.iloc[:, len(self.names) :].isna().all(axis=None)
        return frame if whole and frame.shape[1] >= len(self.names) else None

    def _read(self, **options: object) -> pd.DataFrame:
        # A first line of empty cells sets the width, which a short first row would otherwise do.
        width = max(len(self.names), len(split_line(self.rows[0], self.separator)))
        text = "\n".join([self.separator.join(['""'] * width), *self.rows])
        frame = pd.read_csv(
            io.BytesIO(text.encode(errors="replace")),
            sep=r"\s+" if self.separator == " " else self.separator,
            header=0,
            names=range(width),
            skipinitialspace=True,
            keep_default_na=False,
            na_values=_BLANKS,
            low_memory=False,
            **options,
        )
        return frame if isinstance(frame.index, pd.RangeIndex) else frame.iloc[:0]

    def _split(self, rows: Sequence[int]) -> NDArray[np.object_]:
        width, cells = len(self.names), []
        for row in rows:
            split = split_line(self.rows[row], self.separator)
            if any(cell.strip() for cell in split[width:]):
                raise self.error(
                    row,
                    f"{len(split)} values stand under {width} headings. "
                    "Quote values that hold the separator, or add the missing heading.",
                )
            cells.append(split[:width] + [""] * (width - len(split)))
        return np.array(cells, dtype=object).reshape(len(cells), width)


def read_table(path: PathLike, expected: Sequence[Column] = ()) -> Table:
    """Read a table from delimited text or a workbook, past any titles above it and any notes and totals below.

    `expected` columns help to tell the header from other lines of text, and the sheet from other sheets.
    """
    return table_in(sheets_of(read_bytes(path), path), path, expected)


def table_in(sheets: list[str], path: PathLike, expected: Sequence[Column] = ()) -> Table:
    """The table of the first sheet that has the most `expected` columns; if none has two, of the longest."""
    found, errors = [], []
    for text in sheets:
        lines = join_quoted(text.split("\n")) if '"' in text else text.split("\n")
        try:
            found.append((lines, find_layout(lines, expected, path)))
        except InputError as error:
            errors.append(error)
    if not found:
        raise errors[0]
    lines, layout = max(found, key=lambda one: (one[1].known, 0) if one[1].known > 1 else (0, len(one[0])))
    return table_at(lines, layout, path)


def table_at(lines: list[str], layout: TableLayout, path: PathLike) -> Table:
    """The table that lies at known lines."""
    separator, header = layout.separator, lines[layout.top]
    names = [cell.strip() for cell in split_line(header.lstrip("# ") if separator == " " else header, separator)]
    names[0] = names[0].lstrip("#").strip()
    asides = [split_line(line, separator) for line in lines[layout.top + 1 : layout.first]]
    statistics = next(filter(is_statistics, asides), [])
    units = next(filter(is_units, asides), [])
    blank, repeats = f' \t"\u00a0{separator}', {*lines[layout.top : layout.first], "\ufeff" + header}
    kept = [
        index
        for index, line in enumerate(lines[layout.first : layout.end], layout.first)
        if "0" <= line[:1] <= "9"
        or (line.lstrip(blank) and line not in repeats and (line[0] != "#" or is_data(split_line(line, separator))))
    ]
    if not kept:
        raise InputError(f"{path}: the table has no rows. Export it again.")
    rows = [lines[index] for index in kept]
    width = max(len(names), len(split_line(rows[0], separator)))
    with located(path):
        require_within(width, MAX_COLUMNS, "columns", "Export fewer.")
        require_within(max(map(len, names)), MAX_HEADING, "letters in a heading", "Check the separator and quotes.")
        require_within(width * len(rows), MAX_VALUES, "cells, empty ones included,", "Split the file.")
    # Between spaces, a date and its time of day stand under one heading.
    if separator == " " and len(split_line(rows[0], " ")) > len(names) and re.match(r"\s*\S+ +\d\d?:\d\d", rows[0]):
        rows = [re.sub(r"^\s*(\S+) +(\S+)", r'"\1 \2"', row) for row in rows]

    def padded(cells: list[str]) -> list[str]:
        return [cell.strip(" ()[]") for cell in (cells + [""] * len(names))[: len(names)]]

    numbers = np.array(kept, dtype=np.intp) + 1
    above, below = lines[: layout.top], lines[layout.end :]
    return Table(path, names, padded(units), padded(statistics), rows, numbers, separator, above, below)
