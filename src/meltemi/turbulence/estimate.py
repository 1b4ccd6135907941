"""Spectra and coherence of measured or simulated series, averaged in bands that widen with frequency."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.fft import rfft

from meltemi.core.arrays import FloatArray, IntArray, floats, require_positive
from meltemi.core.errors import InputError

_BANDS_PER_DECADE = 8


@dataclass(frozen=True, eq=False)
class SpectralEstimate:
    """`values` in bands on the last axis, each the mean of `count` harmonics around `frequency` Hz."""

    frequency: FloatArray
    values: FloatArray
    count: IntArray

    def band_means(self, by_harmonic: ArrayLike) -> FloatArray:
        """Values at each harmonic from the first, on the last axis, averaged in the same bands."""
        return _band_means(floats(by_harmonic), self.count)


def estimate_spectrum(series: ArrayLike, dt: float) -> SpectralEstimate:
    """The one-sided spectrum of each series on the last axis, about its mean, with no taper or detrending."""
    harmonics, frequency = _harmonics(series, dt)
    count = _band_counts(frequency.size, 1)
    return SpectralEstimate(_band_means(frequency, count), _band_means(np.abs(harmonics) ** 2, count), count)


def estimate_coherence(first: ArrayLike, second: ArrayLike, dt: float, *, least: int = 8) -> SpectralEstimate:
    """The co-coherence: the real part of the normalised cross-spectrum, which unlike its modulus has no upward bias.

    Series are on the last axis. Pairs on any other axes are pooled, and each band has at `least` so many harmonics.
    """
    if np.shape(first) != np.shape(second):
        raise InputError(
            f"the two series have shapes {np.shape(first)} and {np.shape(second)}. Cut them to one period."
        )
    (one, frequency), (other, _) = _harmonics(first, dt), _harmonics(second, dt)
    count = _band_counts(frequency.size, least)
    cross, power, other_power = (
        _band_means((a.conj() * b).real.reshape(-1, frequency.size).sum(axis=0, dtype=np.float64), count)
        for a, b in ((one, other), (one, one), (other, other))
    )
    with np.errstate(invalid="ignore", divide="ignore"):
        return SpectralEstimate(_band_means(frequency, count), cross / np.sqrt(power * other_power), count)


def _harmonics(series: ArrayLike, dt: float) -> tuple[NDArray[np.complex128], FloatArray]:
    """Fourier coefficients whose squares are the spectrum, between zero and the Nyquist frequency, and their Hz."""
    require_positive(dt=dt)
    values = np.atleast_1d(floats(series))
    steps = values.shape[-1]
    if steps < 4:
        raise InputError(f"a series of {steps} values has no spectrum. Give a longer one.")
    if not np.isfinite(values).all():
        raise InputError("the series has missing values. Fill short gaps, or use a stretch without any.")
    last = (steps + 1) // 2
    return rfft(values)[..., 1:last] * np.sqrt(2 * dt / steps), floats(np.arange(1, last) / (steps * dt))


def _band_counts(harmonics: int, least: int) -> IntArray:
    edges = [0]
    while edges[-1] < harmonics:
        end = max(edges[-1] + least, round(edges[-1] * 10 ** (1 / _BANDS_PER_DECADE)))
        edges.append(harmonics if end + least > harmonics else end)
    return np.diff(edges)


def _band_means(values: FloatArray, count: IntArray) -> FloatArray:
    return floats(np.add.reduceat(values[..., : count.sum()], np.cumsum(count) - count, axis=-1) / count)
