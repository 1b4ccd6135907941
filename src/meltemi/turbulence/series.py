"""Seeded fluctuations at one point. Add them to a mean speed."""

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft, rfft, rfftfreq

from meltemi.core.arrays import FloatArray, floats, require_between, require_positive
from meltemi.core.errors import InputError
from meltemi.core.limits import MAX_STEPS, require_within
from meltemi.turbulence.spectra import Density

Coefficients = NDArray[np.complex64]


def step_count(duration: float, dt: float) -> int:
    """The steps of `dt` in `duration`, to the nearest one."""
    require_positive(duration=duration, dt=dt)
    if duration / dt < 3.5:
        raise InputError(f"{duration:g} s holds {duration / dt:.3g} steps of {dt:g} s. Give both in seconds.")
    require_within(duration / dt, MAX_STEPS, "time steps", "Use a longer time step, and give both in seconds.")
    return round(duration / dt)


def generator(seed: int, *stream: int) -> np.random.Generator:
    """Random numbers for a seed of either sign. Each `stream` is independent, so threads do not change a result."""
    return np.random.default_rng(np.random.SeedSequence(int(seed) % 2**64, spawn_key=stream))


def harmonic_amplitudes(density: FloatArray, steps: int, dt: float) -> FloatArray:
    """What turns coefficients of unit variance into a spectrum, for `irfft` with ``norm="forward"``.

    The last axis of `density` runs over the harmonics from the first to the last.
    """
    require_between(0, np.inf, spectrum=density)
    amplitudes = np.sqrt(density / (2 * steps * dt))
    if steps % 2 == 0:
        # The last harmonic stands for half a band, and only its real part is used.
        amplitudes[..., -1] *= np.sqrt(2)
    return amplitudes


def random_phases(random: np.random.Generator, shape: tuple[int, ...]) -> Coefficients:
    """Complex numbers of modulus one."""
    angle = random.random(shape, np.float32) * np.float32(2 * np.pi)
    phases = np.empty(shape, np.complex64)
    phases.real, phases.imag = np.cos(angle), np.sin(angle)
    return phases


def harmonic_series(density: Density, duration: float, dt: float, *, seed: int) -> FloatArray:
    """A sum of cosines with random phases, which has the spectrum exactly and repeats after `duration` seconds.

    Variance below 1 / `duration` and above 1 / (2 `dt`) is left out. `density` may be a rotating blade's spectrum.
    """
    steps = step_count(duration, dt)
    amplitudes = harmonic_amplitudes(floats(density(rfftfreq(steps, dt)[1:])), steps, dt)
    coefficients = amplitudes * random_phases(generator(seed), amplitudes.shape)
    return floats(irfft(np.append(0, coefficients), steps, norm="forward"))


def filtered_noise(density: Density, duration: float, dt: float, *, seed: int) -> FloatArray:
    """Gaussian white noise through a filter that gives it the spectrum on average. `duration` and `dt` are seconds.

    The series is cut from one eight times as long, so it does not repeat, and its mean wanders as a measured one does.
    """
    steps = step_count(duration, dt)
    gain = np.sqrt(8 * steps) * harmonic_amplitudes(floats(density(rfftfreq(8 * steps, dt)[1:])), 8 * steps, dt)
    gain[-1] /= np.sqrt(2)
    return floats(irfft(rfft(generator(seed).standard_normal(8 * steps)) * np.append(0, gain))[:steps])


def markov_series(sigma: float, time_scale: float, duration: float, dt: float, *, seed: int) -> FloatArray:
    """A first-order Markov series. With `time_scale` = length / speed, in seconds, it has Dryden's spectrum."""
    from scipy.signal import lfilter

    require_positive(sigma=sigma, time_scale=time_scale)
    memory = np.exp(-dt / time_scale)
    noise = sigma * generator(seed).standard_normal(step_count(duration, dt))
    noise[1:] *= np.sqrt(1 - memory**2)
    return floats(lfilter([1.0], [1.0, -memory], noise))
