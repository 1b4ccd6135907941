"""Ways to predict one wind speed from another, for each direction sector."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from meltemi.core.arrays import FloatArray, IntArray, floats
from meltemi.core.errors import InputError, suggest

METHODS = ("least_squares", "orthogonal", "variance_ratio", "quantile")
FEWEST_PAIRS = 30
"""A sector with fewer pairs takes the relation of all sectors together."""

_SHARES = np.array([0.01, 0.025, *np.arange(0.05, 0.96, 0.05), 0.975, 0.99])


@dataclass(frozen=True)
class Line:
    """A straight line, whose predictions stop at zero."""

    slope: float
    offset: float

    def __call__(self, speed: FloatArray) -> FloatArray:
        return np.maximum(self.slope * speed + self.offset, 0)


Relation = Callable[[FloatArray], FloatArray]


def fit_relation(x: FloatArray, y: FloatArray, method: str) -> Relation:
    """The relation from speeds `x` to concurrent speeds `y`: a `Line`, or for "quantile" a map between their ranks."""
    if method not in METHODS:
        raise InputError(f'there is no method "{method}". {suggest(method, METHODS)}')
    dx, dy = x - x.mean(), y - y.mean()
    xx, yy, xy = dx @ dx, dy @ dy, dx @ dy
    if xx <= 1e-12 or xy <= 0:
        # With no rise of one with the other, only the means can be matched.
        return Line(float(y.mean() / max(x.mean(), 1e-9)), 0.0)
    if method == "quantile":
        return _quantile_map(x, y)
    slope = {
        "least_squares": xy / xx,
        "orthogonal": (yy - xx + np.hypot(yy - xx, 2 * xy)) / (2 * xy),
        "variance_ratio": np.sqrt(yy / xx),
    }[method]
    return Line(float(slope), float(y.mean() - slope * x.mean()))


def fit_sectors(x: FloatArray, y: FloatArray, sector: IntArray, count: int, method: str) -> list[Relation]:
    """A relation for each of `count` sectors, and last the one of all together, which sector -1 takes."""
    overall = fit_relation(x, y, method)
    members = [sector == index for index in range(count)]
    return [fit_relation(x[one], y[one], method) if one.sum() >= FEWEST_PAIRS else overall for one in members] + [
        overall
    ]


def apply_relations(relations: list[Relation], x: FloatArray, sector: IntArray) -> FloatArray:
    """Each speed through the relation of its sector."""
    result = np.empty(x.size)
    for index in range(-1, len(relations) - 1):
        member = sector == index
        result[member] = relations[index](x[member])
    return result


def _quantile_map(x: FloatArray, y: FloatArray) -> Relation:
    ranks = _SHARES * (x.size - 1)
    knots, values = (np.append(0, np.interp(ranks, np.arange(one.size), np.sort(one))) for one in (x, y))
    # Above the last knot, speeds keep its ratio.
    ratio = values[-1] / max(knots[-1], 1e-9)
    return lambda speed: floats(np.where(speed > knots[-1], ratio * speed, np.interp(speed, knots, values)))
