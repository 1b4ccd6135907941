"""A study's stages: what each reads, and which others it builds on."""

from functools import cached_property

import numpy as np

from meltemi.core.tasks import Progress
from meltemi.study.result import StudyResult
from meltemi.study.reuse import Stage, Stages
from meltemi.study.schema import Study
from meltemi.study.stages.air import with_measured_air
from meltemi.study.stages.assessment import assess_farm
from meltemi.study.stages.conditions import farm_conditions
from meltemi.study.stages.economics import farm_economics
from meltemi.study.stages.energy import farm_energy, read_farm
from meltemi.study.stages.flow_review import review_flow
from meltemi.study.stages.layout import boundary_corners
from meltemi.study.stages.resource import map_resource, plan_map
from meltemi.study.stages.site import read_site
from meltemi.study.stages.siting import SitingResult, place_farm, read_search, search_sites
from meltemi.study.stages.sources import wind_sources
from meltemi.study.stages.study_map import StudyMap
from meltemi.study.stages.suitability import assess_suitability, read_basis
from meltemi.study.stages.wind import WindModel, model_wind
from meltemi.terrain.points import enclosing_bounds

_TURBINE = "farm.turbine", "farm.diameter_m", "farm.hub_height_m", "farm.control"
_PLACES = "farm.layout", "farm.crs"
_WAKES = "farm.wake", "farm.speed_step_ms", "air"
_NET = "farm.stops", "farm.losses", "farm.uncertainty", "farm.series", "farm.candidates"
_PROGRESS, _PIECES = ("progress",), ("progress", "shelf")

_MASTS = Stage("masts", ("masts", "estimates"))
_TERRAIN = Stage("terrain", ("terrain",), takes=_PIECES, shelf_by_settings=True)
_FARM = Stage("farm", ("farm",), kept=False)
_BOUNDARY = Stage("boundary", (*_PLACES, "farm.optimise.boundary"), kept=False)
_RULES = Stage("rules", ("siting", *_TURBINE, "economics.costs", "economics.finance"), by_value=True)
_SONIC = Stage("sonic", ("suitability",), by_value=True)
_FLOW = Stage("flow", ("flow", "atlas"), "Flow and atlas", _PROGRESS)
_RANS = Stage("flow", (*_FLOW.reads, "farm.optimise."), _FLOW.step, _PROGRESS)
_REVIEW = Stage("flow review", ("atlas",))
_MAP = Stage("map", ("map.height_m", "air"), takes=_PIECES)
_SITING = Stage(
    "siting", ("siting", "terrain.sea_level_m", "air", "economics.", "farm.layout.", "farm.optimise."), takes=_PROGRESS
)
# A search that is held to a time need not end in the same place twice.
_LAYOUT = Stage(
    "layout", (*_TURBINE, *_PLACES, *_WAKES, "farm.neighbours", "farm.optimise"), takes=_PROGRESS, by_value=True
)
_ENERGY = Stage("energy", _WAKES, "Energy")
_NET_YIELD = Stage("net yield", (*_WAKES, *_NET), takes=_PROGRESS)
_CONDITIONS = Stage("conditions", ())
_SUITABILITY = Stage("suitability", (*_WAKES, "farm.stops", "suitability"))


class Pipeline:
    """One run of a study. Making it reads every input, so that a mistake shows at once; the rest is done on demand."""

    def __init__(self, study: Study, progress: Progress) -> None:
        progress("Reading the inputs", 0.0)
        self._stages = Stages(study, progress)
        run = self._run = self._stages.run
        self.masts = run(_MASTS, wind_sources, study)
        tiled = study.flow.model == "linear"
        self.site = run(_TERRAIN, read_site, study, self.masts, tiled=tiled) if study.terrain else None
        study = self.study = with_measured_air(study, self.masts, self.site)
        terrain = self.site.terrain if self.site else None
        self.farm = run(_FARM, read_farm, study, terrain, self.masts[0])
        self.search = run(_RULES, read_search, study, terrain, self.farm) if study.siting else None
        self.basis = run(_SONIC, read_basis, study) if study.suitability.sonic else read_basis(study)
        self.plan = plan_map(study, terrain) if terrain else None
        self._maps: dict[float, StudyMap] = {}
        progress("Reading the inputs", 1.0)

    @cached_property
    def wind(self) -> WindModel | None:
        """The flow and the atlas, over the map, the masts and wherever a turbine may stand."""
        study, site = self.study, self.site
        if site is None or self.plan is None:
            return None
        turbines = [self.farm.points] if self.farm else []
        corners = self._run(_BOUNDARY, boundary_corners, study, site.terrain)
        area = enclosing_bounds([site.masts, *turbines, *corners], self.plan.grid.bounds)
        # Only RANS gathers its cells at the turbines. The other models' flow outlasts a change of layout.
        stage, focus = (_RANS, turbines) if study.flow.model == "rans" else (_FLOW, [])
        return self._run(stage, model_wind, study, site, self.masts, area, focus=focus)

    def map_at(self, height: float) -> StudyMap:
        """The resource map at a height."""
        if height not in self._maps:
            study = self.study.model_copy(update={"map": self.study.map.model_copy(update={"height_m": height})})
            self._maps[height] = self._run(_MAP, map_resource, study, self.wind, self.plan, height)
        return self._maps[height]

    @cached_property
    def siting(self) -> SitingResult | None:
        """The rules' verdicts and the ranked sites."""
        if self.search is None:
            return None
        hub = self.search.hub_height
        maps = self.map_at(self.study.map.height_m or hub), self.map_at(hub)
        return self._run(_SITING, search_sites, self.study, self.search, self.wind, *maps)

    def result(self) -> StudyResult:
        """Run every stage that the study has the inputs for."""
        study, run, masts, site, farm = self.study, self._run, self.masts, self.site, self.farm
        wind, siting = self.wind, self.siting
        layout = energy = assessment = resource = review = conditions = None
        if study.farm and study.farm.optimise:
            sited = siting is not None and study.farm.optimise.boundary is None
            offer = siting.offer if siting and sited else None
            layout = run(_LAYOUT, place_farm, study, farm, masts, wind, offer) if offer or not sited else None
        farm = layout.farm if layout else farm
        if farm:
            energy = layout.energy if layout else run(_ENERGY, farm_energy, study, farm, masts, wind)
            assessment = run(_NET_YIELD, assess_farm, study, energy, masts, wind)
        if site and wind:
            usual = float(np.median(farm.points.height) if farm else site.masts.height[0])
            resource = self.map_at(study.map.height_m or (self.search.hub_height if self.search else usual))
            if study.flow.model == "rans":
                review = run(_REVIEW, review_flow, study, site, wind, farm.points if farm else None, resource.height)
            if energy:
                conditions = run(_CONDITIONS, lambda _, *parts: farm_conditions(*parts), study, wind, energy.farm)
        suitability = run(_SUITABILITY, assess_suitability, study, self.basis, masts, wind, energy)
        return StudyResult(
            study=study,
            inputs=self._stages.inputs.digests,
            masts=masts,
            site=site,
            wind=wind,
            flow=review,
            conditions=conditions,
            resource=resource,
            layout=layout,
            energy=energy,
            assessment=assessment,
            suitability=suitability,
            siting=siting.judging(farm) if siting and farm else siting,
            economics=farm_economics(study, assessment, siting),
            reused=self._stages.reused,
        )
