"""The resource map, tile by tile."""

from collections.abc import Iterator
from contextlib import nullcontext
from typing import Any

import numpy as np

from meltemi.atlas.resource_map import LAYERS, MAP_STEP, SECTOR_LAYERS, map_warnings
from meltemi.core.cache import Shelf
from meltemi.core.errors import located
from meltemi.core.memory import require_memory
from meltemi.core.tasks import Progress, cluster, spread
from meltemi.flow.attached import AttachedFlow
from meltemi.flow.tiled import TiledFlow
from meltemi.study.schema import Study
from meltemi.study.stages.map_tile import Arrays, Mapper, TileFigures, map_tile, stored_fields
from meltemi.study.stages.study_map import MapPlan, StudyMap, entry_name
from meltemi.study.stages.wind import WindModel
from meltemi.terrain.grid import TILE_CELLS, Cells, Grid, RegionGrid
from meltemi.terrain.terrain import Terrain
from meltemi.terrain.tiled import TiledTerrain

_STREAMED_FORMATS = {"geotiff", "netcdf", "lib"}
_BYTES_A_HELD_CELL = 500
_FIGURES = "figures"


def plan_map(study: Study, terrain: Terrain) -> MapPlan:
    """The cells that the study asks to have mapped, and how much of the map its other settings need at once."""
    bounds, side = terrain.grid.bounds, study.terrain.tile_cells if study.terrain else TILE_CELLS
    with located("map"):
        if study.map.bounds:
            west, south, east, north = study.map.bounds
            x, y = terrain.project([west, west, east, east], [south, north, south, north])
            bounds = float(x.min()), float(y.min()), float(x.max()), float(y.max())
        grid = RegionGrid.covering(bounds, study.map.cell_m or terrain.grid.cell, terrain.grid.crs)
        large = grid.outgrows(side)
        if isinstance(terrain, TiledTerrain):
            # A tile of coarser cells must not need more of the ground than any other.
            side = max(min(side, round(side * terrain.grid.cell / grid.cell)), 1)
        needing = [*(["siting"] if study.siting else []), *sorted(set(study.map.formats) - _STREAMED_FORMATS)]
        if large and not needing:
            return MapPlan(grid, side, "sectors" if "netcdf" in study.map.formats else "layers")
        what = f"a whole map of {grid.rows * grid.columns:,} cells, for {' and '.join(needing) or 'the study'},"
        require_memory(_BYTES_A_HELD_CELL * grid.rows * grid.columns, what, "Set map.bounds or a larger map.cell_m.")
        grid.held()  # refuses more cells than may be held
        return MapPlan(grid, side, "whole")


def map_resource(
    study: Study, wind: WindModel, plan: MapPlan, usual_height: float, progress: Progress, shelf: Shelf | None = None
) -> StudyMap:
    """Map the wind at the study's height, or else at `usual_height`.

    The tiles of a large map go to the `shelf`, and those that are already there are not computed again.
    """
    height, atlas, stride = study.map.height_m or usual_height, wind.atlas, plan.stride
    shelf = None if plan.keep == "whole" else shelf or Shelf.temporary()
    held = plan.grid.coarsened(stride)
    arrays: Arrays = {field: np.empty(held.shape) for field in LAYERS.values()}
    arrays |= {field: np.empty((*held.shape, atlas.sectors), np.float32) for field in SECTOR_LAYERS.values()}
    tiles: dict[tuple[int, int], TileFigures] = {}
    for cells, figures in _tiles(Mapper(atlas, wind.flow, study.air, height, plan), shelf, progress):
        corner = cells[0].start, cells[1].start
        top, left = (-(-(start - stride // 2) // stride) for start in corner)
        for field, values in arrays.items():
            sample = figures.sample.pop(field)[: max(held.rows - top, 0), : max(held.columns - left, 0)]
            values[top : top + sample.shape[0], left : left + sample.shape[1]] = sample
        tiles[corner] = figures
    ordered = [tiles[corner] for corner in sorted(tiles)]
    ground, mapped = sum(tile.ground for tile in ordered), sum(tile.mapped for tile in ordered)
    warnings = tuple(dict.fromkeys(text for tile in ordered for text in tile.warnings))
    return StudyMap(
        held, height, offset=atlas.offset, warnings=warnings + map_warnings(atlas, height, ground, ground - mapped),
        plan=plan, summary=_summary(plan.grid, height, ordered), shelf=shelf, **arrays,
    )  # fmt: skip


def _tiles(mapper: Mapper, shelf: Shelf | None, progress: Progress) -> Iterator[tuple[Cells, TileFigures]]:
    missing, fields = [], stored_fields(mapper.plan)
    for cells in mapper.plan.tiles:
        stored = shelf and all(shelf.has(entry_name(cells, field)) for field in fields)
        if shelf and stored and (figures := shelf.load(entry_name(cells, _FIGURES))):
            yield cells, figures
        else:
            missing.append(cells)
    # A RANS solution is quicker to sample here than to send.
    with nullcontext() if isinstance(mapper.flow, AttachedFlow | TiledFlow) else cluster(None):
        jobs = map(mapper.job, missing)
        for cells, figures, arrays in spread(map_tile, mapper, jobs, len(missing), progress, MAP_STEP, ordered=False):
            if shelf:
                for name, value in (*arrays.items(), (_FIGURES, figures)):
                    shelf.save(entry_name(cells, name), value)
            yield cells, figures


def _summary(grid: Grid, height: float, tiles: list[TileFigures]) -> dict[str, Any]:
    mapped, land = sum(tile.mapped for tile in tiles), sum(tile.land for tile in tiles)
    least, total, greatest = np.array([tile.over_land if land else tile.over_all for tile in tiles]).T
    ranges = np.column_stack([least.min(axis=1), total.sum(axis=1) / max(land or mapped, 1), greatest.max(axis=1)])
    return {
        "height_m": height,
        "cell_m": grid.cell,
        "bounds": grid.bounds,
        "rows": grid.rows,
        "columns": grid.columns,
        "mapped_cells": mapped,
        "land_cells": land,
        **{
            name: dict(zip(("min", "mean", "max"), figures if mapped else [np.nan] * 3, strict=True))
            for name, figures in zip(LAYERS, ranges, strict=True)
        },
    }
