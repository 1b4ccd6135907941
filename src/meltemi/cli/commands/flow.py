"""``flow``."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from meltemi.cli import options
from meltemi.cli.output import emit, print_table, progress_bar

_COLUMNS = {
    "name": ("Point", ""),
    "height_m": ("Height m", "g"),
    "elevation_m": ("Ground m", ".1f"),
    "speed_factor": ("Speed factor", ".3f"),
    "turn_deg": ("Turn deg", ".1f"),
    "inclination_deg": ("Inclination deg", ".1f"),
}
_RANS_COLUMNS = {"turbulence_intensity": ("Turbulence", ".1%"), "separated": ("Separated", "")}
_ESTIMATE = {
    "cells": ("Cells", ",d"),
    "cell_m": ("Narrowest m", ".3g"),
    "seconds": ("Seconds", ",.0f"),
    "memory_gb": ("Memory GB", ",.1f"),
}


def flow(
    elevation: Annotated[list[Path], Argument(metavar="ELEVATION...", help="A raster or contours, or several tiles.")],
    roughness: options.Roughness,
    direction: Annotated[float, Option(metavar="DEG", help="Where the wind comes from.")],
    points: Annotated[Path, Option(metavar="CSV", help="A table of x, y and height.")],
    model: options.Model = "linear",
    quality: options.Quality = None,
    mesh_cell: options.MeshCell = None,
    max_steps: options.MaxSteps = None,
    estimate: Annotated[bool, Option("--estimate", help="For rans: only give the cells, time and memory.")] = False,
    cell: options.Cell = None,
    land_cover: options.LandCover = None,
    coastline: options.Coastline = None,
    obstacles: options.Obstacles = None,
    sea_level: options.SeaLevel = None,
    crs: options.Crs = None,
    grid_north: options.GridNorth = False,
    as_json: options.Json = False,
) -> None:
    """Give the terrain's speed-up, turning and inclination at points."""
    from meltemi.io import read_terrain
    from meltemi.study.load import checked
    from meltemi.study.schema.flow import FlowSettings
    from meltemi.study.stages.flow import flow_at_points, flow_estimate

    settings = checked(FlowSettings, {"model": model, "quality": quality, "cell_m": mesh_cell, "max_steps": max_steps})
    with progress_bar() as progress:
        # One direction's flow does not depend on the latitude, so any will do where the map gives none.
        terrain = read_terrain(
            elevation,
            options.length_or_file(roughness),
            cell=cell,
            land_cover=land_cover,
            coastline=coastline,
            obstacles=obstacles,
            crs=crs,
            sea_level=sea_level,
            fallback_latitude=45,
            grid_north=grid_north,
        )
        if estimate:
            emit(
                flow_estimate(settings, terrain, direction, points), as_json, lambda row: print_table([row], _ESTIMATE)
            )
            return
        result = flow_at_points(settings, terrain, direction, points, progress)
    emit(result, as_json, _show)


def _show(result: dict[str, Any]) -> None:
    if "convergence" not in result:
        print_table(result["points"], _COLUMNS)
        return
    rows = [row | {"separated": "yes" if row["separated"] else "no"} for row in result["points"]]
    print_table(rows, _COLUMNS | _RANS_COLUMNS)
    run = result["convergence"]
    verdict = "Converged" if run["converged"] else "NOT converged"
    print(f"{verdict} after {run['steps']} steps, on {run['cells']:,} cells from {run['cell_m']:.3g} m wide.")


COMMANDS = (flow,)
