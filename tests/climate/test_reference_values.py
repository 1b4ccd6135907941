"""Published and independently computed values: Theochari (2001), Pedram et al. (2008), Theodoropoulos (2004)."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from meltemi import InputError
from meltemi.climate import estimators, extremes, profiles, scales
from meltemi.climate.estimators import SpeedSample, WeibullFit, fit_weibull
from meltemi.climate.persistence import SpellModel
from meltemi.climate.weibull import weibull_cdf, weibull_moment, weibull_pdf

RIO = SpeedSample.from_histogram(
    np.arange(22),
    [
        *(2.98, 15.58, 14.61, 13.63, 15.06, 13.52, 9.49, 5.70, 3.50, 2.01, 1.32),
        *(0.90, 0.62, 0.32, 0.29, 0.30, 0.11, 0.03, 0.02, 0, 0.01),
    ],
)
MAXIMA = 22.1, 25.3, 23.8, 28.9, 24.4, 26.7, 21.5, 30.2, 25.0, 27.1
SPELLS = SpellModel(0.5, 0.5)


@pytest.mark.parametrize(
    ("method", "k", "a", "power"),
    [
        ("least_squares", 1.7872, 5.3939, 146.0),
        ("weighted_least_squares", 1.8321, 5.0536, 116.3),
        ("quartiles", 1.7575, 5.1893, 132.9),
        ("justus", 1.7656, 5.0839, 124.2),
        ("moments", 1.7412, 5.0798, 126.3),
        ("mean_only", 1.9997, 5.1065, 108.4),
        ("likelihood", 1.7718, 5.0968, 124.6),
        ("energy", 1.7713, 5.1616, 129.5),
    ],
)
def test_the_rio_histogram_gives_the_corrected_fits(method, k, a, power):
    fit = fit_weibull(RIO, method)
    assert (fit.k, fit.a) == pytest.approx((k, a), abs=0.001)
    assert 0.6125 * fit.moment(3) == pytest.approx(power, abs=0.1)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ((RIO.moment(), RIO.deviation, 0.6125 * RIO.moment(3)), (4.5255, 2.6811, 129.45)),
        (RIO.below[[2, 5, 10]], (0.1856, 0.6186, 0.9608)),
        (profiles.log_law(5, 20, 60, 0.5, displacement=7), 7.1567),
        (3.5 * profiles.roughness_exponent(0.025, 10), 0.5842),
        (profiles.log_linear_law(2.1, 10, 100, 0.025, 15, stable=True), 4.9820),
        (
            np.diff([profiles.log_linear_law(2.1, 10, 20 * np.e**n, 0.025, 15, stable=True) for n in (0, 1)]),
            5.5 * 0.23355,
        ),
        (profiles.log_linear_law(5, 10, 80, 0.05, 50, stable=False), 6.3893),
        (profiles.log_law(5, 10, 80, 0.05, obukhov_length=-50), 6.2130),
        (profiles.justus_mikhail_exponent(5, 10), 0.22837),
        (profiles.justus_mikhail_exponent(6, 30), 0.23505),
        (profiles.justus_mikhail_exponent(4.9, 10), 0.230),
        (profiles.roughness_exponent(0.03), 0.16048),
        (profiles.roughness_exponent(0.01, 10), 0.1448),
        (profiles.exponent_roughness(1 / 7), 0.013906),
        (profiles.spera_richards_exponent(6, 10, 0.03), 0.17899),
        (profiles.justus_mikhail_weibull(6, 2, 10, 50), (8.4442, 2.3300)),
        (profiles.justus_mikhail_weibull(5.5, 2.2, 10, 40), (7.46, 2.506)),
        (75.8 * profiles.power_law(1, 10, 40, profiles.justus_mikhail_exponent(4.9, 10)) ** 3, 197.3),
        ((profiles.power_law(1, 10, 20), profiles.power_law(1, 10, 50)), (1.104, 1.258)),
        (profiles.crest_speed_up(100, 500, 50), 0.29633),
        (weibull_moment(1, 1, np.array([0.1, 0.3, 0.5, 0.7, 0.9])), (0.9514, 0.8975, 0.8862, 0.9086, 0.9618)),
        (np.sqrt(weibull_moment(7, 2, 2) - weibull_moment(7, 2) ** 2), 3.2428),
        ((weibull_pdf(5, 7, 2), 8760 * (1 - weibull_cdf(4, 7, 2))), (0.12253, 6319.7)),
        (weibull_pdf(5, fit_weibull([5, 7], "rayleigh").a, 2), 0.12645),
        (0.6125 * fit_weibull([5, 7], "rayleigh").moment(3), 252.67),
        (list(vars(estimators.fit_weibull_fastest_mile(5, 20)).values())[:2], (5.6287, 1.8456)),
        ((SPELLS.knee, *SPELLS.share_longer([2, 24]), SPELLS.mean), (8, 0.5, 0.09197, 7.5)),
        (SpellModel.fit(7.5, 1).shape, 0.5),
        (extremes.return_period_for(0.1, 30), 285.24),
        (extremes.fit_annual_maxima(MAXIMA).speed(50), 32.709),
        (extremes.fit_annual_maxima(MAXIMA, "frechet").speed(50), 33.630),
        ((profiles.kaufman_exponent(53.5), extremes.peak_at_height(53.5, 10, 61, 0.05)), (0.02568, 56.04)),
    ],
)
def test_reference_values(value, expected):
    assert np.ravel(value) == pytest.approx(np.ravel(expected), rel=1e-3)


def test_the_isfahan_table_follows_the_one_seventh_law():
    at_10 = np.array([25.0, 69.4, 75.8, 65.4, 46.3, 34.8, 27.0, 23.2, 23.3, 22.1, 16.3])
    at_40 = [45.4, 125.6, 137.2, 118.4, 83.8, 63.1, 49.0, 42.0, 42.1, 40.0, 29.5]
    assert at_10 * profiles.power_law(1, 10, 40) ** 3 == pytest.approx(at_40, abs=0.15)


def test_the_scales_start_where_they_are_published():
    assert scales.beaufort_force([0.29, 0.3, 5.49, 5.5, 32.7]).tolist() == [0, 1, 3, 4, 12]
    assert scales.beaufort_force(scales.beaufort_speed(np.arange(13))).tolist() == list(range(13))
    assert [scales.wind_power_class(*case) for case in ((149, 10), (150, 10), (801, 50))] == [2, 3, 7]


def test_the_hybrid_fit_sets_calms_apart_and_agrees_with_scipy():
    speeds = 6 * np.random.default_rng(1).weibull(2.2, 3000)
    k, _, a = stats.weibull_min.fit(speeds, floc=0)
    sample = SpeedSample.from_series(np.append(speeds, np.zeros(1000)))
    fit = fit_weibull(sample, "hybrid")
    assert (fit.a, fit.k, fit.calm_share) == pytest.approx((a, k, 0.25), rel=1e-4)
    assert fit.goodness(sample)["ks_distance"] < 0.02 < 0.2 < WeibullFit(a, k).goodness(sample)["ks_distance"]
    assert estimators.mean_cube(speeds.mean(), speeds.std(), stats.skew(speeds)) == pytest.approx(np.mean(speeds**3))


@given(st.floats(-0.3, 0.6), st.floats(1, 30))
def test_the_exponent_of_a_power_law_is_found_past_a_missing_level(exponent, speed):
    speeds = [profiles.power_law(speed, 10, height, exponent) for height in (10, 40, 80)]
    assert profiles.shear_exponent([10, 40, 60, 80], np.insert(speeds, 2, np.nan)) == pytest.approx(exponent, abs=1e-9)


def test_stability_orders_the_exponent():
    lengths = [profiles.pasquill_length(name, 0.1) for name in "ABCDEF"]
    exponents = [profiles.roughness_exponent(0.1, 20, length) for length in lengths]
    assert exponents == sorted(exponents)
    slope = np.log(profiles.log_law(1, 19.9, 20.1, 0.1, obukhov_length=lengths[1])) / np.log(20.1 / 19.9)
    assert exponents[1] == pytest.approx(slope, rel=1e-3)


@pytest.mark.parametrize("method", ["gumbel", "storms"])
def test_ninety_percent_limits_hold_the_truth_nine_times_in_ten(method):
    random, reduced, held = np.random.default_rng(3), -np.log(-np.log(0.98)), 0
    for _ in range(200):
        if method == "gumbel":
            fit, truth = extremes.fit_annual_maxima(random.gumbel(25, 2, 12)), 25 + 2 * reduced
        else:
            fit = extremes.fit_storms(12 * random.weibull(2, random.poisson(160)), 2)
            truth = 12 * np.sqrt(np.log(80) + reduced)
        low, high = fit.interval(50)
        held += low < truth < high
    assert 168 <= held <= 192


def test_a_storm_counts_once():
    assert extremes.storm_peaks([1, 9, 9, 8, 1, np.nan, 1, 2, 7, 1], 1, 3).tolist() == [9, 7]


def test_a_height_inside_the_roughness_is_refused():
    with pytest.raises(InputError, match="roughness"):
        profiles.log_law(5, 10, 60, 0.5, displacement=9.8)
