"""Siting rules from their settings: reading the layers, and mapping the quantities that are limited."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from meltemi.atlas.resource_map import ResourceMap
from meltemi.core.arrays import BoolArray
from meltemi.io.layers import read_layer
from meltemi.siting.relief import ridge_cells, slope_percent
from meltemi.siting.rules import Avoid, Limit, Near, Rule, Within
from meltemi.siting.scan import polygons
from meltemi.siting.shapes import outline
from meltemi.study.schema.rules import RIDGES, RuleSettings
from meltemi.study.schema.siting import SitingSettings
from meltemi.terrain.geometry import Geometries, parts
from meltemi.terrain.grid import Grid, Raster
from meltemi.terrain.ruggedness import ruggedness_map
from meltemi.terrain.terrain import Terrain

_UNITS = {"ms": "m/s", "percent": "%", "m": "m"}


@dataclass(frozen=True, eq=False)
class RuleBook:
    """The layers by name, and the rules. A limit stays as its settings until there is a map to test."""

    layers: dict[str, Geometries]
    entries: tuple[Rule | RuleSettings, ...]
    warnings: tuple[str, ...]

    def rules(self, terrain: Terrain, grid: Grid, resource: ResourceMap | None = None) -> list[Rule]:
        """Every rule, ready to test a grid."""
        return [
            _limit(entry, terrain, grid, resource) if isinstance(entry, RuleSettings) else entry
            for entry in self.entries
        ]


def read_rules(
    settings: SitingSettings, terrain: Terrain, resolve: Callable[[Path], Path], tip_height: float
) -> RuleBook:
    """Read the layers and check the rules on them."""

    def distance(rule: RuleSettings) -> float:
        return max(rule.distance_m or 0, (rule.tip_heights or 0) * tip_height)

    wanted, layers, warnings = settings.all_rules(), {}, list[str]()
    for layer in settings.layers:
        reach = max((distance(rule) for rule in wanted if rule.layer == layer.name), default=0)
        layers[layer.name], notes = read_layer(
            resolve(layer.file), terrain, reach=reach, layer=layer.layer, where=layer.where, crs=layer.crs
        )
        warnings += notes
    if RIDGES not in layers and any(rule.layer == RIDGES for rule in wanted):
        crests = ridge_cells(terrain.elevation, settings.ridge_drop_m, settings.ridge_reach_m)
        layers[RIDGES] = parts(np.array([outline(crests, terrain.grid)]))[0]
    if lacking := dict.fromkeys(rule.layer for rule in wanted if rule.layer and rule.layer not in layers):
        warnings.append(
            f'The rules of the preset "{settings.preset}" on {", ".join(lacking)} are not applied, because no layer '
            "has such a name. Land that they would exclude is counted."
        )
    entries: list[Rule | RuleSettings] = []
    for rule in wanted:
        if rule.layer is None:
            entries.append(rule)
        elif rule.layer in layers:
            kind = Avoid if rule.avoid else Near if rule.near else Within
            stage = rule.stage or ("economic" if rule.near else "available")
            name, shapes = rule.name or rule.subject, layers[rule.layer]
            if rule.within and not len(polygons(shapes)):
                # CAD files, and paths drawn in Google Earth, give an area as a closed line.
                shapes = polygons(np.array([shapely.build_area(shapely.union_all(shapes))]))
            entries.append(kind(name, shapes, distance(rule), stage=stage))
            warnings += _shape_warnings(name, shapes, rule, distance(rule))
    return RuleBook(layers, tuple(entries), tuple(warnings))


def _shape_warnings(name: str, shapes: Geometries, rule: RuleSettings, distance: float) -> list[str]:
    """What a rule does with points and lines that their author may not expect."""
    flat = shapes[shapely.get_dimensions(shapes) < 2]
    if flat.size and (rule.within or not distance):
        remedy = "Draw them as polygons" if rule.within else "Give a distance"
        return [f'"{name}": {flat.size:,} points or lines cover no land, so they have no effect. {remedy}.']
    if flat.size and rule.avoid and shapely.is_closed(flat).all():
        return [f'"{name}": its lines are closed, but the land inside them is not excluded. Draw areas as polygons.']
    return []


def land_cells(terrain: Terrain, grid: Grid) -> BoolArray:
    """The cells that have an elevation and are not water."""
    x, y = grid.x[None, :], grid.y[:, None]
    return terrain.has_data(x, y) & ~terrain.is_water(x, y)


def ground_map(quantity: str, terrain: Terrain, grid: Grid) -> Raster:
    """The slope or RIX in percent, or the altitude. Slope is that of the terrain's own cell under each centre."""
    if quantity == "rix":
        return Raster(grid, 100 * ruggedness_map(terrain, grid).values)
    x, y = (axis.ravel() for axis in np.meshgrid(grid.x, grid.y))
    values = np.empty(x.size)
    for chosen, part in terrain.parts(x, y, 2 * terrain.grid.cell):
        own = slope_percent(part.elevation) if quantity == "slope" else part.elevation
        values[chosen] = own.grid.lookup(own.values, x[chosen], y[chosen])
    return Raster(grid, values.reshape(grid.shape))


def _limit(rule: RuleSettings, terrain: Terrain, grid: Grid, resource: ResourceMap | None) -> Limit:
    quantity, _, suffix = str(rule.limit).rpartition("_")
    unit = _UNITS[suffix]
    if quantity == "wind_speed":
        assert resource is not None
        raster, unit = Raster(grid, resource.mean_speed), f"{unit} at {resource.height:g} m"
    else:
        raster = ground_map(quantity, terrain, grid)
    return Limit(rule.name or rule.subject, raster, rule.above, rule.below, unit, stage=rule.stage or "available")
