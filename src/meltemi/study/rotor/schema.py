"""The rotor file's keys. Ranges are checked by the objects that they become, and docs/rotor.md describes them."""

from collections.abc import Callable
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from meltemi.io.yaml import Location
from meltemi.rotor.control import Control, Regulation
from meltemi.rotor.design.design import Method
from meltemi.rotor.design.genetic import Genetic, Replacement
from meltemi.rotor.model import BemModel, HighInduction, HubLoss, TipLoss
from meltemi.study.schema.base import FileSection, InputFile, Section, Text


def _listed(value: object) -> object:
    return value if isinstance(value, list) else [value]


def _number_or_old(value: object) -> object:
    if value != "old" and (isinstance(value, bool) or not isinstance(value, int | float)):
        raise ValueError('give a number, or "old" for the peak of the old blade')
    return value


def _count_or_fractions(value: object) -> object:
    if type(value) is not int and not (isinstance(value, list) and all(type(item) in (int, float) for item in value)):
        raise ValueError("give their number, or a list of fractions of the tip radius")
    return value


_Numbers = Annotated[list[float], BeforeValidator(_listed)]
_Load = Annotated[float | Literal["old"], BeforeValidator(_number_or_old)]


class RotorSettings(Section):
    """The blade and its airfoils, as `read_rotor` takes them."""

    blade: InputFile
    polars: Annotated[list[InputFile], BeforeValidator(_listed)] = Field(default_factory=list)
    outline: Text | None = None
    tip_radius_m: float | None = None
    hub_radius_m: float | None = None
    blades: int | None = None
    cone_deg: float | None = None
    tilt_deg: float | None = None
    hub_height_m: float | None = None


class ModelSettings(Section):
    """A `BemModel`."""

    tip_loss: TipLoss = BemModel.tip_loss
    hub_loss: HubLoss = BemModel.hub_loss
    high_induction: HighInduction = BemModel.high_induction
    snel: bool = BemModel.snel
    aspect_ratio: float | None = None
    element_length_m: float | None = None


class ControlSettings(Section):
    """A `Control`."""

    rpm: float | None = None
    tsr: float | None = None
    min_rpm: float | None = None
    max_rpm: float | None = None
    max_tip_speed_ms: float | None = None
    pitch_deg: float = Control.pitch
    rated_power_kw: float | None = None
    regulation: Regulation = Control.regulation
    efficiency: float = Control.efficiency
    cut_in_ms: float = Control.cut_in
    cut_out_ms: float = Control.cut_out
    wind_step_ms: float = Control.wind_step


class WindSettings(Section):
    """The climate at the hub, from at most one source, and the `RotorInflow`."""

    study: InputFile | None = None
    climate: InputFile | None = None
    mean_speed_ms: float | None = None
    weibull_k: float | None = None
    air_density_kgm3: float | None = None
    shear_exponent: float = 0.0
    yaw_deg: float = 0.0

    @property
    def sources(self) -> int:
        """How many sources of a climate are given."""
        return sum(source is not None for source in (self.study, self.climate, self.mean_speed_ms))

    @model_validator(mode="after")
    def _one_climate(self) -> Self:
        if self.sources > 1:
            raise ValueError("give only one of a study, a climate file and a mean speed")
        if self.weibull_k is not None and self.mean_speed_ms is None:
            raise ValueError("the Weibull k needs a mean speed: add one, or remove it")
        return self


class LimitSettings(Section):
    """The `DesignLimits`."""

    peak_power_kw: _Load | None = None
    thrust_kn: _Load | None = None
    flap_moment_knm: _Load | None = None
    min_chord_m: float | None = None
    max_chord_m: float | None = None
    min_twist_deg: float | None = None
    max_twist_deg: float | None = None
    taper_from: float = 0.0
    chord_slope: float | None = None
    twist_slope_degpm: float | None = None


class GeneticSettings(Section):
    """The settings of `Genetic`."""

    population: int = Genetic.population
    generations: int = Genetic.generations
    digits: int = Genetic.digits
    crossover: float = Genetic.crossover
    mutation: float = Genetic.mutation
    creep: float = Genetic.creep
    adapt_mutation: bool = Genetic.adapt_mutation
    min_mutation: float = Genetic.min_mutation
    max_mutation: float = Genetic.max_mutation
    selection_pressure: float = Genetic.selection_pressure
    replacement: Replacement = Genetic.replacement
    elitism: bool = Genetic.elitism


class DesignSettings(Section):
    """The arguments of `design_blade`."""

    objective: Literal["energy", "cp"] = "energy"
    winds_ms: _Numbers | None = None
    weights: _Numbers | None = None
    stations: Annotated[int | list[float], BeforeValidator(_count_or_fractions)] = 11
    spline: bool = False
    limits: LimitSettings = LimitSettings()
    method: Method = "gradient"
    genetic: GeneticSettings | None = None
    seed: int | None = None

    @model_validator(mode="after")
    def _nothing_idle(self) -> Self:
        if self.objective == "cp" and self.winds_ms is None:
            raise ValueError('the objective "cp" needs "winds_ms": add the wind speeds to design for')
        if self.objective == "energy" and (self.winds_ms is not None or self.weights is not None):
            raise ValueError('"winds_ms" and "weights" belong to the objective "cp": set that, or remove them')
        if self.method == "gradient" and self.seed is not None:
            raise ValueError('the gradient method draws nothing at random: remove "seed", or change the method')
        if self.seed is not None and self.seed < 0:
            raise ValueError("the seed must be 0 or more")
        return self


class RotorStudy(FileSection):
    """A rotor file. Paths are relative to it. Without `design`, the blade is only analysed."""

    version: Literal[1]
    name: Text | None = None
    description: Text | None = None
    synthetic: bool = False
    rotor: RotorSettings
    model: ModelSettings = ModelSettings()
    control: ControlSettings
    wind: WindSettings = WindSettings()
    design: DesignSettings | None = None

    _line: Callable[[Location], int] | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _energy_has_wind(self) -> Self:
        if self.design and self.design.objective == "energy" and not self.wind.sources:
            raise ValueError('a design for energy needs a climate: give "wind" a study, a climate or a mean_speed_ms')
        return self

    def place(self, *location: str) -> str:
        """The start of an error message about a section."""
        return f"{self._source}, line {self._line(location)}" if self._line else ""
