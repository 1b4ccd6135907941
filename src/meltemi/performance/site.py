"""The test site: the directions that neighbours disturb, and whether the terrain calls for a site calibration."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from meltemi.core.arrays import BoolArray, FloatArray, floats, require_positive
from meltemi.core.errors import InputError
from meltemi.core.sectors import in_arc
from meltemi.terrain.complexity import sample_ground
from meltemi.terrain.terrain import Terrain

Sector = tuple[float, float]
"""Wind directions in degrees, clockwise from the first up to the second. From 0 to 360 is every direction."""

_NEAREST, _FURTHEST = 2.0, 20.0
_RAYS = floats(np.arange(360) + 0.5)

# From and to, in mast distances; the directions; whether the slope is a fitted plane's or that to any point; its limit;
# and the deviation allowed from the plane, as a share of the rotor's clearance.
_ZONES = (
    (0, 2, "all", True, 0.03, 1 / 3),
    (2, 4, "valid", True, 0.05, 2 / 3),
    (2, 4, "other", False, 0.10, np.nan),
    (4, 8, "valid", True, 0.10, 1.0),
    (8, 16, "valid", False, 0.10, np.nan),
)


def in_sectors(direction: ArrayLike, sectors: Sequence[Sector]) -> BoolArray:
    """Whether each direction is in any of the sectors. NaN is in none."""
    inside = np.zeros(np.shape(direction), dtype=bool)
    for start, end in sectors:
        inside |= in_arc(direction, start, end)
    return inside


def equivalent_diameter(height: float, width: float) -> float:
    """The diameter, in metres, of the rotor whose wake stands for an obstacle's."""
    require_positive(height=height, width=width)
    return 2 * height * width / (height + width)


def disturbed_sector(east: float, north: float, diameter: float) -> Sector | None:
    """The directions in which a turbine or obstacle, so many metres east and north, disturbs the wind here.

    None if it is over 20 diameters away; every direction if it is within 2.

    Examples
    --------
    >>> [round(edge, 1) for edge in disturbed_sector(250, 0, 100)]
    [53.2, 126.8]
    """
    require_positive(diameter=diameter)
    distance = np.hypot(east, north) / diameter
    if distance > _FURTHEST:
        return None
    if distance < _NEAREST - 1e-9:
        return 0.0, 360.0
    width = 1.3 * np.degrees(np.arctan(2.5 / distance + 0.15)) + 10
    bearing = np.degrees(np.arctan2(east, north))
    return float((bearing - width / 2) % 360), float((bearing + width / 2) % 360)


def valid_sectors(allowed: Sequence[Sector], excluded: Sequence[Sector]) -> list[Sector]:
    """What is left of the allowed sectors, to a tenth of a degree."""
    directions = (np.arange(3600) + 0.5) / 10
    free = in_sectors(directions, allowed) & ~in_sectors(directions, excluded)
    if free.all():
        return [(0.0, 360.0)]
    starts, ends = (np.flatnonzero(edge) / 10 for edge in (free & ~np.roll(free, 1), ~free & np.roll(free, 1)))
    return [(float(start), float(ends[np.argmin((ends - start) % 360)])) for start in starts]


def terrain_test(
    terrain: Terrain,
    x: float,
    y: float,
    mast_distance: float,
    hub_height: float,
    diameter: float,
    valid: Sequence[Sector],
) -> pd.DataFrame:
    """A row for each zone round a turbine or its mast, with its slope and its deviation from a plane through the base.

    Unless every row `passes`, the test needs a site calibration. Lengths are in metres.
    """
    require_positive(mast_distance=mast_distance, rotor_clearance=hub_height - diameter / 2)
    measured, rows = in_sectors(_RAYS, valid), []
    for inner, outer, where, planar, slope_limit, share in _ZONES:
        rays: FloatArray = _RAYS[{"all": measured | ~measured, "valid": measured, "other": ~measured}[where]]
        if rays.size < 2:
            continue
        patch = sample_ground(terrain, x, y, rays, inner * mast_distance, outer * mast_distance)
        if not patch.mapped.all():
            raise InputError(
                f"the terrain test needs heights out to {outer * mast_distance:.0f} m from ({x:.0f}, {y:.0f}). "
                "Use a larger elevation map."
            )
        slope, deviation = np.max(np.abs(patch.rise) / np.hypot(patch.east, patch.north)), np.nan
        if planar:
            gradient, residual = patch.plane(through_centre=True)
            slope, deviation = np.hypot(*gradient), np.abs(residual).max()
        allowed = share * (hub_height - diameter / 2)
        rows.append(
            {
                "from_m": inner * mast_distance,
                "to_m": outer * mast_distance,
                "directions": where,
                "slope": slope,
                "slope_limit": slope_limit,
                "deviation_m": deviation,
                "deviation_limit_m": allowed,
                "passes": bool(slope < slope_limit and not deviation >= allowed),
            }
        )
    return pd.DataFrame(rows)
