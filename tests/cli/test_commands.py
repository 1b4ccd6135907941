from pathlib import Path

import pytest

V1 = Path(__file__).parents[1] / "fixtures/v1"
MAST, MAP = V1 / "synthetic_mast.tab", V1 / "synthetic_elevation.asc"
PREDICT = "predict", MAST, "--elevation", MAP, "--roughness", 0.03, "--at", "1200,1200"


def test_run_writes_where_it_is_told(cli, tmp_path):
    outcome = cli("run", V1 / "study.yaml", "--out", tmp_path)
    assert "Net GWh" in outcome.out
    assert {"report.html", "results.json", "turbines.csv"} <= {path.name for path in tmp_path.iterdir()}


def test_demo_writes_beside_its_study(cli, tmp_path):
    assert cli("demo", tmp_path, "--json").json["synthetic"]
    assert (tmp_path / "out/report.html").exists()


def test_predict_returns_the_climate_at_the_mast_in_the_points_order(cli, write):
    observed = cli("climate", MAST, "--json").json
    points = write("p.csv", "x,y,height\n300,300,40\n1200,1200,40\n")
    foot, top = cli(*PREDICT, "--points", points, "--json").json["points"]
    assert top["power_density_wm2"] == pytest.approx(observed["power_density_wm2"], rel=1e-3)
    assert foot["mean_speed_ms"] < 0.9 * top["mean_speed_ms"]


def test_predict_maps_the_terrain(cli, tmp_path):
    files = cli(*PREDICT, "--grid-height", 80, "--out", tmp_path, "--json").json["files"]
    assert tmp_path / "mean_speed_ms.tif" in map(Path, files)


def test_flow_rises_upwind_and_speeds_up_on_top(cli, write):
    points = write("p.csv", "x,y,height\n900,1200,20\n1200,1200,20\n")
    slope, top = cli("flow", MAP, "--roughness", 0.03, "--direction", 270, "--points", points, "--json").json["points"]
    assert slope["inclination_deg"] > 3
    assert top["speed_factor"] > 1.15


def test_energy_matches_pywake_at_horns_rev(cli, data):
    folder = data / "hornsrev"
    files = "--layout", folder / "layout.csv", "--turbine", folder / "v80.csv", "--climate", folder / "wind_climate.csv"
    result = cli("energy", *files, "--diameter", 80, "--wake", "jensen", "--wake-k", 0.04, "--json").json
    assert (result["gross_gwh"], result["net_gwh"]) == pytest.approx((744.035891, 662.995568), rel=1e-6)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("climate", "absent.csv"), "absent.csv: there is no such file"),
        (PREDICT, "--points"),
        ((*PREDICT[:-1], "9000,9000", "--grid-height", 80), "does not cover"),
        ((*PREDICT[:-1], "here", "--grid-height", 80), "--at"),
    ],
)
def test_bad_input_ends_with_status_2_and_a_message(cli, arguments, message):
    outcome = cli(*arguments, "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
