"""``predict``."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from meltemi.cli import options
from meltemi.cli.output import emit, print_table, progress_bar
from meltemi.core.errors import InputError
from meltemi.core.formatting import format_cell

_FORMATS = "Of the maps: geotiff (the default), netcdf, grd, wrg, rsf, lib, gpkg, kml or dxf. Repeat it for several."
_COLUMNS = {
    "name": ("Point", ""),
    "height_m": ("Height m", "g"),
    "elevation_m": ("Ground m", ".1f"),
    "mean_speed_ms": ("Mean m/s", ".2f"),
    "weibull_a_ms": ("A m/s", ".2f"),
    "weibull_k": ("k", ".2f"),
    "power_density_wm2": ("W/m2", ".0f"),
    "shear_exponent": ("Shear", ".2f"),
    "turbulence_intensity": ("TI", ".1%"),
    "rix": ("RIX", ".1%"),
    "delta_rix": ("Delta-RIX", "+.1%"),
}


def predict(
    climate: Annotated[Path, Argument(metavar="CLIMATE", help="A time series, .tab, .owc, .lib or sector table.")],
    elevation: Annotated[list[Path], Option(metavar="MAP", help="A raster or contours. Repeat it for tiles.")],
    roughness: options.Roughness,
    at: Annotated[str | None, Option(metavar="X,Y", help="The mast, in the map's CRS. Default: from a .tab.")] = None,
    points: Annotated[Path | None, Option(metavar="CSV", help="A table of x, y and height to predict at.")] = None,
    grid_height: Annotated[float | None, Option(metavar="H", help="Map the whole terrain at this height.")] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Where the maps go. Default: out.")] = None,
    formats: Annotated[list[str] | None, Option("--format", metavar="NAME", help=_FORMATS)] = None,
    cell: options.Cell = None,
    land_cover: options.LandCover = None,
    coastline: options.Coastline = None,
    obstacles: options.Obstacles = None,
    speed: options.Speed = None,
    direction: options.Direction = None,
    height: options.Height = None,
    date_format: options.DateFormat = None,
    model: options.Model = "linear",
    quality: options.Quality = None,
    mesh_cell: options.MeshCell = None,
    max_steps: options.MaxSteps = None,
    sea_level: options.SeaLevel = None,
    crs: options.Crs = None,
    latitude: Annotated[float | None, Option(metavar="DEG", help="For a map with no CRS.")] = None,
    grid_north: options.GridNorth = False,
    air_density: options.AirDensity = 1.225,
    as_json: options.Json = False,
) -> None:
    """Carry a mast's climate to other points, or to a map."""
    from meltemi.study.predict import predict_map, predict_points

    if (points is None) == (grid_height is None):
        raise InputError("say where to predict: give either --points CSV or --grid-height H.")
    if points and (out or formats):
        raise InputError("--out and --format are for maps. Leave them out, or give --grid-height instead of --points.")
    x, y = options.coordinates(at, "--at") if at else (None, None)
    study = options.study_of(
        masts=[{"file": climate, "x": x, "y": y, **options.mast_settings(speed, direction, height, date_format)}],
        terrain={
            "elevation": elevation,
            "roughness": options.length_or_file(roughness),
            "land_cover": land_cover,
            "coastline": coastline,
            "obstacles": obstacles,
            "cell_m": cell,
            "sea_level_m": sea_level,
            "crs": crs,
            "latitude_deg": latitude,
            "north": "grid_north" if grid_north else "true_north",
        },
        flow={"model": model, "quality": quality, "cell_m": mesh_cell, "max_steps": max_steps},
        map={"height_m": grid_height, "formats": formats or ["geotiff"]},
        air={"density_kgm3": air_density},
    )
    with progress_bar() as progress:
        result = predict_points(study, points, progress) if points else predict_map(study, out or Path("out"), progress)
    emit(result, as_json, _show)


def show_map(result: dict[str, Any]) -> None:
    """Print a resource map's size and range."""
    summary = result["resource_map"]
    low, mean, high = (format_cell(value, ".2f") for value in summary["mean_speed_ms"].values())
    where = " over land" if summary["land_cells"] else ""
    print(
        f"Map at {summary['height_m']:g} m, {summary['columns']} by {summary['rows']} cells "
        f"of {summary['cell_m']:g} m: {low} to {high} m/s{where}, average {mean}"
    )


def _show(result: dict[str, Any]) -> None:
    if "points" in result:
        print_table(result["points"], _COLUMNS)
    else:
        show_map(result)
        print("\n".join(result["files"]))


COMMANDS = (predict,)
