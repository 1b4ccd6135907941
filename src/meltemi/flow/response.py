"""The linear model's wind at points, from its maps at their heights."""

from dataclasses import dataclass, field
from threading import Lock
from typing import Any, Protocol

import numpy as np

from meltemi.core.arrays import FloatArray, floats
from meltemi.flow.layers import interpolate_layers
from meltemi.terrain.grid import Grid
from meltemi.terrain.points import Points

_LADDER_RATIO = 1.08


class ResponseSpectrum(Protocol):
    """A transformed terrain."""

    def response(self, height: float, roughness: float) -> FloatArray:
        """As `TerrainSpectrum.response`."""


@dataclass(frozen=True, eq=False)
class Response:
    """Gives the wind at points as `AttachedFlow` takes it. The latest maps are kept, up to `kept` cells."""

    grid: Grid
    spectrum: ResponseSpectrum
    roughness: float
    kept: float = 4e6
    _latest: dict[float, FloatArray] = field(default_factory=dict, repr=False)
    _lock: Lock = field(default_factory=Lock, repr=False)

    def __call__(self, points: Points) -> FloatArray:
        xx, xy, yy, slope_x, slope_y = self._sample(points)
        east, north = floats([1 + xx, xy]), floats([xy, 1 + yy])
        return floats([east, north, slope_x * east + slope_y * north])

    def __reduce__(self) -> tuple[Any, ...]:
        return Response, (self.grid, self.spectrum, self.roughness, self.kept)

    def _sample(self, points: Points) -> FloatArray:
        """Solve at each distinct height, or where that is fewer, at a ladder of heights to interpolate between."""
        heights = np.unique(points.height)
        rungs = int(np.ceil(np.log(heights[-1] / heights[0]) / np.log(_LADDER_RATIO))) + 1
        if heights.size > max(rungs, 8):
            heights = np.geomspace(heights[0], heights[-1], rungs)
        place = np.interp(np.log(points.height), np.log(heights), np.arange(heights.size))
        response = np.zeros((5, len(points)))
        for rung, height in enumerate(heights):
            weight = 1 - np.abs(place - rung)
            near = weight > 0
            if near.any():
                maps = self.maps(float(height)).transpose(1, 2, 0)
                response[:, near] += (
                    weight[near] * interpolate_layers(self.grid, maps, points.x[near], points.y[near]).T
                )
        return response

    def maps(self, height: float) -> FloatArray:
        """The response at a height."""
        with self._lock:
            if height not in self._latest:
                if len(self._latest) >= min(self.kept / (self.grid.rows * self.grid.columns), 12):
                    del self._latest[next(iter(self._latest))]
                self._latest[height] = self.spectrum.response(height, self.roughness)
            return self._latest[height]
