"""Annual energy from a binned power curve, in Rayleigh winds."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from meltemi.climate.weibull import weibull_cdf, weibull_scale
from meltemi.core.arrays import FloatArray, floats
from meltemi.core.units import HOURS_PER_YEAR
from meltemi.performance.bins import BIN_WIDTH

MEAN_SPEEDS = (4, 5, 6, 7, 8, 9, 10, 11)
_COMPLETE_SHARE = 0.95
_MWH_PER_KW_YEAR = HOURS_PER_YEAR / 1e3


def rayleigh_annual_energy(
    bins: pd.DataFrame,
    cut_out: float = 25.0,
    components: Mapping[str, FloatArray] | None = None,
    means: ArrayLike = MEAN_SPEEDS,
) -> pd.DataFrame:
    """A row for each yearly mean speed, with energy in MWh at full availability.

    The measured energy takes no power above the last bin, and the extrapolated energy takes that bin's power up to
    `cut_out`. The row is `complete` if the first is 95 % of the second or more.

    Parameters
    ----------
    bins : from `method_of_bins`; every row is used. A column `warranted_kw` adds the comparison over the same speeds.
    components : category B uncertainty in kW in each bin, by source. Without it only category A is given.
    """
    speed, power = floats(bins["speed_ms"]), floats(bins["power_kw"])
    scale = weibull_scale(means, 2)[:, None]
    below = weibull_cdf(np.concatenate([speed[:1] - BIN_WIDTH, speed, [max(cut_out, speed[-1])]]), scale, 2)
    steps, beyond = np.diff(below)[:, :-1], np.diff(below)[:, -1]
    # In the trapezoidal sum each bin's power counts for half the step below it and half the step above.
    weight = (steps + np.pad(steps[:, 1:], ((0, 0), (0, 1)))) / 2 * _MWH_PER_KW_YEAR
    measured = weight @ power
    extrapolated = measured + beyond * power[-1] * _MWH_PER_KW_YEAR
    category_a = np.sqrt(weight**2 @ floats(bins["category_a_kw"]) ** 2)
    category_b = np.sqrt(sum((weight @ part) ** 2 for part in components.values())) if components else np.nan
    table = pd.DataFrame(
        {
            "mean_speed_ms": floats(means),
            "measured_mwh": measured,
            "extrapolated_mwh": extrapolated,
            "complete": measured >= _COMPLETE_SHARE * extrapolated,
            "category_a_mwh": category_a,
            "category_b_mwh": category_b,
            "uncertainty_mwh": np.hypot(category_a, category_b),
        }
    )
    if "warranted_kw" in bins:
        warranted = weight @ floats(bins["warranted_kw"])
        table = table.assign(
            warranted_mwh=warranted, share_of_warranted=measured / np.where(warranted, warranted, np.nan)
        )
    return table
