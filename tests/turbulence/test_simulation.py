from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.ndimage import gaussian_filter
from scipy.signal import welch

from meltemi import turbulence as tb
from meltemi.core.errors import InputError
from meltemi.turbulence.achieved import achieved_sigmas
from meltemi.turbulence.mann_tensor import cross_spectra

FROST = partial(tb.spectrum("frost", height=30), speed=10)
INFLOW, GRID = tb.FieldInflow(10, 90, 1.5), tb.FieldGrid(5, 4, 100, 60, 200, 0.5)


@given(st.integers(-(2**40), 2**40))
def test_a_harmonic_series_has_its_variance_whatever_the_seed(seed):
    assert tb.harmonic_series(FROST, 600, 0.1, seed=seed).std() == approx(0.95846, rel=1e-4)


def test_filtered_noise_has_its_spectrum():
    frequency, density = welch(tb.filtered_noise(FROST, 20_000, 0.5, seed=1), 2, nperseg=256)
    assert np.mean((density / FROST(frequency))[4:-4].reshape(11, -1), axis=1) == approx(1, abs=0.08)


def test_a_markov_series_has_its_memory_and_noise():
    series = tb.markov_series(1.5, 3.4, 40_000, 0.1, seed=1)
    assert np.corrcoef(series[1:], series[:-1])[0, 1] == approx(0.97102, rel=1e-3)
    assert np.std(series[1:] - 0.97102 * series[:-1]) == approx(0.35852, rel=3e-3)
    assert np.std([tb.markov_series(1.5, 3.4, 1, 0.1, seed=seed)[0] for seed in range(500)]) == approx(1.5, rel=0.1)


@given(
    st.sampled_from(["kaimal", "frost", "von-karman", "dryden", "davenport"]),
    st.tuples(st.integers(2, 6), st.integers(2, 6)),
    st.integers(4, 41),
    st.floats(-0.2, 0.5),
    st.floats(-20, 20),
    st.sampled_from(["grid", "hub"]),
)
def test_any_field_has_the_mean_and_variance_asked_for(model, points, steps, shear, angle, scale):
    inflow = tb.FieldInflow(12, 80, 2.0, (0.9, 0.7), shear, angle)
    field = tb.simulate(inflow, tb.FieldGrid(*points, 90, 70, steps, 1), model, seed=3, scale=scale)
    assert field.velocity.shape == (3, steps, *points)
    assert field.mean_profile() == approx((shear, angle), abs=1e-3)
    assert np.linalg.norm(field.velocity.mean(axis=1), axis=0)[0] == approx(12 * (field.z / 80) ** shear, rel=1e-4)
    assert achieved_sigmas(field, inflow)[scale == "hub"] == approx([2, 1.8, 1.4], rel=1e-3)


@pytest.mark.parametrize("model", ["kaimal", "mann"])
def test_a_seed_gives_one_field_on_any_number_of_threads(model, monkeypatch):
    fields = []
    for threads, seed in (("1", 7), ("3", 7), ("1", 8)):
        monkeypatch.setenv("MELTEMI_THREADS", threads)
        fields.append(tb.simulate(INFLOW, tb.FieldGrid(9, 9, 100, 100, 600, 0.25), model, seed=seed).velocity)
    assert np.array_equal(fields[0], fields[1])
    assert np.std(fields[0] - fields[2]) > 1


@given(st.integers(0, 1000))
def test_the_hub_of_a_veers_field_has_kaimals_spectrum_in_every_seed(seed):
    hub = tb.simulate(INFLOW, GRID, "kaimal", seed=seed, scale="none").hub[0]
    frequency = np.arange(1, 200) / 200
    expected = 1.5**2 * 4 * 34.02 / (1 + 6 * 34.02 * frequency) ** (5 / 3)
    assert np.abs(np.fft.rfft(hub)[1:200]) ** 2 / 400 == approx(expected, rel=1e-3)


def test_manns_tensor_has_the_published_variances():
    # Isotropic: 9/55 sqrt(pi) Gamma(1/3) / Gamma(5/6). Sheared: IEC 61400-1 gives 3.25, 1.65 and 0.85 times that.
    assert 1 / tb.MannModel(1, 0).alpha_epsilon(1) == approx(0.68834, rel=1e-3)
    sheared = tb.MannModel(1, 3.9)
    assert sheared.ratios**2 / sheared.alpha_epsilon(1) / 0.68834 == approx([3.25, 1.65, 0.85], rel=0.03)


def test_manns_tensor_without_shear_is_von_karmans():
    frequency, isotropic, eddies = np.array([0.003, 0.03, 0.1, 0.3]), tb.MannModel(40, 0), tb.IsotropicTurbulence(40)
    lengths = eddies.integral_scale * np.array([1, 0.5, 0.5])
    expected = [
        tb.spectrum("von-karman", one, length=length)(frequency, 10) for one, length in zip("uvw", lengths, strict=True)
    ]
    assert isotropic.spectra(frequency, 10) == approx(np.array(expected), rel=3e-3)
    coherence = eddies.cross_spectrum(frequency, 10, 15) / eddies.cross_spectrum(frequency, 10)
    assert isotropic.coherence(frequency, 10, 9, 12)[0] == approx(coherence, abs=5e-3)


def test_in_sheared_turbulence_momentum_goes_down_and_gusts_arrive_first_aloft():
    field = tb.simulate(INFLOW, tb.FieldGrid(8, 8, 70, 70, 1200, 0.5), "mann", seed=1)
    u, v, w = field.velocity - field.velocity.mean(axis=1, keepdims=True)
    assert np.corrcoef(u.ravel(), w.ravel())[0, 1] == approx(-0.47, abs=0.06)
    assert np.mean(v[:-4, :, 2:] * v[4:, :, :-2]) > 1.2 * np.mean(v[4:, :, 2:] * v[:-4, :, :-2])


