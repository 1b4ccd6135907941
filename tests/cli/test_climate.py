import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from meltemi.study.demo.wind import make_mast_year

V1 = Path(__file__).parents[1] / "fixtures/v1"
TAB = V1 / "synthetic_mast.tab"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A synthetic mast of 90 days, one of its flag files, and a year's reference that is 20% slower."""
    folder, year = tmp_path_factory.mktemp("mast"), make_mast_year(np.random.default_rng(1))
    year.iloc[:13_000].to_csv(folder / "mast.csv", index=False)
    hourly = year.iloc[2::6][["time", "speed_60m", "direction_58m"]].set_axis(["time", "ws50", "wd50"], axis=1)
    hourly.assign(time=hourly["time"].str[:14] + "00", ws50=0.8 * hourly["ws50"]).to_csv(
        folder / "long.csv", index=False
    )
    (folder / "flags.csv").write_text("Sensor,Start,Stop,Reason\nAll,2025-01-01 00:00,2025-01-02 00:00,<b>Ice</b>\n")
    return folder


def test_a_clean_series_is_left_as_it_is(cli, folder):
    found = cli("climate", folder / "mast.csv", "--speed", "speed_40m", "--direction", "direction_58m", "--json").json
    speed = pd.read_csv(folder / "mast.csv")["speed_40m"]
    assert (found["mean_speed_ms"], found["cleaning"]["raw_mean_speed_ms"]) == pytest.approx([speed.mean()] * 2)
    assert found["power_density_wm2"] == pytest.approx(0.6125 * (speed**3).mean())
    assert (found["height_m"], found["cleaning"]["flags"]) == (40, [])


def test_the_json_says_what_cleaning_changed(cli, folder):
    found = cli("climate", folder / "mast.csv", "--flags", folder / "flags.csv", "--json").json
    speed, steps = pd.read_csv(folder / "mast.csv")["speed_60m"], found["cleaning"]["steps"]
    assert [(one["records"], one["mean_speed_ms"]) for one in steps] == [
        (13_000, pytest.approx(speed.mean())),
        (13_000 - 144, pytest.approx(speed[144:].mean())),
    ]
    assert found["mean_speed_ms"] == pytest.approx(steps[-1]["mean_speed_ms"])


def test_predict_starts_from_the_same_climate(cli, folder, write):
    place = "--elevation", V1 / "synthetic_elevation.asc", "--roughness", 0.03, "--at", "1200,1200"
    points = write("p.csv", "x,y,height\n1200,1200,60\n")
    (point,) = cli("predict", folder / "mast.csv", *place, "--points", points, "--json").json["points"]
    found = cli("climate", folder / "mast.csv", "--air-density", point["air_density_kgm3"], "--json").json
    assert point["power_density_wm2"] == pytest.approx(found["power_density_wm2"], rel=5e-3)


@pytest.mark.parametrize(
    ("options", "factor"),
    [(("--shear", 0.2), 2**0.2), (("--roughness", 0.1), np.log(800) / np.log(400)), ((), 2 ** (1 / 7))],
)
def test_a_ready_made_climate_is_carried_by_its_law(cli, options, factor):
    low, high = cli("climate", TAB, "--json").json, cli("climate", TAB, "--to-height", 80, *options, "--json").json
    assert (high["mean_speed_ms"], high["height_m"]) == (pytest.approx(factor * low["mean_speed_ms"]), 80)


def test_the_report_and_the_series_hold_the_long_term_climate_at_hub_height(cli, folder, tmp_path, open_report):
    outputs = "--report", tmp_path / "r.html", "--series", tmp_path / "s.csv", "--flags", folder / "flags.csv"
    found = cli(
        "climate", folder / "mast.csv", "--to-height", 90, "--reference", folder / "long.csv", *outputs, "--json"
    ).json
    truth = make_mast_year(np.random.default_rng(1))["speed_60m"].mean() * 1.5**0.09
    assert found["mean_speed_ms"] == pytest.approx(truth, rel=0.01)
    assert found["to_height"]["by_month"][-1]["laws"]["one_seventh"]["power_density_wm2"] == pytest.approx(
        found["to_height"]["by_month"][-1]["power_density_wm2"] * 1.5 ** (3 / 7)
    )
    again = cli("climate", tmp_path / "s.csv", "--json").json
    assert (again["height_m"], again["mean_speed_ms"]) == (
        90,
        pytest.approx(found["cleaning"]["steps"][-2]["mean_speed_ms"], abs=1e-4),
    )
    assert f"{found['mean_speed_ms']:.2f}" in open_report(tmp_path / "r.html").inner_text("body")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--method", "quantile"), "need its reference"),
        (("--shear", 0.2), "no effect without a height"),
        (("--no-clean", "--skip", "icing"), "no effect"),
        (("--select", "T1"), "one series only"),
        (("--to-height", 80, "--shear-law", "power"), "needs an exponent"),
        (("--height", 100), "no speed is measured at 100 m"),
        (("--column", "speed_60m:unit=furlongs"), "cannot be in furlongs"),
        (("--column", "speed_60m"), "Write it like"),
        (("--time-zone", "Mars/Olympus"), "no time zone"),
    ],
)
def test_an_option_that_cannot_act_is_refused(cli, folder, options, message):
    outcome = cli("climate", folder / "mast.csv", *options)
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err


