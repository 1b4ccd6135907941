"""`meltemi init` drafts a search for sites that runs, and says what it assumed."""

import geopandas
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from meltemi.io.summaries import read_mean_speeds
from meltemi.study.draft_region import region_role

MASTS = "Station;Easting;Northing;Height [ft];Mean wind speed [km/h]\nQuay;1500;1000;100;25,2\n"
TURBINES = "model,diameter_m,rated_mw,cut_in,rated_speed\nSmall,50,0.8,3,12\nLarge,90,2,3,12\n"


@pytest.fixture
def island(write):
    """A synthetic plain, 2 km square, whose western quarter is sea."""
    rows = "".join("0 " * 5 + "2 " * 15 + "\n" for _ in range(20))
    elevation = write("dem.asc", "ncols 20\nnrows 20\nxllcorner 0\nyllcorner 0\ncellsize 100\n" + rows)
    return elevation, write("stations.csv", MASTS)


def test_stated_winds_and_layers_become_ranked_sites(island, write, cli, tmp_path):
    layers = write("Villages.csv", "name,x,y\nA,2000,2000\n"), write("roads.csv", 'WKT\n"LINESTRING (0 0, 2000 0)"\n')
    draft = cli("init", *island, *layers, write("turbines.csv", TURBINES), "--out", tmp_path, "--json").json
    assert draft["study"]["estimates"] == [
        {"name": "Quay", "x": 1500, "y": 1000, "mean_speed_ms": 7, "height_m": 30.48}
    ]
    assert draft["study"]["farm"]["turbine"]["rated_power_kw"] == 800
    said = " ".join(draft["notes"])
    for assumed in ("Weibull k of 2", "taken as sea", "(Small)", "hub height is assumed", "placeholders"):
        assert assumed in said
    assert "not used" not in said

    siting = cli("run", draft["file"], "--json").json["siting"]
    x, y = np.meshgrid(*[np.arange(50, 2000, 100)] * 2)
    # The tips reach 75 m, and the drafted distance from roads is one and a half of that.
    free = (x > 500) & (np.hypot(x - 2000, y - 2000) >= 1000) & (y >= 112.5)
    assert siting["potentials"][-1]["area_km2"] == pytest.approx(free.sum() / 100)
    assert siting["sites"][0]["road_km"] == pytest.approx(0.1)


def test_a_package_gives_each_layer_that_its_name_explains(island, cli, tmp_path):
    for name in ("power_lines", "natura2000", "bus_stops", "wdpa"):
        geopandas.GeoSeries([shapely.box(0, 0, 9, 9)], crs=2100).to_file(tmp_path / "osm.gpkg", layer=name)
    geopandas.GeoSeries([shapely.box(0, 0, 9, 9)], crs=2100).to_file(tmp_path / "quarry.gpkg")
    (tmp_path / "out").mkdir()
    (tmp_path / "scale.csv").write_text("force,speed_ms\n1,0.9\n2,2.4\n3,4.4\n")
    draft = cli("init", *sorted(tmp_path.iterdir()), "--out", tmp_path, "--json").json
    assert "masts" not in draft["study"]
    found = {layer["name"]: layer.get("layer") for layer in draft["study"]["siting"]["layers"]}
    assert found == {
        "grid": "power_lines",
        "protected_areas": "natura2000",
        "protected_areas 2": "wdpa",
        "quarry": None,
    }
    assert any("The areas in quarry.gpkg are avoided" in note for note in draft["notes"])


def test_layers_named_in_another_language_are_told_what_to_do(island, cli, tmp_path):
    lines = [tmp_path / "δρόμοι.geojson", tmp_path / "strassen.shp"]
    for file in lines:
        geopandas.GeoSeries([shapely.LineString([(0, 0), (9, 9)])], crs=2100).to_file(file)
    draft = cli("init", *lines, *island, "--out", tmp_path, "--json").json
    assert draft["study"]["terrain"]["elevation"] == "dem.asc"
    assert "layout" not in draft["study"]["farm"]
    (advice,) = (note for note in draft["notes"] if "English word" in note)
    assert "none in strassen.shp, δρόμοι.geojson." in advice


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("airport.csv", "time,lon,lat,speed\n" + "".join(f"2020-01-01 0{h}:00,26,39,5\n" for h in range(6))),
        ("village_layout.csv", "x,y\n1,2\n3,4\n"),
        ("positions.csv", "x,y,mean_speed_ms,net_gwh\n1,2,7,9\n3,4,7,9\n"),
        ("forest_dem.tif", ""),
    ],
)
def test_a_record_a_layout_or_a_terrain_is_not_taken_for_a_layer_or_a_mast(write, name, text):
    assert region_role(write(name, text)) is None


def test_a_list_of_mean_speeds_or_of_turbines_is_not_read_as_a_record_or_a_curve(island, write, cli):
    assert "lists the mean speeds of places" in cli("climate", island[1]).err
    write("turbines.csv", TURBINES)
    farm = "farm: {turbine: turbines.csv, layout: stations.csv}"
    study = write("study.yaml", f"version: 1\nestimates: [{{mean_speed_ms: 7, height_m: 50}}]\n{farm}")
    assert "lists key speeds" in cli("run", study).err


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.lists(st.integers(10, 150), min_size=1, max_size=5), st.permutations(range(4)), st.sampled_from(",;\t"))
def test_mean_speeds_are_read_in_any_order_of_columns(tmp_path_factory, tenths, order, separator):
    rows = [("mast", "lat", "lon", "mean_speed_ms"), *((f"M{n}", 39.5, 26.5, n / 10) for n in tenths)]
    path = tmp_path_factory.mktemp("means") / "masts.csv"
    path.write_text("".join(separator.join(str(row[index]) for index in order) + "\n" for row in rows))
    assert read_mean_speeds(path) == [
        {"name": f"M{n}", "lon": 26.5, "lat": 39.5, "mean_speed_ms": n / 10} for n in tenths
    ]


def test_the_files_of_lesbos_give_sites_on_the_island(data, cli, tmp_path):
    names = "masts.csv", "dem_utm35n_200m.tif", "coastline.geojson", "settlements.csv", "airport_runway.geojson"
    draft = cli("init", *(data / "lesbos" / name for name in names), "--out", tmp_path, "--json").json
    siting = cli("run", draft["file"], "--json").json["siting"]
    # The coastline's source gives 1,635 km2 for the island.
    assert siting["potentials"][0]["area_km2"] == pytest.approx(1635, rel=0.005)
    assert [rule["name"] for rule in siting["rules"]] == ["wind speed", "avoid towns", "avoid airports", "slope"]
    island = geopandas.read_file(data / "lesbos/coastline.geojson").union_all()
    assert all(island.intersects(shapely.Point(site["lon"], site["lat"])) for site in siting["sites"][:20])


def test_degrees_given_for_a_point_are_answered_with_the_maps_coordinates(data, cli):
    outcome = cli("screen", data / "lesbos/dem_utm35n_200m.tif", "--why", "39.029067,26.306333")
    # Akrasi, as masts.csv gives it in both systems.
    assert "give 43995" in outcome.err
    assert ",4320231" in outcome.err


def test_a_wasp_map_gives_its_own_roughness_lines(data, cli, tmp_path):
    files = data / "wasp/parque_ficticio/Canela.map", data / "wasp/formats/gwa3_gwc_j9mubhkw.lib"
    draft = cli("init", *files, "--out", tmp_path, "--json").json
    assert draft["study"]["terrain"]["roughness"] == draft["study"]["terrain"]["elevation"]
    assert draft["notes"] == []
