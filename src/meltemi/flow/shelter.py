"""The shelter behind obstacles, from Perera's (1981) far wake of a fence."""

import numpy as np

from meltemi.core.arrays import FloatArray, kernel
from meltemi.core.units import KAPPA
from meltemi.terrain.points import Points
from meltemi.terrain.terrain import Terrain

NEAR_WAKE = 5.0
"""In obstacle heights. Nearer than this the formula does not hold, and its value at this distance is used."""

_FADE_START, _REACH = 50.0, 100.0
_RAYS = 30
_MOST_DEFICIT = 0.9


def shelter_factor(terrain: Terrain, points: Points, bearings: FloatArray, width: float) -> FloatArray:
    """Sheltered over free speed, by point and direction: the mean over `width` degrees about each grid bearing."""
    angles = np.radians(bearings[:, None] + ((np.arange(_RAYS) + 0.5) / _RAYS - 0.5) * width)
    east, north = np.sin(angles), np.cos(angles)
    factor = np.ones((len(points), bearings.size))
    for obstacle in terrain.obstacles:
        outline, top = obstacle.outline, obstacle.height
        low, high = outline.min(axis=0) - _REACH * top, outline.max(axis=0) + _REACH * top
        near = np.flatnonzero((points.x > low[0]) & (points.x < high[0]) & (points.y > low[1]) & (points.y < high[1]))
        if not near.size:
            continue
        lengths = terrain.roughness_at(outline[:, 0], outline[:, 1])
        roughness = min(float(np.exp(np.log(lengths).mean())), top / 10)
        deficit = _deficits(outline, top, roughness, points.x[near], points.y[near], points.height[near], east, north)
        # Perera's deficit is a share of the free speed at the obstacle's height.
        profile = np.log(top / roughness) / np.log(np.maximum(points.height[near, None] / roughness, 2))
        factor[near] *= 1 - np.minimum((1 - obstacle.porosity) * deficit * profile, _MOST_DEFICIT)
    return factor


@kernel
def _fence_deficit(distance: float, height: float, roughness: float) -> float:
    """The loss behind a long solid fence, over the free speed at its top. Lengths are in fence heights."""
    distance = max(distance, NEAR_WAKE)
    eta = height * (2 * KAPPA**2 / -np.log(roughness) * distance) ** (-1 / 2.14)
    fade = min(max((_REACH - distance) / (_REACH - _FADE_START), 0.0), 1.0)
    return float(fade * 9.75 / distance * eta * np.exp(-0.67 * eta**1.5))


@kernel
def _deficits(
    outline: FloatArray,
    top: float,
    roughness: float,
    x: FloatArray,
    y: FloatArray,
    height: FloatArray,
    east: FloatArray,
    north: FloatArray,
) -> FloatArray:
    out = np.zeros((x.size, east.shape[0]))
    for sector in range(east.shape[0]):
        across = outline[:, 0] * north[sector, _RAYS // 2] - outline[:, 1] * east[sector, _RAYS // 2]
        breadth = max(across.max() - across.min(), 1e-6)
        for point in range(x.size):
            hits, total, distances = 0, 0.0, 0.0
            for ray in range(_RAYS):
                ex, ey, nearest = east[sector, ray], north[sector, ray], np.inf
                for side in range(outline.shape[0] - 1):
                    ax, ay = outline[side, 0] - x[point], outline[side, 1] - y[point]
                    bx, by = outline[side + 1, 0] - x[point], outline[side + 1, 1] - y[point]
                    first, second = ex * ay - ey * ax, ex * by - ey * bx
                    if (first > 0) != (second > 0):
                        distance = (ax * by - ay * bx) / (second - first)
                        if 0 <= distance < nearest:
                            nearest = distance
                if nearest < _REACH * top:
                    hits, distances = hits + 1, distances + nearest
                    total += _fence_deficit(nearest / top, height[point] / top, roughness / top)
            if hits:
                # A narrow obstacle counts by the share of the sector it fills; a wider one by its wake's spreading.
                out[point, sector] = total / hits * min(hits / _RAYS, 1 / (1 + 0.2 * distances / hits / breadth))
    return out
