"""Values as text for people."""

import math
import re
from typing import Any

# Line breaks, a terminal's control codes, what XML cannot hold, and the marks that turn the text after them round.
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    r"""Text on one line, with a space for each character that is an instruction and not a letter.

    Examples
    --------
    >>> printable("two\nlines")
    'two lines'
    """
    return _CONTROLS.sub(" ", text)


def counted(count: int, noun: str) -> str:
    """A number with its noun, whose plural must end in an added s.

    Examples
    --------
    >>> counted(1, "site"), counted(1200, "site")
    ('1 site', '1,200 sites')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def format_cell(value: Any, form: str = "") -> str:
    """A value in a `format` form, or a dash where there is none.

    Examples
    --------
    >>> format_cell(0.0512, ".1%"), format_cell(None, ".2f"), format_cell(-0.001, ".1f")
    ('5.1%', '–', '0.0')
    """
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if isinstance(value, str):
        return value
    text = format(value, form)
    return text.removeprefix("-") if not text.strip("-0.%") else text
