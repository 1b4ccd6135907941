"""The layout that gives the most energy."""

import time
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from meltemi.core.arrays import FloatArray, require_between, require_positive
from meltemi.core.errors import InputError
from meltemi.core.limits import MAX_MOVED_TURBINES, MAX_ROUNDS, MAX_SECONDS, require_within
from meltemi.core.tasks import Progress, no_progress, spread
from meltemi.farm.energy import Yield, annual_energy
from meltemi.farm.farm import Farm
from meltemi.farm.layout.objective import Surrogate
from meltemi.farm.layout.packing import pack
from meltemi.farm.layout.region import BuildArea, Spacing
from meltemi.farm.layout.search import Deadline, Search, Tournament, Trial
from meltemi.farm.layout.surrogate import Density, Resource, fit_surrogate
from meltemi.farm.wakes import DEFAULT_MODEL, WakeModel
from meltemi.farm.wind_table import WindTable
from meltemi.terrain.points import Points

DEFAULT_SECONDS = 30.0
_LINES = 4
_TRIALS_PER_ROUND = 3
_FEWEST_DIRECTIONS = 72

_Problem = tuple[Surrogate, BuildArea, FloatArray]


@dataclass(frozen=True, eq=False)
class Layout:
    """The outcome of a search.

    Attributes
    ----------
    energy : of the best layout, which meets the boundary and the spacing.
    start : the energy of the layout that was given; None if that did not meet them.
    rounds : rounds completed. The same seed and this number of rounds find the same layout.
    """

    energy: Yield
    start: Yield | None
    boundary: shapely.Geometry
    spacing: Spacing
    rounds: int
    warnings: tuple[str, ...] = ()

    @property
    def farm(self) -> Farm:
        """The farm in its new places."""
        return self.energy.farm


def optimise_layout(
    farm: Farm,
    resource: Resource,
    boundary: shapely.Geometry,
    *,
    spacing: float | Spacing,
    wake: WakeModel | None = DEFAULT_MODEL,
    air_density: Density = None,
    turbulence: float | None = None,
    seconds: float | None = None,
    rounds: int | None = None,
    seed: int = 0,
    evaluate: Callable[[Farm], Yield] | None = None,
    progress: Progress = no_progress,
) -> Layout:
    """Move a farm's turbines to where they give the most net energy. `InputError` says how many fit, if they do not.

    Parameters
    ----------
    farm : its layout is one of the starts, and need not meet the constraints. `pack_turbines` can make one.
    resource : one climate, or a function that gives the climate at points.
    boundary : polygons that hold the hubs, in the layout's frame.
    spacing : the least distance between hubs in metres, or an ellipse.
    air_density : kg/m3, or a function that gives it at points.
    seconds, rounds : the search ends at the first of these that is reached; with neither, after 30 seconds.
    evaluate : the full calculation that chooses among the finalists; by default `annual_energy`.
    """
    spacing, began = Spacing.of(spacing), time.monotonic()
    seconds = DEFAULT_SECONDS if seconds is None and rounds is None else seconds
    require_positive(seconds=1 if seconds is None else seconds, rounds=1 if rounds is None else rounds)
    remedy = "Search a part at a time, with the rest as neighbours."
    require_within(len(farm.points), MAX_MOVED_TURBINES, "turbines to move", remedy)
    require_within(rounds or 0, MAX_ROUNDS, "rounds", "Use fewer.")
    require_within(seconds or 0, MAX_SECONDS, "seconds", "Use fewer.")
    require_between(0, np.inf, seed=seed)
    if min(spacing.along, spacing.across) < farm.diameters.max():
        raise InputError(
            f"at a spacing of {spacing}, rotors of {farm.diameters.max():g} m would touch. Give more, in metres."
        )
    progress("Layout", 0.0)
    others = [np.column_stack([other.points.x, other.points.y]) for other in farm.neighbours]
    region = BuildArea.of(boundary, spacing, farm.turbine.diameter, farm.north, np.vstack(others) if others else None)
    given = (np.column_stack([farm.points.x, farm.points.y]) - region.origin) / region.unit
    start = region.settled(given)
    # A layout drawn on its limits misses them by its rounding.
    feasible = start is not None and np.abs(start - given).max() * region.unit < 0.1
    start = pack(region, spacing, len(given)) if start is None else start
    model = fit_surrogate(farm, resource, region, wake, air_density, turbulence)

    def energy_of(places: FloatArray) -> Yield:
        # Each turbine takes a place near its old one, so that names and types stay in their part of the site.
        x, y = region.metres(places[linear_sum_assignment(cdist(given, places, "sqeuclidean"))[1]]).T
        points = Points(x, y, farm.points.height, farm.points.names)
        if evaluate:
            return evaluate(replace(farm, points=points))
        climate = resource(points) if callable(resource) else resource
        density = air_density(points) if callable(air_density) else air_density
        moved = replace(farm, points=points)
        return annual_energy(moved, climate, wake=wake, air_density=density, turbulence=turbulence)

    evaluating = time.monotonic()
    before = energy_of(given) if feasible else None
    first = before or energy_of(start)
    # Time is kept back for the finalists, but the search gets at least half.
    budget = np.inf if seconds is None else max(seconds - _LINES * (time.monotonic() - evaluating), seconds / 2)
    deadline = Deadline(began + budget - time.monotonic())
    finalists, done = _run((model, region, start), seed, deadline, budget, rounds, progress)
    found = [energy_of(trial.places) for trial in finalists]
    if not any(energy.net_gwh > first.net_gwh for energy in found):
        found = [energy_of(start) if feasible else first]
    progress("Layout", 1.0)
    best = max(found, key=lambda energy: energy.net_gwh)
    return Layout(best, before, region.boundary, spacing, done, _warnings(resource, done))


