"""How wind speed changes with height over flat, uniform ground. Heights are metres above ground, speeds m/s."""

import numpy as np
from numpy.typing import ArrayLike

from meltemi.core.arrays import FloatArray, floats, require_between, require_positive
from meltemi.core.errors import InputError, suggest

_GOLDER = {
    "A": (-0.096, 0.029),
    "B": (-0.037, 0.029),
    "C": (-0.002, 0.018),
    "D": (0.0, 0.0),
    "E": (0.004, -0.018),
    "F": (0.035, -0.036),
}
_HILLS = {"ridge": (3.0, 2.0), "hill": (4.0, 1.6), "escarpment": (2.5, 0.8)}


def power_law(speed: ArrayLike, from_height: float, to_height: ArrayLike, exponent: ArrayLike = 1 / 7) -> FloatArray:
    """Carry a wind speed to another height. The default exponent suits open ground in neutral air.

    Heights are in metres.

    Examples
    --------
    >>> round(float(power_law(5.0, 10, 20)), 2)
    5.52
    """
    require_positive(from_height=from_height, to_height=to_height)
    return floats(floats(speed) * (floats(to_height) / from_height) ** floats(exponent))


def log_law(
    speed: ArrayLike,
    from_height: float,
    to_height: float,
    roughness: float,
    *,
    displacement: float = 0.0,
    obukhov_length: float = np.inf,
) -> FloatArray:
    """Carry a wind speed to another height on the logarithmic profile.

    Parameters
    ----------
    roughness, displacement : metres.
    obukhov_length : metres; below zero in unstable air. The correction is that of Businger and Dyer.
    """
    heights = _above_roughness([from_height - displacement, to_height - displacement], roughness)
    low, high = np.log(heights / roughness) - stability_correction(heights / obukhov_length)
    return floats(floats(speed) * high / low)


def log_linear_law(
    speed: ArrayLike, from_height: float, to_height: float, roughness: float, length: float, *, stable: bool
) -> FloatArray:
    """Frost and Aspliden's log-linear profile, which turns logarithmic again above the positive `length`.

    Heights and lengths are in metres.
    """
    require_positive(length=length)
    heights = _above_roughness([from_height, to_height], roughness)
    bend = np.where(heights <= length, heights / length, 1 + np.log(heights / length))
    low, high = np.log(heights / roughness) + (4.5 if stable else -0.5) * bend
    return floats(floats(speed) * high / low)


def stability_correction(zeta: ArrayLike) -> FloatArray:
    """The Businger-Dyer term that is taken from ln(z/z0), at height over Obukhov length `zeta` of at most about 1."""
    ratio = floats(zeta)
    x = (1 - 16 * np.minimum(ratio, 0)) ** 0.25
    unstable = 2 * np.log((1 + x) / 2) + np.log((1 + x**2) / 2) - 2 * np.arctan(x) + np.pi / 2
    return np.where(ratio < 0, unstable, -5 * ratio)


def shear_exponent(heights: ArrayLike, speeds: ArrayLike) -> FloatArray:
    """The least-squares power-law exponent of profiles, whose last axis is height. Heights are in metres.

    Speeds that are missing or zero are passed over. A profile with fewer than two heights left gives NaN.

    Examples
    --------
    >>> shear_exponent([10, 40], [[5, 10], [5, np.nan]]).round(3).tolist()
    [0.5, nan]
    """
    require_positive(heights=heights)
    values = floats(speeds)
    return _line(np.log(floats(heights)), np.log(np.where(values > 0, values, np.nan)))[0]


def profile_roughness(heights: ArrayLike, speeds: ArrayLike) -> FloatArray:
    """The roughness length in metres of the logarithmic profile that fits best; NaN unless speed rises with height."""
    require_positive(heights=heights)
    slope, intercept = _line(np.log(floats(heights)), floats(speeds))
    return floats(np.exp(-intercept / np.where(slope > 0, slope, np.nan)))


def roughness_exponent(roughness: float, height: float = 15.25, obukhov_length: float = np.inf) -> float:
    """The exponent that has the slope of the logarithmic profile at `height`.

    In neutral air it is 1/ln(height/roughness). With stability, at the geometric mean of two heights, it is
    Sedefian's exponent.
    """
    zeta = float(_above_roughness(height, roughness)) / obukhov_length
    gradient = (1 - 16 * zeta) ** -0.25 if zeta < 0 else 1 + 5 * zeta
    return float(gradient / (np.log(height / roughness) - stability_correction(zeta)))


