"""The search for sites: rules, potentials and ranking."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
import shapely

from meltemi.atlas.resource_map import ResourceMap
from meltemi.core.arrays import BoolArray, FloatArray
from meltemi.core.errors import InputError, located
from meltemi.core.tasks import Progress
from meltemi.economics.terms import PRICE_YEAR
from meltemi.farm.farm import Farm
from meltemi.farm.layout.optimise import Layout
from meltemi.flow.limits import RUGGED
from meltemi.siting.plan import Plan
from meltemi.siting.region import Region, survey
from meltemi.siting.screening import screen
from meltemi.siting.shapes import Ruler
from meltemi.study.schema import Study
from meltemi.study.schema.economics import EconomicsSettings
from meltemi.study.schema.siting import GRID, ROADS
from meltemi.study.stages.air import site_density
from meltemi.study.stages.layout import design_layout
from meltemi.study.stages.masts import MastResult
from meltemi.study.stages.rules import RuleBook, ground_map, land_cells, read_rules
from meltemi.study.stages.turbines import read_main_turbine
from meltemi.study.stages.wind import WindModel
from meltemi.terrain.geometry import Geometries
from meltemi.terrain.grid import Grid
from meltemi.terrain.terrain import Terrain

_GROUND = ("slope", "altitude", "rix")
_LEADING_SITES = 15


@dataclass(frozen=True, eq=False)
class SiteSearch:
    """What the search is given: the rules, and the kind of farm."""

    book: RuleBook
    plan: Plan
    hub_height: float


@dataclass(frozen=True, eq=False)
class SitingResult:
    """The surveyed region, and the layers that it was screened against, by name."""

    region: Region
    layers: dict[str, Geometries]
    hub_height: float
    warnings: tuple[str, ...]

    @cached_property
    def best_site(self) -> shapely.MultiPolygon | None:
        """The first site's land, cut to every rule's exact distance; None if there is no site."""
        return self.region.screening.buildable(self.region.outlines[0]) if self.region.outlines else None

    @property
    def offer(self) -> tuple[shapely.MultiPolygon, int] | None:
        """The best site's land, and the turbines that its area suggests; None if there is no site."""
        return (self.best_site, int(self.region.sites["turbines"][0])) if self.best_site else None

    def distance_km(self, layer: str, farm: Farm) -> float | None:
        """From a layer to the nearest turbine; None if there is no such layer."""
        if layer not in self.layers:
            return None
        return float(Ruler(self.layers[layer]).distance(farm.points.x, farm.points.y).min()) / 1000

    def judging(self, farm: Farm) -> "SitingResult":
        """This result, with a warning for each rule that a farm's turbines break."""
        points, screening = farm.points, self.region.screening
        mapped = screening.grid.margin(points.x, points.y) >= 0
        warnings = [f"The siting map does not reach {points.describe(~mapped)}."] if not mapped.all() else []
        for rule in screening.rules:
            broken = mapped & ~np.array([rule.check(x, y)[0] for x, y in zip(points.x, points.y, strict=True)])
            if broken.any():
                warnings.append(f'The siting rule "{rule.name}" ({rule.text}) is broken at {points.describe(broken)}.')
        return replace(self, warnings=(*self.warnings, *warnings))

    def to_dict(self) -> dict[str, Any]:
        """The potentials, the rules' toll, and the sites."""
        region = self.region
        return {
            "hub_height_m": self.hub_height,
            "capacity_density_mw_km2": region.plan.rated_mw / region.plan.km2_per_turbine,
            "potentials": region.potentials(),
            "rules": region.screening.to_frame(),
            "ranking": "cost" if region.score is None else "score",
            "sites": region.sites,
            "weights": pd.DataFrame() if region.weights is None else region.weights,
            "supply_curve": region.supply_curve(),
        }


def read_search(study: Study, terrain: Terrain | None, farm: Farm | None) -> SiteSearch | None:
    """Read the layers and the turbine; None if the study has no siting."""
    settings = study.siting
    if settings is None or terrain is None:
        return None
    turbine = read_main_turbine(study)
    hub_height = float(np.median(farm.points.height)) if farm else turbine.hub_height
    economics = study.economics or EconomicsSettings()
    with located("siting"):
        if hub_height is None:
            raise InputError("the turbine's hub height is needed. Set hub_height_m under farm.")
        plan = Plan(
            turbine,
            land_per_rotor_area=settings.land_per_rotor_area,
            loss=settings.loss,
            smallest_mw=settings.smallest_site_mw,
            largest_mw=settings.largest_site_mw,
            highest_cost=settings.highest_cost_per_mwh,
            costs=economics.costs.build(),
            finance=economics.finance.build(),
        )
        return SiteSearch(
            read_rules(settings, terrain, study.resolve, hub_height + turbine.diameter / 2), plan, hub_height
        )


