"""The classic atlas: a table of climates over flat ground, by roughness class and height."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from meltemi.atlas.atlas import Atlas, flat_field
from meltemi.atlas.moments import Moments
from meltemi.atlas.predictor import Predictor
from meltemi.atlas.stability import Stability
from meltemi.climate.wind_climate import WindClimate
from meltemi.core.arrays import FloatArray, floats, require_between, require_finite
from meltemi.core.errors import InputError
from meltemi.core.sectors import sector_centres, signed_angle
from meltemi.flow.field import FlowField
from meltemi.terrain.terrain import MAX_ROUGHNESS, WATER_ROUGHNESS

if TYPE_CHECKING:
    import pandas as pd

STANDARD_HEIGHTS = (10.0, 25.0, 50.0, 100.0, 200.0)
STANDARD_ROUGHNESSES = (0.0, 0.03, 0.1, 0.4, 1.5)


@dataclass(frozen=True, eq=False)
class AtlasTable:
    """A generalised wind climate as WAsP and the Global Wind Atlas give it.

    Attributes
    ----------
    roughness, height : the classes and the heights in metres, each rising. Roughness 0 is water.
    climate : by (class, height, sector).
    longitude, latitude : degrees, if known.
    stability : the heat fluxes that it was made with, if known.
    """

    roughness: FloatArray
    height: FloatArray
    climate: WindClimate
    longitude: float | None = None
    latitude: float | None = None
    stability: Stability | None = None

    def __post_init__(self) -> None:
        require_between(0, MAX_ROUGHNESS, roughness_length=self.roughness)
        require_between(1, 2000, height=self.height)
        require_finite(frequency=self.climate.frequency, Weibull_A=self.climate.a, Weibull_k=self.climate.k)
        if np.any(np.diff(np.maximum(self.roughness, WATER_ROUGHNESS)) <= 0) or np.any(np.diff(self.height) <= 0):
            raise InputError("an atlas table's roughness lengths and heights must each rise. Export it again.")
        if self.climate.a.shape[:-1] != (self.roughness.size, self.height.size):
            raise InputError("an atlas table needs a climate for each roughness length at each height.")

    @classmethod
    def of(
        cls,
        atlas: Predictor,
        roughness: ArrayLike = STANDARD_ROUGHNESSES,
        height: ArrayLike = STANDARD_HEIGHTS,
    ) -> AtlasTable:
        """Tabulate an atlas."""
        lengths, heights = np.atleast_1d(floats(roughness)), np.atleast_1d(floats(height))
        flat = atlas.predict(flat_field(lengths[:, None], heights))
        frequency, a, k = (part.reshape(lengths.size, heights.size, -1) for part in (flat.frequency, flat.a, flat.k))
        return cls(lengths, heights, WindClimate(frequency, a, k, offset=flat.offset))

    def to_frame(self) -> pd.DataFrame:
        """A row for each sector, at each height, in each class."""
        frame = self.climate.to_frame()
        classes, heights = np.divmod(frame.pop("place").to_numpy(), self.height.size)
        frame.insert(0, "height_m", self.height[heights])
        frame.insert(0, "roughness_m", self.roughness[classes])
        return frame


class TableAtlas(Predictor):
    """Predictions from an `AtlasTable`, which over flat ground give its entries back.

    Each entry is lifted as if it were a mast. A point takes a blend of the entries on either side of its height and
    of its upstream roughness, by their logarithms.

    Parameters
    ----------
    latitude : degrees.
    stability : by default the table's own, or else WAsP's defaults.
    sectors, offset : of predictions; by default the table's.
    """

    def __init__(
        self,
        table: AtlasTable,
        latitude: float,
        stability: Stability | None = None,
        sectors: int | None = None,
        offset: float | None = None,
    ) -> None:
        self.table = table
        self.sectors = sectors or table.climate.sectors
        self.offset = table.climate.offset if offset is None else offset
        stability = stability or table.stability or Stability()
        self._entries = [
            [
                Atlas.generalise(
                    table.climate[row][column], flat_field(length, height), latitude, stability
                ).in_sectors(self.sectors, self.offset)
                for column, height in enumerate(table.height)
            ]
            for row, length in enumerate(table.roughness)
        ]
        self.warnings = self._entries[0][0].warnings

    def moments(self, field: FlowField) -> Moments:
        """The climate by point and sector; NaN where the flow model failed."""
        apart = signed_angle(sector_centres(self.sectors, self.offset)[:, None] - field.directions)
        upstream = field.upstream_roughness[:, np.abs(apart).argmin(axis=1)]
        by_height = dict(_brackets(self.table.height, field.points.height[:, None]))
        return Moments.mixed(
            (share * weight, self._entries[row][column].moments(field))
            for row, share in _brackets(np.maximum(self.table.roughness, WATER_ROUGHNESS), upstream)
            for column, weight in by_height.items()
        )

    def height_warnings(self, heights: FloatArray) -> tuple[str, ...]:
        """Warn of heights that this atlas does not serve well."""
        return super().height_warnings(heights) if heights.max() > self.table.height[-1] else ()


def _brackets(nodes: FloatArray, values: FloatArray) -> Iterator[tuple[int, FloatArray]]:
    """Each node that has a part in interpolating the values, with its weights."""
    place = np.interp(np.log(values), np.log(nodes), np.arange(nodes.size))
    for index in range(nodes.size):
        weight = np.maximum(1 - np.abs(place - index), 0)
        if not np.all(weight < 1e-12):
            yield index, weight
