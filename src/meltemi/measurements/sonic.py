"""Three-component records from a sonic anemometer: spikes, rotation into the mean wind, and turbulence statistics."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.fft import irfft, next_fast_len, rfft
from scipy.ndimage import label, uniform_filter1d

from meltemi.core.arrays import BoolArray, FloatArray, IntArray, floats, require_positive
from meltemi.core.errors import InputError
from meltemi.core.units import KAPPA

_GRAVITY = 9.81
_SPIKE_WINDOW = 300.0
_LONGEST_SPIKE = 3
_FEWEST_SAMPLES = 16
_COVERAGE = 0.9


@dataclass(frozen=True, eq=False)
class SonicStatistics:
    """One averaging period in the frame of its mean wind. Triples are along the wind, across it and upward.

    Attributes
    ----------
    mean_speed : length of the mean wind vector, m/s.
    yaw, pitch : degrees anticlockwise from the first axis, and upward.
        For a level instrument the pitch is the inflow angle.
    covariance : of the three components, m2/s2.
    length_scales : integral scales, metres.
    heat_flux : covariance of the upward wind and the temperature, K m/s; NaN without a temperature.
    obukhov_length : metres, negative in unstable air; NaN without a temperature.
    spikes : how many values were replaced as spikes.
    """

    mean_speed: float
    yaw: float
    pitch: float
    covariance: FloatArray
    length_scales: FloatArray
    friction_velocity: float
    heat_flux: float
    obukhov_length: float
    spikes: int

    @property
    def sigma(self) -> FloatArray:
        """The three standard deviations, m/s."""
        return floats(np.sqrt(np.diag(self.covariance)))


@dataclass(frozen=True, eq=False)
class SonicRecord:
    """Samples as the instrument gave them.

    Attributes
    ----------
    wind : three rows of m/s in its axes, with NaN where a sample is bad.
    steps : each sample's position in time, counted in steps from the first. A jump is a gap.
    rate : samples a second.
    temperature : kelvin.
    """

    wind: FloatArray
    steps: IntArray
    rate: float
    temperature: FloatArray | None = None
    warnings: tuple[str, ...] = ()

    def periods(self, minutes: float = 10.0, *, remove_spikes: bool = True) -> list[SonicStatistics]:
        """The statistics of each period that has 90 % of its samples or more."""
        require_positive(minutes=minutes)
        size = max(round(60 * minutes * self.rate), _FEWEST_SAMPLES)
        rows = self.wind if self.temperature is None else np.vstack([self.wind, self.temperature])
        good, found = np.flatnonzero(np.isfinite(self.wind).all(axis=0)), []
        for part in np.split(good, np.flatnonzero(np.diff(self.steps[good] // size)) + 1):
            if part.size >= max(_COVERAGE * size, _FEWEST_SAMPLES):
                steps = self.steps[part] - self.steps[part[0]]
                block = np.full((len(rows), steps[-1] + 1), np.nan)
                block[:, steps] = rows[:, part]
                warmth = block[3] if np.isfinite(block[3:]).sum() >= _COVERAGE * size else None
                found.append(
                    sonic_statistics(block[0], block[1], block[2], self.rate, warmth, remove_spikes=remove_spikes)
                )
        if not found:
            raise InputError(
                f"the sonic record has no period of {minutes:g} minutes with {_COVERAGE:.0%} of its samples. "
                "Use a longer record, or shorter periods."
            )
        return found


def despike(values: ArrayLike, rate: float, threshold: float = 5.0) -> tuple[FloatArray, BoolArray]:
    """A series with its spikes and its gaps (NaN) bridged by straight lines, and where the spikes were.

    After Vickers and Mahrt (1997), a spike is up to three samples in a row that lie over `threshold` standard
    deviations from the mean of the five minutes round them. A longer excursion is a gust, and stays.

    Parameters
    ----------
    rate : samples a second.
    """
    require_positive(rate=rate, threshold=threshold)
    series = _bridged(floats(values))
    window = int(np.clip(_SPIKE_WINDOW * rate, min(10 * threshold**2, series.size), series.size))
    spikes = np.zeros(series.size, dtype=bool)
    # A large spike widens the spread and hides smaller ones, so the search repeats.
    for _ in range(10):
        centred = series - series.mean()
        mean = uniform_filter1d(centred, window)
        variance = np.maximum(uniform_filter1d(centred**2, window) - mean**2, 1e-12)
        runs, _ = label((centred - mean) ** 2 > threshold**2 * variance)
        found = (runs > 0) & (np.bincount(runs)[runs] <= _LONGEST_SPIKE) & ~spikes
        if not found.any():
            break
        spikes |= found
        series = _bridged(np.where(spikes, np.nan, series))
    return series, spikes


def rotate(u: ArrayLike, v: ArrayLike, w: ArrayLike) -> tuple[FloatArray, float, float]:
    """Double rotation: turn right-handed instrument axes until the mean wind lies along the first.

    Returns the components as three rows, then the yaw (anticlockwise from the instrument's first axis) and the pitch
    (upward) of the mean wind, in degrees.

    Examples
    --------
    >>> wind, yaw, pitch = rotate([3.0, 3.0], [3.0, 3.0], [0.0, 0.0])
    >>> round(float(wind[0, 0]), 3), yaw, pitch
    (4.243, 45.0, 0.0)
    """
    if not np.shape(u) == np.shape(v) == np.shape(w) or np.ndim(u) != 1:
        raise InputError("the three wind components must be series of the same length.")
    wind = np.stack([floats(u), floats(v), floats(w)])
    x, y, z = np.nanmean(wind, axis=1)
    yaw, pitch = np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))
    along = np.array([np.cos(pitch) * np.cos(yaw), np.cos(pitch) * np.sin(yaw), np.sin(pitch)])
    across = np.array([-np.sin(yaw), np.cos(yaw), 0.0])
    axes = np.array([along, across, np.cross(along, across)])
    return floats(axes @ wind), float(np.degrees(yaw)), float(np.degrees(pitch))


def integral_time(values: ArrayLike, rate: float) -> float:
    """Seconds: the autocorrelation integrated up to its first zero. NaN for a series that does not vary."""
    centred = floats(values) - np.mean(floats(values))
    size = next_fast_len(2 * centred.size, real=True)
    covariance = irfft(np.abs(rfft(centred, size)) ** 2, size)[: centred.size]
    if not covariance[0] > 1e-20 * centred.size:
        return float("nan")
    positive = covariance[: np.argmax(covariance <= 0)]
    return float((positive.sum() / covariance[0] - 0.5) / rate)


def sonic_statistics(
    u: ArrayLike,
    v: ArrayLike,
    w: ArrayLike,
    rate: float,
    temperature: ArrayLike | None = None,
    *,
    remove_spikes: bool = True,
) -> SonicStatistics:
    """The statistics of one period, about its plain mean. Gaps (NaN) are bridged.

    Parameters
    ----------
    u, v, w : m/s in right-handed instrument axes, `w` upward.
    rate : samples a second.
    temperature : kelvin.
    """
    require_positive(rate=rate)
    given = [floats(series) for series in (u, v, w, temperature) if series is not None]
    cleaned = [despike(series, rate) if remove_spikes else (_bridged(series), np.zeros(0, bool)) for series in given]
    wind, yaw, pitch = rotate(cleaned[0][0], cleaned[1][0], cleaned[2][0])
    speed, covariance = float(wind[0].mean()), floats(np.cov(wind, bias=True))
    friction = float(np.hypot(covariance[0, 2], covariance[1, 2]) ** 0.5)
    flux = obukhov = float("nan")
    if temperature is not None:
        warmth = cleaned[3][0]
        if warmth.shape != wind[2].shape:
            raise InputError("the temperature must have a value for each sample of the wind.")
        flux = float(np.mean(wind[2] * (warmth - warmth.mean())))
        obukhov = float(-(friction**3) * warmth.mean() / (KAPPA * _GRAVITY * flux)) if flux else float("inf")
    lengths = speed * floats([integral_time(component, rate) for component in wind])
    spikes = sum(int(found.sum()) for _, found in cleaned)
    return SonicStatistics(speed, yaw, pitch, covariance, lengths, friction, flux, obukhov, spikes)


def _bridged(series: FloatArray) -> FloatArray:
    known = np.isfinite(series)
    if series.ndim != 1 or known.sum() < _FEWEST_SAMPLES:
        raise InputError(f"a sonic series needs {_FEWEST_SAMPLES} or more valid samples. Use a longer record.")
    steps = np.arange(series.size)
    return floats(np.interp(steps, steps[known], series[known]))
