"""Rainflow counts (ASTM E1049, by the rainflow package) and damage-equivalent ranges."""

import numpy as np
import rainflow
from numpy.typing import ArrayLike

from meltemi.core.arrays import FloatArray, floats, require_finite, require_positive
from meltemi.core.errors import InputError


def rainflow_cycles(series: ArrayLike) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The range, mean and count of each cycle. What is left unclosed counts as half cycles."""
    values = floats(series)
    if values.ndim != 1:
        raise InputError("rainflow counting takes one series at a time. Give a one-dimensional array.")
    require_finite(series=values)
    ranges, means, counts = floats([cycle[:3] for cycle in rainflow.extract_cycles(values.tolist())]).reshape(-1, 3).T
    return ranges, means, counts


def damage_equivalent_range(series: ArrayLike, woehler: float, cycles: float) -> float:
    """The range that does the series' damage in so many `cycles`, for a `woehler` exponent such as 4 or 10.

    For the usual 1 Hz value, `cycles` is the duration in seconds.
    """
    require_positive(woehler_exponent=woehler, cycles=cycles)
    ranges, _, counts = rainflow_cycles(series)
    largest = ranges.max(initial=0.0)
    return float(largest and largest * (np.sum(counts * (ranges / largest) ** woehler) / cycles) ** (1 / woehler))
