"""Many blades under one control law: where each reaches rated power, and the pitch that holds it there."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize.elementwise import find_root

from meltemi.core.arrays import FloatArray, IntArray, floats
from meltemi.rotor.control import Control
from meltemi.rotor.solver import BemSolver, Blades

_PITCH_STEP = 3.0
_MOST_STEPS = 30
_TOLERANCES = {"xatol": 1e-9, "fatol": 1e-11}


@dataclass(frozen=True, eq=False)
class Operation:
    """Blades on a solver, under a control law. Arrays of cases are flat, and `which` names each case's blade."""

    solver: BemSolver
    control: Control
    blades: Blades

    def loads(self, which: IntArray, wind: FloatArray, pitch: FloatArray | None = None) -> FloatArray:
        """Thrust, power after efficiency, and flap moment by (quantity, case); by default at the fixed pitch."""
        omega = self.control.omega(wind, self.solver.rotor.swept_radius)
        angle = np.radians(np.full(wind.size, float(self.control.pitch)) if pitch is None else pitch)
        loads = self.solver.loads(self.blades, which, wind, omega, angle)
        loads[1] *= self.control.efficiency * omega
        return loads

    def sweep(self, wind: FloatArray) -> FloatArray:
        """`loads` of every blade at each wind speed, by (quantity, blade, wind)."""
        count = len(self.blades.plate)
        which = np.arange(count).repeat(wind.size)
        return self.loads(which, wind[None].repeat(count, 0).ravel()).reshape(3, count, wind.size)

    def rated_wind(self, wind: FloatArray, power: FloatArray) -> FloatArray:
        """The wind at which each blade's `power` of a sweep first rises through rated; the first if it never does."""
        above = (power > (self.control.rated_power or np.inf)).argmax(axis=1)
        rated, which = np.full(above.size, wind[0]), np.flatnonzero(above)
        if which.size:
            bracket = wind[above[which] - 1], wind[above[which]]
            rated[which] = find_root(self._excess, bracket, args=(which,), tolerances=_TOLERANCES).x
        return floats(np.where(np.isnan(rated), wind[0], rated))

    def pitch(self, which: IntArray, wind: FloatArray) -> FloatArray:
        """Degrees: the pitch nearest to the fixed one that keeps the power within rated; NaN if there is none."""
        pitch = np.full(wind.size, float(self.control.pitch))
        if self.control.rated_power is None:
            return pitch
        step = _PITCH_STEP if self.control.regulation == "pitch" else -_PITCH_STEP
        over = turning = np.flatnonzero(self._excess(wind, which) > 1e-9)
        for _ in range(_MOST_STEPS):
            pitch[turning] += step
            turning = turning[self._excess(wind[turning], which[turning], pitch[turning]) > 0]
        if over.size:
            pitch[over] = find_root(
                lambda angle, blade, speed: self._excess(speed, blade, angle),
                tuple(np.sort([pitch[over] - step, pitch[over]], axis=0)),
                args=(which[over], wind[over]),
                tolerances=_TOLERANCES,
            ).x
        return pitch

    def _excess(self, wind: FloatArray, which: IntArray, pitch: FloatArray | None = None) -> FloatArray:
        power = self.loads(which.astype(np.intp), np.array(wind), pitch)[1]
        return floats(power / (self.control.rated_power or np.inf) - 1)
