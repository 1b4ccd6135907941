"""The RANS flow model: its settings, and solving many directions with a cache."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from meltemi.core.arrays import FloatArray, floats, require_between, require_finite, require_positive
from meltemi.core.cache import Shelf
from meltemi.core.errors import InputError, located, suggest
from meltemi.core.files import PathLike
from meltemi.core.tasks import Progress, no_progress, report_share, spread, thread_count
from meltemi.flow.rans.domain import RESOLUTIONS, WIDEST_AREA_RATIO, Domain, Frame, Quality
from meltemi.flow.rans.estimate import RansEstimate, require_room_to_solve
from meltemi.flow.rans.flow import RansFlow
from meltemi.flow.rans.mesh import Mesh
from meltemi.flow.rans.solution import Solution
from meltemi.flow.rans.steady import COARSENINGS, solve_steady
from meltemi.flow.roughness import Fetch
from meltemi.terrain.grid import Bounds
from meltemi.terrain.points import Points, enclosing_bounds
from meltemi.terrain.terrain import Terrain

_FAN, _FAN_HEIGHT = 30.0, 50.0


@dataclass(frozen=True, eq=False)
class RansModel:
    """Steady, neutral Reynolds-averaged flow with the k-epsilon closure. It holds on steep slopes, and shows wakes.

    Parameters
    ----------
    quality : `draft`, `standard` or `fine`, which sets the number of cells.
    focus : masts and turbines, which get the narrowest cells. Without it, the whole area is meshed evenly.
    cell : the narrowest cells' width in metres, in place of the one that the quality allows.
    tolerance : a direction has converged when its speed factors change by less than this over 20 steps or more.
    max_steps : after so many, a direction is given up as not converged.
    cache : a folder in which to keep each finished direction; True for the usual one, False for none.
    contrast : the most that the area's cells may be wider than those at the focus, as a ratio.
    """

    quality: Quality = "standard"
    focus: Points | None = None
    cell: float | None = None
    tolerance: float = 0.003
    max_steps: int = 4000
    cache: PathLike | bool = True
    contrast: float = WIDEST_AREA_RATIO

    def __post_init__(self) -> None:
        if self.quality not in RESOLUTIONS:
            raise InputError(f'there is no quality "{self.quality}". {suggest(str(self.quality), RESOLUTIONS)}')
        require_between(1, 100, contrast=self.contrast)
        require_positive(tolerance=self.tolerance, max_steps=self.max_steps, cell=1 if self.cell is None else self.cell)

    def estimate(self, terrain: Terrain, directions: ArrayLike, *, area: Bounds | None = None) -> RansEstimate:
        """The cells, time and memory that `solve` would take."""
        return self._plan(terrain, directions, area).estimate

    def solve(
        self, terrain: Terrain, directions: ArrayLike, *, area: Bounds | None = None, progress: Progress = no_progress
    ) -> RansFlow:
        """Solve over `area` and the focus, or with neither over the whole map. Refuses a mesh that cannot fit."""
        plan = self._plan(terrain, directions, area)
        plan.estimate.require_fit()
        step, count, domain = f"RANS flow: {plan.estimate}", plan.directions.size, plan.domain
        progress(step, 0.0)
        goal = _Goal(domain.watched(), self.tolerance, self.max_steps)
        solutions: dict[int, Solution] = {}
        shelves: dict[int, Shelf] = {}
        missing: list[_Direction] = []
        for index, (bearing, inflow) in enumerate(zip(plan.bearings.tolist(), plan.inflow.tolist(), strict=True)):
            meshes = [domain.mesh(bearing, inflow, coarsening) for coarsening in (*COARSENINGS, 1)]
            frame = domain.frame(bearing)
            if self.cache:
                shelves[index] = Shelf.of(
                    "rans", meshes, frame, goal, folder=None if self.cache is True else self.cache
                )
            if self.cache and (kept := shelves[index].load("solution")):
                solutions[index] = kept
            else:
                missing.append(_Direction(index, float(plan.directions[index]), frame, meshes))

        def tell(step: str, share: float) -> None:
            progress(step, 1 - (1 - share) * len(missing) / count)

        for index, solution in spread(
            _solved, goal, missing, len(missing), tell, step, ordered=False, local_limit=plan.estimate.workers
        ):
            solutions[index] = solution
            if self.cache:
                shelves[index].save("solution", solution)
        return RansFlow(domain, plan.directions, tuple(solutions[index] for index in range(count)), plan.fetch)

    def _plan(self, terrain: Terrain, directions: ArrayLike, area: Bounds | None) -> _Plan:
        require_finite(direction=directions)
        winds = floats(directions).ravel()
        if not winds.size:
            raise InputError("there is no wind direction to solve for. Give one or more.")
        if self.focus:
            terrain.require_inside(self.focus)
            area = enclosing_bounds([self.focus], area)
        domain = Domain.of(
            terrain, area or terrain.grid.bounds, self.focus, RESOLUTIONS[self.quality], self.cell, self.contrast
        )
        bearings, fetch = (winds + terrain.north) % 360, Fetch.of(terrain)
        west, south, east, north = enclosing_bounds([self.focus]) if self.focus else domain.area
        inflow = fetch.at(Points((west + east) / 2, (south + north) / 2, _FAN_HEIGHT), bearings, _FAN)[1][0]
        cells = [
            int(np.prod(domain.counts(bearing), dtype=float)) * domain.tops(length).size
            for bearing, length in zip(bearings, inflow, strict=True)
        ]
        return _Plan(domain, winds, bearings, inflow, fetch, RansEstimate.of(cells, domain.cell))


@dataclass(frozen=True, eq=False)
class _Plan:
    domain: Domain
    directions: FloatArray
    bearings: FloatArray
    inflow: FloatArray
    fetch: Fetch
    estimate: RansEstimate


@dataclass(frozen=True, eq=False)
class _Goal:
    """When a direction is done."""

    watched: Points
    tolerance: float
    max_steps: int


@dataclass(frozen=True, eq=False)
class _Direction:
    """One direction's meshes, from coarse to fine. They hold all that the solver needs of the terrain."""

    index: int
    wind: float
    frame: Frame
    meshes: list[Mesh]


def _solved(goal: _Goal, direction: _Direction) -> tuple[int, Solution]:
    with located(f"wind from {direction.wind:g}°"):
        require_room_to_solve(direction.meshes[-1])
        return direction.index, solve_steady(
            direction.meshes,
            direction.frame,
            goal.watched,
            goal.tolerance,
            goal.max_steps,
            thread_count(),
            report_share,
        )
