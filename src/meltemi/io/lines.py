"""Contours and roughness lines, from and to any vector format."""

import io
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike, atomic_path
from meltemi.io.vector import Features, is_vector, read_vector
from meltemi.io.vector_output import write_vector
from meltemi.io.wasp_map import read_map, write_map
from meltemi.terrain.crs import parse_crs
from meltemi.terrain.geometry import parts
from meltemi.terrain.lines import LineMap

_HEIGHTS = "elevation_m", "elev", "elevation", "contour", "height", "height_m", "altitude", "alt", "level", "z"
_LEFT, _RIGHT = ("z0_left", "z0_left_m", "left"), ("z0_right", "z0_right_m", "right")


def is_wasp_map(path: PathLike) -> bool:
    """Whether a file's name is that of a WAsP map."""
    return str(path).casefold().removesuffix(".gz").endswith(".map")


def has_lines(path: PathLike) -> bool:
    """Whether a map's name says that it holds vectors and not a raster."""
    return is_wasp_map(path) or (is_vector(path) and not str(path).casefold().endswith((".txt", ".hgt.zip")))


def read_lines(
    path: PathLike, *, crs: str | None = None, layer: str | None = None, attribute: str | None = None
) -> LineMap:
    """Read contours, spot heights and roughness lines.

    Parameters
    ----------
    crs : replaces the file's own.
    layer : which one, of a file that holds several.
    attribute : what holds the heights. By default one with a usual name, or else the lines' own z.
    """
    if not is_wasp_map(path):
        return lines_of(read_vector(path, layer=layer, crs=crs), attribute)
    if layer or attribute:
        raise InputError(f"{path}: a .map has no layers or attributes. Leave them out.")
    lines = read_map(path)
    return replace(lines, crs=parse_crs(crs).to_string()) if crs else lines


def lines_of(features: Features, attribute: str | None = None) -> LineMap:
    """The lines of a layer, with a polygon's rings as lines."""
    heights = features.numbers(attribute) if attribute else attribute_among(features, _HEIGHTS)
    sides = [attribute_among(features, names) for names in (_LEFT, _RIGHT)]
    pieces, owner = parts(features.geometries)
    areas = shapely.get_dimensions(pieces) == 2
    rings, of_area = shapely.get_rings(pieces[areas], return_index=True)
    pieces, owner = np.concatenate([pieces[~areas], rings]), np.concatenate([owner[~areas], owner[areas][of_area]])
    vertices = np.split(shapely.get_coordinates(pieces, include_z=True), np.cumsum(shapely.get_num_coordinates(pieces)))
    lines, values = [], []
    for line, index in zip(vertices[:-1], owner, strict=True):
        left, right = (side[index] for side in sides)
        if not np.isnan(heights).all() or np.ptp(line[:, 2]) < 1e-3 or np.isnan(line[0, 2]):
            lines.append(line[:, :2])
            values.append([line[0, 2] if np.isnan(heights).all() else heights[index], left, right])
        else:  # a break line, whose vertices are spot heights
            lines += [vertex[None, :2] for vertex in line]
            values += [[height, np.nan, np.nan] for height in line[:, 2]]
    table = floats(values)
    if not table[:, 0].any():
        table[:, 0] = np.nan
    table[np.isnan(table[:, 1:]).any(axis=1), 1:] = np.nan
    kept = np.flatnonzero(~np.isnan(table).all(axis=1))
    with located(features.path):
        if not kept.size:
            raise InputError(
                f"its lines have no heights or roughness lengths. Call the attribute {_HEIGHTS[1]}, or {_LEFT[0]} and "
                f"{_RIGHT[0]}; or set height_attribute. It has: {', '.join(features.attributes) or 'no attributes'}."
            )
        elevation, left, right = table[kept].T
        return LineMap(tuple(lines[index] for index in kept), elevation, left, right, features.crs)


def attribute_among(features: Features, names: tuple[str, ...]) -> FloatArray:
    """The numbers in the first of `names` that a layer has; NaN if it has none."""
    own = {str(column).strip().casefold(): str(column) for column in features.attributes}
    found = (features.numbers(own[name]) for name in names if name in own)
    return next((values for values in found if not np.isnan(values).all()), np.full(len(features), np.nan))


def write_lines(path: PathLike, lines: LineMap, quantity: str = "elevation_m") -> None:
    """Write lines in the format that the name says. `quantity` is what their level is called."""
    if is_wasp_map(path):
        write_map(path, lines)
    elif Path(path).suffix.casefold() == ".dxf":
        _write_dxf(path, lines, quantity)
    else:
        table = pd.DataFrame({quantity: lines.elevation, _LEFT[0]: lines.left, _RIGHT[0]: lines.right})
        write_vector(path, {"lines": (_shapes(lines.lines), table.dropna(axis=1, how="all"))}, lines.crs)


def _shapes(lines: tuple[FloatArray, ...]) -> np.typing.NDArray[np.object_]:
    return np.array([shapely.linestrings(line) if len(line) > 1 else shapely.points(line[0]) for line in lines])


def _write_dxf(path: PathLike, lines: LineMap, quantity: str) -> None:
    """Each contour at its level as z, on a layer named after that level."""
    import pyogrio

    with located(path):
        lines = lines.contours()
    shapes = shapely.force_3d(_shapes(lines.lines), lines.elevation)
    layers = np.array([f"{quantity}_{level:g}".replace(".", "_") for level in lines.elevation], dtype=object)
    drawing = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        pyogrio.raw.write(drawing, shapely.to_wkb(shapes), [layers], ["Layer"], driver="DXF", geometry_type="Unknown")
    # GDAL only logs a full disk, so the bytes are written here, where that raises.
    with atomic_path(path) as temporary:
        temporary.write_bytes(drawing.getbuffer())
