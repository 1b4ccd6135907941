"""The study file's wind farm."""

from typing import Self

from pydantic import Field, model_validator

from meltemi.core.limits import MAX_MOVED_TURBINES
from meltemi.farm.wakes import (
    DEFAULT_WAKE,
    AddedTurbulence,
    RotorAverage,
    Superposition,
    WakeModel,
    WakeName,
    wake_model,
)
from meltemi.study.schema.base import InputFile, Section
from meltemi.study.schema.net_yield import LossSettings, StopSettings, UncertaintySettings
from meltemi.study.schema.turbine import NamedTurbine, TurbineSettings


class WakeSettings(Section):
    """The wake model. A part that is left out is that of the named model."""

    model: WakeName = DEFAULT_WAKE
    """`niayifar` is a Gaussian wake that grows with the turbulence, and `gaussian` one that grows at a fixed rate."""
    k: float | None = Field(None, ge=0.001, le=0.5)
    """Wake growth: by default 0.0324555 for `gaussian`, 0.075 for `jensen` (0.04 at sea), 0.09 for `park2` (0.06)."""
    turbulence: float | None = Field(None, ge=0.01, le=0.6)
    """Ambient intensity, for `niayifar` and `turbopark`. By default it comes from the mast's record, or else is 0.1."""
    superposition: Superposition | None = None
    """How deficits add."""
    rotor_average: RotorAverage | None = None
    """Whether a wake is taken at the hub or over the rotor."""
    added_turbulence: AddedTurbulence | None = None
    """For `niayifar`: the turbulence that wakes add."""
    direction_sigma_deg: float | None = Field(None, ge=0, le=30)
    """Standard deviation of the true direction about the stated one. By default, 0."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        try:
            wake = self.to_model()
        except ValueError as error:
            raise ValueError(str(error).rstrip(".")) from None
        if self.turbulence is not None and not (wake and wake.uses_turbulence):
            raise ValueError(f'the model "{self.model}" does not use the turbulence: leave it out, or use "niayifar"')
        return self

    def to_model(self) -> WakeModel | None:
        """The wake model of these settings."""
        return wake_model(
            self.model, self.k, superposition=self.superposition, rotor_average=self.rotor_average,
            added_turbulence=self.added_turbulence, direction_sigma=self.direction_sigma_deg,
        )  # fmt: skip


class OptimiseSettings(Section):
    """A search for the layout with the most energy after wakes. A `layout`, if there is one, is among its starts."""

    boundary: InputFile | None = None
    """Polygons that hold the hubs, in any vector format. By default, the site that `siting` finds, or else the convex
    hull of the layout."""
    count: int | None = Field(None, ge=1, le=MAX_MOVED_TURBINES)
    """The number of turbines. By default that of the layout, or with no layout, as many as fit."""
    min_spacing_m: float | None = Field(None, gt=0)
    """The least distance between hubs; with `across_ratio`, along the wind."""
    min_spacing_diameters: float | None = Field(None, ge=1, le=50)
    """The same, in rotor diameters. By default, 3."""
    across_ratio: float = Field(1.0, gt=0, le=1)
    """The spacing across the wind over that along it. Below 1, the spacing is an ellipse."""
    direction_deg: float | None = Field(None, ge=0, le=360)
    """The direction of the ellipse's long axis. By default, that of the sector with the most energy."""
    rounds: int | None = Field(None, ge=1)
    """Rounds of twelve local searches. By default 10, unless `seconds` is given."""
    seconds: float | None = Field(None, gt=0)
    """A time limit. The results give the `rounds` that find the same layout again."""
    seed: int = Field(0, ge=0)
    """Another seed takes another path."""

    @model_validator(mode="after")
    def _one_spacing(self) -> Self:
        if self.min_spacing_m is not None and self.min_spacing_diameters is not None:
            raise ValueError("give min_spacing_m or min_spacing_diameters, not both")
        if self.direction_deg is not None and self.across_ratio == 1:
            raise ValueError("a circular spacing has no direction: give across_ratio too, or leave direction_deg out")
        return self


class SeriesSettings(Section):
    """Output at each time step of the mast's record. `series: {}` turns it on; with a `load`, for an island grid."""

    load: InputFile | None = None
    """A table of times and the grid's demand, in a column such as `load_mw`."""
    penetration_limit: float | None = Field(None, gt=0, le=1)
    """The largest share of the load that wind may serve at any moment."""
    must_run_kw: float = Field(0.0, ge=0)
    """What other plant must always supply."""
    date_format: str | None = None
    """A `strptime` form, for dates that the load's file does not settle."""

    @model_validator(mode="after")
    def _whole_grid(self) -> Self:
        if (self.load is None) != (self.penetration_limit is None):
            raise ValueError("an island grid needs both a load and a penetration limit")
        if self.load is None and (self.must_run_kw or self.date_format):
            raise ValueError("must_run_kw and date_format are for a load: give one, or leave them out")
        return self


class NeighbourSettings(TurbineSettings):
    """Another farm, whose wakes count and whose energy does not."""

    layout: InputFile
    """As the farm's own, and in the same coordinate system. It may lie off the elevation map."""


class FarmSettings(TurbineSettings):
    """The turbines. Without them there is no yield."""

    layout: InputFile | None = None
    """A table with columns x and y (or lon and lat), and optionally name, height and type; or GeoJSON, another vector
    format, or windIO. With `optimise` or `siting` it may be left out."""
    crs: str | None = None
    """The coordinate system of the layout's x and y. By default the file's, or else the elevation map's."""
    types: list[NamedTurbine] = Field([])
    """More turbine types, for the rows of the layout that name one in the column `type`."""
    wake: WakeSettings = WakeSettings()
    speed_step_ms: float = Field(1.0, ge=0.05, le=2)
    """Width of the speed bins that energy is summed over."""
    neighbours: list[NeighbourSettings] = Field([])
    stops: list[StopSettings] = Field([])
    losses: LossSettings = LossSettings()
    uncertainty: UncertaintySettings = UncertaintySettings()
    candidates: list[NamedTurbine] = Field([])
    """Other turbines to compare with the farm's, each at all its positions."""
    series: SeriesSettings | None = None
    optimise: OptimiseSettings | None = None

    @model_validator(mode="after")
    def _placed(self) -> Self:
        if self.layout is None and self.types:
            raise ValueError('"types" are for the rows of a layout: give one, or leave them out')
        if self.optimise and self.stops:
            raise ValueError('"stops" are for turbines in fixed places: optimise first, and then use that layout')
        if self.optimise and self.optimise.count and self.types:
            raise ValueError("a mixed farm has the layout's number of turbines: leave count out")
        return self
