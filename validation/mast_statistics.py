"""A mast's statistics against brightwind.

BrightWind's demonstration mast with its analyst's flags, against the figures of brightwind 2.7.0, with the same
columns, one sector and no clock offset. Each row is the largest difference in its group. This checks the arithmetic.
"""

import numpy as np
import pandas as pd

from meltemi.climate import ObservedClimate
from meltemi.io.flags import read_flags
from meltemi.measurements import clean, correct_to_long_term, statistics
from meltemi.measurements.clock import HOUR
from meltemi.measurements.shear import measure_shear
from validation.harness import Row
from validation.mast_cleaning import FOLDER, demo

MEANS = {
    "Spd80mN": (7.518636, 7.575777),
    "Spd80mS": (7.390041, 7.417564),
    "Spd60mN": (7.052587, 7.099200),
    "Spd60mS": (7.135864, 7.184770),
    "Spd40mN": (6.761385, 6.802488),
    "Spd40mS": (6.820594, 6.863487),
}
COVERAGE = {"2016-01": 0.718862, "2016-03": 0.984543, "2016-05": 0.365367, "2016-11": 0.934722, "2017-11": 0.748611}
FREQUENCY = 3.6163, 5.9834, 4.0492, 4.8256, 5.1460, 3.4713, 15.8227, 18.3001, 11.5686, 15.0914, 9.1080, 3.0174
BY_SECTOR = np.array([127348, 137759, 93970, 38906, 62424, 177475, 325298, 193630, 80902, 57515, 82243, 102714]) / 1e6
LINES = {
    ("least_squares", 1): (12369, 0.989217, -0.036162),
    ("least_squares", 24): (509, 1.040409, -0.425364),
    ("orthogonal", 1): (12369, 1.178287, -1.481934),
    ("orthogonal", 24): (509, 1.105668, -0.925825),
    ("variance_ratio", 1): (12369, 1.151544, -1.277438),
}


def row(name, values, expected, limit=2e-6):
    return Row(name, np.abs(np.asarray(values) - np.asarray(expected)).max(), ".0e", at_most=limit)


def run():
    record, analyst, reference = demo()
    data = analyst.record.data
    other = clean(record, read_flags(FOLDER / "windographer_flagging_log.txt"), ()).record.data
    shear = measure_shear(data[["Spd80mN", "Spd60mN", "Spd40mN"]].set_axis([80, 60, 40], axis=1), data["Dir38mS"])
    site = data[["Spd80mN", "Dir38mS", "Spd80mNStd"]].set_axis(["speed", "direction", "speed_std"], axis=1)
    intensity = statistics.turbulence(site, 12)["by_speed"].set_index("speed_ms").loc[15]
    means = [(data[name].mean(), statistics.mean_of_monthly_means(data[name])) for name in MEANS]
    rose = ObservedClimate.from_series(site["speed"], site["direction"]).frequency.sum(axis=1)
    steps = shear.by_step
    rows = [
        row("Means, and means of monthly means (m/s)", means, list(MEANS.values())),
        row("Mean with the same flags in Windographer's form (m/s)", other["Spd80mN"].mean(), 7.518636),
        row(
            "Coverage by month",
            statistics.coverage(site, record.step)["speed"][list(COVERAGE)],
            list(COVERAGE.values()),
        ),
        row("Sector frequencies (%)", 100 * rose, FREQUENCY, 1e-4),
        row("Shear exponent and roughness length", (shear.exponent, shear.roughness), (0.143429, 0.054854)),
        row("Shear by sector", shear.by_sector, BY_SECTOR),
        row(
            "Shear by time step: count, mean, median, deviation",
            steps.agg(["count", "mean", "median", "std"]),
            (79514, 0.150953, 0.122792, 0.144540),
        ),
        row(
            "Turbulence at 15 m/s: count, mean, deviation, 90th percentile",
            intensity,
            (1933, 0.122358, 0.030678, 0.161577),
        ),
    ]
    long = pd.DataFrame({"speed": reference.data["WS50m_m/s"], "direction": reference.data["WD50m_deg"]})
    for (method, hours), expected in LINES.items():
        fit = correct_to_long_term(site, long, method=method, sectors=1, clock_offset=0, period=hours * HOUR)
        line = len(fit.pairs), fit.sectors["slope"][0], fit.sectors["offset_ms"][0]
        rows.append(
            row(f"{method.replace('_', ' ').capitalize()}, {hours} h: pairs, slope, offset", line, expected, 1e-4)
        )
    offset = correct_to_long_term(site, long, sectors=1).clock_offset
    return [*rows, row("Clock offset against the peak at 1.5 h of the hourly R2 (h)", offset, 1.5, 0.25)]
