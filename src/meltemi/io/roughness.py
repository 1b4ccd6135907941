"""Roughness and displacement height, from a raster, lines or polygons of lengths or of land-cover classes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from rasterio.features import rasterize
from rasterio.warp import transform_bounds

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike
from meltemi.core.units import LENGTH_TO_M
from meltemi.io.headings import Column
from meltemi.io.lines import attribute_among, has_lines, is_wasp_map, lines_of, read_lines
from meltemi.io.raster import RasterFile, grid_affine, locate_raster, require_values
from meltemi.io.table import read_table
from meltemi.io.vector import Features, read_vector
from meltemi.terrain.grid import Bounds, Grid, Raster, widened
from meltemi.terrain.gridding import grid_roughness
from meltemi.terrain.land_cover import COVER_TABLES, CoverTable
from meltemi.terrain.lines import LineMap

_CLASS = Column(("class", "code", "id", "value", "land cover"))
_ROUGHNESS = Column(("z0", "roughness", "roughness length"), LENGTH_TO_M)
_DISPLACEMENT = Column(("d", "displacement", "displacement height"), LENGTH_TO_M)
_LENGTHS = "z0", "z0_m", "roughness", "roughness_m", "roughness_"
_CLASSES = "code_18", "code_12", "code_06", "clc_code", "class", "code", "id", "value"
_FARTHEST = 50_000.0
_MOST_CELLS = 16e6
_SAMPLES_A_CELL = 9


def read_cover_table(table: PathLike) -> CoverTable:
    """A built-in table by its name, or a file with columns class, z0 and, if wanted, displacement."""
    if isinstance(table, str) and table.casefold() in COVER_TABLES:
        return COVER_TABLES[table.casefold()]
    rows = read_table(table, (_CLASS, _ROUGHNESS, _DISPLACEMENT))
    codes, lengths = rows.quantity(_CLASS), rows.quantity(_ROUGHNESS)
    lifts = 0 * codes if rows.find(_DISPLACEMENT) is None else np.nan_to_num(rows.quantity(_DISPLACEMENT, gaps=True))
    entries: dict[int, tuple[float, float]] = {}
    for row, (code, length, lift) in enumerate(zip(codes, lengths, lifts, strict=True)):
        if code % 1 or int(code) in entries:
            raise rows.error(row, f"class {code:g} is not a whole number, or is given twice. Correct it.")
        entries[int(code)] = float(length), float(lift)
    return entries


@dataclass(frozen=True, eq=False)
class SurfaceMap:
    """A map of roughness lengths or of classes, in or near a site, not yet on a grid.

    Attributes
    ----------
    unplaced : whether it states no coordinate system.
    """

    path: PathLike
    site: Grid
    source: "RasterFile | LineMap | _Polygons"
    unplaced: bool

    def around(self, elevation: Raster, most_cells: float | None = None) -> tuple[Raster, list[str]]:
        """The map over the elevation's grid and the ground that can affect it, with warnings.

        With `most_cells` it is an overview of about that size.
        """
        grid, source, warnings = elevation.grid, self.source, []
        with located(self.path):
            if isinstance(source, RasterFile):
                raster = source.read(step := source.step_for(most_cells or _MOST_CELLS))
                require_values(self.path, raster.values)
                values = raster.on(_near(raster.metric_grid(grid.crs), grid), classes=True)
                if step > 1 and not most_cells:
                    warnings.append(f"The roughness map is large, so it is sampled every {values.grid.cell:.0f} m.")
            else:
                reaching = _reaching(source.bounds, grid, most_cells or _MOST_CELLS)
                values = grid_roughness(source, reaching) if isinstance(source, LineMap) else source.on(reaching)
            x, y = grid.x[None, :], grid.y[:, None]
            valued = (values.grid.margin(x, y) >= 0) & ~np.isnan(values.grid.lookup(values.values, x, y))
            known = ~np.isnan(elevation.values)
            covered = np.mean(valued[known] if known.any() else valued)
            if covered == 0:
                raise InputError(_NO_OVERLAP)
        if self.unplaced and grid.crs is not None:
            warnings.append("The roughness map has no coordinate system, so it is taken to share the elevation map's.")
        if covered < 0.99:
            warnings.append(
                f"The roughness map has values for {covered:.0%} of the elevation map. The rest takes the nearest "
                "value."
            )
        return values, warnings

    def on(self, grid: Grid) -> Raster:
        """The value at the middle of each cell of a part of the site; NaN where there is none."""
        if isinstance(self.source, _Polygons):
            return self.source.on(grid)
        if isinstance(self.source, LineMap):
            lines = self._gridded_lines
            return Raster(grid, lines.grid.lookup(lines.values, grid.x[None, :], grid.y[:, None]))
        if (part := self.source.under(grid)) is None:
            return Raster(grid, np.full(grid.shape, np.nan))
        return part.read(part.step_for(_SAMPLES_A_CELL * grid.rows * grid.columns)).on(grid, classes=True)

    @cached_property
    def _gridded_lines(self) -> Raster:
        """A tile that no line crosses cannot tell its roughness, so lines are gridded all at once."""
        assert isinstance(self.source, LineMap)
        return grid_roughness(self.source, _reaching(self.source.bounds, self.site, _MOST_CELLS))


def open_surface_map(
    path: PathLike,
    site: Grid,
    assumed: str | None,
    *,
    crs: str | None = None,
    classes: bool = False,
    layer: str | None = None,
) -> SurfaceMap:
    """Open a map of lengths or `classes`.

    `assumed` is the system of a map that states none, and `crs` replaces the one that it states.
    """
    vectors: LineMap | Features
    with located(path):
        if not has_lines(path):
            if layer:
                raise InputError("a raster has no layers. Leave the layer out.")
            file = locate_raster(path, crs)
            placed = replace(file, crs=_system(file.crs, site, assumed))
            return SurfaceMap(path, site, placed.near(_surroundings(site, placed.crs)), file.crs is None)
        vectors = (read_lines if is_wasp_map(path) else read_vector)(path, layer=layer, crs=crs)
        unplaced, vectors = vectors.crs is None, replace(vectors, crs=_system(vectors.crs, site, assumed))
        if isinstance(vectors, Features) and np.any(shapely.get_dimensions(vectors.geometries) == 2):
            return SurfaceMap(path, site, _Polygons.of(vectors.to_crs(site.crs, around=site.bounds), classes), unplaced)
        if classes:
            raise InputError("lines give roughness lengths, not land-cover classes. Leave out the land cover.")
        lines = (lines_of(vectors) if isinstance(vectors, Features) else vectors).roughness_lines()
        return SurfaceMap(path, site, lines.projected(site.crs), unplaced)


_NO_OVERLAP = "it does not overlap the elevation map. Check the coordinate systems of both."


def _system(own: str | None, grid: Grid, assumed: str | None) -> str | None:
    if own is not None and grid.crs is None:
        raise InputError("it has a coordinate system but the elevation map has none. Set the elevation's CRS.")
    return own or assumed


def _surroundings(site: Grid, crs: str | None) -> Bounds:
    """The box, in a system, of the ground that can affect the site."""
    box = widened(site.bounds, _FARTHEST)
    return box if crs == site.crs else transform_bounds(site.crs, crs, *box)


def _near(grid: Grid, site: Grid) -> Grid:
    """The part of a grid that can affect the site."""
    try:
        return grid.window(_surroundings(site, site.crs))[0]
    except InputError:
        raise InputError(_NO_OVERLAP) from None


def _reaching(bounds: Bounds, site: Grid, most_cells: float) -> Grid:
    """A grid over the site and a little beyond a layer's bounds, so that its edge has the value outside the layer."""
    own = floats(site.bounds)
    beyond = (floats(bounds) - own) * (-1, -1, 1, 1)
    if np.any(beyond[:2] + own[2:] - own[:2] < -_FARTHEST) or np.any(beyond[2:] + own[2:] - own[:2] < -_FARTHEST):
        raise InputError(_NO_OVERLAP)
    reach = np.clip(beyond, 0, _FARTHEST)
    cell = site.cell * np.ceil(np.sqrt(np.prod(own[2:] - own[:2] + reach[:2] + reach[2:]) / most_cells) / site.cell)
    west, south, east, north = (own + (np.ceil(reach / cell) + 2) * cell * (-1, -1, 1, 1)).tolist()
    return Grid.covering((west, south, east, north), float(cell), site.crs)


