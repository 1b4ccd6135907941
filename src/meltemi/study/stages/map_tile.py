"""One tile of a resource map: the work that is spread over threads or a cluster."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from meltemi.atlas.blend import BlendedAtlas
from meltemi.atlas.resource_map import LAYERS, map_cells
from meltemi.core.arrays import FloatArray, floats
from meltemi.core.tasks import no_progress, report_share
from meltemi.flow.attached import AttachedFlow
from meltemi.flow.field import Flow
from meltemi.flow.tiled import TiledFlow
from meltemi.study.schema.air import AirSettings
from meltemi.study.stages.air import site_density
from meltemi.study.stages.study_map import FIELDS, MapPlan
from meltemi.terrain.grid import Cells, part_of, widened
from meltemi.terrain.points import Points
from meltemi.terrain.ruggedness import RIX_MAP_REACH, ruggedness_map
from meltemi.terrain.terrain import Terrain

Arrays = dict[str, NDArray[Any]]
Job = tuple[Cells, Terrain | None]
"""A tile, and the ground that it needs where the terrain too is in tiles."""


@dataclass(frozen=True, eq=False)
class TileFigures:
    """What a whole map needs to know of a tile.

    Attributes
    ----------
    sample : the cells that the plan holds in memory.
    ground, mapped, land : the numbers of cells with a height, with a result, and with a result on land.
    over_all, over_land : the least, the sum and the greatest of each layer.
    """

    sample: Arrays
    ground: int
    mapped: int
    land: int
    over_all: FloatArray
    over_land: FloatArray
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Mapper:
    """All that the tiles of a map share."""

    atlas: BlendedAtlas
    flow: Flow
    air: AirSettings
    height: float
    plan: MapPlan

    def job(self, cells: Cells) -> Job:
        """Read what a tile needs, so that whoever computes it needs no file."""
        if not isinstance(self.flow, TiledFlow):
            return cells, None
        reach = max(self.flow.reach(self.height), RIX_MAP_REACH)
        return cells, self.flow.terrain.around(widened(part_of(self.plan.grid, cells).bounds, reach))


def map_tile(mapper: Mapper, job: Job) -> tuple[Cells, TileFigures, Arrays]:
    """A tile's figures, and the arrays that its plan puts on disk."""
    (cells, part), plan, flow, height = job, mapper.plan, mapper.flow, mapper.height
    grid, terrain = part_of(plan.grid, cells), part or flow.terrain
    x, y = grid.x[None, :], grid.y[:, None]
    rix = ruggedness_map(terrain, grid, plan.grid)
    atlas = replace(mapper.atlas, terrain=terrain, rix_map=rix)
    covered = terrain.has_data(x, y)
    if covered.any() and isinstance(flow, TiledFlow):
        flow = flow.over(terrain, grid.bounds)
    if covered.any() and isinstance(flow, AttachedFlow):
        flow = flow.for_map(grid, height, no_progress, plan.grid)
    density = partial(site_density, mapper.air)
    resource = map_cells(atlas, flow, height, grid, covered, density, lambda _, share: report_share(share))

    mapped = ~np.isnan(resource.mean_speed)
    own = np.where(mapped, rix.values, np.nan)
    delta = own - atlas.rix[0]
    if len(atlas.masts) > 1:
        for row, north in enumerate(grid.y):
            delta[row] = own[row] - atlas.weights(Points(grid.x, north, height), rix.values[row]) @ atlas.rix
    resource = replace(resource, rix=own, delta_rix=delta)

    arrays: Arrays = {field: getattr(resource, field) for field in FIELDS}
    land, stride = mapped & ~terrain.is_water(x, y), plan.stride
    sampled = tuple(slice((stride // 2 - axis.start) % stride, None, stride) for axis in cells)
    figures = TileFigures(
        {field: np.ascontiguousarray(values[sampled]) for field, values in arrays.items()},
        int(covered.sum()), int(mapped.sum()), int(land.sum()), _ranges(arrays, mapped), _ranges(arrays, land),
        resource.warnings,
    )  # fmt: skip
    return cells, figures, {field: arrays[field].astype(np.float32) for field in stored_fields(plan)}


def stored_fields(plan: MapPlan) -> tuple[str, ...]:
    """The arrays that a plan puts on disk."""
    return {"whole": (), "layers": tuple(LAYERS.values()), "sectors": FIELDS}[plan.keep]


def _ranges(arrays: Arrays, counted: NDArray[np.bool_]) -> FloatArray:
    layers = (arrays[field][counted] for field in LAYERS.values())
    return floats([(values.min(initial=np.inf), values.sum(), values.max(initial=-np.inf)) for values in layers])
