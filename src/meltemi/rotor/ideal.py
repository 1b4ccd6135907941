"""The most that a rotor can take from the wind."""

import numpy as np
from numpy.typing import ArrayLike

from meltemi.core.arrays import FloatArray, floats, require_positive


def ideal_power_coefficient(tsr: ArrayLike) -> FloatArray:
    """The power coefficient of Glauert's optimum rotor, which has a rotating wake, no drag and no tip loss.

    Examples
    --------
    >>> round(float(ideal_power_coefficient(5)), 4)
    0.5704
    """
    require_positive(tip_speed_ratio=tsr)
    points, weights = np.polynomial.legendre.leggauss(64)
    fraction = (points + 1) / 2
    local = floats(tsr)[..., None] * fraction
    # The best inflow angle is two thirds of the angle without induction.
    inflow = 2 / 3 * np.arctan2(1, local)
    axial = np.cos(inflow) / (1 + 2 * np.cos(inflow))
    return floats(4 * (axial * (1 - axial) * local * np.tan(inflow) * fraction) @ weights)
