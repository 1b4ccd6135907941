"""Where a study's wind comes from: masts, atlas files and stated estimates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from meltemi.atlas.atlas import flat_field
from meltemi.atlas.table import AtlasTable, TableAtlas
from meltemi.climate.weibull import weibull_scale
from meltemi.climate.wind_climate import WindClimate
from meltemi.core.arrays import floats
from meltemi.core.errors import InputError, located
from meltemi.io.atlas_table import is_atlas_file, read_atlas
from meltemi.study.schema import Study
from meltemi.study.schema.estimate import EstimateSettings
from meltemi.study.schema.mast import MastSettings
from meltemi.study.stages.masts import MastResult, observe

# The middle of each Griggs-Putnam class (Hewson, Wade and Baker 1979), m/s; the last has only a lower limit.
_TREE_SPEEDS = (3.5, 4.5, 5.5, 6.5, 7.5, 8.5, 10.0)
_TREE_HEIGHT = 30.0
_USUAL_UNCERTAINTY, _TREE_UNCERTAINTY = 0.1, 0.25
_OPEN_GROUND = 0.03
_POSITION = {"x", "y", "lon", "lat"}


@dataclass(frozen=True, eq=False, kw_only=True)
class Unmeasured(MastResult):
    """A climate that no mast at the site measured.

    Attributes
    ----------
    uncertainty : of its mean speed, as a fraction.
    table : the generalised climate, if it is for flat ground rather than for its own place.
    """

    uncertainty: float
    table: AtlasTable | None = None


def wind_sources(study: Study) -> tuple[MastResult, ...]:
    """A study's masts and atlas files in their order, and then its estimates."""
    for mast in study.masts:
        if mast.file.suffix.casefold() in (".wrg", ".rsf"):
            raise InputError(f"{mast.file}: a resource file holds results. Give the .tab or the .lib it was made from.")
    measured = iter(observe(study.model_copy(update={"masts": [m for m in study.masts if not is_atlas_file(m.file)]})))
    return (
        *(_from_atlas(study, mast) if is_atlas_file(mast.file) else next(measured) for mast in study.masts),
        *(_from_estimate(estimate, number) for number, estimate in enumerate(study.estimates, 1)),
    )


def source_warnings(masts: Sequence[MastResult]) -> list[str]:
    """The masts' warnings, with those that several share said once."""
    names: dict[str, list[str]] = {}
    for mast in masts:
        for text in dict.fromkeys(mast.warnings):
            names.setdefault(text.removeprefix(f"{mast.name}: "), []).append(mast.name)
    return [f"{', '.join(shared)}: {text}" for text, shared in names.items()]


def _from_atlas(study: Study, mast: MastSettings) -> Unmeasured:
    path = study.resolve(mast.file)
    table = read_atlas(path)
    with located(path):
        if idle := set(mast.model_dump(exclude_defaults=True)) - {"file", "name", "height_m", *_POSITION}:
            raise InputError(f"this is a generalised climate, not a measurement. Leave out {', '.join(sorted(idle))}.")
        height = mast.height_m or float(table.height[np.abs(table.height - 100).argmin()])
        length = float(table.roughness[np.abs(table.roughness - _OPEN_GROUND).argmin()])
        shown = TableAtlas(table, table.latitude or 45.0).predict(flat_field(length, height))[0]
    note = (
        f"This is an atlas, not a measurement, and is taken as {_USUAL_UNCERTAINTY:.0%} uncertain in speed. Its "
        f"climate is shown at {height:g} m over {f'flat ground of roughness {length:g} m' if length else 'open water'}."
    )
    climate = replace(shown, warnings=(note,))
    if mast.x is None and mast.lon is None:
        mast = mast.model_copy(update={"lon": table.longitude, "lat": table.latitude})
    return Unmeasured(
        mast.name or path.name.split(".")[0], mast, climate, climate, uncertainty=_USUAL_UNCERTAINTY, table=table
    )


def _from_estimate(estimate: EstimateSettings, number: int) -> Unmeasured:
    trees, height = estimate.tree_deformation, estimate.height_m or _TREE_HEIGHT
    mean = estimate.mean_speed_ms or _TREE_SPEEDS[(trees or 1) - 1]
    uncertainty = estimate.uncertainty or (_TREE_UNCERTAINTY if trees else _USUAL_UNCERTAINTY)
    origin = f"Tree deformation suggests about {mean:g} m/s at {height:g} m" if trees else "This climate is stated"
    notes = [f"{origin}, with no record behind it. It is taken as {uncertainty:.0%} uncertain in speed."]
    if estimate.rose is None:
        notes.append("No rose is given, so all directions are taken as alike. Speed-ups and wakes depend on it.")
    rose, k = floats(estimate.rose or np.ones(12)), floats(estimate.weibull_k)
    climate = WindClimate(rose, weibull_scale(mean, k), k, height, warnings=tuple(notes))
    table = None
    if estimate.roughness_m is not None:
        entry = WindClimate(climate.frequency[None, None], climate.a, climate.k)
        table = AtlasTable(floats([estimate.roughness_m]), floats([height]), entry)
    name = estimate.name or f"Estimate {number}"
    settings = MastSettings(file=Path("estimate"), height_m=height, **estimate.model_dump(include=_POSITION))
    return Unmeasured(name, settings, climate, climate, uncertainty=uncertainty, table=table)
