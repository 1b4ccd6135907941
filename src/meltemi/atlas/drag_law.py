"""The neutral geostrophic drag law, with the European Wind Atlas constants A = 1.8 and B = 4.5."""

import numpy as np
from numpy.typing import ArrayLike

from meltemi.core.arrays import FloatArray, floats, require_positive
from meltemi.core.units import KAPPA

_A, _B = 1.8, 4.5
MIN_LATITUDE = 10.0
"""Degrees. The law fails as the Coriolis force vanishes, so places nearer the equator are treated as at this one."""


def coriolis(latitude: float) -> float:
    """The size of the Coriolis parameter, 1/s."""
    return float(2 * 7.2921e-5 * np.sin(np.radians(max(abs(latitude), MIN_LATITUDE))))


def geostrophic_wind(friction: ArrayLike, roughness: ArrayLike, latitude: float) -> tuple[FloatArray, FloatArray]:
    """Geostrophic speed in m/s, and the degrees by which its direction is clockwise of the surface wind's.

    Parameters
    ----------
    friction : friction velocity, m/s.
    roughness : roughness length, metres.
    latitude : degrees; the angle is negative in the south.

    Examples
    --------
    >>> [round(float(value), 2) for value in geostrophic_wind(0.41314, 0.03, 38)]
    [11.46, 23.93]
    """
    require_positive(friction_velocity=friction, roughness=roughness)
    along = _along(floats(friction), floats(roughness), latitude)
    angle = np.degrees(np.arctan2(_B, along))
    return floats(floats(friction) / KAPPA * np.hypot(along, _B)), floats(angle if latitude >= 0 else -angle)


def friction_velocity(geostrophic: ArrayLike, roughness: ArrayLike, latitude: float) -> FloatArray:
    """The friction velocity in m/s under a geostrophic speed. `roughness` is metres, and `latitude` degrees."""
    require_positive(geostrophic_speed=geostrophic, roughness=roughness)
    target, lengths = np.broadcast_arrays(floats(geostrophic), floats(roughness))
    friction = 0.035 * target
    for _ in range(6):  # Newton's method on the logarithms, where the law is nearly a straight line
        miss = target / geostrophic_wind(friction, lengths, latitude)[0]
        friction = friction * miss ** (1 / drag_exponent(friction, lengths, latitude))
    return floats(friction)


def drag_exponent(friction: FloatArray, roughness: FloatArray, latitude: float) -> FloatArray:
    """d ln G / d ln u*. It hardly varies with speed, so the law carries a Weibull distribution into another."""
    along = _along(friction, roughness, latitude)
    return floats(1 + along / (along**2 + _B**2))


def _along(friction: FloatArray, roughness: FloatArray, latitude: float) -> FloatArray:
    return floats(np.log(friction / (coriolis(latitude) * roughness)) - _A)
