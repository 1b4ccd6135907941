"""Viterna's extension of a polar past stall, and from there round the full circle."""

from dataclasses import replace

import numpy as np

from meltemi.core.arrays import FloatArray, floats, require_positive
from meltemi.core.errors import InputError, located
from meltemi.rotor.airfoil import Airfoil, Polar

LONGEST_ASPECT_RATIO = 50.0
"""A longer blade has the drag of an endless plate. Up to here, the extension is linear in the aspect ratio."""

_REVERSED_LIFT = 0.7
_ANGLES = floats(np.concatenate([np.arange(0, 40, 0.5), np.arange(40, 181, 1.0)]))
_Row = tuple[float, float, float]


def extend_airfoil(airfoil: Airfoil, aspect_ratio: float) -> Airfoil:
    """The airfoil from -180 to 180 degrees. Its own rows are kept, and a polar that is whole already is unchanged.

    Parameters
    ----------
    aspect_ratio : the tip radius squared, over the area of one blade. It sets the drag at 90 degrees.
    """
    require_positive(aspect_ratio=aspect_ratio)
    plate_drag = 1.11 + 0.018 * min(aspect_ratio, LONGEST_ASPECT_RATIO)
    with located(f'airfoil "{airfoil.name}"'):
        return replace(airfoil, polars=tuple(_extend(polar, plate_drag) for polar in airfoil.polars))


def _extend(polar: Polar, plate_drag: float) -> Polar:
    rows = np.column_stack([polar.alpha, polar.cl, polar.cd])
    first, last = rows[0], rows[-1]
    if first[0] == -180 and last[0] == 180:
        return polar
    if last[0] < 5 or first[0] > 5:
        raise InputError(
            f"the polar runs from {first[0]:g}° to {last[0]:g}°, which is too little to extend. Give angles in "
            "degrees, from zero lift up to stall."
        )
    angles = np.linspace(5, min(last[0], 25), 81)
    lifts = np.interp(angles, polar.alpha, polar.cl)
    angle = float(angles[np.argmax(lifts)])
    stall = angle, float(lifts.max()), float(np.interp(angle, polar.alpha, polar.cd))
    weaker = stall[0], _REVERSED_LIFT * stall[1], stall[2]
    least_drag = float(polar.cd.min())

    upper = (last[0], last[1], last[2]) if last[0] < 80 else stall
    # A table that stops short of negative stall is joined by a line to a weaker image of its positive stall.
    lower = (-first[0], -first[1], first[2]) if min(stall[0], 10) <= -first[0] < 80 else weaker
    above = _half_circle(upper, weaker, plate_drag, least_drag)
    below = (_half_circle(lower, weaker, plate_drag, least_drag) * [-1, -1, 1])[::-1]
    alpha, lift, drag = np.vstack([below[below[:, 0] < first[0]], rows, above[above[:, 0] > last[0]]]).T
    moment = None if polar.cm is None else floats(np.interp(alpha, polar.alpha, polar.cm))
    return Polar(alpha, lift, drag, moment, polar.reynolds)


def _half_circle(anchor: _Row, reversed_stall: _Row, plate_drag: float, least_drag: float) -> FloatArray:
    """Rows of angle, lift and drag from `anchor` to 180 degrees. Past 90 the trailing edge leads."""
    ahead = np.append(anchor[0], _ANGLES[(anchor[0] < _ANGLES) & (_ANGLES <= 90)])
    behind = _ANGLES[(_ANGLES > 90) & (180 - reversed_stall[0] >= _ANGLES)]
    lift, drag = _viterna(180 - behind, reversed_stall, plate_drag)
    front = np.column_stack([ahead, *_viterna(ahead, anchor, plate_drag)])
    return np.vstack([front, np.column_stack([behind, -lift, drag]), [180, 0, least_drag]])


def _viterna(alpha: FloatArray, anchor: _Row, plate_drag: float) -> tuple[FloatArray, FloatArray]:
    sin, cos = np.sin(np.radians(alpha)), np.cos(np.radians(alpha))
    sin_s, cos_s = np.sin(np.radians(anchor[0])), np.cos(np.radians(anchor[0]))
    extra_lift = (anchor[1] - plate_drag * sin_s * cos_s) * sin_s / cos_s**2
    extra_drag = (anchor[2] - plate_drag * sin_s**2) / cos_s
    drag = np.maximum(plate_drag * sin**2 + extra_drag * cos, 0)
    return plate_drag * sin * cos + extra_lift * cos**2 / sin, drag
