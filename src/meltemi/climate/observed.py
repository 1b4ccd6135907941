"""The observed wind climate: how often the wind blew at each speed from each sector."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from meltemi.climate.weibull import fit_weibull_energy
from meltemi.climate.wind_climate import WindClimate, power_density
from meltemi.core.air import STANDARD_DENSITY
from meltemi.core.arrays import FloatArray, IntArray, floats, require_between, require_positive
from meltemi.core.errors import InputError
from meltemi.core.limits import MAX_BINS, MAX_SECTORS, require_within
from meltemi.core.sectors import sector_centres, sector_index

if TYPE_CHECKING:
    import pandas as pd

MAX_SPEED = 120.0
"""m/s. No mean wind reaches this, so a larger number is a code or is in another unit."""

_HIGHEST_EDGE = 1000.0
_USUAL_SHAPES = (1.0, 6.0)
_NOTABLE_FREQUENCY = 0.02
_COARSE = 0.2
"""m/s between the values that a record can have, from which their rounding bends the fit."""


@dataclass(frozen=True, eq=False)
class ObservedClimate:
    """A histogram of speed for each direction sector, at one place.

    Parameters
    ----------
    edges : limits of the speed bins in m/s, rising; one more than there are bins.
    frequency : share of time in each (sector, bin), in any unit: it is scaled to sum to 1.
    height : metres above ground, if known.
    offset : centre of the first sector, degrees.
    latitude, longitude : degrees, if known.
    bin_mean, bin_mean_cube : mean speed, and mean cubed speed, in each (sector, bin). A climate made from a time
        series has them, so that its mean and energy are exactly the series'. Without them bin centres are used.
    warnings : what a user of this climate should be told.
    """

    edges: FloatArray
    frequency: FloatArray
    height: float | None = None
    offset: float = 0.0
    latitude: float | None = None
    longitude: float | None = None
    bin_mean: FloatArray | None = None
    bin_mean_cube: FloatArray | None = None
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        edges, frequency = floats(self.edges), np.atleast_2d(floats(self.frequency))
        if edges.shape != (frequency.shape[1] + 1,) or not (edges[0] >= 0 and np.all(np.diff(edges) > 0)):
            raise InputError("the speed bins' limits must rise from zero or more, one more limit than there are bins.")
        require_histogram_size(*frequency.shape)
        require_between(0, _HIGHEST_EDGE, limit_of_a_speed_bin=edges)
        if not (np.all(frequency >= 0) and 0 < frequency.sum() < np.inf):
            raise InputError("the frequencies must be zero or more, and not all zero.")
        if self.height is not None:
            require_positive(height=self.height)
        object.__setattr__(self, "edges", edges)
        object.__setattr__(self, "frequency", frequency / frequency.sum())

    @classmethod
    def from_series(
        cls, speed: ArrayLike, direction: ArrayLike, *, sectors: int = 12, height: float | None = None
    ) -> ObservedClimate:
        """Bin a time series, in 1 m/s bins. NaN marks a missing value.

        A speed with no direction still counts: it is shared among the sectors as the other speeds in its bin are.
        Dropping it would bias the mean, because vanes mostly fail in calms and in ice.

        A speed rounded coarsely, as to whole m/s or knots, is shared among the bins that it may have come from.
        """
        require_between(1, 360, sectors=sectors)
        speeds, directions = floats(speed), floats(direction)
        if speeds.ndim != 1 or speeds.shape != directions.shape:
            raise InputError("speed and direction must be two series of the same length.")
        speeds, directions = speeds[~np.isnan(speeds)], directions[~np.isnan(speeds)]
        require_between(0, MAX_SPEED, speed=speeds)
        aimed = np.isfinite(directions)
        if not aimed.any():
            raise InputError("no record has both a speed and a direction. Choose other columns.")
        if not speeds.any():
            raise InputError("every speed is zero. Choose another column.")

        bins, spread = _classes(speeds)
        count = len(spread)
        cells = sector_index(directions[aimed], sectors) * count + bins[aimed]
        counts = np.bincount(cells, minlength=sectors * count).reshape(sectors, count)
        rose = np.where(counts.any(axis=0), counts, counts.sum(axis=1, keepdims=True))
        share = rose / rose.sum(axis=0)

        def total(power: int) -> FloatArray:
            direct = np.bincount(cells, speeds[aimed] ** power, sectors * count).reshape(sectors, count)
            return floats((direct + share * np.bincount(bins[~aimed], speeds[~aimed] ** power, count)) @ spread)

        time = total(0)
        divisor = np.where(time > 0, time, 1)
        edges = floats(np.arange(time.shape[1] + 1))
        return cls(edges, time, height, bin_mean=total(1) / divisor, bin_mean_cube=total(3) / divisor)

    @property
    def sectors(self) -> int:
        """The number of sectors."""
        return int(self.frequency.shape[0])

    @property
    def directions(self) -> FloatArray:
        """The sector centres, degrees."""
        return sector_centres(self.sectors, self.offset)

    @property
    def mean_speed(self) -> float:
        """The observed mean speed, m/s."""
        return float(self._sums()[1].sum())

    def power_density(self, air_density: float = STANDARD_DENSITY) -> float:
        """The observed mean power density, W/m2."""
        return float(power_density(self._sums()[2].sum(), air_density))

    def weibull(self) -> tuple[float, float]:
        """Scale and shape of the energy-preserving fit to all sectors together."""
        _, mean, cube = (part.sum() for part in self._sums())
        a, k = fit_weibull_energy(mean, cube, self._above(mean, self.frequency.sum(axis=0)))
        return float(a), float(k)

    def fit(self) -> WindClimate:
        """The energy-preserving Weibull fit to each sector."""
        time, first, third = self._sums()
        used = time > 0
        # A sector of nothing but calms has no Weibull form; a breath of wind stands in for it.
        mean, cube = np.maximum(first[used] / time[used], 1e-3), np.maximum(third[used] / time[used], 1e-9)
        above = [self._above(*pair) for pair in zip(mean, self.frequency[used], strict=True)]
        a, k = np.full((2, self.sectors), np.nan)
        a[used], k[used] = fit_weibull_energy(mean, cube, above)
        odd = (time > _NOTABLE_FREQUENCY) & ((k < _USUAL_SHAPES[0]) | (k > _USUAL_SHAPES[1]))
        warnings = self.warnings
        if odd.any():
            listed = ", ".join(f"{direction:g}°" for direction in self.directions[odd])
            warnings += (
                f"The Weibull shape is outside {_USUAL_SHAPES[0]:g} to {_USUAL_SHAPES[1]:g} for wind from {listed}, "
                "so the fit describes those sectors poorly. Look for a short record, many calms or a faulty sensor.",
            )
        return WindClimate(time, a, k, self.height, self.offset, warnings)

    def to_frame(self) -> pd.DataFrame:
        """A row for each sector: its frequency, Weibull fit, observed mean speed and share of the energy."""
        time, first, _ = self._sums()
        return self.fit().to_frame().assign(mean_speed_ms=first / np.where(time > 0, time, np.nan))

    def _sums(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Each sector's part of the time, of the mean speed and of the mean cubed speed."""
        centres = (self.edges[:-1] + self.edges[1:]) / 2
        mean = centres if self.bin_mean is None else self.bin_mean
        cube = centres**3 if self.bin_mean_cube is None else self.bin_mean_cube
        return self.frequency.sum(axis=1), (self.frequency * mean).sum(axis=1), (self.frequency * cube).sum(axis=1)

    def _above(self, speed: float, histogram: FloatArray) -> float:
        below = np.concatenate([[0], np.cumsum(histogram)]) / histogram.sum()
        return 1 - float(np.interp(speed, self.edges, below))


def require_histogram_size(sectors: int, bins: int) -> None:
    """Raise `InputError` for a table of sectors and speeds that is over the limits."""
    require_within(sectors, MAX_SECTORS, "sectors", "Use wider ones.")
    require_within(bins, MAX_BINS, "speed bins", "Use wider ones.")


def _classes(speeds: FloatArray) -> tuple[IntArray, FloatArray]:
    """Each speed's class, and the share of each class in each 1 m/s bin. Coarse values are a class each."""
    values = np.unique(speeds)
    gaps = np.diff(values)
    # Only values that recur many times show a resolution.
    if not 5 <= values.size <= speeds.size / 10 or (usual := np.median(gaps)) < _COARSE:
        return speeds.astype(np.intp), np.eye(int(values[-1]) + 1)
    reach = np.minimum(gaps / 2, usual)
    low, high = np.maximum(values - np.r_[reach[0], reach], 0), values + np.r_[reach, reach[-1]]
    below = np.clip((np.arange(np.ceil(high[-1]) + 1) - low[:, None]) / (high - low)[:, None], 0, 1)
    return np.searchsorted(values, speeds), floats(np.diff(below))
