"""Choosing the domain and its cells, and meshing it for a wind direction."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import InputError
from meltemi.flow.rans.mesh import Mesh, centres
from meltemi.terrain.grid import Bounds, Raster
from meltemi.terrain.points import Points
from meltemi.terrain.terrain import Terrain

Quality = Literal["draft", "standard", "fine"]


@dataclass(frozen=True)
class Resolution:
    """What a quality stands for.

    Attributes
    ----------
    columns : how many there may be, on average over the directions.
    finest : the narrowest cell that is of use, in cells of the elevation map.
    widening : of each cell over its neighbour, away from where results are wanted.
    growth : of each layer's height over the one below.
    """

    columns: int
    finest: float
    widening: float
    growth: float


RESOLUTIONS: dict[Quality, Resolution] = {
    "draft": Resolution(5_000, 1.0, 0.22, 1.32),
    "standard": Resolution(20_000, 0.7, 0.14, 1.22),
    "fine": Resolution(70_000, 0.4, 0.09, 1.16),
}

_REACH, _REACH_IN_RELIEFS = 5000.0, 6.0
_MARGIN_IN_RELIEFS, _MARGIN_SHARE, _BLENDED_SHARE = 8.0, 0.3, 0.8
_LID_IN_RELIEFS, _LID_SHARE = 15.0, 0.5
_EVEN_CELLS, _FEWEST_CELLS = 4, 4
_USUAL_AREA_RATIO = 3.0
WIDEST_AREA_RATIO = 8.0
_SIZE_STEP = 1.05
_WATCHED_A_SIDE, _WATCHED_HEIGHT_RANGE = 16, (10.0, 80.0)
_CELLS_IN_A_HEIGHT = 4.0
_FEWEST_CELLS_ACROSS_TERRAIN = 30
_FIRST_LAYER_IN_CELLS, _FIRST_LAYER_RANGE, _FIRST_LAYER_IN_ROUGHNESS_LENGTHS = 0.05, (0.2, 2.0), 4.0
_SAMPLES = (np.arange(4) + 0.5) / 4 - 0.5
_STATIONS = 4000


@dataclass(frozen=True)
class Frame:
    """Axes with x along a wind that comes from a grid `bearing`, and y to its left."""

    east: float
    north: float
    bearing: float

    def from_map(self, x: ArrayLike, y: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """Map coordinates in this frame."""
        sine, cosine = np.sin(np.radians(self.bearing)), np.cos(np.radians(self.bearing))
        east, north = floats(x) - self.east, floats(y) - self.north
        return -sine * east - cosine * north, cosine * east - sine * north

    def to_map(self, x: ArrayLike, y: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """This frame's coordinates on the map."""
        sine, cosine = np.sin(np.radians(self.bearing)), np.cos(np.radians(self.bearing))
        x, y = floats(x), floats(y)
        return self.east - sine * x + cosine * y, self.north - cosine * x - sine * y

    def corners(self, bounds: Bounds) -> tuple[FloatArray, FloatArray]:
        """A box's four corners in this frame."""
        west, south, east, north = bounds
        return self.from_map([west, east, east, west], [south, south, north, north])


