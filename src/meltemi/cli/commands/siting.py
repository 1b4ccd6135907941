"""``screen`` and ``why``."""

import math
import re
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from meltemi.cli import options
from meltemi.cli.output import emit, print_table, progress_bar
from meltemi.core.errors import InputError
from meltemi.core.formatting import counted, format_cell

_RULES = {
    "name": ("Rule", ""),
    "rule": ("Allows", ""),
    "removed_km2": ("Removes km2", ",.2f"),
    "only_this_km2": ("Only this km2", ",.2f"),
    "left_km2": ("Left km2", ",.2f"),
}
_VERDICTS = {"name": ("Rule", ""), "rule": ("Allows", ""), "found": ("Here", ""), "verdict": ("", "")}
_SITES = {
    "name": ("Site", ""),
    "capacity_mw": ("MW", ".1f"),
    "mean_speed_ms": ("m/s", ".2f"),
    "net_gwh": ("GWh", ".1f"),
    "road_km": ("Road km", ".1f"),
    "grid_km": ("Grid km", ".1f"),
    "lcoe_per_mwh": ("Cost/MWh", ".1f"),
}
_MOST_SITES = 5


def screen(
    elevation: Annotated[Path, Argument(metavar="ELEVATION", help="An elevation map; its cells are tested.")],
    avoid: Annotated[list[str] | None, Option(metavar="LAYER:METRES", help="Keep this far from a layer.")] = None,
    near: Annotated[list[str] | None, Option(metavar="LAYER:METRES", help="Keep this near to a layer.")] = None,
    within: Annotated[list[str] | None, Option(metavar="LAYER", help="Stay inside a layer's areas.")] = None,
    max_slope: Annotated[float | None, Option(metavar="PERCENT", min=0, help="The slope must be under this.")] = None,
    max_altitude: Annotated[float | None, Option(metavar="M", help="The ground must be under this.")] = None,
    max_rix: Annotated[float | None, Option(metavar="PERCENT", min=0, help="RIX must be under this.")] = None,
    why: Annotated[list[str] | None, Option(metavar="X,Y", help="Give each rule's verdict at a point.")] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write the land as GeoTIFF, GeoPackage and KML.")] = None,
    sea_level: Annotated[float | None, Option(metavar="M", help="Cells at or below this are sea. Default: 0.")] = None,
    no_sea: Annotated[bool, Option("--no-sea", help="Every cell that has a height is land.")] = False,
    cell: Annotated[float | None, Option(metavar="M", help="Resample the map to cells of this size.")] = None,
    crs: options.Crs = None,
    as_json: options.Json = False,
) -> None:
    """Find the land that passes distance and terrain rules.

    A LAYER is a vector file, a table of points, a raster, or the word ridges for the terrain's crests.
    To choose from a file, add settings after #, as in
    'osm.gpkg#layer=roads#highway=primary,secondary:500', 'towns.csv#people>=2000:1000' or 'a.shp#crs=EPSG:2100:500'.
    """
    from meltemi.study.load import checked
    from meltemi.study.schema.rules import RIDGES
    from meltemi.study.schema.siting import SitingSettings
    from meltemi.study.screen import screen_terrain

    if no_sea and sea_level is not None:
        raise InputError("--no-sea and --sea-level contradict each other. Give one.")
    layers: dict[str, dict[str, Any]] = {}
    rules: list[dict[str, Any]] = []
    for kind, texts in (("avoid", avoid), ("near", near), ("within", within)):
        for text in texts or ():
            name, distance = _split_distance(kind, text)
            if name != RIDGES:
                layers[name] = _layer(name)
            file, mark, choices = name.partition("#")
            label = f"{kind} {Path(file).name}{mark}{choices}"
            rules.append({kind: name, "distance_m": distance, "stage": "available", "name": label})
    limits = {"slope_percent": max_slope, "altitude_m": max_altitude, "rix_percent": max_rix}
    rules += [{"limit": name, "below": limit} for name, limit in limits.items() if limit is not None]
    settings = checked(SitingSettings, {"layers": list(layers.values()), "rules": rules})
    places = [options.coordinates(text, "--why") for text in why or ()]
    level = None if no_sea else sea_level or 0.0
    with progress_bar() as progress:
        result = screen_terrain(
            elevation, settings, sea_level=level, crs=crs, cell=cell, places=places, folder=out, progress=progress
        )
    emit(result, as_json, _show_screening)


