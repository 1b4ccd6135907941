"""A rotor cut into elements, ready to be solved for many blades and operating points at once."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, get_args

import numpy as np

from meltemi.climate.profiles import power_law
from meltemi.core.arrays import FloatArray, IntArray, floats
from meltemi.core.errors import InputError
from meltemi.core.tasks import chunks, run_tasks
from meltemi.rotor.element import SPAN_COLUMNS, Constants, rotor_loads
from meltemi.rotor.model import BemModel, HighInduction, HubLoss, RotorInflow, TipLoss
from meltemi.rotor.rotor import Rotor
from meltemi.rotor.sections import SectionTables
from meltemi.rotor.viterna import LONGEST_ASPECT_RATIO

RPM = np.pi / 30
"""One revolution a minute, in rad/s."""

USUAL_ELEMENT = 0.01
"""The length of an element, over the tip radius."""

_AZIMUTHS = 8
_MOST_ELEMENTS = 2000
_ELEMENTS_PER_TASK = 20_000
_NO_SPAN = np.zeros((0, 0, len(SPAN_COLUMNS)))


class Blades(NamedTuple):
    """Planforms on a solver's nodes: chord and twist (radians) by (blade, node), and each aspect ratio less 1."""

    chord: FloatArray
    twist: FloatArray
    plate: FloatArray


def element_radii(rotor: Rotor, model: BemModel) -> FloatArray:
    """The radii at which the blade is solved: its stations, and the cuts between them."""
    length = model.element_length
    if length is None:
        length = 0 if rotor.radius.size >= 15 and len(set(rotor.airfoils)) > 1 else USUAL_ELEMENT * rotor.tip_radius
    if length == 0:
        return rotor.radius
    if rotor.tip_radius / length > _MOST_ELEMENTS:
        raise InputError(f"elements of {length:g} m are over {_MOST_ELEMENTS} to a blade. Make them longer.")
    parts = [np.linspace(a, b, max(round((b - a) / length), 1), endpoint=False) for a, b in pairwise(rotor.radius)]
    return floats(np.concatenate([*parts, rotor.radius[-1:]]))


@dataclass(frozen=True, eq=False)
class BemSolver:
    """All of a rotor that does not depend on its chord, twist or operating point."""

    rotor: Rotor
    model: BemModel
    inflow: RotorInflow
    radius: FloatArray
    loaded: np.typing.NDArray[np.bool_]
    _area_weights: FloatArray
    _shared: tuple[Constants, FloatArray, FloatArray, FloatArray, IntArray, FloatArray, FloatArray]

    @classmethod
    def of(cls, rotor: Rotor, model: BemModel, inflow: RotorInflow) -> BemSolver:
        """Cut a rotor into elements, and tabulate their airfoils and their wind."""
        radius = element_radii(rotor, model)
        # A loss factor of zero leaves no load to solve for.
        margin = 1e-9 * rotor.tip_radius
        loaded = radius > (0 if model.hub_loss == "none" else rotor.hub_radius) + margin
        if model.tip_loss == "prandtl":
            loaded &= radius < rotor.tip_radius - margin
        if not loaded.any():
            raise InputError("the blade has no station between its hub and its tip. Set an element length.")
        sections = SectionTables.of(rotor, radius)
        lengths = _trapezoid_weights(rotor.load_start, radius, rotor.tip_radius) * loaded
        constants = Constants(
            float(rotor.blades),
            float(rotor.tip_radius),
            float(rotor.hub_radius),
            rotor.swept_radius / rotor.tip_radius,
            float(inflow.air_density),
            get_args(TipLoss).index(model.tip_loss),
            get_args(HubLoss).index(model.hub_loss),
            get_args(HighInduction).index(model.high_induction),
        )
        nodes = np.column_stack([radius, lengths, sections.lifting * model.snel, sections.zero_lift])
        tables = sections.angles, sections.bins, sections.log_reynolds, sections.values
        shared = constants, nodes, _wind_factors(rotor, inflow, radius), *tables
        return cls(rotor, model, inflow, radius, loaded, _trapezoid_weights(radius[0], radius, radius[-1]), shared)

    def blades(self, chord: FloatArray, twist: FloatArray) -> Blades:
        """Blades from chord and twist in degrees, by (blade, node)."""
        if self.model.aspect_ratio is None:
            ratio = self.rotor.tip_radius**2 / np.maximum(chord @ self._area_weights, 1e-12)
        else:
            ratio = np.full(len(chord), float(self.model.aspect_ratio))
        return Blades(chord, np.radians(twist), np.minimum(ratio, LONGEST_ASPECT_RATIO) - 1)

    @property
    def own_blade(self) -> Blades:
        """The rotor's own blade."""
        rotor = self.rotor
        return self.blades(*(np.interp(self.radius, rotor.radius, part)[None] for part in (rotor.chord, rotor.twist)))

    def dynamic_force(self, wind: FloatArray) -> FloatArray:
        """The force in N that the thrust coefficient refers to."""
        return 0.5 * self.inflow.air_density * np.pi * self.rotor.swept_radius**2 * wind**2

    def loads(
        self,
        blades: Blades,
        which: IntArray,
        wind: FloatArray,
        omega: FloatArray,
        pitch: FloatArray,
        span: FloatArray = _NO_SPAN,
    ) -> FloatArray:
        """Thrust, torque and flap moment by (quantity, case), with speeds in rad/s and pitch in radians."""
        size = max(_ELEMENTS_PER_TASK // self.radius.size, 1)
        if wind.size <= size:
            return rotor_loads(*self._shared, *blades, which, wind, omega, pitch, span)

        def solve(part: slice) -> FloatArray:
            return rotor_loads(*self._shared, *blades, which[part], wind[part], omega[part], pitch[part], span[part])

        return np.hstack(list(run_tasks(solve, chunks(wind.size, size))))


def _trapezoid_weights(start: float, radius: FloatArray, end: float) -> FloatArray:
    """Weights that integrate values at `radius`, which fall to zero at `start` and `end`."""
    padded = np.concatenate([[start], radius, [end]])
    return floats((padded[2:] - padded[:-2]) / 2)


def _wind_factors(rotor: Rotor, inflow: RotorInflow, radius: FloatArray) -> FloatArray:
    """The wind across each element and against its motion, per m/s at the hub, at azimuths from straight up."""
    count = _AZIMUTHS if rotor.tilt or inflow.yaw or inflow.shear else 1
    azimuth = np.linspace(0, 2 * np.pi, count, endpoint=False)[:, None]
    cone, tilt, yaw = np.radians([rotor.cone, rotor.tilt, inflow.yaw])
    speed = np.ones((count, radius.size))
    if inflow.shear:
        if rotor.hub_height is None:
            raise InputError("wind shear needs the hub's height. Set it.")
        rise = radius * (np.cos(cone) * np.cos(azimuth) * np.cos(tilt) + np.sin(cone) * np.sin(tilt))
        speed = power_law(1, rotor.hub_height, rotor.hub_height + rise, inflow.shear)
    along_shaft, upward, sideways = np.cos(yaw) * np.cos(tilt), np.cos(yaw) * np.sin(tilt), np.sin(yaw)
    outward = upward * np.cos(azimuth) + sideways * np.sin(azimuth)
    against = upward * np.sin(azimuth) - sideways * np.cos(azimuth)
    return np.stack([speed * (along_shaft * np.cos(cone) + outward * np.sin(cone)), speed * against], axis=-1)
