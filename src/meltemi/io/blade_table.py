"""A blade as a table of stations, and the search for the airfoils that it names."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from meltemi.core.arrays import FloatArray
from meltemi.core.errors import InputError
from meltemi.core.units import LENGTH_TO_M
from meltemi.io.airfoil import is_polar, read_airfoil
from meltemi.io.headings import Column
from meltemi.io.links import linked_file
from meltemi.io.table import Table, read_table
from meltemi.rotor.airfoil import Airfoil
from meltemi.rotor.rotor import Rotor

_DEGREES = {"deg": 1.0}
_RADIUS = Column(("r", "radius", "radial position", "local radius", "radial distance", "rnodes"), LENGTH_TO_M)
_CHORD = Column(("chord", "c", "chord length"), LENGTH_TO_M)
_TWIST = Column(("twist", "twist angle", "theta", "beta", "aerotwst"), _DEGREES)
_SMALL_LENGTHS = {"mm": 1e-3, "cm": 1e-2, "in": 0.0254, "inch": 0.0254, "inches": 0.0254}
_RADIANS = dict.fromkeys(("rad", "radians"), 180 / np.pi)
_AIRFOIL = Column(("airfoil", "aerofoil", "profile", "airfoil name", "polar"))
_WHOLE_ROTOR = {
    "tip_radius": Column(("tip radius",), LENGTH_TO_M),
    "hub_radius": Column(("hub radius",), LENGTH_TO_M),
    "hub_height": Column(("hub height",), LENGTH_TO_M),
    "blades": Column(("blades", "number of blades")),
    "cone": Column(("cone", "precone", "cone angle"), _DEGREES),
    "tilt": Column(("tilt", "shaft tilt", "tilt angle"), _DEGREES),
}
_FOLDERS = ("airfoils", "aerofoils", "polars")
_SUFFIXES = (".csv", ".dat", ".pol", ".txt", ".tsv")


def read_blade_table(path: Path, polars: list[Path], tip: float | None, hub: float | None) -> Rotor:
    """Read a table of stations; see `read_rotor`."""
    table = read_table(path, (_RADIUS, _CHORD, _TWIST, _AIRFOIL))
    stated = {key: _constant(table, column) for key, column in _WHOLE_ROTOR.items() if table.find(column) is not None}
    tip, hub = stated.get("tip_radius") if tip is None else tip, stated.get("hub_radius") if hub is None else hub
    radius, chord = _lengths(table, _RADIUS, tip), _lengths(table, _CHORD, tip)
    twist_column = _in_units(table, _TWIST, _RADIANS) or _TWIST
    twist = table.quantity(twist_column)
    order = np.argsort(radius, kind="stable")
    if np.any(repeats := np.diff(radius[order]) == 0):
        row = int(order[np.argmax(repeats) + 1])
        raise table.error(row, f"the radius {radius[row]:g} m is given twice. Keep one row for each station.")
    if chord.min() < 0 or radius.min() < 0:
        raise table.error(int(np.argmin(np.minimum(chord, radius))), "a length cannot be negative. Correct it.")
    airfoils, warnings = _airfoils(table, path, polars)
    if tip is None:
        tip = float(radius.max())
        warnings += (f"No tip radius is given, so the last station, at {tip:g} m, is taken as the tip.",)
    if twist[order[0]] < twist[order[-1]] - 5 and twist.min() < -5:
        warnings += ("The twist rises towards the tip. Check its sign: it is positive towards feather.",)
    if twist_column is _TWIST and np.ptp(twist) > 0.05 and np.abs(twist).max() < 1:
        warnings += ('The twist is read as degrees, and stays under 1°. If it is in radians, name it "twist_rad".',)
    return Rotor(
        radius[order],
        chord[order],
        twist[order],
        tuple(airfoils[row] for row in order),
        tip,
        float(radius.min()) / 2 if hub is None else hub,
        int(stated.get("blades", 3)),
        stated.get("cone", 0.0),
        stated.get("tilt", 0.0),
        stated.get("hub_height"),
        name=path.stem,
        warnings=warnings,
    )


def _constant(table: Table, column: Column) -> float:
    values = table.quantity(column, gaps=True)
    values = np.unique(values[np.isfinite(values)])
    if values.size != 1:
        raise InputError(f'the column "{column.names[0]}" must hold one value for the whole rotor. Correct it.')
    return float(values[0])


def _in_units(table: Table, column: Column, units: dict[str, float]) -> Column | None:
    """The column under a heading that ends in one of these units, if the table has it so and not plainly."""
    named = (Column(tuple(f"{name} {unit}" for name in column.names), {}, factor) for unit, factor in units.items())
    return next((one for one in named if table.find(column) is None and table.find(one) is not None), None)


def _lengths(table: Table, column: Column, tip: float | None) -> FloatArray:
    """A column in metres, which may be given in a smaller unit or over the tip radius."""
    if table.find(column) is None:
        if small := _in_units(table, column, _SMALL_LENGTHS):
            return table.quantity(small)
        if table.find(relative := Column(tuple(f"{name}/R" for name in column.names), {"%": 0.01})) is not None:
            if tip is None:
                raise InputError(f"the {column.names[0]} is given as a fraction of the tip radius. Give that radius.")
            return table.quantity(relative) * tip
    return table.quantity(column)


def _airfoils(table: Table, path: Path, polars: list[Path]) -> tuple[list[Airfoil], tuple[str, ...]]:
    """Each row's airfoil, and warnings."""
    column = table.find(_AIRFOIL)
    names = [] if column is None else table.text(column)
    if not any(names):
        if not polars:
            raise InputError('the blade has no airfoil. Give a polar file, or add an "airfoil" column that names them.')
        return [read_airfoil(polars)] * len(table.cells), ()
    if "" in names:
        raise table.error(names.index(""), "the airfoil is missing. Name one on every line.")
    beside = [path.parent, *(item for item in sorted(path.parent.iterdir()) if item.name.lower() in _FOLDERS)]
    given = {name: _find(name, polars) for name in dict.fromkeys(names)}
    if polars and not any(given.values()) and not any(item.is_dir() for item in polars):
        airfoil = read_airfoil(polars)
        warning = f'No polar is named as the blade\'s airfoils are, so "{airfoil.name}" is used at every station.'
        return [airfoil] * len(names), (warning,) if len(given) > 1 else ()
    found = {}
    for name, file in given.items():
        direct = []
        with suppress(InputError):  # most names are no file's
            direct.append(linked_file((path,), name))
        file = file or _find(name, [*direct, *beside])
        if file is None:
            raise table.error(
                names.index(name),
                f'no polar of the airfoil "{name}" is found. Put {name}.csv or {name}.dat beside the blade or in a '
                "folder named airfoils, or give its file or folder as a polar.",
            )
        found[name] = read_airfoil(file)
    if unused := [str(item) for item in polars if not item.is_dir() and item not in given.values()]:
        raise InputError(f"no station has the airfoil of {', '.join(unused)}. Name the file as the airfoil is named.")
    return [found[name] for name in names], ()


def _find(name: str, places: list[Path]) -> Path | None:
    """The first polar among files, or within folders, that bears an airfoil's name."""
    wanted = Path(name.replace("\\", "/")).name.casefold()
    for place in places:
        files = (
            [item for item in sorted(place.iterdir()) if item.suffix.lower() in _SUFFIXES]
            if place.is_dir()
            else [place]
        )
        for file in files:
            if wanted in (file.stem.casefold(), file.name.casefold()) and (file == place or is_polar(file)):
                return file
    return None
