"""Finding a table in lines of text: its separator, its header and its last row."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike
from meltemi.core.limits import MAX_COLUMNS, require_within
from meltemi.io.dates import looks_like_date
from meltemi.io.headings import Column, is_unit
from meltemi.io.numbers import DIGITS

_Item = TypeVar("_Item")
_SEPARATORS = ("\t", ";", "|", ",", "،", "，")
_HEADER_SEARCH = 2000
_LONGEST_CELL = 20
_NUMERIC = re.compile(r"""['="]*[+-]?[$€£]?[.,]?\d[\d .,:/'’+TZeE-]*("|%|°| ?[AaPp][Mm])?""")
_SUMMARY = re.compile(r"(grand |sub)?totals?\b|(sum|mean|average|σύνολο|summe|gesamt)\W*$", re.IGNORECASE)
_STATISTIC = re.compile(r"avg|average|mean|smp|std(ev|dev)?|sd|max|min|tot|wvc", re.IGNORECASE)


@dataclass(frozen=True)
class TableLayout:
    """Positions among the lines: of the header, of the first row of data, and of the line after the last."""

    separator: str
    top: int
    first: int
    end: int
    known: int = 0


def sample(items: Sequence[_Item], count: int) -> Sequence[_Item]:
    """About `count` items, evenly spread."""
    return items[:: max(len(items) // count, 1)]


def split_line(line: str, separator: str) -> list[str]:
    """The cells of a line."""
    text = line.strip() if separator == " " else line
    if '"' not in text:
        return text.split(separator) if separator != " " else text.split()
    try:
        return next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [text]


def join_quoted(lines: list[str]) -> list[str]:
    """Bring a quoted cell that runs over several lines onto its first. Blank lines keep the others' numbers."""
    odd = [index for index, line in enumerate(lines) if line.count('"') % 2]
    joined = list(lines)
    while len(odd) > 1:
        start, stop = odd.pop(0), odd[0]
        opens = re.search(r'(^|[\t;|, ])"([^"]|"")*$', lines[start])
        if opens and stop - start <= _LONGEST_CELL and re.match(r'([^"]|"")*"($|[\t;|, ])', lines[stop]):
            joined[start : odd.pop(0) + 1] = [" ".join(lines[start : stop + 1])] + [""] * (stop - start)
    return joined


def find_layout(lines: list[str], expected: Sequence[Column], path: PathLike) -> TableLayout:
    """Where the table is. `expected` columns help to tell the header from other lines of text."""
    separator = find_separator(lines)
    # Fifty rows of numbers on end are the table, so its header is above them.
    stops = range(100, _HEADER_SEARCH, 100)
    solid = (stop for stop in stops if all(is_data(split_line(line, separator)) for line in lines[stop - 50 : stop]))
    split = ((index, split_line(line, separator)) for index, line in enumerate(lines[: next(solid, _HEADER_SEARCH)]))
    head = {index: row for index, row in split if _filled(row)}
    rows, places = list(head.values()), list(head)
    with located(path):
        require_within(max(map(len, rows), default=0), MAX_COLUMNS, "columns", "Export fewer.")
    widths = [_filled(row) for line in sample(lines, 100) if is_data(row := split_line(line, separator))]
    least = max(2, 0.6 * sorted(widths)[len(widths) // 2]) if widths else 2
    data = [is_data(row) for row in rows]
    # Beside a single column, that of the times or row numbers often has no heading.
    wide = [_filled(row) >= least or (len(row) == least == 2 and not row[0].strip()) for row in rows]
    tops = [top for top, row in enumerate(rows) if not data[top] and wide[top] and not is_units(row)]
    candidates = []
    for order, top in enumerate(tops):
        first = next((index for index in range(top + 1, min(top + 6, len(rows))) if data[index]), None)
        if first is None:
            continue
        # What stands between a header and its data can only be units or comments; anything else is a bad row.
        start = next(index for index in range(top + 1, first + 1) if index == first or not _is_aside(rows[index]))
        rival = next((other for other in tops[order + 1 :] if other > first and rows[other] != rows[top]), None)
        length = sum(data[start:rival]) + (len(lines) - places[-1] - 1 if rival is None else 0)
        known = sum(bool(column.matches(rows[top])) for column in expected)
        candidates.append((-known, is_data(rows[top], 1), start != first, -length, places[top], places[start]))
    if not candidates:
        raise InputError(f"{path}: no table is found. It needs a line of column names, and rows of numbers below it.")
    known, *_, top, first = min(candidates)
    return TableLayout(separator, top, first, find_end(lines, separator, top, first), -known)


def find_end(lines: list[str], separator: str, top: int, first: int) -> int:
    """The line after the last row, above any notes, totals or further blocks."""
    model, end = split_line(lines[first], separator), len(lines)
    dated = next((index for index, cell in enumerate(model[:2]) if looks_like_date(cell)), None)
    width = _filled(split_line(lines[top], separator))
    for index in range(first + 1, min(end, _HEADER_SEARCH) if dated is None else 0):
        # Another table, set off by a blank line and headed differently.
        row = split_line(lines[index], separator)
        set_off = not _filled(split_line(lines[index - 1], separator))
        if set_off and _filled(row) not in (0, 1, width) and not is_data(row, 1):
            end = index
            break
    while end > first + 1:
        row = split_line(lines[end - 1], separator)
        timed = dated is None or (len(row) > dated and bool(re.match(r"\W*\d|\w{3,9} \d", row[dated])))
        if timed and is_data(row, 1 if dated is None else 2) and not _is_note(row, model):
            break
        end -= 1
    return end


def find_separator(lines: list[str]) -> str:
    """The first of the separators that most lines of numbers have."""
    if stated := re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" ")):
        return stated[1]
    numbered = [line for line in (*lines[:20], *sample(lines, 300)) if re.search(r"\d", line)]
    dated = [line for line in numbered if looks_like_date(re.split(r"[\t;|,]", line)[0].strip('"'))]
    # Rows of data are the lines that start with a date, or else the ones that hold more digits than letters.
    dense = [line for line in numbered if len(re.findall(r"\d", line)) > len(re.findall(r"[^\W\d]", line))]
    chosen = dated if len(dated) > 1 else dense if 2 * len(dense) >= len(numbered) else numbered
    bare = [re.sub(r'"[^"]*"', "0", line) for line in chosen]
    for separator in _SEPARATORS:
        counts = Counter(line.count(separator) for line in bare)
        if len(bare) - counts[0] > 0.5 * len(bare) or (len(bare) == 2 and not counts[0]):
            # Commas between digits are decimal marks if the header is split by spaces.
            spaced = not any(separator in line for line in lines[:_HEADER_SEARCH] if not re.search(r"\d,\d", line))
            return " " if separator == "," and spaced and all(" " in line.strip() for line in bare) else separator
    # A table of a row or two may be outnumbered by its titles.
    return next((one for one in _SEPARATORS[:3] if any(re.search(rf"\d[{one}] *-?\d", line) for line in bare)), " ")


def is_data(row: list[str], numbers: int = 2) -> bool:
    """Whether a row has that many numbers or dates, or starts with a date and time."""
    for cell in row:
        text = (cell if cell.isascii() else cell.translate(DIGITS)).strip()
        numbers -= bool(_NUMERIC.fullmatch(text)) or (len(text) > 6 and looks_like_date(text))
        if not numbers:
            return True
    return len(row) > 1 and ":" in row[0] and looks_like_date(row[0])


def is_units(row: list[str]) -> bool:
    """Whether a row gives the columns' units."""
    cells = [cell.strip() for cell in row if cell.strip()]
    # Single letters head columns too, as f, c and k do in a table of Weibull sectors.
    known = sum(is_unit(cell) and cell.lower() not in "cfkvw" for cell in cells)
    return not is_data(row, 1) and known >= max(1, len(cells) / 2)


def is_statistics(row: list[str]) -> bool:
    """Whether a row says how each column was averaged, as a logger's does."""
    cells = [cell.strip() for cell in row if cell.strip()]
    return len(cells) > 1 and all(_STATISTIC.fullmatch(cell) for cell in cells)


def _is_aside(row: list[str]) -> bool:
    ruled = not "".join(row).strip(" -=_:+")
    return ruled or row[0].startswith("#") or is_units(row) or is_statistics(row)


def _filled(row: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _is_note(row: list[str], model: list[str]) -> bool:
    """Whether a row at the foot is a total, or a remark such as ``Exported, 2024-01-01``."""
    label = row[0].strip()
    remark = is_data(model[:1], 1) or (_filled(row) <= 2 and _filled(model) > 3)
    return bool(_SUMMARY.match(label)) or (remark and not label[:1].isdigit() and bool(label) and not is_data(row))
