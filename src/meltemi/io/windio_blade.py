"""The rotor of a windIO turbine file, in version 1 (radians) or 2 (degrees)."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import InputError, suggest
from meltemi.core.files import PathLike
from meltemi.io.numbers import HUGE
from meltemi.io.yaml import Document, Location, read_yaml
from meltemi.rotor.airfoil import Airfoil, Polar
from meltemi.rotor.rotor import Rotor
from meltemi.rotor.sections import blend
from meltemi.rotor.shape import unit_shape
from meltemi.rotor.viterna import LONGEST_ASPECT_RATIO


@dataclass(frozen=True)
class _Node:
    """A place in the file, which names its line when what is wanted there is missing or malformed."""

    path: PathLike
    document: Document
    value: Any
    location: Location = ()

    def error(self, message: str) -> InputError:
        place = ".".join(map(str, self.location)) or "the file"
        return InputError(f"{self.path}, line {self.document.line(self.location)}: {place} {message}")

    def get(self, *routes: str) -> "_Node | None":
        """The first of some dotted routes that leads anywhere."""
        for route in routes:
            value = self.value
            for key in route.split("."):
                value = value.get(key) if isinstance(value, dict) else None
            if value is not None:
                return _Node(self.path, self.document, value, (*self.location, *route.split(".")))
        return None

    def __getitem__(self, route: str) -> "_Node":
        if (found := self.get(route)) is None:
            raise self.error(f'lacks "{route}". Give a windIO turbine file that describes the blade and its airfoils.')
        return found

    def items(self) -> list["_Node"]:
        if not isinstance(self.value, list) or not self.value:
            raise self.error("must be a list with something in it. Correct it.")
        return [_Node(self.path, self.document, item, (*self.location, at)) for at, item in enumerate(self.value)]

    def number(self) -> float:
        if not isinstance(self.value, int | float) or isinstance(self.value, bool) or abs(self.value) > HUGE:
            raise self.error("must be a number. Correct it.")
        return float(self.value)

    def numbers(self) -> FloatArray:
        return floats([item.number() for item in self.items()])

    def curve(self) -> tuple[FloatArray, FloatArray]:
        grid, values = self["grid"].numbers(), self["values"].numbers()
        if grid.size != values.size or np.any(np.diff(grid) < 0):
            raise self.error("needs a rising grid, and a value for each of its points. Correct it.")
        return grid, values


def read_windio_rotor(path: PathLike) -> tuple[Rotor, float]:
    """The rotor with its blades made straight, and the largest bend or sweep that this leaves out, in metres."""
    document = read_yaml(path)
    root = _Node(path, document, document.content)
    blade = root["components.blade"]
    old = blade.get("outer_shape_bem")
    outer, to_degrees = (old, 180 / np.pi) if old else (blade["outer_shape"], 1.0)
    axis = outer.get("reference_axis") or blade["reference_axis"]

    def setting(*routes: str) -> float | None:
        return found.number() if (found := root.get(*routes)) else None

    hub = root.get("components.hub.outer_shape_bem") or root["components.hub"]
    hub_radius, length = hub["diameter"].number() / 2, axis["z"].curve()
    chord, twist = outer["chord"].curve(), outer["twist"].curve()
    grid = np.union1d(chord[0].round(6), twist[0].round(6))
    radius = hub_radius + np.interp(grid, *length)
    places, airfoils = _placed_airfoils(root, outer, to_degrees)
    places, first = np.unique(places, return_index=True)
    drivetrains = "components.drivetrain.outer_shape", "components.nacelle.drivetrain", "components.nacelle"
    tilt = setting(*(f"{part}.{key}" for part in drivetrains for key in ("uptilt", "uptilt_angle")))
    rotor = Rotor(
        radius,
        np.interp(grid, *chord),
        np.interp(grid, *twist) * to_degrees,
        tuple(airfoils[index] for index in first),
        float(hub_radius + length[1][-1]),
        hub_radius,
        int(setting("assembly.number_of_blades") or 3),
        (cone.number() if (cone := hub.get("cone_angle")) else 0) * to_degrees,
        (tilt or 0) * to_degrees,
        setting("assembly.hub_height") or None,
        hub_radius + np.interp(places, *length),
        str(name.value) if (name := root.get("name")) else Path(path).stem,
    )
    return rotor, max((float(np.abs(part.curve()[1]).max()) for key in "xy" if (part := axis.get(key))), default=0)


def _placed_airfoils(root: _Node, outer: _Node, to_degrees: float) -> tuple[FloatArray, list[Airfoil]]:
    listed = {str(entry["name"].value): entry for entry in root["airfoils"].items()}
    made: dict[tuple[str, str | None], Airfoil] = {}

    def airfoil(label: _Node, configuration: str | None = None) -> Airfoil:
        name = str(label.value)
        if name not in listed:
            raise label.error(f'names the airfoil "{name}", which the file lacks. {suggest(name, listed)}')
        if (name, configuration) not in made:
            made[name, configuration] = _airfoil(listed[name], configuration, to_degrees)
        return made[name, configuration]

    if position := outer.get("airfoil_position"):
        places, labels = position["grid"].numbers(), position["labels"].items()
        if places.size != len(labels):
            raise position.error("needs a label for each point of its grid. Correct it.")
        return places, [airfoil(label) for label in labels]
    entries, airfoils = outer["airfoils"].items(), []
    for entry in entries:
        chosen = entry.get("configuration")
        parts = (
            [airfoil(entry["name"], str(one.value)) for one in chosen.items()] if chosen else [airfoil(entry["name"])]
        )
        weights = entry["weight"].numbers() if len(parts) > 1 else np.ones(1)
        if weights.size != len(parts) or weights.min() < 0 or weights.sum() <= 0:
            raise entry.error("needs a weight for each configuration. Correct it.")
        airfoils.append(blend(dict(zip(parts, weights / weights.sum(), strict=True)), LONGEST_ASPECT_RATIO))
    return floats([entry["spanwise_position"].number() for entry in entries]), airfoils


def _airfoil(entry: _Node, configuration: str | None, to_degrees: float) -> Airfoil:
    sets: dict[str, list[_Node]] = {}
    for polar in entry["polars"].items():
        label = str(named.value).casefold() if (named := polar.get("configuration")) else "default"
        sets.setdefault(label, []).extend(inner.items() if (inner := polar.get("re_sets")) else [polar])
    wanted = next(iter(sets)) if configuration is None else configuration.casefold()
    if wanted not in sets:
        raise entry.error(f'has no configuration "{configuration}". {suggest(wanted, sets)}')
    polars = {}
    for one in reversed(sets[wanted]):
        lift, drag = ((one.get(f"c_{part}") or one[f"c{part}"]).curve() for part in "ld")
        alpha = np.unique(np.clip(np.union1d(lift[0], drag[0]) * to_degrees, -180, 180))
        cl, cd = (np.interp(alpha / to_degrees, *part) for part in (lift, drag))
        polars[one["re"].number()] = Polar(alpha, cl, cd, reynolds=one["re"].number())
    shape = None
    if outline := entry.get("coordinates"):
        x, y = outline["x"].numbers(), outline["y"].numbers()
        if x.size != y.size:
            raise outline.error("needs a y for each x. Correct it.")
        shape = unit_shape(np.column_stack([x, y]))
    return Airfoil(str(entry["name"].value), tuple(polars.values()), shape)
