"""A map layer, vector or raster, as geometries in a terrain's frame, checked to lie on or near it."""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from affine import Affine
from rasterio.warp import transform_bounds

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike
from meltemi.io.attributes import Where, select
from meltemi.io.raster import SourceRaster, read_source
from meltemi.io.vector import Features, is_vector, read_vector
from meltemi.siting.shapes import outline
from meltemi.terrain.crs import crs_label
from meltemi.terrain.geometry import Geometries, parts
from meltemi.terrain.grid import Bounds, widened
from meltemi.terrain.terrain import Terrain

# Metres. A layer that comes no nearer to the map than this, beyond its rules' reach, is taken to be misplaced.
_MISPLACED = 50_000.0
_TABLES = (".csv", ".txt", ".tsv", ".gz")


def read_layer(
    path: PathLike,
    terrain: Terrain,
    *,
    reach: float = 0.0,
    layer: str | None = None,
    where: Where | None = None,
    crs: str | None = None,
) -> tuple[Geometries, tuple[str, ...]]:
    """Flat geometries in the terrain's frame, and warnings. A layer that misses the map gives one, or an error.

    A raster gives the outlines of its cells that are not zero, or that `where` chooses by the attribute ``value``.
    `reach` is the largest distance in metres that will be asked of the layer. `layer` names one of a
    file's several, `where` gives attribute values that the features must have, and `crs` replaces the file's own.
    """
    name, bounds = Path(path).name, terrain.grid.bounds
    if is_vector(path):
        features = read_vector(path, layer=layer, where=where, crs=crs)
    elif layer is not None:
        raise InputError(f"{path}: a raster has no layers. Leave the layer out.")
    else:
        features = _read_cells(path, terrain, reach, where, crs)
    warnings = list(features.warnings)
    if features.crs is None and terrain.source_crs and Path(path).suffix.casefold() not in _TABLES:
        warnings.append(f"{name}: it has no coordinate system, so it is taken to share the elevation map's.")
    if features.crs and terrain.grid.crs is None:
        raise InputError(f"{path}: it has a coordinate system but the elevation map has none. Set the elevation's CRS.")
    geometries = _placed(features, terrain)
    gaps = shapely.distance(shapely.box(*bounds), geometries)
    nearest = gaps.min(initial=np.inf)
    if nearest > reach + _MISPLACED:
        raise InputError(f"{path}: the layer misses the region. {_diagnosis(features, terrain)}")
    if nearest > reach:
        warnings.append(
            f"{name}: the layer misses the region; its nearest feature is {nearest / 1000:,.1f} km outside the map. "
            f"{_diagnosis(features, terrain)}"
        )
    elif np.median(gaps) > reach and _fits(_swapped(features), terrain) > 2 * _fits(features, terrain):
        warnings.append(f"{name}: far more of the layer lies on the map with x and y exchanged. Check their order.")
    return parts(geometries)[0], tuple(warnings)


def _placed(features: Features, terrain: Terrain) -> Geometries:
    moved = features.to_crs(terrain.grid.crs, assumed=terrain.source_crs, around=terrain.grid.bounds)
    return np.asarray(shapely.force_2d(moved.geometries))


def _swapped(features: Features) -> Features:
    shapes = shapely.transform(features.geometries, lambda xy: xy[:, ::-1])
    return Features(shapes, features.attributes, features.crs)


def _fits(features: Features, terrain: Terrain) -> int:
    """How many features touch the map."""
    try:
        return int(shapely.intersects(shapely.box(*terrain.grid.bounds), _placed(features, terrain)).sum())
    except InputError:
        return 0


def _diagnosis(features: Features, terrain: Terrain) -> str:
    if _fits(_swapped(features), terrain):
        return "It would fit with x and y exchanged: put x (or longitude) first."
    if _fits(Features(features.geometries, features.attributes, "EPSG:4326"), terrain):
        return "It would fit as longitude and latitude: set its CRS to EPSG:4326, or call its columns lon and lat."
    own = shapely.total_bounds(features.geometries)
    return (
        f"It lies at {_span(own)} in {crs_label(features.crs) if features.crs else 'no stated system'}, and the map at "
        f"{_span(terrain.grid.bounds)}. Check the layer's coordinate system and its filter, or leave it out."
    )


def _span(bounds: Bounds) -> str:
    return "x {:.7g} to {:.7g}, y {:.7g} to {:.7g}".format(*floats(bounds)[[0, 2, 1, 3]])


def _read_cells(path: PathLike, terrain: Terrain, reach: float, where: Where | None, crs: str | None) -> Features:
    source = read_source(path, crs)
    chosen, notes = ~np.isnan(source.values) & (source.values != 0), list[str]()
    with located(path):
        if where:
            values = np.unique(source.values[~np.isnan(source.values)])
            # Most rasters are in single precision, where 0.1 is a little over the 0.1 that a filter names.
            short = values.astype(np.float32)
            meant = short.astype(str).astype(float) if np.array_equal(short, values) else values
            kept, notes = select(pd.DataFrame({"value": meant}), where)
            chosen = np.isin(source.values, values[kept])
        if not chosen.any():
            raise InputError("every cell is zero or has no data, so it marks no land. Choose its cells by value.")
    window = _window(source, terrain, reach)
    if 0 < (share := _coverage(source, terrain)) < 0.99:
        notes.append(f"it reaches over only {share:.0%} of the map, and marks no land on the rest.")
    # With nothing chosen near the map, the rest is outlined, so that the message can say where it lies.
    window = window if chosen[window].any() else (slice(0, None), slice(0, None))
    a, b, c, d, e, f = source.affine[:6]
    top, left = window[0].start, window[1].start
    shape = outline(chosen[window], Affine(a, b, a * left + b * top + c, d, e, d * left + e * top + f))
    shapes = parts(np.array([shape]))[0]
    named = tuple(f"{Path(path).name}: {note}" for note in notes)
    return Features(shapes, pd.DataFrame(index=range(len(shapes))), source.crs, path, named)


def _coverage(source: SourceRaster, terrain: Terrain) -> float:
    """The share of the map's box that the raster's box covers."""
    region = shapely.box(*_own_box(source, terrain, 0).clip(-1e9, 1e9))
    return float(region.intersection(shapely.box(*source.bounds)).area / region.area) if region.area else 0.0


def _own_box(source: SourceRaster, terrain: Terrain, reach: float) -> FloatArray:
    """The box within `reach` of the map, in the raster's system."""
    box = floats(widened(terrain.grid.bounds, reach))
    own = source.crs or terrain.source_crs
    return floats(transform_bounds(terrain.grid.crs, own, *box)) if own and terrain.grid.crs else box


def _window(source: SourceRaster, terrain: Terrain, reach: float) -> tuple[slice, slice]:
    """The rows and columns within `reach` of the map."""
    box = _own_box(source, terrain, reach)
    corners = floats([box[[0, 0, 2, 2]], box[[1, 3, 1, 3]], np.ones(4)])
    with np.errstate(invalid="ignore"):
        columns, rows = np.nan_to_num(np.reshape((~source.affine)[:6], (2, 3)) @ corners).clip(-9, 1e9)
    row, column = (slice(max(int(part.min()) - 2, 0), max(int(part.max()) + 3, 0)) for part in (rows, columns))
    return row, column
