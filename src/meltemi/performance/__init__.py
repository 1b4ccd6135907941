"""Measured power curves, after IEC 61400-12-1."""

from meltemi.performance.bins import method_of_bins, normalise_density
from meltemi.performance.calibration import SiteCalibration
from meltemi.performance.campaign import MeasuredCurve, measure_power_curve
from meltemi.performance.energy import rayleigh_annual_energy
from meltemi.performance.normalise import normalise_turbulence, rotor_equivalent_speed
from meltemi.performance.procedure import Procedure
from meltemi.performance.site import disturbed_sector, terrain_test
from meltemi.performance.uncertainty import Budget

__all__ = [
    "Budget",
    "MeasuredCurve",
    "Procedure",
    "SiteCalibration",
    "disturbed_sector",
    "measure_power_curve",
    "method_of_bins",
    "normalise_density",
    "normalise_turbulence",
    "rayleigh_annual_energy",
    "rotor_equivalent_speed",
    "terrain_test",
]