def exponent_roughness(exponent: float, height: float = 15.25) -> float:
    """The roughness length in metres whose neutral logarithmic profile has a power-law `exponent` at `height`."""
    require_positive(exponent=exponent, height=height)
    return float(height * np.exp(-1 / exponent))


def pasquill_length(stability_class: str, roughness: float) -> float:
    """The Obukhov length in metres of a Pasquill class, "A" (very unstable) to "F" (stable), after Golder (1972)."""
    if stability_class not in _GOLDER:
        raise InputError(f'"{stability_class}" is no Pasquill class. {suggest(stability_class, _GOLDER)}')
    require_positive(roughness=roughness)
    a, b = _GOLDER[stability_class]
    # The straight lines through Golder's curves cross zero a little above a roughness of 1 m.
    inverse = a + b * np.log10(min(roughness, 1.0))
    return float(1 / inverse) if inverse else np.inf


def justus_mikhail_exponent(speed: ArrayLike, height: float) -> FloatArray:
    """An exponent from the speed alone. It is an average over many sites, and can be far off at any one."""
    require_positive(speed=speed, height=height)
    require_between(0, 67, speed=speed)
    return floats((0.37 - 0.088 * np.log(floats(speed))) / _justus_factor(height))


def justus_mikhail_weibull(a: float, k: float, from_height: float, to_height: float) -> tuple[float, float]:
    """Weibull scale and shape at another height, up to about 100 m. See `justus_mikhail_exponent`."""
    scale = power_law(a, from_height, to_height, justus_mikhail_exponent(a, from_height))
    return float(scale), k * _justus_factor(from_height) / _justus_factor(to_height)


def spera_richards_exponent(speed: ArrayLike, height: float, roughness: float) -> FloatArray:
    """An exponent from the roughness that falls with speed, to zero near 66 m/s."""
    require_positive(speed=speed, height=height, roughness=roughness)
    surface = (roughness / 10) ** 0.2
    return floats(surface * (1 - 0.55 * np.log10(floats(speed))) / (1 - 0.55 * surface * np.log10(height / 10)))


def kaufman_exponent(speed: ArrayLike) -> FloatArray:
    """The exponent of high, short peaks of speed. It is far below that of the IEC extreme wind model."""
    require_positive(speed=speed)
    return floats(0.55 * floats(speed) ** -0.77)


def crest_speed_up(hill_height: float, half_length: float, height: float, shape: str = "ridge") -> float:
    """Taylor and Lee's fractional gain in speed above the crest of a "ridge", round "hill" or "escarpment".

    Lengths are in metres.

    `half_length` is from the crest to where the hill is half as high. The flow must be attached, so the hill may be
    at most half as high as that.
    """
    if shape not in _HILLS:
        raise InputError(f'"{shape}" is no shape of hill. {suggest(shape, _HILLS)}')
    require_positive(hill_height=hill_height, half_length=half_length, height=height)
    require_between(0, 0.5, height_over_half_length=hill_height / half_length)
    decay, gain = _HILLS[shape]
    return float(gain * hill_height / half_length * np.exp(-decay * height / half_length))


def _justus_factor(height: float) -> float:
    return float(1 - 0.088 * np.log(height / 10))


def _above_roughness(heights: ArrayLike, roughness: float) -> FloatArray:
    require_positive(roughness=roughness)
    if not np.all(floats(heights) > roughness):
        raise InputError(f"heights, less any displacement, must be above the roughness length of {roughness:g} m.")
    return floats(heights)


def _line(x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Slope and intercept along the last axis, past any NaN in `y`."""
    known = floats(np.isfinite(y))
    y = np.where(known > 0, y, 0)
    count, sum_x, sum_y = known.sum(axis=-1), known @ x, y.sum(axis=-1)
    spread = count * (known @ x**2) - sum_x**2
    slope = (count * (y @ x) - sum_x * sum_y) / np.where(spread > 1e-9, spread, np.nan)
    return slope, (sum_y - slope * sum_x) / np.maximum(count, 1)
