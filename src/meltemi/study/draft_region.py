"""The part of a drafted study that searches a region for sites: stated winds, map layers, rules and a turbine."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from meltemi.core.errors import InputError
from meltemi.io import summaries
from meltemi.io.headings import words
from meltemi.io.lines import has_lines
from meltemi.io.raster import read_source
from meltemi.io.vector import is_vector, read_vector
from meltemi.study.schema.siting import GRID, ROADS

_Roles = Mapping[str, Sequence[Path]]
_Keys = dict[str, Any]

_COAST = "coastline"
# For each kind of layer, the words that name it and its rules. The first kind that a name fits holds.
_KINDS: dict[str, tuple[str, list[_Keys]]] = {
    _COAST: (r"coast(line)?s?|shorelines?", []),
    "protected_areas": (r"protected|natura|reserves?|wdpa|ramsar", [{"avoid": None, "distance_m": 1000}]),
    "heritage_sites": (r"heritage|archa?eolog\w+|monuments?", [{"avoid": None, "distance_m": 1000}]),
    "airports": (r"airports?|airfields?|aerodromes?|runways?", [{"avoid": None, "distance_m": 3000}]),
    "military_sites": (r"military", [{"avoid": None, "distance_m": 1000}]),
    "transmitters": (r"transmitters?|radars?|antennas?", [{"avoid": None, "distance_m": 1000}]),
    "towns": (r"towns?|villages?|settlements?|cities|urban|places", [{"avoid": None, "distance_m": 1000}]),
    "houses": (r"houses|dwellings?|buildings?|homes", [{"avoid": None, "distance_m": 500}]),
    "forest": (r"forests?|wood(land)?s", [{"avoid": None}]),
    "water": (r"lakes?|rivers?|wetlands?|water(ways)?", [{"avoid": None, "distance_m": 100}]),
    "railways": (r"rail(way|road)?s?", [{"avoid": None, "tip_heights": 1.5}]),
    ROADS: (r"roads?|highways?", [{"avoid": None, "tip_heights": 1.5}, {"near": None, "distance_m": 10_000}]),
    GRID: (r"grid|power ?lines?|substations?|transmission", [{"near": None, "distance_m": 10_000}]),
    "boundary": (r"boundar(y|ies)|lease|parcels?|(study|site|project|search) area", [{"within": None}]),
}
_RASTER_KINDS = ("protected_areas", "forest")
_OF_THE_TERRAIN = r"dem|dtm|dsm|srtm|elev\w*|contours?|heights?|terrain|rough\w*|z 0|corine|cover|obstacles?"
_OF_THE_FARM = r"layouts?|turbines?|wtgs?|masts?"
_LIMITS = ({"limit": "wind_speed_ms", "above": 5.5}, {"limit": "slope_percent", "below": 20, "stage": "technical"})
_TURBINE, _STATION_HEIGHT, _SEA_SHARE, _SMALLEST_SITE_MW = "generic-3.5mw-130", 10.0, 0.05, 10


def region_role(file: Path) -> str | None:
    """A file's part in a search for sites: "mean speeds", "key speeds", "coastline" or "layer"; None if it has none.

    Lines whose name says nothing are "unknown", in the formats that would otherwise be taken for a layout.
    """
    if summary := summaries.summary_kind(file):
        return summary
    kinds = {kind for kind, _ in _layers_in(file)}
    if not kinds and file.suffix.casefold() in (".geojson", ".kml") and is_nameless(file):
        with suppress(InputError):
            return "unknown" if shapely.get_dimensions(read_vector(file).geometries).min() > 0 else None
    return None if not kinds else _COAST if kinds == {_COAST} else "layer"


def is_nameless(file: Path) -> bool:
    """Whether a file may be a map's layer, with no word in its name that says of what."""
    return is_vector(file) and not (_kind(file.stem) or _names(file.stem, f"{_OF_THE_TERRAIN}|{_OF_THE_FARM}"))


