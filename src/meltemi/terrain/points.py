"""Places where the wind is wanted."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from meltemi.core.arrays import FloatArray, IntArray, floats, require_finite, require_positive
from meltemi.core.errors import InputError
from meltemi.terrain.grid import Bounds


@dataclass(frozen=True, eq=False, init=False)
class Points:
    """Points in the metric frame of a terrain, each at a height above ground.

    Parameters
    ----------
    x, y, height : metres; one number serves for all points.
    names : one for each point, or none.

    Examples
    --------
    >>> Points([0, 500], [0, 0], 80).height.tolist()
    [80.0, 80.0]
    """

    x: FloatArray
    y: FloatArray
    height: FloatArray
    names: tuple[str, ...]

    def __init__(self, x: ArrayLike, y: ArrayLike, height: ArrayLike, names: tuple[str, ...] = ()) -> None:
        require_finite(x=x, y=y)
        require_positive(height=height)
        try:
            arrays = np.broadcast_arrays(floats(x), floats(y), floats(height))
        except ValueError:
            raise InputError("x, y and height must have one value for each point, or one for all.") from None
        if names and len(names) != arrays[0].size:
            raise InputError(f"there are {len(names)} names for {arrays[0].size} points.")
        for field, array in zip(("x", "y", "height"), arrays, strict=True):
            object.__setattr__(self, field, array.flatten())
        object.__setattr__(self, "names", tuple(names))

    def __len__(self) -> int:
        return self.x.size

    def __getitem__(self, index: slice | IntArray) -> Points:
        """Some of the points."""
        names = tuple(np.array(self.names, dtype=object)[index]) if self.names else ()
        return Points(self.x[index], self.y[index], self.height[index], names)

    def name(self, index: int) -> str:
        """A point's name, or else its number counted from 1."""
        return self.names[index] if self.names else str(index + 1)

    def describe(self, selected: ArrayLike) -> str:
        """The points that a mask selects, in a few words for a message."""
        indices = np.flatnonzero(selected)
        listed = ", ".join(dict.fromkeys(self.name(int(index)) for index in indices[:5]))
        more = f" and {indices.size - 5:,} more" if indices.size > 5 else ""
        prefix = "" if self.names and not listed[:1].isdigit() else "point " if indices.size == 1 else "points "
        return prefix + listed + more


def enclosing_bounds(groups: list[Points], bounds: Bounds | None = None) -> Bounds:
    """The smallest box that holds all the points, and `bounds` if given."""
    x = np.concatenate([points.x for points in groups] + ([bounds[::2]] if bounds else []))
    y = np.concatenate([points.y for points in groups] + ([bounds[1::2]] if bounds else []))
    return float(x.min()), float(y.min()), float(x.max()), float(y.max())
