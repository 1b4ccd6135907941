"""A sonic record's spectra and coherence, with the models fitted to them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from meltemi.core.arrays import FloatArray, require_positive
from meltemi.core.errors import InputError, located
from meltemi.io.sonic import read_sonic
from meltemi.measurements.sonic import despike, rotate
from meltemi.study.turbulence.request import Source
from meltemi.turbulence.coherence import Coherence
from meltemi.turbulence.estimate import SpectralEstimate, estimate_coherence
from meltemi.turbulence.fit import SpectralFit, fit_coherence, fit_spectra
from meltemi.turbulence.simulation import MODELS
from meltemi.turbulence.spectra import COMPONENTS
from meltemi.turbulence.veers import VeersModel

_LONGEST_STEADY = 7200.0
_MOST_BRIDGED = 0.02
_LEAST_PRESENT = 0.9
_LIGHT_WIND = 4.0


@dataclass(frozen=True, eq=False)
class PairAnalysis:
    """Each component's coherence between two sonics `separation` metres apart. None is no coherence to speak of."""

    separation: float
    measured: tuple[SpectralEstimate, ...]
    fitted: tuple[Coherence | None, ...]


@dataclass(frozen=True, eq=False)
class RecordAnalysis:
    """A record in the frame of its mean wind, which is `pitch` degrees upwards. `fits` are best first."""

    name: str
    rate: float
    samples: int
    speed: float
    sigmas: FloatArray
    pitch: float
    fits: tuple[SpectralFit, ...]
    pair: PairAnalysis | None
    warnings: tuple[str, ...]

    def source(self) -> Source:
        """The measured speed, intensities and inflow angle, with the best fit and any measured coherence."""
        model, (u, v, w) = self.fits[0].model, self.sigmas.tolist()
        if self.pair and isinstance(model, VeersModel):
            model = replace(model, coherences=self.pair.fitted)
        return Source(
            text=self.name,
            speed=self.speed,
            intensity=u / self.speed,
            ratios=(v / u, w / u),
            inflow_angle=self.pitch,
            model=model,
            warnings=self.warnings,
        )

    def to_dict(self) -> dict[str, Any]:
        """The measured statistics, and the parameters of each fit."""
        coherence = [
            {"component": name, "decay": one.decay if one else None, "length_m": one.length if one else None}
            for name, one in zip(COMPONENTS, self.pair.fitted if self.pair else (), strict=False)
        ]
        return {
            "duration_s": self.samples / self.rate,
            "rate_hz": self.rate,
            "speed_ms": self.speed,
            "inflow_deg": self.pitch,
            **{f"sigma_{name}_ms": sigma for name, sigma in zip(COMPONENTS, self.sigmas, strict=True)},
            "fits": [fit.to_dict() for fit in self.fits],
            "coherence": coherence,
        }


def analyse_record(
    files: Sequence[Path],
    models: Sequence[str] = MODELS,
    height: float = 100.0,
    paired: Sequence[Path] = (),
    separation: float | None = None,
    rate: float | None = None,
) -> RecordAnalysis:
    """Fit models to a record. `height` sets the coherence that they take where no `paired` record measures it."""
    if bool(paired) != (separation is not None):
        raise InputError("--paired and --separation go together. Give both, or neither.")
    given_rate = rate
    wind, rate, pitch, warnings = _read(files, given_rate)
    with located(files[0]):
        fits = sorted((fit_spectra(wind, 1 / rate, name, height=height) for name in models), key=lambda fit: fit.misfit)
    warnings += fits[0].warnings
    pair = None
    if separation is not None:
        require_positive(separation=separation)
        other, other_rate, _, notes = _read(paired, given_rate)
        with located(paired[0]):
            if other.shape != wind.shape or not np.isclose(other_rate, rate):
                raise InputError("the two records differ in length or rate. Cut them to the same period.")
            pair = _pair(wind, other, rate, separation)
        warnings += notes
    name = files[0].name + (f" and {len(files) - 1} more" if files[1:] else "")
    if (speed := float(wind[0].mean())) < _LIGHT_WIND:
        warnings += (f"The record's wind is {speed:.1f} m/s. Its turbulence may be unlike a stronger wind's.",)
    return RecordAnalysis(name, rate, wind.shape[1], speed, wind.std(axis=1), pitch, tuple(fits), pair, warnings)


def _read(files: Sequence[Path], rate: float | None) -> tuple[FloatArray, float, float, tuple[str, ...]]:
    """The despiked, rotated wind; its rate; its pitch; and warnings."""
    sonic = read_sonic(files, rate=rate)
    rate, warnings, length = sonic.rate, sonic.warnings, int(sonic.steps[-1]) + 1
    if (present := np.isfinite(sonic.wind).all(axis=0).sum() / length) < _LEAST_PRESENT:
        raise InputError(
            f"{files[0]}: only {present:.0%} of the record's period has samples, and a spectrum needs "
            f"{_LEAST_PRESENT:.0%}. Use files that follow on from each other."
        )
    raw = np.full((3, length), np.nan)
    raw[:, sonic.steps] = sonic.wind
    with located(files[0]):
        series, spikes = zip(*(despike(component, rate) for component in raw), strict=True)
    if (bridged := np.mean(np.isnan(raw) | spikes)) > _MOST_BRIDGED:
        warnings += (f"{bridged:.0%} of {files[0].name} is gaps and spikes. Bridging them lowers the spectra.",)
    if (hours := raw.shape[1] / rate / 3600) > _LONGEST_STEADY / 3600:
        warnings += (f"The record lasts {hours:.1f} hours, so changes of weather count as turbulence. Use a part.",)
    wind, _, pitch = rotate(*series)
    return wind, rate, pitch, warnings


def _pair(wind: FloatArray, other: FloatArray, rate: float, separation: float) -> PairAnalysis:
    speed, fitted = float(wind[0].mean() + other[0].mean()) / 2, list[Coherence | None]()
    for first, second in zip(wind, other, strict=True):
        try:
            fitted.append(fit_coherence(first, second, 1 / rate, speed=speed, separation=separation))
        except InputError:
            # The small eddies of v and w may well not span the distance, but those of u must.
            if not fitted:
                raise
            fitted.append(None)
    measured = tuple(estimate_coherence(first, second, 1 / rate) for first, second in zip(wind, other, strict=True))
    return PairAnalysis(separation, measured, tuple(fitted))
