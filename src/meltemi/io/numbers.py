"""Numbers as people write them: either decimal mark, grouped thousands, other digits, missing-value words."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from meltemi.core.arrays import BoolArray, FloatArray, floats

DIGITS = str.maketrans(
    "۰۱۲۳۴۵۶۷۸۹٠١٢٣٤٥٦٧٨٩０１２３４５６７８９٫．－−–\u00a0\u202f\u2009", "0123456789" * 3 + "..---   ", "٬\u200e\u200f"
)
"""A table for `str.translate` to plain digits, signs and spaces."""

HUGE = 1e40
"""No quantity is this large, and arithmetic on a larger number overflows. In a table it marks a missing value."""

_MISSING = re.compile(r"|-+|\?|\.|—|#?n/?a|n\.a\.|nan|null|none|nil|missing|[+-]?inf|#[\w/]+[!?]", re.IGNORECASE)
_GROUPING = re.compile(r"(?<=\d)[ '’_](?=\d{3}(?!\d))")


def _shows(decimal: str, group: str) -> re.Pattern[str]:
    """Numbers that can only be read with `decimal` as their decimal mark."""
    d, g = re.escape(decimal), re.escape(group)
    forms = rf"\d*{d}(\d{{1,2}}|\d{{4,}})", rf"(0?|\d{{4,}}){d}\d+", rf"\d+{d}\d+[eE][+-]?\d+"
    grouped = rf"\d{{1,3}}({g}\d{{3}})+{d}\d+", rf"\d{{1,3}}({g}\d{{3}}){{2,}}"
    return re.compile(rf"[+-]?({'|'.join(forms + grouped)})")


_SHOWS = {".": _shows(".", ","), ",": _shows(",", ".")}


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that most of the telling cells show. None if all could be read both ways, as 1,234 can."""
    plain = [_plain(cell) for cell in set(cells)]
    votes = {mark: sum(bool(pattern.fullmatch(cell)) for cell in plain) for mark, pattern in _SHOWS.items()}
    return max(votes, key=lambda mark: votes[mark]) if any(votes.values()) else None


def parse_number(cell: str, mark: str = ".") -> float | None:
    """The number in a cell: NaN if it is marked as missing, None if it is something else."""
    text = _plain(cell)
    if _MISSING.fullmatch(text):
        return np.nan
    if negative := re.fullmatch(r"\(([\d.,]+)\)|([\d.,]+)-", text):
        text = f"-{negative[1] or negative[2]}"
    group = "," if mark == "." else "."
    if group in text:
        if not re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}([{group}]\d{{3}})+([{mark}]\d*)?", text):
            return None
        text = text.replace(group, "")
    try:
        value = float(text.replace(mark, "."))
    except ValueError:
        return None
    return value if abs(value) < HUGE else np.nan if np.isfinite(value) else None


def parse_numbers(cells: np.typing.NDArray[np.object_], mark: str) -> tuple[FloatArray, BoolArray]:
    """The numbers in a column, and which cells are neither a number nor marked as missing."""
    codes, distinct = pd.factorize(cells)
    plain = distinct if mark == "." else ["" if "." in cell else cell.replace(",", ".") for cell in distinct]
    values = floats(pd.to_numeric(np.asarray(plain, dtype=object), errors="coerce")).copy()
    bad = np.zeros(distinct.size, dtype=bool)
    for index in np.flatnonzero(~(np.abs(values) < HUGE)):
        number = parse_number(distinct[index], mark)
        values[index], bad[index] = (np.nan, True) if number is None else (number, False)
    return values[codes], bad[codes]


def _plain(cell: str) -> str:
    text = cell.translate(DIGITS).strip().removeprefix("'").removesuffix("%").removesuffix("°").strip()
    return _GROUPING.sub("", text.removeprefix('="').removesuffix('"'))
