import numpy as np
import pandas as pd
import pytest

from meltemi import InputError
from meltemi.measurements import correct_to_long_term, statistics
from meltemi.measurements.clock import HOUR
from meltemi.measurements.regression import METHODS
from meltemi.measurements.shear import measure_shear


@pytest.fixture
def reference(weather):
    return weather(26_304, "h", memory=0.9)


def site_of(reference):
    """Faster from the east than from the west, and turned by 20 degrees."""
    gain = np.where((reference["direction"] + 15) % 360 < 180, 1.3, 0.9)
    return pd.DataFrame({"speed": gain * reference["speed"], "direction": (reference["direction"] + 20) % 360})


@pytest.mark.parametrize("method", METHODS)
def test_an_exact_relation_and_a_clock_offset_are_recovered(reference, method):
    truth = site_of(reference).shift(3, "h")
    found = correct_to_long_term(truth.iloc[5000:9000], reference, method=method)
    assert (found.clock_offset, found.method) == (3, method)
    assert found.series["speed"].to_numpy() == pytest.approx(truth["speed"].to_numpy())
    assert found.sectors["veer_deg"].to_numpy() == pytest.approx(20)
    assert np.abs((found.series["direction"] - truth["direction"] + 180) % 360 - 180).max() < 10
    assert found.uncertainty == pytest.approx(0.06 / np.sqrt(3))


def test_the_score_passes_over_a_method_that_loses_energy(reference):
    truth = site_of(reference)
    noisy = reference.assign(speed=(reference["speed"] + np.random.default_rng(2).normal(0, 2, len(truth))).abs())
    found = correct_to_long_term(truth.iloc[:8000], noisy)
    assert found.method != "least_squares"
    assert (found.series["speed"] ** 3).mean() == pytest.approx((truth["speed"] ** 3).mean(), rel=0.04)


def test_a_sector_with_no_concurrent_data_takes_the_overall_relation(reference):
    site = reference.assign(speed=1.2 * reference["speed"])
    found = correct_to_long_term(site[(site["direction"] - 90).abs() > 20].iloc[:3000], reference)
    assert found.mean_speed == pytest.approx(site["speed"].mean())
    assert found.series["direction"].notna().all()
    assert any("from 90°" in text for text in found.warnings)


def test_a_valleys_rose_is_kept(reference):
    site = reference.assign(direction=np.where((reference["direction"] + 90) % 360 < 180, 10.0, 190.0))
    directions = correct_to_long_term(site.iloc[:4000], reference).series["direction"]
    assert directions.value_counts().to_dict() == pytest.approx(site["direction"].value_counts().to_dict(), rel=0.03)


def test_a_reference_of_another_time_is_refused(reference):
    with pytest.raises(InputError, match="share 0 periods"):
        correct_to_long_term(reference.iloc[:500].shift(-900, "D"), reference)


def test_shear_is_split_by_hour_and_sector(weather):
    wind = weather(3000)
    night = wind.index.hour < 6
    speeds = pd.DataFrame({40: wind["speed"], 80: wind["speed"] * 2 ** np.where(night, 0.3, 0.1)})
    shear = measure_shear(speeds, np.where(night, 0, 180), sectors=4)
    assert shear.by_hour == pytest.approx([0.3] * 6 + [0.1] * 18)
    assert shear.by_sector == pytest.approx([0.3, np.nan, 0.1, np.nan], nan_ok=True)
    assert shear.exponents() == pytest.approx(np.where(night, 0.3, 0.1))


def test_a_missing_hour_ends_a_calm_spell():
    speed = pd.Series([1.0, 1, 1, 1, 1, 9, 9, 1], pd.Timestamp("2020") + pd.to_timedelta([0, 1, 2, 4, 5, 6, 7, 8], "h"))
    calms = statistics.spells(speed, HOUR, 3)
    assert (calms["longest_h"], calms["mean_h"], calms["share"], calms["per_year"]) == (3, 2, 0.75, 3 * 8760 / 8)


def test_a_reference_keeps_the_years_in_which_it_reported_less_often(weather):
    wind = weather(35_088, "30min")
    found = correct_to_long_term(wind["2021-06":], pd.concat([wind[:"2020"].iloc[::2], wind["2021":]]))
    # Up to half of the month in which the rate changes is lost.
    assert 17_544 - 360 <= len(found.series) <= 17_544
    assert found.mean_speed == pytest.approx(wind["speed"].mean(), rel=0.005)


def test_uneven_reports_are_related(weather):
    wind = weather(10_000)
    uneven = wind[wind.index.minute.isin([0, 20, 50])]
    for site, reference in ((wind, uneven), (uneven, wind)):
        found = correct_to_long_term(site.assign(speed=1.2 * site["speed"]), reference)
        assert found.mean_speed == pytest.approx(1.2 * wind["speed"].mean(), rel=0.005)


def test_a_clock_offset_that_is_rounded_or_out_of_reach_is_reported(reference):
    site = reference.iloc[:2000]
    assert "rounded to +0 h" in correct_to_long_term(site, reference, clock_offset=0.4).warnings[0]
    assert "limit of the search" in correct_to_long_term(site.shift(18, "h"), reference).warnings[0]


def test_a_change_of_step_neither_cuts_spells_nor_shortens_the_years(reference):
    hourly = reference["speed"]
    mixed = pd.concat([hourly[:"2021"], hourly["2022":].resample("10min").ffill()])
    assert statistics.spells(mixed, HOUR / 6, 5)["mean_h"] == pytest.approx(
        statistics.spells(hourly, HOUR, 5)["mean_h"]
    )
    assert statistics.extreme_fits(mixed, HOUR / 6)[0].years == pytest.approx(3, rel=0.01)
