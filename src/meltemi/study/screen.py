"""Part of a study by itself: rules on a terrain, with no wind and no turbine."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from meltemi.core.errors import InputError
from meltemi.core.file_sets import result_folder
from meltemi.core.files import protect_inputs
from meltemi.core.tasks import Progress
from meltemi.io.raster import write_geotiff
from meltemi.io.terrain import read_terrain
from meltemi.io.vector_output import write_vector
from meltemi.siting.screening import Screening, screen
from meltemi.siting.shapes import outline
from meltemi.study.schema.siting import SitingSettings
from meltemi.study.stages.rules import land_cells, read_rules
from meltemi.terrain.crs import WGS84, crs_label, transform
from meltemi.terrain.geometry import parts
from meltemi.terrain.grid import Grid, Raster
from meltemi.terrain.terrain import Terrain


def screen_terrain(
    elevation: Path,
    settings: SitingSettings,
    *,
    sea_level: float | None,
    crs: str | None,
    cell: float | None,
    places: Sequence[tuple[float, float]],
    folder: Path | None,
    progress: Progress,
) -> dict[str, Any]:
    """The land that passes every rule, what each removes, and why at some places; written to a folder if given."""
    # Roughness and latitude play no part here; any value for land will do.
    read = partial(read_terrain, elevation, 0.03, crs=crs, cell=cell, fallback_latitude=45.0)
    terrain = read(sea_level=sea_level)
    land, warnings = land_cells(terrain, terrain.grid), []
    if sea_level is not None and not land.any():
        terrain = read()
        land = land_cells(terrain, terrain.grid)
        warnings.append(f"No cell is above the sea level of {sea_level:g} m, so the whole map is taken as land.")
    elif sea := int((terrain.known & ~land).sum()):
        warnings.append(f"{sea:,} cells at or below {sea_level:g} m are taken as sea. If they are land, use --no-sea.")
    book = read_rules(settings, terrain, lambda path: path, tip_height=0)
    screening = screen(terrain.grid, book.rules(terrain, terrain.grid), land, progress)
    available = screening.allowed()
    inputs = [elevation, *(layer.file for layer in settings.layers)]
    return {
        "crs": terrain.grid.crs,
        "cell_m": terrain.grid.cell,
        "land_cells": int(land.sum()),
        "land_km2": screening.km2(land),
        "available_cells": int(available.sum()),
        "available_km2": screening.km2(available),
        "rules": screening.to_frame().drop(columns="stage"),
        "points": explain_places(screening, terrain, places),
        "files": [str(path) for path in _write(screening, folder, inputs)] if folder else [],
        "warnings": [*(text for text in terrain.warnings if "sea level" not in text), *warnings, *book.warnings],
    }


def explain_places(
    screening: Screening, terrain: Terrain, places: Sequence[tuple[float, float]]
) -> list[dict[str, Any]]:
    """Every rule's verdict at each place, which is given in the elevation map's own system."""
    for x, y in places:
        _refuse_degrees(screening.grid, terrain, x, y)
    tables = [screening.explain(*map(float, terrain.project(x, y))) for x, y in places]
    return [
        {"x": x, "y": y, "allowed": bool(table["passes"].all()), "rules": table}
        for (x, y), table in zip(places, tables, strict=True)
    ]


def _refuse_degrees(grid: Grid, terrain: Terrain, x: float, y: float) -> None:
    """Say what to type instead, if a place is off the map but would be on it as degrees in either order."""
    if grid.crs is None or max(abs(x), abs(y)) > 180 or grid.margin(*terrain.project(x, y)) >= 0:
        return
    for lon, lat in ((x, y), (y, x)):
        with suppress(InputError):
            if grid.margin(*terrain.project(lon, lat, WGS84)) >= 0:
                east, north = map(float, transform(lon, lat, WGS84, terrain.source_crs))
                break
    else:
        return
    raise InputError(
        f"({x:g}, {y:g}) is outside the map, whose system is {crs_label(terrain.source_crs or grid.crs)}. For "
        f"longitude {lon:g} and latitude {lat:g}, give {east:.7g},{north:.7g}."
    )


def _write(screening: Screening, folder: Path, inputs: list[Path]) -> list[Path]:
    grid, available = screening.grid, screening.allowed()
    paths = [folder / f"available.{suffix}" for suffix in ("tif", "gpkg", *(["kml"] if grid.crs else []))]
    patches = parts(np.array([outline(available, grid)]))[0]
    table = pd.DataFrame({"area_km2": [patch.area / 1e6 for patch in patches]})
    with result_folder(folder, "screen"):
        protect_inputs(paths, inputs)
        write_geotiff(paths[0], Raster(grid, np.where(screening.land, available, np.nan)), "1 available, 0 excluded")
        for path in paths[1:]:
            write_vector(path, {"available": (patches, table)}, grid.crs)
    return paths
