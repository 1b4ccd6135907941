"""Tables and JSON out."""

import json
import math
import re
from typing import Any

import numpy as np
import pandas as pd

from meltemi.core.files import PathLike, write_text
from meltemi.core.formatting import printable

# Where the list separator is a semicolon, a spreadsheet starts a cell after each.
_CELL_START, _FORMULA = r"(^|;)", r"(?=[\s\"]*[=+\-@])"


def write_csv(path: PathLike, frame: pd.DataFrame) -> None:
    """Write a table that spreadsheets open safely: UTF-8 with its mark, and an apostrophe before a formula."""

    def as_text(cell: object) -> object:
        return re.sub(_CELL_START + _FORMULA, r"\1'", printable(cell)) if isinstance(cell, str) else cell

    safe = frame.map(as_text).rename(columns=as_text)
    write_text(path, safe.to_csv(index=False, float_format="%.10g", lineterminator="\n"), "utf-8-sig")


def unguarded(cell: str) -> str:
    """A cell's text without the apostrophes that `write_csv` adds."""
    return re.sub(f"{_CELL_START}'{_FORMULA}", r"\1", cell)


def plain(value: Any) -> Any:
    """`value` in the types that JSON has. A table becomes a list of rows, and NaN becomes null."""
    if isinstance(value, pd.DataFrame):
        return plain(value.to_dict("records"))
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def to_json(value: Any) -> str:
    """Strict JSON in ASCII, which any console and parser takes."""
    return json.dumps(plain(value), indent=2, allow_nan=False) + "\n"