@dataclass(frozen=True, eq=False)
class Domain:
    """The ground to be solved over and the sizes of its cells, which are the same for every direction.

    Attributes
    ----------
    area : where results are wanted.
    focus : where in it they matter most, or None for everywhere alike.
    kept : the part of the map that is meshed as it is. Over `margin` metres beyond, it is blended to `level`.
    surface : the ground with its displacement height, whose range of heights is `relief`.
    lid : the height of the domain's top.
    cell : the narrowest cells' width. Away from the focus, those in the area are up to `area_ratio` times as wide.
    """

    terrain: Terrain
    area: Bounds
    focus: Points | None
    resolution: Resolution
    kept: Bounds
    margin: float
    level: float
    surface: Raster
    relief: float
    lid: float
    cell: float
    area_ratio: float

    @classmethod
    def of(
        cls,
        terrain: Terrain,
        area: Bounds,
        focus: Points | None,
        resolution: Resolution,
        cell: float | None = None,
        contrast: float = WIDEST_AREA_RATIO,
    ) -> Domain:
        """Without a `cell`, take the narrowest that is of use and that the resolution's columns allow."""
        area, surface = _widened(area, 0, terrain), terrain.surface
        if area[0] > area[2] or area[1] > area[3]:
            raise InputError("the area to solve lies off the elevation map. Give it as west, south, east and north.")
        near = _widened(area, _REACH, terrain)
        kept = _widened(area, max(_REACH, _REACH_IN_RELIEFS * _relief(surface, near)), terrain)
        west, south, east, north = kept
        relief, size = _relief(surface, kept), max(east - west, north - south)
        share = np.linspace(0, 1, 200)
        x, y = west + share * (east - west), south + share * (north - south)
        level = float(np.mean([_height(surface, *side) for side in ((x, south), (x, north), (west, y), (east, y))]))
        margin = max(_MARGIN_IN_RELIEFS * relief, _MARGIN_SHARE * size)
        lid = max(_LID_IN_RELIEFS * relief, _LID_SHARE * size, 200.0)
        finest = resolution.finest * min(terrain.grid.cell, size / _FEWEST_CELLS_ACROSS_TERRAIN)
        heights = resolution.finest * focus.height if focus else np.zeros(1)
        finest = max(finest, float(heights.min()) / _CELLS_IN_A_HEIGHT)
        domain = cls(
            terrain,
            area,
            focus,
            resolution,
            kept,
            margin,
            level,
            surface,
            relief,
            lid,
            cell or finest,
            min(_USUAL_AREA_RATIO, contrast),
        )
        # Once the focus's cells are about as wide as its points are high, the rest of the area gives way first.
        while domain._mean_columns() > resolution.columns:
            if focus and (cell or domain.cell >= heights.max()) and domain.area_ratio < contrast:
                domain = replace(domain, area_ratio=min(domain.area_ratio * _SIZE_STEP, contrast))
            elif cell:
                break
            else:
                domain = replace(domain, cell=domain.cell * _SIZE_STEP)
        return domain

    def frame(self, bearing: float) -> Frame:
        """The axes for a wind from a grid bearing."""
        west, south, east, north = self.area
        return Frame((west + east) / 2, (south + north) / 2, bearing)

    def watched(self) -> Points:
        """Where convergence is judged: at the focus, and on a lattice over the area."""
        west, south, east, north = self.area
        x, y = np.meshgrid(np.linspace(west, east, _WATCHED_A_SIDE), np.linspace(south, north, _WATCHED_A_SIDE))
        if not self.focus:
            return Points(x, y, np.clip(2 * self.cell, *_WATCHED_HEIGHT_RANGE))
        focus, heights = self.focus, np.full(x.size, self.focus.height.max())
        return Points(np.append(focus.x, x), np.append(focus.y, y), np.append(focus.height, heights))

    def tops(self, inflow_roughness: float) -> FloatArray:
        """The upper faces of the layers. The lowest stands clear of the roughness of nearly all the area."""
        west, south, east, north = self.area
        x, y = np.linspace(west, east, 50), np.linspace(south, north, 50)[:, None]
        lengths = self.terrain.roughness_at(x, y)
        rough = _FIRST_LAYER_IN_ROUGHNESS_LENGTHS * max(inflow_roughness, float(np.percentile(lengths, 98)))
        first = max(float(np.clip(_FIRST_LAYER_IN_CELLS * self.cell, *_FIRST_LAYER_RANGE)), rough)
        growth = self.resolution.growth
        return floats(first * growth ** np.arange(np.ceil(np.log(self.lid / first) / np.log(growth)) + 1))

    def counts(self, bearing: float) -> tuple[int, int]:
        """The numbers of cells along and across a wind."""
        along, across = (_whole(count[-1]) for _, count in self._rulers(bearing))
        return along, across

    def mesh(self, bearing: float, inflow_roughness: float, coarsening: int = 1) -> Mesh:
        """The mesh for a wind from a grid bearing, or one with cells `coarsening` times as wide."""
        x, y = (
            np.interp(np.linspace(0, count[-1], _whole(count[-1] / coarsening) + 1), count, place)
            for place, count in self._rulers(bearing)
        )
        frame, roughness = self.frame(bearing), self.terrain.roughness
        # Wide cells take the mean of the ground that they span; the narrowest keep their crests.
        spans = (np.gradient(edges) - coarsening * self.cell / 2 for edges in (x, y))
        ground = self._blended(*_scatter(frame, x, y, *spans)).mean(axis=(1, 3))
        ground[0] = 0
        lengths = roughness.grid.lookup(
            roughness.values, *_scatter(frame, centres(x), centres(y), np.diff(x), np.diff(y))
        )
        mean_length = np.exp(np.log(lengths).mean(axis=(1, 3)))
        return Mesh(x, y, self.tops(inflow_roughness), ground, mean_length, inflow_roughness)

    def _blended(self, x: FloatArray, y: FloatArray) -> FloatArray:
        west, south, east, north = self.kept
        near_x, near_y = np.clip(x, west, east), np.clip(y, south, north)
        beyond = np.minimum(np.hypot(x - near_x, y - near_y) / (_BLENDED_SHARE * self.margin), 1)
        return floats((_height(self.surface, x, y) - self.level) * np.cos(np.pi / 2 * beyond) ** 2)

    def _mean_columns(self) -> float:
        return float(np.mean([np.prod(self.counts(bearing)) for bearing in (0, 30, 60, 90, 120, 150)]))

    def _rulers(self, bearing: float) -> list[tuple[FloatArray, FloatArray]]:
        """For each axis, places along it and the number of cells up to each."""
        frame, widening, rulers = self.frame(bearing), self.resolution.widening, []
        focus = frame.from_map(self.focus.x, self.focus.y) if self.focus else (None, None)
        for kept, area, spots in zip(frame.corners(self.kept), frame.corners(self.area), focus, strict=True):
            ends = np.arcsinh(np.array([kept.min() - self.margin, kept.max() + self.margin]) / (area.max() + self.cell))
            place = (area.max() + self.cell) * np.sinh(np.linspace(ends[0], ends[1], _STATIONS))
            outside = np.maximum(np.abs(place) - area.max() - _EVEN_CELLS * self.cell, 0)
            width = self.cell + widening * outside
            if spots is not None:
                spots = np.sort(spots)
                nearest = spots[np.searchsorted(centres(spots), place)]
                away = np.maximum(np.abs(place - nearest) - _EVEN_CELLS * self.cell, 0)
                width = np.minimum(self.cell + widening * away, width + (self.area_ratio - 1) * self.cell)
            rulers.append((place, np.append(0, np.cumsum(np.diff(place) / centres(width)))))
        return rulers


def _whole(cells: float) -> int:
    return max(int(np.ceil(cells)), _FEWEST_CELLS)


def _scatter(
    frame: Frame, x: FloatArray, y: FloatArray, span_x: FloatArray, span_y: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Map coordinates of samples about each (x, y), with axes for x, its samples, y and its samples."""
    along, across = x[:, None] + span_x[:, None] * _SAMPLES, y[:, None] + span_y[:, None] * _SAMPLES
    return frame.to_map(along[:, :, None, None], across)


def _widened(area: Bounds, reach: float, terrain: Terrain) -> Bounds:
    (west, south, east, north), edge = area, terrain.grid.bounds
    return (
        max(west - reach, edge[0]),
        max(south - reach, edge[1]),
        min(east + reach, edge[2]),
        min(north + reach, edge[3]),
    )


def _height(surface: Raster, x: ArrayLike, y: ArrayLike) -> FloatArray:
    return surface.grid.interpolate(surface.values, x, y)


def _relief(surface: Raster, bounds: Bounds) -> float:
    west, south, east, north = bounds
    return float(np.ptp(_height(surface, np.linspace(west, east, 400), np.linspace(south, north, 400)[:, None])))
