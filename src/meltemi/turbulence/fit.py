"""Fitting the spectral models to a measured three-component record, and coherence to two."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar
from scipy.special import digamma, polygamma

from meltemi.core.arrays import FloatArray, floats, require_positive
from meltemi.core.errors import InputError
from meltemi.turbulence.coherence import Coherence
from meltemi.turbulence.estimate import SpectralEstimate, estimate_coherence, estimate_spectrum
from meltemi.turbulence.mann import MannModel
from meltemi.turbulence.simulation import Model, standard_model
from meltemi.turbulence.spectra import COMPONENTS, spectrum
from meltemi.turbulence.veers import VeersModel

_LENGTHS = (0.1, 20_000.0)
_MODEL_ERROR = 0.15
_LEAST_STEPS = 256
_POOR_MISFIT = 0.35


@dataclass(frozen=True, eq=False)
class SpectralFit:
    """A model fitted to a record.

    Attributes
    ----------
    sigmas : the fitted standard deviations of u, v and w over all frequencies, m/s.
    measured : the record's spectra, up to the highest frequency that was fitted.
    misfit : the weighted root mean square of ln(measured / fitted). Sampling alone gives 0.1 to 0.2.
    """

    model: Model
    speed: float
    sigmas: FloatArray
    measured: SpectralEstimate
    misfit: float
    warnings: tuple[str, ...] = ()

    def spectra(self, frequency: ArrayLike) -> FloatArray:
        """The fitted spectra of u, v and w in (m/s)^2/Hz, on the first axis."""
        return floats(self.model.spectra(frequency, self.speed).T * self.sigmas**2).T

    def to_dict(self) -> dict[str, Any]:
        """The model's name and parameters, and the misfit."""
        mann = self.model if isinstance(self.model, MannModel) else None
        return {
            "model": self.model.name,
            "misfit": self.misfit,
            **{f"sigma_{name}_ms": sigma for name, sigma in zip(COMPONENTS, self.sigmas, strict=True)},
            **{f"length_{name}_m": length for name, length in zip(COMPONENTS, _lengths(self.model), strict=True)},
            "gamma": mann.gamma if mann else None,
            "alpha_epsilon": mann.alpha_epsilon(self.sigmas[0]) if mann else None,
        }


def fit_spectra(
    velocity: ArrayLike, dt: float, model: str = "kaimal", *, height: float, highest_frequency: float | None = None
) -> SpectralFit:
    """Fit a model by least squares on the logarithm of the spectra.

    Parameters
    ----------
    velocity : m/s, shape (3, time), turned so that u is along the mean wind, and with that mean.
    height : metres; one point gives no coherence, so all models but Mann's take their usual one at this height.
    highest_frequency : Hz. The default, a fifth of the sampling rate, keeps clear of aliasing.
    """
    usual, values = standard_model(model, height), floats(velocity)
    if values.ndim != 2 or values.shape[0] != 3 or values.shape[1] < _LEAST_STEPS:
        raise InputError(f"a fit needs u, v and w with {_LEAST_STEPS} values or more each, not shape {values.shape}.")
    whole, speed = estimate_spectrum(values, dt), float(values[0].mean())
    if speed < 0.1:
        raise InputError(f"the mean of u is {speed:.2f} m/s. Turn the record into the mean wind, or use a windier one.")
    if still := [name for name, row in zip(COMPONENTS, values, strict=True) if np.ptp(row) < 1e-9]:
        raise InputError(f"{still[0]} does not vary. Check the sensor, and which columns are used.")
    kept = whole.frequency <= (0.2 / dt if highest_frequency is None else highest_frequency)
    if kept.sum() < 8:
        raise InputError("too few frequencies are left for a fit. Raise the highest one, or use a longer record.")
    measured = SpectralEstimate(whole.frequency[kept], whole.values[:, kept], whole.count[kept])
    # The logarithm of a mean of n harmonics is biased low, and its variance is known.
    observed = np.log(np.maximum(measured.values, 1e-300)) + np.log(measured.count) - digamma(measured.count)
    weights = 1 / (polygamma(1, measured.count) + _MODEL_ERROR**2)

    def level(shape: FloatArray, rows: slice) -> tuple[float, float]:
        """The mean squared residual, and the factor on a spectrum that makes it least."""
        residual = observed[rows] - np.log(shape)
        mean = np.average(residual, axis=-1, weights=weights).mean()
        return float(np.average((residual - mean) ** 2, axis=-1, weights=weights).mean()), float(np.exp(mean))

    fitted: Model
    if isinstance(usual, MannModel):
        fitted, sigmas, error = _fit_mann(measured.frequency, speed, level)
    else:
        fitted, sigmas, error = _fit_components(usual, measured.frequency, speed, level)
    warnings = _warnings(fitted, error**0.5, speed * values.shape[1] * dt)
    return SpectralFit(fitted, speed, sigmas, measured, error**0.5, warnings)


