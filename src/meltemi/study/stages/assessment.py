"""From the farm's energy after wakes to its net yield, its output in time, and the other turbines that might serve."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from meltemi.core.tasks import Progress, no_progress
from meltemi.farm.energy import Yield
from meltemi.farm.island import IslandBalance
from meltemi.farm.layout.optimise import Layout
from meltemi.farm.losses import NEIGHBOURS, STOPS, WAKES, NetYield, net_yield
from meltemi.farm.series import PowerSeries
from meltemi.farm.steady import wake_map
from meltemi.measurements.clock import YEAR
from meltemi.measurements.statistics import covered_time
from meltemi.study.schema import Study
from meltemi.study.schema.net_yield import LossSettings, UncertaintySettings
from meltemi.study.stages.energy import candidate_dict, candidate_energies, energy_dict, masts_by_distance
from meltemi.study.stages.layout import layout_dict
from meltemi.study.stages.masts import MastResult
from meltemi.study.stages.series import farm_series, island_of, series_dict
from meltemi.study.stages.turbines import stops_of
from meltemi.study.stages.wind import WindModel
from meltemi.terrain.grid import Raster
from meltemi.terrain.terrain import Terrain

MAP_SPEED = 8.0
_SHEAR_ERROR = 0.05
_FLOW_MODEL = 0.04
# Where flow is taken as attached, the error in speed is about as large as delta-RIX.
_ERROR_PER_DELTA_RIX = 1.0
_SHORTEST_YEARS = 1 / 12


@dataclass(frozen=True, eq=False)
class YieldAssessment:
    """What follows from a farm's `energy`.

    Attributes
    ----------
    loss_sources, uncertainty_sources : where each figure of `net` comes from, in a few words.
    candidates : the energy with each other turbine.
    """

    energy: Yield
    net: NetYield
    loss_sources: dict[str, str]
    uncertainty_sources: dict[str, str]
    series: PowerSeries | None
    island: IslandBalance | None
    candidates: tuple[Yield, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        """What its parts add to the warnings of `energy`."""
        own = [text for part in (self.net, self.series, self.island) if part for text in part.warnings]
        for candidate in self.candidates:
            name, new = candidate.farm.turbine.name, [t for t in candidate.warnings if t not in self.energy.warnings]
            own += [text if text.startswith(name) else f"With {name}: {text}" for text in new]
        return tuple(own)

    @cached_property
    def wake_map(self) -> tuple[float, Raster]:
        """The direction of the sector with the most energy, and the wakes in that wind at `MAP_SPEED`."""
        direction = float(self.energy.climate.directions[np.argmax(self.energy.sector_gross_gwh.sum(axis=0))])
        return direction, wake_map(self.energy, direction, MAP_SPEED)

    def to_dict(self, terrain: Terrain | None, layout: Layout | None) -> dict[str, Any]:
        """The content of ``energy`` in the results."""
        net, losses, uncertainties = self.net, self.net.loss_table(), self.net.uncertainty_table()
        compared = (self.energy, *self.candidates) if self.candidates else ()
        return energy_dict(self.energy, terrain) | {
            "layout": layout_dict(layout) if layout else None,
            "net_yield": {
                "p50_gwh": net.p50_gwh,
                "speed_sensitivity": net.sensitivity,
                "losses": losses.assign(source=losses["name"].map(self.loss_sources).fillna("computed")),
                "uncertainties": uncertainties.assign(source=uncertainties["name"].map(self.uncertainty_sources)),
                "exceedance": net.to_frame(),
            },
            "series": series_dict(self.series, self.island) if self.series else None,
            "candidates": [candidate_dict(energy) for energy in compared],
        }


def assess_farm(
    study: Study, energy: Yield, masts: tuple[MastResult, ...], wind: WindModel | None, progress: Progress = no_progress
) -> YieldAssessment:
    """Apply the study's losses and uncertainties, and do what else its farm asks for."""
    assert study.farm is not None
    settings, farm, spread = study.farm, energy.farm, study.farm.uncertainty
    stops = stops_of(settings, farm.points)
    losses = settings.losses.model_dump(exclude={"yaw_misalignment_deg"})
    speed = _speed_uncertainty(spread, energy, masts_by_distance(masts, wind, farm.points)[0], wind)
    net = net_yield(
        energy, losses=losses, yaw_misalignment=settings.losses.yaw_misalignment_deg, stops=stops,
        speed_uncertainty={name: value for name, (value, _) in speed.items()}, interannual=spread.interannual,
    )  # fmt: skip

    series = island = None
    if settings.series:
        series = farm_series(replace(energy, farm=replace(farm, stops=(*farm.stops, *stops))), masts, wind, progress)
        kept = np.prod([1 - loss for name, loss in net.losses.items() if name not in (WAKES, NEIGHBOURS, STOPS)])
        if island := island_of(study, series, float(kept)):
            net = replace(net, losses={**net.losses, "island_grid": island.summary()["rejected_share"]})

    shares = {
        "power_curve": spread.power_curve,
        "wakes": _of_what_is_left(spread.wakes, energy.wake_loss),
        "losses": _of_what_is_left(spread.losses, net.other_loss),
    }
    sources = {name: _source(spread, name) for name in ("interannual", *shares)}
    return YieldAssessment(
        energy, replace(net, energy_uncertainty=shares), {name: _source(settings.losses, name) for name in losses},
        sources | {name: source for name, (_, source) in speed.items()}, series, island,
        candidate_energies(study, farm, masts, wind),
    )  # fmt: skip