@dataclass(frozen=True, eq=False)
class _Polygons:
    """Areas and their values. The small ones come last, so that they show where they lie on a background."""

    shapes: shapely.STRtree
    values: FloatArray
    bounds: Bounds

    @classmethod
    def of(cls, features: Features, classes: bool) -> "_Polygons":
        if not len(features):
            raise InputError(_NO_OVERLAP)
        names = _CLASSES if classes else _LENGTHS
        values = attribute_among(features, names)
        if np.isnan(values).all():
            raise InputError(
                f"its polygons need numbers in an attribute called {' or '.join(names[:2])}. For land-cover classes, "
                f"set land_cover. It has: {', '.join(features.attributes) or 'no attributes'}."
            )
        order = [index for index in np.argsort(-shapely.area(features.geometries)) if not np.isnan(values[index])]
        return cls(
            shapely.STRtree(features.geometries[order]), values[order], shapely.total_bounds(features.geometries)
        )

    def on(self, grid: Grid) -> Raster:
        near = np.sort(self.shapes.query(shapely.box(*grid.bounds)))
        if not near.size:
            return Raster(grid, np.full(grid.shape, np.nan))
        shapes = zip(self.shapes.geometries[near], self.values[near], strict=True)
        return Raster(grid, rasterize(shapes, grid.shape, np.nan, transform=grid_affine(grid), dtype="float64"))
