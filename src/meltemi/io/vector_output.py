"""Points, lines and polygons out: GeoPackage, GeoJSON and KML."""

import json
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
import pandas as pd
import shapely

from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike, atomic_path, write_text
from meltemi.core.formatting import printable
from meltemi.io.output import plain
from meltemi.terrain.crs import WGS84
from meltemi.terrain.geometry import Geometries, parts, reproject

Layers = Mapping[str, tuple[Geometries | Sequence[shapely.Geometry], pd.DataFrame | None]]
"""By each layer's name, its geometries and a table with a row for each."""

_Layers = dict[str, tuple[Geometries, pd.DataFrame]]
_KML_COLOURS = ("1a73d9", "a86c1b", "6a8b2e", "a85f8c", "2b39c0", "7f7566")


def write_vector(path: PathLike, layers: Layers, crs: str | None) -> None:
    """Write layers, whose coordinates are in `crs`, in the format that the file's name ends in.

    A ``.gpkg`` keeps the system. ``.kml`` and ``.geojson`` are in longitude and latitude, but a GeoJSON of a map with
    no system keeps the map's metres. In a GeoJSON of several layers, the property ``layer`` tells them apart.
    """
    suffix = Path(path).suffix.casefold()
    tidy = {
        name: (_writable(shapes), pd.DataFrame(index=range(len(shapes))) if table is None else table)
        for name, (shapes, table) in layers.items()
    }
    with located(path):
        if suffix == ".gpkg":
            _write_geopackage(path, tidy, crs)
        elif suffix in (".geojson", ".json"):
            write_text(path, _geojson(_in_degrees(tidy, crs) if crs else tidy))
        elif suffix == ".kml" and crs:
            write_text(path, _kml(_in_degrees(tidy, crs), Path(path).stem))
        elif suffix == ".kml":
            raise InputError("KML needs a map with a coordinate system. Set its CRS, or write a .gpkg.")
        else:
            raise InputError("this format is not written. End the name in .gpkg, .geojson or .kml.")


def _writable(shapes: Geometries | Sequence[shapely.Geometry]) -> Geometries:
    """No format has a ring by itself. The way through well-known binary makes each a line, in a collection too."""
    return np.asarray(shapely.from_wkb(shapely.to_wkb(np.array(list(shapes), dtype=object))))


def _in_degrees(layers: _Layers, crs: str) -> _Layers:
    return {
        name: (shapely.orient_polygons(reproject(shapes, crs, WGS84)), table)
        for name, (shapes, table) in layers.items()
    }


def _write_geopackage(path: PathLike, layers: _Layers, crs: str | None) -> None:
    import geopandas
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    # GDAL may only log a full disk, so its work is read back, and the bytes are copied here, where that raises.
    with atomic_path(path) as temporary, tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        scratch, full = Path(folder) / "layers.gpkg", f"its draft in {Path(folder).parent} is incomplete"
        try:
            for name, (shapes, table) in layers.items():
                frame = geopandas.GeoDataFrame(table.reset_index(drop=True), geometry=list(shapes), crs=crs)
                frame.to_file(scratch, layer=name, driver="GPKG", engine="pyogrio")
            for name, (shapes, _) in layers.items():
                if len(pyogrio.raw.read(scratch, layer=name, columns=[])[2]) != len(shapes):
                    raise OSError(full)
        except (DataLayerError, DataSourceError) as error:
            raise OSError(f"{full}: {str(error)[-60:]}") from error
        temporary.write_bytes(scratch.read_bytes())


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return plain(table) or [{} for _ in range(len(table))]


def _geojson(layers: _Layers) -> str:
    features = [
        {
            "type": "Feature",
            "properties": ({"layer": name} if len(layers) > 1 else {}) | row,
            "geometry": shapely.geometry.mapping(shape),
        }
        for name, (shapes, table) in layers.items()
        for shape, row in zip(shapes, _rows(table), strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, allow_nan=False) + "\n"


def _kml(layers: _Layers, title: str) -> str:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _text(document, "name", title)
    for index, colour in enumerate(_KML_COLOURS):
        style = SubElement(document, "Style", id=f"style{index}")
        _text(SubElement(style, "LineStyle"), "color", f"ff{colour}")
        _text(SubElement(style, "PolyStyle"), "color", f"66{colour}")
    for index, (name, (shapes, table)) in enumerate(layers.items()):
        folder = SubElement(document, "Folder")
        _text(folder, "name", name)
        for shape, row in zip(shapes, _rows(table), strict=True):
            mark = SubElement(folder, "Placemark")
            if row.get("name") is not None:
                _text(mark, "name", row.pop("name"))
            _text(mark, "styleUrl", f"#style{index % len(_KML_COLOURS)}")
            data = SubElement(mark, "ExtendedData")
            for key, value in row.items():
                if value is not None:
                    _text(SubElement(data, "Data", name=printable(key)), "value", value)
            pieces = parts(np.array([shape]))[0]
            holder = mark if len(pieces) == 1 else SubElement(mark, "MultiGeometry")
            for piece in pieces:
                _kml_shape(holder, piece)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _kml_shape(parent: Element, shape: shapely.Geometry) -> None:
    def trace(holder: Element, tag: str, path: shapely.Geometry) -> None:
        places = " ".join(f"{x:.8f},{y:.8f}" for x, y in shapely.get_coordinates(path).tolist())
        SubElement(SubElement(holder, tag), "coordinates").text = places

    if isinstance(shape, shapely.Polygon):
        polygon = SubElement(parent, "Polygon")
        for index, ring in enumerate(shapely.get_rings(shape)):
            trace(SubElement(polygon, "innerBoundaryIs" if index else "outerBoundaryIs"), "LinearRing", ring)
    else:
        trace(parent, "Point" if isinstance(shape, shapely.Point) else "LineString", shape)


def _text(parent: Element, tag: str, value: object) -> None:
    SubElement(parent, tag).text = printable(f"{value:.10g}" if isinstance(value, float) else str(value))
