"""The linear flow model: spectral orography times roughness change."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from meltemi.core.arrays import floats, require_finite
from meltemi.core.tasks import Progress, no_progress
from meltemi.flow.attached import AttachedFlow, typical_roughness
from meltemi.flow.field import Flow
from meltemi.flow.response import Response
from meltemi.flow.roughness import Fetch
from meltemi.flow.spectral import TerrainSpectrum
from meltemi.flow.tiled import TiledFlow
from meltemi.terrain.grid import Bounds
from meltemi.terrain.terrain import Terrain
from meltemi.terrain.tiled import TiledTerrain


@dataclass(frozen=True)
class LinearModel:
    """Linear flow over hills, with roughness change. It is fast, and good where slopes are under about 30 %.

    It has no wake: opposite winds get the same speed-up, so the wind behind a steep hill comes out far too high.
    """

    def solve(
        self, terrain: Terrain, directions: ArrayLike, *, area: Bounds | None = None, progress: Progress = no_progress
    ) -> Flow:
        """Solve over the whole terrain, whatever the `area`."""
        require_finite(direction=directions)
        winds = np.atleast_1d(floats(directions))
        if isinstance(terrain, TiledTerrain):
            return TiledFlow.of(terrain, winds)
        response = Response(terrain.grid, TerrainSpectrum.of(terrain.surface), typical_roughness(terrain))
        return AttachedFlow(terrain, winds, response, Fetch.of(terrain))