def test_a_mann_field_conserves_mass():
    field = tb.simulate(tb.FieldInflow(10, 90, 1.5, shear=0), tb.FieldGrid(16, 16, 15, 15, 40, 0.1), "mann", seed=1)
    u, v, w = gaussian_filter(field.velocity, (0, 1.5, 1.5, 1.5))
    terms = np.array([-np.gradient(u, axis=0), np.gradient(v, axis=1), np.gradient(w, axis=2)])[:, 5:-5, 4:-4, 4:-4]
    assert terms.sum(axis=0).std() < 0.2 * terms.std()


def test_a_blade_turns_clockwise_through_the_mean_shear():
    field = tb.simulate(tb.FieldInflow(10, 90, 1e-6), tb.FieldGrid(3, 41, 80, 80, 8, 1), seed=1)
    assert field.rotating(40, np.pi / 2)[0, :4] == approx(10 * (np.array([130, 90, 50, 90]) / 90) ** 0.2, rel=1e-4)
    field.velocity[1] = field.y[:, None]
    assert field.rotating(40, np.pi / 2)[1, :4] == approx([0, -40, 0, 40], abs=1e-6)
    with pytest.raises(InputError, match="on the grid"):
        field.rotating(41, np.pi / 2)


def test_a_field_too_large_for_memory_is_refused_with_its_size():
    with pytest.raises(InputError, match=r"\(720,000.0 GB\) needs [\d,.]+ GB of memory"):
        tb.simulate(INFLOW, tb.FieldGrid(1000, 1000, 100, 100, 600_000, 0.01), "mann", seed=1)


def test_a_field_that_misses_much_of_the_spectrum_says_so():
    assert "hold only" in tb.simulate(INFLOW, tb.FieldGrid(2, 2, 50, 50, 30, 0.1), seed=1).warnings[0]
    assert tb.simulate(INFLOW, tb.FieldGrid(2, 2, 50, 50), seed=1).warnings == ()


def test_a_fit_recovers_the_spectra_of_a_synthetic_record():
    truth = [(1.6, 200), (1.4, 90), (1.0, 25)]
    record = [
        tb.filtered_noise(
            partial(tb.spectrum("kaimal", sigma=sigma, length=length), speed=10), 14_400, 0.2, seed=length
        )
        for sigma, length in truth
    ] + np.array([[10], [0], [0]])
    fit = tb.fit_spectra(record, 0.2, "kaimal", height=60)
    assert fit.sigmas == approx([sigma for sigma, _ in truth], rel=0.04)
    assert [fit.to_dict()[f"length_{one}_m"] for one in "uvw"] == approx([length for _, length in truth], rel=0.2)
    assert fit.misfit < tb.fit_spectra(record, 0.2, "davenport", height=60).misfit / 2
    assert fit.warnings == ()


def test_a_fit_recovers_manns_parameters():
    truth = tb.MannModel(25, 2.5)
    field = tb.simulate(INFLOW, tb.FieldGrid(2, 2, 100, 100, 14_400, 0.25), truth, seed=1, scale="none")
    fit = tb.fit_spectra(field.hub, 0.25, "mann", height=90)
    assert (fit.model.length, fit.model.gamma) == approx((25, 2.5), rel=0.15)
    assert fit.to_dict()["alpha_epsilon"] == approx(truth.alpha_epsilon(1.5), rel=0.05)


def test_a_fit_recovers_the_coherence_of_two_synthetic_records():
    # Mixed by hand, harmonic by harmonic, to have exp(-9 f d / U).
    own, other = (np.fft.rfft(tb.filtered_noise(FROST, 20_000, 0.5, seed=seed)) for seed in (1, 2))
    shared = np.exp(-9 * np.fft.rfftfreq(40_000, 0.5) * 15 / 10)
    first, second = np.fft.irfft(own), np.fft.irfft(shared * own + np.sqrt(1 - shared**2) * other)
    found = tb.fit_coherence(first, second, 0.5, speed=10, separation=15)
    assert found.decay == approx(9, rel=0.1)
    assert found(0, 10, 15) > 0.95
    with pytest.raises(InputError, match="clocks"):
        tb.fit_coherence(first, np.fft.irfft(other), 0.5, speed=10, separation=15)


@given(st.integers(2, 20), st.integers(2, 20), st.floats(10, 250), st.floats(-2, 1.7), st.floats(0, 5))
def test_the_waves_on_any_grid_sum_to_the_tensors_cross_spectra(ny, nz, width, log_k1, gamma):
    grid, k1 = tb.FieldGrid(ny, nz, width, 100), 10**log_k1
    plane = tb.MannModel(30, gamma).plane(k1, grid)
    uu, vu, vv, wu, wv, ww = plane.factors
    summed = plane.across @ np.array([uu**2, vu**2 + vv**2, wu**2 + wv**2 + ww**2, uu * vu, uu * wu]) @ plane.up.T
    exact = cross_spectra(k1, np.arange(ny) * grid.dy / 30, np.arange(nz) * grid.dz / 30, gamma, step=0.05)
    u, v, w = exact[:3, 0, 0].real
    assert np.abs(summed.conj() - exact[:5] / np.sqrt([u * u, v * v, w * w, u * v, u * w])[:, None, None]).max() < 0.015
