"""WAsP's vector map, .map."""

import re

import numpy as np

from meltemi.core.arrays import floats
from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike, write_text
from meltemi.io.rows import expect, gather, read_rows
from meltemi.terrain.crs import parse_crs
from meltemi.terrain.lines import LineMap

# The first EPSG code, less its zone, of UTM on each datum that a title may name.
_UTM = {("N", "WGS"): 32600, ("S", "WGS"): 32700, ("N", "ETRS"): 25800, ("N", "EUREF"): 25800, ("N", "ED"): 23000}


def read_map(path: PathLike) -> LineMap:
    """Read a .map, in the system that its title names, if it names one."""
    title, rows = read_rows(path)
    (user, metric), (second_user, second_metric) = (
        floats(expect(path, rows, index, (4,), "a fixed point in the user's units and in metres")).view(complex)
        for index in (0, 1)
    )
    scale, offset = expect(path, rows, 2, (2,), "the heights' scale and offset")
    if (user == second_user) != (metric == second_metric) or scale == 0:
        raise InputError(f"{path}: its fixed points or its height scale would shrink it to nothing. Correct them.")
    turn = (second_metric - metric) / (second_user - user) if user != second_user else 1
    lines, values, index = [], [], 3
    while index < len(rows):
        *header, count = expect(path, rows, index, (2, 3, 4), "a line's height or roughness, and its number of points")
        if count < 0 or count % 1:
            raise InputError(f"{path}, line {rows[index][0]}: {count:g} is not a number of points. Correct it.")
        numbers, index = gather(path, rows, index + 1, 2 * int(count), f"the {count:g} points of a line")
        if count:
            placed = metric + (floats(numbers).view(complex) - user) * turn
            lines.append(np.column_stack([placed.real, placed.imag]))
            height = scale * (header[-1] + offset) if len(header) != 2 else np.nan
            values.append([height, *(header[:2] if len(header) > 1 else (np.nan, np.nan))])
    with located(path):
        elevation, left, right = floats(values).reshape(-1, 3).T
        return LineMap(tuple(lines), elevation, left, right, _named_system(title))


def write_map(path: PathLike, lines: LineMap) -> None:
    """Write a .map, with its coordinates in metres to the centimetre."""
    lines = lines.projected()
    text = [f"+ meltemi | {_system_name(lines.crs)}", "0.0 0.0 0.0 0.0", "1.0 0.0 1.0 0.0", "1.0 0.0"]
    for line, *values in zip(lines.lines, lines.left, lines.right, lines.elevation, strict=True):
        text.append(" ".join([*(f"{value:.10g}" for value in values if not np.isnan(value)), str(len(line))]))
        text += [f"{x:.2f} {y:.2f}" for x, y in line.tolist()]
    write_text(path, "\r\n".join([*text, ""]))


def _named_system(title: str) -> str | None:
    if code := re.search(r"EPSG:\s*(\d{1,9})", title, re.IGNORECASE):
        return parse_crs(f"EPSG:{code[1]}").to_string()
    if text := re.search(r"\+proj=[^|]+", title):
        return parse_crs(text[0].strip()).to_string()
    utm = re.search(r"UTM\W*Proj\W*([NS])\W*hemisph\W*Zone\s*(\d{1,9})\s*\(([A-Z]+)", title, re.IGNORECASE)
    base = _UTM.get((utm[1].upper(), utm[3].upper())) if utm else None
    return f"EPSG:{base + int(utm[2])}" if utm and base and 1 <= int(utm[2]) <= 60 else None


def _system_name(crs: str | None) -> str:
    if crs is None:
        return "no coordinate system"
    code = parse_crs(crs).to_epsg()
    if code and code // 100 in (326, 327) and 1 <= code % 100 <= 60:
        return f"UTM-Proj.-{'N' if code < 32700 else 'S'}.hemisph. Zone {code % 100} (WGS 1984) | EPSG:{code}"
    return f"EPSG:{code}" if code else "a system with no EPSG code"
