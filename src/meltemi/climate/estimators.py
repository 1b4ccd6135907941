"""Every usual way to fit a Weibull distribution to wind speeds, and how well each fits."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import gamma

from meltemi.climate.weibull import (
    SHAPE_RANGE,
    fit_weibull_energy,
    fit_weibull_moments,
    weibull_cdf,
    weibull_moment,
    weibull_scale,
)
from meltemi.core.arrays import FloatArray, floats, require_positive
from meltemi.core.errors import InputError, suggest
from meltemi.core.units import SPEED_TO_MS


@dataclass(frozen=True, eq=False)
class SpeedSample:
    """Speeds with their shares of the time, and their histogram.

    Attributes
    ----------
    speeds, shares : distinct speeds in m/s, rising, and the share of time at each.
    edges, below : limits of the bins in m/s, and the share of time below each.
    """

    speeds: FloatArray
    shares: FloatArray
    edges: FloatArray
    below: FloatArray

    @classmethod
    def from_series(cls, speed: ArrayLike) -> SpeedSample:
        """From a series, in bins of 1 m/s. NaN marks a missing value."""
        values = floats(speed)
        values = values[np.isfinite(values)]
        if not values.size or values.min() < 0 or values.max() == 0:
            raise InputError("the speeds must be zero or more, and not all zero or missing.")
        speeds, counts = np.unique(values, return_counts=True)
        below = np.append(0, np.cumsum(np.bincount(speeds.astype(np.intp), counts))) / values.size
        return cls(speeds, counts / values.size, floats(np.arange(below.size)), below)

    @classmethod
    def from_histogram(cls, edges: ArrayLike, frequency: ArrayLike) -> SpeedSample:
        """From the limits of bins and the frequency in each, which stands at its centre."""
        limits, shares = floats(edges), floats(frequency) / np.sum(floats(frequency))
        return cls((limits[1:] + limits[:-1]) / 2, shares, limits, np.append(0, np.cumsum(shares)))

    def moment(self, order: float = 1) -> float:
        """The mean of speed to the power `order`."""
        return float(self.shares @ self.speeds**order)

    @property
    def deviation(self) -> float:
        """The standard deviation, m/s."""
        return float(np.sqrt(self.shares @ (self.speeds - self.moment()) ** 2))

    @property
    def calm_share(self) -> float:
        """The share of time at exactly zero."""
        return float(self.shares[self.speeds == 0].sum())

    def quantile(self, share: ArrayLike) -> FloatArray:
        """The speed below which the wind is for a share of the time."""
        return floats(np.interp(floats(share), self.below, self.edges))


@dataclass(frozen=True)
class WeibullFit:
    """Scale `a` in m/s and shape `k`. With a `calm_share`, they describe the rest of the time (a hybrid Weibull)."""

    a: float
    k: float
    calm_share: float = 0.0

    def moment(self, order: float = 1) -> float:
        """The mean of speed to the power `order`, calms included."""
        return float((1 - self.calm_share) * weibull_moment(self.a, self.k, order))

    def cdf(self, speed: ArrayLike) -> FloatArray:
        """The share of time below a speed."""
        return floats(
            self.calm_share * (floats(speed) > 0) + (1 - self.calm_share) * weibull_cdf(speed, self.a, self.k)
        )

    def goodness(self, sample: SpeedSample) -> dict[str, float]:
        """Against a histogram: the largest gap between the cumulative shares, and the R2 of the bins' shares."""
        fitted, observed = self.cdf(sample.edges), np.diff(sample.below)
        spread = np.sum((observed - observed.mean()) ** 2)
        return {
            "ks_distance": float(np.abs(fitted - sample.below).max()),
            "r2": float(1 - np.sum((np.diff(fitted) - observed) ** 2) / spread) if spread else np.nan,
        }


def fit_weibull(sample: SpeedSample | ArrayLike, method: str = "energy") -> WeibullFit:
    """Fit a sample, or a series of speeds in m/s. Too few distinct speeds for a method give NaN.

    `method` is "energy" (the European Wind Atlas's), "likelihood", "hybrid", "least_squares", "weighted_least_squares",
    "quartiles", "moments", "mean_and_cube", "justus", "mean_only" or "rayleigh".
    """
    if method not in ESTIMATORS:
        raise InputError(f'there is no Weibull estimator "{method}". {suggest(method, ESTIMATORS)}')
    return ESTIMATORS[method](sample if isinstance(sample, SpeedSample) else SpeedSample.from_series(sample))