def test_options_of_a_series_are_refused_for_a_tab_and_no_input_is_overwritten(cli, folder):
    assert "Leave out cleaning" in cli("climate", TAB, "--no-clean").err
    assert "overwritten" in cli("climate", folder / "mast.csv", "--series", folder / "mast.csv").err


def test_a_return_period_that_a_short_record_cannot_give_is_not_passed_over(cli, folder):
    assert "No extreme speed" in cli("climate", folder / "mast.csv", "--return-period", 100).err


def test_inspect_shows_what_was_inferred_and_takes_corrections(cli, folder):
    found = cli("inspect", folder / "mast.csv", "--column", "speed_40m:height=42,unit=knots", "--json").json
    column = found["channels"][2]
    assert (found["records"], found["start"], column["height_m"]) == (13_000, "2025-01-01T00:00:00", 42)
    assert column["mean"] == pytest.approx(pd.read_csv(folder / "mast.csv")["speed_40m"].mean() * 1852 / 3600)
    assert "direction_58m" in cli("inspect", folder / "mast.csv").out


def test_init_gives_each_file_its_role_and_its_study_runs(cli, folder, tmp_path):
    study = tmp_path / "study.yaml"
    draft = cli("init", folder / "*.csv", "--out", study, "--json").json
    (mast,) = draft["study"]["masts"]
    names = mast["file"], mast["reference"]["file"], *mast["cleaning"]["flags"]
    assert [Path(name).name for name in names] == ["mast.csv", "long.csv", "flags.csv"]
    assert cli("run", study).status == 0
    assert json.loads((tmp_path / "out/results.json").read_text())["masts"][0]["long_term"]["r2"] > 0.9
    assert "would be lost" in cli("init", folder / "mast.csv", "--out", study).err


def test_init_drafts_terrain_and_farm_and_says_what_is_missing(cli, tmp_path):
    files = [shutil.copy(path, tmp_path) for path in V1.glob("synthetic_*")]
    draft = cli("init", *files, "--out", tmp_path, "--json").json
    assert draft["study"]["farm"] == {"layout": "synthetic_layout.csv", "turbine": "synthetic_turbine.csv"}
    assert draft["study"]["terrain"]["elevation"] == "synthetic_elevation.asc"
    assert any("diameter_m" in note for note in draft["notes"])


def test_init_knows_a_short_reanalysis_by_its_name(cli, folder, tmp_path):
    pd.read_csv(folder / "long.csv").iloc[:3000].to_csv(tmp_path / "site_ERA5.csv", index=False)
    draft = cli("init", folder / "mast.csv", tmp_path / "site_ERA5.csv", "--out", tmp_path, "--json").json
    assert [mast["reference"]["file"] for mast in draft["study"]["masts"]] == ["site_ERA5.csv"]


def test_a_correction_says_whose_rose_it_gives(cli, folder, tmp_path):
    for name, column, said in (
        ("long.csv", "wd50", "mean speed only"),
        ("mast.csv", "direction_58m", "the reference's"),
    ):
        files = {one: folder / one for one in ("mast.csv", "long.csv")} | {name: tmp_path / name}
        pd.read_csv(folder / name).drop(columns=column).to_csv(files[name], index=False)
        warnings = " ".join(
            cli("climate", files["mast.csv"], "--reference", files["long.csv"], "--json").json["warnings"]
        )
        assert said in warnings
        assert "same wind" not in warnings


def test_an_exponent_that_the_law_does_not_use_is_reported(cli):
    found = cli("climate", TAB, "--to-height", "70", "--shear-law", "one_seventh", "--shear", "0.3", "--json").json
    assert any("does not use the exponent" in text for text in found["warnings"])
