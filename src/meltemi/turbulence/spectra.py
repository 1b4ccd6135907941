"""One-point spectra. Frequencies are in Hz and spectra are one-sided, so a spectrum's integral is the variance."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from meltemi.core.arrays import FloatArray, floats, require_between, require_finite, require_positive
from meltemi.core.errors import InputError, suggest
from meltemi.turbulence.iec import turbulence_scale

COMPONENTS = ("u", "v", "w")
"""Along the wind, across it to the left, and upwards."""

Density = Callable[[FloatArray], FloatArray]
"""Any spectrum: (m/s)^2/Hz at frequencies in Hz."""

# S U / (sigma^2 L) against f L / U: along the wind, and across it where the form differs.
_FORMS: dict[str, tuple[Density, ...]] = {
    "kaimal": (lambda x: 4 / (1 + 6 * x) ** (5 / 3),),
    "von-karman": (
        lambda x: 4 / (1 + 70.8 * x**2) ** (5 / 6),
        lambda x: 4 * (1 + 755.2 * x**2) / (1 + 283.2 * x**2) ** (11 / 6),
    ),
    "dryden": (
        lambda x: 4 / (1 + (2 * np.pi * x) ** 2),
        lambda x: 4 * (1 + 3 * (4 * np.pi * x) ** 2) / (1 + (4 * np.pi * x) ** 2) ** 2,
    ),
    "davenport": (lambda x: 2 / 3 * x / (1 + x**2) ** (4 / 3),),
    "frost": (lambda x: 0.164 / (1 + 0.164 * x ** (5 / 3)),),
}
FORMS = tuple(_FORMS)


def _knee_area(b: float) -> float:
    """The integral of 1 / (1 + b x^(5/3)) over all x."""
    return float(b**-0.6 * 0.6 * np.pi / np.sin(0.6 * np.pi))


@dataclass(frozen=True)
class Spectrum:
    """The spectrum of one component. Call it with frequencies and a mean speed.

    Examples
    --------
    >>> round(float(spectrum("kaimal", height=30)(0.1, speed=10)), 4)
    1.2125
    """

    bands: tuple["Band", ...]

    def __call__(self, frequency: ArrayLike, speed: float) -> FloatArray:
        """The density in (m/s)^2/Hz, for frozen turbulence that passes at `speed` m/s."""
        require_positive(speed=speed)
        require_between(0, np.inf, frequency=frequency)
        return floats(sum(band.density(floats(frequency) / speed) for band in self.bands)) / speed

    @property
    def variance(self) -> float:
        """The integral over all frequencies, in (m/s)^2."""
        return sum(band.variance for band in self.bands)

    def band_sigma(self, speed: float, low: float, high: float) -> float:
        """The standard deviation in m/s of the part from `low` to `high` Hz."""
        return float(np.sqrt(spectral_moment(lambda frequency: self(frequency, speed), low, high)))


@dataclass(frozen=True)
class Band:
    """One of the `FORMS`, with its length in metres and the standard deviation in m/s that its formula takes."""

    form: str
    length: float
    sigma: float = 1.0
    transverse: bool = False

    def __post_init__(self) -> None:
        _require_form(self.form)
        require_positive(length=self.length, sigma=self.sigma)

    def density(self, waves_per_metre: FloatArray) -> FloatArray:
        shape = _FORMS[self.form][-1 if self.transverse else 0]
        return self.sigma**2 * self.length * shape(waves_per_metre * self.length)

    @property
    def variance(self) -> float:
        return self.sigma**2 * (0.164 * _knee_area(0.164) if self.form == "frost" else 1.0)


def spectrum(
    form: str,
    component: str = "u",
    *,
    sigma: float = 1.0,
    height: float | None = None,
    length: float | None = None,
    rescale: bool = False,
) -> Spectrum:
    """A spectrum for neutral air.

    Parameters
    ----------
    form : "kaimal" (that of IEC 61400-1), "von-karman", "dryden", "davenport" or "frost". Davenport's is meant for
        the along-wind component and the speed at 10 m.
    length : metres; the integral scale for von Karman and Dryden. The default is the form's own, at `height` metres.
    rescale : make Frost's form hold all of sigma squared. As published it holds 96.2 %.
    """
    _require_form(form)
    axis = component_axis(component)
    band = Band(form, _usual_length(form, axis, height) if length is None else length, sigma, axis > 0)
    return Spectrum((Band(form, band.length, sigma**2 / band.variance**0.5, axis > 0) if rescale else band,))


def stability_spectrum(
    component: str, *, height: float, friction_velocity: float, obukhov_length: float, mixed_layer: float = 1000.0
) -> Spectrum:
    """A surface-layer spectrum in stable or unstable air. All lengths are in metres.

    A positive `obukhov_length` gives the stable form of Olesen, Larsen and Højstrup, which holds while the height is
    below that length. A negative one gives Højstrup's unstable form, for heights well below the `mixed_layer`.
    """
    axis = component_axis(component)
    require_positive(height=height, friction_velocity=friction_velocity, mixed_layer=mixed_layer)
    require_finite(obukhov_length=obukhov_length)
    if obukhov_length == 0:
        raise InputError("the Obukhov length cannot be zero. It is long in neutral air: give 10000, say.")

    def knee(a: float, b: float, length: float) -> Band:
        """f S / u*^2 = a x / (1 + b x^(5/3)), with x = f length / U."""
        stretch = (b / 0.164) ** 0.6
        return Band("frost", length * stretch, friction_velocity * (a / 0.164 / stretch) ** 0.5)

    def blunt(a: float, b: float) -> Band:
        """f S / u*^2 = a x / (1 + b x)^(5/3), with x = f height / U."""
        return Band("kaimal", height * b / 6, friction_velocity * (1.5 * a / b) ** 0.5)

    ratio = height / obukhov_length
    if ratio > 0:
        shear, dissipation = 1 + 4.7 * ratio, (1 + 2.5 * ratio**0.6) ** 1.5
        a, b = ((79, 263), (13, 32), (3.5, 8.6))[axis]
        return Spectrum((knee(a * (dissipation / shear) ** (2 / 3), b, height / shear),))
    if component == "w":
        return Spectrum((blunt(32 * (-ratio) ** (2 / 3), 17), knee(2, 5.3, height)))
    a, b, c, d = ((0.5, 2.2, 105, 33), (0.32, 1.1, 17, 9.5))[axis]
    return Spectrum((knee(a * (mixed_layer / -obukhov_length) ** (2 / 3), b, mixed_layer), blunt(c, d)))


def spectral_moment(density: Density, low: float, high: float, order: int = 0) -> float:
    """The integral of f^order times a smooth spectrum, from `low` to `high` Hz."""
    require_positive(lowest_frequency=low, highest_frequency=high)
    if high <= low:
        raise InputError(f"the band from {low:g} to {high:g} Hz is empty. Give the lower frequency first.")
    edges = np.linspace(np.log(low), np.log(high), 2 + int(20 * np.log(high / low)))
    nodes, weights = np.polynomial.legendre.leggauss(4)
    half = (edges[1] - edges[0]) / 2
    frequency = np.exp(edges[:-1, None] + half * (1 + nodes))
    return float(half * np.sum(weights * frequency ** (order + 1) * density(frequency)))


def response_spectrum(cross_spectra: ArrayLike, transfer: ArrayLike) -> FloatArray:
    """The spectrum of a linear response to the wind at several points, or to several components.

    Parameters
    ----------
    cross_spectra : shape (..., n, n); entry i, j is the mean of conj(input i) times input j.
    transfer : shape (..., n); the complex response to each input, at the same frequencies.
    """
    gain = np.asarray(transfer)
    return floats(np.einsum("...i,...ij,...j->...", gain.conj(), np.asarray(cross_spectra), gain).real)


def component_axis(component: str) -> int:
    """The position of "u", "v" or "w"."""
    if component not in COMPONENTS:
        raise InputError(f'there is no component "{component}". Choose from: {", ".join(COMPONENTS)}.')
    return COMPONENTS.index(component)


def _require_form(form: str) -> None:
    if form not in _FORMS:
        raise InputError(f'there is no spectrum "{form}". {suggest(form, _FORMS)}')


def _usual_length(form: str, axis: int, height: float | None) -> float:
    if form == "davenport":
        return 1200.0
    if height is None:
        raise InputError(f"the {form} spectrum needs a length. Give one, or a height to take it from.")
    scale = float(turbulence_scale(height))
    if form == "frost":
        return float(height / (0.0144 * (height / 30) ** 0.78, 0.0265 * (height / 30) ** 0.78, 0.0962)[axis])
    return scale * ((8.1, 2.7, 0.66) if form == "kaimal" else (3.5, 1.75, 1.75))[axis]
