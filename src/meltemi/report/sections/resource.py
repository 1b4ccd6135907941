"""The resource map and the atlas behind it."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from meltemi.core.formatting import format_cell
from meltemi.report.blocks import Block, Figure, Finding, Paragraph, Section, Table
from meltemi.report.maps import Layer, add_markers, layered_map
from meltemi.report.sections.wind import wind_blocks, wind_methods
from meltemi.study.result import StudyResult
from meltemi.study.schema.air import AirSettings
from meltemi.study.stages.study_map import StudyMap
from meltemi.terrain.crs import crs_label
from meltemi.terrain.grid import Bounds, Raster
from meltemi.terrain.points import enclosing_bounds
from meltemi.terrain.terrain import Terrain

_FLOW = {
    "linear": "A spectral linear model of the Jackson-Hunt kind gives the hills' speed-up and turning, and internal "
    "boundary layers give the effect of each change of roughness upwind. It assumes attached flow, so it overrates the "
    "wind on and behind slopes steeper than about 30%.",
    "mass-consistent": "The undisturbed wind is changed as little as will let it follow the ground and conserve mass, "
    "and internal boundary layers give the effect of each change of roughness upwind. It has no momentum, so it "
    "underrates the speed-up near the ground on crests and shows no wake behind them.",
    "rans": "The Reynolds-averaged Navier-Stokes equations are solved for neutral air, once for each direction. They "
    "give the speed-up, turning, inflow angle and turbulence, and show where the flow separates.",
}
_ATLAS = (
    "Wind atlas",
    "The mast's climate is cleared of its terrain, roughness and mean stability, and lifted through the geostrophic "
    "drag law. The steps are then reversed at each cell and each turbine, with that place's own terrain.",
)
_MOST_LABELS = 40


def resource_section(result: StudyResult) -> Section | None:
    """The map, a close-up of the farm, and each mast's atlas."""
    resource, terrain = result.resource, result.terrain
    if resource is None or terrain is None:
        return None
    content = result.to_dict()
    summary = content["resource_map"]
    speed = {key: format_cell(value, ".1f") for key, value in summary["mean_speed_ms"].items()}
    where = "over land" if summary["land_cells"] else "over the map"
    frame = crs_label(terrain.grid.crs) if terrain.grid.crs else "the map's own metres"
    blocks: list[Block] = [
        Paragraph(
            f"At {resource.height:g} m above ground the mean speed {where} runs from {speed['min']} to {speed['max']} "
            f"m/s, and averages {speed['mean']} m/s. The map has {summary['cell_m']:g} m cells, and coordinates are "
            f"in {frame}."
        )
    ]
    close = _farm_view(result, resource)
    caption = f"The wind at {resource.height:g} m, without wakes, over shaded relief."
    if resource.shelf:
        caption += " This is a sample of the cells; the map files hold them all."
    blocks.append(Figure(_map(result, resource, terrain, None, labels=close is None), caption))
    if close:
        blocks.append(Figure(_map(result, resource, terrain, close, labels=True), "The same map round the farm."))
    blocks += wind_blocks(result)
    blocks += [_atlas_table(mast) for mast in content["masts"]]
    best = Finding(
        f"Highest mean speed {where}", speed["max"], "m/s", f"at {resource.height:g} m; average {speed['mean']} m/s"
    )
    methods = [
        ("Flow", _FLOW[result.study.flow.model]),
        _ATLAS,
        *wind_methods(result),
        ("Air density", _air(result.study.air)),
    ]
    return Section("Wind resource", blocks, [best], methods)


def _farm_view(result: StudyResult, resource: StudyMap) -> Bounds | None:
    """A box round the farm, where that is much smaller than the map and lies on it."""
    if result.energy is None:
        return None
    west, south, east, north = enclosing_bounds([result.energy.farm.points])
    half_width = max(0.6 * (east - west), 0.9 * (north - south), 1000)
    half_height = max(0.65 * (north - south), 0.5 * half_width)
    x, y, grid = (west + east) / 2, (south + north) / 2, resource.grid
    if 2 * half_width > 0.6 * grid.cell * max(grid.shape) or grid.margin(x, y) < 0:
        return None
    return x - half_width, y - half_height, x + half_width, y + half_height


def _map(result: StudyResult, resource: StudyMap, terrain: Terrain, view: Bounds | None, labels: bool) -> go.Figure:
    maps = resource.layers_within(view) if view else resource.layers()
    grid = maps["rix"].grid
    ground = Raster(grid, terrain.ground(grid.x[None, :], grid.y[:, None]))
    layers = [
        Layer("Mean speed", maps["mean_speed_ms"], "m/s", ".2f", "Turbo"),
        Layer("Power density", maps["power_density_wm2"], "W/m²", ".0f", "Turbo"),
        Layer("Weibull k", maps["weibull_k"], "", ".2f"),
        Layer("Elevation", ground, "m", ".0f", "Cividis"),
    ]
    if np.any(maps["rix"].values > 0):
        layers[3:3] = [
            Layer("RIX", Raster(grid, 100 * maps["rix"].values), "%", ".1f", "YlOrRd"),
            Layer("Delta-RIX", Raster(grid, 100 * maps["delta_rix"].values), "points", ".1f", "YlOrRd"),
        ]
    figure = layered_map(terrain, layers, view)
    if result.energy:
        points, rows = result.energy.farm.points, result.energy.to_frame().itertuples()
        details = [f"{row.mean_speed_ms:.2f} m/s, {row.net_gwh:.2f} GWh a year net" for row in rows]
        add_markers(figure, "Turbines", points, details, "circle", labels and len(points) <= _MOST_LABELS)
    if result.site:
        details = [f"{mast.observed.mean_speed:.2f} m/s at {mast.observed.height:g} m" for mast in result.masts]
        add_markers(figure, "Masts", result.site.masts, details, "triangle-up", labels)
    return figure


def _atlas_table(mast: dict[str, Any]) -> Table:
    speeds = {(row["height_m"], row["roughness_m"]): row["mean_speed_ms"] for row in mast["atlas"]}
    heights, lengths = (sorted({key[axis] for key in speeds}) for axis in (0, 1))
    return Table(
        ["Height", *(f"Roughness {length:g} m" if length else "Water" for length in lengths)],
        [[f"{height:g} m", *(format_cell(speeds[height, length], ".2f") for length in lengths)] for height in heights],
        f"The generalised climate from {mast['name']}: mean speed in m/s over flat, uniform ground.",
    )


def _air(air: AirSettings) -> str:
    if air.density_kgm3 is not None:
        return f"{air.density_kgm3:g} kg/m³ everywhere."
    if air.temperature_c is None:
        return "That of the standard atmosphere at each point's altitude."
    return (
        f"From each point's altitude, with a mean of {air.temperature_c:g} °C at {air.temperature_altitude_m:g} m "
        "and 6.5 K less for each kilometre up."
    )
