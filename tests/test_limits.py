"""Past each limit, a small file or an option is refused with status 2, under a cap on memory and time."""

import bz2
import gzip
import lzma
import re
import shutil
import struct
import sys
import zipfile
from pathlib import Path

import netCDF4
import pytest

from meltemi.core import limits
from meltemi.io import read_record
from tests.capped import run_capped
from tests.io.samples import FIXTURES, KML, SERIES, cell, fixture, xlsx, zipped
from tests.io.test_links import mosaic
from tests.io.test_windio import SYSTEM

LIMITS = {name: value for name, value in vars(limits).items() if name.startswith("MAX_")}
ZEROS = bytes(2**24)
ENERGY = "energy --turbine synthetic_turbine.csv --diameter 80 --hub-height 70 --climate synthetic_mast.tab --layout"
FIELD = "turbulence --class B --speed 10 --hub-height 90 --width 100 --out a.bts"
FLOW = "flow --roughness 0.03 --direction 0 --points points.csv"
STUDY = "version: 1\nmasts: [{file: synthetic_mast.tab, x: 1200, y: 1200}]\n"
TERRAIN = "terrain: {elevation: synthetic_elevation.asc, roughness: 0.03%s}\n"


def sparse(size):
    def write(path):
        with path.open("wb") as file:
            file.truncate(size)

    return write


def stating(size):
    """A zip whose directory says that its member has this size."""
    packed = zipped({"a.csv": "a"})
    at = packed.index(b"PK\x01\x02") + 24
    return packed[:at] + size.to_bytes(4, "little") + packed[at + 4 :]


def empty_netcdf(**axes):
    def write(path):
        with netCDF4.Dataset(path, "w") as data:
            for name, size in axes.items():
                data.createDimension(name, size)
                data.createVariable(name, "f8", name, fill_value=0)
            data["time"].units = "hours since 2020-01-01"
            if axes["time"] < 1e6:
                data["time"][:] = range(1, axes["time"] + 1)
            data.createVariable("u100", "f4", tuple(axes))

    return write


def lines(form, count):
    return "".join(form.format(i=i, next=i + 1, share=360 * i / count) + "\n" for i in range(count))


def chain(ending, count, text):
    """Files 0, 1, ... of which each names the next."""
    return {f"{i}.{ending}": text(f"{i + 1}.{ending}") for i in range(count)}


ALIASES = "a0: &a0 [1]\n" + lines("a{next}: &a{next} [" + "*a{i}, " * 9 + "]", 20)
MERGES = "a0: &a0 {a: 1}\n" + lines("a{next}: &a{next} {{" + "<<: *a{i}, " * 9 + "}}", 20)
HEADER = ",".join(f"c{i}" for i in range(19_000)) + "\n" + "1," * 19_000 + "\n"
PACKED = "farm: {turbine: generic-2mw-90, hub_height_m: 80, optimise: {boundary: a.geojson, min_spacing_m: 10}}"
SQUARE = '{"type": "Polygon", "coordinates": [[[400, 400], [2000, 400], [2000, 2000], [400, 2000], [400, 400]]]}'
ODS = {
    "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
    "META-INF/manifest.xml": "<manifest/>",
    "content.xml": '<a><table:table table:name="a"><table:table-row table:number-rows-repeated="900000">'
    '<table:table-cell table:number-columns-repeated="100" office:value-type="float" office:value="1"/>'
    "</table:table-row></table:table></a>",
}
BTS = struct.pack("<h4i12fi", 8, 30_000, 30_000, 0, 2 * 10**9, *[1] * 12, 0)
GRID = "ncols 20000\nnrows 20000\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3\n"

