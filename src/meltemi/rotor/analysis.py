"""A rotor's power and loads at given operating points."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from meltemi.core.arrays import BoolArray, FloatArray, floats, require_between
from meltemi.core.errors import InputError
from meltemi.rotor.element import SPAN_COLUMNS
from meltemi.rotor.model import DEFAULT_MODEL, UNIFORM_INFLOW, BemModel, RotorInflow
from meltemi.rotor.rotor import Rotor
from meltemi.rotor.solver import RPM, BemSolver
from meltemi.rotor.validity import range_warnings

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class RotorPerformance:
    """Results at operating points, averaged over a revolution. A point with an element that did not solve holds NaN.

    Attributes
    ----------
    wind, rpm, pitch : m/s at the hub, revolutions a minute, and degrees towards feather.
    thrust, torque : N and N m on the shaft.
    flap_moment : N m of one blade, out of the rotor plane and about the rotor's centre.
    cp, ct : the coefficients of shaft power and of thrust.
    radius : of the elements, metres.
    span : inductions, angles, coefficients and one blade's forces in N/m, each by (point..., element).
    efficiency : `power` over the shaft's power.
    """

    rotor: Rotor
    model: BemModel
    inflow: RotorInflow
    wind: FloatArray
    rpm: FloatArray
    pitch: FloatArray
    thrust: FloatArray
    torque: FloatArray
    flap_moment: FloatArray
    cp: FloatArray
    ct: FloatArray
    radius: FloatArray
    span: dict[str, FloatArray]
    efficiency: float = 1.0
    warnings: tuple[str, ...] = ()

    @property
    def power(self) -> FloatArray:
        """W. It is negative where the rotor would have to be driven."""
        return self.efficiency * self.torque * self.rpm * RPM

    @property
    def tsr(self) -> FloatArray:
        """The tip-speed ratio."""
        return self.rpm * RPM * self.rotor.swept_radius / self.wind

    @property
    def solved(self) -> BoolArray:
        """Whether each element of each point has a solution."""
        return np.isfinite(self.span["normal_force_npm"])

    def _mean_induction(self) -> FloatArray:
        """The axial induction of the loaded elements, weighted by the area that each sweeps."""
        induction = self.span["axial_induction"]
        area = np.isfinite(induction) * self.radius * np.gradient(self.radius)
        total = np.where(self.solved.all(axis=-1) & area.any(axis=-1), area.sum(axis=-1), np.nan)
        return floats(np.nansum(induction * area, axis=-1) / total)

    def to_frame(self) -> pd.DataFrame:
        """A row for each operating point."""
        import pandas as pd

        induction = self._mean_induction()
        columns = {
            "wind_ms": self.wind,
            "rpm": self.rpm,
            "tsr": self.tsr,
            "pitch_deg": self.pitch,
            "power_kw": self.power / 1e3,
            "thrust_kn": self.thrust / 1e3,
            "torque_knm": self.torque / 1e3,
            "flap_moment_knm": self.flap_moment / 1e3,
            "cp": self.cp,
            "ct": self.ct,
            "disc_speed_ms": self.wind * (1 - induction),
            "wake_speed_ms": self.wind * np.where(induction < 0.5, 1 - 2 * induction, np.nan),
            "solved": self.solved.all(axis=-1),
        }
        return pd.DataFrame({name: np.ravel(values) for name, values in columns.items()})

    def span_frame(self) -> pd.DataFrame:
        """A row for each element of each operating point."""
        import pandas as pd

        columns = {"wind_ms": self.wind[..., None], "r_m": self.radius, **self.span}
        shape = self.solved.shape
        return pd.DataFrame({name: np.broadcast_to(values, shape).ravel() for name, values in columns.items()})


def analyse(
    rotor: Rotor,
    wind: ArrayLike,
    *,
    rpm: ArrayLike | None = None,
    tsr: ArrayLike | None = None,
    pitch: ArrayLike = 0.0,
    model: BemModel = DEFAULT_MODEL,
    inflow: RotorInflow = UNIFORM_INFLOW,
) -> RotorPerformance:
    """Solve a rotor by blade-element momentum.

    The operating points broadcast against each other: a column of `tsr` and a row of `pitch` give the Cp surface.

    Parameters
    ----------
    wind : m/s at the hub.
    rpm, tsr : the rotor's speed, or its tip-speed ratio; 0 is standstill.
    pitch : degrees, positive towards feather.
    """
    require_between(0.01, 120, wind_speed=wind)
    require_between(-180, 180, pitch=pitch)
    if tsr is not None and rpm is None:
        require_between(0, 1000, tip_speed_ratio=tsr)
        rpm = floats(tsr) * floats(wind) / (rotor.swept_radius * RPM)
    elif rpm is None or tsr is not None:
        raise InputError("give either the rotor's speed (rpm) or its tip-speed ratio (tsr).")
    require_between(0, 1e6, rpm=rpm)
    return performance(
        BemSolver.of(rotor, model, inflow), *np.broadcast_arrays(floats(wind), floats(rpm), floats(pitch))
    )


def performance(solver: BemSolver, wind: FloatArray, rpm: FloatArray, pitch: FloatArray) -> RotorPerformance:
    """The solver's own blade at operating points of one shape."""
    span = np.zeros((wind.size, solver.radius.size, len(SPAN_COLUMNS)))
    cases = wind.flatten(), rpm.flatten() * RPM, np.radians(pitch.flatten())
    totals = solver.loads(solver.own_blade, np.zeros(wind.size, np.intp), *cases, span)
    thrust, torque, flap = totals.reshape(3, *wind.shape)
    # An element without load has forces of zero, and no flow to speak of.
    span[:, ~solver.loaded, :-2] = np.nan
    columns = {name: span[..., i].reshape(*wind.shape, solver.radius.size) for i, name in enumerate(SPAN_COLUMNS)}
    force = solver.dynamic_force(wind)
    cp, ct = torque * rpm * RPM / (force * wind), thrust / force
    points = wind.copy(), rpm.copy(), pitch.copy()
    warnings = range_warnings(solver, wind, rpm, cp, columns)
    setting = solver.rotor, solver.model, solver.inflow
    return RotorPerformance(*setting, *points, thrust, torque, flap, cp, ct, solver.radius, columns, warnings=warnings)
