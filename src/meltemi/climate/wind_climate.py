"""A Weibull distribution and a frequency for each direction sector, at one place or many."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from meltemi.climate.weibull import fit_weibull_moments, weibull_moment
from meltemi.core.air import STANDARD_DENSITY, require_air_density
from meltemi.core.arrays import FloatArray, IntArray, floats
from meltemi.core.errors import InputError
from meltemi.core.limits import MAX_SECTORS, require_within
from meltemi.core.sectors import sector_centres

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class WindClimate:
    """Sector-wise Weibull climates. The last axis of each array is the sector; any before it are places.

    Parameters
    ----------
    frequency : share of time in each sector, in any unit: it is scaled to sum to 1.
    a, k : Weibull scale in m/s, and shape. In a sector of zero frequency they carry no weight.
    height : metres above ground, where the climate has one known height.
    offset : centre of the first sector, degrees.
    warnings : what a user of this climate should be told.

    A place that could not be computed holds NaN.

    Examples
    --------
    >>> climate = WindClimate(np.array([1.0, 1.0]), np.array([7.0, 7.0]), np.array([2.0, 2.0]))
    >>> round(float(climate.power_density()), 2)
    279.28
    """

    frequency: FloatArray
    a: FloatArray
    k: FloatArray
    height: float | None = None
    offset: float = 0.0
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        try:
            frequency, a, k = np.broadcast_arrays(np.atleast_1d(floats(self.frequency)), floats(self.a), floats(self.k))
        except ValueError:
            raise InputError("frequency, a and k must each have one value for every sector.") from None
        require_within(frequency.shape[-1], MAX_SECTORS, "sectors", "Use wider ones.")
        total = frequency.sum(axis=-1, keepdims=True)
        if np.any(frequency < 0) or np.any(total == 0) or np.any(np.isinf(total)):
            raise InputError("sector frequencies must be zero or more, and not all zero.")
        unused = frequency == 0
        if np.any(~unused & ((a <= 0) | (k <= 0) | np.isinf(a) | np.isinf(k))):
            raise InputError("Weibull A and k must be above zero in every sector that has a frequency.")
        # Harmless values in empty sectors spare every sum over sectors a special case.
        object.__setattr__(self, "frequency", frequency / total)
        object.__setattr__(self, "a", np.where(unused & ~(a > 0), 1.0, a))
        object.__setattr__(self, "k", np.where(unused & ~(k > 0), 2.0, k))

    def __getitem__(self, places: int | slice | IntArray) -> WindClimate:
        """The climates of some of the places."""
        if self.frequency.ndim == 1:
            raise IndexError("this climate is of one place")
        return replace(self, frequency=self.frequency[places], a=self.a[places], k=self.k[places])

    @property
    def sectors(self) -> int:
        """The number of sectors."""
        return int(self.frequency.shape[-1])

    @property
    def directions(self) -> FloatArray:
        """The sector centres, degrees."""
        return sector_centres(self.sectors, self.offset)

    @property
    def mean_speed(self) -> FloatArray:
        """Mean speed over all sectors, m/s."""
        return self.moment(1)

    def moment(self, order: float) -> FloatArray:
        """The mean of speed to the power `order`, over all sectors."""
        return floats(np.sum(self.frequency * weibull_moment(self.a, self.k, order), axis=-1))

    def power_density(self, air_density: ArrayLike = STANDARD_DENSITY) -> FloatArray:
        """Mean power density over all sectors, W/m2."""
        return power_density(self.moment(3), air_density)

    def weibull(self) -> tuple[FloatArray, FloatArray]:
        """The one Weibull scale and shape that have the mean speed and power density of all sectors together."""
        return fit_weibull_moments(self.mean_speed, self.moment(3), 3)

    def to_frame(self) -> pd.DataFrame:
        """A row for each sector, of each place in turn. An empty sector has no speeds."""
        import pandas as pd

        used = np.where(self.frequency > 0, 1.0, np.nan)
        energy = self.frequency * weibull_moment(self.a, self.k, 3)
        columns = {
            "direction_deg": np.broadcast_to(self.directions, used.shape),
            "frequency": self.frequency,
            "weibull_a_ms": used * self.a,
            "weibull_k": used * self.k,
            "mean_speed_ms": used * weibull_moment(self.a, self.k),
            "energy_share": energy / energy.sum(axis=-1, keepdims=True),
        }
        if used.ndim > 1:
            columns = {"place": np.arange(used.size) // self.sectors, **columns}
        return pd.DataFrame({name: np.ravel(values) for name, values in columns.items()})


def power_density(mean_cube: ArrayLike, air_density: ArrayLike) -> FloatArray:
    """Mean power density in W/m2 from the mean of the speed cubed. An unknown (NaN) density gives NaN."""
    density = floats(air_density)
    require_air_density(density[~np.isnan(density)])
    return 0.5 * density * floats(mean_cube)
