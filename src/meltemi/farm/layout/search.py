"""The global search: many starts, of which the best earn more and more basin hopping.

Its path depends on the seed alone. A budget only decides where along the path it ends.
"""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from meltemi.core.arrays import FloatArray, floats
from meltemi.farm.layout.descent import descend
from meltemi.farm.layout.objective import Surrogate, gains, shortfall
from meltemi.farm.layout.packing import lattice
from meltemi.farm.layout.region import BuildArea

_STEPS = 300
_STIFFNESS = 1.0
_TOLERANCE = 1e-5
_LATTICES = 60
_CANDIDATES = 300
_RIVALS = 3
_HOPS = 3
# Pairs times directions between two looks at the clock.
_WORK_PER_CALL = 1e8


class Trial(NamedTuple):
    """A layout that meets the constraints, and its energy by the search's model."""

    energy: float
    places: FloatArray


class Bracket(NamedTuple):
    """A contest among rivals from the level below, whose winner then hops. `turns` counts both rivals and hops."""

    level: int
    best: Trial
    turns: int


Tournament = tuple[Bracket, ...]
"""The unfinished brackets, highest first. A champion meets rivals that have had as much effort as itself."""


class Deadline:
    """The moment so many seconds from now. It travels as the seconds that are left, because machines' clocks differ."""

    def __init__(self, seconds: float) -> None:
        self._moment = time.monotonic() + seconds

    def __reduce__(self) -> tuple[Any, ...]:
        return Deadline, (self.left,)

    @property
    def left(self) -> float:
        """Seconds; below zero once it has passed."""
        return self._moment - time.monotonic()


@dataclass(frozen=True, eq=False)
class Search:
    """One line of search. `start` meets the constraints."""

    model: Surrogate
    region: BuildArea
    start: FloatArray
    random: np.random.Generator
    deadline: Deadline

    def step(self, tournament: Tournament, from_start: bool) -> tuple[Trial, Tournament]:
        """One more local optimum, and the tournament after it. With `from_start`, the first entrant is `start`."""
        if tournament and (last := tournament[-1]).turns >= _RIVALS:
            trial = _best(last.best, self._improved(self._hop(last.best.places)))
            if last.turns + 1 < _RIVALS + _HOPS * _RIVALS ** (last.level - 1):
                return trial, (*tournament[:-1], Bracket(last.level, trial, last.turns + 1))
            return trial, _entered(tournament[:-1], last.level + 1, trial)
        trial = self._improved(self.start if from_start and not tournament else self._fresh())
        return trial, _entered(tournament, 1, trial)

    def polished(self, trial: Trial) -> Trial:
        """The same optimum, found more exactly."""
        for stiffness in (10, 300):
            trial = _best(trial, self._improved(trial.places, stiffness * _STIFFNESS, 1e-3 * _TOLERANCE))
        return trial

    def energy(self, places: FloatArray) -> float:
        """A layout's energy by the search's model."""
        everyone = np.vstack([places, self.region.fixed])
        total = np.empty((len(everyone), len(self.model.axes)))
        return -shortfall(self.model, everyone, len(places), total, np.empty(everyone.shape))

    def _improved(self, places: FloatArray, stiffness: float = _STIFFNESS, tolerance: float = _TOLERANCE) -> Trial:
        if self.deadline.left < 0:
            return Trial(-np.inf, self.start)
        everyone, count = np.vstack([places, self.region.fixed]), len(places)
        tolerance *= max(count * len(self.model.axes) / 1024, 1)
        steps = int(np.clip(_WORK_PER_CALL / (len(everyone) ** 2 * len(self.model.axes)), 5, _STEPS))
        for _ in range(_STEPS // steps):
            done = descend(self.model, self.region.limits, everyone, count, stiffness, steps, tolerance)
            if done or self.deadline.left < 0:
                break
        settled = self.region.settled(everyone[:count])
        return Trial(-np.inf, self.start) if settled is None else Trial(self.energy(settled), settled)

    def _fresh(self) -> FloatArray:
        kind, count = self.random.random(), len(self.start)
        if kind < 0.6 and count > 3:
            lattices = [self._lattice() for _ in range(_LATTICES) if self.deadline.left > 0]
            if whole := [places for places in lattices if len(places) == count]:
                return max(whole, key=self.energy)
        if kind < 0.8 and count > 3:
            return self._symmetric()
        return self._grown(np.empty((0, 2)))

    def _lattice(self) -> FloatArray:
        """A sheared lattice, a little too large for the region, with its outer points drawn in to the boundary."""
        random, count = self.random, len(self.start)
        side = np.sqrt(self.region.shape.area / count * random.uniform(1, 1 + 3.5 / np.sqrt(count)))
        stretch, angle = np.exp(random.uniform(-0.5, 0)), random.uniform(0, np.pi)
        basis = side * floats([[stretch, 0], [stretch * random.uniform(-0.5, 0.5), 1 / stretch]]) @ _rotation(angle)
        offset = random.integers(0, 2, 2) / 2 if random.random() < 0.5 else random.random(2)
        found = self.region.outside(lattice(self.region, basis, floats(offset)))
        return found[np.argsort(found[:, 0], kind="stable")[:count], 1:]

    def _symmetric(self) -> FloatArray:
        """Random places, repeated by turning them about the region's centre."""
        order, count = self.random.integers(2, 9), len(self.start)
        seeds = self.random.choice(self.region.samples, count // order)
        turned = np.vstack([seeds @ _rotation(2 * np.pi * turn / order) for turn in range(order)])
        return self._grown(self.region.outside(turned)[:, 1:])

    def _hop(self, places: FloatArray) -> FloatArray:
        """Shake every turbine, or move a few to the best free places."""
        if self.random.random() < 0.2:
            return floats(places + self.random.normal(0, self.random.uniform(0.3, 1.2), places.shape))
        moved = min(self.random.geometric(0.55), len(places))
        return self._grown(self.random.permutation(places)[moved:])

    def _grown(self, places: FloatArray) -> FloatArray:
        """The layout made up to the full number, each new turbine at the best of some random places."""
        region = self.region
        while (missing := len(self.start) - len(places)) > 0:
            candidates = self.random.choice(region.samples, _CANDIDATES)
            if self.deadline.left < 0:
                return self.start
            gain = gains(self.model, region.limits.metric, np.vstack([places, region.fixed]), len(places), candidates)
            places = np.vstack([places, candidates[np.argsort(-gain, kind="stable")[: 1 + missing // 100]]])
        return places


def _entered(tournament: Tournament, level: int, rival: Trial) -> Tournament:
    if tournament and (last := tournament[-1]).level == level:
        return *tournament[:-1], Bracket(level, _best(last.best, rival), last.turns + 1)
    return *tournament, Bracket(level, rival, 1)


def _best(*trials: Trial) -> Trial:
    return max(trials, key=lambda trial: trial.energy)


def _rotation(angle: float) -> FloatArray:
    return floats([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
