import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from meltemi import turbulence as tb
from meltemi.io.wind_field import read_wind_field

SMALL = ("--grid", "5x5", "--dt", 0.5)
HUB = ("--speed", 12, "--hub-height", 90, "--width", 120, *SMALL)


@pytest.fixture
def simulate(cli, tmp_path):
    """Run the command; return its JSON and the field that it wrote."""

    def simulate(*options):
        return cli("turbulence", *options, "--out", tmp_path / "w.bts", "--json").json, read_wind_field(
            tmp_path / "w.bts"
        )

    return simulate


def sigmas(field):
    return np.sqrt(field.velocity.var(axis=1).mean(axis=(1, 2)))


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (("--class", "B"), [2.044, 0.8 * 2.044, 0.5 * 2.044]),
        (("--class", "IA", "--extreme", "--model", "von-karman"), np.array([1, 0.8, 0.5]) * 3.56864),
        (("--intensity", 0.1, "--model", "mann", "--ratios", "0.9,0.7"), [1.2, 1.08, 0.84]),
        (("--roughness", 0.03, "--model", "frost", "--obukhov", 200), [1.2580, 1.1056, 0.7794]),
    ],
)
def test_the_file_has_the_turbulence_asked_for(simulate, options, expected):
    summary, field = simulate(*HUB, *options)
    assert sigmas(field) == approx(expected, rel=2e-3)
    assert [row["grid_sigma_ms"] for row in summary["components"]] == approx(expected, rel=2e-3)
    assert field.velocity[0].mean(axis=(0, 1)) == approx(12 * (np.array([30, 60, 90, 120, 150]) / 90) ** 0.2, rel=1e-4)


def test_the_report_draws_spectra_and_coherence(cli, tmp_path, open_report):
    done = cli("turbulence", *HUB, "--class", "B", "--out", tmp_path / "box.bin", "--report", tmp_path / "w.html")
    assert "Intensity 17.0%, from normal turbulence of class B" in done.out
    assert len(list(tmp_path.glob("box_*"))) == 4
    assert open_report(tmp_path / "w.html").locator(".plot").count() == 4


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ((), "Give --class"),
        (("--class", "D"), "not a class"),
        (("--class", "B", "--extreme"), "such as IIB"),
        (("--intensity", 14), "fraction"),
        (("--class", "B", "--intensity", 0.1), "only one"),
        (("--class", "B", "--gamma", 2), "no effect"),
        (("--class", "B", "--decay", 1e-15), "decay must be"),
        (("--class", "B", "--direction", 0), "needs --study"),
        (("--class", "B", "--grid", "15"), "15x15"),
        (("--class", "B", "--grid", "1x5"), "at least 2"),
        (("--class", "B", "--height", 200), "reaches the ground"),
        (("--class", "B", "--dt", 0), "above zero"),
        (("--class", "B", "--speed", "nan"), "speed must be"),
        (("--class", "B", "--scale", "hob"), 'mean "hub"'),
        (("--class", "B", "--model", "man"), 'mean "mann"'),
        (("--class", "B", "--grid", "1000x1000", "--dt", 0.01), "GB of memory"),
    ],
)
def test_bad_options_are_refused_and_write_nothing(cli, tmp_path, options, words):
    done = cli("turbulence", *HUB, *options, "--out", tmp_path / "w.bts")
    assert (done.status, list(tmp_path.iterdir())) == (2, [])
    assert words in done.err


def test_an_event_is_written_as_uniform_wind(cli, tmp_path):
    options = "--class", "IA", "--speed", 15, "--hub-height", 90, "--diameter", 80, "--out", tmp_path / "eog.wnd"
    assert cli("gust", "eog", *options, "--json").json["highest_speed_ms"] == approx(20.530, rel=1e-4)
    table = np.loadtxt(tmp_path / "eog.wnd", comments="!")
    assert table[705] == approx([35.25, 15, 0, 0, 0, 0.2, 0, 5.530], rel=1e-4)
    assert "RefLength = 80" in (tmp_path / "eog.wnd").read_text()


@pytest.fixture(scope="module")
def sonics(tmp_path_factory):
    """Synthetic records of two sonics 10 m apart, whose axes are 30 degrees off the wind."""
    spectra = tuple(
        tb.spectrum("kaimal", sigma=sigma, length=length) for sigma, length in ((1, 100), (0.9, 60), (0.7, 20))
    )
    inflow, model = tb.FieldInflow(10, 50, 1.5, shear=0, inflow_angle=5), tb.VeersModel(spectra, (tb.Coherence(6),) * 3)
    field = tb.simulate(inflow, tb.FieldGrid(2, 2, 10, 10, 3600, 0.25), model, seed=1, scale="hub")
    folder = tmp_path_factory.mktemp("sonics")
    for name, column in (("a", 1), ("b", 0)):
        u, v, w = field.velocity[:, :, column, 1]
        turned = (u + 1j * v) * np.exp(1j * np.pi / 6)
        table = pd.DataFrame({"time_s": field.time, "u": turned.real, "v": turned.imag, "w": w})
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.3f")
    return folder / "a.csv", folder / "b.csv"


