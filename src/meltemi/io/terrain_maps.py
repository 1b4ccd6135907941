"""A terrain's maps, opened, and how they are put together."""

from dataclasses import dataclass, replace

import numpy as np

from meltemi.core.errors import located
from meltemi.io.elevation import ElevationMap
from meltemi.io.roughness import SurfaceMap
from meltemi.io.site_layers import Sea
from meltemi.io.vector import Features
from meltemi.terrain.grid import Raster
from meltemi.terrain.land_cover import CoverTable, apply_cover
from meltemi.terrain.obstacles import Obstacle
from meltemi.terrain.terrain import Terrain


@dataclass(frozen=True, eq=False)
class TerrainMaps:
    """What `read_terrain` is given.

    Attributes
    ----------
    one_file : whether the roughness comes from a file of the elevation's, which makes warnings on their match idle.
    """

    ground: ElevationMap
    surface: SurfaceMap | float
    one_file: bool
    cover: CoverTable | None
    coast: Features | None
    obstacles: tuple[Obstacle, ...]
    sea_level: float | None
    latitude: float | None
    grid_north: bool
    warnings: tuple[str, ...]

    def sea(self, heights: Raster) -> Sea | None:
        """The coastline's lower side, by heights over the whole map."""
        return None if self.coast is None else Sea.of(self.coast, self.ground.grid, heights)

    def build(self, heights: Raster, sea: Sea | None, most_cells: float | None = None) -> Terrain:
        """The terrain of heights over the whole map. `most_cells` makes its roughness an overview of that size."""
        lengths: Raster | float
        if isinstance(self.surface, SurfaceMap):
            values, notes = self.surface.around(heights, most_cells)
            lengths, displacement = self.lengths(values)
        else:
            lengths, displacement, notes = self.surface, None, []
        terrain = Terrain.build(
            heights, lengths, sea_level=self.sea_level, grid_north=self.grid_north, latitude=self.latitude,
            sea=sea.on(heights.grid) if sea else None, displacement=displacement, obstacles=self.obstacles,
        )  # fmt: skip
        warnings = (*([] if self.one_file else notes), *terrain.warnings)
        return replace(terrain, source_crs=self.ground.crs, source_cell=self.ground.cell, warnings=warnings)

    def lengths(self, values: Raster) -> tuple[Raster, Raster | None]:
        """Roughness lengths and displacement heights from the surface map's values."""
        if self.cover is None or not isinstance(self.surface, SurfaceMap):
            return values, None
        with located(self.surface.path):
            return apply_cover(values, self.cover)

    def with_voids(self, terrain: Terrain, share: float) -> Terrain:
        """A terrain with the warnings of these maps, among them one on the `share` of cells that had no data."""
        warnings, grid = list(self.warnings), self.ground.grid
        if share:
            warnings.append(
                f"{round(share * grid.rows * grid.columns):,} cells of the elevation map ({share:.1%}) have no data. "
                "They are filled from the heights round them for the flow model, and left blank in the maps."
                + ("" if self.coast else " If they are sea, give a coastline, which makes them flat water.")
            )
        return replace(terrain, warnings=(*warnings, *terrain.warnings))


def dry_share(voids: float, heights: Raster, sea: Sea | None) -> float:
    """The share of `voids` that is left when those at sea are taken out."""
    return min(voids, float(np.mean(np.isnan(heights.values) & ~sea.on(heights.grid)))) if sea else voids
