"""The turbine class that each mast and turbine needs."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from meltemi.core.errors import located
from meltemi.farm.energy import Yield
from meltemi.farm.farm import Stop
from meltemi.io.sonic import read_sonic
from meltemi.study.schema import Study
from meltemi.study.schema.suitability import SuitabilitySettings
from meltemi.study.stages.energy import farm_energy
from meltemi.study.stages.hubs import Hub, gather_hubs
from meltemi.study.stages.masts import MastResult
from meltemi.study.stages.wind import WindModel
from meltemi.suitability.ambient import REPRESENTATIVE, TurbulenceTable
from meltemi.suitability.checks import FAIL, ClassAssessment, DesignConditions
from meltemi.suitability.conditions import SiteConditions, twelve_sector_means
from meltemi.suitability.cres import assess_cres, characteristic_intensity, misalignment, relative_fatigue, site_gust
from meltemi.suitability.effective import propose_stops
from meltemi.suitability.iec import assess_iec, intensity_limit
from meltemi.suitability.structure import Structure
from meltemi.turbulence.iec import REFERENCE_INTENSITIES, TurbineClass, turbine_class

_COARSEST_CELL = 100.0
_CLOSEST_ROW = 3.0
_LARGE_FARM = 100
_HIGHER_HUB = 1.05
CHECK_COLUMNS = {
    "name": ("Check", ""),
    "value": ("Value", ".4g"),
    "limit": ("Limit", ".4g"),
    "unit": ("Unit", ""),
    "margin": ("Margin", "+.1%"),
    "verdict": ("Verdict", ""),
}
"""The heading and format of each key of a check, for the report and the terminal."""


@dataclass(frozen=True, eq=False)
class Basis:
    """What the settings state, read before the long work: the design to check against, and a sonic's record."""

    design: DesignConditions | None
    sonic: Structure | None
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class SectorManagement:
    """Stops that let turbines pass a class's effective turbulence.

    Attributes
    ----------
    beyond_help : the turbines whose ambient turbulence alone is too high.
    loss_gwh, loss : the yearly energy that the stops cost, and that as a fraction of the energy after wakes.
    """

    turbine_class: str
    stops: tuple[Stop, ...]
    beyond_help: tuple[str, ...]
    loss_gwh: float
    loss: float


@dataclass(frozen=True, eq=False)
class Suitability:
    """The checks of a study.

    Attributes
    ----------
    cres, iec : for all the turbines together, or with no farm, for all the masts.
    assumptions : what stands in for something that is not known.
    """

    edition: int
    masts: list[Hub]
    turbines: list[Hub]
    cres: ClassAssessment
    iec: ClassAssessment
    sonic: Structure | None
    management: SectorManagement | None
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def sites(self) -> list[SiteConditions]:
        """The places that `cres` and `iec` are for."""
        return [hub.conditions for hub in self.turbines or self.masts]

    def to_dict(self) -> dict[str, Any]:
        """The classes and checks of the whole, and of each mast and turbine."""
        masts, turbines = ([self._hub_dict(hub) for hub in hubs] for hubs in (self.masts, self.turbines))
        figures = pd.DataFrame([row["cres"] for row in turbines or masts])[["ve50_ms", "i15", "c15", "fatigue_index"]]
        return {
            "cres": figures.astype(float).max().to_dict() | self.cres.to_dict(),
            "iec": {"edition": self.edition} | self.iec.to_dict(),
            "masts": masts,
            "turbines": turbines,
            "sector_management": self._management_dict(self.management) if self.management else None,
            "sonic": self.sonic.to_dict() if self.sonic else None,
            "assumptions": self.assumptions,
        }

    def _hub_dict(self, hub: Hub) -> dict[str, Any]:
        site = hub.conditions
        gust, sector = site_gust(site)
        cres = {
            "ve50_ms": gust,
            "gust_direction_deg": site.climate.directions[sector],
            "i15": characteristic_intensity(site),
            "c15": site.correction(),
            "fatigue_index": relative_fatigue(site, self.cres.design),
        }
        return {
            "name": site.name,
            "height_m": hub.height,
            "mean_speed_ms": site.mean_speed,
            "weibull_k": site.weibull[1],
            "v50_ms": site.extreme_speed,
            "inflow_power_loss": None
            if site.inflow_angle is None
            else site.energy_weighted(misalignment(site.inflow_angle)[0]),
            "cres": cres | assess_cres(site, self.cres.design).to_dict(),
            "iec": assess_iec(site, self.edition, self.iec.design).to_dict(),
            "turbulence": _turbulence_table(site, self.edition),
        }

    def _management_dict(self, plan: SectorManagement) -> dict[str, Any]:
        stops = [
            {
                "turbine": self.turbines[stop.turbine].conditions.name,
                "from_deg": stop.start,
                "to_deg": stop.end,
                "min_speed_ms": stop.lowest,
                "max_speed_ms": stop.highest,
            }
            for stop in plan.stops
        ]
        return vars(plan) | {"stops": stops}


