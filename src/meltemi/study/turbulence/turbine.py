"""The wind at one turbine of a study, as its class checks see it."""

from pathlib import Path

import numpy as np

from meltemi.core.arrays import FloatArray, floats, require_between
from meltemi.core.errors import InputError, suggest
from meltemi.core.sectors import sector_index
from meltemi.core.tasks import Progress
from meltemi.study.load import load_study
from meltemi.study.run import run_study
from meltemi.study.turbulence.request import FieldRequest, Source
from meltemi.suitability.ambient import REPRESENTATIVE, SECTORS, SPEEDS, TurbulenceTable
from meltemi.suitability.conditions import SiteConditions, twelve_sector_means
from meltemi.suitability.effective import effective_intensity
from meltemi.turbulence.iec import NORMAL_SHEAR


def turbine_source(path: Path, request: FieldRequest, progress: Progress) -> Source:
    """Run a study, and take the conditions at the request's turbine, speed and direction."""
    study, direction = load_study(path), request.direction
    if study.farm is None:
        raise InputError(f"{path}: the study has no turbines. Add a farm to it.")
    require_between(0, 360, direction=direction or 0)
    require_between(1, SPEEDS[-1], speed=request.speed or 1)
    result = run_study(study, progress=progress)
    checks = result.suitability
    assert checks is not None
    index = _position([hub.conditions.name for hub in checks.turbines], request.turbine or "")
    hub = checks.turbines[index]
    site, warnings = hub.conditions, []
    speed = request.speed or site.mean_speed
    # The correction stands in for sigma ratios that are not known, so with known ones it would count twice.
    correction = 1.0 if checks.sonic or request.record or request.ratios else site.correction(checks.edition) or 1.0
    wanted = request.turbine_class is None and request.intensity is None and request.roughness is None
    intensity, kind = None, "representative"
    if site.turbulence:
        intensity = float(np.interp(speed, SPEEDS, _measured(site, site.turbulence, request, correction)))
    elif wanted and result.conditions and not request.wakes:
        modelled = twelve_sector_means(result.conditions.climate[index], result.conditions.turbulence[index])
        intensity, kind = correction * _facing(site, modelled, direction, np.nan), "modelled mean"
        warnings.append("No mast measures turbulence, so the intensity is a modelled mean. A design value is higher.")
    elif wanted:
        remedy = "Leave out --wakes" if result.conditions else "Give --class or --intensity"
        raise InputError(f"{path}: no mast has the standard deviation of its speed. {remedy}, or use a mast that has.")
    if site.shear is None and request.shear is None:
        warnings.append(f"The study has no shear for {site.name}, so the exponent is {NORMAL_SHEAR}.")
    if result.wind is None:
        warnings.append("With no terrain, the turbine has the first mast's conditions, at that mast's height.")
    stages = (hub.source, result.wind, result.conditions)
    text = f"the {kind} turbulence at {site.name}, " + ("all directions" if direction is None else f"{direction:g} deg")
    text += (", with wakes" if request.wakes else "") + (f", times {correction:.2f} for structure" * (correction != 1))
    return Source(
        text=text,
        speed=speed,
        hub_height=hub.height,
        diameter=hub.turbine.diameter if hub.turbine else None,
        intensity=intensity,
        ratios=checks.sonic.ratios if checks.sonic else None,
        shear=_facing(site, site.shear, direction, NORMAL_SHEAR),
        inflow_angle=_facing(site, site.inflow_angle, direction, 0.0),
        inputs=tuple(study.resolve(one) for one in study.input_files().values()),
        warnings=tuple(dict.fromkeys([*(note for stage in stages if stage for note in stage.warnings), *warnings])),
    )


def _position(names: list[str], wanted: str) -> int:
    folded = [name.casefold() for name in names]
    if wanted.casefold() in folded:
        return folded.index(wanted.casefold())
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    raise InputError(f'the study has no turbine "{wanted}". {suggest(wanted, names)}')


def _measured(site: SiteConditions, table: TurbulenceTable, request: FieldRequest, correction: float) -> FloatArray:
    """The intensity at each of `SPEEDS`: one direction's, or that which does the damage of all."""
    neighbours = site.neighbours if request.wakes else None
    if request.direction is None:
        return effective_intensity(site.climate, table, neighbours, correction, site.woehler)
    ambient = correction * table.by_sector_and_speed(REPRESENTATIVE)[sector_index(request.direction, SECTORS)]
    added = neighbours.added_intensity() if neighbours else np.zeros((1, 1))
    return floats(np.hypot(ambient, added[sector_index(request.direction, len(added))]))


def _facing(site: SiteConditions, by_sector: FloatArray | float | None, direction: float | None, usual: float) -> float:
    """A sector's value, or the mean of all by energy."""
    if by_sector is None:
        return usual
    if direction is None:
        return site.energy_weighted(by_sector)
    value = float(np.broadcast_to(by_sector, SECTORS)[sector_index(direction, SECTORS)])
    if np.isnan(value):
        raise InputError(f"the study has no wind from {direction:g} degrees at {site.name}. Choose another direction.")
    return value
