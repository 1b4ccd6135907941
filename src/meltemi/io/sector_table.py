"""A climate as a table: a Weibull distribution for each sector, or a frequency for each sector and speed bin."""

import numpy as np

from meltemi.climate.observed import ObservedClimate, require_histogram_size
from meltemi.climate.wind_climate import WindClimate
from meltemi.core.arrays import FloatArray
from meltemi.core.errors import InputError, located
from meltemi.core.units import SPEED_TO_MS
from meltemi.io.headings import Column
from meltemi.io.table import Table

_SECTOR = Column(
    ("direction", "sector centre", "sector center", "wind direction", "wd", "dir", "sector", "centre"), {"deg": 1}
)
_FREQUENCY = Column(("frequency", "sector frequency", "freq", "f", "probability"), {"%": 1})
_A = Column(("weibull a", "a", "weibull c", "c", "scale", "weibull scale"), SPEED_TO_MS)
_K = Column(("weibull k", "k", "shape", "weibull shape"))
_BIN = Column(("bin upper", "upper speed", "speed bin upper"), SPEED_TO_MS)
_BIN_FREQUENCY = Column(("bin frequency", "bin freq"), {"%": 1})
COLUMNS = _SECTOR, _FREQUENCY, _A, _K, _BIN, _BIN_FREQUENCY


def climate_from_table(table: Table) -> WindClimate | ObservedClimate | None:
    """The climate that a table holds, or None if it is no table of sectors."""
    if table.find(_FREQUENCY) is None or all(table.find(column) is None for column in (_A, _K, _BIN)):
        return None
    directions, frequency = table.quantity(_SECTOR) % 360, table.quantity(_FREQUENCY)
    centres, first, sector = np.unique(directions, return_index=True, return_inverse=True)
    if np.any(np.abs(np.diff(centres) - 360 / centres.size) > 0.06):
        raise InputError(
            f"{table.path}: the {centres.size} sectors are not evenly spaced round the compass. "
            "Give each sector's centre in degrees, and a frequency of 0 for any without wind."
        )
    warnings = _total_warnings(frequency[first])
    if table.find(_BIN) is not None:
        limits, column = np.unique(table.quantity(_BIN), return_inverse=True)
        with located(table.path):
            require_histogram_size(centres.size, limits.size)
        histogram = np.zeros((centres.size, limits.size))
        np.add.at(histogram, (sector, column), table.quantity(_BIN_FREQUENCY))
        totals = histogram.sum(axis=1)
        histogram *= (frequency[first] / np.where(totals > 0, totals, 1))[:, None]
        with located(table.path):
            return ObservedClimate(np.append(0, limits), histogram, offset=float(centres[0]), warnings=warnings)
    if centres.size < directions.size:
        row = int(np.setdiff1d(np.arange(directions.size), first)[0])
        raise table.error(row, f"the sector at {directions[row]:g}° is given twice. Keep one row for each sector.")
    a, k = table.quantity(_A, gaps=True), table.quantity(_K, gaps=True)
    lacking = (frequency > 0) & np.isnan(a + k)
    if lacking.any():
        raise table.error(int(np.argmax(lacking)), "Weibull A or k is missing. Give both.")
    with located(table.path):
        return WindClimate(frequency[first], a[first], k[first], offset=float(centres[0]), warnings=warnings)


def _total_warnings(frequency: FloatArray) -> tuple[str, ...]:
    total = frequency.sum()
    if any(abs(total / whole - 1) < 0.02 for whole in (1, 100, 1000)):
        return ()
    return (f"The sector frequencies sum to {total:g}, not to 1 or 100, and are scaled to fill the year.",)
