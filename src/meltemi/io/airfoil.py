"""An airfoil from its polars: CSV tables, XFOIL's polar files and AeroDyn's airfoil files."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from os import PathLike as OsPath
from pathlib import Path

import numpy as np

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import InputError, located
from meltemi.core.file_sets import Writers
from meltemi.core.files import PathLike, write_text
from meltemi.io.aerodyn import airfoil_text, has_key, read_aerodyn_airfoil
from meltemi.io.airfoil_shape import leading_numbers, read_shape, shape_beside, shape_text
from meltemi.io.headings import Column
from meltemi.io.output import write_csv
from meltemi.io.table import Table, read_table
from meltemi.io.text import read_text
from meltemi.rotor.airfoil import COMPUTED_WARNING, Airfoil, Polar

"""For each file, what writes it."""

_ALPHA_NAMES = ("alpha", "aoa", "angle of attack", "alfa", "α", "angle")
_ALPHA = Column(_ALPHA_NAMES, {"deg": 1.0})
_ALPHA_RADIANS = Column(
    tuple(f"{name} {unit}" for name in _ALPHA_NAMES for unit in ("rad", "radians")), default_factor=180 / np.pi
)
_LIFT = Column(("cl", "c_l", "lift coefficient", "lift"))
_DRAG = Column(("cd", "c_d", "drag coefficient", "drag"))
_PRESSURE_DRAG = Column(("cd pressure", "cdp", "pressure drag"))
_MOMENT = Column(("cm", "moment coefficient", "moment"))
_REYNOLDS = Column(("reynolds", "re", "reynolds number"))
_WIDE = re.compile(r"c_?([ld])[ _(]*re[ _=]*(\d+(?:[p.]\d+)?(?:e\+?\d+)?)\)?", re.IGNORECASE)
_STATED_REYNOLDS = re.compile(
    r"\b(?:Re|Reynolds number)\s*[=,:;]\s*(\d[\d.]*(?:\s*e\s*\+?\d+)?)(?!,?\d)", re.IGNORECASE
)
_COMPUTED = re.compile(r'xfoil|xflr|neuralfoil|[,;\t]"?computed"?$', re.IGNORECASE | re.MULTILINE)


def read_airfoil(files: PathLike | Sequence[PathLike]) -> Airfoil:
    """Read one airfoil from a file, or from several that are each for other Reynolds numbers.

    A table has columns alpha (degrees), cl and cd, and optionally cm and reynolds. An outline in ``NAME_coords.txt``
    beside ``NAME.csv`` is read with it.
    """
    paths = [files] if isinstance(files, str | OsPath) else list(files)
    parts = [_read_one(Path(path)) for path in paths]
    with located(", ".join(map(str, paths))):
        return Airfoil(
            parts[0].name if parts else "",
            tuple(polar for part in parts for polar in part.polars),
            next((part.shape for part in parts if part.shape is not None), None),
            tuple(dict.fromkeys(text for part in parts for text in part.warnings)),
            tuple(file for part in parts for file in part.files),
        )


def is_polar(path: PathLike) -> bool:
    """Whether a file holds a polar, rather than an outline."""
    text = read_text(path)
    return has_key(text, "NumAlf") or bool(re.search(r"(?<![a-z])(c_?d|drag)(?![a-z])", text[:20_000], re.IGNORECASE))


def airfoil_writers(path: Path, airfoil: Airfoil) -> Writers:
    """A .csv table or AeroDyn's .dat, which needs the full circle; and beside it the outline, if there is one."""
    writers: Writers = {}
    if airfoil.shape is not None:
        writers[shape_beside(path)] = partial(write_text, text=shape_text(airfoil.shape))
    if path.suffix.lower() == ".dat":
        writers[path] = partial(write_text, text=airfoil_text(airfoil, shape_beside(path).name if writers else None))
    elif path.suffix.lower() == ".csv":
        table = airfoil.to_frame().dropna(axis=1)
        if COMPUTED_WARNING in airfoil.warnings:
            table["source"] = "computed"
        writers[path] = partial(write_csv, frame=table)
    else:
        raise InputError(f"{path}: a polar is written as .csv, or as .dat for AeroDyn. End the name so.")
    return writers


