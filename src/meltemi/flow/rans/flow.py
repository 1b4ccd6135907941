"""The solved flow for all directions."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import InputError
from meltemi.flow.cover import require_above_roughness, with_cover
from meltemi.flow.field import FlowField
from meltemi.flow.rans.domain import Domain
from meltemi.flow.rans.solution import Solution
from meltemi.flow.roughness import Fetch, fan_width
from meltemi.terrain.points import Points
from meltemi.terrain.terrain import Terrain

_COARSE_CELL, _COARSE_IN_MAP_CELLS, _NOTABLE_RELIEF = 150.0, 2.0, 20.0
_HIGHEST_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class RansFlow:
    """A `Flow` with a solution for each direction."""

    domain: Domain
    directions: FloatArray
    solutions: tuple[Solution, ...]
    fetch: Fetch

    @property
    def terrain(self) -> Terrain:
        """The ground it was solved over."""
        return self.domain.terrain

    @property
    def warnings(self) -> tuple[str, ...]:
        """What holds for every point: above all, any direction that has not converged."""
        failed = [row for row in self.convergence() if not row["converged"]]
        if not failed:
            return ()
        names = ", ".join(f"{row['direction_deg']:g}°" for row in failed)
        return (
            f"The RANS flow has not converged for wind from {names}: speed factors still move by up to "
            f"{max(row['change'] for row in failed):.3f}. Do not rely on the wind from there. Allow more steps "
            "(flow.max_steps), or try another quality.",
        )

    def convergence(self) -> list[dict[str, Any]]:
        """For each direction: the mesh, the steps taken, the last change of the speed factors, and the verdict."""
        return [
            {
                "direction_deg": float(direction),
                "cells": int(np.prod(solution.mesh.shape)),
                "cell_m": self.domain.cell,
                "inflow_roughness_m": solution.mesh.inflow_roughness,
                "steps": int(solution.convergence.steps[-1]),
                "change": float(solution.convergence.changes[-1]),
                "mass_imbalance": solution.convergence.mass_imbalance,
                "converged": solution.convergence.converged,
            }
            for direction, solution in zip(self.directions, self.solutions, strict=True)
        ]

    def at(self, points: Points) -> FlowField:
        """The flow at points, with its turbulence and separation."""
        terrain = self.terrain
        inflow = floats([solution.mesh.inflow_roughness for solution in self.solutions])
        self._require_meshed(points, float(inflow.max()))
        samples = [solution.at(points) for solution in self.solutions]

        def gathered(name: str) -> NDArray[Any]:
            return np.column_stack([getattr(sample, name) for sample in samples])

        factor = gathered("speed_factor")
        _, _, land = self.fetch.at(points, self.directions + terrain.north, fan_width(self.directions.size))
        field = FlowField(
            points, self.directions, factor, np.ones_like(factor), gathered("turn"), gathered("inclination"),
            np.tile(inflow, (len(points), 1)), land, self.warnings + self._coarse_warnings(gathered("cell")),
            turbulence=gathered("turbulence"), separated=gathered("separated"),
        )  # fmt: skip
        return with_cover(terrain, field)

    def _coarse_warnings(self, cells: FloatArray) -> tuple[str, ...]:
        limit = max(_COARSE_CELL, _COARSE_IN_MAP_CELLS * self.terrain.grid.cell)
        if self.domain.relief < _NOTABLE_RELIEF or not np.any(cells.mean(axis=1) > limit):
            return ()
        return (
            f"Some results come from RANS cells over {limit:g} m wide, which flatten hills. The cells are "
            f"{self.domain.cell:.0f} m at their narrowest. Raise the quality, or solve a smaller area.",
        )

    def _require_meshed(self, points: Points, inflow_roughness: float) -> None:
        terrain, (west, south, east, north) = self.terrain, self.domain.kept
        terrain.require_inside(points)
        outside = (points.x < west) | (points.x > east) | (points.y < south) | (points.y > north)
        outside |= points.height > _HIGHEST_SHARE * self.domain.lid
        if outside.any():
            raise InputError(
                f"the RANS flow was not solved at {points.describe(outside)}. Solve it again for an area that holds "
                f"every point, and keep heights under {_HIGHEST_SHARE * self.domain.lid:.0f} m."
            )
        require_above_roughness(terrain, points, inflow_roughness)
