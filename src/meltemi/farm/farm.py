"""Turbines in their places."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from meltemi.core.arrays import BoolArray, FloatArray, floats, require_between
from meltemi.core.errors import InputError
from meltemi.core.limits import MAX_TURBINES, require_within
from meltemi.core.sectors import in_arc
from meltemi.terrain.points import Points
from meltemi.turbine.turbine import Turbine


@dataclass(frozen=True)
class Stop:
    """A sector in which a turbine is stopped: it gives no power, and has the thrust of its standing rotor.

    Parameters
    ----------
    turbine : its position in the layout, counted from 0.
    start, end : wind directions, clockwise from `start` up to `end`. From 0 to 360 is every direction.
    lowest, highest : the undisturbed hub speeds, in m/s, from and up to which it is stopped.
    """

    turbine: int
    start: float
    end: float
    lowest: float = 0.0
    highest: float = np.inf

    def __post_init__(self) -> None:
        require_between(-360, 720, stop_direction=[self.start, self.end])
        if self.start == self.end or not self.lowest < self.highest:
            raise InputError("a stop covers no wind. Give it two different directions, and its lower speed first.")

    def holds(self, directions: ArrayLike, speeds: ArrayLike) -> BoolArray:
        """Whether the turbine is stopped, by (direction, speed)."""
        inside = in_arc(directions, self.start, self.end)
        return np.outer(inside, (floats(speeds) >= self.lowest) & (floats(speeds) < self.highest))


@dataclass(frozen=True, eq=False)
class Farm:
    """A layout and its turbines.

    Parameters
    ----------
    points : positions in metres, with hub heights.
    turbine : the type; in a mixed farm, the commonest.
    north : degrees to add to a wind direction to get its bearing on the layout's grid.
    types : in a mixed farm, the type at each position. `Farm.mixed` sets it.
    neighbours : other farms in the same frame. They cast wakes, and their energy is not counted.
    stops : sector management.
    """

    points: Points
    turbine: Turbine
    north: float = 0.0
    types: tuple[Turbine, ...] = ()
    neighbours: tuple[Farm, ...] = ()
    stops: tuple[Stop, ...] = ()

    def __post_init__(self) -> None:
        count = len(self.points)
        if not count:
            raise InputError("the layout has no turbines. Add a row for each.")
        whole = count + sum(len(other.points) for other in self.neighbours)
        require_within(whole, MAX_TURBINES, "turbines", "Split the layout into farms that are far apart.")
        if len(self.types) not in (0, count):
            raise InputError(f"there are {len(self.types)} turbine types for {count} positions. Give one for each.")
        if any(not 0 <= stop.turbine < count for stop in self.stops):
            raise InputError(f"a stop is for a turbine that the farm lacks. Count its {count} turbines from 0.")
        low = self.points.height < self.diameters / 2
        if low.any():
            raise InputError(
                f"a {self.diameters[low][0]:g} m rotor would strike the ground at {self.points.describe(low)}, "
                f"where the hub height is {self.points.height[low][0]:g} m. Check the hub height and the diameter."
            )
        touching = self.spacing < 0.5
        if touching.any():
            raise InputError(
                f"turbines stand within half a rotor diameter of each other at {self.points.describe(touching)}. "
                "Remove repeated rows, and check that the coordinates are in metres."
            )

    @classmethod
    def mixed(cls, points: Points, turbines: Sequence[Turbine], north: float = 0.0) -> Farm:
        """A farm with a type for each position."""
        counts = Counter(turbines)
        if len(turbines) != len(points) or not counts:
            raise InputError(f"there are {len(turbines)} turbine types for {len(points)} positions. Give one for each.")
        return cls(points, counts.most_common(1)[0][0], north, tuple(turbines) if len(counts) > 1 else ())

    @property
    def turbines(self) -> tuple[Turbine, ...]:
        """The type at each position."""
        return self.types or (self.turbine,) * len(self.points)

    @cached_property
    def diameters(self) -> FloatArray:
        """Each rotor's diameter, metres."""
        return floats([turbine.diameter for turbine in self.turbines])

    @cached_property
    def rated_powers(self) -> FloatArray:
        """Each turbine's rated power, W."""
        rated = {turbine: turbine.rated_power for turbine in set(self.turbines)}
        return floats([rated[turbine] for turbine in self.turbines])

    @cached_property
    def spacing(self) -> FloatArray:
        """Each turbine's distance to the nearest other, of this farm or a neighbour, in its own diameters."""
        positions = np.vstack([np.column_stack([farm.points.x, farm.points.y]) for farm in (self, *self.neighbours)])
        return floats(KDTree(positions).query(positions[: len(self.points)], k=2)[0][:, 1] / self.diameters)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a user of its turbine types should be told."""
        return tuple(dict.fromkeys(text for turbine in dict.fromkeys(self.turbines) for text in turbine.warnings))
