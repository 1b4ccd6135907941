"""One file to another format."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np
import pandas as pd

from meltemi.climate.observed import ObservedClimate
from meltemi.climate.weibull import weibull_cdf
from meltemi.core.errors import InputError, located
from meltemi.core.files import protect_inputs, require_file
from meltemi.io.atlas_table import is_atlas_file, read_atlas, write_lib
from meltemi.io.climate import read_climate
from meltemi.io.elevation import open_elevation
from meltemi.io.grids import write_grd, write_netcdf
from meltemi.io.lines import has_lines, read_lines, write_lines
from meltemi.io.output import write_csv
from meltemi.io.raster import write_geotiff
from meltemi.io.tab import write_tab
from meltemi.io.turbine import read_turbine
from meltemi.io.wind_field import read_wind_field, write_wind_field
from meltemi.io.wrg import read_resource, write_resource
from meltemi.io.wtg import write_wtg
from meltemi.terrain.crs import crs_label, parse_crs
from meltemi.terrain.grid import Raster
from meltemi.terrain.gridding import grid_roughness
from meltemi.terrain.tracing import trace_contours

_GRIDS = ".tif", ".tiff", ".grd", ".nc"
_LINES = ".map", ".gpkg", ".geojson", ".kml", ".dxf"
_TABLES = ".csv", ".txt", ".tsv", ".dat", ".xlsx"


@dataclass(frozen=True)
class Choices:
    """What a conversion may need to be told. Each is an option of ``meltemi convert``."""

    crs: str | None = None
    cell: float | None = None
    step: float | None = None
    layer: str | None = None
    attribute: str | None = None
    roughness: bool | None = None
    height: float | None = None
    diameter: float | None = None

    def allow(self, *names: str) -> None:
        """Refuse any choice that the conversion would ignore."""
        for field in fields(self):
            if field.name not in names and getattr(self, field.name) is not None:
                raise InputError(f"--{field.name} has no effect on this conversion. Leave it out.")


def convert(source: Path, target: Path, choices: Choices) -> tuple[str, ...]:
    """Write a file in the format that `target`'s name says. Returns warnings."""
    protect_inputs([target], [require_file(source)])
    given, wanted = Path(source.name.casefold().removesuffix(".gz")).suffix, target.suffix.casefold()
    route: tuple[str, tuple[str, ...], Callable[[Path, Path, Choices], tuple[str, ...]]]
    if is_atlas_file(source):
        route = "a generalised climate", (".lib", ".csv"), _atlas
    elif given in (".wrg", ".rsf"):
        route = "a resource file", (".wrg", ".rsf", ".csv", *_GRIDS), _resource
    elif given == ".wtg" or (wanted == ".wtg" and given in (*_TABLES, ".yaml", ".yml")):
        route = "a turbine", (".wtg", ".csv"), _turbine
    elif given in (".tab", ".owc", ".omwc") or wanted == ".tab" or (given in _TABLES and wanted not in _GRIDS + _LINES):
        route = "a wind climate", (".tab", ".csv"), _climate
    elif given == ".bts":
        route = "a wind field", (".bts", ".bin", ".nc", ".wnd", ".hh"), _wind_field
    elif given == ".wwh":
        raise InputError(f"{source}: a workspace holds many files. Unpack it into a study with `meltemi init`.")
    else:
        route = "a map", _GRIDS + _LINES, _map
    kind, formats, run = route
    if wanted not in formats:
        raise InputError(f"{target}: {source.name} is {kind}, so end this name in one of {', '.join(formats)}.")
    return run(source, target, choices)


def _is_csv(path: Path) -> bool:
    return path.suffix.casefold() == ".csv"


def _atlas(source: Path, target: Path, choices: Choices) -> tuple[str, ...]:
    choices.allow()
    table = read_atlas(source)
    if _is_csv(target):
        write_csv(target, table.to_frame())
    else:
        write_lib(target, table, source.stem)
    return ("The heat fluxes that the atlas was made with are not kept.",) if table.stability else ()


def _resource(source: Path, target: Path, choices: Choices) -> tuple[str, ...]:
    resource = read_resource(source)
    if target.suffix.casefold() in _GRIDS:
        choices.allow("crs")
        with located(source):
            speeds = resource.raster(resource.climate.mean_speed)
        grid = replace(speeds.grid, crs=parse_crs(choices.crs).to_string() if choices.crs else None)
        return _write_grid(target, Raster(grid, speeds.values), "mean_speed_ms")
    choices.allow()
    if _is_csv(target):
        write_csv(target, resource.to_frame())
    else:
        write_resource(target, resource)
    return ()


