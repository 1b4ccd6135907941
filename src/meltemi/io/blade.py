"""A rotor from a blade file: a CSV table, AeroDyn 15's files or a windIO turbine."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from meltemi.core.arrays import FloatArray, require_positive
from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike
from meltemi.io.aerodyn import has_key, read_aerodyn_blade, read_aerodyn_list
from meltemi.io.airfoil import read_airfoil
from meltemi.io.airfoil_shape import read_shape
from meltemi.io.blade_table import read_blade_table
from meltemi.io.text import read_text
from meltemi.io.windio_blade import read_windio_rotor
from meltemi.rotor.rotor import Rotor
from meltemi.rotor.shape import NACA_NAME, naca_shape

_NOTABLE_BEND = 0.015


def read_rotor(
    path: PathLike,
    polars: Sequence[PathLike] = (),
    *,
    outline: PathLike | None = None,
    tip_radius: float | None = None,
    hub_radius: float | None = None,
    blades: int | None = None,
    cone: float | None = None,
    tilt: float | None = None,
    hub_height: float | None = None,
) -> Rotor:
    """Read a rotor. What is given here replaces what the file says.

    Parameters
    ----------
    path : a table with columns r (from the axis), chord, twist and optionally airfoil; AeroDyn's blade file or its
        primary input; or a windIO turbine.
    polars : for a table, one airfoil's files, or the files or folders in which its airfoil column's names are found.
        For an AeroDyn blade, a file for each airfoil number, in order.
    outline : a file of coordinates or a NACA number, for the airfoils that have none.
    tip_radius, hub_radius : metres. An AeroDyn blade needs one of them.
    """
    text, files = read_text(path), [Path(file) for file in polars]
    given: dict[str, Any] = {"blades": blades, "cone": cone, "tilt": tilt, "hub_height": hub_height}
    is_windio, is_list = re.search(r"^components\s*:", text, re.MULTILINE), has_key(text, "NumAFfiles")
    with located(path):
        if tip_radius is not None:
            require_positive(tip_radius=tip_radius)
        if files and (is_windio or is_list):
            raise InputError("this file has its own airfoils. Leave out the polars.")
        if is_windio or Path(path).suffix.lower() in (".yaml", ".yml"):
            rotor = _windio(path, tip_radius, hub_radius)
        elif is_list or has_key(text, "NumBlNds"):
            blade, files = read_aerodyn_list(path) if is_list else (Path(path), files)
            rotor = _aerodyn(blade, files, tip_radius, hub_radius)
        else:
            rotor = read_blade_table(Path(path), files, tip_radius, hub_radius)
        sources = (Path(path), *rotor.files, *(file for airfoil in rotor.airfoils for file in airfoil.files))
        given = {key: value for key, value in given.items() if value is not None}
        rotor = replace(rotor, files=tuple(dict.fromkeys(sources)), **given)
    if (bare := rotor.tip_radius - rotor.radius[-1]) > 0.1 * rotor.tip_radius:
        rotor = _warned(rotor, f"The last station is {bare:.3g} m short of the tip. Check the tip radius.")
    return rotor if outline is None else _with_outline(rotor, outline)


def read_outline(source: PathLike) -> FloatArray:
    """The outline in a file, or that of a NACA number."""
    return naca_shape(str(source)) if is_naca(source) else read_shape(source)


def is_naca(source: PathLike) -> bool:
    """Whether a name is a NACA number, and no file's."""
    return bool(NACA_NAME.fullmatch(str(source))) and not Path(source).exists()


def _with_outline(rotor: Rotor, source: PathLike) -> Rotor:
    shape = read_outline(source)
    shaped = {one: replace(one, shape=shape) for one in rotor.airfoils if one.shape is None}
    if not shaped:
        return _warned(rotor, "Every airfoil has its own outline, so the one given is not used.")
    files = rotor.files if is_naca(source) else (*rotor.files, Path(source))
    return replace(rotor, airfoils=tuple(shaped.get(one, one) for one in rotor.airfoils), files=files)


def _aerodyn(path: Path, polars: list[Path], tip: float | None, hub: float | None) -> Rotor:
    columns = read_aerodyn_blade(path)
    numbers = columns["BlAFID"]
    if any(file.is_dir() for file in polars):
        raise InputError(
            "this blade numbers its airfoils, and a folder does not give their order. Give a polar file for each "
            "number in order, or give AeroDyn's primary input file, which lists them."
        )
    if numbers.min() < 1 or numbers.max() > len(polars):
        raise InputError(
            f"the blade uses airfoils {numbers.min():g} to {numbers.max():g}, and {len(polars)} polars are given. "
            "Give a polar file for each number in order, or give AeroDyn's primary input file, which lists them."
        )
    radius, tip, hub = _from_root(columns["BlSpn"], tip, hub)
    airfoils = [read_airfoil(file) for file in polars]
    placed = tuple(airfoils[int(number) - 1] for number in numbers)
    files = (path, *polars)
    rotor = Rotor(radius, columns["BlChord"], columns["BlTwist"], placed, tip, hub, name=path.stem, files=files)
    return _straightened(rotor, float(np.abs([columns["BlCrvAC"], columns["BlSwpAC"]]).max()))


def _windio(path: PathLike, tip: float | None, hub: float | None) -> Rotor:
    rotor, bend = read_windio_rotor(path)
    if tip is not None or hub is not None:
        assert rotor.airfoil_radius is not None
        radius, tip, hub = _from_root(rotor.radius - rotor.hub_radius, tip, hub)
        places = rotor.airfoil_radius + hub - rotor.hub_radius
        rotor = replace(rotor, radius=radius, tip_radius=tip, hub_radius=hub, airfoil_radius=places)
    return _straightened(rotor, bend)


def _from_root(span: FloatArray, tip: float | None, hub: float | None) -> tuple[FloatArray, float, float]:
    """Radii, tip radius and hub radius from distances along a blade that end at its tip."""
    if hub is None:
        if tip is None:
            raise InputError("the stations are measured from the blade's root. Give the hub radius or the tip radius.")
        if tip < span[-1]:
            raise InputError(f"the blade is {span[-1]:g} m long, more than the tip radius of {tip:g} m. Correct that.")
        hub = tip - float(span[-1])
    radius = hub + span
    tip = float(radius[-1]) if tip is None else tip
    return np.where(np.abs(radius - tip) < 1e-5 * tip, tip, radius), tip, hub


def _straightened(rotor: Rotor, bend: float) -> Rotor:
    if bend < _NOTABLE_BEND * rotor.tip_radius:
        return rotor
    return _warned(rotor, f"The blade is bent or swept by up to {bend:.2g} m; it is taken as straight.")


def _warned(rotor: Rotor, text: str) -> Rotor:
    return replace(rotor, warnings=(*rotor.warnings, text))