# By the limit and a name: the command, and a function that gives the files.
CASES = {
    "MAX_FILE_BYTES csv": ("inspect a.csv", lambda: {"a.csv": sparse(3 * 10**9)}),
    "MAX_UNPACKED_BYTES zip": ("inspect a.zip", lambda: {"a.zip": stating(4 * 10**9)}),
    "MAX_UNPACKED_BYTES wwh": ("init a.wwh --out b.yaml", lambda: {"a.wwh": stating(4 * 10**9)}),
    "MAX_PACKING gzip": ("inspect a.gz", lambda: {"a.gz": gzip.compress(ZEROS) * 200}),
    "MAX_PACKING bzip2": ("inspect a.bz2", lambda: {"a.bz2": bz2.compress(ZEROS) * 1000}),
    "MAX_PACKING xz": ("inspect a.xz", lambda: {"a.xz": lzma.compress(ZEROS, preset=0) * 1000}),
    "MAX_PACKING kmz": (f"{ENERGY} a.kmz", lambda: {"a.kmz": stating(10**9)}),
    "MAX_PACKING shapefile": (f"{ENERGY} a.zip", lambda: {"a.zip": stating(10**9)}),
    "MAX_PACKING hgt": (f"{FLOW} N39E026.hgt.zip", lambda: {"N39E026.hgt.zip": stating(10**9)}),
    "MAX_DOCUMENT_BYTES yaml": ("run a.yaml", lambda: {"a.yaml": sparse(2 * 10**8)}),
    "MAX_DOCUMENT_BYTES xml": ("climate a.owc", lambda: {"a.owc": sparse(2 * 10**8)}),
    "MAX_NODES aliases": ("run a.yaml", lambda: {"a.yaml": ALIASES}),
    "MAX_NODES merges": ("run a.yaml", lambda: {"a.yaml": MERGES}),
    "MAX_NODES includes": (
        "layout 0.yaml",
        lambda: chain("yaml", 8, lambda name: f"- !include {name}\n" * 50) | {"8.yaml": "1"},
    ),
    "MAX_NESTING yaml": ("run a.yaml", lambda: {"a.yaml": "[" * 200}),
    "MAX_NESTING xml": ("climate a.owc", lambda: {"a.owc": "<a>" * 10**6}),
    "MAX_NESTING json": ("inspect a.json", lambda: {"a.json": '{"a":' * 10**6}),
    "MAX_NESTING closed json": ("inspect a.json", lambda: {"a.json": '{"a":' * 200 + "1" + "}" * 200}),
    "MAX_LINK_DEPTH includes": ("layout 0.yaml", lambda: chain("yaml", 20, lambda name: f"a: !include {name}")),
    "MAX_LINK_DEPTH mosaics": (f"{FLOW} 0.vrt", lambda: chain("vrt", 20, mosaic)),
    "MAX_MEMBERS zip": ("inspect a.zip", lambda: {"a.zip": zipped(dict.fromkeys(map(str, range(50_001)), ""), 0)}),
    "MAX_MEMBERS mosaics": (
        f"{FLOW} 0.vrt",
        lambda: chain("vrt", 8, lambda name: mosaic(*[name] * 20)) | {"8.vrt": mosaic("synthetic_elevation.asc")},
    ),
    "MAX_COLUMNS csv": ("inspect a.csv", lambda: {"a.csv": "a," * 30_000 + "\n" + "1," * 30_000}),
    "MAX_HEADING csv": ("inspect a.csv", lambda: {"a.csv": "a," + "(" * 10**5 + "\n1,2\n"}),
    "MAX_VALUES csv": ("inspect a.csv", lambda: {"a.csv": HEADER + "1,2\n" * 10**5}),
    "MAX_VALUES xlsx": ("inspect a.xlsx", lambda: {"a.xlsx": xlsx(f"<row>{cell('XFD1048576', 'a')}</row>".encode())}),
    "MAX_VALUES netcdf": ("inspect a.nc", lambda: {"a.nc": empty_netcdf(time=10**5, height=10**5)}),
    "MAX_CELLS header": ("convert a.asc a.tif", lambda: {"a.asc": GRID}),
    "MAX_CELLS netcdf": ("inspect a.nc", lambda: {"a.nc": empty_netcdf(time=2, lat=10**5, lon=10**5)}),
    "MAX_REGION_CELLS cell size": ("run a.yaml", lambda: {"a.yaml": STUDY + TERRAIN % ", cell_m: 0.001"}),
    "MAX_SECTORS table": ("climate a.csv", lambda: {"a.csv": "direction,f,A,k\n" + lines("{share},1,7,2", 900)}),
    "MAX_SECTORS histogram": (
        "climate a.csv",
        lambda: {"a.csv": "sector,frequency,bin_upper,bin_frequency\n" + lines("{share},1,{next},1", 30_000)},
    ),
    "MAX_BINS tab": ("climate a.tab", lambda: {"a.tab": "a\n0 0 10\n1 0.01 0\n100\n" + lines("{next} 1", 3000)}),
    "MAX_YEARS csv": ("climate a.csv", lambda: {"a.csv": SERIES.replace("2021-03-11 05", "9021-03-11 05")}),
    "MAX_STEPS field": (f"{FIELD} --duration 1e12", dict),
    "MAX_STEPS netcdf": ("inspect a.nc", lambda: {"a.nc": empty_netcdf(time=2 * 10**9)}),
    "MAX_FIELD_POINTS grid": (f"{FIELD} --grid 5000x5000 --duration 1", dict),
    "MAX_TURBINES layout": (f"{ENERGY} a.csv", lambda: {"a.csv": "x,y\n" + lines("{i}000,0", 10_001)}),
    "MAX_TURBINES packed": ("run a.yaml", lambda: {"a.yaml": STUDY + TERRAIN % "" + PACKED, "a.geojson": SQUARE}),
    "MAX_MOVED_TURBINES system": (
        "layout a.yaml",
        lambda: {"a.yaml": SYSTEM.replace("[-300, 300], y: [0, 0]", f"{[*range(0, 10**6, 400)]}, y: {[0] * 2500}")},
    ),
    "MAX_ROUNDS layout": ("layout a.yaml --rounds 1000000000", lambda: {"a.yaml": SYSTEM}),
    "MAX_SECONDS layout": ("layout a.yaml --seconds 1e12", lambda: {"a.yaml": SYSTEM}),
    "MAX_EVALUATIONS design": (
        "rotor design a.yaml",
        lambda: {"a.yaml": re.sub(r"(population|generations): \d+", r"\1: 9000", fixture("rotor_v1/rotor.yaml"))},
    ),
}