def search_sites(
    study: Study, search: SiteSearch, wind: WindModel, resource: ResourceMap, at_hub: ResourceMap, progress: Progress
) -> SitingResult:
    """Screen the resource map's cells, and rank the sites on the wind at hub height."""
    assert study.siting is not None
    terrain, grid, layers = wind.flow.terrain, resource.grid, search.book.layers
    land, altitude = land_cells(terrain, grid), ground_map("altitude", terrain, grid).values
    sea = _unstated_sea(study, terrain, grid, land, altitude)
    screening = screen(grid, search.book.rules(terrain, grid, resource), land & ~sea, progress)
    progress("Sites", 0.0)
    weights = study.siting.weights.used() if study.siting.weights else {}
    region = survey(
        screening,
        at_hub,
        search.plan,
        air_density=site_density(study.air, altitude + search.hub_height),
        roads=layers.get(ROADS),
        power_lines=layers.get(GRID),
        weights=weights,
        drawbacks={name: ground_map(name, terrain, grid) for name in _GROUND if name in weights},
    )
    progress("Sites", 1.0)
    warnings = [*search.book.warnings, *search.plan.turbine.warnings]
    if wind.at_masts.separated is None:
        warnings += _steep_sites(region.sites.head(_LEADING_SITES))
    if sea.any():
        warnings.append(
            f"{screening.km2(sea):,.1f} km² at or below 0 m is taken as sea, and holds no site. Set "
            "terrain.sea_level_m to 0, so that the wind too finds water there, or lower if it is land."
        )
    if study.farm and not (study.farm.layout or study.farm.optimise):
        warnings.append(
            f"No turbines are placed, so {'there is no cash flow, and ' if study.economics else ''}the turbine class "
            'is for the masts. A ranked site may need a much heavier one. Add "optimise: {}" to the farm.'
        )
    if lacking := [f'"{name}"' for name in (ROADS, GRID) if name not in layers]:
        warnings.append(f"There is no layer called {' or '.join(lacking)}, so the sites' costs leave that link out.")
    if study.economics is None:
        warnings.append(f"Sites are priced with default costs, in euros of {PRICE_YEAR}. Set your own under economics.")
    if not region.outlines:
        warnings.append(
            f"No site is found: {region.screening.km2(region.cells('economic')):,.2f} km² passes every rule, and no "
            f"patch has the {search.plan.fewest_turbines * search.plan.km2_per_turbine:,.2f} km² that the smallest "
            "needs. The table of rules shows which remove the most."
        )
    return SitingResult(region, layers, search.hub_height, tuple(warnings))


def _steep_sites(sites: pd.DataFrame) -> list[str]:
    """Warn of the sites whose rank a model of attached flow overrates."""
    steep = sites[sites["rix"] > RUGGED]
    if steep.empty:
        return []
    return [
        f"RIX is over {RUGGED:.0%} at {', '.join(steep['name'])}, which is outside this flow model's range. It "
        "overrates the wind on such ground, and so the rank. Check with the rans model, or with a mast there."
    ]


def _unstated_sea(study: Study, terrain: Terrain, grid: Grid, land: BoolArray, altitude: FloatArray) -> BoolArray:
    """The cells at or below 0 m, if some land is higher and nothing says where the water is."""
    assert study.terrain is not None
    low = land & (altitude <= 0)
    stated = study.terrain.sea_level_m is not None or terrain.is_water(grid.x[None, :], grid.y[:, None]).any()
    return np.zeros_like(low) if stated or np.array_equal(low, land) else low


def place_farm(
    study: Study,
    farm: Farm | None,
    masts: tuple[MastResult, ...],
    wind: WindModel | None,
    offer: tuple[shapely.MultiPolygon, int] | None,
    progress: Progress,
) -> Layout | None:
    """Design the layout that a study asks for: on the site of `SitingResult.offer`, or else within its own limits."""
    design = partial(design_layout, study, farm, masts, wind, progress=progress)
    if offer is None:
        return design()
    try:
        return design(boundary=offer[0], count=offer[1])
    except InputError:
        if farm is not None or (study.farm and study.farm.optimise and study.farm.optimise.count):
            raise
    # The spacing leaves no room for the number that the site's area suggests, so as many are placed as fit.
    return design(boundary=offer[0])
