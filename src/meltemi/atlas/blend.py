"""Several masts: an atlas from each, blended."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from meltemi.atlas.moments import Moments
from meltemi.atlas.predictor import Predictor
from meltemi.core.arrays import BoolArray, FloatArray, IntArray, floats
from meltemi.core.errors import InputError
from meltemi.flow.field import FlowField
from meltemi.terrain.grid import Raster
from meltemi.terrain.points import Points
from meltemi.terrain.ruggedness import ruggedness
from meltemi.terrain.terrain import Terrain

SAME_PLACE = 50.0
"""Metres. Anemometers nearer each other than this are heights on one mast."""

# A mast that differs from a point by one of these has half the weight of one that is like it.
_UNLIKE_ELEVATION = 200.0
_UNLIKE_RIX = 0.05


@dataclass(frozen=True, eq=False)
class BlendedAtlas(Predictor):
    """An atlas for each of some masts. Each mast still gets its own climate back. Make one with `BlendedAtlas.of`.

    Attributes
    ----------
    method : "blend" weights by distance and likeness; "nearest" takes one mast for each point.
    rix : the ruggedness that each atlas was made in.
    rix_coefficient : speeds from a mast are divided by exp(this times delta-RIX).
    elevation : of the ground at each mast, metres.
    rix_map : if given, ruggedness is read from it, which is quicker for very many points.
    """

    atlases: tuple[Predictor, ...]
    masts: Points
    terrain: Terrain
    method: Literal["blend", "nearest"]
    rix: FloatArray
    rix_coefficient: float
    elevation: FloatArray
    sectors: int = 12
    offset: float = 0.0
    rix_map: Raster | None = None

    @classmethod
    def of(
        cls,
        atlases: tuple[Predictor, ...],
        masts: Points,
        terrain: Terrain,
        method: Literal["blend", "nearest"] = "blend",
        rix_coefficient: float = 0.0,
    ) -> BlendedAtlas:
        """Blend atlases that have the same sectors, one for each of `masts`."""
        if len(atlases) != len(masts) or len({(atlas.sectors, atlas.offset) for atlas in atlases}) != 1:
            raise InputError("a blend needs an atlas for each mast, all with the same sectors.")
        rix, ground, first = ruggedness(terrain, masts.x, masts.y), terrain.ground(masts.x, masts.y), atlases[0]
        return cls(atlases, masts, terrain, method, rix, rix_coefficient, ground, first.sectors, first.offset)

    @property
    def places(self) -> IntArray:
        """For each mast, the first of the masts that stand where it does."""
        x, y = self.masts.x, self.masts.y
        first = np.argmax(np.hypot(x[:, None] - x, y[:, None] - y) < SAME_PLACE, axis=1)
        while np.any(first[first] != first):
            first = first[first]
        return np.asarray(first, dtype=np.intp)

    def only(self, chosen: BoolArray) -> BlendedAtlas:
        """The blend of some of the masts."""
        index = np.flatnonzero(chosen)
        atlases, masts = tuple(self.atlases[i] for i in index), self.masts[index]
        return replace(self, atlases=atlases, masts=masts, rix=self.rix[index], elevation=self.elevation[index])

    def rix_at(self, x: FloatArray, y: FloatArray) -> FloatArray:
        """The ruggedness index at points, as a fraction."""
        if self.rix_map is None:
            return ruggedness(self.terrain, x, y)
        return self.rix_map.grid.interpolate(self.rix_map.values, x, y)

    def weights(self, points: Points, rix: FloatArray) -> FloatArray:
        """Each mast's share at points of ruggedness `rix`, by (point, mast)."""
        masts, places = self.masts, self.places
        squared = (points.x[:, None] - masts.x[places]) ** 2 + (points.y[:, None] - masts.y[places]) ** 2
        by_height = 1 / (np.log(points.height[:, None] / masts.height) ** 4 + 1e-12)
        if self.method == "nearest":
            nearest = places == places[squared.argmin(axis=1)][:, None]
            return floats(np.arange(len(masts)) == (nearest * by_height).argmax(axis=1)[:, None])
        by_height /= by_height @ (places[:, None] == places)
        rise = self.terrain.ground(points.x, points.y)[:, None] - self.elevation[places]
        unlike = (rise / _UNLIKE_ELEVATION) ** 2 + ((rix[:, None] - self.rix[places]) / _UNLIKE_RIX) ** 2
        weights = by_height / ((squared + 1e-6) * (1 + unlike))
        return floats(weights / weights.sum(axis=1, keepdims=True))

    def moments(self, field: FlowField) -> Moments:
        """The climate by point and sector; NaN where the flow model failed."""
        if len(self.atlases) == 1 and not self.rix_coefficient:
            return self.atlases[0].moments(field)
        rix = self.rix_at(field.points.x, field.points.y)
        weights = self.weights(field.points, rix)
        corrections = np.exp(-self.rix_coefficient * (rix[:, None] - self.rix))
        return Moments.mixed(
            (weights[:, [index]], atlas.moments(field).scaled(corrections[:, [index]]))
            for index, atlas in enumerate(self.atlases)
            if weights[:, index].any()
        )

    def height_warnings(self, heights: FloatArray) -> tuple[str, ...]:
        """Warn of heights that any of the atlases does not serve well."""
        return tuple(dict.fromkeys(text for atlas in self.atlases for text in atlas.height_warnings(heights)))
