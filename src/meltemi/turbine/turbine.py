"""A turbine type."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from meltemi.core.air import STANDARD_DENSITY, require_air_density
from meltemi.core.arrays import require_positive
from meltemi.core.errors import InputError, suggest
from meltemi.turbine.curve import PowerCurve
from meltemi.turbine.density import curve_at_density
from meltemi.turbine.disc import wind_power

BETZ_LIMIT = 16 / 27


@dataclass(frozen=True, eq=False)
class Turbine:
    """A turbine type.

    Parameters
    ----------
    name : free text.
    diameter : of the rotor, metres.
    curves : the maker's tables, one for each air density, in any order.
    hub_height : metres, if the type has a usual one.
    warnings : what a user of this turbine should be told.
    control : how power is limited, which decides how the curves change with air density.
    """

    name: str
    diameter: float
    curves: tuple[PowerCurve, ...]
    hub_height: float | None = None
    warnings: tuple[str, ...] = ()
    control: Literal["pitch", "stall"] = "pitch"

    def __post_init__(self) -> None:
        require_positive(rotor_diameter=self.diameter)
        if self.hub_height is not None:
            require_positive(hub_height=self.hub_height)
        if self.control not in ("pitch", "stall"):
            raise InputError(f'"{self.control}" is not a kind of control. {suggest(self.control, ("pitch", "stall"))}')
        if not self.curves or len({curve.air_density for curve in self.curves}) < len(self.curves):
            raise InputError("a turbine needs one or more power curves, each for a different air density.")
        object.__setattr__(self, "curves", tuple(sorted(self.curves, key=lambda curve: curve.air_density)))

    @property
    def rated_power(self) -> float:
        """The highest power in any table, W."""
        return max(float(curve.power.max()) for curve in self.curves)

    @property
    def peak_power_coefficient(self) -> float:
        """The largest share of the wind's power that the turbine claims to take."""
        curve = self.curve()
        turning = curve.speed > 0
        wind = wind_power(curve.speed[turning], self.diameter, curve.air_density)
        # The cube of a tiny speed or the square of a tiny diameter can round to zero.
        return float(np.max(curve.power[turning] / np.maximum(wind, 1e-100)))

    def curve(self, air_density: float | None = None) -> PowerCurve:
        """Power and thrust at an air density in kg/m3; by default the maker's table nearest to 1.225, unchanged."""
        if air_density is None:
            return min(self.curves, key=lambda curve: abs(curve.air_density - STANDARD_DENSITY))
        require_air_density(air_density)
        return curve_at_density(self.curves, air_density, self.control == "stall")


def checked_against_betz(turbine: Turbine, remedy: str) -> Turbine:
    """The turbine, with a warning that ends in `remedy` if its curve takes more power than any rotor can."""
    peak = turbine.peak_power_coefficient
    if peak <= BETZ_LIMIT:
        return turbine
    warning = (
        f"The power curve takes {peak:.0%} of the wind's power through a {turbine.diameter:g} m rotor, more than "
        f"the Betz limit of 59%. {remedy}"
    )
    return replace(turbine, warnings=(*turbine.warnings, warning))
