"""The formulas of the wake solver, in arithmetic that the compiler can inline and vectorise.

Calls to the C library's exp, log and acos would keep a loop scalar, so these stand in for them.
"""

from functools import cache
from typing import TypeVar

import numpy as np
from scipy.special import chndtr

from meltemi.core.arrays import FloatArray, floats, kernel

DISC_ROWS, DISC_COLUMNS, DISC_REACH = 160, 480, 6.0
_Values = TypeVar("_Values", float, FloatArray)


@kernel
def decay(exponent: float) -> float:
    """exp(-exponent) for exponents from 0 to 40, within 1e-10."""
    t = min(exponent, 40.0) * (-1 / 64)
    value = 1 + t * (1 + t * (1 / 2 + t * (1 / 6 + t * (1 / 24 + t * (1 / 120 + t * (1 / 720 + t * (1 / 5040)))))))
    value *= value
    value *= value
    value *= value
    value *= value
    value *= value
    return value * value


@kernel
def logarithm(value: float) -> float:
    """ln(value), within 1e-6 for values from 0.01 to 100."""
    root = np.sqrt(np.sqrt(np.sqrt(value)))
    z = (root - 1) / (root + 1)
    y = z * z
    return float(16 * z * (1 + y * (1 / 3 + y * (1 / 5 + y * (1 / 7 + y * (1 / 9 + y * (1 / 11)))))))


@kernel
def _segment(cosine: float) -> float:
    """The area of a unit circle beyond a chord at `cosine` from its centre, within 1e-7."""
    x = min(abs(cosine), 1.0)
    # Abramowitz and Stegun's polynomial 4.4.46 for the arc cosine.
    tail = 0.0308918810 + x * (-0.0170881256 + x * (0.0066700901 - x * 0.0012624911))
    angle = 1.5707963050 + x * (-0.2145988016 + x * (0.0889789874 + x * (-0.0501743046 + x * tail)))
    area = np.sqrt(1 - x) * (angle - x * np.sqrt(1 + x))
    return float(area if cosine >= 0 else np.pi - area)


@kernel
def overlap(wake: float, rotor: float, apart: float) -> float:
    """The share of a rotor's area inside a circular wake, from their radii and the distance of their axes."""
    rotor, apart = max(rotor, 1e-3 * wake), max(apart, 1e-9)
    chord = (apart**2 + rotor**2 - wake**2) / (2 * apart)
    share = (_segment(chord / rotor) + (wake / rotor) ** 2 * _segment((apart - chord) / wake)) / np.pi
    return float(min(max(share, 0.0), 1.0))


@kernel
def momentum_deficit(thrust: float) -> float:
    """The far wake's loss of speed, by one-dimensional momentum theory: twice the induction."""
    return float(1 - np.sqrt(max(1 - thrust, 0.0)))


@kernel
def expansion(thrust: float) -> float:
    """The far wake's diameter over the rotor's, by the same theory."""
    root = np.sqrt(1 - thrust)
    return float(np.sqrt((1 + root) / (2 * root)))


@kernel
def frandsen_turbulence(distance: float, thrust: _Values) -> _Values:
    """The turbulence intensity that a wake adds `distance` rotor diameters downwind (Frandsen 2007)."""
    root = np.sqrt(thrust)
    added: _Values = root / (1.5 * root + 0.8 * distance)
    return added


@kernel
def turbopark_growth(distance: float, thrust: float, ambient: float) -> float:
    """The integral, over `distance` diameters, of the ambient and Frandsen's turbulence added in quadrature."""
    rate = 0.8 * ambient / np.sqrt(max(thrust, 1e-3))
    start = 1.5 * ambient
    end = start + rate * distance
    near, far = np.sqrt(1 + start**2), np.sqrt(1 + end**2)
    return float(ambient / rate * (far - near - logarithm((far + 1) * start / ((near + 1) * end))))


@cache
def disc_means() -> FloatArray:
    """The mean of a unit Gaussian wake over a rotor, flattened from a row for each R / (R + σ), from 0 to 1.

    Columns are the distance of the axes over R + σ, up to `DISC_REACH`. The integral is a non-central χ².
    """
    share = np.clip(np.arange(DISC_ROWS + 2) / DISC_ROWS, 1e-4, 0.99)[:, None]
    apart = np.arange(DISC_COLUMNS + 2) * (DISC_REACH / DISC_COLUMNS) / (1 - share)
    radius = share / (1 - share)
    return floats(chndtr(radius**2, 2, apart**2) * 2 / radius**2).ravel()
