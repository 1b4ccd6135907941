"""The terrain, and the masts' places on it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from meltemi.climate.observed import ObservedClimate
from meltemi.core.arrays import floats
from meltemi.core.cache import Shelf
from meltemi.core.errors import InputError, located
from meltemi.core.tasks import Progress, no_progress
from meltemi.io.terrain import read_terrain
from meltemi.study.schema import Study
from meltemi.study.stages.masts import MastResult
from meltemi.study.stages.sources import Unmeasured
from meltemi.terrain.crs import WGS84, transform
from meltemi.terrain.grid import TILE_CELLS, Cells, RegionGrid
from meltemi.terrain.points import Points
from meltemi.terrain.terrain import Terrain

_Value = TypeVar("_Value")
_REGION = 20_000.0


@dataclass(frozen=True, eq=False)
class Site:
    """The terrain, and each mast's anemometer in its frame."""

    terrain: Terrain
    masts: Points
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The frame that the results' coordinates are in."""
        grid = self.terrain.grid
        return {
            "crs": grid.crs,
            "bounds": grid.bounds,
            "cell_m": grid.cell,
            "latitude_deg": self.terrain.latitude,
            "true_north_deg": self.terrain.north,
        }


def read_site(
    study: Study,
    masts: tuple[MastResult, ...],
    *,
    tiled: bool = False,
    shelf: Shelf | None = None,
    progress: Progress = no_progress,
) -> Site | None:
    """Read the terrain and place the masts; None if the study has no terrain.

    If `tiled`, a large terrain is kept in tiles, on the `shelf`. Only the linear model gains by that.
    """
    settings = study.terrain
    if settings is None:
        return None

    def resolved(value: _Value) -> _Value | Path:
        return study.resolve(value) if isinstance(value, Path) else value

    tiles, box = settings.elevation if isinstance(settings.elevation, list) else [settings.elevation], settings.bounds
    stated = _geographic(masts[0])
    terrain = read_terrain(
        [study.resolve(tile) for tile in tiles],
        resolved(settings.roughness),
        land_cover=resolved(settings.land_cover),
        coastline=resolved(settings.coastline),
        obstacles=resolved(settings.obstacles),
        layers=settings.layers.model_dump(exclude_none=True) if settings.layers else None,
        height_attribute=settings.height_attribute,
        bounds=(box[0], box[1], box[2], box[3]) if box else None,
        crs=settings.crs,
        cell=settings.cell_m,
        sea_level=settings.sea_level_m,
        latitude=settings.latitude_deg,
        fallback_latitude=stated[1] if stated else None,
        grid_north=settings.north == "grid_north",
        tile_cells=settings.tile_cells if tiled else None,
        shelf=shelf,
        progress=progress,
    )
    warnings: list[str] = []
    x, y, heights = zip(*(_place(mast, terrain, warnings) for mast in masts), strict=True)
    points = Points(x, y, heights, tuple(mast.name for mast in masts))
    terrain.require_inside(points)
    return Site(terrain, points, tuple(warnings))


def _geographic(mast: MastResult) -> tuple[float, float] | None:
    if mast.settings.lon is not None and mast.settings.lat is not None:
        return mast.settings.lon, mast.settings.lat
    climate = mast.observed
    if isinstance(climate, ObservedClimate) and climate.longitude is not None and climate.latitude is not None:
        return climate.longitude, climate.latitude
    return None


def _place(mast: MastResult, terrain: Terrain, warnings: list[str]) -> tuple[float, float, float]:
    regional = isinstance(mast, Unmeasured) and mast.table is not None
    with located(f'mast "{mast.name}"'):
        if mast.observed.height is None:
            raise InputError("its file does not give the height of the measurement. Set the height (height_m).")
        if mast.settings.x is not None and mast.settings.y is not None:
            x, y = terrain.project(mast.settings.x, mast.settings.y)
        elif (position := _geographic(mast)) and (terrain.grid.crs or not regional):
            x, y = terrain.project(*position, WGS84)
            if mast.settings.lon is None and not regional:
                warnings += _rounding_warnings(mast.name, *position)
        elif regional:
            x, y = map(floats, terrain.grid.centre)
        else:
            raise InputError("its position is needed to place it on the terrain. Set x and y, or lon and lat.")
    if regional:
        # An atlas holds for a region, so its own place need not be on the map: the nearest cell stands for it.
        apart, row, column = _nearest_cell(terrain, float(x), float(y))
        if apart > _REGION:
            warnings.append(f"The atlas {mast.name} is for a place {apart / 1e3:,.0f} km from the map.")
        x, y = terrain.grid.x[column], terrain.grid.y[row]
    return float(x), float(y), mast.observed.height


def _nearest_cell(terrain: Terrain, x: float, y: float) -> tuple[float, int, int]:
    """The distance, the row and the column of the nearest cell that has a height."""
    grid, best = RegionGrid.of(terrain.grid), (np.inf, 0, 0)
    east, north = grid.x, grid.y

    def gap(cells: Cells) -> float:
        return float(np.hypot(np.abs(east[cells[1]] - x).min(), np.abs(north[cells[0]] - y).min()))

    for down, across in sorted(grid.tiles(TILE_CELLS), key=gap):
        if gap((down, across)) > best[0]:
            break
        places = east[None, across], north[down, None]
        apart = np.where(terrain.has_data(*places), np.hypot(places[0] - x, places[1] - y), np.inf)
        row, column = divmod(int(apart.argmin()), apart.shape[1])
        best = min(best, (float(apart[row, column]), down.start + row, across.start + column))
    return best


def _rounding_warnings(name: str, longitude: float, latitude: float) -> list[str]:
    """A .tab often has its position to two decimals, which can move a mast off its hill."""
    for decimals, metres in (0, 80_000), (1, 8000), (2, 800), (3, 80):
        if all(abs(value - round(value, decimals)) < 1e-5 for value in (longitude, latitude)):
            return [
                f"{name} is placed at latitude {latitude:g}, longitude {longitude:g}, as its file says. Rounding may "
                f"have moved it by up to {metres:,} m, and every result rests on its place. Give its exact position."
            ]
    return []


def point_table(points: Points, terrain: Terrain) -> pd.DataFrame:
    """Names, heights and places, with x and y in the elevation map's own system, as the user gives them."""
    x, y = transform(points.x, points.y, terrain.grid.crs, terrain.source_crs)
    names = [points.name(index) for index in range(len(points))]
    ground = terrain.ground(points.x, points.y)
    return pd.DataFrame({"name": names, "x": x, "y": y, "height_m": points.height, "elevation_m": ground})
