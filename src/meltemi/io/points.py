"""Points or turbine positions: from a table, a vector layer or a windIO file, and back."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike
from meltemi.core.units import LENGTH_TO_M
from meltemi.io.coordinates import LATITUDE, LONGITUDE, X, Y
from meltemi.io.headings import Column, split_unit
from meltemi.io.output import unguarded, write_csv
from meltemi.io.table import read_table
from meltemi.io.vector import is_vector, read_vector
from meltemi.io.vector_output import write_vector
from meltemi.io.windio.document import is_yaml
from meltemi.io.windio.farm import read_windio_farm
from meltemi.terrain.crs import WGS84, metric_crs, transform
from meltemi.terrain.points import Points
from meltemi.terrain.terrain import Terrain

_HEIGHT = Column(("hub height", "height", "height agl", "hh"), LENGTH_TO_M)
_NAME = Column(("name", "turbine", "label", "id", "site", "point", "sensor", "mast", "wtg", "turbine id"))
_TYPE = Column(("turbine type", "type"))
_TABLES = (".csv", ".txt", ".tsv", ".gz")


@dataclass(frozen=True, eq=False)
class Positions:
    """Places as a file gives them: in the system `crs` if that is known, and with NaN where there is no height."""

    path: PathLike
    x: FloatArray
    y: FloatArray
    crs: str | None
    heights: FloatArray
    names: tuple[str, ...] = ()
    types: tuple[str, ...] = ()

    @property
    def frame(self) -> str | None:
        """The metric system to work in, where no terrain sets one."""
        with located(self.path):
            return metric_crs(self.crs, float(self.x[0]), float(self.y[0])) if self.crs else None

    def placed(self, frame: str | None, height: ArrayLike | None, assumed: str | None = None) -> Points:
        """The points in `frame`. `height` serves where the file has none, and `assumed` if it has no system."""
        heights = self.heights if height is None else np.where(np.isnan(self.heights), height, self.heights)
        with located(self.path):
            if np.isnan(heights).any():
                which = "" if np.isnan(heights).all() else f" for point {np.argmax(np.isnan(heights)) + 1}"
                raise InputError(
                    f'no height above ground is given{which}. Add a column "height", or set the hub height.'
                )
            return Points(*transform(self.x, self.y, self.crs or assumed or frame, frame), heights, self.names)

    def on(self, terrain: Terrain | None, height: ArrayLike | None) -> Points:
        """The points in a terrain's frame, where they must lie on it; with no terrain, in their own."""
        if terrain is None:
            return self.placed(self.frame, height)
        points = self.placed(terrain.grid.crs, height, terrain.source_crs)
        with located(self.path):
            terrain.require_inside(points)
        return points


def read_points(
    path: PathLike, terrain: Terrain | None = None, *, height: float | None = None, crs: str | None = None
) -> Points:
    """Read points, in the file's order, from a table, from GeoJSON or another vector format, or from windIO.

    A table has columns x and y (or easting and northing, or lon and lat), and may have name and height.

    Parameters
    ----------
    terrain : the points are brought into its frame, and must lie on it. Without one, x and y are kept, and
        longitude and latitude go to their UTM zone.
    height : metres above ground, for rows that have none.
    crs : the system of x and y; by default the file's, or else that of the terrain's elevation map.
    """
    return read_positions(path, crs).on(terrain, height)


def read_positions(path: PathLike, crs: str | None = None) -> Positions:
    """The places in a file, as it gives them. `crs` is the system of x and y."""
    if is_yaml(path):
        farm, own = read_windio_farm(path)
        points, kinds = farm.points, tuple(turbine.name for turbine in farm.types)
        # A hub height goes with the turbine type, which the caller chooses, unless one type has several.
        towers = len(set(zip(kinds, points.height, strict=False))) > len(set(kinds))
        heights = points.height if towers else np.full(len(points), np.nan)
        return Positions(path, points.x, points.y, crs or own, heights, points.names, kinds)
    if is_vector(path) and Path(path).suffix.casefold() not in _TABLES:
        return _from_layer(path, crs)
    table = read_table(path, (X, Y, LONGITUDE, LATITUDE, _HEIGHT, _NAME))
    if table.find(X) is None and table.find(LONGITUDE) is not None:
        x, y, crs = table.quantity(LONGITUDE), table.quantity(LATITUDE), WGS84
    else:
        x, y = table.quantity(X), table.quantity(Y)
    heights = np.full(x.size, np.nan) if table.find(_HEIGHT) is None else table.quantity(_HEIGHT, gaps=True)
    if np.any(heights <= 0):
        raise table.error(int(np.argmax(heights <= 0)), "the height must be above zero. Give metres above ground.")
    names, types = ([] if (column := table.find(kind)) is None else table.text(column) for kind in (_NAME, _TYPE))
    return Positions(path, x, y, crs, heights, _numbered(list(map(unguarded, names))), tuple(map(unguarded, types)))


def write_points(path: PathLike, table: pd.DataFrame, crs: str | None) -> None:
    """Write a table with columns x and y, in `crs`, as .csv, .geojson, .gpkg or .kml."""
    if Path(path).suffix.casefold() == ".csv":
        write_csv(path, table)
    else:
        write_vector(path, {"turbines": (shapely.points(table[["x", "y"]]), table.drop(columns=["x", "y"]))}, crs)


def _from_layer(path: PathLike, crs: str | None) -> Positions:
    features = read_vector(path, crs=crs)
    single = (shapely.get_dimensions(features.geometries) == 0) & (
        shapely.get_num_coordinates(features.geometries) == 1
    )
    if not single.any():
        raise InputError(f"{path}: it holds no single points. Give a layer with a point for each place.")
    attributes = features.attributes[single]
    headings = [str(heading) for heading in attributes.columns]
    heights = np.full(len(attributes), np.nan)
    for index in _HEIGHT.matches(headings)[:1]:
        unit = LENGTH_TO_M.get(split_unit(headings[index])[1] or "m", np.nan)
        heights = floats(pd.to_numeric(attributes.iloc[:, index], errors="coerce")) * unit
        if np.any(attributes.iloc[:, index].notna() & ~(heights > 0)):
            raise InputError(f'{path}: "{headings[index]}" is not a height at every point. Give metres above ground.')

    def text(kind: Column) -> list[str]:
        cells = [attributes.iloc[:, index] for index in kind.matches(headings)]
        return ["" if pd.isna(cell) else str(cell).strip() for cell in cells[0]] if cells else []

    x, y = shapely.get_coordinates(features.geometries[single]).T
    return Positions(path, x, y, features.crs, heights, _numbered(text(_NAME)), tuple(text(_TYPE)))


def _numbered(names: list[str]) -> tuple[str, ...]:
    return tuple(name or str(row + 1) for row, name in enumerate(names))