def read_basis(study: Study) -> Basis:
    """Check the class that the settings name, and read the sonic's record."""
    settings = study.suitability
    if not settings.sonic:
        return Basis(_design(settings), None, ())
    record = read_sonic([study.resolve(path) for path in settings.sonic])
    with located(study.resolve(settings.sonic[0])):
        sonic = Structure.of(record.periods())
    return Basis(_design(settings), sonic, record.warnings + sonic.warnings)


def assess_suitability(
    study: Study,
    basis: Basis,
    masts: tuple[MastResult, ...],
    wind: WindModel | None = None,
    energy: Yield | None = None,
) -> Suitability:
    """Make both procedures' checks at every mast and turbine."""
    settings, edition = study.suitability, study.suitability.edition
    structure = basis.sonic.correction if basis.sonic else settings.structure_correction
    at_masts, turbines = gather_hubs(study, masts, wind, energy, structure)
    sites = [hub.conditions for hub in turbines or at_masts]
    cres, iec = assess_cres(sites, basis.design), assess_iec(sites, edition, basis.design)
    management = None
    if energy and (target := basis.design or _next_lighter(iec, edition)):
        management = _manage(study, masts, wind, energy, sites, target, optional=target is not iec.design)
    warnings = list(basis.warnings)
    failing = [check.name.replace("_", " ") for check in iec.checks if check.verdict == FAIL]
    if basis.design and failing:
        warnings.append(f"Class {basis.design.turbine_class.name} fails the check of {', '.join(failing)}.")
    assumptions = _assumptions(study, at_masts, turbines, wind)
    if wind and energy and not any(site.turbulence for site in sites):
        assumptions = (*_modelled_category(sites, wind, energy, edition), *assumptions)
    return Suitability(edition, at_masts, turbines, cres, iec, basis.sonic, management, assumptions, tuple(warnings))


def _modelled_category(sites: list[SiteConditions], wind: WindModel, energy: Yield, edition: int) -> list[str]:
    """The class that the flow model's turbulence would call for. It is too unsure to pass a check on."""
    found, modelled, means = wind.conditions(energy.farm.points), [], []
    for index, site in enumerate(sites):
        intensity = twelve_sector_means(found.climate[index], found.turbulence[index])
        means.append(site.energy_weighted(intensity))
        table = TurbulenceTable.from_reference(np.nan_to_num(intensity, nan=means[-1]), site.climate.frequency)
        modelled.append(replace(site, turbulence=table))
    if np.isnan(means).any():
        return []
    name = assess_iec(modelled, edition).nearest_class
    return [
        f"No turbulence was measured, so the class has no category. The modelled {np.mean(means):.1%}, with the wakes, "
        f"points to {f'class {name}' if name else 'more than any standard class allows'}, but may be a category "
        "out. Give the logger's record, with its standard deviations."
    ]


def _design(settings: SuitabilitySettings) -> DesignConditions | None:
    if own := settings.class_s:
        built = TurbineClass("S", own.reference_speed_ms, own.mean_speed_ms, own.reference_intensity)
        shear = (own.shear[0], own.shear[1]) if own.shear else None
        return DesignConditions(built, own.weibull_k, shear, own.inflow_deg, own.air_density_kgm3)
    return DesignConditions(turbine_class(settings.turbine_class, settings.edition)) if settings.turbine_class else None


def _next_lighter(iec: ClassAssessment, edition: int) -> DesignConditions | None:
    """The class that stops could make enough: one turbulence category lighter, unless the heaviest fails."""
    if iec.check("effective_turbulence").verdict == FAIL:
        return iec.design
    name, categories = iec.design.turbine_class.name, list(REFERENCE_INTENSITIES[edition])
    numeral = name.rstrip("ABC+")
    lighter = categories[categories.index(name.removeprefix(numeral)) + 1 :]
    return DesignConditions(turbine_class(numeral + lighter[0], edition)) if lighter else None


