"""Warnings for operating points at which blade-element momentum, or its airfoil data, cannot be trusted."""

from collections.abc import Iterator

import numpy as np

from meltemi.core.arrays import BoolArray, FloatArray
from meltemi.rotor.solver import RPM, BemSolver
from meltemi.turbine.turbine import BETZ_LIMIT

_INCOMPRESSIBLE_TIP_SPEED = 110.0
_SMALL_YAW = 20.0


def range_warnings(
    solver: BemSolver, wind: FloatArray, rpm: FloatArray, cp: FloatArray, span: dict[str, FloatArray]
) -> tuple[str, ...]:
    """The rotor's and its airfoils' own warnings, then those of the operating points."""
    rotor = solver.rotor
    own = (*rotor.warnings, *(text for airfoil in rotor.airfoils for text in airfoil.warnings))
    found = []
    for where, text in _checks(solver, rpm, cp, span):
        if np.any(where):
            low, high = wind[where].min(), wind[where].max()
            found.append(f"At {low:.3g} m/s {text}" if low == high else f"From {low:.3g} to {high:.3g} m/s {text}")
    if abs(solver.inflow.yaw) > _SMALL_YAW:
        found.append(f"The wake is not skewed in this model, which makes it rough beyond {_SMALL_YAW:g}° of yaw.")
    return tuple(dict.fromkeys((*own, *found)))


def _checks(
    solver: BemSolver, rpm: FloatArray, cp: FloatArray, span: dict[str, FloatArray]
) -> Iterator[tuple[BoolArray, str]]:
    rotor = solver.rotor
    area = solver.radius * np.gradient(solver.radius)
    area /= area.sum()
    yield np.isnan(cp), "some elements have no solution, so power and loads are not given."
    yield cp > BETZ_LIMIT, "the power is above Betz's limit, which no rotor reaches. Check the model and the polars."
    yield (
        rpm * RPM * rotor.swept_radius > _INCOMPRESSIBLE_TIP_SPEED,
        f"the tips run at over {_INCOMPRESSIBLE_TIP_SPEED:g} m/s, where the air's compressibility would matter.",
    )
    yield (
        (span["axial_induction"] > 0.5) @ area > 0.5,
        "most of the rotor is in the turbulent wake state, where thrust and power rest on an empirical curve.",
    )
    extended, slow, fast = (np.zeros(np.shape(cp)) for _ in range(3))
    for airfoil, share in rotor.airfoil_shares(solver.radius).items():
        first, last = airfoil.polars[0], airfoil.polars[-1]
        extended += ((span["alpha_deg"] < last.alpha[0]) | (span["alpha_deg"] > last.alpha[-1])) @ (share * area)
        slow += (span["reynolds"] < (first.reynolds or 0) / 2) @ (share * area)
        if last is not first:
            fast += (span["reynolds"] > 2 * (last.reynolds or 0)) @ (share * area)
    yield (
        extended > 0.25,
        "over a quarter of the swept area works beyond the polars' angles, on Viterna's estimate. Power in stall is "
        "uncertain.",
    )
    yield slow > 0.5, "most of the blade has under half the polars' Reynolds number, so its drag is underrated."
    yield fast > 0.5, "most of the blade has over twice the polars' highest Reynolds number; that polar is used."
