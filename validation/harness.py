"""What validation cases and benchmarks share.

A case is a module with a function ``run`` that returns `Row`s, and a line in its package's ``AGAINST``. Its docstring
is its title and its method. It may set ``SLOW = True`` to stay out of the test suite, and ``NEEDS_DATA = False``.
"""

import importlib
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("MELTEMI_DATA", ROOT.parent / "shared" / "data")).resolve()
MISSED, AIM_MISSED, NOT_MEASURED = "**missed**", "**aim missed**", "**not measured**"


@dataclass(frozen=True)
class Row:
    """A measured figure, with the target it must meet if it has one.

    `aim` is a stricter limit that is hoped for. `cause` explains a known miss, or why there is no `value`.
    """

    quantity: str
    value: float | None
    form: str = ".3f"
    at_most: float | None = None
    at_least: float | None = None
    cause: str = ""
    aim: float | None = None

    @property
    def met(self):
        limit = self.at_least if self.at_most is None else self.at_most
        return None if limit is None else self._within(limit)

    def markdown(self):
        if self.value is None:
            return f"| {self.quantity} | | | {NOT_MEASURED}: {self.cause} |"
        target = verdict = ""
        if self.met is not None:
            word, limit = ("at most", self.at_most) if self.at_most is not None else ("at least", self.at_least)
            target = f"{word} {self._text(limit)}" + ("" if self.aim is None else f"; aim {self._text(self.aim)}")
            verdict = "met" if self.met else f"{MISSED}{': ' + self.cause if self.cause else ''}"
            if self.met and self.aim is not None and not self._within(self.aim):
                verdict += f"; {AIM_MISSED}"
        return f"| {self.quantity} | {self.value:{self.form}} | {target} | {verdict} |"

    def _within(self, limit):
        return bool(self.value >= limit if self.at_most is None else abs(self.value) <= limit)

    def _text(self, limit):
        return f"{100 * limit:g}%" if self.form.endswith("%") else f"{limit:,.10g}"


def rms(errors):
    return float(np.sqrt(np.mean(np.square(errors))))


def case_names(package):
    """The modules that have a function ``run``, in the order of the package's `AGAINST`. None is imported."""
    home = importlib.import_module(package)
    files = sorted(Path(home.__file__).parent.glob("*.py"))
    found = [file.stem for file in files if "\ndef run(" in file.read_text("utf-8")]
    return [name for name in dict.fromkeys([*home.AGAINST, *found]) if name in found]
