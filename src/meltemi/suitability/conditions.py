"""The wind conditions at one hub, which every check reads."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from meltemi.climate.weibull import fit_weibull_moments, weibull_moment, weibull_pdf
from meltemi.climate.wind_climate import WindClimate
from meltemi.core.arrays import FloatArray, floats, require_between, require_positive
from meltemi.core.errors import InputError
from meltemi.core.sectors import sector_overlap
from meltemi.suitability.ambient import SECTORS, TurbulenceTable
from meltemi.suitability.effective import Neighbours, effective_intensity
from meltemi.terrain.complexity import Complexity

USUAL_RATED_SPEED, USUAL_CUT_OUT = 14.0, 25.0


@dataclass(frozen=True, eq=False, kw_only=True)
class SiteConditions:
    """What is known at one hub. A check whose input is None is not assessed.

    Parameters
    ----------
    climate : of one place, in 12 sectors with the first centred on north.
    observed_speeds : each sector's measured mean speed, m/s. By default the Weibull means are used.
    extreme_speed : V50, the ten-minute mean in m/s that returns once in 50 years.
    structure : the turbulence structure correction, if it is measured.
    shear, inflow_angle : the power-law exponent, and the degrees above level, in each sector or for all.
    air_density : kg/m3.
    rated_speed, cut_out : of the turbine, m/s.
    neighbours : the turbines whose wakes reach this one.
    woehler : the exponent of the material's fatigue curve; 10 suits glass fibre, and 4 steel.
    """

    name: str = "Site"
    climate: WindClimate
    observed_speeds: FloatArray | None = None
    extreme_speed: float | None = None
    turbulence: TurbulenceTable | None = None
    structure: float | None = None
    complexity: Complexity | None = None
    shear: FloatArray | float | None = None
    inflow_angle: FloatArray | float | None = None
    air_density: float | None = None
    rated_speed: float = USUAL_RATED_SPEED
    cut_out: float = USUAL_CUT_OUT
    neighbours: Neighbours | None = None
    woehler: float = 10.0

    def __post_init__(self) -> None:
        if self.climate.frequency.shape != (SECTORS,) or self.climate.offset % 360:
            raise InputError(f"the climate must be of one place, in {SECTORS} sectors with the first on north.")
        require_positive(weibull_scale=self.climate.a, rated_speed=self.rated_speed)
        require_between(self.rated_speed, 100, cut_out=self.cut_out)
        require_between(1, 30, woehler_exponent=self.woehler)
        if self.turbulence is not None and not self.turbulence.usable:
            object.__setattr__(self, "turbulence", None)

    @cached_property
    def sector_speeds(self) -> FloatArray:
        """Each sector's mean speed, m/s."""
        fitted = weibull_moment(self.climate.a, self.climate.k)
        return fitted if self.observed_speeds is None else np.nan_to_num(self.observed_speeds)

    @cached_property
    def mean_speed(self) -> float:
        """The yearly mean, m/s."""
        return float(self.climate.frequency @ self.sector_speeds)

    @cached_property
    def weibull(self) -> tuple[float, float]:
        """Scale and shape of all sectors together."""
        a, k = self.climate.weibull()
        return float(a), float(k)

    def density(self, speeds: ArrayLike) -> FloatArray:
        """The probability density of speeds, per m/s, summed over the sectors."""
        climate = self.climate
        with np.errstate(over="ignore", invalid="ignore"):
            by_sector = weibull_pdf(floats(speeds)[..., None], climate.a, climate.k)
        return floats(np.nan_to_num(by_sector) @ climate.frequency)

    def energy_weighted(self, by_sector: ArrayLike) -> float:
        """The mean of a value in each sector, weighted by the wind's energy. Sectors with NaN are left out."""
        values, share = np.broadcast_to(floats(by_sector), SECTORS), energy_shares(self.climate)
        known = ~np.isnan(values) & (share > 0)
        return float(np.average(values[known], weights=share[known])) if known.any() else float("nan")

    def correction(self, edition: int = 4) -> float | None:
        """The turbulence structure correction: the larger of the measured one and the terrain's."""
        from_terrain = self.complexity.correction(edition) if self.complexity else None
        return max((value for value in (self.structure, from_terrain) if value is not None), default=None)

    def effective(self, edition: int = 4) -> FloatArray | None:
        """The effective intensity at 0, 1, ... 40 m/s, with the wakes and the structure correction."""
        if self.turbulence is None:
            return None
        if edition not in self._effective:
            self._effective[edition] = effective_intensity(
                self.climate, self.turbulence, self.neighbours, self.correction(edition) or 1.0, self.woehler
            )
        return self._effective[edition]

    @cached_property
    def _effective(self) -> dict[int, FloatArray]:
        return {}


def energy_shares(climate: WindClimate) -> FloatArray:
    """The share of the wind's energy from each sector of one place."""
    energy = climate.frequency * weibull_moment(climate.a, climate.k, 3)
    return floats(energy / energy.sum())


def twelve_sector_means(climate: WindClimate, values: ArrayLike) -> FloatArray:
    """Values in the sectors of a climate, averaged over time into 12 sectors. NaN where no wind blows."""
    known = ~np.isnan(floats(values))
    time = sector_overlap(SECTORS, climate.sectors, climate.offset) * climate.frequency * known
    total = time.sum(axis=1)
    return floats(time @ np.where(known, floats(values), 0) / np.where(total > 0, total, np.nan))


def in_twelve_sectors(climate: WindClimate) -> WindClimate:
    """The climate of one place in 12 sectors, with its mean speed and energy kept."""
    if (climate.sectors, climate.offset % 360) == (SECTORS, 0):
        return climate
    mean, cube = (twelve_sector_means(climate, weibull_moment(climate.a, climate.k, order)) for order in (1, 3))
    time = sector_overlap(SECTORS, climate.sectors, climate.offset) @ climate.frequency
    return WindClimate(time, *fit_weibull_moments(mean, cube, 3), climate.height)
