"""Records whose rows differ in length, whose directions are coarse, or that are averaged for a reference."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meltemi.core.sectors import sector_overlap
from meltemi.measurements.binning import compass_points, row_minutes, series_climate


def times(*parts):
    """Stamps from pairs of a count and a step in minutes."""
    minutes = np.concatenate([np.full(count, step) for count, step in parts])
    return pd.Timestamp("2021-01-01") + pd.to_timedelta(np.cumsum(minutes) - minutes, "min")


def saved(path, index, speed, direction=270.0):
    pd.DataFrame({"speed_40m [m/s]": speed, "direction_40m": direction}, index.rename("time")).to_csv(path)
    return path


def test_a_day_of_short_rows_weighs_as_much_as_a_day_of_long_ones(cli, tmp_path):
    file = saved(tmp_path / "a.csv", times((1440, 1), (144, 10)), np.repeat([4.0, 10.0], [1440, 144]))
    found = cli("climate", file, "--no-clean", "--json").json
    assert (found["mean_speed_ms"], found["cleaning"]["steps"][-1]["mean_speed_ms"]) == pytest.approx((7, 7))
    assert found["power_density_wm2"] == pytest.approx(0.5 * 1.225 * (4**3 + 10**3) / 2)
    assert found["patterns"]["by_month"][0] | {"power_density_wm2": 0} == pytest.approx(
        {"month": 1, "records": 1584, "mean_speed_ms": 7, "power_density_wm2": 0}
    )
    assert found["coverage"]["share"] == 1
    assert any("between 1 and 10 minutes" in text for text in found["warnings"])
    assert not any("gaps" in text for text in found["warnings"])


@given(st.integers(0, 99), st.floats(0.05, 0.9))
def test_missing_rows_are_no_change_of_step(seed, lost):
    index = times((3000, 10))
    assert row_minutes(index[np.random.default_rng(seed).random(index.size) > lost]) is None


@given(st.integers(1, 72), st.integers(1, 72), st.floats(0, 360))
def test_overlaps_lose_no_time_and_keep_an_even_rose_even(count, source, offset):
    share = sector_overlap(count, source, offset)
    assert share.sum(axis=0) == pytest.approx(1)
    assert share.sum(axis=1) == pytest.approx(source / count)


@pytest.mark.parametrize(("points", "sectors"), [(8, 12), (16, 12), (36, 16), (16, 16)])
def test_rounding_directions_to_a_compass_leaves_the_rose(points, sectors):
    random = np.random.default_rng(1)
    exact = pd.DataFrame({"speed": 8 * random.weibull(2, 50_000), "direction": random.vonmises(4, 0.5, 50_000)})
    exact["direction"] = np.degrees(exact["direction"]) % 360
    rounded = exact.assign(direction=np.round(np.round(exact["direction"] * points / 360) * 360 / points))
    truth, found = (series_climate(one, sectors, None) for one in (exact, rounded))
    assert found.frequency.sum(axis=1) == pytest.approx(truth.frequency.sum(axis=1), rel=0.1)
    assert (found.mean_speed, found.power_density()) == pytest.approx((truth.mean_speed, truth.power_density()))


@pytest.mark.parametrize("values", [[0, 90, 180, 270], range(0, 360, 30), range(360)])
def test_a_few_exact_directions_are_no_compass(values):
    assert compass_points(pd.Series(np.tile(list(values), 50), dtype=float)) is None


def test_a_three_hourly_reference_keeps_the_measured_energy(cli, tmp_path):
    from scipy.signal import lfilter

    index = times((8760, 60))
    east, north = lfilter([2.7], [1, -0.8], np.random.default_rng(2).normal(size=(2, index.size)))
    speed = pd.Series(np.hypot(east, north), index)
    means = speed.resample("3h").mean()
    assert (means**3).mean() < 0.92 * (speed**3).mean()
    site, reference = (
        saved(tmp_path / name, one.index, one, np.arange(one.size) * 7.3 % 360)
        for name, one in (("site.csv", speed), ("reference.csv", means))
    )
    found = cli("climate", site, "--reference", reference, "--no-clean", "--json").json
    assert found["mean_speed_ms"] == pytest.approx(speed.mean(), rel=0.002)
    assert found["power_density_wm2"] == pytest.approx(0.5 * 1.225 * (speed**3).mean(), rel=0.005)


def test_a_dead_anemometer_is_named_as_the_cause(cli, tmp_path):
    outcome = cli("climate", saved(tmp_path / "a.csv", times((600, 10)), 0.139))
    assert (outcome.status, "is at rest in 100% of the record" in outcome.err) == (2, True)
