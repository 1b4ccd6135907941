"""Exponential coherence. It is the modulus of the normalised cross-spectrum, not its square."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from meltemi.core.arrays import FloatArray, floats, require_between, require_positive
from meltemi.turbulence.iec import turbulence_scale


@dataclass(frozen=True)
class Coherence:
    """exp(-decay d sqrt((f / U)^2 + (0.12 / length)^2)) between points d metres apart.

    Parameters
    ----------
    decay : Frost gives 7.5 across the wind and upwards, and 4.5 along it. Halve one published for squared coherence.
    length : metres; it keeps the largest eddies from being fully coherent.

    Examples
    --------
    >>> round(float(Coherence(7.5)(0.1, speed=10, separation=20)), 4)
    0.2231
    """

    decay: float = 7.5
    length: float = np.inf

    def __post_init__(self) -> None:
        require_between(0.01, 1000, decay=self.decay)
        require_between(1e-3, np.inf, coherence_length=self.length)

    @classmethod
    def iec(cls, hub_height: float) -> "Coherence":
        """The along-wind coherence of IEC 61400-1, editions 3 and 4."""
        return cls(12.0, 8.1 * float(turbulence_scale(hub_height)))

    def __call__(self, frequency: ArrayLike, speed: float, separation: ArrayLike) -> FloatArray:
        """The coherence at frequencies in Hz, in a wind of `speed` m/s, between points `separation` metres apart."""
        return floats(np.exp(-self.rate(frequency, speed) * np.abs(floats(separation))))

    def rate(self, frequency: ArrayLike, speed: float) -> FloatArray:
        """The decay for each metre of separation."""
        require_positive(speed=speed)
        return floats(self.decay * np.hypot(floats(frequency) / speed, 0.12 / self.length))
