import hashlib
import shutil
from pathlib import Path

import geopandas
import numpy as np
import numpy_financial as npf
import pandas as pd
import pytest
import rasterio
import shapely
from playwright.sync_api import expect

from meltemi import InputError
from meltemi.report import write_report
from meltemi.study import load_study, run_study, write_results
from meltemi.study.digests import input_digests

V1 = Path(__file__).parents[1] / "fixtures/v1"
HILL = """
version: 1
masts: [{file: synthetic_mast.tab, x: 1200, y: 1200}]
terrain: {elevation: synthetic_elevation.asc, roughness: 0.03}
farm: {turbine: generic-2mw-90, hub_height_m: 80, %s}
"""
HOUSE = "layers: [{name: houses, file: house.csv}]"


@pytest.fixture
def study(tmp_path, write):
    shutil.copytree(V1, tmp_path, dirs_exist_ok=True)
    write("house.csv", "x,y\n1200,1200\n")
    write("layout.csv", "name,x,y\nA,1200,1500\nB,400,400\n")
    return lambda text, farm="layout: layout.csv": write(
        "study.yaml", HILL % (farm and f"{farm}, wake: {{model: none}}") + text
    )


def test_the_demos_turbines_stand_on_its_best_site_and_break_no_rule(demo_result):
    region, points = demo_result.siting.region, demo_result.energy.farm.points
    assert len(points) == region.sites["turbines"][0]
    assert shapely.intersects_xy(region.outlines[0], points.x, points.y).all()
    for x, y in zip(points.x, points.y, strict=True):
        assert region.screening.explain(x, y)["passes"].all()
    gross = region.screening.grid.interpolate(region.gross.values, points.x, points.y)
    assert gross == pytest.approx(demo_result.energy.to_frame()["gross_gwh"].to_numpy(), rel=0.02)


def test_the_exports_agree_with_the_results(demo_result, tmp_path):
    write_results(demo_result, tmp_path)
    content = demo_result.to_dict()
    for row in content["siting"]["potentials"]:
        with rasterio.open(tmp_path / f"{row['name']}_gwh_km2.tif") as raster:
            assert np.nansum(raster.read(1)) * 0.06**2 == pytest.approx(row["energy_gwh"], rel=1e-4)
    for name in ("siting.gpkg", "siting.kml"):
        sites = geopandas.read_file(tmp_path / name, layer="sites").to_crs(32635)
        assert (sites.area / 1e6).tolist() == pytest.approx([s["area_km2"] for s in content["siting"]["sites"]], 1e-4)
    years = pd.read_csv(tmp_path / "cash_flow.csv").set_index("case")
    assert npf.irr(years.loc["P90", "owner"]) == pytest.approx(content["economics"]["p90"]["irr"])
    lender = content["energy"]["net_yield"]["exceedance"][-1]
    sold = [content["economics"][case]["energy_gwh"] for case in ("p50", "p90")]
    assert sold == pytest.approx([lender["p50_gwh"], lender["p90_gwh"]])


def test_the_maps_layers_switch_on_and_off(demo_result, open_report, tmp_path):
    page = open_report(write_report(demo_result, tmp_path / "report.html"))
    plot = page.locator(".plot", has_text="Fails avoid villages")
    drawn = plot.locator(".scatterlayer .trace")
    before = drawn.count()
    for name, change in (("Fails avoid villages", 1), ("roads", 0)):
        plot.locator(".legend .traces").filter(has=page.get_by_text(name, exact=True)).locator(".legendtoggle").click()
        expect(drawn).to_have_count(before + change)


def test_tip_heights_set_a_distance_and_a_layout_that_breaks_it_is_told(study, cli):
    path = study(f"siting: {{{HOUSE}, rules: [{{avoid: houses, tip_heights: 4, distance_m: 300}}]}}")
    result = run_study(path)
    assert 'The siting rule "avoid houses" (at least 500 m away) is broken at A.' in result.warnings
    near, far = cli("why", path, "--at", "1200,1699", "--at", "1200,1700", "--json").json["points"]
    assert (near["allowed"], far["allowed"]) == (False, True)


def test_a_preset_names_the_layers_it_lacks_and_yields_to_the_studys_rule(study):
    result = run_study(study(f"siting: {{preset: general, {HOUSE}, rules: [{{limit: slope_percent, below: 30}}]}}"))
    rules = {row["name"]: row["rule"] for row in result.to_dict()["siting"]["rules"]}
    assert rules == {
        "wind speed": "over 5.5 m/s at 80 m",
        "avoid ridges": "outside",
        "avoid houses": "at least 500 m away",
        "slope": "under 30 %",
    }
    assert any("forest, towns, protected_areas, heritage_sites, roads, grid are not" in w for w in result.warnings)


def test_with_no_site_there_is_a_report_and_no_farm(study, tmp_path):
    text = "siting: {rules: [{limit: wind_speed_ms, above: 30}], weights: {rix: 1}}\neconomics: {}"
    result = run_study(study(text, "optimise: {}"))
    assert (result.energy, result.economics) == (None, None)
    assert "No site is found" in write_report(result, tmp_path / "out/report.html").read_text("utf-8")
    assert tmp_path / "out/siting.gpkg" in write_results(result, tmp_path / "out")


def test_a_wide_spacing_places_as_many_as_fit(study):
    result = run_study(study("siting: {largest_site_mw: 12}", "optimise: {rounds: 1, min_spacing_m: 1000}"))
    assert 0 < len(result.energy.farm.points) < result.siting.region.sites["turbines"][0] == 6