def fit_weibull_fastest_mile(mean: float, fastest_mile: float, days: float = 30) -> WeibullFit:
    """From a period's mean speed and the speed of its fastest mile of wind run, both in m/s."""
    require_positive(mean=mean, fastest_mile=fastest_mile, days=days)
    miles = 24 * days * fastest_mile / SPEED_TO_MS["mph"]
    return _with_mean(mean, _root(lambda k: np.log(miles) ** (1 / k) / gamma(1 + 1 / k) - fastest_mile / mean))


def fit_weibull_mean(mean: float, variability: float = 0.94) -> WeibullFit:
    """A rough fit from the mean at 10 m alone. `variability` is 1.05 for a steady wind, 0.83 for a changeable one."""
    require_positive(mean=mean, variability=variability)
    return _with_mean(mean, variability * float(np.sqrt(mean)))


def mean_cube(mean: float, deviation: float, skewness: float) -> float:
    """The mean of the speed cubed, from the statistics that climate summaries print."""
    return skewness * deviation**3 + 3 * mean * deviation**2 + mean**3


def _with_mean(mean: float, k: float) -> WeibullFit:
    return WeibullFit(float(weibull_scale(mean, k)), k)


def _root(equation: Callable[[float], float]) -> float:
    low, high = SHAPE_RANGE
    return float(brentq(equation, low, high)) if equation(low) * equation(high) < 0 else np.nan


def _energy(sample: SpeedSample) -> WeibullFit:
    above = 1 - np.interp(sample.moment(), sample.edges, sample.below)
    return WeibullFit(*map(float, fit_weibull_energy(sample.moment(), sample.moment(3), above)))


def _least_squares(sample: SpeedSample, weighted: bool) -> WeibullFit:
    below = sample.below[1:]
    used = (below > 0) & (below < 1 - 1e-12)
    if np.unique(below[used]).size < 2:
        return WeibullFit(np.nan, np.nan)
    weights = np.sqrt(np.diff(sample.below)[used]) if weighted else None
    k, intercept = np.polyfit(np.log(sample.edges[1:][used]), np.log(-np.log1p(-below[used])), 1, w=weights)
    return WeibullFit(float(np.exp(-intercept / k)), float(k))


def _quartiles(sample: SpeedSample) -> WeibullFit:
    low, median, high = sample.quantile([0.25, 0.5, 0.75])
    k = np.log(np.log(0.25) / np.log(0.75)) / np.log(high / low)
    return WeibullFit(float(median / np.log(2) ** (1 / k)), float(k))


def _justus(sample: SpeedSample) -> WeibullFit:
    spread = sample.deviation / sample.moment()
    return _with_mean(sample.moment(), spread**-1.086 if spread > 1e-9 else np.nan)


def _likelihood(sample: SpeedSample, hybrid: bool = False) -> WeibullFit:
    used = (sample.speeds > 0) & (sample.shares > 0)
    top = sample.speeds[used].max()
    logs, shares = np.log(sample.speeds[used] / top), sample.shares[used] / sample.shares[used].sum()
    k = _root(lambda k: float(np.average(logs, weights=shares * np.exp(k * logs)) - shares @ logs - 1 / k))
    return WeibullFit(float(top * (shares @ np.exp(k * logs)) ** (1 / k)), k, sample.calm_share if hybrid else 0.0)


def _moments(sample: SpeedSample, order: int) -> WeibullFit:
    return WeibullFit(*map(float, fit_weibull_moments(sample.moment(), sample.moment(order), order)))


ESTIMATORS: dict[str, Callable[[SpeedSample], WeibullFit]] = {
    "energy": _energy,
    "likelihood": _likelihood,
    "hybrid": lambda sample: _likelihood(sample, hybrid=True),
    "least_squares": lambda sample: _least_squares(sample, weighted=False),
    "weighted_least_squares": lambda sample: _least_squares(sample, weighted=True),
    "quartiles": _quartiles,
    "moments": lambda sample: _moments(sample, 2),
    "mean_and_cube": lambda sample: _moments(sample, 3),
    "justus": _justus,
    "mean_only": lambda sample: fit_weibull_mean(sample.moment()),
    "rayleigh": lambda sample: _with_mean(sample.moment(), 2.0),
}
"""The estimators by name."""
