"""Shear and long-term correction on data left out.

BrightWind's demonstration mast. Its 80 m wind is predicted from its 40 and 60 m cups. Then each window of three or six
months predicts, through MERRA-2, the site's mean over all the other months that the two share. One site and overlapping
windows are thin evidence for the stated uncertainty; a true one holds the error about two times in three.
"""

import numpy as np
import pandas as pd

from meltemi.measurements import correct_to_long_term, mast_wind
from meltemi.measurements.clock import HOUR, average
from meltemi.measurements.shear import measure_shear
from validation.harness import Row, rms
from validation.mast_cleaning import demo


def run():
    record, _, reference = demo()
    wind = mast_wind(record)
    levels = wind.levels.dropna()
    carried = levels[60.0] * (80 / 60) ** measure_shear(levels[[40.0, 60.0]]).exponents()
    rows = [
        Row("80 m mean speed from 40 and 60 m: error", carried.mean() / levels[80.0].mean() - 1, "+.2%"),
        Row(
            "The same by the one-seventh law",
            levels[60.0].mean() * (80 / 60) ** (1 / 7) / levels[80.0].mean() - 1,
            "+.2%",
        ),
    ]
    long, hourly = (
        mast_wind(reference).series["2016":],
        average(wind.series["speed"], HOUR, 0.9)[:"2017-06-29"].dropna(),
    )
    for months in (3, 6):
        errors, plain, stated = [], [], []
        for start in pd.date_range("2016-02-01", periods=18 - months, freq="MS")[::2]:
            end = start + pd.DateOffset(months=months)
            fit = correct_to_long_term(wind.series[start:end], long, whole_years=False)
            rest = hourly[(hourly.index < start) | (hourly.index > end)]
            errors.append(average(fit.series["speed"], HOUR).reindex(rest.index).mean() / rest.mean() - 1)
            plain.append(hourly[start:end].mean() / rest.mean() - 1)
            stated.append(fit.uncertainty_parts["correlation"])
        rows += [
            Row(f"{months} months, {len(errors)} windows: RMS error uncorrected", rms(plain), ".1%"),
            Row("Corrected", rms(errors), ".1%", at_most=round(rms(plain) / 2, 3)),
            Row("Stated uncertainty of the correlation, RMS", rms(stated), ".1%"),
            Row("Windows within it", np.mean(np.abs(errors) < stated), ".0%"),
        ]
    return rows