def test_economics_needs_no_siting_and_says_what_it_assumed(study):
    result = run_study(study("economics: {currency: USD, road_km: 2, costs: {capital_per_kw: 1000, fixed: 0}}"))
    assert result.to_dict()["economics"]["investment"] == 4e6 + 2 * 150_000
    said = " ".join(result.warnings)
    assert "not converted to USD" in said
    assert "no line to the grid" in said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"siting: {{{HOUSE}, rules: [{{avoid: house, distance_m: 5}}]}}", 'Did you mean "houses"'),
        (f"siting: {{{HOUSE}}}", 'no rule uses the layer "houses"'),
        ("siting: {rules: [{near: ridges}]}", "say how near"),
        ("siting: {rules: [{limit: altitude_m, above: 9, below: 3}]}", "exchange them"),
        ("siting: {rules: [{avoid: ridges, near: ridges}]}", "exactly one"),
        ("siting: {weights: {road_distance: 1}}", 'needs a layer called "roads"'),
        ("siting: {ridge_drop_m: 5}", "leave their drop"),
        ("siting: {layers: [{name: grid, file: house.csv, where: big}]}", "give each attribute a value"),
        ("economics: {finance: {discount_rate: 7}}", "discount_rate"),
        ("economics: {finance: {loan_rate: 0.04}}", "give loan_share too"),
        ("economics: {finance: {loan_share: 0.7, grant_share: 0.4}}", "more than the investment"),
    ],
)
def test_mistakes_are_caught_as_the_file_is_read(study, text, message):
    with pytest.raises(InputError, match=f"line 6.*{message}"):
        load_study(study(text))


def test_a_very_uncertain_yield_warns_of_its_p90_cash_flow(study):
    result = run_study(study("economics: {diesel: {}}", "layout: layout.csv, uncertainty: {flow_model: 0.45}"))
    (said,) = (text for text in result.warnings if "P90" in text)
    assert "most of all from the flow model term" in said
    content = result.to_dict()["economics"]
    assert content["diesel"]["fuel_t"] == pytest.approx(230 * content["p50"]["energy_gwh"])


def test_a_shapefiles_companions_are_recorded_with_it(study, tmp_path):
    geopandas.GeoSeries([shapely.Point(1, 2)], crs=2100).to_file(tmp_path / "a.shp")
    digests = input_digests(load_study(study("siting: {layers: [{name: grid, file: a.shp}]}")))
    assert {"a.shp", "a.shx", "a.dbf", "a.prj"} <= set(digests)
    assert digests["a.prj"] == hashlib.sha256((tmp_path / "a.prj").read_bytes()).hexdigest()


def test_why_refuses_a_point_off_the_map_before_it_models_the_wind(study, cli, monkeypatch):
    monkeypatch.delattr("meltemi.study.pipeline.model_wind")
    outcome = cli("why", study("siting: {}"), "--at", "90000,0")
    assert (outcome.status, "outside the map" in outcome.err) == (2, True)


def test_sites_are_ranked_with_no_layout_and_no_search_for_one(study, cli, tmp_path):
    outcome = cli("run", study("siting: {largest_site_mw: 4}\neconomics: {}", ""), "--json")
    costs = [site["lcoe_per_mwh"] for site in outcome.json["siting"]["sites"]]
    assert len(costs) > 1
    assert costs == sorted(costs)
    assert outcome.json["energy"] is None
    assert any("there is no cash flow" in text for text in outcome.json["warnings"])
    assert any("class is for the masts" in text for text in outcome.json["warnings"])
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert "Road (km)" not in page
    assert "Turbine class, IEC" not in page


@pytest.mark.parametrize(("rise", "warned"), [(10, False), (50, True)])
def test_sites_on_slopes_over_30_percent_are_warned_of(study, write, rise, warned):
    row = " ".join(str(10 + rise * abs(column % 10 - 5)) for column in range(30)) + "\n"
    write("synthetic_elevation.asc", "ncols 30\nnrows 30\nxllcorner 0\nyllcorner 0\ncellsize 100\n" + row * 30)
    result = run_study(study("siting: {}", ""))
    assert any("RIX is over 5% at Site 1" in text for text in result.warnings) == warned


@pytest.mark.parametrize(
    ("text", "farm", "message"),
    [("", "", 'give a "layout"'), ("siting: {}", "control: pitch", '"wake" has no effect')],
)
def test_a_farm_with_no_turbines_in_place_only_names_the_turbine_of_a_search(study, text, farm, message):
    with pytest.raises(InputError, match=f"line 5.*{message}"):
        load_study(study(text, farm))


@pytest.mark.parametrize(("level", "cells"), [("", 200), (", sea_level_m: 0", 200), (", sea_level_m: -5", 400)])
def test_the_sea_holds_no_site_unless_it_is_said_to_be_land(study, write, level, cells):
    rows = "".join("0 " * 10 + "3 " * 10 + "\n" for _ in range(20))
    write("synthetic_elevation.asc", "ncols 20\nnrows 20\nxllcorner 0\nyllcorner 0\ncellsize 100\n" + rows)
    path = study("siting: {}", "")
    path.write_text(path.read_text().replace("roughness: 0.03", "roughness: 0.03" + level))
    result = run_study(path)
    assert result.siting.region.screening.land.sum() == cells
    assert any("2.0 km² at or below 0 m is taken as sea" in text for text in result.warnings) == (not level)


def test_a_site_has_the_longitude_and_latitude_of_its_outline(demo_result):
    region = demo_result.siting.region
    outlines = geopandas.GeoSeries(region.outlines, crs=32635).to_crs(4326)
    assert shapely.intersects_xy(outlines, region.sites["lon"], region.sites["lat"]).all()
