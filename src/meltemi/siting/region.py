"""A region's four potentials, and its sites in order of merit."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike, NDArray

from meltemi.atlas.resource_map import ResourceMap
from meltemi.core.air import STANDARD_DENSITY
from meltemi.core.arrays import BoolArray, FloatArray, floats, require_positive
from meltemi.core.errors import InputError, suggest
from meltemi.farm.energy import GWH_PER_WATT_YEAR
from meltemi.siting.plan import Plan
from meltemi.siting.production import turbine_energy
from meltemi.siting.rules import STAGES, Limit
from meltemi.siting.scores import rank_spread, scaled, weight_ranges
from meltemi.siting.screening import Screening
from meltemi.siting.shapes import Ruler, outlines
from meltemi.siting.sites import find_sites
from meltemi.terrain.crs import WGS84, transform
from meltemi.terrain.geometry import Geometries
from meltemi.terrain.grid import Raster

POTENTIALS = ("theoretical", *STAGES)
_MORE_IS_BETTER = ("wind_speed", "energy")


@dataclass(frozen=True, eq=False, kw_only=True)
class Region:
    """A surveyed region. Make one with `survey`.

    Attributes
    ----------
    gross : GWh a year from one turbine in each cell of land.
    cost : per MWh, of a farm of the largest size with each cell's wind and distances.
    score : from 0 to 1 on the economic land; None if sites are ranked by cost.
    sites : a row for each site, best first.
    outlines : each site's cells.
    weights : the range of each weight in which the first site stays first; None if sites are ranked by cost.
    """

    screening: Screening
    plan: Plan
    gross: Raster
    cost: Raster
    score: Raster | None = None
    sites: pd.DataFrame = field(default_factory=pd.DataFrame)
    outlines: tuple[shapely.MultiPolygon, ...] = ()
    weights: pd.DataFrame | None = None

    def cells(self, potential: str) -> BoolArray:
        """The land of the theoretical, available, technical or economic potential."""
        if potential not in POTENTIALS:
            raise InputError(f'"{potential}" is not a potential. {suggest(potential, POTENTIALS)}')
        return next((self.screening.allowed(stage) for stage in STAGES if stage == potential), self.screening.land)

    def potential(self, name: str) -> Raster:
        """GWh a year from each km2 of a potential's land: gross for the first two, and net of losses for the others."""
        kept = 1 - self.plan.loss * (name in ("technical", "economic"))
        density = self.gross.values * kept / self.plan.km2_per_turbine
        return Raster(self.gross.grid, np.where(self.cells(name), density, np.nan))

    def potentials(self) -> pd.DataFrame:
        """A row for each potential, with its area, megawatts and gigawatt-hours a year."""
        rows = []
        for name in POTENTIALS:
            area = self.screening.km2(self.cells(name))
            energy = np.nansum(self.potential(name).values) * self.gross.grid.cell**2 / 1e6
            rows.append((name, area, area / self.plan.km2_per_turbine * self.plan.rated_mw, energy))
        return pd.DataFrame(rows, columns=["name", "area_km2", "capacity_mw", "energy_gwh"])

    def supply_curve(self) -> pd.DataFrame:
        """The sites from the cheapest up, with the capacity and energy to be had at or below each one's cost."""
        order = self.sites.sort_values("lcoe_per_mwh", kind="stable", ignore_index=True)
        totals = {"total_mw": order["capacity_mw"].cumsum(), "total_gwh": order["net_gwh"].cumsum()}
        return order[["name", "lcoe_per_mwh"]].assign(**totals)