def naming_advice(roles: _Roles, unused: Sequence[Path], searched: bool) -> list[str]:
    """What to do about the files that may be layers, but were left out or were given a role by their shapes alone."""
    guessed = (file for role in ("layer", "layout", "elevation", "unknown") for file in roles[role])
    doubtful = [
        file.name
        for file in guessed
        if is_nameless(file) and (searched or file in unused) and len(_package_layers(file)) < 2
    ]
    if not doubtful:
        return []
    return [
        f"A map's layer is known only by an English word in its name, and there is none in {', '.join(doubtful)}. If "
        "one is a layer, put coastline, towns, houses, protected, heritage, airports, forest, lakes, roads, grid or "
        "boundary in its name and draft again, or set it under siting.layers and siting.rules."
    ]


def draft_estimates(roles: _Roles, notes: list[str]) -> _Keys:
    """The section `estimates`, if there are tables of mean speeds."""
    estimates = []
    for file in roles["mean speeds"]:
        rows = summaries.read_mean_speeds(file)
        shape = "" if all("weibull_k" in row for row in rows) else ", and a Weibull k of 2"
        notes.append(
            f"{file.name} gives mean speeds, which are copied into estimates. All directions are taken as alike{shape}"
            ": add each one's rose and weibull_k if you know them."
        )
        if not all("height_m" in row for row in rows):
            notes.append(f"{file.name} lacks heights, so {_STATION_HEIGHT:g} m is assumed: set height_m in estimates.")
        estimates += [row | {"height_m": row.get("height_m", _STATION_HEIGHT)} for row in rows]
    return {"estimates": estimates} if estimates else {}


def draft_region(roles: _Roles, study: _Keys, notes: list[str]) -> _Keys:
    """The sections to add to a study, or to put in place of its own, once it has its wind, terrain and any farm.

    A terrain is searched for sites if there are layers, or if there is a turbine or a stated wind but no layout.
    """
    sections: _Keys = {}
    layout = {"layout": roles["layout"][0]} if roles["layout"] else {}
    asked = roles["layer"] or (not layout and (roles["turbine"] or roles["key speeds"] or roles["mean speeds"]))
    searched = "terrain" in study and bool(roles["layer"] or (asked and "farm" not in study))
    if "farm" not in study and (searched or (layout and roles["key speeds"])):
        sections["farm"] = _turbine(roles, notes) | layout
    elif "farm" not in study and (layout or roles["turbine"] or roles["key speeds"]):
        notes.append("A farm needs a turbine, and either a layout or an elevation map to search for sites.")
    if "terrain" not in study:
        notes += ["The search for sites needs an elevation map."] if roles["layer"] else []
        return sections
    layers = [found for file in (*roles[_COAST], *roles["layer"]) for found in _layers_in(file)]
    coasts = [layer for kind, layer in layers if kind == _COAST]
    if coasts:
        chosen = {"layers": {_COAST: coasts[0]["layer"]}} if "layer" in coasts[0] else {}
        sections["terrain"] = study["terrain"] | {_COAST: coasts[0]["file"]} | chosen
    elif searched and not roles["roughness"] and "sea_level_m" not in study["terrain"] and _has_sea(roles["elevation"]):
        sections["terrain"] = study["terrain"] | {"sea_level_m": 0}
        notes.append("Ground at or below 0 m is taken as sea. If it is land, lower terrain.sea_level_m.")
    if searched:
        sections["siting"] = _siting([one for one in layers if one[0] != _COAST], notes)
        if "farm" in sections and not layout:
            notes.append("To lay out the best site and get its P90, add `optimise: {}` to the farm.")
    return sections


def copied_files(roles: _Roles, study: _Keys) -> list[Path]:
    """The files whose content a study holds, so that it uses them without naming them."""
    keyed = isinstance(study.get("farm", {}).get("turbine"), dict)
    return [*roles["mean speeds"], *(roles["key speeds"][:1] if keyed else ())]


def _names(text: str, pattern: str) -> bool:
    return bool(re.search(rf"\b({pattern})\b", " ".join(words(text))))


def _kind(name: str) -> str | None:
    return next((kind for kind, (pattern, _) in _KINDS.items() if _names(name, pattern)), None)


