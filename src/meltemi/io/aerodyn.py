"""AeroDyn 15's files: airfoils, the blade, and the list of both in its primary input."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike
from meltemi.core.formatting import printable
from meltemi.io.airfoil_shape import leading_numbers, read_shape
from meltemi.io.links import linked_file
from meltemi.io.text import read_text
from meltemi.rotor.airfoil import Airfoil, Polar
from meltemi.rotor.shape import unit_shape

_VALUE = r"""@?"[^"]*"|@?'[^']*'|\S+"""
_BLADE_COLUMNS = ("BlSpn", "BlCrvAC", "BlSwpAC", "BlCrvAng", "BlTwist", "BlChord", "BlAFID")


@dataclass(frozen=True)
class _Input:
    """A file of lines that each hold a value and then its key. Comments and empty lines are left out."""

    path: Path
    lines: list[tuple[int, str]]

    @classmethod
    def read(cls, path: PathLike) -> "_Input":
        numbered = enumerate(read_text(path).split("\n"), 1)
        return cls(Path(path), [(n, line.strip()) for n, line in numbered if line.strip()[:1] not in ("", *"!#%")])

    def find(self, key: str) -> list[int]:
        pattern = re.compile(rf"({_VALUE})\s+{re.escape(key)}(?!\w)", re.IGNORECASE)
        return [index for index, (_, line) in enumerate(self.lines) if pattern.match(line)]

    def error(self, index: int, message: str) -> InputError:
        return InputError(f"{self.path}, line {self.lines[min(index, len(self.lines) - 1)][0]}: {message}")

    def number(self, index: int) -> float:
        if not (values := leading_numbers(self.lines[index][1])):
            raise self.error(index, "this line must start with a number. Correct it.")
        return values[0]

    def file(self, index: int) -> Path:
        if index >= len(self.lines):
            raise self.error(index, "the list of files ends too soon. Correct the count above it.")
        name: str = re.findall(_VALUE, self.lines[index][1])[0]
        with located(f"{self.path}, line {self.lines[index][0]}"):
            return linked_file((self.path,), name.lstrip("@").strip("\"'"))

    def file_if_there(self, index: int) -> Path | None:
        with suppress(InputError):
            return self.file(index)
        return None

    def rows(self, count_at: int, skip: int, width: int) -> FloatArray:
        """The table whose number of rows stands on a line, `skip` lines above its first."""
        count, rows = int(self.number(count_at)), []
        if count < 1:
            raise self.error(count_at, "the table needs one or more rows. Correct this count.")
        for index in range(count_at + 1 + skip, count_at + 1 + skip + count):
            row = leading_numbers(self.lines[index][1]) if index < len(self.lines) else []
            if len(row) < width:
                raise self.error(index, f"a table of {count} rows of {width} numbers breaks off here. Correct either.")
            rows.append(row)
        return floats([row[: min(map(len, rows))] for row in rows])


def has_key(text: str, key: str) -> bool:
    """Whether text has a line of a value and this key, as AeroDyn's files do."""
    return bool(re.search(rf"^[ \t]*({_VALUE})[ \t]+{key}\b", text, re.IGNORECASE | re.MULTILINE))


def read_aerodyn_airfoil(path: PathLike) -> Airfoil:
    """Read an airfoil's tables, and its outline if that is at hand. Of tables at one Reynolds number, the first."""
    file = _Input.read(path)
    polars: dict[float | None, Polar] = {}
    starts = file.find("NumAlf")
    for start in starts:
        stated = [file.number(index) * 1e6 for index in file.find("Re") if index < start]
        reynolds = stated[-1] if stated and 1e3 <= stated[-1] <= 1e9 else None
        rows = file.rows(start, 0, 3)
        if len(rows) == 1:
            rows = floats([[angle, *rows[0, 1:]] for angle in (-180, 180)])
        # Real files repeat a row now and then.
        rows = rows[np.append(True, np.any(np.diff(rows, axis=0) != 0, axis=1))]
        with located(f"{path}, line {file.lines[start][0]}"):
            moment = rows[:, 3] if rows.shape[1] > 3 else None
            polars.setdefault(reynolds, Polar(rows[:, 0], rows[:, 1], rows[:, 2], moment, reynolds))
    name, files, shape, warnings = Path(path).stem, [Path(path)], None, []
    if len(polars) < len(starts):
        warnings.append(f'"{name}" has several tables for one Reynolds number; the first of them is used.')
    for index in file.find("NumCoords"):
        try:
            if not file.lines[index][1].startswith("@"):
                shape = unit_shape(file.rows(index, 0, 2)[1:, :2]) if file.number(index) else None
            elif outline := file.file_if_there(index):
                files.append(outline)
                shape = read_shape(outline)
        except InputError as error:
            warnings.append(f'The outline of "{name}" is not used: {error}')
    with located(path):
        return Airfoil(name, tuple(polars.values()), shape, tuple(warnings), tuple(files))