@dataclass(frozen=True, eq=False)
class _Line:
    """All that a line of search needs to go on, on any machine."""

    from_start: bool
    random: np.random.Generator
    deadline: Deadline
    best: Trial
    tournament: Tournament = ()


def _advanced(problem: _Problem, line: _Line) -> _Line:
    search = Search(*problem, deepcopy(line.random), line.deadline)
    best, tournament = line.best, line.tournament
    for _ in range(_TRIALS_PER_ROUND):
        trial, tournament = search.step(tournament, line.from_start)
        best = trial if trial.energy > best.energy else best
    return replace(line, random=search.random, best=best, tournament=tournament)


def _polished(problem: _Problem, line: _Line) -> Trial:
    return Search(*problem, line.random, Deadline(np.inf)).polished(line.best)


def _run(
    problem: _Problem, seed: int, deadline: Deadline, budget: float, rounds: int | None, progress: Progress
) -> tuple[list[Trial], int]:
    """The best trial of each line of search, and the rounds completed."""
    nothing = Trial(-np.inf, problem[2])
    lines = [_Line(number == 0, np.random.default_rng([seed, number]), deadline, nothing) for number in range(_LINES)]
    done, shortest = 0, np.inf
    while done != rounds:
        started = time.monotonic()
        latest = [replace(line, deadline=deadline) for line in spread(_advanced, problem, lines, _LINES)]
        if (left := deadline.left) < 0:
            # A round that the clock cut short could not be repeated, so it counts only if there is no other.
            if not done:
                return [line.best for line in latest if line.best.energy > -np.inf], 0
            break
        lines, done, shortest = latest, done + 1, min(shortest, time.monotonic() - started)
        progress("Layout", max(done / (rounds or np.inf), 1 - left / budget if budget < np.inf else 0))
        # Polishing takes about as long as a round.
        if left < 2 * shortest:
            break
    lines = [line for line in lines if line.best.energy > -np.inf]
    return list(spread(_polished, problem, lines, len(lines))), done


def _warnings(resource: Resource, rounds: int) -> tuple[str, ...]:
    warnings = []
    if not rounds:
        warnings.append("The time ran out before the layout search had finished one round. Give it more seconds.")
    if isinstance(resource, WindTable) and len(resource.probability) < _FEWEST_DIRECTIONS:
        warnings.append(
            f"The wind comes from only {len(resource.probability)} exact directions, and the layout hides turbines in "
            "the gaps between them. It would gain less in a real wind."
        )
    return tuple(warnings)
