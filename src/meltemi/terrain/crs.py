"""Coordinate reference systems: choosing a metric one, moving points between them, and finding true north."""

import re

import numpy as np
from numpy.typing import ArrayLike
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import ProjError

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import InputError

WGS84 = "EPSG:4326"
_MAX_SCALE_ERROR = 0.01
_PROBE = 100.0


def parse_crs(text: str) -> CRS:
    """The horizontal system that `text` names."""
    # GDAL, which is given the same text later, would fetch it. OGC's names only look like addresses.
    if re.match(r"(?i)\s*(esri::)?(/vsi|\w+://(?!(www\.)?opengis\.net/def/crs))", str(text)):
        raise InputError(f'the coordinate system "{text[:80]}" is not fetched. Give a code such as EPSG:32635.')
    try:
        return CRS.from_user_input(text).to_2d()
    except ProjError:
        raise InputError(f'"{text[:80]}" is not a known coordinate system. Give a code such as EPSG:32635.') from None


def crs_label(crs: str) -> str:
    """A short name, such as ``WGS 84 / UTM zone 35N (EPSG:32635)``."""
    parsed = parse_crs(crs)
    code = parsed.to_authority()
    return f"{parsed.name} ({':'.join(code)})" if code else parsed.name


def transform(x: ArrayLike, y: ArrayLike, source: str | None, target: str | None) -> tuple[FloatArray, FloatArray]:
    """Move points from one system to another. Geographic coordinates are longitude, then latitude."""
    if source == target:
        return floats(x), floats(y)
    if source is None or target is None:
        raise InputError(
            "these coordinates cannot be placed on a map that has no coordinate system. "
            "Give x and y in the map's own metres, or give the map a CRS."
        )
    try:
        mover = Transformer.from_crs(parse_crs(source), parse_crs(target), always_xy=True)
        moved = floats(mover.transform(floats(x).tolist(), floats(y).tolist()))
    except ProjError:
        moved = floats([np.nan, np.nan])
    if not np.isfinite(moved).all():
        raise InputError(
            f"some coordinates are not valid in {crs_label(source)}. "
            "Check the coordinate system, and that x (or longitude) comes before y (or latitude)."
        )
    return moved[0], moved[1]


def utm_zone(longitude: float, latitude: float) -> str:
    """The UTM system of a place.

    Examples
    --------
    >>> utm_zone(26.3, 39.2)
    'EPSG:32635'
    """
    return f"EPSG:{(32601 if latitude >= 0 else 32701) + int((longitude + 180) // 6) % 60}"


def metric_crs(crs: str, x: float, y: float) -> str:
    """`crs` itself if its axes are true metres east and north at (x, y), else the UTM zone there.

    Degrees and feet fail that test, and so does Web Mercator, whose metres are 30 % too short in Greece.
    """
    if parse_crs(crs).is_projected:
        azimuth, distance = _probe(crs, x, y)
        upright = abs(azimuth[1]) < 45 and abs(azimuth[0] - azimuth[1] - 90) < 2
        if upright and np.all(np.abs(distance / _PROBE - 1) < _MAX_SCALE_ERROR):
            return crs
    longitude, latitude = transform(x, y, crs, WGS84)
    if abs(latitude) > 90 or abs(longitude) > 360:
        raise InputError(f"({x:g}, {y:g}) is not a place in {crs_label(crs)}. Check the coordinate system.")
    return utm_zone(float(longitude), float(latitude))


def true_north(crs: str, x: float, y: float) -> float:
    """The bearing of true north on the grid, degrees clockwise: add it to a true direction for a grid direction."""
    return -float(_probe(crs, x, y)[0][1])


def _probe(crs: str, x: float, y: float) -> tuple[FloatArray, FloatArray]:
    """True bearing and length of a short step along each grid axis."""
    longitude, latitude = transform([x, x + _PROBE, x], [y, y, y + _PROBE], crs, WGS84)
    azimuth, _, distance = Geod(ellps="WGS84").inv(longitude[[0, 0]], latitude[[0, 0]], longitude[1:], latitude[1:])
    return floats(azimuth), floats(distance)
