"""Carrying a measured wind to another height by each of the laws, and the table that compares them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from meltemi.climate import profiles
from meltemi.climate.estimators import SpeedSample, WeibullFit, fit_weibull
from meltemi.climate.wind_climate import power_density
from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import InputError


@dataclass(frozen=True)
class HeightLaws:
    """The laws between two heights in metres, and what is known for them.

    Parameters
    ----------
    exponent : of the law "power".
    roughness : metres; for "log", "roughness", "spera_richards" and "stability".
    stability : each Pasquill class's share of the wind's energy, for "stability".
    """

    from_height: float
    to_height: float
    exponent: float | None = None
    roughness: float | None = None
    stability: Mapping[str, float] | None = None

    def factors(self, mean_speed: float) -> dict[str, float]:
        """By each law whose inputs are known, the ratio of the speeds. `mean_speed` leaves out calms."""
        low, high, roughness = self.from_height, self.to_height, self.roughness
        exponents = {"one_seventh": 1 / 7, "justus_mikhail": float(profiles.justus_mikhail_exponent(mean_speed, low))}
        if self.exponent is not None:
            exponents["power"] = self.exponent
        if roughness is not None:
            exponents["roughness"] = profiles.roughness_exponent(roughness, low)
            exponents["spera_richards"] = float(profiles.spera_richards_exponent(mean_speed, low, roughness))
        factors = {law: float(profiles.power_law(1, low, high, exponent)) for law, exponent in exponents.items()}
        if roughness is not None:
            factors["log"] = float(profiles.log_law(1, low, high, roughness))
        if roughness is not None and self.stability:
            lengths = [profiles.pasquill_length(name, roughness) for name in self.stability]
            each = floats([profiles.roughness_exponent(roughness, np.sqrt(low * high), one) for one in lengths])
            cube = np.average(profiles.power_law(1, low, high, each) ** 3, weights=list(self.stability.values()))
            factors["stability"] = float(np.cbrt(cube))
        return factors

    def factor(self, law: str, mean_speed: float) -> float:
        """The ratio of the speeds by one law."""
        factors = self.factors(mean_speed)
        if law not in factors:
            needs = {"power": "an exponent", "stability": "a roughness length and the stability classes"}
            raise InputError(
                f'the law "{law}" needs {needs.get(law, "a roughness length")}. Give it, or choose another.'
            )
        return factors[law]

    def compare(self, speed: pd.Series, air_density: float, measured: FloatArray | None = None) -> list[dict[str, Any]]:
        """A row for each calendar month and last for all: the wind as measured, and at the new height by each law.

        `measured` are the speeds that the mast's own shear gives there.
        """
        values = floats(speed)
        months = speed.index.month.to_numpy() if isinstance(speed.index, pd.DatetimeIndex) else np.zeros(values.size)
        groups = [(month, months == month) for month in range(1, 13)] + [(None, months >= 0)]
        return [
            {"month": month} | self._row(values[rows], None if measured is None else measured[rows], air_density)
            for month, rows in groups
            if (values[rows] > 0).sum() >= 10
        ]

    def _row(self, speed: FloatArray, measured: FloatArray | None, air_density: float) -> dict[str, Any]:
        def figures(cube: float, fit: WeibullFit) -> dict[str, float]:
            return {
                "power_density_wm2": float(power_density(cube, air_density)),
                "weibull_a_ms": fit.a,
                "weibull_k": fit.k,
            }

        sample = SpeedSample.from_series(speed)
        fit, cube = fit_weibull(sample, "hybrid"), sample.moment(3)
        laws = {
            law: figures(cube * factor**3, WeibullFit(fit.a * factor, fit.k))
            for law, factor in self.factors(sample.moment() / (1 - sample.calm_share)).items()
        }
        if np.isfinite(fit.a):
            moved = WeibullFit(
                *profiles.justus_mikhail_weibull(fit.a, fit.k, self.from_height, self.to_height), fit.calm_share
            )
            laws["justus_mikhail_weibull"] = figures(moved.moment(3), moved)
        if measured is not None:
            there = SpeedSample.from_series(measured)
            laws = {"measured": figures(there.moment(3), fit_weibull(there, "hybrid"))} | laws
        return figures(cube, fit) | {
            "mean_speed_ms": sample.moment(),
            "variance_m2s2": sample.deviation**2,
            "calm_share": sample.calm_share,
            "weibull_power_density_wm2": float(power_density(fit.moment(3), air_density)),
            "laws": laws,
        }
