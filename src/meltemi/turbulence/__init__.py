"""Turbulence: spectra, coherence, gusts, what a rotating blade sees, and simulated wind fields."""

from meltemi.turbulence.coherence import Coherence
from meltemi.turbulence.correlation import IsotropicTurbulence, eurocode_length_scale
from meltemi.turbulence.events import extreme_event
from meltemi.turbulence.fatigue import damage_equivalent_range
from meltemi.turbulence.field import FieldGrid, WindField, sample_ring
from meltemi.turbulence.fit import fit_coherence, fit_spectra
from meltemi.turbulence.gusts import (
    cosine_gust,
    covering_gust_duration,
    fatigue_gusts,
    gust_factor,
    lifetime_exceedances,
    spectral_gust_factor,
)
from meltemi.turbulence.iec import TurbineClass, turbine_class
from meltemi.turbulence.intensity import intensity_from_roughness
from meltemi.turbulence.mann import MannModel
from meltemi.turbulence.series import filtered_noise, harmonic_series, markov_series
from meltemi.turbulence.simulation import FieldInflow, simulate
from meltemi.turbulence.spectra import Spectrum, response_spectrum, spectrum, stability_spectrum
from meltemi.turbulence.veers import VeersModel

__all__ = [
    "Coherence",
    "FieldGrid",
    "FieldInflow",
    "IsotropicTurbulence",
    "MannModel",
    "Spectrum",
    "TurbineClass",
    "VeersModel",
    "WindField",
    "cosine_gust",
    "covering_gust_duration",
    "damage_equivalent_range",
    "eurocode_length_scale",
    "extreme_event",
    "fatigue_gusts",
    "filtered_noise",
    "fit_coherence",
    "fit_spectra",
    "gust_factor",
    "harmonic_series",
    "intensity_from_roughness",
    "lifetime_exceedances",
    "markov_series",
    "response_spectrum",
    "sample_ring",
    "simulate",
    "spectral_gust_factor",
    "spectrum",
    "stability_spectrum",
    "turbine_class",
]
