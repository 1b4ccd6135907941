"""The files of a resource map and of the atlases behind it."""

import re
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from meltemi.core.errors import located
from meltemi.io.atlas_table import write_lib
from meltemi.io.grids import write_grd, write_netcdf
from meltemi.io.lines import write_lines
from meltemi.io.raster import write_geotiff_tiles
from meltemi.io.wrg import ResourcePoints, write_resource
from meltemi.study.schema.resource import CONTOUR_FORMATS, MapSettings
from meltemi.study.stages.study_map import StudyMap
from meltemi.study.stages.wind import WindModel
from meltemi.terrain.tracing import trace_contours

_CONTOUR_STEP = 0.5


def map_writers(resource: StudyMap, wind: WindModel, settings: MapSettings) -> dict[str, Callable[[Path], None]]:
    """For each file that the settings ask for, by its name, what writes it to a path."""
    writers: dict[str, Callable[[Path], None]] = {}
    formats, grid = settings.formats, resource.plan.grid
    for name in resource.layers():
        if "geotiff" in formats:
            writers[f"{name}.tif"] = partial(_write_layer, resource=resource, name=name)
        if "grd" in formats:
            writers[f"{name}.grd"] = partial(write_grd, raster=resource.layers()[name])
    if "netcdf" in formats:
        writers["resource.nc"] = lambda path: write_netcdf(path, grid, resource.datasets())
    cells = cache(lambda: ResourcePoints.of(resource, wind.flow.terrain))
    for kind in sorted({"wrg", "rsf"}.intersection(formats)):
        writers[f"resource.{kind}"] = lambda path: write_resource(path, cells())
    if kinds := sorted(CONTOUR_FORMATS.intersection(formats)):
        with located("map.contour_step_ms"):
            contours = trace_contours(resource.layers()["mean_speed_ms"], settings.contour_step_ms or _CONTOUR_STEP)
        for kind in kinds:
            writers[f"speed_contours.{kind}"] = partial(write_lines, lines=contours, quantity="mean_speed_ms")
    if "lib" in formats:
        for index, mast in enumerate(wind.masts):
            name = f"atlas_{index + 1}_{re.sub(r'[^0-9A-Za-z]+', '_', mast.name)[:40]}".rstrip("_")
            writers[f"{name}.lib"] = partial(write_lib, table=wind.table(index), title=mast.name)
    return writers


def _write_layer(path: Path, resource: StudyMap, name: str) -> None:
    label = name if name.endswith("rix") else f"{name} at {resource.height:g} m"
    write_geotiff_tiles(path, resource.plan.grid, resource.tiles(name), label)