def _turbine(source: Path, target: Path, choices: Choices) -> tuple[str, ...]:
    choices.allow(*(["diameter"] if _is_csv(target) else ["diameter", "height"]))
    turbine = read_turbine(source, diameter=choices.diameter, hub_height=choices.height)
    if not _is_csv(target):
        write_wtg(target, turbine)
        return turbine.warnings
    curve = turbine.curve()
    columns = {"speed_ms": curve.speed, "power_kw": curve.power / 1e3, "ct": curve.thrust_coefficient}
    write_csv(target, pd.DataFrame(columns).dropna(axis=1))
    kept = f"The table is for {curve.air_density:g} kg/m³, and does not hold the diameter, {turbine.diameter:g} m."
    return (*turbine.warnings, kept)


def _wind_field(source: Path, target: Path, choices: Choices) -> tuple[str, ...]:
    choices.allow()
    field = read_wind_field(source)
    write_wind_field(target, field)
    return field.warnings


def _climate(source: Path, target: Path, choices: Choices) -> tuple[str, ...]:
    choices.allow("height")
    climate = read_climate(source, height=choices.height)
    if _is_csv(target):
        write_csv(target, climate.to_frame())
        return climate.warnings
    if not isinstance(climate, ObservedClimate):
        edges = np.arange(
            0.0, np.ceil(np.max(climate.a * 12 ** (1 / climate.k), where=climate.frequency > 0, initial=1)) + 1
        )
        shares = np.diff(weibull_cdf(edges, climate.a[:, None], climate.k[:, None])) * climate.frequency[:, None]
        climate = ObservedClimate(edges, shares, climate.height, climate.offset, warnings=climate.warnings)
    write_tab(target, climate, source.stem)
    return climate.warnings + (() if climate.height else ("The height is unknown and written as 0. Give --height.",))


def _map(source: Path, target: Path, choices: Choices) -> tuple[str, ...]:
    to_grid, vectors = target.suffix.casefold() in _GRIDS, has_lines(source)
    reading = ("crs", "layer", "attribute") if vectors else ("crs", "cell")
    choices.allow(
        *reading, *(("cell", "roughness") if vectors and to_grid else () if vectors or to_grid else ("step",))
    )
    if vectors and (choices.roughness or not to_grid):
        lines = read_lines(source, crs=choices.crs, layer=choices.layer, attribute=choices.attribute)
        if not to_grid:
            write_lines(target, lines)
            lost = target.suffix.casefold() == ".dxf" and not np.isnan(lines.left).all()
            return ("A DXF keeps only the contours, not the roughness.",) if lost else ()
        with located(source):
            lines = lines.projected()
            return _write_grid(target, grid_roughness(lines.roughness_lines(), lines.grid(choices.cell)), "roughness_m")
    read = open_elevation(
        [source], crs=choices.crs, cell=choices.cell, layer=choices.layer, attribute=choices.attribute
    )
    with located(source):
        raster, grid = read.read()[0], read.grid
    if to_grid:
        notes = _write_grid(target, raster, "elevation_m" if vectors else "value")
        if not vectors and (grid.crs, grid.cell) != (read.crs, read.cell):
            system = f" in {crs_label(grid.crs)}" if grid.crs else ""
            notes += (
                f"The values are interpolated to {grid.cell:g} m cells{system}. That suits heights, but not roughness "
                "or land cover: give those to a study as they are.",
            )
        return notes
    if choices.step is None:
        raise InputError("give the interval between contours with --step.")
    with located(source):
        contours = trace_contours(raster, choices.step)
    write_lines(target, contours)
    return ()


def _write_grid(target: Path, raster: Raster, name: str) -> tuple[str, ...]:
    grid, suffix = raster.grid, target.suffix.casefold()
    if suffix == ".grd":
        write_grd(target, raster)
        return (f"A Surfer grid cannot hold its coordinate system, {crs_label(grid.crs)}.",) if grid.crs else ()
    if suffix == ".nc":
        import xarray as xr

        write_netcdf(target, grid, [(grid.cells, xr.Dataset({name: (("y", "x"), raster.values)}))])
    else:
        write_geotiff(target, raster, name)
    return () if grid.crs else ("The map has no coordinate system. Give one with --crs.",)
