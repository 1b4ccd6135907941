"""The lines of numbers that WAsP's text formats are made of."""

import math
import re

from meltemi.core.errors import InputError
from meltemi.core.files import PathLike
from meltemi.core.formatting import printable
from meltemi.io.numbers import HUGE, parse_number
from meltemi.io.text import read_text

Rows = list[tuple[int, list[float]]]
"""For each line that is not blank, its number in the file and its values."""


def read_rows(path: PathLike) -> tuple[str, Rows]:
    """A file's title line, and the numbers below it."""
    lines = read_text(path).split("\n")
    # The title may itself be blank, or blank lines may have been put above it.
    first = next((index for index, line in enumerate(lines) if line.strip()), 0)
    title = first if numbers_in(lines[first]) is None else 0
    rows = []
    for number, line in enumerate(lines[title + 1 :], title + 2):
        values = numbers_in(line)
        if values is None:
            raise InputError(f'{path}, line {number}: "{line.strip()[:60]}" is not a row of numbers. Correct it.')
        if values:
            rows.append((number, values))
    return lines[title].strip(), rows


def expect(path: PathLike, rows: Rows, index: int, counts: tuple[int, ...], what: str) -> list[float]:
    """A row's values, which must be one of `counts` in number."""
    if index >= len(rows):
        raise InputError(f"{path}: the file ends where it should have {what}. Export it again.")
    number, values = rows[index]
    if len(values) not in counts:
        raise InputError(f"{path}, line {number}: found {len(values)} numbers where it should have {what}. Correct it.")
    return values


def gather(path: PathLike, rows: Rows, index: int, count: int, what: str) -> tuple[list[float], int]:
    """`count` values from as many whole rows as they take, and the index of the next row."""
    values: list[float] = []
    start = index
    while len(values) < count and index < len(rows):
        values += rows[index][1]
        index += 1
    if len(values) != count:
        place = f", line {rows[start][0]}" if start < len(rows) else ""
        raise InputError(f"{path}{place}: found {len(values)} numbers where it should have {what}. Is it cut short?")
    return values, index


def numbers_in(line: str) -> list[float] | None:
    """A line's numbers, split by spaces or semicolons; or by commas, where those cannot be decimal marks."""
    try:
        numbers = [float(cell) for cell in line.split()]
    except ValueError:
        text = line.strip(" \t,;")
        listed = "." in text or ", " in text or not re.search(r"[\s;]", text)
        cells = re.findall(r"[^\s;,]+" if listed else r"[^\s;]+", text)
        parsed = [parse_number(cell.replace(",", ".")) for cell in cells]
        numbers = [math.nan if value is None else value for value in parsed]
    return numbers if sum(map(abs, numbers)) < HUGE else None


def one_line(title: str) -> str:
    """Text fit for a title line."""
    return " ".join(printable(title).split()) or "meltemi"