def read_aerodyn_list(path: PathLike) -> tuple[Path, list[Path]]:
    """The first blade's file and the airfoil files that a primary input names."""
    file = _Input.read(path)
    count, names, blade = (file.find(key) for key in ("NumAFfiles", "AFNames", "ADBlFile(1)"))
    if not (count and names and blade):
        raise InputError(f"{path}: it lacks NumAFfiles, AFNames or ADBlFile(1). Give an AeroDyn 15 input file.")
    for column, key in enumerate(("InCol_Alfa", "InCol_Cl", "InCol_Cd"), 1):
        for index in file.find(key):
            if file.number(index) != column:
                raise file.error(index, "airfoil columns must be angle, lift and drag, in that order. Reorder them.")
    return file.file(blade[0]), [file.file(names[0] + index) for index in range(int(file.number(count[0])))]


def read_aerodyn_blade(path: PathLike) -> dict[str, FloatArray]:
    """The columns of a blade file by their names, BlSpn to BlAFID."""
    file = _Input.read(path)
    if not (found := file.find("NumBlNds")):
        raise InputError(f"{path}: it lacks NumBlNds. Give an AeroDyn 15 blade file.")
    return dict(zip(_BLADE_COLUMNS, file.rows(found[0], 2, len(_BLADE_COLUMNS)).T, strict=False))


def airfoil_text(airfoil: Airfoil, outline_file: str | None) -> str:
    """An airfoil file. Its polars must cover the full circle."""
    lines = [
        "! ------------ AirfoilInfo v1.01.x Input File ----------------------------------",
        f"! {printable(airfoil.name)}",
        *(f"! {printable(text)}" for text in airfoil.warnings),
        "1   InterpOrd",
        "1   NonDimArea",
        f'@"{outline_file}"   NumCoords' if outline_file else "0   NumCoords",
        '"unused"   BL_file',
        f"{len(airfoil.polars)}   NumTabs",
    ]
    for polar in airfoil.polars:
        stated = "" if polar.reynolds else "   ! not known"
        lines += [f"{(polar.reynolds or 1e6) / 1e6:.8g}   Re{stated}", "0   UserProp", "False   InclUAdata"]
        lines += [f"{polar.alpha.size}   NumAlf", "!  Alpha (deg)   Cl   Cd   Cm"]
        moment = np.zeros(polar.alpha.size) if polar.cm is None else polar.cm
        lines += [_row(row) for row in np.column_stack([polar.alpha, polar.cl, polar.cd, moment])]
    return "\n".join([*lines, ""])


def blade_text(title: str, span: FloatArray, twist: FloatArray, chord: FloatArray, numbers: Sequence[int]) -> str:
    """A blade file of a straight blade. `numbers` count the airfoils from 1."""
    lines = [
        "------- AERODYN v15.00.* BLADE DEFINITION INPUT FILE -------------------------------------",
        printable(title),
        "======  Blade Properties =================================================================",
        f"{span.size}   NumBlNds   - Number of blade nodes used in the analysis (-)",
        "".join(f"{name:>16}" for name in _BLADE_COLUMNS),
        "".join(f"{unit:>16}" for unit in ("(m)", "(m)", "(m)", "(deg)", "(deg)", "(m)", "(-)")),
    ]
    zero = np.zeros(span.size)
    lines += [_row(row) for row in np.column_stack([span, zero, zero, zero, twist, chord, numbers])]
    return "\n".join([*lines, ""])


def list_text(blade: str, airfoils: Sequence[str]) -> str:
    """The lines of a primary input that name the airfoil and blade files."""
    names = [f'"{name}"' for name in airfoils]
    lines = ["! Put these lines in AeroDyn's primary input file.", f"{len(names)}   NumAFfiles"]
    lines += [f"{names[0]}   AFNames", *names[1:], *(f'"{blade}"   ADBlFile({number})' for number in (1, 2, 3))]
    return "\n".join([*lines, ""])


def _row(values: FloatArray) -> str:
    return "".join(f" {value:15.9g}" for value in values)
