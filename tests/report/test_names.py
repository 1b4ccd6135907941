"""A name stays text in every output, whatever it looks like."""

import csv
import json
import shutil
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from meltemi.io import (
    read_atlas,
    read_climate,
    read_points,
    read_turbine,
    write_points,
    write_tab,
    write_wtg,
)
from meltemi.io.wrg import read_resource, write_resource
from meltemi.terrain import Points
from tests.performance.synthetic import records

FIXTURES = Path(__file__).parents[1] / "fixtures"
MARKUP = "<em>odd</em>"
NAME = f'={MARKUP}</script><img src=x>&amp; %{{y}} {{{{7*7}}}} [red]"/../../up'
BROKEN = f"@{NAME}\r\n1 2 3\x1b[2J;+1"


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "deep/down/work"
    for version in ("v1", "rotor_v1"):
        shutil.copytree(FIXTURES / version, folder, dirs_exist_ok=True)
    return folder


@pytest.fixture
def run(cli):
    def run(*arguments):
        done = cli(*arguments)
        assert done.status == 0, done.err
        assert "\x1b" not in done.out + done.err
        return done.out

    return run


@pytest.fixture
def check_page(open_report):
    def check_page(path, in_plots=True):
        page = open_report(path)
        assert page.locator("em, img[src=x]").count() == 0
        assert MARKUP in page.inner_text("main")
        # All that plotly was given, and so every label and tooltip. A legend group's name is never shown.
        plots = page.locator(".plot").evaluate_all(
            "all => JSON.stringify(all.map(one => [one.data, one.layout]), (k, v) => k == 'legendgroup' ? 0 : v)"
        )
        assert "<em" not in plots.lower()
        if in_plots:
            assert any(NAME in text for text in page.locator(".plot text").all_text_contents())

    return check_page


def save(path, content):
    path.write_text(yaml.safe_dump(content), "utf-8")
    return path


def check_tables(folder):
    assert list(folder.rglob("*.csv"))
    for path in folder.rglob("*.csv"):
        for separator in ",;":
            rows = csv.reader(path.read_text("utf-8-sig").splitlines(), delimiter=separator)
            assert [cell for row in rows for cell in row if cell.lstrip().startswith(("=", "@", "+"))] == []


def test_a_study(folder, run, check_page, tmp_path):
    pd.DataFrame({"name": [NAME, BROKEN], "x": [1000, 1400], "y": [1250, 1150]}).to_csv(folder / "a.csv", index=False)
    (folder / "house.csv").write_text("x,y\n500,500\n")
    wind = records(3000)
    wind = pd.DataFrame({NAME: wind["speed"], "direction": wind["direction"], "std": wind["speed"] * wind["intensity"]})
    wind.to_csv(folder / "mast.csv", index_label="time")
    mast = {"file": "mast.csv", "speed": NAME, "std": "std", "height_m": 70}
    study = {
        "version": 1,
        "name": NAME,
        "description": BROKEN,
        "masts": [mast | {"name": NAME, "x": 1200, "y": 1200}, mast | {"name": BROKEN, "x": 900, "y": 1200}],
        "terrain": {"elevation": "synthetic_elevation.asc", "roughness": 0.03, "crs": "EPSG:32635"},
        "map": {"cell_m": 200, "formats": ["geotiff", "lib"]},
        "farm": {"turbine": "generic-2mw-90", "hub_height_m": 70, "layout": "a.csv"},
        "siting": {
            "layers": [{"name": NAME, "file": "house.csv"}],
            "rules": [{"avoid": NAME, "distance_m": 200, "name": BROKEN}, {"near": NAME, "distance_m": 1500}],
        },
        "economics": {"currency": NAME, "costs": {"capital_per_kw": 1500}, "finance": {"tariff_per_mwh": 70}},
        "suitability": {},
    }
    path, out = save(folder / "study.yaml", study), folder / "out"
    before = set(tmp_path.rglob("*"))
    assert NAME in run("run", path)
    assert {file.parent for file in set(tmp_path.rglob("*")) - before - {out} if ".meltemi" not in file.parts} == {out}
    check_page(out / "report.html")
    check_tables(out)
    assert json.loads((out / "results.json").read_text())["name"] == NAME
    assert NAME in [one.text for one in ElementTree.parse(out / "siting.kml").iter()]
    assert [read_atlas(file).climate.sectors for file in out.glob("*.lib")] == [12, 12]
    run("suitability", path, "--report", out / "class.html")
    check_page(out / "class.html", in_plots=False)
    field = "--class", "B", "--grid", "3x3", "--duration", 20
    run("turbulence", "--study", path, "--turbine", NAME, *field, "--report", out / "field.html")
    check_page(out / "field.html", in_plots=False)