def fit_coherence(first: ArrayLike, second: ArrayLike, dt: float, *, speed: float, separation: float) -> Coherence:
    """The exponential coherence that fits one component at two points, `separation` metres apart across the wind."""
    require_positive(speed=speed, separation=separation)
    measured = estimate_coherence(first, second, dt)
    if not np.isfinite(measured.values).all() or measured.values[:3].mean() < 0.2:
        raise InputError(
            "the two series are not coherent even in their slowest changes. Check that their clocks agree."
        )

    def error(decay: float, length: float) -> float:
        expected = Coherence(decay, length)(measured.frequency, speed, separation)
        return float(np.average((expected - measured.values) ** 2, weights=np.sqrt(measured.count)))

    def best_decay(length: float) -> float:
        return _least(partial(error, length=length), 0.1, 200)

    length = _least(lambda length: error(best_decay(length), length), 1.0, _LENGTHS[1])
    return Coherence(best_decay(length), length)


_Level = Callable[[FloatArray, slice], tuple[float, float]]


def _fit_components(
    usual: VeersModel, frequency: FloatArray, speed: float, level: _Level
) -> tuple[VeersModel, FloatArray, float]:
    def match(axis: int, length: float) -> tuple[float, float]:
        shape = spectrum(usual.name, COMPONENTS[axis], length=length, rescale=True)
        return level(shape(frequency, speed), slice(axis, axis + 1))

    def best_length(axis: int) -> float:
        return _least(lambda length: match(axis, length)[0], *_LENGTHS)

    lengths = [best_length(axis) for axis in range(3)]
    errors, variances = floats([match(axis, length) for axis, length in enumerate(lengths)]).T
    spectra = tuple(
        spectrum(usual.name, name, sigma=variance**0.5, length=length, rescale=True)
        for name, variance, length in zip(COMPONENTS, variances, lengths, strict=True)
    )
    return VeersModel(spectra, usual.coherences, usual.name), np.sqrt(variances), float(errors.mean())


def _fit_mann(frequency: FloatArray, speed: float, level: _Level) -> tuple[MannModel, FloatArray, float]:
    def match(model: MannModel) -> tuple[float, float]:
        return level(model.spectra(frequency, speed) * model.ratios[:, None] ** 2, slice(0, 3))

    def best(gamma: float) -> MannModel:
        return MannModel(_least(lambda length: match(MannModel(length, gamma))[0], *_LENGTHS), gamma)

    found = minimize_scalar(lambda gamma: match(best(gamma))[0], bounds=(0, 6), options={"xatol": 0.02})
    model = best(float(found.x))
    error, variance = match(model)
    return model, variance**0.5 * model.ratios, error


def _least(error: Callable[[float], float], low: float, high: float) -> float:
    """Where a function is least: a coarse scan, since it may have flat stretches, then a search around the best."""
    scan = np.linspace(np.log(low), np.log(high), 16)
    best = int(np.argmin([error(value) for value in np.exp(scan)]))
    bounds = scan[max(best - 1, 0)], scan[min(best + 1, scan.size - 1)]
    return float(np.exp(minimize_scalar(lambda x: error(np.exp(x)), bounds=bounds, options={"xatol": 1e-3}).x))


def _lengths(model: Model) -> list[float]:
    return [model.length] * 3 if isinstance(model, MannModel) else [one.bands[0].length for one in model.components]


def _warnings(model: Model, misfit: float, wind_run: float) -> tuple[str, ...]:
    warnings, lengths = [], _lengths(model)
    if misfit > _POOR_MISFIT:
        warnings.append(f"The {model.name} model fits poorly: it is typically a factor {np.exp(misfit):.1f} off.")
    if max(lengths) > min(wind_run / 4, 0.99 * _LENGTHS[1]) or min(lengths) < 1.01 * _LENGTHS[0]:
        warnings.append(f"The record does not show the peak of the {model.name} spectrum, so its length is uncertain.")
    if isinstance(model, MannModel) and model.gamma > 5.9:
        warnings.append("Mann's anisotropy is at its limit of 6: the record is unlike neutral, sheared turbulence.")
    return tuple(warnings)
