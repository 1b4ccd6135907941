"""What the user of a mast's wind should be told."""

import pandas as pd

from meltemi.measurements.binning import row_minutes
from meltemi.measurements.cleaning import Cleaning
from meltemi.measurements.statistics import covered_time

NO_DIRECTION = "There is no wind direction, so every sector is given the same wind. Do not use the rose."
LONG_STEP = "The records are over three hours apart. If they are means, the power density is too low."

_LOW_COVERAGE = 0.9
_NOTABLE_SHARE = 0.01
_FAULTS = {"dead": "is at rest", "stuck": "does not change", "range": "is out of range", "jump": "is off its level"}


def fault_warnings(cleaning: Cleaning) -> list[str]:
    """The sensors that failed for a notable part of the record."""
    return [
        f'"{row.channel}" {_FAULTS[row.reason]} in {row.share:.0%} of the record'
        + (f", between {row.first[:10]} and {row.last[:10]}" if row.first else "")
        + ". Those values are left out."
        for row in cleaning.to_frame().itertuples()
        if row.reason in _FAULTS and row.share >= _NOTABLE_SHARE
    ]


def no_wind_left(cleaning: Cleaning, name: str) -> str:
    """Why an anemometer gives nothing, and what to do."""
    rows = [row for row in cleaning.to_frame().itertuples() if row.channel == name and row.reason in _FAULTS]
    worst = max(rows, key=lambda row: row.share, default=None)
    cause = f", because it {_FAULTS[worst.reason]} in {worst.share:.0%} of the record" if worst else ""
    remedy = "The sensor has failed or is not connected:" if worst and worst.reason != "range" else "Check its unit, or"
    return (
        f'no value of "{name}" is left after cleaning{cause}. {remedy} choose another column. `meltemi inspect` lists '
        "them."
    )


def series_warnings(series: pd.DataFrame, step: pd.Timedelta | None) -> list[str]:
    """Missing or doubtful directions, and a step too long for the power density."""
    warnings = []
    aimless = (series["direction"].isna() & (series["speed"] > 0)).sum() / series["speed"].count()
    if series["direction"].isna().all():
        warnings.append(NO_DIRECTION)
    elif aimless > 0.1:
        warnings.append(f"{aimless:.0%} of the speeds have no direction; they are shared out as the others are.")
    if series["direction"].quantile(0.95) <= 36 and series["direction"].nunique() > 7 and len(series) >= 100:
        warnings.append(
            "Nearly every direction is from 0 to 36. If they are tens of degrees or radians, set the column's unit to "
            "10deg or rad; if they number the points of the compass, set its scale."
        )
    if step is not None and step > pd.Timedelta(hours=3):
        warnings.append(LONG_STEP)
    if (minutes := row_minutes(series.index)) is not None:
        warnings.append(
            f"The time step changes along the record, between {minutes.min():g} and {minutes.max():g} minutes. The "
            "climate weighs each row by its length; turbulence, shear and extremes mix the averaging times."
        )
    return warnings


def period_warnings(series: pd.DataFrame, step: pd.Timedelta | None) -> list[str]:
    """A short or gappy period, which a long-term correction makes up for."""
    if step is None:
        return []
    warnings, span = [], series.index[-1] - series.index[0] + step
    days, coverage = span / pd.Timedelta(days=1), covered_time(series["speed"], step) / span
    if days < 360:
        length = f"{days:.0f} days" if days >= 2 else f"{24 * days:.3g} h"
        warnings.append(f"The record spans {length}, less than a year, so it misses part of the seasons.")
    if coverage < _LOW_COVERAGE:
        warnings.append(f"Only {coverage:.0%} of the record's period has a wind speed; the gaps may bias the mean.")
    return warnings
