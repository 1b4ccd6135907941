"""Arrays of shapely geometries: mending them, taking them apart, and moving them between coordinate systems."""

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import Transformer
from pyproj.exceptions import ProjError

from meltemi.core.arrays import FloatArray, IntArray
from meltemi.core.errors import InputError
from meltemi.terrain.crs import crs_label, parse_crs
from meltemi.terrain.grid import Bounds, widened

Geometries = NDArray[np.object_]

_REACH = 300_000.0
# An edge of this length bends by under 5 cm from one system to another, up to 65 degrees of latitude.
_LONGEST_EDGE = 1000.0
_METRES_PER_DEGREE = 111_000.0


def mend(geometries: Geometries) -> tuple[Geometries, int]:
    """Valid geometries, and how many were not. All ground that any outer ring encloses stays inside."""
    invalid = ~shapely.is_valid(geometries)
    mended = geometries.copy()
    mended[invalid] = shapely.make_valid(geometries[invalid], method="structure", keep_collapsed=True)
    return mended, int(invalid.sum())


def parts(geometries: Geometries) -> tuple[Geometries, IntArray]:
    """The single points, lines and polygons, and for each the position of the geometry that it came from."""
    source = np.arange(len(geometries))
    while np.any(shapely.get_type_id(geometries) > shapely.GeometryType.POLYGON):
        geometries, index = shapely.get_parts(geometries, return_index=True)
        source = source[index]
    kept = ~shapely.is_empty(geometries)
    return geometries[kept], source[kept]


def reproject(
    geometries: Geometries, source: str | None, target: str | None, around: Bounds | None = None
) -> Geometries:
    """Move geometries to another system, bending long edges as it needs. Heights are kept.

    What lies over 300 km from `around`, a box in the metric `target`, is cut off, which may leave a geometry empty.
    """
    if source == target or (source and target and parse_crs(source) == parse_crs(target)):
        return geometries
    if source is None or target is None:
        raise InputError("it cannot be placed, since it or the map has no coordinate system. Set the CRS of both.")
    geographic = parse_crs(source).is_geographic
    try:
        mover = Transformer.from_crs(parse_crs(source), parse_crs(target), always_xy=True)
        if around is not None:
            west, south, east, north = widened(around, _REACH)
            geometries = _cut(geometries, mover.transform_bounds(west, south, east, north, direction="INVERSE"))
    except ProjError as error:
        raise InputError(f"there is no way from {crs_label(source)} to {crs_label(target)}. Check both.") from error

    def move(coordinates: FloatArray) -> FloatArray:
        moved = coordinates.copy()
        if len(moved):
            moved[:, :2] = np.transpose(mover.transform(coordinates[:, 0].tolist(), coordinates[:, 1].tolist()))
        if not np.isfinite(moved[:, :2]).all():
            raise InputError(
                f"some of it cannot be moved from {crs_label(source)} to {crs_label(target)}. Check its coordinate "
                "system and that x (or longitude) comes before y (or latitude), or cut it to the region."
            )
        return moved

    dense = shapely.segmentize(geometries, _LONGEST_EDGE / (_METRES_PER_DEGREE if geographic else 1))
    return mend(shapely.transform(dense, move, include_z=None))[0]


def _cut(geometries: Geometries, bounds: Bounds) -> Geometries:
    if not (np.isfinite(bounds).all() and bounds[0] < bounds[2]):
        return geometries
    box = shapely.box(*bounds)
    shapely.prepare(box)
    beyond = ~shapely.covers(box, geometries)
    cut = geometries.copy()
    cut[beyond] = shapely.intersection(geometries[beyond], box)
    return cut
