"""A terrain from an elevation map and a roughness."""

import os
from collections.abc import Mapping, Sequence

import numpy as np

from meltemi.core.arrays import require_between, require_positive
from meltemi.core.cache import Shelf
from meltemi.core.errors import InputError
from meltemi.core.files import PathLike
from meltemi.core.tasks import Progress, no_progress
from meltemi.io.elevation import open_elevation
from meltemi.io.roughness import SurfaceMap, open_surface_map, read_cover_table
from meltemi.io.site_layers import obstacles_of
from meltemi.io.terrain_maps import TerrainMaps, dry_share
from meltemi.io.terrain_tiles import read_in_tiles, suits_tiles
from meltemi.io.vector import Features, read_vector
from meltemi.terrain.grid import LEAST_TILE, Bounds
from meltemi.terrain.terrain import Terrain


def read_terrain(
    elevation: PathLike | Sequence[PathLike],
    roughness: PathLike | float,
    *,
    crs: str | None = None,
    cell: float | None = None,
    bounds: Bounds | None = None,
    sea_level: float | None = None,
    coastline: PathLike | None = None,
    land_cover: PathLike | None = None,
    obstacles: PathLike | None = None,
    layers: Mapping[str, str] | None = None,
    height_attribute: str | None = None,
    latitude: float | None = None,
    fallback_latitude: float | None = None,
    grid_north: bool = False,
    tile_cells: int | None = None,
    shelf: Shelf | None = None,
    progress: Progress = no_progress,
) -> Terrain:
    """Read elevation and roughness onto metric grids.

    A map in true metres keeps its CRS, and a raster its cells. Any other goes to its UTM zone.

    Parameters
    ----------
    elevation : a raster or a file of contours, or several tiles of either.
    roughness : one length in metres, or a raster, lines or polygons of them in any CRS; 0 means water.
    crs : of the elevation map, where the file has none or a wrong one.
    cell : metres, to resample the elevation to.
    bounds : the part of the elevation map to use, in its own system.
    coastline : lines or polygons; their lower side is flat sea.
    land_cover : "corine", "worldcover" or a table's file, if the roughness map holds classes.
    obstacles : a vector layer with heights.
    layers : for "elevation", "roughness", "coastline" or "obstacles", the layer of a file that has several.
    height_attribute : what holds the heights of contours.
    fallback_latitude : degrees, used only if there is neither a `latitude` nor a CRS.
    sea_level, latitude, grid_north : as for `Terrain.build`.
    tile_cells : if given, a raster of more than ten tiles with so many cells a side is kept on disk, not in memory.
    shelf : where in the cache such tiles are kept; by default, only while the program runs.
    """
    if cell is not None:
        require_positive(cell=cell)
    if tile_cells is not None:
        require_between(LEAST_TILE, np.inf, tile_cells=tile_cells)
    tiles, layers = [elevation] if isinstance(elevation, str | os.PathLike) else elevation, layers or {}
    ground = open_elevation(
        tiles, crs=crs, cell=cell, bounds=bounds, sea_level=None if coastline else sea_level,
        layer=layers.get("elevation"), attribute=height_attribute,
    )  # fmt: skip
    grid, warnings = ground.grid, list[str]()

    def placed(path: PathLike, role: str) -> Features:
        features = read_vector(path, layer=layers.get(role))
        warnings.extend(features.warnings)
        return features.to_crs(grid.crs, assumed=ground.crs, around=grid.bounds)

    surface: SurfaceMap | float
    if isinstance(roughness, int | float):
        if land_cover is not None:
            raise InputError("the land cover says how to read a map of classes. Give that map as the roughness.")
        surface = roughness
    else:
        surface = open_surface_map(
            roughness, grid, ground.crs, crs=crs if roughness in tiles else None,
            classes=land_cover is not None, layer=layers.get("roughness"),
        )  # fmt: skip
    maps = TerrainMaps(
        ground,
        surface,
        one_file=roughness in tiles,
        cover=None if land_cover is None else read_cover_table(land_cover),
        coast=placed(coastline, "coastline") if coastline else None,
        obstacles=obstacles_of(placed(obstacles, "obstacles")) if obstacles else (),
        sea_level=sea_level,
        latitude=fallback_latitude if latitude is None and ground.crs is None else latitude,
        grid_north=grid_north,
        warnings=tuple(warnings),
    )
    if tile_cells and suits_tiles(ground, tile_cells):
        return read_in_tiles(maps, tile_cells, shelf or Shelf.temporary(), progress)
    heights, voids = ground.read()
    sea = maps.sea(heights)
    return maps.with_voids(maps.build(heights, sea), dry_share(voids, heights, sea))
