"""A terrain's coastline and obstacles, from vector layers."""

from dataclasses import dataclass

import numpy as np
import shapely
from rasterio.features import rasterize

from meltemi.core.arrays import BoolArray
from meltemi.core.errors import InputError, located
from meltemi.io.lines import attribute_among
from meltemi.io.raster import grid_affine
from meltemi.io.vector import Features
from meltemi.terrain.geometry import Geometries, parts
from meltemi.terrain.grid import Grid, Raster, widened
from meltemi.terrain.obstacles import Obstacle

_NO_COAST = (
    "it does not part the elevation map into land and sea. Check its system, and that lines cross the whole map."
)


@dataclass(frozen=True, eq=False)
class Sea:
    """Polygons, and whether the sea is `inside` them or outside."""

    shapes: Geometries
    inside: bool = True

    @classmethod
    def of(cls, coast: Features, site: Grid, elevation: Raster) -> "Sea":
        """From polygons of land or of sea, or lines. The side that is lower on a map of the site is the sea."""
        pieces = shapely.force_2d(parts(coast.geometries)[0])
        dimension = shapely.get_dimensions(pieces)
        shapes = pieces[dimension == 2]
        if not shapes.size:
            # The frame lies a little inside the map, so that a line that ends on its edge still cuts it.
            frame = shapely.box(*site.bounds).buffer(-0.49 * site.cell)
            edges = shapely.union_all([frame.boundary, *pieces[dimension == 1]])
            faces = shapely.get_parts(shapely.polygonize([edges]))
            shapes = _every_other(faces[shapely.contains(frame, shapely.point_on_surface(faces))])
        inside = cls(shapes).on(elevation.grid)
        if inside.all() or not inside.any():
            raise InputError(f"{coast.path}: {_NO_COAST}")
        # Maps often have no data over the sea.
        heights = np.nan_to_num(elevation.values, nan=-1.0)
        if heights[inside].mean() == heights[~inside].mean() and not np.any(dimension == 2):
            raise InputError(f"{coast.path}: the ground is level on both sides of it. Give the land as polygons.")
        return cls(shapes, bool(heights[inside].mean() < heights[~inside].mean()))

    def on(self, grid: Grid) -> BoolArray:
        """Which cells are sea."""
        near = shapely.clip_by_rect(self.shapes, *widened(grid.bounds, grid.cell))
        near = near[shapely.area(near) > 0]
        if not near.size:
            return np.full(grid.shape, not self.inside)
        return np.asarray((rasterize(near, grid.shape, transform=grid_affine(grid), dtype="uint8") > 0) == self.inside)


def _every_other(faces: np.typing.NDArray[np.object_]) -> np.typing.NDArray[np.object_]:
    """The faces on one side of the lines: crossing a line changes the side."""
    tree, side, queue = shapely.STRtree(faces), {0: True}, [0][: len(faces)]
    for face in queue:
        for other in tree.query(faces[face], "touches").tolist():
            if other not in side and shapely.relate_pattern(faces[face], faces[other], "****1****"):
                side[other] = not side[face]
                queue.append(other)
    return faces[[face for face in queue if side[face]]]


def obstacles_of(features: Features) -> tuple[Obstacle, ...]:
    """Obstacles from polygons, lines, or points with a width. Each needs a height, and may have a porosity."""
    heights, porosities, widths = (
        attribute_among(features, (name, f"{name}_m", f"{name} (m)")) for name in ("height", "porosity", "width")
    )
    obstacles = []
    for shape, index in zip(*parts(features.geometries), strict=True):
        with located(f"{features.path}, feature {index + 1}"):
            if np.isnan(heights[index]):
                raise InputError('an obstacle needs its height in metres. Give it in an attribute "height".')
            if shape.geom_type == "Point":
                if not widths[index] > 0:
                    raise InputError('an obstacle given as a point needs a "width" in metres. Add one.')
                shape = shape.buffer(widths[index] / 2, quad_segs=3)
            outline = shapely.get_coordinates(shape.exterior if shape.geom_type == "Polygon" else shape)
            obstacles.append(Obstacle(outline, float(heights[index]), float(np.nan_to_num(porosities[index]))))
    return tuple(obstacles)
