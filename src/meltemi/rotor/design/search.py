"""The two searches of a design problem, and the record that they share."""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from scipy.optimize import minimize

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.tasks import Progress
from meltemi.rotor.design.genetic import Genetic, evolve
from meltemi.rotor.design.problem import TOLERANCE, Problem

_FAILED = -1e3
_ROUNDS, _ITERATIONS = 4, 150
_DIFFERENCE = 1e-5
# A unit of the gradient search is about a blade's mean chord, or this many degrees; merit is magnified to suit.
_TWIST_UNIT, _MERIT_SCALE = 15.0, 10.0


@dataclass(eq=False)
class BladeSearch:
    """The best blade met so far: the one of most merit within the limits, or else the nearest to them.

    Attributes
    ----------
    unit : a usual merit, by which the searches scale theirs.
    history : after each generation or iteration, the method, the evaluations so far, and the best merit within limits.
    """

    problem: Problem
    unit: float
    progress: Progress
    best: FloatArray
    merit: float = -np.inf
    breach: float = np.inf
    evaluations: int = 0
    history: list[tuple[str, int, float]] = field(default_factory=list)

    def evaluate(self, genes: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Scaled merit and margins of rows of genes. A blade that fails to solve has far less merit than any other."""
        merit, margins = self.problem.evaluate(genes)
        self.evaluations += len(genes)
        breaches = -margins.min(axis=1, initial=0)
        for row, (value, breach) in enumerate(zip(merit.tolist(), breaches.tolist(), strict=True)):
            if np.isnan(value + breach):
                merit[row], margins[row] = _FAILED * self.unit, -1
            elif (-(breach := breach if breach > TOLERANCE else 0), value) > (-self.breach, self.merit):
                self.best, self.merit, self.breach = genes[row].copy(), value, breach
        return merit / self.unit, margins

    def genetic(self, settings: Genetic, seed: int) -> None:
        """Search from a random population. Fitness is the merit, less the sum of the breaches of limits."""

        def fitness(genes: FloatArray) -> FloatArray:
            merit, margins = self.evaluate(self.problem.space.tapered(genes))
            return floats(merit + np.minimum(margins, 0).sum(axis=1))

        for done, _ in enumerate(evolve(fitness, self.best.size, settings, seed), 1):
            self._note("genetic", "Genetic search", done / settings.generations)

    def gradient(self) -> None:
        """Climb from the best blade by sequential quadratic programming, with restarts while they gain."""
        space = self.problem.space
        units = floats([space.template.chord.mean(), _TWIST_UNIT])
        scale = np.tile((space.high - space.low) / units, self.best.size // 2)

        @lru_cache(1)
        def values(key: bytes) -> FloatArray:
            return floats(self._rows(np.frombuffer(key)[None] / scale)[0])

        @lru_cache(1)
        def slopes(key: bytes) -> FloatArray:
            point = np.frombuffer(key)
            step = np.where(point + _DIFFERENCE > scale, -_DIFFERENCE, _DIFFERENCE)
            return floats((self._rows((point + np.diag(step)) / scale) - values(key)).T / step)

        limits = {"type": "ineq", "fun": lambda x: values(x.tobytes())[1:], "jac": lambda x: slopes(x.tobytes())[1:]}
        first = len(self.history)
        for _ in range(_ROUNDS):
            before = self.merit, self.breach
            minimize(
                lambda x: values(x.tobytes())[0],
                self.best * scale,
                jac=lambda x: slopes(x.tobytes())[0].copy(),
                method="SLSQP",
                bounds=[(0, top) for top in scale],
                constraints=[limits] if values((self.best * scale).tobytes()).size > 1 else [],
                options={"maxiter": _ITERATIONS, "ftol": 1e-6},
                callback=lambda _: self._note("gradient", "Gradient search", 1 - 0.98 ** (len(self.history) - first)),
            )
            if self.breach == before[1] and self.merit - before[0] < 1e-5 * self.unit:
                break
        self._note("gradient", "Gradient search", 1.0)

    def _rows(self, genes: FloatArray) -> FloatArray:
        """For each blade, what is to be minimised and then the margins."""
        merit, margins = self.evaluate(np.clip(genes, 0, 1))
        return np.column_stack([-_MERIT_SCALE * merit, _MERIT_SCALE * margins])

    def _note(self, method: str, step: str, fraction: float) -> None:
        self.history.append((method, self.evaluations, np.nan if self.breach else self.merit))
        self.progress(step, fraction)
