"""Terrain complexity after IEC 61400-1, from planes fitted to the ground round a turbine."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from meltemi.core.arrays import BoolArray, FloatArray, floats, require_positive
from meltemi.core.errors import InputError
from meltemi.terrain.terrain import Terrain

RADII = (5, 10, 20)
"""Of the fitted sectors, in hub heights."""

CATEGORIES = ("not complex", "low", "medium", "high")
SLOPE_LIMITS = (10.0, 15.0, 20.0)
VARIATION_LIMITS = (0.02, 0.04, 0.06)
ENERGY_LIMITS = (0.05, 0.15)
"""Edition 3: the shares of the energy, from sectors that fail, at which complexity starts and is full."""

_CORRECTIONS = (1.0, 1.05, 1.10, 1.15)
_CIRCLE_SLOPE_FACTOR, _CIRCLE_VARIATION_FACTOR = 5 / 3, 3.0
_DEVIATION_LIMITS = (0.3, 0.6, 1.2)
_DEVIATING_AREA = 5.0
_SECTORS, _RAYS = 12, 20


@dataclass(frozen=True, eq=False)
class Patch:
    """Samples of the ground, relative to a centre. The last axis runs over the samples of one patch.

    Attributes
    ----------
    east, north : metres from the centre, towards true east and north.
    rise : metres above the centre.
    area : m2 that each sample stands for.
    mapped : False for a sample beyond the elevation map, which has the height of the map's edge.
    """

    east: FloatArray
    north: FloatArray
    rise: FloatArray
    area: FloatArray
    mapped: BoolArray

    def plane(self, through_centre: bool) -> tuple[FloatArray, FloatArray]:
        """The least-squares plane's gradient (east, north; last axis), and each sample's height above the plane."""
        terms = np.stack([self.east, self.north] + ([] if through_centre else [np.ones_like(self.east)]), axis=-1)
        weighted = np.swapaxes(terms * self.area[..., None], -1, -2)
        fit = np.linalg.solve(weighted @ terms, weighted @ self.rise[..., None])
        return floats(fit[..., :2, 0]), floats(self.rise - (terms @ fit)[..., 0])


@dataclass(frozen=True, eq=False)
class Complexity:
    """The complexity of the ground at one place.

    Attributes
    ----------
    slope_indices, variation_indices : edition 4's TSI in degrees and TVI, for the whole circle of 5 hub heights and
        then for the sectors of 5, 10 and 20 hub heights.
    failing_energy : edition 3's share of the energy from sectors that fail its limits.
    mapped : whether the elevation map covers every sector that brings energy.
    """

    slope_indices: FloatArray
    variation_indices: FloatArray
    failing_energy: float
    mapped: bool = True

    @property
    def level(self) -> int:
        """Edition 4's category, from 0 to 3: not complex, low, medium or high."""
        slope = np.searchsorted(SLOPE_LIMITS, self.slope_indices.max(), "right")
        return int(max(slope, np.searchsorted(VARIATION_LIMITS, self.variation_indices.max(), "right")))

    def correction(self, edition: int = 4) -> float:
        """The turbulence structure correction that stands in for a measured one."""
        if edition == 3:
            return float(np.interp(self.failing_energy, ENERGY_LIMITS, (1.0, _CORRECTIONS[-1])))
        return _CORRECTIONS[self.level]


def sample_ground(terrain: Terrain, x: float, y: float, directions: FloatArray, inner: float, outer: float) -> Patch:
    """The ground from `inner` to `outer` metres along rays. The rays' last axis makes one patch.

    Areas are those of rays one degree apart.
    """
    rings = int(np.clip(2 * (outer - inner) / terrain.grid.cell, 40, 160))
    step = (outer - inner) / rings
    radius = inner + (np.arange(rings) + 0.5) * step
    shape = (*directions.shape[:-1], -1)

    def offsets(bearings: FloatArray) -> list[FloatArray]:
        return [(part(np.radians(bearings))[..., None] * radius).reshape(shape) for part in (np.sin, np.cos)]

    (east, north), (right, up) = offsets(directions), offsets(directions + terrain.north)
    rise = terrain.ground(x + right, y + up) - terrain.ground(x, y)
    area = np.hypot(east, north) * step * np.radians(1)
    return Patch(east, north, rise, area, terrain.grid.margin(x + right, y + up) >= 0)


def terrain_complexity(terrain: Terrain, x: float, y: float, hub_height: float, energy: ArrayLike) -> Complexity:
    """The indices of editions 3 and 4 at one place.

    Parameters
    ----------
    energy : the wind's energy from each of 12 sectors, the first centred on north, in any unit.
    """
    require_positive(hub_height=hub_height)
    share = floats(energy)
    if share.shape != (_SECTORS,) or not (np.all(share >= 0) and share.sum() > 0):
        raise InputError(f"terrain complexity needs the energy from each of {_SECTORS} sectors, none of it negative.")
    share, width = share / share.sum(), 360 / _SECTORS
    rays = floats(np.arange(_SECTORS * _RAYS) + 0.5) * width / _RAYS - width / 2
    centres = np.radians(np.arange(_SECTORS) * width)
    upwind = np.column_stack([np.sin(centres), np.cos(centres)])

    def fitted(patch: Patch, through_centre: bool) -> tuple[FloatArray, FloatArray]:
        """Each plane's slope in degrees, along the middle of a sector or steepest for the circle, and the residuals."""
        gradient, residual = patch.plane(through_centre)
        slope = np.hypot(*gradient) if gradient.ndim == 1 else np.abs((gradient * upwind).sum(axis=1))
        return np.degrees(np.arctan(slope)), residual

    def indices(patch: Patch, radius: float) -> tuple[FloatArray, FloatArray]:
        slope, residual = fitted(patch, through_centre=False)
        return slope, np.sqrt(np.average(residual**2, axis=-1, weights=patch.area)) / radius

    def fails(patch: Patch, deviation: float) -> BoolArray:
        slope, residual = fitted(patch, through_centre=True)
        area = np.sum(patch.area * (np.abs(residual) > deviation * hub_height), axis=-1) * width / _RAYS
        return np.asarray((slope >= SLOPE_LIMITS[0]) | (area > _DEVIATING_AREA * hub_height**2))

    circle = sample_ground(terrain, x, y, rays, 0, RADII[0] * hub_height)
    fans = [sample_ground(terrain, x, y, rays.reshape(_SECTORS, -1), 0, radius * hub_height) for radius in RADII]
    slope, variation = indices(circle, RADII[0] * hub_height)
    by_sector = [indices(fan, radius * hub_height) for fan, radius in zip(fans, RADII, strict=True)]
    failing = np.logical_or.reduce(
        np.broadcast_arrays(*(fails(*pair) for pair in zip((circle, *fans[1:]), _DEVIATION_LIMITS, strict=True)))
    )
    return Complexity(
        floats([_CIRCLE_SLOPE_FACTOR * slope, *(share @ pair[0] for pair in by_sector)]),
        floats([variation / _CIRCLE_VARIATION_FACTOR, *(share @ pair[1] for pair in by_sector)]),
        float(share @ failing),
        bool(circle.mapped.all() and fans[-1].mapped[share > 0].all()),
    )
