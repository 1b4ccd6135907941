"""A blade out: as a table with its polars, as AeroDyn's files, or as a solid in STL."""

import re
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import InputError, located
from meltemi.core.file_sets import Writers, write_files
from meltemi.core.files import PathLike, atomic_path, write_text
from meltemi.io.aerodyn import blade_text, list_text
from meltemi.io.airfoil import airfoil_writers
from meltemi.io.output import write_csv
from meltemi.rotor.airfoil import Airfoil, Polar
from meltemi.rotor.model import DEFAULT_MODEL, BemModel
from meltemi.rotor.rotor import Rotor
from meltemi.rotor.sections import airfoil_at
from meltemi.rotor.solid import blade_triangles
from meltemi.rotor.solver import element_radii
from meltemi.rotor.viterna import extend_airfoil

_BARE_ROOT = Airfoil("bare root", (Polar(floats([-180, 180]), np.zeros(2), np.zeros(2)),))
_STL_FACE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def write_blade(path: PathLike, rotor: Rotor, model: BemModel = DEFAULT_MODEL) -> list[Path]:
    """Write a blade as .csv, AeroDyn's .dat or .stl, and return the files. Polars go in a folder ``airfoils``.

    `model` sets the nodes and the extension of the polars, where the format needs them.
    """
    return write_files(blade_writers(Path(path), rotor, model), rotor.files)


def blade_writers(path: Path, rotor: Rotor, model: BemModel) -> Writers:
    """The files of `write_blade`, ready to be written."""
    match path.suffix.lower():
        case ".csv":
            return _table_writers(path, rotor, model)
        case ".dat":
            return _aerodyn_writers(path, rotor, model)
        case ".stl":
            with located(path):
                return {path: partial(_write_stl, triangles=blade_triangles(rotor))}
    raise InputError(f"{path}: a blade is written as .csv, as .dat for AeroDyn, or as .stl. End the name so.")


def rotor_geometry(rotor: Rotor) -> dict[str, float | None]:
    """What a blade's stations leave unsaid, under the keys that tables and JSON give it."""
    return {
        "tip_radius_m": rotor.tip_radius,
        "hub_radius_m": rotor.hub_radius,
        "blades": rotor.blades,
        "cone_deg": rotor.cone,
        "tilt_deg": rotor.tilt,
        "hub_height_m": rotor.hub_height,
    }


def _table_writers(path: Path, rotor: Rotor, model: BemModel) -> Writers:
    # A table changes airfoil only at its rows, so a blade of several is written at each of its elements.
    radius = rotor.radius if len(set(rotor.airfoils)) == 1 else element_radii(rotor, model)
    airfoils = [airfoil_at(rotor, at, model.aspect_ratio or rotor.aspect_ratio) for at in radius]
    names = _file_names(airfoils)
    table = pd.DataFrame(
        {
            "r_m": radius,
            "chord_m": np.interp(radius, rotor.radius, rotor.chord),
            "twist_deg": np.interp(radius, rotor.radius, rotor.twist),
            "airfoil": [names[airfoil] for airfoil in airfoils],
            **rotor_geometry(rotor),
        }
    )
    writers: Writers = {}
    for airfoil, name in names.items():
        writers |= airfoil_writers(path.parent / "airfoils" / f"{name}.csv", airfoil)
    return writers | {path: partial(write_csv, frame=table.dropna(axis=1))}


def _aerodyn_writers(path: Path, rotor: Rotor, model: BemModel) -> Writers:
    """AeroDyn solves at its nodes alone, and they must run from the hub to the tip."""
    ratio, tiny = model.aspect_ratio or rotor.aspect_ratio, 1e-4 * rotor.tip_radius
    radius = element_radii(rotor, model)
    bare = rotor.load_start > rotor.hub_radius + 2 * tiny
    inner = [rotor.hub_radius, radius[0] - tiny] if bare else [rotor.hub_radius] * bool(radius[0] > rotor.hub_radius)
    radius = np.concatenate([inner, radius, [rotor.tip_radius] * bool(radius[-1] < rotor.tip_radius)])
    airfoils = [_BARE_ROOT if bare and at < rotor.radius[0] else airfoil_at(rotor, at, ratio) for at in radius]
    files = {airfoil: f"airfoils/{name}.dat" for airfoil, name in _file_names(airfoils).items()}
    writers: Writers = {}
    for airfoil, name in files.items():
        writers |= airfoil_writers(path.parent / name, extend_airfoil(airfoil, ratio))
    title = f"{rotor.name}: hub radius {rotor.hub_radius:.8g} m, tip radius {rotor.tip_radius:.8g} m"
    twist, chord = (np.interp(radius, rotor.radius, part) for part in (rotor.twist, rotor.chord))
    numbers = [list(files).index(airfoil) + 1 for airfoil in airfoils]
    # AeroDyn refuses a chord of zero.
    text = blade_text(title, radius - rotor.hub_radius, twist, np.maximum(chord, tiny), numbers)
    listing = list_text(path.name, list(files.values()))
    return writers | {
        path.with_name(f"{path.stem}_files.dat"): partial(write_text, text=listing),
        path: partial(write_text, text=text),
    }


def _file_names(airfoils: list[Airfoil]) -> dict[Airfoil, str]:
    """For each different airfoil, a name of its own that is safe as a file's."""
    names: dict[Airfoil, str] = {}
    for airfoil in dict.fromkeys(airfoils):
        name = re.sub(r"[^A-Za-z0-9-]+", "_", airfoil.name).strip("_-")[:60]
        names[airfoil] = f"af{len(names) + 1:02}_{name}".rstrip("_")
    return names


def _write_stl(path: Path, triangles: FloatArray) -> None:
    normal = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    faces = np.zeros(len(triangles), _STL_FACE)
    faces["normal"] = normal / np.maximum(np.linalg.norm(normal, axis=1, keepdims=True), 1e-300)
    faces["corners"] = triangles
    with atomic_path(path) as temporary:
        temporary.write_bytes(b"meltemi blade, metres".ljust(80) + len(faces).to_bytes(4, "little") + faces.tobytes())
