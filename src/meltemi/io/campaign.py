"""Ten-minute records of wind and power: a mast campaign, or the SCADA of one turbine or several."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from meltemi.core.air import dry_air_density
from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import InputError
from meltemi.core.files import PathLike
from meltemi.core.units import LENGTH_TO_M, POWER_TO_W, SPEED_TO_MS
from meltemi.io.headings import Column, words
from meltemi.io.named_columns import NamedColumns
from meltemi.io.numbers import parse_number
from meltemi.io.table import Table, read_table
from meltemi.io.timestamps import read_times

_TURBINE = Column(
    (
        "turbine", "turbine name", "turbine id", "wind turbine name", "wind turbine", "wtg", "wtg id", "wtg name",
        "turb id", "turbine number", "turbine no", "asset id", "asset", "unit id", "unit", "station id",
    )
)  # fmt: skip
_SPEED_WORDS = {"speed", "spd", "ws", "windspeed"}
_DIRECTION_WORDS = {"direction", "dir", "wd", "windvane", "vane"}
_OTHER_WORDS = {"std", "sd", "stdev", "stddev", "dev", "deviation", "max", "min", "gust", "vertical", "dispersion"}
_HIGHEST_POWER = 50e6


@dataclass(frozen=True, eq=False)
class Campaign:
    """Records as they were read, in order of time.

    Attributes
    ----------
    records : a column for each role, in SI; the index is the time, if the file has one. `turbine` is text.
    profile_speeds, profile_directions : a column for each height in metres, rising.
    record_hours : the length of one record.
    headings : of all the file's columns.
    """

    records: pd.DataFrame
    profile_speeds: pd.DataFrame | None
    profile_directions: pd.DataFrame | None
    record_hours: float
    headings: tuple[str, ...]
    warnings: tuple[str, ...]


def read_campaign(
    path: PathLike,
    columns: Mapping[str, str],
    *,
    power_unit: str | None = None,
    available: Sequence[str] = (),
    date_format: str | None = None,
) -> Campaign:
    """Read the columns that `columns` names for each role.

    The roles are speed, power, direction, density (or temperature and pressure), intensity (or std), shear, inflow,
    pitch, rain, status and turbine. A site calibration has site_speed, site_std and so on. `profile` is text that the
    names of a lidar's or a tall mast's columns contain.

    Parameters
    ----------
    power_unit : W, kW or MW. By default the heading's, or else kW.
    available : the values of the status that mean normal operation.
    """
    table = read_table(path, [Column((name,)) for name in columns.values()])
    named = NamedColumns(table)
    records = pd.DataFrame(
        {role: _read(named, role, name, power_unit, available) for role, name in columns.items() if role != "profile"}
    )
    for place in ("", "site_"):
        if f"{place}std" in records:
            speed = records[f"{place}speed"]
            records[f"{place}intensity"] = records.pop(f"{place}std") / speed.where(speed > 0)
    if "temperature" in records:
        temperature = records.pop("temperature")
        records["density"] = dry_air_density(np.maximum(temperature, 1), records.pop("pressure"))
    records = records.rename(columns={"status": "available"})
    times, time_columns = read_times(table, date_format)
    if "turbine" not in records and "power" in records and (index := _turbines(table, times, time_columns)) is not None:
        records["turbine"] = table.text(index)
    profiles = _profiles(named, columns["profile"]) if "profile" in columns else (None, None)
    order = np.arange(len(records)) if times is None else np.argsort(times, kind="stable")
    records, speeds, directions = (
        None if frame is None else frame.set_axis(frame.index if times is None else times).iloc[order]
        for frame in (records, *profiles)
    )
    hours = _record_hours(records, named.warnings)
    return Campaign(records, speeds, directions, hours, tuple(table.headings), tuple(named.warnings))


def _read(named: NamedColumns, role: str, name: str, power_unit: str | None, available: Sequence[str]) -> object:
    kind = role.removeprefix("site_")
    if kind == "turbine":
        return named.table.text(named.index(name))
    if kind == "status":
        return _available(named, name, available)
    if kind in ("temperature", "pressure"):
        return named.temperature(name) if kind == "temperature" else named.pressure(name)
    if kind == "power":
        power = named.values(name, None if power_unit else POWER_TO_W, POWER_TO_W[power_unit or "kW"])
        if (top := np.nanquantile(power, 0.99)) > _HIGHEST_POWER:
            raise InputError(
                f'{named.table.path}: "{name}" reaches {top / 1e6:,.0f} MW, more than any turbine gives. '
                "Set the unit of power to W, or choose another column."
            )
        if top > 0 and power_unit is None and named.unit(name) not in POWER_TO_W:
            named.warnings.append(
                f'"{name}" states no unit and is read as kW, so one record in 100 is over {top / 1e3:,.4g} kW. '
                "If it is in MW or W, set the unit of power."
            )
        return power
    if kind == "intensity":
        values = named.values(name)
        return values / 100 if named.unit(name) == "%" or np.nanmedian(values) > 1 else values
    return named.values(name, SPEED_TO_MS if kind in ("speed", "std") else None)


def _available(named: NamedColumns, name: str, wanted: Sequence[str]) -> FloatArray:
    def key(text: str) -> object:
        number = parse_number(text.replace(",", "."))
        return text.strip().casefold() if number is None or number != number else number

    cells = pd.Series(named.table.text(named.index(name)))
    good = {key(value) for value in wanted}
    found = cells.isin([cell for cell in cells.unique() if key(cell) in good])
    if not found.any():
        seen = ", ".join(f'"{cell}"' for cell in cells.value_counts().index[:6])
        raise InputError(
            f'{named.table.path}: no value of "{name}" is one that means available. It holds {seen}: say which do.'
        )
    return floats(found)


def _turbines(table: Table, times: pd.DatetimeIndex | None, time_columns: list[int]) -> int | None:
    """The column that tells several turbines apart: by its name, or as the one that makes repeated times unique."""
    if found := _TURBINE.matches(table.headings):
        return found[0]
    if times is None or times.duplicated().mean() < 0.3:
        return None
    for index in (index for index in range(len(table.headings)) if index not in time_columns):
        codes, names = pd.factorize(np.array(table.text(index), dtype=object))
        if (
            names.size <= 2 * times.value_counts().max()
            and pd.MultiIndex.from_arrays([times, codes]).duplicated().mean() < 0.01
        ):
            return index
    return None


def _profiles(named: NamedColumns, text: str) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    found: dict[str, dict[float, FloatArray]] = {"speed": {}, "direction": {}}
    for heading in named.table.headings:
        tokens, level = set(words(heading)), re.search(r"(\d+(?:\.\d+)?)[ _]?(m|ft)(?![a-z/])", heading)
        kind = "direction" if tokens & _DIRECTION_WORDS else "speed" if tokens & _SPEED_WORDS else None
        if level and kind and text.casefold() in heading.casefold() and not tokens & _OTHER_WORDS:
            height = float(level[1]) * LENGTH_TO_M[level[2]]
            if height in found[kind]:
                raise InputError(
                    f'{named.table.path}: two columns with "{text}" give the {kind} at {height:g} m. '
                    "Give text that only one instrument's columns contain."
                )
            found[kind][height] = named.values(heading, SPEED_TO_MS if kind == "speed" else None)
    speeds, directions = (pd.DataFrame(dict(sorted(columns.items()))) for columns in found.values())
    if speeds.shape[1] < 2:
        raise InputError(
            f'{named.table.path}: under two columns have "{text}", a word for speed and a height such as "80m" in '
            "their names, so there is no profile. Check the text."
        )
    return speeds, directions if list(directions) == list(speeds) else None


def _record_hours(records: pd.DataFrame, warnings: list[str]) -> float:
    if not isinstance(records.index, pd.DatetimeIndex) or records.index.nunique() < 2:
        warnings.append("No column of dates is found, so each row is taken as ten minutes, in order of time.")
        return 1 / 6
    times = records.index.to_series()
    steps = (times.groupby(records["turbine"].to_numpy()) if "turbine" in records else times).diff()
    steps = steps[steps > pd.Timedelta(0)]
    minutes = float(steps.mode().iloc[0] / pd.Timedelta(minutes=1)) if len(steps) else 10.0
    if abs(minutes - 10) > 0.01:
        warnings.append(f"The records are {minutes:g} minutes apart. The standard's curve is of ten-minute means.")
    return minutes / 60