def test_a_record_drives_the_field(simulate, sonics):
    options = "--record", sonics[0], "--paired", sonics[1], "--separation", 10, "--hub-height", 50, "--width", 40
    summary, field = simulate(*options, *SMALL)
    assert (summary["speed_ms"], summary["inflow_deg"]) == approx((10, 5), rel=1e-3)
    assert [row["grid_sigma_ms"] for row in summary["components"]] == approx([1.5, 1.35, 1.05], rel=5e-3)
    assert [summary["record"]["fits"][0][f"length_{one}_m"] for one in "uvw"] == approx([100, 60, 20], rel=0.3)
    assert [row["decay"] for row in summary["record"]["coherence"]] == approx([6, 6, 6], rel=0.2)
    assert np.corrcoef(field.velocity[1, :, 0, 0], field.velocity[1, :, 1, 0])[0, 1] > 0.3


def test_a_record_is_never_overwritten(cli, sonics):
    assert "would be overwritten" in cli("spectra", sonics[0], "--report", sonics[0]).err


def test_a_record_with_a_long_gap_is_refused(cli, sonics, write):
    lines = sonics[0].read_text().splitlines(keepends=True)
    assert "follow on" in cli("spectra", write("gap.csv", "".join(lines[:2000] + lines[-2000:]))).err


def test_a_real_sonic_record_gives_its_statistics(cli, data):
    found = cli("spectra", *sorted((data / "sonic").glob("*.gz")), "--json").json
    assert [found[f"sigma_{one}_ms"] for one in "uvw"] == approx([0.95509, 0.97835, 0.55999], rel=2e-3)
    assert (found["speed_ms"], found["inflow_deg"], found["rate_hz"]) == approx((1.49455, 2.1342, 20), rel=5e-3)
    assert len(found["fits"]) == 6


def test_the_pages_python_runs(tmp_path, monkeypatch):
    page, names = (Path(__file__).parents[2] / "docs/turbulence.md").read_text("utf-8"), {}
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    assert names["equivalent"] > 0
    assert names["count"] > 0


@pytest.fixture
def study(write):
    """Two turbines 5 diameters apart, west to east, and a synthetic mast: intensity 0.10 from the west, else 0.15."""
    random, count = np.random.default_rng(1), 6000
    speed, direction = 11 * random.weibull(2, count) + 0.1, random.uniform(0, 360, count)
    mast = {"time": pd.date_range("2020-01-01", periods=count, freq="10min"), "Spd80m": speed, "Dir80m": direction}
    mast["Spd80mStd"] = speed * np.where(np.abs(direction - 270) < 20, 0.10, 0.15)
    write("mast.csv", pd.DataFrame(mast).to_csv(index=False))
    write("layout.csv", "name,x,y\nWest,0,0\nEast,400,0\n")
    write("turbine.csv", "speed_ms,power_kw,ct\n3,0,0.8\n12,2000,0.8\n25,2000,0.8\n")
    farm = "farm: {layout: layout.csv, turbine: turbine.csv, diameter_m: 80, hub_height_m: 80}"
    checks = "suitability: {shear_exponent: 0.12, inflow_deg: 4}"
    return write("study.yaml", f"version: 1\nmasts: [{{file: mast.csv}}]\n{farm}\n{checks}\n")


@pytest.mark.parametrize(
    ("options", "intensity"),
    [
        (("--turbine", "east", "--direction", 270), 0.10),
        (("--turbine", "2", "--direction", 270, "--wakes"), 0.19503),
        (("--turbine", "West", "--direction", 270, "--wakes"), 0.10),
        (("--turbine", "West", "--direction", 90), 0.15),
    ],
)
def test_a_studys_turbine_drives_the_field(simulate, study, options, intensity):
    summary, field = simulate("--study", study, "--speed", 10, *options, *SMALL)
    assert summary["components"][0]["grid_sigma_ms"] == approx(10 * intensity, rel=5e-3)
    assert (field.hub_height, np.ptp(field.y), *field.mean_profile()) == approx((80, 88, 0.12, 4), rel=1e-3)


def test_a_turbine_that_the_study_lacks_is_named(cli, study, tmp_path):
    assert (
        'Did you mean "East"'
        in cli("turbulence", "--study", study, "--turbine", "Eastt", "--out", tmp_path / "w.bts").err
    )


def test_the_lift_that_scaling_gives_the_spectra_is_told(cli, simulate, tmp_path):
    summary, field = simulate(*HUB, "--class", "B")
    frequency = np.fft.rfftfreq(1200, 0.5)[1:]
    time_scale = 8.1 * 42 / 12
    kaimal = 2.044**2 * 4 * time_scale / (1 + 6 * frequency * time_scale) ** (5 / 3)
    assert summary["components"][0]["spectrum_ratio"] == approx(sigmas(field)[0] ** 2 / (kaimal.sum() / 600), rel=2e-3)
    assert "--scale none keeps" in cli("turbulence", *HUB, "--class", "B", "--out", tmp_path / "w.bts").out
