"""A synthetic mast year with the Aegean's pattern, and a synthetic turbine."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import ndtr

from meltemi.core.arrays import FloatArray, floats
from meltemi.turbine.disc import actuator_disc, wind_power

DIAMETER = 90.0
_STEPS_PER_HOUR = 6


def make_mast_year(random: np.random.Generator) -> pd.DataFrame:
    """Ten-minute means: the northerly meltemi all summer, and southerly storms between northerlies in winter."""
    time = pd.date_range("2025-01-01", "2026-01-01", freq="10min", inclusive="left")

    def weather(hours: float) -> FloatArray:
        memory = np.exp(-1 / (hours * _STEPS_PER_HOUR))
        series = lfilter([1], [1, -memory], random.standard_normal(time.size))
        return floats((series - series.mean()) / series.std())

    summer = np.exp(-(((floats(time.day_of_year) - 210) / 55) ** 2))
    afternoon = np.cos(2 * np.pi * (floats(time.hour + time.minute / 60) - 15) / 24)
    regime = ndtr(weather(60))
    northerly = regime < 0.52 + 0.38 * summer
    southerly = regime > 0.72 + 0.25 * summer
    scale = np.select([northerly, southerly], [10.4 + 0.8 * summer, 9.8], 6.0) * (1 + 0.06 * summer * afternoon)
    shape = np.where(northerly, 2.2 + 0.9 * summer, 1.9)
    speed = scale * (-np.log(ndtr(-weather(14)))) ** (1 / shape)
    direction = np.select([northerly, southerly], [8.0, 195.0], 285.0) + np.where(northerly, 21, 36) * weather(9)
    shear = 0.09 - 0.03 * afternoon + 0.015 * weather(3)
    spread = (0.075 * speed + 0.22) * np.exp(0.2 * weather(1))
    columns = {
        "speed_60m": speed.round(2),
        "speed_60m_std": spread.round(2),
        "speed_40m": (speed * (40 / 60) ** shear).round(2),
        "direction_58m": (direction % 360).round(1),
    }
    return pd.DataFrame({"time": time.strftime("%Y-%m-%d %H:%M"), **columns})


def make_turbine() -> pd.DataFrame:
    """A pitch-controlled 2.5 MW machine, from a constant power coefficient and momentum theory."""
    speed = floats(np.arange(3, 25.5, 0.5))
    wind = wind_power(speed, DIAMETER)
    free = 0.45 * wind * (1 - np.exp(-(speed - 2.8) / 1.1))
    power = np.where(speed < 14.5, (free**-12 + 2.5e6**-12) ** (-1 / 12), 2.5e6)
    induction = np.linspace(0, 0.28, 200)
    power_coefficient = 0.45 * np.where(speed < 8, 1, power / free)
    used = np.interp(power_coefficient / 0.45 * 0.58, actuator_disc(induction)[0], induction)
    return pd.DataFrame(
        {"wind_speed_ms": speed, "power_kw": (power / 1e3).round(1), "ct": actuator_disc(used)[1].round(3)}
    )
