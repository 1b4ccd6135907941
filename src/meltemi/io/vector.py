"""Points, lines and polygons in: shapefile, GeoPackage, GeoJSON, KML, DXF and others, or a table of points."""

from __future__ import annotations

import re
import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import InputError, located, suggest
from meltemi.core.files import PathLike, require_file
from meltemi.io.attributes import Where, find_attribute, select
from meltemi.io.gdal_vector import GIS_SUFFIXES, vector_source
from meltemi.io.shape_table import read_shape_table
from meltemi.terrain.crs import WGS84, crs_label, parse_crs
from meltemi.terrain.geometry import Geometries, mend, parts, reproject
from meltemi.terrain.grid import Bounds

_TABLES = (".csv", ".txt", ".tsv")
# In these, layers are folders or kinds of feature of one drawing, so all are read unless one is named.
_ONE_DRAWING = (".kml", ".kmz", ".gpx")


@dataclass(frozen=True, eq=False)
class Features:
    """Valid shapely geometries, with heights if the file has them, and a row of `attributes` for each."""

    geometries: Geometries
    attributes: pd.DataFrame
    crs: str | None
    path: PathLike = ""
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.geometries)

    def to_crs(self, crs: str | None, *, assumed: str | None = None, around: Bounds | None = None) -> Features:
        """The features in another system.

        Parameters
        ----------
        assumed : the system of a file that states none; by default `crs` itself.
        around : a box in `crs`. Whatever lies over 300 km from it may be cut off, so that a world map can be used.
        """
        with located(self.path):
            moved = reproject(self.geometries, self.crs or assumed or crs, crs, around)
        kept = ~shapely.is_empty(moved)
        return replace(self, geometries=moved[kept], attributes=self.attributes[kept].reset_index(drop=True), crs=crs)

    def numbers(self, attribute: str) -> FloatArray:
        """An attribute as numbers; NaN where a feature has none."""
        with located(self.path):
            return floats(pd.to_numeric(self.attributes[find_attribute(self.attributes, attribute)], errors="coerce"))

    def area(self) -> shapely.Geometry:
        """All the polygons as one flat geometry. Closed lines, as CAD files have them, count as polygons."""
        pieces = shapely.force_2d(parts(self.geometries)[0])
        dimension = shapely.get_dimensions(pieces)
        polygons = pieces[dimension == 2]
        if not polygons.size:
            polygons = parts(np.array([shapely.build_area(shapely.union_all(pieces[dimension == 1]))]))[0]
        if not polygons.size:
            raise InputError(f"{self.path}: it holds no polygon or closed line. Give a layer of areas.")
        return shapely.union_all(polygons)


def is_vector(path: PathLike) -> bool:
    """Whether a file's name is that of a format that `read_vector` reads."""
    return Path(str(path).casefold().removesuffix(".gz")).suffix in _TABLES + GIS_SUFFIXES


def read_vector(
    path: PathLike, *, layer: str | None = None, where: Where | None = None, crs: str | None = None
) -> Features:
    """Read features in the file's own coordinate system, and mend those that are invalid.

    A table needs columns lon and lat, or x and y, or WKT.

    Parameters
    ----------
    layer : which one, of a file that holds several.
    where : attribute values that the features must have.
    crs : replaces the file's own.
    """
    file = require_file(path)
    with located(path):
        if not is_vector(file):
            known = ", ".join(GIS_SUFFIXES + _TABLES)
            raise InputError(f"this is not a known vector format. Save it as one of {known}.")
        if crs is not None:
            parse_crs(crs)
        notes: list[str] = []
        if file.suffix.casefold() in GIS_SUFFIXES:
            geometries, attributes, own = _read_gis(file, layer)
        elif layer is not None:
            raise InputError("a table has no layers. Leave the layer out.")
        else:
            geometries, attributes, own, notes = read_shape_table(path, crs)
        placed = ~(shapely.is_missing(geometries) | shapely.is_empty(geometries))
        if not placed.any():
            raise InputError("it holds no points, lines or polygons. Export it again.")
        chosen, unmatched = select(attributes, where) if where else (np.ones_like(placed), [])
        notes += unmatched
        if crs is None and _is_projected_geojson(file, geometries, own):
            own = None
            notes.append("its coordinates are not degrees, as GeoJSON's should be, so they are taken as the map's.")
        if lacking := int((chosen & ~placed).sum()):
            notes.append(f"{lacking:,} features have no usable geometry and are left out.")
        chosen &= placed
        _check_coordinates(geometries[chosen], crs or own)
    geometries, mended = mend(geometries[chosen])
    if mended:
        notes.append(f"{mended:,} invalid shapes, such as polygons that cross themselves, were mended.")
    named = tuple(f"{file.name}: {note}" for note in notes)
    return Features(geometries, attributes[chosen].reset_index(drop=True), crs or own, path, named)


