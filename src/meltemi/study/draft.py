"""A first study file from whatever files a user has."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from meltemi.core.errors import InputError
from meltemi.core.files import require_file, write_text
from meltemi.io.atlas_table import is_atlas_file
from meltemi.io.climate import ReadyClimate, read_wind_content
from meltemi.io.flags import is_flag_table
from meltemi.io.headings import words
from meltemi.io.lines import is_wasp_map
from meltemi.io.loggers.task43 import Metadata
from meltemi.io.record import read_record, record_of
from meltemi.io.table import Table
from meltemi.io.timestamps import AmbiguousDatesError
from meltemi.io.wasp_map import read_map
from meltemi.measurements.clock import HOUR
from meltemi.measurements.long_term import correct_to_long_term
from meltemi.measurements.record import Record
from meltemi.measurements.wind import MastWind, mast_wind
from meltemi.study.draft_region import (
    copied_files,
    draft_estimates,
    draft_region,
    is_nameless,
    naming_advice,
    region_role,
)
from meltemi.study.load import checked
from meltemi.study.schema import Study
from meltemi.study.workspace import draft_from_workspace

_MAPS = {".tif", ".tiff", ".asc", ".grd", ".hgt", ".img", ".dem", ".map", ".shp", ".gpkg", ".dxf"}
_SIDECARS = {".prj", ".dbf", ".shx", ".cpg", ".tfw", ".aux"}
_DISTANT_FORMATS = ("NetCDF", "NOAA", "METAR", "NASA")
_REANALYSIS_FILE = re.compile(r"(?<![a-z])(era[-_ ]?5|merra|reanalys)", re.IGNORECASE)
_REANALYSIS_COLUMN = re.compile(r"\b([uv]100|[uv]50m|ws50m_m/s)\b", re.IGNORECASE)
# A shorter table of speeds with no dates is a summary or a scale, and no record.
_FEWEST_UNDATED_ROWS = 100
_Series = list[tuple[Path, Record]]


def draft_study(files: Sequence[Path], target: Path, date_format: str | None = None) -> dict[str, Any]:
    """Write a study that uses the files, each in the role its content shows. An existing file is never replaced.

    Returns the study, each file's role, and notes on what is left to do.
    """
    if target.exists():
        raise InputError(f"{target}: this file exists, and would be lost. Move it, or name another with --out.")
    # A pattern such as * brings the folders along.
    files = [file for file in files if not file.is_dir()] or files
    roles, notes = defaultdict[str, list[Path]](list), list[str]()
    series: _Series = []
    unread: dict[Path, InputError] = {}
    for file in dict.fromkeys(map(require_file, files)):
        try:
            role, record = _role(file, date_format)
        except AmbiguousDatesError:
            raise
        except InputError as error:
            unread[file] = error
            continue
        roles[role].append(file)
        series += [(file, record)] if record else []
    for role in ("elevation", "layout"):
        roles[role].sort(key=is_nameless)
    study: dict[str, Any] = {"version": 1, "name": target.absolute().parent.name or "Wind study"}
    if roles["workspace"]:
        drafted, notes = draft_from_workspace(roles["workspace"][0], target.parent)
        study |= drafted

    def relative(path: Path) -> str:
        with suppress(ValueError):
            return Path(os.path.relpath(path, target.parent)).as_posix()
        return path.absolute().as_posix()

    masts = [{"file": path} for path in roles["climate"]] + _masts(series, roles, date_format, notes)
    study["masts"] = [*study.get("masts", ()), *_with_text_paths(masts, relative)]
    study |= draft_estimates(roles, notes)
    if not study["masts"] and "estimates" not in study:
        raise next(iter(unread.values()), None) or InputError(
            "none of the files holds wind data. Add a logger's file, a reanalysis, a WAsP .tab or .lib, or a table of "
            "places with the columns lon, lat, height and mean speed."
        )
    study |= _with_text_paths(_site(roles, study, notes), relative)
    study |= _with_text_paths(draft_region(roles, study, notes), relative)
    study = {key: value for key, value in study.items() if value}
    text = yaml.safe_dump(study, sort_keys=False, allow_unicode=True, width=110)
    used = [{"path": str(path), "role": role} for role, paths in roles.items() for path in paths]
    named = {
        *checked(Study, study).input_files().values(),
        *map(Path, map(relative, roles["workspace"][:1] + roles["sidecar"] + copied_files(roles, study))),
    }
    unused = [path for paths in roles.values() for path in paths if Path(relative(path)) not in named]
    notes += [f"{path} is not used." for path in unused]
    notes += naming_advice(roles, unused, "siting" in study) if "terrain" in study else []
    notes += [f"Not used: {error}" for error in unread.values()]
    comments = ["Drafted by `meltemi init`. `meltemi schema` lists every key.", *notes]
    write_text(target, "".join(f"# {' '.join(line.split())}\n" for line in comments) + text)
    return {"file": str(target), "study": study, "inputs": used, "notes": notes}


def _role(file: Path, date_format: str | None) -> tuple[str, Record | None]:
    if role := region_role(file):
        return role, None
    suffix = file.suffix.lower()
    if suffix in _MAPS:
        return "roughness" if re.search(r"rough|z0", file.stem, re.IGNORECASE) else "elevation", None
    by_name = {".wwh": "workspace", ".wtg": "turbine", ".geojson": "layout", ".kml": "layout"}
    if role := (by_name | dict.fromkeys(_SIDECARS, "sidecar")).get(suffix, "climate" if is_atlas_file(file) else ""):
        return role, None
    content = read_wind_content(file)
    if isinstance(content, ReadyClimate | Metadata):
        return "climate" if not isinstance(content, Metadata) else "metadata" if content.columns else "unknown", None
    if isinstance(content, Table) and is_flag_table(content):
        return "flags", None
    record = record_of([file], [content], date_format if isinstance(content, Table) else None)
    said = {word for one in record.channels for word in words(one.name)}
    if record.stamps is None and said & {"x", "easting", "lon", "longitude"}:
        return "layout", None
    if record.stamps is None and said & {"power", "ct", "kw"}:
        return "turbine", None
    recorded = record.stamps is not None or len(record.data) >= _FEWEST_UNDATED_ROWS
    return ("series", record) if recorded and record.means("speed") else ("unknown", None)


def _masts(
    series: _Series, roles: dict[str, list[Path]], date_format: str | None, notes: list[str]
) -> list[dict[str, Any]]:
    groups: list[_Series] = []
    for file, record in series:
        group = next((one for one in groups if all(_same_mast(record, other) for _, other in one)), None)
        if group is None:
            groups.append(group := [])
        group.append((file, record))
    spans = [sum(len(record.data) * ((record.step or HOUR) / HOUR) for _, record in group) for group in groups]
    distant = [
        group[0][1].format.startswith(_DISTANT_FORMATS)
        or ((group[0][1].step or HOUR) >= HOUR and (span > 2 * min(spans) or _named_as_reanalysis(*group[0])))
        for group, span in zip(groups, spans, strict=True)
    ]
    references = [group for group, far in zip(groups, distant, strict=True) if far and not all(distant)]
    masts: list[dict[str, Any]] = []
    for group in (one for one in groups if not any(one is other for other in references)):
        files = [file for file, _ in group]
        files += [one for one in roles["metadata"] if _describes(one, group[0][1])]
        form = date_format if group[0][1].format == "table" else None
        record = read_record(files, date_format=form) if len(files) > 1 else group[0][1]
        wind = mast_wind(record)
        mast = _files(files) | {
            "date_format": form,
            "height_m": wind.height,
            "lon": record.longitude,
            "lat": record.latitude,
        }
        if wind.height is None:
            notes.append(f"{files[0].name} does not give the anemometer's height: add height_m to its mast.")
        if roles["flags"] and not masts:
            mast["cleaning"] = {"flags": roles["flags"]}
        if scored := [(r2, one) for one in references if (r2 := _correlation(wind, one)) is not None]:
            r2, best = max(scored, key=lambda pair: pair[0])
            mast["reference"] = _files([file for file, _ in best])
            notes.append(f"{best[0][0].name} is the long-term reference of {files[0].name}, with an R2 of {r2:.2f}.")
        masts.append({key: value for key, value in mast.items() if value is not None})
    return masts


def _named_as_reanalysis(file: Path, record: Record) -> bool:
    return bool(_REANALYSIS_FILE.search(file.name)) or any(
        _REANALYSIS_COLUMN.search(one.name) for one in record.channels
    )


def _files(files: list[Path]) -> dict[str, Any]:
    return {"file": files[0]} | ({"more_files": files[1:]} if files[1:] else {})


def _describes(document: Path, record: Record) -> bool:
    metadata = read_wind_content(document)
    return isinstance(metadata, Metadata) and any(one.name in metadata.columns for one in record.channels)


def _same_mast(one: Record, other: Record) -> bool:
    """Whether two files have the same anemometer at the same place, and agree where they overlap."""
    cup = one.means("speed")[0].name
    if cup not in other.data or not (one.stamps and other.stamps) or one.labels is not None or other.labels is not None:
        return False
    first, second = (part.data[cup].tz_localize(None).groupby(level=0).first() for part in (one, other))
    difference = (first - second).dropna().abs()
    near = abs((one.latitude or 0) - (other.latitude or 0)) + abs((one.longitude or 0) - (other.longitude or 0)) < 0.002
    return near and (difference.empty or bool(np.median(difference) < 0.01))


def _correlation(wind: MastWind, group: _Series) -> float | None:
    record = group[0][1] if len(group) == 1 else read_record([file for file, _ in group])
    with suppress(InputError):
        return correct_to_long_term(wind.series, mast_wind(record, near=wind.height).series, sectors=1).r2
    return None


def _site(roles: dict[str, list[Path]], study: dict[str, Any], notes: list[str]) -> dict[str, Any]:
    """The sections of terrain and farm."""
    sections: dict[str, Any] = {}
    if roles["elevation"] and "terrain" not in study:
        elevation = roles["elevation"][0]
        if not roles["roughness"] and is_wasp_map(elevation) and np.isfinite(read_map(elevation).left).any():
            roles["roughness"].append(elevation)
        sections["terrain"] = {"elevation": elevation, "roughness": next(iter(roles["roughness"]), 0.03)}
        if not roles["roughness"]:
            notes.append("A roughness of 0.03 m, open grass, is assumed everywhere: set terrain.roughness.")
        notes += [
            f"If {mast['file']} does not give its position, add x and y (or lon and lat) to its mast."
            for mast in study["masts"]
            if "lon" not in mast and not is_atlas_file(mast["file"])
        ]
    if roles["layout"] and roles["turbine"] and "farm" not in study:
        sections["farm"] = {"layout": roles["layout"][0], "turbine": roles["turbine"][0]}
        if roles["turbine"][0].suffix.lower() != ".wtg":
            notes.append("A table does not give the turbine's size: add diameter_m and hub_height_m to the farm.")
    return sections


def _with_text_paths(value: Any, relative: Callable[[Path], str]) -> Any:
    if isinstance(value, dict):
        return {key: _with_text_paths(item, relative) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_text_paths(item, relative) for item in value]
    return relative(value) if isinstance(value, Path) else value
