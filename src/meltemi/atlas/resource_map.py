"""The wind climate at every cell of a grid."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from meltemi.atlas.predictor import Predictor
from meltemi.climate.weibull import fit_weibull_moments
from meltemi.climate.wind_climate import power_density
from meltemi.core.air import STANDARD_DENSITY
from meltemi.core.arrays import BoolArray, FloatArray, floats, require_positive
from meltemi.core.errors import InputError
from meltemi.core.sectors import sector_centres
from meltemi.core.tasks import Progress, chunks, no_progress, run_tasks
from meltemi.flow.attached import AttachedFlow
from meltemi.flow.field import Flow
from meltemi.flow.tiled import TiledFlow
from meltemi.terrain.grid import Grid, Raster, RegionGrid, widened
from meltemi.terrain.points import Points

if TYPE_CHECKING:
    import xarray as xr

MAP_STEP = "Resource map"
_CELLS_PER_TASK = 4096

LAYERS = {
    "mean_speed_ms": "mean_speed",
    "power_density_wm2": "power_density",
    "weibull_a_ms": "weibull_a",
    "weibull_k": "weibull_k",
    "rix": "rix",
    "delta_rix": "delta_rix",
}
SECTOR_LAYERS = {
    "sector_frequency": "sector_frequency",
    "sector_weibull_a_ms": "sector_a",
    "sector_weibull_k": "sector_k",
}
"""A map's arrays, by their names in files."""

AirDensity = float | Callable[[FloatArray], ArrayLike]


@dataclass(frozen=True, eq=False)
class ResourceMap:
    """Maps of the wind at one height above ground. Cells with no result hold NaN.

    Attributes
    ----------
    mean_speed, weibull_a : m/s, over all sectors.
    power_density : W/m2.
    sector_frequency, sector_a, sector_k : the climate by (row, column, sector), in single precision.
    offset : centre of the first sector, degrees.
    rix, delta_rix : the ruggedness index, and its excess over the masts', as fractions; a study adds them.
    """

    grid: Grid
    height: float
    mean_speed: FloatArray
    power_density: FloatArray
    weibull_a: FloatArray
    weibull_k: FloatArray
    sector_frequency: NDArray[np.float32]
    sector_a: NDArray[np.float32]
    sector_k: NDArray[np.float32]
    offset: float = 0.0
    warnings: tuple[str, ...] = ()
    rix: FloatArray | None = None
    delta_rix: FloatArray | None = None

    def layers(self) -> dict[str, Raster]:
        """The all-sector maps, by names that carry their units."""
        maps = {name: getattr(self, field) for name, field in LAYERS.items()}
        return {name: Raster(self.grid, values) for name, values in maps.items() if values is not None}

    def to_xarray(self) -> xr.Dataset:
        """All the maps, over y, x and direction_deg."""
        import xarray as xr

        by_sector = {name: getattr(self, field) for name, field in SECTOR_LAYERS.items()}
        directions = sector_centres(self.sector_a.shape[-1], self.offset)
        return xr.Dataset(
            {name: (("y", "x"), layer.values) for name, layer in self.layers().items()}
            | {name: (("y", "x", "direction_deg"), values) for name, values in by_sector.items()},
            coords={"x": self.grid.x, "y": self.grid.y, "direction_deg": directions},
            attrs={
                "format": "meltemi-resource-map",
                "format_version": 1,
                "height_m": self.height,
                "crs": self.grid.crs or "",
            },
        )


def resource_map(
    atlas: Predictor,
    flow: Flow,
    height: float,
    *,
    grid: Grid | None = None,
    air_density: AirDensity = STANDARD_DENSITY,
    exact: bool = False,
    progress: Progress = no_progress,
) -> ResourceMap:
    """Bring an atlas down at every cell of a grid, on all cores.

    Parameters
    ----------
    height : metres above ground.
    grid : by default the terrain's own.
    air_density : kg/m3, or a function that gives it from the altitude above sea level.
    exact : cast roughness rays from every cell. By default they are cast every three heights, which is much faster.
    """
    require_positive(height=height)
    grid = RegionGrid.of(grid or flow.terrain.grid).held()
    if isinstance(flow, TiledFlow):
        flow = flow.over(flow.terrain.around(widened(grid.bounds, flow.reach(height))), grid.bounds)
    if isinstance(flow, AttachedFlow) and not exact:
        flow = flow.for_map(grid, height, progress)
    covered = flow.terrain.has_data(grid.x[None, :], grid.y[:, None])
    resource = map_cells(atlas, flow, height, grid, covered, air_density, progress)
    blank = int(np.isnan(resource.mean_speed[covered]).sum())
    return replace(resource, warnings=resource.warnings + map_warnings(atlas, height, int(covered.sum()), blank))


def map_warnings(atlas: Predictor, height: float, cells: int, blank: int) -> tuple[str, ...]:
    """Warn of a map's height, and of those of its `cells` with ground that are `blank`. It must have some."""
    if not cells:
        raise InputError("the area to be mapped has no elevation data. Choose an area inside the elevation map.")
    warnings = atlas.height_warnings(floats([height]))
    if blank:
        warnings += (
            f"{blank:,} of the map's {cells:,} cells are left blank: the flow model fails or gives reversed flow "
            "there, mostly at the foot of very steep slopes, or the height is inside a canopy.",
        )
    return warnings


def map_cells(
    atlas: Predictor,
    flow: Flow,
    height: float,
    grid: Grid,
    covered: BoolArray,
    air_density: AirDensity,
    progress: Progress,
) -> ResourceMap:
    """The `covered` cells of a map or of a tile, with only the flow's own warnings."""
    terrain, x, y = flow.terrain, grid.x, grid.y
    cells = np.flatnonzero(covered)
    overall = np.full((4, covered.size), np.nan)
    by_sector = np.full((3, covered.size, atlas.sectors), np.nan, dtype=np.float32)

    def fill(part: slice) -> tuple[str, ...]:
        index = cells[part]
        points = Points(x[index % grid.columns], y[index // grid.columns], height)
        field = flow.at(points)
        sectors = atlas.moments(field)
        density = air_density(terrain.ground(points.x, points.y) + height) if callable(air_density) else air_density
        mean, cube = (np.einsum("ps,ps->p", sectors.time, part) for part in (sectors.mean, sectors.cube))
        overall[:, index] = mean, power_density(cube, floats(density)), *fit_weibull_moments(mean, cube, 3)
        by_sector[0, index] = sectors.time
        by_sector[1, index], by_sector[2, index] = sectors.weibull()
        # Reversed flow is a result only of a model that can show separation.
        attached = field.separated is None
        failed = index[(attached & np.any(np.abs(field.turn) > 90, axis=1)) | np.isnan(mean)]
        overall[:, failed] = by_sector[:, failed] = np.nan
        return () if failed.size else field.warnings

    outcomes = run_tasks(fill, chunks(cells.size, _CELLS_PER_TASK), progress, MAP_STEP)
    warnings = tuple(dict.fromkeys(text for texts in outcomes for text in texts))
    mean, power, a, k = overall.reshape(4, *grid.shape)
    frequency, sector_a, sector_k = by_sector.reshape(3, *grid.shape, atlas.sectors)
    return ResourceMap(grid, height, mean, power, a, k, frequency, sector_a, sector_k, atlas.offset, warnings)
