"""As many turbines as fit."""

import numpy as np
import shapely

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import InputError
from meltemi.core.limits import MAX_TURBINES, require_within
from meltemi.farm.layout.constraints import MARGIN, fill
from meltemi.farm.layout.region import BuildArea, Spacing

_MOST_LATTICE_POINTS = 200_000
# The number of times that a pair of turbines may be looked at in squeezing more in.
_SQUEEZING_WORK = 2e8


def pack_turbines(
    boundary: shapely.Geometry, spacing: float | Spacing, *, count: int | None = None, north: float = 0.0
) -> tuple[FloatArray, FloatArray]:
    """The x and y of as many turbines as can be found to fit in polygons, with no regard to the wind.

    Parameters
    ----------
    spacing : the least distance in metres, or an ellipse.
    count : place just this many; `InputError` says how many fit if they do not.
    north : degrees to add to the ellipse's direction to get its bearing on the grid.
    """
    spacing = Spacing.of(spacing)
    region = BuildArea.of(boundary, spacing, min(spacing.along, spacing.across) / 3, north)
    x, y = region.metres(pack(region, spacing, count)).T
    return x, y


def lattice(region: BuildArea, basis: FloatArray, offset: FloatArray) -> FloatArray:
    """The points of a lattice, whose `basis` has a row for each vector, over the region's box; none if too many."""
    west, south, east, north = region.shape.bounds
    corners = floats([[west, south], [west, north], [east, south], [east, north]]) @ np.linalg.inv(basis)
    low, high = np.floor(corners.min(axis=0)) - 1, np.ceil(corners.max(axis=0)) + 1
    if np.prod(high - low) > _MOST_LATTICE_POINTS:
        return np.empty((0, 2))
    i, j = np.arange(low[0], high[0]) + offset[0], np.arange(low[1], high[1]) + offset[1]
    return floats((i[:, None, None] * basis[0] + j[:, None] * basis[1]).reshape(-1, 2))


def pack(region: BuildArea, spacing: Spacing, count: int | None) -> FloatArray:
    """`pack_turbines` in a region's frame: the best of hexagonal lattices and sweeps, and then more squeezed in."""
    if count is not None and count < 1:
        raise InputError(f"the number of turbines is {count}. Give one or more.")
    metric, samples, random = region.limits.metric, region.samples, np.random.default_rng(0)
    room = region.shape.area * abs(np.linalg.det(metric))
    require_within(count or room, MAX_TURBINES, "turbines", "Set a smaller number, or check the spacing's unit.")
    wanted = count or MAX_TURBINES
    best = fill(metric, region.fixed, samples[: 10 * wanted])
    for attempt in range(60 if room < 500 else 4):
        if len(best) >= wanted:
            break
        angles = random.uniform(0, 2 * np.pi) + floats([0, np.pi / 3])
        basis = (1 + MARGIN) * np.column_stack([np.cos(angles), np.sin(angles)]) @ np.linalg.inv(metric).T
        found = region.outside(lattice(region, basis, random.random(2)) if attempt % 2 else np.empty((0, 2)))
        swept = samples[np.argsort(samples @ basis[0])]
        trial = fill(metric, region.fixed, np.vstack([found[found[:, 0] < 0, 1:], swept]))
        if len(trial) > len(best) and (settled := region.settled(trial)) is not None:
            best = settled
    work, failures = 0.0, 0
    while 0 < len(best) < wanted and work < _SQUEEZING_WORK and failures < 40:
        # Of a few places, the one with the most room.
        places = random.choice(samples, 30)
        extra = places[np.argmax(np.linalg.norm((places[:, None] - best) @ metric.T, axis=2).min(axis=1))]
        sweeps = int(np.clip(_SQUEEZING_WORK / 10 / len(best) ** 2, 10, 1000))
        settled = region.settled(np.vstack([best, extra]), sweeps)
        best, failures = (best, failures + 1) if settled is None else (settled, 0)
        work += sweeps * len(best) ** 2 / 2
    if len(best) < (count or 1):
        raise InputError(
            f"{count or 1} turbines do not fit inside the boundary at a spacing of {spacing}: the most found to fit is "
            f"{len(best)}. Use fewer turbines, a smaller spacing or a larger area."
        )
    return best[:wanted]
