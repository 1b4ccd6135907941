"""The merit of many blades at once, and how far each is inside its limits."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from meltemi.climate.wind_climate import WindClimate
from meltemi.core.arrays import FloatArray, floats
from meltemi.rotor.control import Control
from meltemi.rotor.curve import energy_integral
from meltemi.rotor.design.goal import DesignLimits, DesignWinds
from meltemi.rotor.design.space import Space, interpolation_matrix
from meltemi.rotor.regulation import Operation
from meltemi.rotor.solver import BemSolver

TOLERANCE = 1e-5
"""A limit is kept if it is passed by less than this fraction."""


@dataclass(frozen=True, eq=False)
class Problem:
    """A design problem. Its merit is the weighted Cp, or the yearly energy in MWh."""

    space: Space
    solver: BemSolver
    control: Control
    aim: DesignWinds | WindClimate
    limits: DesignLimits

    def evaluate(self, genes: FloatArray) -> tuple[FloatArray, FloatArray]:
        """For rows of genes, the merit, and by (blade, limit) the margins, which are negative past a limit."""
        basis, kept = self._to_nodes
        chord, twist = self.space.values(genes) @ basis + kept
        operation = Operation(self.solver, self.control, self.solver.blades(chord, twist))
        margins = genes @ self.space.shape_matrix + self.space.shape_offset
        if self._load_limits or isinstance(self.aim, WindClimate):
            wind, loads = self._curves(operation)
            margins = np.hstack([margins, *(1 - loads[row] / limit for row, limit in self._load_limits.items())])
            if isinstance(self.aim, WindClimate):
                order = np.argsort(wind, axis=1)
                return self._energy(*(np.take_along_axis(part, order, 1) for part in (wind, loads[1]))), margins
        speeds, weights = self._cp_weights
        return np.minimum(operation.sweep(speeds)[1], self.control.rated_power or np.inf) @ weights, margins

    def _curves(self, operation: Operation) -> tuple[FloatArray, FloatArray]:
        """Wind speeds by (blade, wind), and thrust, power and flap moment at them. The last is the rated wind."""
        grid, rated_power = self.control.winds, self.control.rated_power
        loads = operation.sweep(grid)
        wind = np.broadcast_to(grid, loads[1].shape)
        if rated_power is None:
            return wind, loads
        rated = operation.rated_wind(grid, loads[1])
        at_rated = operation.loads(np.arange(rated.size), rated)
        wind, loads = np.column_stack([wind, rated]), np.concatenate([loads, at_rated[..., None]], axis=2)
        which, column = np.nonzero(loads[1] > rated_power)
        if self.control.regulation == "active-stall" and self._load_limits:
            speeds = wind[which, column]
            pitch = np.nan_to_num(operation.pitch(which, speeds), nan=self.control.pitch)
            loads[:, which, column] = operation.loads(which, speeds, pitch)
        else:
            # Feathering sheds load, so its peak is at the rated wind and the pitch beyond need not be found.
            loads[:, which, column] = at_rated[:, which]
        loads[1, which, column] = rated_power
        return wind, loads

    @cached_property
    def _to_nodes(self) -> tuple[FloatArray, FloatArray]:
        matrix = interpolation_matrix(self.solver.radius, self.space.template.radius)
        return self.space.basis @ matrix, self.space.kept @ matrix

    @cached_property
    def _load_limits(self) -> dict[int, float]:
        limits = self.limits.thrust, self.limits.peak_power, self.limits.flap_moment
        return {row: limit for row, limit in enumerate(limits) if limit is not None}

    @cached_property
    def _cp_weights(self) -> tuple[FloatArray, FloatArray]:
        """The design winds, and the weights that turn the powers there into the merit."""
        assert isinstance(self.aim, DesignWinds)
        speeds = np.array(self.aim.speeds, dtype=float)
        offered = self.control.efficiency * self.solver.dynamic_force(speeds) * speeds
        return speeds, floats(self.aim.weights or ()) / offered

    @cached_property
    def _energy(self) -> Callable[[FloatArray, FloatArray], FloatArray]:
        assert isinstance(self.aim, WindClimate)
        return energy_integral(self.aim, self.control.winds)
