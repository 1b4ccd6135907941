"""The wind turbine classes of IEC 61400-1, and their normal and extreme turbulence."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from meltemi.core.arrays import FloatArray, floats, require_between, require_positive
from meltemi.core.errors import InputError

REFERENCE_SPEEDS = {
    2: {"I": 50.0, "II": 42.5, "III": 37.5, "IV": 30.0},
    3: {"I": 50.0, "II": 42.5, "III": 37.5},
    4: {"I": 50.0, "II": 42.5, "III": 37.5},
}
"""The 50-year ten-minute mean speed in m/s, by edition and class."""

REFERENCE_INTENSITIES = {
    2: {"A": 0.18, "B": 0.16},
    3: {"A": 0.16, "B": 0.14, "C": 0.12},
    4: {"A+": 0.18, "A": 0.16, "B": 0.14, "C": 0.12},
}
"""The intensity at 15 m/s by edition and category: the characteristic I15 in edition 2, and the mean Iref after it."""

TROPICAL_REFERENCE_SPEED = 57.0
"""Edition 4's class T, which replaces the reference speed and leaves the yearly mean."""

GUST_RATIO = 1.4
"""The extreme 3-second gust over the extreme ten-minute mean."""

SIGMA_RATIOS = (1.0, 0.8, 0.5)
"""Standard deviations along the wind, across it and upwards, over the first, on flat ground."""

NORMAL_SHEAR = 0.2
"""The exponent of the normal wind profile."""

_EDITION_2_SLOPES = {"A": 2.0, "B": 3.0}


@dataclass(frozen=True)
class TurbineClass:
    """The wind that a turbine is designed for. Make one directly for class S; `turbine_class` gives the others.

    Parameters
    ----------
    reference_speed, mean_speed : m/s at the hub; the 50-year ten-minute mean and the yearly mean.
    reference_intensity : Iref, or I15 where `slope` is given.
    slope : the parameter a of edition 2's turbulence model; None for the model of editions 3 and 4.
    """

    name: str
    reference_speed: float
    mean_speed: float
    reference_intensity: float
    slope: float | None = None

    def __post_init__(self) -> None:
        require_positive(reference_speed=self.reference_speed, mean_speed=self.mean_speed)
        require_between(0.01, 1, reference_intensity=self.reference_intensity)
        if self.slope is not None:
            require_positive(slope=self.slope)

    @property
    def gust_50_year(self) -> float:
        """Ve50, the 3-second gust at the hub in m/s."""
        return GUST_RATIO * self.reference_speed

    @property
    def gust_1_year(self) -> float:
        """Ve1, the 3-second gust at the hub in m/s."""
        return (0.8 if self.slope is None else 0.75) * self.gust_50_year

    def normal_sigma(self, speed: ArrayLike) -> FloatArray:
        """The normal turbulence model: the along-wind standard deviation in m/s at a hub speed.

        Examples
        --------
        >>> round(float(turbine_class("IA").normal_sigma(15)), 3)
        2.696
        """
        if self.slope is None:
            return self.reference_intensity * (0.75 * floats(speed) + 5.6)
        return self.reference_intensity * (15 + self.slope * floats(speed)) / (self.slope + 1)

    def extreme_sigma(self, speed: ArrayLike) -> FloatArray:
        """The extreme turbulence model of editions 3 and 4: the along-wind standard deviation in m/s."""
        if self.slope is not None:
            raise InputError("edition 2 has no extreme turbulence model. Use a class of edition 3 or 4.")
        return 2 * self.reference_intensity * (0.072 * (self.mean_speed / 2 + 3) * (floats(speed) / 2 - 4) + 10)


def turbine_class(name: str, edition: int = 4) -> TurbineClass:
    """A standard class from a name such as "IIB", "III A+", "2b" or, for tropical cyclones, "IA,T"."""
    if edition not in REFERENCE_SPEEDS:
        raise InputError(f"edition must be 2, 3 or 4, not {edition}.")
    speeds, intensities = REFERENCE_SPEEDS[edition], REFERENCE_INTENSITIES[edition]
    match = re.fullmatch(r"(IV|I{1,3}|[1-4])(A\+?|B|C)(T?)", re.sub(r"[\s,_/-]", "", name.upper()))
    numeral, category, tropical = match.groups() if match else ("", "", "")
    numeral = {"1": "I", "2": "II", "3": "III", "4": "IV"}.get(numeral, numeral)
    if numeral not in speeds or category not in intensities or (tropical and edition < 4):
        raise InputError(
            f'"{name}" is not a class of IEC 61400-1 edition {edition}. '
            f"Join one of {', '.join(speeds)} to one of {', '.join(intensities)}, as in IIB."
        )
    return TurbineClass(
        numeral + category + (",T" if tropical else ""),
        TROPICAL_REFERENCE_SPEED if tropical else speeds[numeral],
        speeds[numeral] / 5,
        intensities[category],
        _EDITION_2_SLOPES[category] if edition == 2 else None,
    )


def standard_classes(edition: int = 4) -> tuple[TurbineClass, ...]:
    """An edition's classes without T, lightest first: by reference speed, then by intensity."""
    turbine_class("IA", edition)
    speeds, intensities = REFERENCE_SPEEDS[edition], REFERENCE_INTENSITIES[edition]
    return tuple(turbine_class(one + other, edition) for one in reversed(speeds) for other in reversed(intensities))


def turbulence_scale(hub_height: ArrayLike) -> FloatArray:
    """The turbulence scale parameter Lambda of editions 3 and 4, in metres."""
    require_positive(hub_height=hub_height)
    return 0.7 * np.minimum(floats(hub_height), 60.0)
