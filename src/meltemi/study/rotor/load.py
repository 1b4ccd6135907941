"""Reading a rotor file, and turning its sections into the rotor package's objects."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from meltemi.core.errors import InputError
from meltemi.core.files import PathLike
from meltemi.io.blade import is_naca, read_rotor
from meltemi.io.yaml import read_yaml
from meltemi.rotor.analysis import RotorPerformance
from meltemi.rotor.design.goal import DesignLimits
from meltemi.rotor.rotor import Rotor
from meltemi.study.load import checked_file
from meltemi.study.rotor.schema import LimitSettings, RotorStudy

ROTOR_STUDY_VERSION = 1
_UNIT = re.compile(r"_(m|ms|deg|degpm|(kw|kn|knm))$")


def load_rotor_study(path: PathLike) -> RotorStudy:
    """Read and check a rotor file."""
    document = read_yaml(path)
    if not isinstance(document.content, dict) or document.content.keys() & {"masts", "components"}:
        raise InputError(f'{path}: this is not a rotor file, which has the keys "version: 1", "rotor:" and "control:".')
    study = checked_file(RotorStudy, path, document, ROTOR_STUDY_VERSION)
    study._source, study._line = Path(path).absolute(), document.line
    return study


def in_si(section: BaseModel) -> dict[str, Any]:
    """A section as keyword arguments: its keys without their units, and kilo-units multiplied out."""
    arguments = {}
    for key, value in section:
        unit = _UNIT.search(key)
        arguments[_UNIT.sub("", key)] = value * 1e3 if unit and unit[2] and isinstance(value, int | float) else value
    return arguments


def rotor_of(study: RotorStudy) -> Rotor:
    """Read the study's rotor."""
    given = in_si(study.rotor)
    blade, polars, outline = (given.pop(key) for key in ("blade", "polars", "outline"))
    if outline is not None and not is_naca(outline):
        outline = study.resolve(Path(outline.replace("\\", "/")))
    rotor = read_rotor(study.resolve(blade), [study.resolve(file) for file in polars], outline=outline, **given)
    return replace(rotor, name=study.name or rotor.name)


def limits_of(settings: LimitSettings, old: RotorPerformance) -> DesignLimits:
    """The limits, with the old blade's peaks where they are asked for."""
    peaks = {"peak_power": old.power, "thrust": old.thrust, "flap_moment": old.flap_moment}
    given: dict[str, Any] = {
        key: float(peaks[key].max()) if value == "old" else value for key, value in in_si(settings).items()
    }
    return DesignLimits(**given)
