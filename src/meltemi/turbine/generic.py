"""Turbines for which there is no maker's table: from key speeds, or from size alone."""

from typing import Literal

import numpy as np

from meltemi.core.arrays import FloatArray, floats, require_between, require_positive
from meltemi.core.errors import InputError, suggest
from meltemi.turbine.curve import PowerCurve
from meltemi.turbine.disc import actuator_disc, wind_power
from meltemi.turbine.turbine import Turbine, checked_against_betz

_STEP = 0.1
_PEAK_POWER_COEFFICIENT = 0.45
_THRUST_BELOW_RATED = 0.8
_CUT_IN, _CUT_OUT = 3.0, 25.0
# A ten-minute mean holds gusts and lulls, which round the knee of the curve.
_TURBULENCE = 0.1

CATALOGUE = {
    "generic-100kw-24": (100e3, 24.0, 30.0),
    "generic-900kw-52": (900e3, 52.0, 55.0),
    "generic-2mw-90": (2e6, 90.0, 80.0),
    "generic-3mw-100": (3e6, 100.0, 80.0),
    "generic-3.5mw-130": (3.5e6, 130.0, 110.0),
    "generic-4.5mw-150": (4.5e6, 150.0, 120.0),
    "generic-6mw-170": (6e6, 170.0, 125.0),
    "generic-15mw-240": (15e6, 240.0, 150.0),
}
"""Rated power in W, rotor diameter and hub height in metres, by name."""


def key_speed_turbine(
    rated_power: float,
    diameter: float,
    cut_in: float,
    rated_speed: float,
    cut_out: float,
    *,
    exponent: float = 3.0,
    hub_height: float | None = None,
    control: Literal["pitch", "stall"] = "pitch",
    name: str = "Turbine from key speeds",
) -> Turbine:
    """A turbine whose power rises as speed to the power `exponent`, from zero at cut-in to `rated_power` (W).

    Speeds are in m/s and lengths in metres. Thrust is that of `generic_turbine`.

    Examples
    --------
    >>> float(key_speed_turbine(1e6, 90, 5, 10, 25, exponent=1).curve().power_at(7.5))
    500000.0
    """
    require_positive(rated_power=rated_power)
    require_between(0.5, 5, exponent=exponent)
    speed = ramp_speeds(cut_in, rated_speed, cut_out, _STEP)
    share = np.minimum((speed**exponent - cut_in**exponent) / (rated_speed**exponent - cut_in**exponent), 1)
    curve = PowerCurve(speed, rated_power * share, _thrust(speed, rated_speed))
    turbine = Turbine(name, diameter, (curve,), hub_height, control=control)
    return checked_against_betz(turbine, "Use a higher exponent, or the maker's table.")


def generic_turbine(rated_power: float, diameter: float, hub_height: float | None = None, name: str = "") -> Turbine:
    """A made-up pitch-controlled turbine of a rated power (W) and a rotor diameter (m), running from 3 to 25 m/s."""
    require_positive(rated_power=rated_power, rotor_diameter=diameter)
    gain = float(wind_power(1, diameter)) * _PEAK_POWER_COEFFICIENT
    # The drive train's idling loss is what the rotor gives at cut-in.
    rated_speed = (rated_power / gain + _CUT_IN**3) ** (1 / 3)
    if not 6 <= rated_speed <= 18:
        raise InputError(
            f"a {diameter:g} m rotor would reach {rated_power / 1e3:,g} kW at {rated_speed:.1f} m/s, which no usual "
            "turbine does. Check the diameter and the unit of the power."
        )
    speed = floats(np.arange(_CUT_IN, _CUT_OUT + 0.25, 0.5))
    spread = np.linspace(-3, 3, 61)
    weight = np.exp(-(spread**2) / 2) / np.exp(-(spread**2) / 2).sum()
    gusts = np.outer(speed, 1 + _TURBULENCE * spread)
    power = np.clip(gain * (gusts**3 - _CUT_IN**3), 0, rated_power) @ weight
    power = np.minimum(np.round(power / rated_power, 4), 1) * rated_power
    curve = PowerCurve(speed, power, _thrust(gusts, rated_speed) @ weight)
    name = name or f"Generic {rated_power / 1e6:g} MW, {diameter:g} m"
    warning = f"{name} is a made-up turbine. Use the maker's curves before any decision."
    return Turbine(name, diameter, (curve,), hub_height, (warning,))


def catalogue_turbine(name: str) -> Turbine:
    """The generic turbine of a name such as "generic-2mw-90". `meltemi turbines` lists them."""
    if name.casefold() not in CATALOGUE:
        raise InputError(f'"{name}" is not in the turbine catalogue. {suggest(name, CATALOGUE)}')
    return generic_turbine(*CATALOGUE[name.casefold()], name.casefold())


def ramp_speeds(cut_in: float, rated_speed: float, cut_out: float, step: float) -> FloatArray:
    """Speeds to tabulate a curve at: the key speeds, the multiples of `step` below rated, and every 0.5 m/s above."""
    if not 0 <= cut_in < rated_speed <= cut_out <= 100:
        raise InputError(
            f"the cut-in, rated and cut-out speeds are {cut_in:g}, {rated_speed:g} and {cut_out:g}. "
            "Give them in m/s, in rising order."
        )
    speed = np.concatenate([np.arange(0, rated_speed, step), np.arange(0, cut_out, 0.5), [rated_speed, cut_out]])
    return floats(np.unique(np.round(np.maximum(speed, cut_in), 9)))


def _thrust(speed: FloatArray, rated_speed: float) -> FloatArray:
    """Above rated, momentum theory's thrust for a rotor that holds its power."""
    induction = np.linspace(0, (1 - np.sqrt(1 - _THRUST_BELOW_RATED)) / 2, 200)
    power, thrust = actuator_disc(induction)
    share = (rated_speed / np.maximum(speed, rated_speed)) ** 3
    return floats(np.interp(share, power / power[-1], thrust))
