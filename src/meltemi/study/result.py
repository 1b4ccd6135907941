"""Everything a study gives."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from meltemi._version import __version__
from meltemi.atlas.conditions import FlowConditions
from meltemi.core.air import STANDARD_DENSITY
from meltemi.farm.energy import Yield
from meltemi.farm.layout.optimise import Layout
from meltemi.io.output import plain
from meltemi.study.assumptions import assumptions
from meltemi.study.schema import Study
from meltemi.study.stages.air import density_without_terrain, site_density
from meltemi.study.stages.assessment import YieldAssessment
from meltemi.study.stages.conditions import wind_dict
from meltemi.study.stages.economics import EconomicsResult
from meltemi.study.stages.flow_review import FlowReview
from meltemi.study.stages.masts import MastResult
from meltemi.study.stages.site import Site
from meltemi.study.stages.siting import SitingResult
from meltemi.study.stages.sources import source_warnings
from meltemi.study.stages.study_map import StudyMap
from meltemi.study.stages.suitability import Suitability
from meltemi.study.stages.wind import WindModel
from meltemi.terrain.terrain import Terrain

RESULTS_VERSION = 1


@dataclass(frozen=True, eq=False, kw_only=True)
class StudyResult:
    """The result of each stage; None for a stage that was left out.

    Attributes
    ----------
    inputs : the SHA-256 digest of each input file, by its path as the study gives it.
    wind : its `predict` gives the climate at any other points.
    resource : the map. Of one too large to hold, its arrays are a sample and its `tiles` give every cell.
    flow : for the RANS model, its convergence and how the linear model differs.
    conditions : shear, inflow angle, turbulence and ruggedness at the turbines.
    layout : the search that placed the turbines, if there was one.
    assessment : net yield, output in time and candidate turbines.
    reused : the stages that came from the cache.
    """

    study: Study
    inputs: dict[str, str]
    masts: tuple[MastResult, ...]
    site: Site | None = None
    wind: WindModel | None = None
    flow: FlowReview | None = None
    conditions: FlowConditions | None = None
    resource: StudyMap | None = None
    layout: Layout | None = None
    energy: Yield | None = None
    assessment: YieldAssessment | None = None
    suitability: Suitability | None = None
    siting: SitingResult | None = None
    economics: EconomicsResult | None = None
    reused: tuple[str, ...] = ()

    @property
    def terrain(self) -> Terrain | None:
        """The terrain, if the study has one."""
        return self.site.terrain if self.site else None

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every stage's warnings, each once."""
        stages = (self.terrain, self.wind, self.flow, self.conditions, self.resource, self.energy)
        parts = (*stages, self.siting, self.layout, self.assessment, self.suitability, self.economics)
        texts = (text for part in parts if part is not None for text in part.warnings)
        return tuple(dict.fromkeys((*source_warnings(self.masts), *texts)))

    def to_dict(self) -> dict[str, Any]:
        """The content of ``results.json``."""
        content: dict[str, Any] = plain(self._content)
        return content

    @cached_property
    def _content(self) -> dict[str, Any]:
        terrain = self.terrain
        return {
            "format": "meltemi-results",
            "format_version": RESULTS_VERSION,
            "meltemi_version": __version__,
            "name": self.study.name,
            "synthetic": self.study.synthetic,
            "warnings": self.warnings,
            "assumptions": assumptions(self),
            "masts": [self._mast_dict(index) for index in range(len(self.masts))],
            "terrain": self.site.to_dict() if self.site else None,
            "wind": wind_dict(self.wind, self.conditions) if self.wind else None,
            "flow": self.flow.to_dict() if self.flow else None,
            "resource_map": self.resource.summary if self.resource else None,
            "energy": self.assessment.to_dict(terrain, self.layout) if self.assessment else None,
            "siting": self.siting.to_dict() if self.siting else None,
            "economics": self.economics.to_dict() if self.economics else None,
            "suitability": self.suitability.to_dict() if self.suitability else None,
            "settings": self.study.model_dump(mode="json"),
            "inputs": [{"path": path, "sha256": digest} for path, digest in self.inputs.items()],
        }

    def _mast_dict(self, index: int) -> dict[str, Any]:
        mast, air = self.masts[index], self.study.air
        if self.wind is None or self.site is None:
            return mast.to_dict(density_without_terrain(air) or STANDARD_DENSITY)
        placed = self.wind.mast_dict(index)
        return mast.to_dict(float(site_density(air, placed["elevation_m"] + self.site.masts.height[index]))) | placed