def why(
    study: Annotated[Path, Argument(metavar="STUDY.yaml", help="A study with a siting section.")],
    at: Annotated[list[str], Option(metavar="X,Y", help="A point, in the elevation map's CRS.")],
    as_json: options.Json = False,
) -> None:
    """Say which of a study's siting rules exclude a point."""
    from meltemi.study.why import explain_study

    places = [options.coordinates(text, "--at") for text in at]
    with progress_bar() as progress:
        result = explain_study(study, places, progress)
    emit(result, as_json, _show_points)


def _split_distance(kind: str, text: str) -> tuple[str, float]:
    """A layer and the metres after its last colon. A drive letter's colon, or that of a CRS code, is not one."""
    name, colon, tail = text.rpartition(":")
    plain = not colon or (Path(text.partition("#")[0]).exists() and "#" not in text) or name.upper().endswith("=EPSG")
    if kind != "near" and (plain or (len(name) == 1 and tail[:1] in "\\/")):
        return text, 0.0
    try:
        distance = float(tail.removesuffix("km")) * 1000 if tail.endswith("km") else float(tail.removesuffix("m"))
    except ValueError:
        distance = math.nan
    if plain or not name or not 0 <= distance <= 250_000:
        raise InputError(
            f'--{kind} is "{text}". Give a file, a colon and metres from 0 to 250000, as in roads.shp:500.'
        )
    return name, distance


def _layer(text: str) -> dict[str, Any]:
    file, *choices = [text] if Path(text).exists() else text.split("#")
    layer: dict[str, Any] = {"name": text, "file": Path(file)}
    for choice in choices:
        if not (match := re.fullmatch(r"([^=<>!]+)(?:=(.+)|((?:[<>]|!=).+))", choice)):
            raise InputError(f'"{text}": "#{choice}" is not a setting. Write it as #kind=town or #people>=500.')
        key, values, comparison = match.groups()
        if key in ("layer", "crs") and values:
            layer[key] = values
        elif key in layer.setdefault("where", {}):
            raise InputError(f'"{text}": "{key}" is given twice. Join them, as in #{key}>=500<2000 or #{key}=a,b.')
        elif comparison and comparison.startswith("!="):
            layer["where"][key] = [f"!={value}" for value in comparison[2:].split(",")]
        else:
            layer["where"][key] = comparison or values.split(",")
    return layer


def _show_screening(result: dict[str, Any]) -> None:
    print(
        f"Available: {result['available_km2']:,.2f} km2 ({result['available_cells']:,} cells of "
        f"{result['cell_m']:g} m) of {result['land_km2']:,.2f} km2 of land"
    )
    if result["rules"]:
        print_table(result["rules"], _RULES)
    _show_points(result)
    for file in result["files"]:
        print(file)


def _show_points(result: dict[str, Any]) -> None:
    for point in result["points"]:
        print(f"({point['x']:.10g}, {point['y']:.10g}) is {'allowed' if point['allowed'] else 'excluded'}")
        print_table([row | {"verdict": "passes" if row["passes"] else "FAILS"} for row in point["rules"]], _VERDICTS)


def show_siting(result: dict[str, Any]) -> None:
    """Print a study's potentials, best sites and economics, where it has them."""
    if siting := result["siting"]:
        columns = {"area_km2": ("km2", ",.1f"), "capacity_mw": ("MW", ",.0f"), "energy_gwh": ("GWh", ",.0f")}
        print_table(siting["potentials"], {"name": ("Potential", "")} | columns)
        if sites := siting["sites"]:
            print(f"The best {min(len(sites), _MOST_SITES)} of {counted(len(sites), 'site')}, by {siting['ranking']}")
            print_table(sites[:_MOST_SITES], _SITES)
    if economics := result["economics"]:
        for case in ("p50", "p90"):
            money, figures = economics["currency"], economics[case]
            payback = format_cell(figures["payback_years"], ".1f")
            print(
                f"{case.upper()}: {format_cell(figures['lcoe_per_mwh'], '.1f')} {money}/MWh, NPV "
                f"{figures['npv'] / 1e6:,.1f} million {money}, IRR {format_cell(figures['irr'], '.1%')}, "
                + (f"payback {payback} years" if payback[0].isdigit() else "no payback")
            )


COMMANDS = (screen, why)
