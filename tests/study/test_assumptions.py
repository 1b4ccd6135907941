"""What a study takes for granted, and says."""

import numpy as np
import pandas as pd
import pytest

from meltemi.study import Study, run_study
from meltemi.suitability.ambient import REPRESENTATIVE, TurbulenceTable
from meltemi.turbulence.iec import turbine_class
from tests.study.own_files import X, Y, write_site, write_weather


@pytest.mark.parametrize(
    ("celsius", "months", "air", "density", "said"),
    [
        (28, 12, {}, 1.040, "28.0 °C at mast"),
        (28, 6, {}, 1.103, "standard atmosphere"),
        (50, 12, {}, 1.103, "standard atmosphere"),
        (28, 12, {"density_kgm3": 1.2}, 1.2, ""),
    ],
    ids=["a year", "half a year", "Fahrenheit", "stated"],
)
def test_a_year_of_temperatures_sets_the_farms_air(tmp_path, celsius, months, air, density, said):
    """The densities at 1080 m are the standard atmosphere's, and the barometric formula's for 28 °C at 1002 m."""
    write_weather(tmp_path, celsius)
    write_site(tmp_path, ground=1000, relief=0)
    pd.read_csv(tmp_path / "mast.csv")[: 730 * months].to_csv(tmp_path / "mast.csv", index=False)
    sections = {
        "masts": [{"file": tmp_path / "mast.csv", "x": X, "y": Y}],
        "terrain": {"elevation": tmp_path / "dem.tif", "roughness": 0.03},
        "farm": {"layout": tmp_path / "layout.csv", "turbine": tmp_path / "turbine.wtg"},
    }
    result = run_study(Study.model_validate({"version": 1, "air": air, **sections}))
    assert result.energy.air_density == pytest.approx(density, abs=0.001)
    notes = [text for text in result.to_dict()["assumptions"] if text.startswith("Air density")]
    assert [said in text for text in notes] == ([True] if said else [])


@pytest.mark.parametrize(("heading", "said"), [("speed", "taken as m/s"), ("speed (mph)", "in mph")])
def test_climate_says_what_it_took_for_the_unit_the_height_and_the_period(cli, tmp_path, heading, said):
    times = pd.date_range("2020-01-01", "2021-03-01", freq="h", name="time")
    speed = np.where(times.month <= 2, 12, 6) + np.sin(np.arange(times.size))
    pd.DataFrame({heading: speed}, times).to_csv(tmp_path / "a.csv")
    out = cli("climate", tmp_path / "a.csv", "--report", tmp_path / "a.html").out
    balanced = 7 * (0.44704 if "mph" in heading else 1)
    for text in (said, "gives no height", f"with each month counted once, the mean is {balanced:.2f} m/s"):
        assert text in out
        assert text in (tmp_path / "a.html").read_text("utf-8")


def test_with_no_terrain_the_measured_density_is_offered(tmp_path):
    write_weather(tmp_path, 15)
    write_site(tmp_path)
    mast = pd.read_csv(tmp_path / "mast.csv")
    mast.assign(Pressure=900 + mast["Spd40m"]).to_csv(tmp_path / "mast.csv", index=False)
    farm = {"layout": tmp_path / "layout.csv", "turbine": tmp_path / "turbine.wtg"}
    result = run_study(Study.model_validate({"version": 1, "masts": [{"file": tmp_path / "mast.csv"}], "farm": farm}))
    assert result.energy.air_density == pytest.approx(1.225)
    assert any("sensors give 1.09" in text for text in result.to_dict()["assumptions"])


def test_a_table_from_a_reference_intensity_is_the_normal_turbulence_model():
    table, speeds = TurbulenceTable.from_reference(np.full(12, 0.14), np.full(12, 1 / 12)), np.arange(4, 26)
    sigma = table.by_sector_and_speed(REPRESENTATIVE)[3, speeds] * speeds
    assert sigma == pytest.approx(turbine_class("IIB", 4).normal_sigma(speeds), rel=0.002)


def test_init_passes_over_a_file_that_holds_no_data(cli, tmp_path, write):
    write_weather(tmp_path)
    notes = write("README.md", "Notes on the campaign.\n")
    drafted = cli("init", notes, tmp_path / "mast.csv", "--out", tmp_path, "--json").json
    assert [mast["file"] for mast in drafted["study"]["masts"]] == ["mast.csv"]
    assert [text.startswith("Not used") for text in drafted["notes"] if "README" in text] == [True]
    outcome = cli("init", notes, "--out", tmp_path / "other.yaml")
    assert (outcome.status, "README.md" in outcome.err) == (2, True)


def test_a_logger_file_given_as_a_study_points_to_init(cli, tmp_path):
    write_weather(tmp_path)
    outcome = cli("run", tmp_path / "mast.csv")
    assert (outcome.status, "meltemi init" in outcome.err) == (2, True)
