"""Turbulence intensity from the ground's roughness, for screening where nothing is measured."""

import numpy as np
from numpy.typing import ArrayLike

from meltemi.core.arrays import FloatArray, floats, require_positive
from meltemi.core.errors import InputError
from meltemi.core.units import KAPPA

_ISOTROPIC_HEIGHT = 600.0


def intensity_from_roughness(height: ArrayLike, roughness: ArrayLike) -> FloatArray:
    """The along-wind intensity in neutral air over flat ground. Both arguments are in metres.

    Examples
    --------
    >>> round(float(intensity_from_roughness(30, 0.03)), 4)
    0.1448
    """
    logarithm, length = _log_height(height, roughness), floats(roughness)
    return np.where(length <= 0.2, 1.0, 0.78 - 0.14 * np.log(length)) / logarithm


def component_intensities(height: ArrayLike, roughness: ArrayLike) -> FloatArray:
    """Frost's intensities along the wind, across it and upwards, on the first axis. They are equal above 600 m."""
    vertical, z = 1.3 * KAPPA / _log_height(height, roughness), floats(height)
    along = np.where(z < _ISOTROPIC_HEIGHT, np.maximum((0.177 + 0.00139 * z) ** -0.4, 1), 1)
    across = np.where(z < _ISOTROPIC_HEIGHT, np.maximum((0.583 + 0.00070 * z) ** -0.8, 1), 1)
    return np.stack([along * vertical, across * vertical, vertical])


def _log_height(height: ArrayLike, roughness: ArrayLike) -> FloatArray:
    require_positive(height=height, roughness=roughness)
    if np.any(floats(height) <= floats(roughness)):
        raise InputError("the height must be well above the roughness length. Give both in metres.")
    return floats(np.log(floats(height) / floats(roughness)))
