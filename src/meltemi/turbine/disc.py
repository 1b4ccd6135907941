"""A rotor as a plain disc: the wind's power through it, and momentum theory."""

import numpy as np
from numpy.typing import ArrayLike

from meltemi.climate.wind_climate import power_density
from meltemi.core.air import STANDARD_DENSITY
from meltemi.core.arrays import FloatArray, floats, require_between


def swept_area(diameter: float) -> float:
    """Square metres, from metres."""
    return np.pi * diameter**2 / 4


def wind_power(speed: ArrayLike, diameter: float, air_density: float = STANDARD_DENSITY) -> FloatArray:
    """The power in W of wind at `speed` m/s through a disc of `diameter` metres."""
    return power_density(floats(speed) ** 3, air_density) * swept_area(diameter)


def actuator_disc(induction: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """The power and thrust coefficients of Betz's disc. Real wakes depart from it above an induction of about 0.4.

    Examples
    --------
    >>> [round(float(value), 4) for value in actuator_disc(1 / 3)]
    [0.5926, 0.8889]
    """
    require_between(0, 0.5, induction=induction)
    a = floats(induction)
    return 4 * a * (1 - a) ** 2, 4 * a * (1 - a)
