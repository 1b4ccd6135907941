"""The study file's search for sites."""

from typing import Literal, Self

from pydantic import Field, model_validator

from meltemi.core.errors import suggest
from meltemi.siting.plan import Plan
from meltemi.study.schema.base import Section
from meltemi.study.schema.rules import PRESETS, RIDGES, LayerSettings, RuleSettings

ROADS, GRID = "roads", "grid"


class WeightSettings(Section):
    """Weights for a score, in any unit. Each criterion runs from 0 on the worst economic land to 1 on the best."""

    wind_speed: float = Field(0.0, ge=0)
    """At hub height; more is better."""
    energy: float = Field(0.0, ge=0)
    """More is better."""
    cost: float = Field(0.0, ge=0)
    """The cost of energy. For this and the rest, less is better."""
    road_distance: float = Field(0.0, ge=0)
    """To the layer `roads`."""
    grid_distance: float = Field(0.0, ge=0)
    """To the layer `grid`."""
    slope: float = Field(0.0, ge=0)
    """Of the ground."""
    altitude: float = Field(0.0, ge=0)
    """Of the ground."""
    rix: float = Field(0.0, ge=0)
    """The ruggedness index."""

    def used(self) -> dict[str, float]:
        """The weights above zero."""
        return {name: weight for name, weight in self if weight}

    @model_validator(mode="after")
    def _some(self) -> Self:
        if not self.used():
            raise ValueError("give a weight above zero, or leave the weights out to rank by cost")
        return self


class SitingSettings(Section):
    """The search for sites, on the resource map's grid and with the farm's turbine."""

    layers: list[LayerSettings] = Field(default_factory=list)
    preset: Literal["general", "lesbos"] | None = None
    """A rule set to start from. A rule in `rules` replaces the preset's rule of the same kind on the same thing."""
    rules: list[RuleSettings] = Field(default_factory=list)
    weights: WeightSettings | None = None
    """Rank sites by a weighted score. By default they are ranked by their cost of energy."""
    land_per_rotor_area: float = Field(Plan.land_per_rotor_area, ge=5, le=1000)
    """Square metres of land for each that a rotor sweeps. 50 is a square grid of 6.3 diameters."""
    loss: float = Field(Plan.loss, ge=0, le=0.9)
    """The fraction of gross energy that potentials and sites lose to wakes and all else."""
    smallest_site_mw: float = Field(Plan.smallest_mw, ge=0)
    """Smaller patches are not listed. A site has at least one turbine."""
    largest_site_mw: float = Field(Plan.largest_mw, gt=0)
    """Larger patches are cut into sites of this size, the best land first."""
    highest_cost_per_mwh: float | None = Field(None, gt=0)
    """Land whose energy costs this or more is not economic."""
    ridge_drop_m: float = Field(30.0, gt=0)
    """A crest is in the layer `ridges` if the ground is this much lower on both sides, at `ridge_reach_m`."""
    ridge_reach_m: float = Field(500.0, gt=0)
    """See `ridge_drop_m`."""

    @property
    def known_layers(self) -> set[str]:
        """The names that rules can refer to."""
        return {RIDGES, *(layer.name for layer in self.layers)}

    def all_rules(self) -> list[RuleSettings]:
        """The preset's rules that are not replaced, then the study's own."""
        own = {rule.subject for rule in self.rules}
        return [rule for rule in PRESETS.get(self.preset or "", ()) if rule.subject not in own] + self.rules

    @model_validator(mode="after")
    def _layers_match_rules(self) -> Self:
        names = [layer.name for layer in self.layers]
        wanted = {rule.layer for rule in self.all_rules() if rule.layer} | {ROADS, GRID}
        for rule in self.rules:
            if rule.layer and rule.layer not in self.known_layers:
                advice = suggest(rule.layer, sorted(self.known_layers))
                raise ValueError(f'a rule refers to "{rule.layer}", which is not among the layers. {advice} Or add it')
        for name in names:
            if names.count(name) > 1:
                raise ValueError(f'two layers are called "{name}": rename one')
            if name not in wanted:
                rename = f"give it a name that is used: {', '.join(sorted(wanted - set(names)))}"
                raise ValueError(
                    f'no rule uses the layer "{name}". Add one to "rules", such as {{avoid: {name}, distance_m: 500}}'
                    + (f", or {rename}" if wanted - set(names) else "")
                )
        for criterion, name in (("road_distance", ROADS), ("grid_distance", GRID)):
            if self.weights and criterion in self.weights.used() and name not in names:
                raise ValueError(f'the weight {criterion} needs a layer called "{name}": add one')
        if (RIDGES not in wanted or RIDGES in names) and (self.ridge_drop_m, self.ridge_reach_m) != (30, 500):
            raise ValueError('no rule uses the terrain\'s "ridges": add one, or leave their drop and reach out')
        return self
