import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from meltemi.io import read_turbine, write_geotiff
from tests.performance.synthetic import records, site_ratio, true_power
from tests.shapes import terrain_of

COLUMNS = "--speed", "ws", "--power", "kw"


def table(count=3000, seed=0):
    data = records(count, seed).rename_axis("time")
    return pd.DataFrame(
        {"ws": data["speed"].round(2), "kw": (data["power"] / 1e3).round(1), "wd": data["direction"].round()}
    )


@pytest.fixture
def scada(write):
    return write("scada.csv", table().to_csv())


def power_at(result, centre):
    row = next(row for row in result["bins"] if row["centre_ms"] == centre)
    return row["power_kw"] * 1e3 / true_power(row["speed_ms"])


def test_turbines_in_one_file_are_told_apart(cli, write, tmp_path, open_report):
    weak = table(seed=1).assign(kw=lambda frame: frame["kw"] * 0.95, tag="<b>B</b>")
    file = write("farm.csv", pd.concat([table().assign(tag="A"), weak]).sort_index().to_csv())
    result = cli("power-curve", file, *COLUMNS, "--json", "--report", tmp_path / "curve.html").json
    assert {one["name"]: power_at(one, 10) for one in result["turbines"]} == pytest.approx(
        {"A": 1, "<b>B</b>": 0.95}, abs=0.005
    )
    assert "no standard test" in result["warnings"][0]
    assert open_report(tmp_path / "curve.html").get_by_role("cell", name="<b>B</b>").count() == 1
    assert cli("power-curve", file, *COLUMNS, "--select", "A", "--json").json["records"] == 3000


def test_units_and_air_are_read_from_the_file(cli, write):
    data = table()
    thin = 90_000 / (287.05 * 293.15)
    saved = {"ws [km/h]": 3.6 * data["ws"] * (1.225 / thin) ** (1 / 3), "P (MW)": data["kw"] / 1e3, "T": 20, "B": 900}
    file = write("units.csv", pd.DataFrame(saved).to_csv(sep=";", decimal=","))
    result = cli(
        "power-curve", file, "--speed", "ws", "--power", "p", "--temperature", "T", "--pressure", "B", "--json"
    )
    assert power_at(result.json, 8) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("ending", ["wtg", "csv"])
def test_the_saved_curve_serves_as_a_turbine_and_as_a_warranty(cli, scada, tmp_path, write, ending):
    saved = tmp_path / f"measured.{ending}"
    measured = cli("power-curve", scada, *COLUMNS, "--diameter", 90, "--out", saved, "--json").json
    assert read_turbine(saved, diameter=90).curve().power_at([8, 24]) == pytest.approx(true_power([8, 24]), rel=0.01)
    rose = "".join(f"{30 * sector},1,7.8987,2\n" for sector in range(12))
    files = (
        "--layout",
        write("layout.csv", "x,y\n0,0\n0,400\n"),
        "--climate",
        write("rose.csv", f"direction,frequency,a,k\n{rose}"),
    )
    farm = cli("energy", *files, "--turbine", saved, "--diameter", 90, "--hub-height", 80, "--json").json
    assert farm["gross_gwh"] * 500 == pytest.approx(measured["annual_energy"][3]["extrapolated_mwh"], rel=0.005)
    assert farm["net_gwh"] < farm["gross_gwh"]
    weak = write("weak.csv", table().assign(kw=lambda frame: frame["kw"] * 0.97).to_csv())
    compared = cli("power-curve", weak, *COLUMNS, "--diameter", 90, "--warranted", saved, "--json").json
    assert compared["annual_energy"][3]["share_of_warranted"] == pytest.approx(0.97, abs=0.002)


def test_a_pcwg_curve_is_a_warranty(cli, scada, write):
    levels = "".join(
        f"<PowerCurveLevel><PowerCurveLevelWindSpeed>{speed}</PowerCurveLevelWindSpeed>"
        f"<PowerCurveLevelPower>{true_power(speed) / 900}</PowerCurveLevelPower></PowerCurveLevel>"
        for speed in np.arange(3, 25.1, 0.5)
    )
    result = cli(
        "power-curve", scada, *COLUMNS, "--warranted", write("w.xml", f"<PowerCurve>{levels}</PowerCurve>"), "--json"
    )
    assert result.json["annual_energy"][3]["share_of_warranted"] == pytest.approx(0.9, abs=0.003)


