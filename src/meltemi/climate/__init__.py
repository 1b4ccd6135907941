"""Wind climates and their statistics: distributions and fits, vertical profiles, persistence and extremes."""

from meltemi.climate.estimators import SpeedSample, fit_weibull, fit_weibull_fastest_mile
from meltemi.climate.extremes import (
    exceedance_risk,
    fit_annual_maxima,
    fit_storms,
    peak_at_height,
    return_period_for,
    storm_peaks,
)
from meltemi.climate.observed import ObservedClimate
from meltemi.climate.profiles import (
    crest_speed_up,
    exponent_roughness,
    log_law,
    log_linear_law,
    power_law,
    shear_exponent,
)
from meltemi.climate.wind_climate import WindClimate

__all__ = [
    "ObservedClimate",
    "SpeedSample",
    "WindClimate",
    "crest_speed_up",
    "exceedance_risk",
    "exponent_roughness",
    "fit_annual_maxima",
    "fit_storms",
    "fit_weibull",
    "fit_weibull_fastest_mile",
    "log_law",
    "log_linear_law",
    "peak_at_height",
    "power_law",
    "return_period_for",
    "shear_exponent",
    "storm_peaks",
]
