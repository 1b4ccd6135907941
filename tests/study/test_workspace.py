"""What a study drafted from a WAsP workspace keeps of it."""

import numpy as np
import pandas as pd
import pytest

from meltemi.study import load_study, run_study
from meltemi.study.stages.air import site_density
from meltemi.study.stages.turbines import read_layout
from tests.study.own_files import generator, wakes, write_workspace


@pytest.fixture
def draft(cli, tmp_path):
    def draft(**parts):
        return cli("init", write_workspace(tmp_path / "a.wwh", **parts), "--out", tmp_path, "--json").json["study"]

    return draft


@pytest.mark.parametrize(
    ("stated", "wake", "note"),
    [
        (wakes(), {"model": "park2", "k": 0.06}, "WAsP's own yield"),
        (wakes("Park1", (0.05, 0.1)), {"model": "jensen", "k": 0.075}, "mean decay"),
        (wakes(active=0), None, "default wake model"),
        ("", None, "default wake model"),
    ],
)
def test_the_wakes_and_the_air_are_the_workspaces(draft, stated, wake, note):
    study = draft(wake=stated)
    assert (study["farm"].get("wake"), note in study["description"]) == (wake, True)
    assert study["air"] == {"temperature_c": 21.0, "temperature_altitude_m": 120}
    assert "obstacles" not in study["description"]


@pytest.mark.parametrize(("megawatts", "name", "types"), [(3, "Larger", 1), (3, "Synthetic", 1), (2, "Synthetic", 0)])
def test_each_site_keeps_its_own_generator(draft, tmp_path, megawatts, name, types):
    assert len(draft(second_generator=generator(megawatts, name))["farm"].get("types", ())) == types
    farm = read_layout(load_study(tmp_path / "study.yaml"), None, None)
    assert farm.rated_powers.tolist() == [2e6, megawatts * 1e6]


def test_the_shelter_that_is_left_out_is_sized_for_the_reader(draft):
    assert "slow the wind at Mast by up to 12%" in draft(shelter=0.88)["description"]


def test_parque_ficticio_has_wasps_densities_and_wake_loss(cli, data, tmp_path):
    folder = data / "wasp/parque_ficticio"
    sectors = pd.read_csv(folder / "cfd_sites.csv").dropna()
    gross, net = sectors[["gross_mwh", "net_mwh"]].sum() / 1e3
    drafted = cli("init", folder / "ParqueFicticio.wwh", "--out", tmp_path, "--json").json["study"]
    assert f"{gross:.2f} GWh a year gross and {net:.2f}" in drafted["description"]
    study, sites = load_study(tmp_path / "study.yaml"), sectors.groupby("site").first()
    density = site_density(study.air, sites["ground_m"] + sites["height_m"])
    assert density == pytest.approx(np.array(sites["air_density"]), rel=0.003)
    result = run_study(study.model_copy(update={"terrain": study.terrain.model_copy(update={"cell_m": 100})}))
    assert result.energy.wake_loss == pytest.approx(1 - net / gross, abs=0.003)
    flow = next(row for row in result.to_dict()["energy"]["net_yield"]["uncertainties"] if row["name"] == "flow_model")
    assert flow["speed"] == pytest.approx(np.hypot(0.04, result.conditions.delta_rix.mean()), abs=0.001)
    assert flow["speed"] > 0.045
    assert any("8.7 km" in text for text in result.to_dict()["assumptions"])