def _is_projected_geojson(file: Path, geometries: Geometries, crs: str | None) -> bool:
    usual = file.suffix.casefold() in (".geojson", ".json") and crs in (WGS84, "EPSG:4979")
    return usual and bool(np.abs(shapely.get_coordinates(geometries)).max() > 361)


def _check_coordinates(geometries: Geometries, crs: str | None) -> None:
    xy = shapely.get_coordinates(geometries)
    if not xy.size or not np.all(np.abs(xy) < 1e9):
        raise InputError("its coordinates are missing or are not numbers. Export it again.")
    if crs and parse_crs(crs).is_geographic and (wrong := np.any(np.abs(xy) > (360.001, 90.001), axis=1)).any():
        x, y = xy[np.argmax(wrong)]
        raise InputError(
            f"({x:.10g}, {y:.10g}) is not a longitude and latitude, as {crs_label(crs)} needs. "
            "Set the layer's true coordinate system, or exchange the axes if they are swapped."
        )


def _read_gis(file: Path, layer: str | None) -> tuple[Geometries, pd.DataFrame, str | None]:
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    suffix = file.suffix.casefold()
    try:
        with vector_source(file) as source, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # Text read from memory gets a made-up layer name, and GPX repeats its lines as points.
            names = {
                file.stem if name.startswith("pyogrio_") else str(name): index
                for index, (name, kind) in enumerate(pyogrio.list_layers(source))
                if kind is not None and not (suffix == ".gpx" and name.endswith("_points"))
            }
            if layer is not None and layer not in names:
                raise InputError(f'it has no layer "{layer}". {suggest(layer, names)}')
            if layer is None and len(names) > 1 and suffix not in _ONE_DRAWING:
                raise InputError(f"it holds several layers. Name one of: {', '.join(names)}.")
            # GDAL numbers the later folders that have one name.
            wanted = [name for name in names if layer in (None, name, re.sub(r" \(#\d+\)$", "", name))]
            read = [pyogrio.raw.read(source, layer=names[name]) for name in wanted]
    except (DataSourceError, DataLayerError, UnicodeDecodeError) as error:
        cause = re.sub(r"'?/vsimem/\S+ ?|;? It might help.*", "", str(error))
        remedy = "Keep its .shx, .dbf and .prj files beside it." if suffix == ".shp" else "Export it again."
        raise InputError(f"it cannot be read ({cause[:200]}). {remedy}") from error
    if not read:
        raise InputError("it holds no points, lines or polygons. Export it again.")
    tables = [
        pd.DataFrame(dict(zip(meta["fields"], fields, strict=True)), index=range(len(shapes)))
        for meta, _, shapes, fields in read
    ]
    geometries = shapely.from_wkb(np.concatenate([shapes for _, _, shapes, _ in read]), on_invalid="fix")
    own = read[0][0]["crs"]
    if (own and not (parse_crs(own).is_projected or parse_crs(own).is_geographic)) or "Undefined" in str(own)[:40]:
        own = None
    return geometries, pd.concat(tables, ignore_index=True), own
