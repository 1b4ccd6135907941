"""The top level of a study file."""

from collections.abc import Iterator
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, Field, ValidationInfo, field_validator, model_validator

from meltemi.io.yaml import Location
from meltemi.study.schema.air import AirSettings
from meltemi.study.schema.base import FileSection, Text
from meltemi.study.schema.economics import EconomicsSettings
from meltemi.study.schema.estimate import EstimateSettings
from meltemi.study.schema.farm import FarmSettings
from meltemi.study.schema.flow import FlowSettings
from meltemi.study.schema.mast import MastSettings
from meltemi.study.schema.resource import AtlasSettings, MapSettings, TerrainSettings
from meltemi.study.schema.siting import SitingSettings
from meltemi.study.schema.suitability import SuitabilitySettings
from meltemi.study.schema.turbine import TurbineSettings


class Study(FileSection):
    """A meltemi study. Paths are relative to the study file, and a stage whose inputs are absent is left out."""

    version: Literal[1]
    """The version of the study format."""
    name: Text = "Wind study"
    """The title of the report."""
    description: Text | None = None
    """A few lines for the top of the report."""
    synthetic: bool = False
    """Whether the inputs are made up. If so, the report says it at the top."""
    masts: list[MastSettings] = Field([])
    """The wind measurements, or atlas files (.lib, .gwc). A study needs one of these or of `estimates`."""
    estimates: list[EstimateSettings] = Field([])
    """Climates that are stated rather than measured."""
    terrain: TerrainSettings | None = None
    flow: FlowSettings = FlowSettings()
    atlas: AtlasSettings = AtlasSettings()
    map: MapSettings = MapSettings()
    air: AirSettings = AirSettings()
    siting: SitingSettings | None = None
    farm: FarmSettings | None = None
    economics: EconomicsSettings | None = None
    suitability: SuitabilitySettings = SuitabilitySettings()

    @field_validator("farm")
    @classmethod
    def _placed(cls, farm: FarmSettings | None, info: ValidationInfo) -> FarmSettings | None:
        """A farm with no turbines in place serves only to name the turbine of a search for sites."""
        if farm is None or farm.layout or farm.optimise:
            return farm
        advice = 'give a "layout", or "optimise" to have one found'
        # A siting section that has a mistake of its own is not in the data.
        if info.data.get("siting", True) is None:
            raise ValueError(advice)
        if idle := [key for key in farm.model_dump(exclude_defaults=True) if key not in TurbineSettings.model_fields]:
            raise ValueError(f'"{idle[0]}" has no effect on the ranking of sites: leave it out, or {advice}')
        return farm

    @model_validator(mode="after")
    def _no_idle_sections(self) -> Self:
        if not self.masts and not self.estimates:
            raise ValueError('there is no wind: add "masts", or "estimates" if nothing was measured')
        if self.siting and not (self.terrain and self.farm):
            raise ValueError('"siting" needs a "terrain", and a "farm" that names the turbine: add them')
        if self.economics and not self.farm:
            raise ValueError('"economics" has no effect without "farm": add a farm, or remove "economics"')
        for name in ("flow", "atlas", "map"):
            section = getattr(self, name)
            if self.terrain is None and section != type(section)():
                raise ValueError(f'"{name}" has no effect without "terrain": add a terrain, or remove "{name}"')
        return self

    def input_files(self) -> dict[Location, Path]:
        """Each input as it is written, by its place in the study."""
        return dict(_paths(self, ()))


def _paths(value: object, location: Location) -> Iterator[tuple[Location, Path]]:
    if isinstance(value, Path):
        yield location, value
    elif isinstance(value, BaseModel | list):
        for key, item in enumerate(value) if isinstance(value, list) else value:
            yield from _paths(item, (*location, key))
