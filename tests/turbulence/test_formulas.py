"""Values worked independently from Frost and Aspliden's formulas, and closed forms."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad

from meltemi import turbulence as tb
from meltemi.core.errors import InputError
from meltemi.farm.formulas import frandsen_turbulence
from meltemi.turbulence.fatigue import rainflow_cycles
from meltemi.turbulence.gusts import crossing_rate, peak_factor
from meltemi.turbulence.intensity import component_intensities
from meltemi.turbulence.spectra import FORMS, spectral_moment

near = partial(approx, rel=1e-3)
MOD_0A = tb.IsotropicTurbulence(51, 0.9, "dryden")
SPEED, TIP, OMEGA = 8.21, 19.05, 4.19


def frost_at(speed):
    return tb.spectrum("frost", sigma=speed * component_intensities(30, 0.05)[0], height=30)


def test_intensities():
    assert tb.intensity_from_roughness(30, [0.03, 0.5]) == near([0.14476, 0.21421])
    assert component_intensities(30, 0.05) == near([0.14931, 0.12168, 0.081289])
    assert component_intensities(80, 0.03) == near([0.10842, 0.094320, 0.065918])
    assert component_intensities(700, 700 / np.e) == approx([0.52] * 3)
    assert np.hypot([0, 0.1], frandsen_turbulence(5.0, 0.8)) == near([0.16744, 0.19503])


def test_neutral_spectra():
    assert [tb.spectrum("frost", one, height=30)(0.1, 10) for one in "uvw"] == near([1.2716, 1.7920, 2.4451])
    assert tb.spectrum("frost", height=60)(0.1, 10) == near(1.1584)
    assert tb.spectrum("frost", height=30).band_sigma(10, 1e-9, 1e9) ** 2 == near(0.96168)
    assert tb.spectrum("von-karman", length=100)(0.1, 10) == near(1.1358)
    assert tb.spectrum("dryden", length=100)(0.1, 10) == near(0.98818)
    assert tb.spectrum("davenport")(0.1, 10) == near(1.2602)
    assert tb.spectrum("kaimal", height=30)(0.1, 10) == near(1.2125)
    assert frost_at(10).band_sigma(10, 0.01, 1) == near(1.1862)


@given(st.sampled_from(FORMS), st.sampled_from("uvw"), st.floats(1, 2000), st.floats(1, 40), st.floats(0.1, 5))
def test_every_spectrum_integrates_to_its_variance(form, component, length, speed, sigma):
    found = tb.spectrum(form, component, sigma=sigma, length=length, rescale=True)
    assert (found.band_sigma(speed, 1e-10, 1e9), found.variance**0.5) == near((sigma, sigma))


def test_stable_and_unstable_spectra():
    air = partial(tb.stability_spectrum, height=30, friction_velocity=0.4)
    assert [air(one, obukhov_length=100)(0.1, 8) for one in "uvw"] == near([1.8868, 1.6334, 0.77372])
    assert air("u", obukhov_length=-100, mixed_layer=1000)(0.01, 8) == near(27.534)
    fi, eta = 1.25, 0.0375
    v = 0.32 * fi * 10 ** (2 / 3) / (1 + 1.1 * fi ** (5 / 3)) + 17 * eta / (1 + 9.5 * eta) ** (5 / 3)
    w = 32 * eta * 0.3 ** (2 / 3) / (1 + 17 * eta) ** (5 / 3) + 2 * eta / (1 + 5.3 * eta ** (5 / 3))
    assert [air(one, obukhov_length=-100)(0.01, 8) for one in "vw"] == near([16 * v, 16 * w])


def test_linear_response():
    def lagged(f):
        return tb.response_spectrum(
            tb.spectrum("frost", height=30)(f, 10)[..., None, None], 1 / (1 + 4j * np.pi * f[..., None])
        )

    assert spectral_moment(lagged, 1e-8, 1e4) ** 0.5 == near(0.8401)
    assert tb.response_spectrum(np.ones((2, 2)), [1j, 1j]) == approx(4)
    assert tb.response_spectrum(np.eye(2), [1j, 1j]) == approx(2)


def test_coherence_and_the_gust_that_covers_a_rotor():
    assert tb.Coherence(7.5)(0.1, 10, 20) == near(0.22313)
    assert tb.Coherence.iec(90)(0.1, 10, 20) == near(0.090583)
    assert tb.covering_gust_duration(30, 15) == near(21.640)


def test_cosine_gust():
    time = np.linspace(-1, 9, 2001)
    assert 10 + tb.cosine_gust([2, 4, 9], 4, 8) == approx([12, 14, 10])
    assert np.gradient(tb.cosine_gust(time, 4, 8), time).max() == near(1.5708)


def test_gust_factors():
    assert tb.gust_factor(0.15, 3) == near(1.4467)
    assert peak_factor(0.2, 600) == near(3.2809)
    assert peak_factor(0.2, 600, probability=np.exp(-1)) == near(np.sqrt(2 * np.log(120)))


def test_the_spectral_gust_factor_predicts_simulated_gusts():
    spectrum = tb.spectrum("kaimal", sigma=1.5, height=30)
    series = tb.filtered_noise(partial(spectrum, speed=10), 60_000, 0.5, seed=1)
    periods = np.convolve(series, np.ones(6) / 6, "same").reshape(100, -1)
    simulated = np.mean(periods.max(axis=1) - periods.mean(axis=1)) / 10
    assert tb.spectral_gust_factor(spectrum, 10) - 1 == approx(simulated, rel=0.08)


def test_fatigue_gusts_last_as_long_as_the_band_allows():
    _, durations = tb.fatigue_gusts(frost_at(10), 10, (0.01, 1), lambda _: [0.2, 7, 80], count=3, seed=1)
    amplitudes, _ = tb.fatigue_gusts(frost_at(10), 10, (0.01, 1), np.abs, count=20_000, seed=1)
    assert durations == approx([0.5, 7, 50])
    assert amplitudes.std() == approx(1.1862, rel=0.02)


def test_exceedance_counts():
    assert crossing_rate(frost_at(10), 10, (0.01, 1), [0, 3]) == near([0.18280, 26.88 / 3600])
    life = partial(tb.lifetime_exceedances, spectrum_at=frost_at, band=(0.01, 1), weibull_a=8, weibull_k=2)
    assert life(3) / (20 * 8760) == approx(24.95, rel=5e-3)
    assert life(13, speeds=(9.999, 10.001), total=True) == near(life(3, speeds=(9.999, 10.001)))


@pytest.mark.parametrize(
    ("form", "pair", "integral"),
    [
        ("von-karman", (0.46515, 0.32336), 0.7468),
        ("dryden", (0.47237, 0.29523), 0.6667),
        ("batchelor", (0.77880, 0.58410), 0.8862),
    ],
)
def test_isotropic_correlations(form, pair, integral):
    eddies = tb.IsotropicTurbulence(1, form=form)
    assert eddies.correlation([0.5, 0, 0], [0, 0.5, 0]) == near([*pair, 1])
    assert (eddies.integral_scale, quad(eddies.correlation, 0, 40)[0]) == near((integral, integral))


@pytest.mark.parametrize("form", ["von-karman", "dryden"])
def test_a_correlation_transforms_to_its_spectrum(form):
    eddies, frequency = tb.IsotropicTurbulence.from_integral_scale(100, form=form), [0, 0.01, 0.1, 1]
    assert eddies.cross_spectrum(frequency, 10) == approx(tb.spectrum(form, length=100)(frequency, 10), rel=5e-3)
    assert eddies.cross_spectrum(0.05, 10, 30) == approx(
        4 * quad(lambda t: eddies.correlation(10 * t, 30), 0, 300, weight="cos", wvar=0.1 * np.pi)[0], rel=5e-3
    )


def test_length_scales_shear_and_ring_averages():
    assert tb.eurocode_length_scale(30, 0.05) == near(111.82)
    assert tb.IsotropicTurbulence(51, 1.5, "dryden").gradient_sigma(40) == near(0.049552)
    assert MOD_0A.ring_sigma(12.2, 8) / 0.9 == near(0.72555)
    assert MOD_0A.scale == approx(1.7 * 30.5, rel=0.02)
    assert tb.IsotropicTurbulence(51, 1, "dryden", 20).correlation([25.5, 0], [0, 10]) == near([0.47237, 0.29523])


def test_the_correlation_that_a_blade_sees():
    lags = np.array([0.5, 1, 2, 3, 4]) * np.pi / OMEGA
    assert MOD_0A.rotating_correlation(lags, SPEED, TIP, OMEGA) == approx(
        [0.2731, 0.1436, 0.6962, 0.1427, 0.4847], abs=2e-4
    )
    assert [MOD_0A.rotating_correlation(lags[1], SPEED, r, OMEGA) for r in (0, 9.525)] == approx(
        [0.8344, 0.4070], abs=2e-4
    )


@pytest.mark.parametrize(
    ("radius", "peaks", "shares"),
    [
        (TIP, [7.747, 2.034, 0.4833, 0.1586], [0.368, 0.306, 0.118]),
        (0, [13.42, 0.0444, 0.0111, 0.0049], [0.927, 0.049, 0.010]),
    ],
)
def test_the_spectrum_that_a_blade_sees(radius, peaks, shares):
    frequency = np.linspace(0, 3, 3001) * OMEGA / (2 * np.pi)
    density = MOD_0A.rotating_spectrum(frequency, SPEED, radius, OMEGA)
    assert density[::1000] == approx(peaks, rel=0.02)
    bands = slice(0, 501), slice(500, 1501), slice(1500, 2501)
    assert [np.trapezoid(density[band], frequency[band]) / 0.81 for band in bands] == approx(shares, abs=0.003)


def test_a_ring_of_sensors_is_joined_in_turn():
    records = np.repeat(np.arange(8.0)[:, None], 17, axis=1)
    assert tb.sample_ring(records, 0.1, 7.854).tolist() == [*range(8), *range(8), 0]


def test_rainflow_counts_the_example_of_astm_e1049():
    history = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
    ranges, _, counts = rainflow_cycles(history)
    assert {size: counts[ranges == size].sum() for size in ranges} == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}
    assert tb.damage_equivalent_range(np.cos(np.arange(101) * np.pi), 4, 50) == approx(2)
    assert tb.damage_equivalent_range([1, 1, 1], 4, 50) == 0


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: tb.spectrum("kamal", height=30), 'Did you mean "kaimal"'),
        (lambda: tb.spectrum("kaimal"), "needs a length"),
        (lambda: tb.spectrum("kaimal", "x", height=30), "u, v, w"),
        (lambda: tb.intensity_from_roughness(0.1, 0.5), "above the roughness"),
        (lambda: frost_at(10).band_sigma(10, 1, 0.1), "lower frequency first"),
        (lambda: peak_factor(0.001), "too few crossings"),
        (lambda: rainflow_cycles([1, np.nan, 2]), "finite"),
    ],
)
def test_bad_arguments_are_named(call, words):
    with pytest.raises(InputError, match=words):
        call()