def _read_one(path: Path) -> Airfoil:
    text = read_text(path)
    if has_key(text, "NumAlf"):
        airfoil = read_aerodyn_airfoil(path)
        computed = COMPUTED_WARNING in text
    else:
        stated = _STATED_REYNOLDS.search(text[:3000])
        numbers = leading_numbers(re.sub(r"\s", "", stated[1])) if stated else []
        reynolds = numbers[0] if numbers and numbers[0] >= 1e3 else None
        is_xfoil = re.search(r"^[ \t]*alpha +CL +CD +CDp .*\n\s*---", text, re.IGNORECASE | re.MULTILINE)
        with located(path):
            if not is_polar(path) and _is_outline(path):
                raise InputError('this is an outline, not a polar. Compute one from it with "meltemi rotor polar".')
            airfoil = _xfoil(path, text, reynolds) if is_xfoil else _tabled(path, reynolds)
        computed = bool(is_xfoil or _COMPUTED.search(text))
    if airfoil.shape is None and shape_beside(path).is_file() and shape_beside(path) not in airfoil.files:
        airfoil = replace(airfoil, shape=read_shape(shape_beside(path)), files=(path, shape_beside(path)))
    return replace(airfoil, warnings=(*airfoil.warnings, COMPUTED_WARNING)) if computed else airfoil


def _is_outline(path: Path) -> bool:
    try:
        read_shape(path)
    except InputError:
        return False
    return True


def _xfoil(path: Path, text: str, reynolds: float | None) -> Airfoil:
    lines = text.split("\n")
    first = next(index for index, line in enumerate(lines) if line.strip().startswith("---")) + 1
    rows = {}
    for number, line in enumerate(lines[first:], first + 1):
        if line.strip():
            if len(row := leading_numbers(line)) < 5:
                raise InputError(f"{path}, line {number}: this is not a row of the polar. Remove the line.")
            # XFOIL appends, so a repeated angle is a later run.
            rows[row[0]] = row[:5]
    alpha, lift, drag, _, moment = floats(sorted(rows.values())).reshape(-1, 5).T
    return Airfoil(path.stem, (Polar(alpha, lift, drag, moment, reynolds),), files=(path,))


def _tabled(path: Path, stated: float | None) -> Airfoil:
    table = read_table(path, (_ALPHA, _ALPHA_RADIANS, _LIFT, _DRAG))
    alpha = table.quantity(_ALPHA if table.find(_ALPHA_RADIANS) is None else _ALPHA_RADIANS)
    wide: dict[float, dict[str, FloatArray]] = {}
    for heading in table.headings:
        if match := _WIDE.fullmatch(heading):
            columns = wide.setdefault(float(match[2].lower().replace("p", ".")), {})
            columns[match[1].lower()] = table.quantity(Column((heading,)), gaps=True)
    if wide and table.find(_LIFT) is None:
        if any(len(columns) < 2 for columns in wide.values()):
            raise InputError("each Reynolds number needs a column of cl and one of cd. Add the missing one.")
        groups = [(number, np.column_stack([alpha, both["l"], both["d"]])) for number, both in wide.items()]
        polars = [_polar(table, rows, np.isfinite(rows).all(axis=1), number) for number, rows in groups]
        return Airfoil(path.stem, tuple(polars), files=(path,))

    partial_drag = table.find(_DRAG) is None and table.find(_PRESSURE_DRAG) is not None
    values = [alpha, table.quantity(_LIFT), table.quantity(_PRESSURE_DRAG if partial_drag else _DRAG)]
    if table.find(_MOMENT) is not None and np.isfinite(moment := table.quantity(_MOMENT, gaps=True)).all():
        values.append(moment)
    numbers = np.full(alpha.size, stated or 0) if table.find(_REYNOLDS) is None else table.quantity(_REYNOLDS)
    polars = [_polar(table, np.column_stack(values), numbers == one, float(one) or None) for one in np.unique(numbers)]
    warning = f'"{path.stem}" gives pressure drag only. Without skin friction, power is overrated.'
    return Airfoil(path.stem, tuple(polars), warnings=(warning,) if partial_drag else (), files=(path,))


def _polar(table: Table, rows: FloatArray, chosen: np.typing.NDArray[np.bool_], reynolds: float | None) -> Polar:
    order = np.flatnonzero(chosen)[np.argsort(rows[chosen, 0], kind="stable")]
    if order.size > 1:
        order = order[np.append(True, np.any(np.diff(rows[order], axis=0) != 0, axis=1))]
        if np.any(repeats := np.diff(rows[order, 0]) == 0):
            row = int(order[np.argmax(repeats) + 1])
            raise table.error(row, f'the angle {rows[row, 0]:g}° is given twice. Keep one, or add a "reynolds" column.')
    alpha, lift, drag, *moment = rows[order].T
    if order.size > 1 and np.abs(alpha).max() < 3.2 and np.ptp(lift) > 0.25 * np.ptp(alpha):
        raise InputError('the angles seem to be in radians. Give degrees, or name the column "alpha_rad".')
    # Pi is rounded in a file.
    alpha = np.where(np.abs(np.abs(alpha) - 180) < 0.03, np.sign(alpha) * 180, alpha)
    return Polar(alpha, lift, drag, moment[0] if moment else None, reynolds)
