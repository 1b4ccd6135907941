"""Synthetic sites whose conditions are known exactly."""

from functools import cache

import numpy as np

from meltemi.climate import WindClimate
from meltemi.climate.weibull import weibull_scale
from meltemi.suitability import Neighbours, SiteConditions, TurbulenceTable
from meltemi.turbine import PowerCurve, Turbine

TURBINE = Turbine("Synthetic", 100, (PowerCurve(np.array([3, 12, 25]), np.array([0, 3e6, 3e6]), np.full(3, 0.8)),))


def climate(mean=7.0, k=2.0, rose=(1,) * 12):
    return WindClimate(np.array(rose), weibull_scale(mean, k), k)


@cache
def steady_turbulence(intensity, top=30):
    """The same intensity in every record."""
    speed, direction = (part.ravel() for part in np.meshgrid(np.arange(1.0, top + 1), np.arange(0.5, 360)))
    return TurbulenceTable.from_series(speed, intensity * speed, direction)


def one_neighbour(distance, thrust, direction=0.0):
    return Neighbours(np.array([direction]), np.array([distance]), np.full((1, 41), thrust))


def site(**changes):
    """A mild site that lacks only a terrain."""
    known = {"climate": climate(), "turbulence": steady_turbulence(0.1), "extreme_speed": 33.0}
    return SiteConditions(**(known | {"shear": 0.14, "inflow_angle": 1.0, "air_density": 1.2} | changes))