def _of_what_is_left(uncertainty: float, loss: float) -> float:
    """The uncertainty of a loss, as a share of the energy after it."""
    return min(uncertainty * abs(loss) / max(1 - loss, 1e-9), 1.0)


def _source(settings: LossSettings | UncertaintySettings, name: str) -> str:
    return "study" if name in settings.model_fields_set else "default"


def _speed_uncertainty(
    settings: UncertaintySettings, energy: Yield, mast: MastResult, wind: WindModel | None
) -> dict[str, tuple[float, str]]:
    """Each term and its source."""
    terms = {"measurement": (settings.measurement, _source(settings, "measurement"))}
    if mast.long_term is not None:
        terms["long_term"] = float(mast.long_term.uncertainty), "long-term correction"
    elif mast.series is not None and mast.step is not None:
        years = max(covered_time(mast.series["speed"], mast.step) / YEAR, _SHORTEST_YEARS)
        terms["long_term"] = settings.interannual / np.sqrt(years), f"{years:.1f} years measured, uncorrected"
    else:
        terms["long_term"] = settings.interannual, "taken as one year, uncorrected"
    # A climate that was carried to the hubs is no surer there for it.
    height = mast.carried.laws.from_height if mast.carried else mast.fitted.height
    rise = float(np.abs(np.log(energy.farm.points.height / height)).mean()) if height else 0.0
    terms["vertical"] = _SHEAR_ERROR * rise, f"from {height:g} m to the hubs" if height else "taken to be at hub height"
    if wind is not None and wind.uncertainty is not None:
        terms["flow_model"] = wind.uncertainty, "cross-prediction" if wind.cross else "unmeasured wind"
    else:
        terms["flow_model"] = _untested_flow(energy, wind)
    for name in ("long_term", "vertical", "flow_model"):
        if (given := getattr(settings, name)) is not None:
            terms[name] = given, "study"
    return terms


def _untested_flow(energy: Yield, wind: WindModel | None) -> tuple[float, str]:
    """The default, and the bias that a model of attached flow has between grounds of unlike ruggedness."""
    if wind is None or wind.at_masts.separated is not None or wind.atlas.rix_coefficient:
        return _FLOW_MODEL, "default"
    points = energy.farm.points
    rix = wind.atlas.rix_at(points.x, points.y)
    delta = round(float(np.mean(rix - wind.atlas.weights(points, rix) @ wind.atlas.rix)), 3)
    source = f"default, and a delta-RIX of {100 * delta:+.1f} points" if delta else "default"
    return float(np.hypot(_FLOW_MODEL, _ERROR_PER_DELTA_RIX * delta)), source