def _layers_in(file: Path) -> list[tuple[str, _Keys]]:
    """Each layer's kind, and where it is. The kind of areas whose name says nothing is that name."""
    if len(names := _package_layers(file)) > 1:
        return [(kind, {"file": file, "layer": name}) for name in names if (kind := _kind(name))]
    kind = _kind(file.stem)
    if _names(file.stem, f"{_OF_THE_TERRAIN}|{_OF_THE_FARM}"):
        return []
    if file.suffix.casefold() in (".tif", ".tiff"):
        return [(kind, {"file": file})] if kind and kind in _RASTER_KINDS else []
    if is_vector(file) and (kind or file.suffix.casefold() not in (".csv", ".txt", ".tsv", ".gz")):
        with suppress(InputError):
            shapes = read_vector(file).geometries
            # A weather station's record may repeat its place on every row.
            if kind and 2 * len(set(shapely.to_wkb(shapes))) > len(shapes):
                return [(kind, {"file": file})]
            if (shapely.get_dimensions(shapes) == 2).all():
                return [(file.stem, {"file": file})]
    return []


def _package_layers(file: Path) -> list[str]:
    import pyogrio

    with file.open("rb") as stream, suppress(pyogrio.errors.DataSourceError):
        if file.suffix.casefold() == ".gpkg" and stream.read(6) == b"SQLite":
            return [str(name) for name, shape in pyogrio.list_layers(file.resolve()) if shape]
    return []


def _has_sea(elevation: Sequence[Path]) -> bool:
    if not elevation or has_lines(elevation[0]):
        return False
    heights = read_source(elevation[0], thin=True).values
    return bool(np.mean(heights <= 0) > _SEA_SHARE and np.nanmax(heights) > 0)


def _turbine(roles: _Roles, notes: list[str]) -> _Keys:
    if roles["turbine"]:
        if roles["turbine"][0].suffix.casefold() != ".wtg":
            notes.append("A table does not give the turbine's size: add diameter_m and hub_height_m to the farm.")
        return {"turbine": roles["turbine"][0]}
    if not roles["key speeds"]:
        notes.append(f"The made-up turbine {_TURBINE} is assumed: set farm.turbine to your own.")
        return {"turbine": _TURBINE}
    file = roles["key speeds"][0]
    speeds = summaries.read_key_speeds(file)[0]
    name = speeds.pop("name", "unnamed")
    notes.append(
        f"The turbine is the first in {file.name} ({name}). Its power is assumed to rise as the cube of the speed from "
        "cut-in to rated: give the maker's curve as farm.turbine if you have it."
    )
    if "hub_height_m" not in speeds:
        notes.append("Its hub height is assumed to equal its diameter: set farm.hub_height_m.")
    diameter = speeds.pop("diameter_m")
    return {"diameter_m": diameter, "hub_height_m": speeds.pop("hub_height_m", diameter), "turbine": speeds}


def _siting(found: list[tuple[str, _Keys]], notes: list[str]) -> _Keys:
    layers: list[_Keys] = []
    rules: list[_Keys] = [dict(limit) for limit in _LIMITS]
    for kind, place in found:
        taken = {layer["name"] for layer in layers}
        name = next(one for one in (kind, *(f"{kind} {n}" for n in range(2, len(found) + 1))) if one not in taken)
        layers.append({"name": name} | place)
        if kind not in _KINDS:
            notes.append(f"The areas in {place['file'].name} are avoided. To stay inside them, change avoid to within.")
        own = _KINDS[kind][1] if kind in _KINDS else [{"avoid": None}]
        # Rules all hold at once, so that to be near to or within a second file as well would be too much to ask.
        if name != kind and not (own := [rule for rule in own if "avoid" in rule]):
            layers.pop()
        rules += [{key: value or name for key, value in rule.items()} for rule in own]
    notes.append(
        ("Each layer's kind is read from its name. " if layers else "")
        + "The limits, distances and sizes under siting are placeholders, and not the law of any place: set your own."
    )
    if lacking := [kind for kind in ("towns", "protected_areas", ROADS, GRID) if kind not in dict(found)]:
        notes.append(f"No file gives {', '.join(lacking)}, so the sites take no account of them.")
    # In a whole region, the cheapest sites would otherwise be single turbines on summits.
    size = {} if "boundary" in dict(found) else {"smallest_site_mw": _SMALLEST_SITE_MW}
    return ({"layers": layers} if layers else {}) | {"rules": rules} | size
