"""A new blade for an old rotor."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from meltemi.climate.wind_climate import WindClimate
from meltemi.core.arrays import floats
from meltemi.core.errors import InputError
from meltemi.core.tasks import Progress, no_progress
from meltemi.rotor.analysis import RotorPerformance
from meltemi.rotor.control import Control
from meltemi.rotor.curve import operating_curve, rotor_annual_energy
from meltemi.rotor.design.genetic import Genetic
from meltemi.rotor.design.goal import NO_LOAD_LIMITS, DesignLimits, DesignWinds
from meltemi.rotor.design.problem import Problem
from meltemi.rotor.design.search import BladeSearch
from meltemi.rotor.design.space import Space
from meltemi.rotor.model import DEFAULT_MODEL, UNIFORM_INFLOW, BemModel, RotorInflow, require_choice
from meltemi.rotor.rotor import Rotor
from meltemi.rotor.solver import USUAL_ELEMENT, BemSolver

if TYPE_CHECKING:
    import pandas as pd

Method = Literal["gradient", "genetic", "genetic+gradient"]
# Short of the tip, a chord under this share of the widest leaves no blade.
_THINNEST = 0.01
_NOTABLE_RISE = 0.02


@dataclass(frozen=True, eq=False)
class BladeDesign:
    """A designed blade beside the old one.

    Attributes
    ----------
    old, new : their power curves under the same control; each holds its `rotor`.
    old_merit, new_merit : the weighted Cp, or the yearly energy in MWh.
    within_limits : if not, no blade was found that keeps them, and the new one is the nearest.
    history : the method, the evaluations so far and the best merit within limits, as the search went.
    """

    old: RotorPerformance
    new: RotorPerformance
    old_merit: float
    new_merit: float
    within_limits: bool
    history: pd.DataFrame
    warnings: tuple[str, ...]


def design_blade(
    rotor: Rotor,
    control: Control,
    aim: DesignWinds | WindClimate,
    *,
    limits: DesignLimits = NO_LOAD_LIMITS,
    stations: int | Sequence[float] = 11,
    spline: bool = False,
    method: Method = "gradient",
    genetic: Genetic | None = None,
    seed: int = 1,
    model: BemModel = DEFAULT_MODEL,
    inflow: RotorInflow = UNIFORM_INFLOW,
    progress: Progress = no_progress,
) -> BladeDesign:
    """Find the chord and twist that best meet an aim. Airfoils, radius and control stay as they are.

    Parameters
    ----------
    aim : Cp at weighted wind speeds, or the yearly energy in a climate at the hub.
    stations : fractions of the tip radius at which chord and twist are free; outside them the old shape is kept. A
        number spreads that many from the widest chord to the last station.
    spline : whether they are the control points of a cubic B-spline, rather than joined by straight lines.
    method : the gradient method starts from the old blade, or polishes the genetic algorithm's best.
    seed : of the genetic algorithm.
    """
    import pandas as pd

    require_choice(Method, method=method)
    if model.high_induction == "spera":
        raise InputError(
            "a blade cannot be optimised on Spera's line: it lets a heavily loaded annulus take 68% of the wind's "
            "power, above Betz's limit of 59%, and a search would exploit that for a gain that does not exist. Use "
            "the high-induction model buhl or glauert."
        )
    if genetic is not None and method == "gradient":
        raise InputError("the gradient method has no use for genetic settings. Remove them, or change the method.")
    if limits.peak_power and control.rated_power:
        raise InputError("the control holds the rated power already, so a limit on peak power does nothing. Remove it.")
    model = design_model(rotor, model)

    def assess(blade: Rotor) -> tuple[RotorPerformance, float]:
        curve = operating_curve(blade, control, model=model, inflow=inflow)
        if isinstance(aim, WindClimate):
            return curve, rotor_annual_energy(curve, aim)
        points = operating_curve(blade, control, aim.speeds, model=model, inflow=inflow)
        return curve, float(points.cp @ floats(aim.weights or ()))

    old, old_merit = assess(rotor)
    if not old.power.max() > 0 or np.isnan(old_merit):
        raise InputError("the old blade gives no power under this control, or does not solve. Check speed and pitch.")
    space = Space.of(rotor, stations, spline, limits)
    problem = Problem(space, BemSolver.of(space.template, model, inflow), control, aim, limits)
    search = BladeSearch(problem, max(old_merit, 1e-9) if isinstance(aim, WindClimate) else 0.5, progress, space.start)
    if method != "gradient":
        search.genetic(genetic or Genetic(), seed)
    if method != "genetic":
        search.gradient()
    new, new_merit = assess(space.rotor(search.best))
    found = list(_cautions(old, new))
    if search.breach:
        found.insert(0, "No blade was found within the limits; this is the nearest. Relax them, or search for longer.")
    elif new_merit < old_merit:
        found.insert(0, "The new blade is worse than the old. Check the limits, add stations, or search for longer.")
    history = pd.DataFrame(search.history, columns=["method", "evaluations", "merit"])
    return BladeDesign(old, new, old_merit, new_merit, not search.breach, history, (*found, *new.warnings))


def design_model(rotor: Rotor, model: BemModel) -> BemModel:
    """The model with short elements by default: on a few stations, the integral's error would seem a gain."""
    return replace(model, element_length=USUAL_ELEMENT * rotor.tip_radius) if model.element_length is None else model


def _cautions(old: RotorPerformance, new: RotorPerformance) -> Iterator[str]:
    rises = {
        "power": new.power.max() / old.power.max() - 1,
        "thrust": new.thrust.max() / old.thrust.max() - 1,
        "flap moment": new.flap_moment.max() / old.flap_moment.max() - 1,
    }
    if risen := [f"{name} by {rise:.0%}" for name, rise in rises.items() if rise > _NOTABLE_RISE]:
        yield f"The new blade raises the peak {', '.join(risen)}. Limit them if the turbine cannot bear that."
    bare = new.rotor.radius[:-1][new.rotor.chord[:-1] < _THINNEST * new.rotor.chord.max()]
    if bare.size:
        yield f"The new blade has next to no chord at {bare[0]:.3g} m, and cannot be built. Raise the smallest chord."
    first, was = new.rotor.radius[0], old.rotor.radius[0]
    if first < was - 0.01 * old.rotor.tip_radius:
        yield f"The new blade starts at {first:.3g} m and the old at {was:.3g} m, so part of the gain is added span."
