"""A controlled rotor's power curve, its yearly energy, and the turbine that it makes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from meltemi.climate.weibull import weibull_cdf
from meltemi.climate.wind_climate import WindClimate
from meltemi.core.arrays import FloatArray, floats, require_between
from meltemi.core.errors import InputError
from meltemi.core.units import HOURS_PER_YEAR
from meltemi.rotor.analysis import RotorPerformance, performance
from meltemi.rotor.control import Control
from meltemi.rotor.model import DEFAULT_MODEL, UNIFORM_INFLOW, BemModel, RotorInflow
from meltemi.rotor.regulation import Operation
from meltemi.rotor.rotor import Rotor
from meltemi.rotor.solver import RPM, BemSolver
from meltemi.turbine.curve import PowerCurve
from meltemi.turbine.turbine import Turbine


def operating_curve(
    rotor: Rotor,
    control: Control,
    wind: ArrayLike | None = None,
    *,
    model: BemModel = DEFAULT_MODEL,
    inflow: RotorInflow = UNIFORM_INFLOW,
) -> RotorPerformance:
    """A rotor under a control law, in steady wind.

    Parameters
    ----------
    wind : m/s at the hub. By default from cut-in to cut-out, with the rated wind speed, where thrust peaks.
    """
    solver = BemSolver.of(rotor, model, inflow)
    operation = Operation(solver, control, solver.own_blade)
    if wind is None:
        speeds = control.winds
        speeds = np.union1d(speeds, operation.rated_wind(speeds, operation.sweep(speeds)[1]))
    else:
        require_between(0.01, 120, wind_speed=wind)
        speeds = floats(wind).flatten()
    pitch = operation.pitch(np.zeros(speeds.size, np.intp), speeds)
    if np.isnan(pitch).any():
        raise InputError(
            f"at {speeds[np.isnan(pitch)][0]:g} m/s no pitch holds the rated power. Raise it, or change the rpm."
        )
    curve = performance(solver, speeds, control.omega(speeds, rotor.swept_radius) / RPM, pitch)
    curve = replace(curve, efficiency=control.efficiency)
    if wind is None and control.rated_power and curve.power.max() < 0.999 * control.rated_power:
        short = f"The rotor peaks at {curve.power.max() / 1e3:,.4g} kW and never reaches its rated power."
        curve = replace(curve, warnings=(*curve.warnings, short))
    return curve


def rotor_annual_energy(curve: RotorPerformance, climate: WindClimate) -> float:
    """MWh in 8760 hours, with no losses but the curve's efficiency; the mean, for a climate of several places.

    The turbine runs between the curve's first and last wind speed, unless it would draw power.
    """
    _require_curve(curve)
    return float(energy_integral(climate, curve.wind)(curve.wind, curve.power))


def energy_integral(climate: WindClimate, grid: FloatArray) -> Callable[[FloatArray, FloatArray], FloatArray]:
    """A function from rising wind speeds within `grid` and powers, both along the last axis, to MWh a year."""
    speed = np.union1d(grid, np.arange(grid[0], grid[-1], 0.02))
    below = weibull_cdf(speed[:, None], climate.a.ravel(), climate.k.ravel()) @ climate.frequency.ravel()
    hours = HOURS_PER_YEAR * below / climate.frequency.sum()

    def energy(wind: FloatArray, power: FloatArray) -> FloatArray:
        made = np.maximum(power, 0)
        return floats(np.trapezoid(made, np.interp(wind, speed, hours), axis=-1) / 1e6)

    return energy


def to_turbine(curve: RotorPerformance, control: Control, name: str | None = None) -> Turbine:
    """The turbine of a power curve and its control, for a farm. It stands still where it would draw power."""
    _require_curve(curve)
    if not (np.all(np.isfinite(curve.power)) and curve.power.max() > 0):
        raise InputError("the rotor gives no power, or fails to solve, so it makes no turbine. Check speed and pitch.")
    running, rotor = curve.power > 0, curve.rotor
    thrust = np.where(running, np.maximum(curve.ct, 0), 0)
    table = PowerCurve(curve.wind, np.where(running, curve.power, 0), thrust, curve.inflow.air_density)
    limited_by: Literal["pitch", "stall"] = "stall" if control.rated_power is None else "pitch"
    return Turbine(name or rotor.name, 2 * rotor.swept_radius, (table,), rotor.hub_height, control=limited_by)


def _require_curve(curve: RotorPerformance) -> None:
    if curve.wind.ndim != 1 or curve.wind.size < 2 or np.any(np.diff(curve.wind) <= 0):
        raise InputError("a power curve needs two or more wind speeds, each higher than the one before.")
