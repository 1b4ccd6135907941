"""Extreme wind speeds: fits to annual maxima or to independent storms, return periods and risk."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import maximum_filter1d

from meltemi.climate.profiles import kaufman_exponent, power_law, spera_richards_exponent
from meltemi.core.arrays import FloatArray, floats, require_between, require_positive
from meltemi.core.errors import InputError

_DRAWS = 2000


@dataclass(frozen=True)
class ExtremeFit:
    """A Gumbel distribution of the yearly highest speed, or of its logarithm or its square.

    Attributes
    ----------
    method : "gumbel" (of the speed), "frechet" (of its logarithm) or "storms" (of its square).
    location, scale : of that Gumbel distribution.
    count : how many maxima or storms were fitted.
    years : the length of the record.
    """

    method: str
    location: float
    scale: float
    count: int
    years: float

    def speed(self, return_period: float = 50) -> float:
        """The speed in m/s that a year's highest exceeds once in `return_period` years."""
        return float(self._speed(self.location + self.scale * _reduced(return_period)))

    def interval(self, return_period: float = 50, confidence: float = 0.9, seed: int = 0) -> tuple[float, float]:
        """Confidence limits of `speed`, for the scatter of a sample of this size from this distribution."""
        require_between(0, 1, confidence=confidence)
        random, reduced = np.random.default_rng(seed), _reduced(return_period)
        if self.method == "storms":
            # Of many storms, the highest few exceed the next by exponential amounts.
            threshold = -np.log(random.gamma(self.count + 1, size=_DRAWS) / self.years)
            scale = floats(random.gamma(self.count, size=_DRAWS) / self.count)
            location = threshold + scale * np.log(self.count / self.years)
        else:
            location, scale = _gumbel_moments(floats(random.gumbel(size=(_DRAWS, self.count))))
        pivots = np.quantile((reduced - location) / scale, [(1 - confidence) / 2, (1 + confidence) / 2])
        low, high = self._speed(self.location + self.scale * pivots)
        return float(low), float(high)

    def _speed(self, value: ArrayLike) -> FloatArray:
        if self.method == "frechet":
            return floats(np.exp(value))
        return floats(np.sqrt(np.maximum(value, 0)) if self.method == "storms" else value)


def fit_annual_maxima(maxima: ArrayLike, method: str = "gumbel") -> ExtremeFit:
    """Fit each year's highest speed by moments. `method` is "gumbel", or "frechet", whose tail is heavier."""
    values = floats(maxima)
    if method not in ("gumbel", "frechet"):
        raise InputError(f'the method is "{method}". Choose "gumbel" or "frechet".')
    if values.size < 3:
        raise InputError("a fit to annual maxima needs three years or more. Fit independent storms instead.")
    require_positive(maxima=values)
    location, scale = _gumbel_moments(np.log(values) if method == "frechet" else values)
    return ExtremeFit(method, float(location), float(scale), values.size, values.size)


def storm_peaks(speed: ArrayLike, step_hours: float, separation_hours: float = 72) -> FloatArray:
    """The speeds of an evenly stepped series that nothing within `separation_hours` exceeds, highest first.

    Speeds are in m/s.
    """
    require_positive(step_hours=step_hours, separation_hours=separation_hours)
    values, reach = np.nan_to_num(floats(speed)), max(round(separation_hours / step_hours), 1)
    at = np.flatnonzero((values == maximum_filter1d(values, 2 * reach + 1)) & (values > 0))
    # Equal peaks of one storm count once.
    return np.sort(values[at[np.diff(at, prepend=-reach - 1) > reach]])[::-1]


def fit_storms(peaks: ArrayLike, years: float, per_year: float = 10) -> ExtremeFit:
    """The method of independent storms, for a record too short for annual maxima.

    The squared speeds of the highest `per_year` storms a year, and of at least 15, are taken to exceed that of the
    next by exponential amounts. `years` is the time that has data.
    """
    require_positive(peaks=peaks, years=years, per_year=per_year)
    squares = np.sort(floats(peaks))[::-1] ** 2
    count = min(max(round(per_year * years), 15), squares.size - 1)
    if count < 5:
        raise InputError(f"the record holds {squares.size} storms, and a fit needs six or more. Use a longer record.")
    scale = float(np.mean(squares[:count] - squares[count]))
    return ExtremeFit("storms", float(squares[count] + scale * np.log(count / years)), scale, count, years)


def exceedance_risk(return_period: float, years: float) -> float:
    """The chance that the speed of a return period is exceeded at least once in `years`.

    Examples
    --------
    >>> round(exceedance_risk(50, 50), 4)
    0.6358
    """
    require_positive(years=years)
    return float(-np.expm1(-years * np.exp(-_reduced(return_period))))


def return_period_for(risk: float, years: float) -> float:
    """The return period whose speed is exceeded in `years` with the chance `risk`."""
    require_positive(years=years, risk=risk, one_less_risk=1 - risk)
    return float(1 / (1 - (1 - risk) ** (1 / years)))


def peak_at_height(speed: float, from_height: float, to_height: float, roughness: float) -> float:
    """Carry a short peak of speed by the larger of Kaufman's and Spera and Richards's exponents. Not for IEC use.

    `speed` is in m/s, and the heights and the roughness in metres.
    """
    exponent = np.maximum(kaufman_exponent(speed), spera_richards_exponent(speed, from_height, roughness))
    return float(power_law(speed, from_height, to_height, exponent))


def _reduced(return_period: float) -> float:
    if not 1 < return_period < np.inf:
        raise InputError(f"the return period must be above one year, not {return_period:g}.")
    return float(-np.log(-np.log1p(-1 / return_period)))


def _gumbel_moments(values: FloatArray) -> tuple[FloatArray, FloatArray]:
    scale = np.sqrt(6) * values.std(axis=-1, ddof=1) / np.pi
    return values.mean(axis=-1) - np.euler_gamma * scale, scale
