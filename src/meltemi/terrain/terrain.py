"""The ground that the wind blows over."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from meltemi.core.arrays import BoolArray, FloatArray, IntArray, floats, require_between
from meltemi.core.errors import InputError
from meltemi.terrain.crs import WGS84, transform, true_north
from meltemi.terrain.grid import Bounds, Grid, Raster
from meltemi.terrain.obstacles import Obstacle
from meltemi.terrain.points import Points
from meltemi.terrain.voids import fill_nearest, fill_smooth

WATER_ROUGHNESS = 0.0002
"""Metres. A roughness length of this or less, zero included, means water."""

MAX_ROUGHNESS = 5.0
_ELEVATION_RANGE = (-11_000.0, 9_000.0)
_DEFAULT_LATITUDE = 45.0
_MAX_DISPLACEMENT = 100.0
_WIDEST = 400_000.0
_SEA_SHARE = 0.05
_MOST_FLOODED_CELLS = 25e6


@dataclass(frozen=True, eq=False)
class Terrain:
    """Elevation and roughness length, without gaps, in one metric frame. Make one with `Terrain.build`.

    Attributes
    ----------
    elevation : metres above sea level.
    roughness : metres, on a grid of its own, which may reach further than the elevation's.
    known : False for elevation cells that had no data and were filled.
    latitude : degrees, for the Coriolis force.
    north : degrees to add to a wind direction to get its bearing on the grid.
    source_crs : the system of the elevation map as it was given, in which users state bare coordinates.
    warnings : what was assumed or repaired.
    displacement : metres by which a canopy lifts the wind profile, on a grid of its own; None if nowhere.
    obstacles : what gives shelter.
    source_cell : metres; the cell size of an elevation raster as it was given.
    """

    elevation: Raster
    roughness: Raster
    known: BoolArray
    latitude: float
    north: float = 0.0
    source_crs: str | None = None
    warnings: tuple[str, ...] = ()
    displacement: Raster | None = None
    obstacles: tuple[Obstacle, ...] = ()
    source_cell: float | None = None

    @classmethod
    def build(
        cls,
        elevation: Raster,
        roughness: Raster | float,
        *,
        sea_level: float | None = None,
        latitude: float | None = None,
        grid_north: bool = False,
        sea: BoolArray | None = None,
        displacement: Raster | None = None,
        obstacles: tuple[Obstacle, ...] = (),
    ) -> Terrain:
        """Check the maps, fill their gaps, and find the latitude and true north.

        Parameters
        ----------
        roughness : length in metres, one value or a map in the elevation's CRS; 0 means water.
        sea_level : if given, cells at or below it are water with a flat surface at this level.
        latitude : degrees; by default from the map's CRS.
        grid_north : True if wind directions are measured from the map's north instead of true north.
        sea : which elevation cells are sea, at `sea_level` or else at 0. If given, no other cell is flooded.
        displacement : a map of displacement heights in metres, in the elevation's CRS.
        obstacles : in the elevation's frame.
        """
        grid, heights = elevation.grid, elevation.values
        if sea is not None:
            heights = np.where(sea, sea_level or 0.0, heights)
        known = ~np.isnan(heights)
        if min(grid.shape) < 4 or not known.any():
            raise InputError("the elevation map needs heights on at least 4 by 4 cells. Use a larger or finer map.")
        require_between(*_ELEVATION_RANGE, elevation=heights[known])
        heights = fill_smooth(heights)
        lengths = _roughness_map(roughness, grid)
        if sea is None and sea_level is not None:
            heights = np.maximum(heights, sea_level)
            sea = heights <= sea_level
        warnings = _sea_warnings(heights, lengths, grid) if sea is None else []
        if sea is not None:
            lengths = _flood(lengths, grid, sea)
        if displacement is not None:
            displacement = _displacement_map(displacement, lengths)

        north = 0.0
        if grid.crs is None:
            warnings.append("The elevation map has no coordinate system, so its coordinates are taken as metres.")
        else:
            north = 0.0 if grid_north else true_north(grid.crs, *grid.centre)
            if latitude is None:
                latitude = float(transform(*grid.centre, grid.crs, WGS84)[1])
        if (span := grid.cell * max(grid.shape)) > _WIDEST:
            warnings.append(
                f"The map is {span / 1000:,.0f} km across, and the latitude and the true north of its middle serve for "
                "all of it. For a farm's yield, run its own part of the map, with terrain.bounds."
            )
        if latitude is None:
            latitude = _DEFAULT_LATITUDE
            warnings.append(f"The latitude is unknown, so {latitude:g}° north is assumed. Set the latitude.")
        require_between(-90, 90, latitude=latitude)
        return cls(
            Raster(grid, heights), lengths, known, latitude, north, grid.crs, tuple(warnings), displacement, obstacles
        )

    @cached_property
    def surface(self) -> Raster:
        """What the wind blows over: the ground, raised by the displacement height."""
        if self.displacement is None:
            return self.elevation
        grid, lift = self.grid, self.displacement
        return Raster(
            grid, self.elevation.values + lift.grid.interpolate(lift.values, grid.x[None, :], grid.y[:, None])
        )

    @property
    def grid(self) -> Grid:
        """The elevation's grid."""
        return self.elevation.grid

    def ground(self, x: ArrayLike, y: ArrayLike) -> FloatArray:
        """Elevation at points, metres."""
        return self.grid.interpolate(self.elevation.values, x, y)

    def roughness_at(self, x: ArrayLike, y: ArrayLike) -> FloatArray:
        """Roughness length at points, metres."""
        return self.roughness.grid.lookup(self.roughness.values, x, y)

    def displacement_at(self, x: ArrayLike, y: ArrayLike) -> FloatArray:
        """Displacement height at points, metres."""
        lift = self.displacement
        return np.zeros(np.broadcast(x, y).shape) if lift is None else lift.grid.lookup(lift.values, x, y)

    def has_data(self, x: ArrayLike, y: ArrayLike) -> BoolArray:
        """Whether each point is on the elevation map, in a cell that had a height."""
        return (self.grid.margin(x, y) >= 0) & (self.grid.lookup(self.known, x, y) > 0)

    def is_water(self, x: ArrayLike, y: ArrayLike) -> BoolArray:
        """Whether each point is on water."""
        return self.roughness_at(x, y) <= WATER_ROUGHNESS

    @property
    def overview(self) -> Terrain:
        """The whole in few enough cells to hold: this terrain itself, unless it is a region kept in tiles."""
        return self

    def around(self, bounds: Bounds) -> Terrain:
        """A terrain in memory that holds a box in full detail: this one, unless it is a region kept in tiles."""
        return self

    def parts(self, x: FloatArray, y: FloatArray, reach: float) -> Iterator[tuple[IntArray, Terrain]]:
        """Groups of points by their indices, each with a terrain in memory that reaches so far round them."""
        yield np.arange(x.size), self

    def project(self, x: ArrayLike, y: ArrayLike, crs: str | None = None) -> tuple[FloatArray, FloatArray]:
        """Bring coordinates into this terrain's frame from `crs`, by default the elevation map's own system."""
        return transform(x, y, crs or self.source_crs, self.grid.crs)

    def require_inside(self, points: Points) -> None:
        """Raise `InputError` if a point is off the map or on a cell with no elevation."""
        outside = self.grid.margin(points.x, points.y) < 0
        if outside.any():
            first = np.argmax(outside)
            west, south, east, north = self.grid.bounds
            raise InputError(
                f"the elevation map does not cover {points.describe(outside)}: ({points.x[first]:.0f}, "
                f"{points.y[first]:.0f}) is outside x {west:.0f} to {east:.0f}, y {south:.0f} to {north:.0f}. "
                "Check the coordinate system and that x and y are not swapped, or use a larger map."
            )
        void = ~self.has_data(points.x, points.y)
        if void.any():
            raise InputError(
                f"the elevation map has no data at {points.describe(void)}. Fill the map there, or move the point."
            )


