import gzip
import json

import numpy as np
import pandas as pd
import pytest

from meltemi.io.output import plain
from meltemi.study.exchange import write_exchange


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A year with a mean of 7 m/s, mostly from the north, and two turbines 2.5 diameters apart along that wind."""
    folder, random, count = tmp_path_factory.mktemp("site"), np.random.default_rng(0), 17_520
    speed = 7 / 0.8862 * random.weibull(2, count)
    columns = {
        "time": pd.date_range("2025-01-01", periods=count, freq="30min"),
        "u": speed,
        "spread": speed * random.normal(0.1, 0.01, count),
        "wd": np.where(random.random(count) < 0.7, random.normal(0, 8, count), random.uniform(-99, 99, count)) % 360,
        "temperature": random.normal(10, 5, count),
        "pressure": random.normal(950, 3, count),
    }
    pd.DataFrame(columns).round(dict.fromkeys(list(columns)[1:], 3)).to_csv(folder / "mast.csv", index=False)
    (folder / "layout.csv").write_text("name,x,y\nmast,0,250\n<i>lee</i>,0,0\n")
    (folder / "turbine.csv").write_text("speed,power,ct\n3,0,0.8\n8,1000,0.8\n12,3000,0.5\n25,3000,0.05\n")
    return folder


def study(folder, farm="", checks="{turbine_class: IIIB}"):
    (folder / "study.yaml").write_text(
        "version: 1\nmasts: [{file: mast.csv, speed: u, std: spread, direction: wd, height_m: 80}]\n"
        f"farm: {{layout: layout.csv, turbine: turbine.csv, diameter_m: 100, hub_height_m: 80{farm}}}\n"
        f"suitability: {checks}\n"
    )
    return folder / "study.yaml"


def mast(folder):
    return "suitability", folder / "mast.csv", "--speed", "u", "--direction", "wd", "--height", 80


def test_a_mast_alone_gives_the_cres_figures(cli, folder):
    result = cli(*mast(folder), "--std", "spread", "--json").json
    assert result["cres"]["ve50_ms"] == pytest.approx(4.4 * 7 * 1.25, rel=0.01)
    assert result["cres"]["i15"] == pytest.approx(0.11, abs=0.002)
    assert (result["cres"]["turbine_class"], result["iec"]["turbine_class"]) == ("IIIB", "IIIC")
    assert result["iec"]["not_assessed"] == ["terrain_complexity", "shear", "inflow_angle"]
    assert result["iec"]["checks"][-1]["value"] == pytest.approx(95_000 / 287.05 / 283.15 * 0.9923, rel=2e-3)


def test_without_a_standard_deviation_it_says_what_to_measure(cli, folder):
    assert "For effective turbulence: Measure the ten-minute standard deviation" in cli(*mast(folder)).out


def test_the_proposed_stops_make_a_study_pass_at_the_stated_cost(cli, folder, open_report):
    result = cli("suitability", study(folder), "--json", "--report", folder / "class.html").json
    plan = result["sector_management"]
    assert [turbine["iec"]["verdict"] for turbine in result["turbines"]] == ["incomplete", "fail"]
    assert [(stop["turbine"], stop["from_deg"], stop["to_deg"]) for stop in plan["stops"]] == [("<i>lee</i>", 349, 11)]
    assert 0.05 < plan["loss"] < 0.3
    assert open_report(folder / "class.html").get_by_role("cell", name="<i>lee</i>").count() == 2
    managed = cli("suitability", study(folder, f", stops: {json.dumps(plan['stops'])}"), "--json").json
    assert (managed["iec"]["verdict"], managed["sector_management"]) == ("incomplete", None)


def test_turbines_on_terrain_take_the_flows_conditions(demo_result):
    found, flow = plain(demo_result.suitability.to_dict()), demo_result.conditions.to_frame()
    shear = [turbine["iec"]["checks"][4]["value"] for turbine in found["turbines"]]
    assert shear == pytest.approx(flow["shear_exponent"].tolist())
    assert [turbine["mean_speed_ms"] for turbine in found["turbines"]] == pytest.approx(
        demo_result.energy.climate.mean_speed
    )
    assert not {"terrain_complexity", "inflow_angle", "effective_turbulence"} & set(found["iec"]["not_assessed"])


def test_the_export_has_the_examples_keys_and_bins(data, demo_result, tmp_path):
    def outline(form):
        names = {
            key: kind for kind in ("Measurement device IDs", "Wind turbine IDs") for key in form["Meta Data"][kind]
        }

        def walk(value):
            if isinstance(value, dict):
                return [*{names.get(key, key): walk(item) for key, item in value.items() if "IDs" not in key}.items()]
            return np.shape(value)

        return walk(form)

    write_exchange(tmp_path / "form.json", demo_result)
    example = json.loads(gzip.decompress((data / "iec-61400-15/example-v17.json.gz").read_bytes()))
    assert outline(json.loads((tmp_path / "form.json").read_text())) == outline(example)


def test_the_export_has_the_forms_units(cli, folder):
    assert cli("suitability", study(folder), "--out", folder / "form.json").status == 0
    form = json.loads((folder / "form.json").read_text())
    assert form["Meta Data"]["Wind turbine IDs"] == ["mast (2)", "<i>lee</i>"]
    for name in ("mast", "mast (2)"):
        percent = np.sum(form["WS frequency"][name]["WS frequency"], axis=0)
        assert (percent.sum(), percent @ np.arange(41) / 100) == pytest.approx((100, 7), rel=0.01)
        assert form["Ambient Mean TI"][name]["Ambient mean TI all directions"][10] == pytest.approx(10, abs=0.1)
        assert form["Temperature"][name]["Temperature frequency"] @ np.arange(-40, 51) == pytest.approx(10, abs=0.1)
    turbine = form["Turbine Layout Summary"]["mast (2)"]
    assert (turbine["Rated Power"], turbine["TI15"], turbine["Sigma I"]) == pytest.approx((3, 0.1, 0.01), abs=0.002)


def test_a_sonic_record_gives_c15(cli, folder, write):
    wind = np.random.default_rng(0).normal([14, 0, 0], [2, 1.8, 1.4], (6000, 3))
    wind[100, 2] = 60
    turned = pd.DataFrame({"time": np.arange(6000) / 5, "u": -wind[:, 1], "v": wind[:, 0], "w": wind[:, 2]})
    file = write("sonic.csv", turned.drop(index=range(4000, 4010)).to_csv(index=False))
    found = cli("sonic", file, "--json").json
    assert (found["rate_hz"], found["c15"]) == pytest.approx((5, 1.103), abs=0.01)
    assert [(round(period["yaw_deg"]), period["spikes"]) for period in found["periods"]] == [(90, 1), (90, 0)]
    result = cli(*mast(folder), "--std", "spread", "--sonic", file, "--json").json
    assert result["cres"]["checks"][2]["value"] == pytest.approx(found["c15"] * result["cres"]["i15"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--class", "VB"), "not a class"),
        (("--class", "S"), "maker's values"),
        (("--class-s", "45,9"), "three numbers"),
        (("--edition", 2), "3 or 4"),
        (("--std", "sprad"), "spread"),
        (("--rated-speed", 28), "cut out"),
    ],
)
def test_bad_input_is_explained(cli, folder, options, message):
    outcome = cli(*mast(folder), *options)
    assert outcome.status == 2
    assert message in outcome.err


def changed_mast(folder, write, change):
    file = write("changed.csv", change(pd.read_csv(folder / "mast.csv")).to_csv(index=False))
    return "suitability", file, "--speed", "u", "--std", "spread", "--height", 80, "--json"


def test_a_record_without_direction_can_fail_the_gust_but_not_pass_it(cli, folder, write, tmp_path):
    command = changed_mast(folder, write, lambda table: table.drop(columns="wd"))
    result = cli(*command, "--out", tmp_path / "form.json").json
    assert result["cres"]["ve50_ms"] == pytest.approx(4.4 * 7 * 1.25, rel=0.01)
    assert result["cres"]["not_assessed"] == ["extreme_gust"]
    assert "Measure the direction" in result["cres"]["checks"][1]["note"]
    assert cli(*command, "--class-s", "25,8,0.16").json["cres"]["checks"][1]["verdict"] == "fail"
    (frequency,) = json.loads((tmp_path / "form.json").read_text())["WS frequency"].values()
    assert np.sum(frequency["WS frequency"]) == pytest.approx(100)


def test_turbulence_of_light_winds_alone_passes_no_class(cli, folder, write):
    result = cli(*changed_mast(folder, write, lambda table: table[table["u"] < 8])).json
    assert "turbulence" in result["cres"]["not_assessed"]
    assert "effective_turbulence" in result["iec"]["not_assessed"]


def test_extrapolated_turbulence_is_said_to_be_so(cli, folder, write):
    result = cli(*changed_mast(folder, write, lambda table: table[table["u"] < 12])).json
    assert "Extrapolated above 12 m/s" in result["cres"]["checks"][2]["note"]
    assert any("only up to 12 m/s" in note for note in result["assumptions"])


def test_two_months_a_year_apart_give_no_extreme_wind(cli, folder, write):
    result = cli(*changed_mast(folder, write, lambda table: table.drop(index=range(1400, 16_100)))).json
    assert "extreme_wind" in result["iec"]["not_assessed"]


def test_hubs_above_a_mast_without_terrain_are_pointed_out(cli, folder):
    file = study(folder)
    file.write_text(file.read_text().replace("hub_height_m: 80", "hub_height_m: 120"))
    assert any("hubs reach 120 m" in note for note in cli("suitability", file, "--json").json["assumptions"])
