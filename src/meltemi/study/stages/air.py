"""The site's air density."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from meltemi.core.air import density_at_altitude
from meltemi.core.arrays import FloatArray
from meltemi.core.units import ZERO_CELSIUS
from meltemi.measurements.statistics import mean_of_monthly_means
from meltemi.study.schema.air import AirSettings

if TYPE_CHECKING:
    from meltemi.study.schema import Study
    from meltemi.study.stages.masts import MastResult
    from meltemi.study.stages.site import Site

# A yearly mean beyond these, in degrees Celsius, is of a logger's box or in Fahrenheit.
_YEARLY_MEANS = -25.0, 32.0
_SCREEN_HEIGHT = 2.0


class MeasuredAir(AirSettings):
    """The settings that a mast's thermometer gives."""

    mast: str


def with_measured_air(study: Study, masts: tuple[MastResult, ...], site: Site | None) -> Study:
    """The study with the temperature of the first mast that has measured it in every month, unless it sets its own air.

    The pressure still follows from the altitude, because barometers are often reduced to sea level.
    """
    if site is None or study.air != AirSettings():
        return study
    for mast, x, y in zip(masts, site.masts.x, site.masts.y, strict=True):
        if mast.wind is None or mast.step is None or "temperature" not in mast.wind.series:
            continue
        celsius = mean_of_monthly_means(mast.wind.series["temperature"]) - ZERO_CELSIUS
        if _YEARLY_MEANS[0] < celsius < _YEARLY_MEANS[1]:
            sensors, level = mast.wind.cleaning.raw.means("temperature"), mast.wind.height or 0
            height = min((one.height or 0 for one in sensors), key=lambda one: abs(one - level))
            altitude = round(float(site.terrain.ground(x, y)) + (height or _SCREEN_HEIGHT), 1)
            air = MeasuredAir.model_construct(
                temperature_c=round(celsius, 2), temperature_altitude_m=altitude, mast=mast.name
            )
            return study.model_copy(update={"air": air})
    return study


def site_density(air: AirSettings, altitude: ArrayLike) -> FloatArray:
    """kg/m3 at altitudes above sea level."""
    if air.density_kgm3 is not None:
        return np.full(np.shape(altitude), air.density_kgm3)
    if air.temperature_c is None:
        return density_at_altitude(altitude)
    return density_at_altitude(altitude, air.temperature_c + ZERO_CELSIUS, air.temperature_altitude_m)


def density_without_terrain(air: AirSettings) -> float | None:
    """kg/m3 where no map gives the altitude; None if the study says nothing about the air."""
    return None if air == AirSettings() else float(site_density(air, air.temperature_altitude_m))
