"""A sonic anemometer's three-component record."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from meltemi.core.arrays import floats, require_positive
from meltemi.core.errors import InputError
from meltemi.core.files import PathLike
from meltemi.core.units import SPEED_TO_MS
from meltemi.io.headings import Column
from meltemi.io.named_columns import NamedColumns
from meltemi.io.record import as_paths
from meltemi.io.table import read_table
from meltemi.io.timestamps import read_times
from meltemi.measurements.sonic import SonicRecord

_COMPONENTS = {
    "u": ("u", "ux", "vx", "wind u", "u wind", "x"),
    "v": ("v", "uy", "vy", "wind v", "v wind", "y"),
    "w": ("w", "uz", "vz", "wind w", "w wind", "z"),
}
_TEMPERATURE = ("ts", "t sonic", "sonic temperature", "temperature", "temp")
_DIAGNOSTIC = ("diag csat", "diag sonic", "diag", "diagnostic")
# The last is also how "Ts", the temperature, is spelt.
_SECONDS = ("time s", "seconds", "time", "t", "elapsed", "t s")
_HIGHEST_SPEED = 100.0


def read_sonic(path: PathLike | Sequence[PathLike], *, rate: float | None = None) -> SonicRecord:
    """Read and join files with columns u, v and w (or Ux, Uy and Uz), and optionally Ts and a diagnostic word.

    A sample whose diagnostic is not zero is missing. The time is a stamp or a column of seconds.

    Parameters
    ----------
    rate : samples a second, for files with no time. It replaces the files' own.
    """
    files = as_paths(path)
    warnings: list[str] = []
    parts = [_read(file, rate is None, warnings) for file in files]
    data = pd.concat(parts, ignore_index=True)
    if rate is not None:
        require_positive(rate=rate)
        steps = np.arange(len(data))
    else:
        data = data.sort_values("seconds", kind="stable")
        seconds = floats(data["seconds"]) - data["seconds"].iloc[0]
        gaps = np.diff(seconds)
        if not gaps.size or not np.mean(gaps > 0) > 0.9:
            raise InputError(f"{files[0]}: many samples share a time. Give each file once, or give the sampling rate.")
        # Stamps may be rounded, so the step is the mean of those that are not gaps.
        rate = float(f"{1 / gaps[gaps < 1.6 * np.median(gaps)].mean():.5g}")
        steps = np.concatenate([[0], np.cumsum(np.maximum(np.rint(gaps * rate), gaps > 0))]).astype(np.intp)
    if rate < 0.5:
        raise InputError(
            f"{files[0]}: it has a sample every {1 / rate:g} s. Give the sonic's own fast record, not means."
        )
    temperature = floats(data["temperature"]) if "temperature" in data else None
    return SonicRecord(floats(data[list(_COMPONENTS)]).T, steps, rate, temperature, tuple(warnings))


def _read(path: PathLike, timed: bool, warnings: list[str]) -> pd.DataFrame:
    table = read_table(path, [Column(names) for names in _COMPONENTS.values()])
    columns, data = NamedColumns(table, warnings), pd.DataFrame()
    for key, names in _COMPONENTS.items():
        if (heading := columns.find(names)) is None:
            raise InputError(
                f'{path}: there is no column "{key}" or "{names[1]}" among {", ".join(table.headings)}. '
                "Name the three components so."
            )
        data[key] = columns.values(heading, SPEED_TO_MS)
    data = data.where(data.abs() < _HIGHEST_SPEED)
    if heading := columns.find(_DIAGNOSTIC):
        flagged = np.nan_to_num(table.numbers(columns.index(heading))[0]) != 0
        data[flagged] = np.nan
        if flagged.any():
            warnings.append(f"The sonic flags {flagged.sum():,} samples as bad, and they count as missing.")
    times, time_columns = read_times(table) if timed else (None, [])
    heading = columns.find(_TEMPERATURE)
    if (
        heading
        and columns.index(heading) not in time_columns
        and np.isfinite(table.numbers(columns.index(heading))[0]).any()
    ):
        data["temperature"] = columns.temperature(heading)
    if times is not None:
        data["seconds"] = (times.tz_localize(None) - pd.Timestamp("2000-01-01")).total_seconds()
    elif timed:
        if (heading := columns.find(_SECONDS)) is None:
            raise InputError(f'{path}: it has no time stamps and no column "time". Give the sampling rate.')
        data["seconds"] = columns.values(heading)
        data = data.dropna(subset="seconds")
    return data