def _manage(
    study: Study,
    masts: tuple[MastResult, ...],
    wind: WindModel | None,
    energy: Yield,
    sites: list[SiteConditions],
    target: DesignConditions,
    optional: bool,
) -> SectorManagement | None:
    edition, stops, beyond_help = study.suitability.edition, list[Stop](), []
    for index, site in enumerate(sites):
        limit, effective = intensity_limit(site, target, edition), site.effective(edition)
        if site.turbulence and site.neighbours and effective is not None and np.any(effective > limit):
            correction = site.correction(edition) or 1.0
            found = propose_stops(
                site.climate, site.turbulence, site.neighbours, limit, correction, site.woehler, index
            )
            stops += found or ()
            beyond_help += [site.name] if found is None else []
    # A lighter class that some turbine cannot reach is no choice for the farm.
    if not stops or (beyond_help and optional):
        return None
    planned = tuple(stop for site in sites if site.neighbours for stop in site.neighbours.stops)

    def net(stopped: tuple[Stop, ...]) -> float:
        return (farm_energy(study, replace(energy.farm, stops=stopped), masts, wind) if stopped else energy).net_gwh

    before = net(planned)
    lost = before - net((*planned, *stops))
    return SectorManagement(target.turbine_class.name, tuple(stops), tuple(beyond_help), lost, lost / before)


def _turbulence_table(site: SiteConditions, edition: int) -> pd.DataFrame | None:
    table, effective = site.turbulence, site.effective(edition)
    if table is None or effective is None:
        return None
    columns = {"count": table.overall.count, "mean": table.overall.mean, "std": table.overall.std}
    columns |= {"representative": table.by_speed(REPRESENTATIVE), "effective": effective}
    return pd.DataFrame(columns).iloc[3 : int(site.cut_out) + 1].reset_index(names="speed_ms")


def _assumptions(study: Study, masts: list[Hub], turbines: list[Hub], wind: WindModel | None) -> tuple[str, ...]:
    settings, first, notes = study.suitability, masts[0].conditions, []
    if not turbines:
        notes.append("The checks are at the height of the mast's climate, without wakes. A turbine's are at its hub.")
        if settings.rated_speed_ms is None or settings.cut_out_ms is None:
            notes.append(
                f"The turbine is taken to be rated at {first.rated_speed:g} m/s and to cut out at {first.cut_out:g}."
            )
    elif wind is None:
        notes.append("With no terrain, every turbine has the first mast's conditions, at that mast's height.")
        measured, highest = masts[0].height, max(hub.height or 0 for hub in turbines)
        if measured and highest > _HIGHER_HUB * measured:
            notes.append(
                f"The wind is checked at {measured:g} m and the hubs reach {highest:g} m, so the class may be too "
                "light. Set the mast's to_height_m."
            )
    if first.turbulence and first.correction() is None:
        notes.append(
            "The structure of the turbulence is taken as that of flat ground. In complex terrain that is up to 15% too "
            "light: give a sonic record, a structure correction or an elevation map."
        )
    if first.turbulence and (top := first.turbulence.measured_bins[-1]) < 15:
        notes.append(f"Turbulence is measured only up to {top} m/s. At 15 m/s and above it is extrapolated.")
    if first.extreme_speed and settings.v50_ms is None:
        basis = "record" if masts[0].source.extremes else "Weibull fit alone"
        notes.append(
            f"The 50-year speed is estimated from the mast's {basis}. Rare storms, such as cyclones, may exceed it."
        )
    if wind and wind.flow.terrain.grid.cell > _COARSEST_CELL:
        notes.append(
            f"The elevation's cells are over {_COARSEST_CELL:g} m, which makes the terrain look simpler than it is."
        )
    nearest = [hub.conditions.neighbours.distances.min(initial=np.inf) for hub in turbines if hub.conditions.neighbours]
    if len(turbines) > _LARGE_FARM or min(nearest, default=np.inf) < _CLOSEST_ROW:
        notes.append(
            "The standard raises the ambient turbulence deep inside a large farm, and behind rows spaced under 3 "
            "diameters. That is not included."
        )
    for hub in masts:
        times = None if hub.source.series is None else hub.source.series.index
        if hub.conditions.turbulence and isinstance(times, pd.DatetimeIndex):
            minutes = times.to_series().diff().median() / pd.Timedelta(minutes=1)
            if abs(minutes - 10) > 0.1:
                notes.append(f"{hub.source.name} has {minutes:g}-minute records; the classes are for ten-minute ones.")
    return tuple(notes)
