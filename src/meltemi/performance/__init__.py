"""Measured power curves, after IEC 61400-12-1."""

from meltemi.performance.calibration import SiteCalibration
from meltemi.performance.campaign import measure_power_curve
from meltemi.performance.normalise import rotor_equivalent_speed
from meltemi.performance.procedure import Procedure
from meltemi.performance.site import disturbed_sector, terrain_test
from meltemi.performance.uncertainty import Budget

__all__ = [
    "Budget",
    "Procedure",
    "SiteCalibration",
    "disturbed_sector",
    "measure_power_curve",
    "rotor_equivalent_speed",
    "terrain_test",
]