def _roughness_map(roughness: Raster | float, grid: Grid) -> Raster:
    if not isinstance(roughness, Raster):
        one_cell = Grid(grid.west, grid.north, grid.cell * max(grid.shape), 1, 1, grid.crs)
        require_between(0, MAX_ROUGHNESS, roughness_length=roughness)
        roughness = Raster(one_cell, floats([[roughness]]))
    if roughness.grid.crs != grid.crs:
        raise InputError("the roughness and elevation maps must be in the same coordinate system.")
    if np.isnan(roughness.values).all():
        raise InputError("the roughness map has no data. Use another map, or give one value.")
    values = fill_nearest(roughness.values)
    if values.min() < 0 or values.max() > MAX_ROUGHNESS:
        raise InputError(
            f"the roughness map runs from {values.min():g} to {values.max():g}, but roughness lengths are from 0 to "
            f"{MAX_ROUGHNESS:g} m. If these are land-cover classes, say which with land_cover (--land-cover)."
        )
    # The margin takes in 0.0002 as single precision stores it.
    return Raster(roughness.grid, np.where(values < WATER_ROUGHNESS * 1.001, WATER_ROUGHNESS, values))


def _displacement_map(displacement: Raster, roughness: Raster) -> Raster | None:
    grid, values = displacement.grid, np.nan_to_num(displacement.values)
    require_between(0, _MAX_DISPLACEMENT, displacement_height=values)
    values = values * (roughness.grid.lookup(roughness.values, grid.x[None, :], grid.y[:, None]) > WATER_ROUGHNESS)
    return Raster(grid, values) if values.any() else None


def _flood(roughness: Raster, land: Grid, sea: BoolArray) -> Raster:
    """Roughness with water wherever the elevation map has sea, on the finer of the two grids if that is not huge."""
    own = roughness.grid
    if own.shape == (1, 1):
        grid = land
    else:
        corners = np.array([land.bounds, own.bounds])
        (west, south), (east, north) = corners[:, :2].min(axis=0), corners[:, 2:].max(axis=0)
        finest = float(np.sqrt((east - west) * (north - south) / _MOST_FLOODED_CELLS))
        grid = Grid.covering((west, south, east, north), min(max(land.cell, finest), own.cell), land.crs)
    x, y = grid.x[None, :], grid.y[:, None]
    wet = (land.lookup(sea, x, y) > 0) & (land.margin(x, y) >= 0)
    return Raster(grid, np.where(wet, WATER_ROUGHNESS, own.lookup(roughness.values, x, y)))


def _sea_warnings(heights: FloatArray, roughness: Raster, grid: Grid) -> list[str]:
    remedy = "If that is sea, set the sea level to 0, which makes it flat water."
    deep = np.mean(heights < -10)
    if deep > _SEA_SHARE:
        return [
            f"{deep:.0%} of the elevation map is over 10 m below zero, and the wind is taken to follow it. {remedy}"
        ]
    dry = roughness.grid.lookup(roughness.values, grid.x[None, :], grid.y[:, None]) > WATER_ROUGHNESS
    level = np.mean((heights == 0) & dry)
    if level > _SEA_SHARE and heights.any():
        return [f"{level:.0%} of the elevation map is exactly 0 m but has the roughness of land. {remedy}"]
    return []