# What asks for much, and is refused for another reason: words of the message, the command, and the files.
OTHERS = {
    "lib's counts": ("cut short", "convert a.lib b.lib", lambda: {"a.lib": "a\n1 1 2000000000\n0\n10\n1\n"}),
    "map's count": ("cut short", "convert a.map a.tif", lambda: {"a.map": "a\n0 0 0 0\n1 0 1 0\n1 0\n5 9e15\n1 1\n"}),
    "wrg's header": (
        "limit of",
        "convert a.wrg a.tif",
        lambda: {"a.wrg": "40000 40000 0 0 10\nT 10 100 50 80 7 2 300 1 1000 70 200\n"},
    ),
    "a bin's width": (
        "speed bin",
        f"{ENERGY} synthetic_layout.csv",
        lambda: {"synthetic_mast.tab": "a\n0 0 70\n1 1 0\n1\n1e12 1000\n2e12 1\n"},
    ),
    "a sheet's corners": (
        "far more cells",
        "inspect a.xlsx",
        lambda: {"a.xlsx": xlsx(f"<row>{cell('A1', 'a')}{cell('CV900000', 'a')}</row>".encode())},
    ),
    "a sheet's repeats": ("far more cells", "inspect a.ods", lambda: {"a.ods": zipped(ODS)}),
    "bts's header": ("cut short", "convert a.bts a.nc", lambda: {"a.bts": BTS}),
    "a zip of bzip2": ("unusual method", "inspect a.zip", lambda: {"a.zip": zipped({"a": "a"}, zipfile.ZIP_BZIP2)}),
    "YAML's brackets": ("nesting", "run a.yaml", lambda: {"a.yaml": "[" * 10**6}),
    "a KML's nesting": ("Export it again", f"{ENERGY} a.kml", lambda: {"a.kml": KML + "<Folder>" * 10**5}),
    "GeoJSON's nesting": (
        "Export it again",
        f"{ENERGY} a.geojson",
        lambda: {"a.geojson": '{"features":' + "[" * 10**6},
    ),
    "the map's cells": ("limit of", "run a.yaml", lambda: {"a.yaml": STUDY + TERRAIN % "" + "map: {cell_m: 0.001}"}),
    "RANS steps": ("1000000", f"{FLOW} synthetic_elevation.asc --model rans --max-steps 2000000", dict),
    "a field's values": ("GB of memory", f"{FIELD} --grid 900x900 --duration 36000", dict),
}


def refusal(folder, command, files):
    if sys.platform != "linux":
        pytest.skip("the caps are those of Linux")
    for version in ("v1", "rotor_v1"):
        shutil.copytree(FIXTURES / version, folder, dirs_exist_ok=True)
    for name, content in ({"points.csv": "x,y,height\n1000,1000,50\n"} | files).items():
        if callable(content):
            content(folder / name)
        else:
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    status, message = run_capped(folder, command.split())
    assert status == 2, message
    return message


@pytest.mark.parametrize("case", CASES)
def test_past_a_limit_the_work_is_refused(case, tmp_path):
    command, files = CASES[case]
    assert re.search(rf"limit of {LIMITS[case.split()[0]]:,}[. ]", refusal(tmp_path, command, files()))


@pytest.mark.parametrize("case", OTHERS)
def test_a_count_that_a_file_states_is_not_trusted(case, tmp_path):
    words, command, files = OTHERS[case]
    assert words in refusal(tmp_path, command, files())


def test_every_limit_is_tried_and_stands_in_the_manual():
    page = (Path(__file__).parents[1] / "docs/limits.md").read_text("utf-8")
    rows = re.findall(r"(?m)^\|.*\| ([\d,]+) \| `(MAX_\w+)` \|$", page)
    assert {name: int(value.replace(",", "")) for value, name in rows} == LIMITS
    assert {case.split()[0] for case in CASES} == set(LIMITS)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, lambda text: zipped({"a.csv": text})])
def test_a_stream_that_is_measured_first_is_still_read_whole(pack, write, monkeypatch):
    monkeypatch.setattr("meltemi.io.archive._SMALL", 100)
    monkeypatch.setattr("meltemi.io.archive._BLOCK", 50)
    assert read_record(write("a", pack(SERIES.encode()))).data.iloc[:, 0].tolist() == [5.5 + i for i in range(6)]
