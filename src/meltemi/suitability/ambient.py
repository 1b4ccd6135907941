"""Ambient turbulence intensity by direction and speed."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from meltemi.core.arrays import FloatArray, IntArray, floats
from meltemi.core.errors import InputError
from meltemi.core.sectors import sector_index

SECTORS = 12
SPEEDS = floats(np.arange(41))
"""Centres of the speed bins, m/s. A bin holds its lower edge."""

REPRESENTATIVE = 1.28
"""Standard deviations above the mean: the 90 % quantile of a normal distribution."""

_FEWEST_RECORDS = 10
_FEWEST_IN_SECTOR = 30
_LOWEST_USED_BIN = 4
_FITTED_BINS = 10
_STRONG_WIND = 10
# In IEC 61400-1, sigma has a mean of Iref (0.75 U + 3.8 m/s) and a standard deviation of Iref 1.4 m/s.
_SIGMA_SLOPE, _SIGMA_OFFSET, _SIGMA_SPREAD = 0.75, 3.8, 1.4


@dataclass(frozen=True, eq=False)
class Statistics:
    """The count, mean and standard deviation of the intensities in each bin; NaN where there are too few."""

    count: IntArray
    mean: FloatArray
    std: FloatArray

    @classmethod
    def of(cls, cells: IntArray, values: FloatArray, shape: tuple[int, ...]) -> Statistics:
        """From each value's position in the flattened bins."""
        size = int(np.prod(shape))
        count = np.bincount(cells, minlength=size)
        mean = np.bincount(cells, values, size) / np.where(count > 0, count, np.nan)
        variance = np.bincount(cells, (values - mean[cells]) ** 2, size) / np.where(count > 1, count - 1, np.nan)
        return cls(count.reshape(shape), mean.reshape(shape), np.sqrt(variance).reshape(shape))


@dataclass(frozen=True, eq=False)
class TurbulenceTable:
    """Ten-minute intensities in bins of 1 m/s, centred on 0 to 40 m/s.

    Attributes
    ----------
    overall : by speed, with records that have no direction.
    by_sector : by (sector, speed), in 12 sectors.
    largest : the highest intensity at each speed.
    """

    overall: Statistics
    by_sector: Statistics
    largest: FloatArray

    @classmethod
    def from_series(cls, speed: ArrayLike, sigma: ArrayLike, direction: ArrayLike) -> TurbulenceTable:
        """Bin mean speeds and their standard deviations, in m/s. NaN is missing, and so is a deviation of zero."""
        speeds, sigmas, directions = floats(speed), floats(sigma), floats(direction)
        if not speeds.shape == sigmas.shape == directions.shape:
            raise InputError("speed, its standard deviation and direction must be series of the same length.")
        valid = (speeds > 0) & (speeds < SPEEDS[-1] + 0.5) & (sigmas > 0) & np.isfinite(sigmas)
        bins, intensity = (speeds[valid] + 0.5).astype(np.intp), sigmas[valid] / speeds[valid]
        aimed = np.isfinite(directions[valid])
        cells = sector_index(directions[valid][aimed], SECTORS) * SPEEDS.size + bins[aimed]
        largest = np.zeros(SPEEDS.size)
        np.maximum.at(largest, bins, intensity)
        return cls(
            Statistics.of(bins, intensity, SPEEDS.shape),
            Statistics.of(cells, intensity[aimed], (SECTORS, SPEEDS.size)),
            np.where(largest > 0, largest, np.nan),
        )

    @classmethod
    def from_reference(cls, intensity: FloatArray, frequency: FloatArray) -> TurbulenceTable:
        """A table shaped as the normal turbulence model, from each sector's mean intensity at 15 m/s and its share."""
        speeds = np.maximum(SPEEDS, 1)
        shape = _SIGMA_SLOPE + _SIGMA_OFFSET / speeds, _SIGMA_SPREAD / speeds

        def statistics(level: FloatArray) -> Statistics:
            mean, std = (level[..., None] * part for part in shape)
            return Statistics(np.full(mean.shape, _FEWEST_IN_SECTOR), mean, std)

        return cls(statistics(floats(intensity @ frequency)), statistics(intensity), np.full(SPEEDS.size, np.nan))

    @cached_property
    def measured_bins(self) -> IntArray:
        """The speeds, from 4 m/s up, that have enough records to be used as they are."""
        return np.flatnonzero((self.overall.count >= _FEWEST_RECORDS) & (SPEEDS >= _LOWEST_USED_BIN))

    @property
    def usable(self) -> bool:
        """Whether there are enough records, up to 10 m/s at least, to give an intensity at every speed."""
        bins = self.measured_bins
        return bool(bins.size >= 3 and bins[-1] >= _STRONG_WIND) or 15 in bins

    def by_speed(self, deviations: float = 0.0) -> FloatArray:
        """The mean intensity plus so many standard deviations, at each speed. NaN unless the table is `usable`.

        Bins of few records follow a straight line of sigma against speed through the ten highest measured bins.
        """
        if not self.usable:
            return np.full(SPEEDS.size, np.nan)
        level = self.overall.mean + deviations * self.overall.std
        top = self.measured_bins[-_FITTED_BINS:]
        line = np.full(SPEEDS.size, level[top[-1]])
        if top.size >= 3:
            slope, offset = np.polyfit(top, level[top] * top, 1, w=self.overall.count[top] ** 0.25)
            # A falling sigma would reach zero; it is held level instead.
            sigma = offset + slope * (SPEEDS if slope > 0 else np.minimum(SPEEDS, top[-1]))
            line = sigma / np.maximum(SPEEDS, 1)
        known = self.overall.count >= _FEWEST_RECORDS
        return np.where(top[-1] < SPEEDS, line, np.interp(SPEEDS, SPEEDS[known], level[known]))

    def by_sector_and_speed(self, deviations: float = 0.0) -> FloatArray:
        """As `by_speed`, by (sector, speed).

        A bin of few records takes the all-sector value, times its sector's ratio to that in the highest measured bins.
        """
        overall, cells = self.by_speed(deviations), self.by_sector
        level, known = cells.mean + deviations * cells.std, cells.count >= _FEWEST_IN_SECTOR
        ratio = np.ones(SECTORS)
        for sector in range(SECTORS):
            top = np.flatnonzero(known[sector] & (SPEEDS >= _LOWEST_USED_BIN))[-5:]
            if top.size:
                ratio[sector] = np.average(level[sector, top] / overall[top], weights=cells.count[sector, top])
        return np.where(known, level, ratio[:, None] * overall)

    def sector_means(self) -> FloatArray:
        """Each sector's mean intensity from the 4 m/s bin up; the all-sector mean where it has few records."""
        count = self.by_sector.count[:, _LOWEST_USED_BIN:]
        total, records = np.nansum(count * self.by_sector.mean[:, _LOWEST_USED_BIN:], axis=1), count.sum(axis=1)
        weights = self.overall.count[_LOWEST_USED_BIN:]
        pooled = np.nansum(weights * self.overall.mean[_LOWEST_USED_BIN:]) / (weights.sum() or np.nan)
        return floats(np.where(records >= _FEWEST_RECORDS, total / np.maximum(records, 1), pooled))