def test_a_version_1_test_file_runs_a_calibrated_campaign(cli, write, tmp_path, open_report):
    test = shutil.copy(Path(__file__).parents[1] / "fixtures/power_test_v1/test.yaml", tmp_path)
    before, during = (table(6000, seed).assign(wd=lambda frame: 240 + frame["wd"] / 6) for seed in (1, 2))
    write("calibration.csv", before.assign(there=before["ws"] * site_ratio(before["wd"])).to_csv())
    state = np.where(np.arange(6000) % 10, "RUN", "fault")
    write("campaign.csv", during.assign(ws=during["ws"] / site_ratio(during["wd"]), state=state).to_csv())
    write_geotiff(tmp_path / "ground.tif", terrain_of(lambda x, y: 0.04 * x).elevation)
    result = cli("power-curve", test, "--json", "--report", tmp_path / "test.html").json
    assert power_at(result, 8) == pytest.approx(1, abs=0.01)
    assert {"cause": "turbine unavailable", "count": 600} in result["filters"]
    assert [zone["passes"] for zone in result["terrain_test"]] == [False, True, True, True, True] * 2
    assert np.ravel(result["valid_sectors_deg"]) == pytest.approx(
        [33, 53.2, 126.8, 156.3, 203.7, 229.8, 262.3, 340.8], abs=0.1
    )
    assert open_report(tmp_path / "test.html").get_by_text("needs a calibration").count() == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--speed", "wz", "--power", "kw"), 'no column "wz"'),
        (("--speed", "ws"), "--speed and --power"),
        ((*COLUMNS, "--sector", "10-40"), "needs the direction"),
        ((*COLUMNS, "--direction", "wd"), "no effect"),
        ((*COLUMNS, "--direction", "wd", "--sector", "west"), "two directions"),
        ((*COLUMNS, "--density", "wd"), "impossible value"),
        ((*COLUMNS, "--status", "wd", "--available", "ok"), "means available"),
        ((*COLUMNS, "--power-unit", "MW"), "more than any turbine"),
        ((*COLUMNS, "--select", "T1"), "cannot be picked"),
        ((*COLUMNS, "--normalise", "turbulence"), "needs the intensity"),
        ((*COLUMNS, "--out", "{file}"), "would be overwritten"),
        ((*COLUMNS, "--report", "{file}"), "would be overwritten"),
    ],
)
def test_bad_input_is_explained(cli, write, options, message):
    file = write("scada.csv", table(200).assign(wd=90).to_csv())
    outcome = cli("power-curve", file, *(option.format(file=file) for option in options))
    assert outcome.status == 2
    assert message in outcome.err


@pytest.mark.parametrize("filters", [(), ("--no-filter",)])
def test_a_few_rows_without_dates_still_give_bins(cli, write, filters):
    file = write("few.csv", "n,ws,kw\n1,5.1,100\n2,4.9,120\n3,8,-99.99\n4,8.1,800\n")
    bins = cli("power-curve", file, *COLUMNS, *filters, "--json", "--report", file.with_suffix(".html")).json["bins"]
    assert [(row["speed_ms"], row["power_kw"], row["count"]) for row in bins] == [(5, 110, 2), (8.1, 800, 1)]


def test_megawatts_without_a_unit_are_questioned(cli, write):
    file = write("mw.csv", table().assign(kw=lambda frame: frame["kw"] / 1e3).to_csv())
    command = "power-curve", file, "--speed", "ws", "--power", "p", "--json"
    file.write_text(file.read_text().replace(",kw,", ",p,"))
    assert any("If it is in MW" in text for text in cli(*command).json["warnings"])
    assert not any("If it is in MW" in text for text in cli(*command, "--power-unit", "MW").json["warnings"])
