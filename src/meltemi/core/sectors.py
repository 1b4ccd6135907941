"""Direction sectors: degrees the wind comes from, clockwise from north, the first sector centred on north."""

import numpy as np
from numpy.typing import ArrayLike

from meltemi.core.arrays import BoolArray, FloatArray, IntArray, floats

COMPASS_POINTS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")


def sector_centres(count: int, offset: float = 0.0) -> FloatArray:
    """The centres of `count` equal sectors, the first at `offset`."""
    return floats((offset + np.arange(count) * 360.0 / count) % 360)


def sector_index(direction: ArrayLike, count: int, offset: float = 0.0) -> IntArray:
    """The sector that holds each direction. A direction on a boundary belongs to the clockwise side.

    Examples
    --------
    >>> sector_index([344.9, 345, 360, 15], 12).tolist()
    [11, 0, 0, 1]
    """
    return np.floor((floats(direction) - offset) * count / 360 + 0.5 + 1e-12).astype(np.intp) % count


def sector_overlap(count: int, source_count: int, source_offset: float = 0.0) -> FloatArray:
    """The part of each of `source_count` sectors (columns) that lies in each of `count` sectors (rows).

    Examples
    --------
    >>> sector_overlap(4, 8)[0].tolist()
    [1.0, 0.5, 0.0, 0.0, 0.0, 0.0, 0.0, 0.5]
    """
    apart = np.abs(signed_angle(sector_centres(count)[:, None] - sector_centres(source_count, source_offset)))
    reach = 180 / count + 180 / source_count
    # Wide sectors can meet on both sides of the circle.
    shared = sum(np.clip(reach - way, 0, 360 / max(count, source_count)) for way in (apart, 360 - apart))
    return floats(np.round(shared * source_count / 360, 12))


def signed_angle(angle: ArrayLike) -> FloatArray:
    """An angle brought into the range from -180 to 180 degrees.

    Examples
    --------
    >>> signed_angle([350, -190, 20]).tolist()
    [-10.0, 170.0, 20.0]
    """
    return floats((floats(angle) + 180) % 360 - 180)


def mean_angle(angles: ArrayLike) -> float:
    """The mean of unit vectors, from -180 to 180 degrees. NaN is passed over, and no angle at all gives 0."""
    radians = np.radians(floats(angles))
    return float(np.degrees(np.arctan2(np.nansum(np.sin(radians)), np.nansum(np.cos(radians)))))


def in_arc(direction: ArrayLike, start: float, end: float) -> BoolArray:
    """Whether each direction lies clockwise from `start` and short of `end`. Equal ends hold the whole circle."""
    return np.asarray((floats(direction) - start) % 360 < ((end - start) % 360 or 360))


def compass_point(direction: float) -> str:
    """The nearest of the 16 compass points."""
    return COMPASS_POINTS[int(sector_index(direction, 16))]