def survey(
    screening: Screening,
    resource: ResourceMap,
    plan: Plan,
    *,
    air_density: ArrayLike = STANDARD_DENSITY,
    roads: Geometries | None = None,
    power_lines: Geometries | None = None,
    weights: Mapping[str, float] | None = None,
    drawbacks: Mapping[str, Raster] | None = None,
) -> Region:
    """Fill the land with turbines, price their energy, and cut the economic land into ranked sites.

    Parameters
    ----------
    resource : the wind at hub height, on the screening's grid.
    air_density : kg/m3, one value or one for each cell.
    roads, power_lines : a site pays for the straight distance to the nearest of each.
    weights : rank by a weighted score, not by cost. The criteria are ``wind_speed``, ``energy``, ``cost``,
        ``road_distance``, ``grid_distance`` and the `drawbacks`.
    drawbacks : more criteria, such as slope, of which less is better.
    """
    grid = screening.grid
    if resource.grid != grid:
        raise InputError("the resource map and the screening must be on the same grid.")
    gross = Raster(grid, turbine_energy(resource, plan.turbine, air_density, screening.land))
    layers = {"road_distance": roads, "grid_distance": power_lines}
    rulers = {
        name: Ruler(np.array(layer, dtype=object, ndmin=1)) for name, layer in layers.items() if layer is not None
    }
    km = {name: ruler.map(grid) / 1000 for name, ruler in rulers.items()}
    net = plan.most_turbines * gross.values * (1 - plan.loss)
    cost = Raster(grid, plan.cost(plan.most_turbines, net, *(km.get(name, 0.0) for name in layers)))
    if not np.all(gross.values[screening.land] > 0):
        screening = screening.with_rule(Limit("modelled energy", gross, above=0, unit="GWh", stage="technical"))
    if plan.highest_cost is not None:
        limit = Limit("cost of energy", cost, below=plan.highest_cost, unit="per MWh", stage="economic")
        screening = screening.with_rule(limit)

    allowed = screening.allowed()
    criteria = {"wind_speed": resource.mean_speed, "energy": gross.values, "cost": cost.values, **km}
    criteria |= {name: raster.values for name, raster in (drawbacks or {}).items()}
    scores = _scores(criteria, weights or {}, allowed)
    shares = floats(list((weights or {}).values())) / sum((weights or {}).values())
    merit = np.full(grid.shape, np.nan)
    merit[allowed] = scores @ shares if weights else -cost.values[allowed]

    per_turbine = plan.km2_per_turbine * 1e6 / grid.cell**2
    smallest, largest = (int(np.ceil(count * per_turbine)) for count in (plan.fewest_turbines, plan.most_turbines))
    labels = find_sites(allowed, merit, smallest, largest)
    shapes = np.array([shape for _, shape in sorted(outlines(labels, grid).items())], dtype=object)
    region = Region(screening=screening, plan=plan, gross=gross, cost=cost)
    sites = _describe(region, resource, labels, shapes, [rulers.get(name) for name in layers])
    if weights:
        by_site = np.column_stack([_means(labels[allowed], column) for column in scores.T])
        sites = sites.assign(score=by_site @ shares)
        region = replace(region, score=Raster(grid, merit))
        if len(sites):
            sites, region = (
                sites.join(rank_spread(by_site, shares)),
                replace(region, weights=weight_ranges(by_site, weights)),
            )
    order = np.argsort(-floats(sites["score"]) if weights else floats(sites["lcoe_per_mwh"]), kind="stable")
    sites = sites.iloc[order].reset_index(drop=True)
    sites.insert(0, "rank", np.arange(1, len(sites) + 1))
    sites.insert(0, "name", [f"Site {rank}" for rank in sites["rank"]])
    return replace(region, sites=sites, outlines=tuple(shapes[order]))


def _scores(criteria: Mapping[str, FloatArray], weights: Mapping[str, float], cells: BoolArray) -> FloatArray:
    """By cell and criterion."""
    require_positive(weights=list(weights.values()))
    scores = np.empty((int(cells.sum()), len(weights)))
    for column, name in zip(scores.T, weights, strict=True):
        if name not in criteria:
            raise InputError(f'there is no map to score "{name}" by. {suggest(name, criteria)}')
        column[:] = scaled(criteria[name][cells], name in _MORE_IS_BETTER)
    return scores


def _means(labels: NDArray[np.int32], values: FloatArray) -> FloatArray:
    """The mean value in each site."""
    return floats(np.bincount(labels.ravel(), values.ravel())[1:] / np.bincount(labels.ravel())[1:])


def _describe(
    region: Region, resource: ResourceMap, labels: NDArray[np.int32], shapes: Geometries, rulers: list[Ruler | None]
) -> pd.DataFrame:
    plan, area = region.plan, shapely.area(shapes) / 1e6
    turbines = np.minimum(np.floor(area / plan.km2_per_turbine + 1e-9), plan.most_turbines).astype(int)
    capacity, net = turbines * plan.rated_mw, turbines * _means(labels, region.gross.values) * (1 - plan.loss)
    road, cable = (ruler.gap(shapes) / 1000 if ruler else np.full(area.size, np.nan) for ruler in rulers)
    paid = np.nan_to_num(road), np.nan_to_num(cable)
    x, y = shapely.get_coordinates(shapely.point_on_surface(shapes)).T
    lon, lat = transform(x, y, resource.grid.crs, WGS84) if resource.grid.crs else (x * np.nan, y * np.nan)
    columns: dict[str, Any] = {
        "x": x,
        "y": y,
        "lon": lon,
        "lat": lat,
        "area_km2": area,
        "turbines": turbines,
        "capacity_mw": capacity,
        "mean_speed_ms": _means(labels, resource.mean_speed),
        "rix": np.full(area.size, np.nan) if resource.rix is None else _means(labels, resource.rix),
        "net_gwh": net,
        "capacity_factor": net / (capacity * 1e6 * GWH_PER_WATT_YEAR),
        "road_km": road,
        "grid_km": cable,
        "investment": plan.costs.investment(capacity, *paid),
        "lcoe_per_mwh": plan.cost(turbines, net, *paid),
    }
    return pd.DataFrame(columns)