def test_a_power_curve(folder, run, check_page):
    table = pd.concat([records(2000, seed).assign(turbine=name) for seed, name in enumerate((NAME, BROKEN))])
    table.rename(columns={"speed": NAME}).assign(power=table["power"].to_numpy() / 1e3).to_csv(folder / "scada.csv")
    test = {"version": 1, "name": NAME, "file": "scada.csv", "columns": {"speed": NAME, "power": "power"}}
    assert NAME in run("power-curve", save(folder / "test.yaml", test), "--report", folder / "curve.html")
    check_page(folder / "curve.html")


def test_a_rotor(folder, run, check_page, tmp_path):
    def curve(grid, values):
        return {"grid": grid, "values": values}

    polar = {"re": 1e6, "cl": curve([-180, -10, 12, 180], [0, -0.7, 1.3, 0]), "cd": curve([-180, 180], [0.01, 0.01])}
    shape = {"chord": curve([0, 1], [0.6, 0.2]), "twist": curve([0, 1], [15, 0])}
    shape["airfoils"] = [{"name": NAME, "spanwise_position": 0}, {"name": BROKEN, "spanwise_position": 1}]
    blade = {"reference_axis": {"z": curve([0, 1], [0, 5])}, "outer_shape": shape}
    airfoils = [{"name": name, "polars": [polar]} for name in (NAME, BROKEN)]
    turbine = {"name": NAME, "components": {"hub": {"diameter": 1}, "blade": blade}, "airfoils": airfoils}
    path, out = save(folder / "turbine.yaml", turbine), folder / "out"
    before = set(tmp_path.rglob("*"))
    run("rotor", "curve", path, "--rpm", 90, "--out", out)
    assert all(file.is_relative_to(out) for file in set(tmp_path.rglob("*")) - before)
    check_page(out / "report.html")
    check_tables(out)
    assert read_turbine(next(out.glob("*.wtg"))).name == NAME


def test_wasps_formats_keep_a_name_on_its_line(folder):
    climate = read_climate(folder / "synthetic_mast.tab")
    write_tab(folder / "a.tab", climate, BROKEN)
    assert read_climate(folder / "a.tab").frequency == pytest.approx(climate.frequency, abs=1e-6)
    write_wtg(folder / "a.wtg", replace(read_turbine(folder / "synthetic_turbine.csv", diameter=80), name=BROKEN))
    assert read_turbine(folder / "a.wtg").name == f"@{NAME}  1 2 3 [2J;+1"
    (folder / "a.rsf").write_text("T 10 100 50 80 7 2 300 1 1000 70 200\n")
    write_resource(folder / "b.rsf", replace(read_resource(folder / "a.rsf"), points=Points(1, 2, 80, ("=a\nb\0c",))))
    assert read_resource(folder / "b.rsf").points.names == ("=a b c",)


def test_an_error_gives_the_terminal_no_orders(cli, write):
    done = cli("run", write("study.yaml", 'version: 1\n"\\e[2J": 1\n'))
    assert (done.status, "\x1b" in done.err, "[2J" in done.err) == (2, False, True)


@given(st.text('=+-@;,"<>&aβ', min_size=1), st.sampled_from(["csv", "geojson", "kml"]))
def test_a_layout_returns_its_names(tmp_path, name, ending):
    table = pd.DataFrame({"name": [name, "T2"], "x": [5e5, 5.1e5], "y": [4e6, 4e6]})
    write_points(tmp_path / f"a.{ending}", table, "EPSG:32635")
    assert read_points(tmp_path / f"a.{ending}", height=80).names == (name, "T2")
    if ending == "csv":
        check_tables(tmp_path)
