"""The site suitability exchange file of IEC 61400-15-1 (digital exchange format 1.1)."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from meltemi.climate.weibull import weibull_cdf
from meltemi.core.arrays import floats
from meltemi.core.sectors import sector_index
from meltemi.core.units import ZERO_CELSIUS
from meltemi.suitability.ambient import SECTORS, SPEEDS
from meltemi.suitability.conditions import SiteConditions
from meltemi.turbine.turbine import Turbine
from meltemi.turbulence.iec import GUST_RATIO

_TEMPERATURES = np.arange(-40, 51)
_COLD = -20.0


@dataclass(frozen=True, eq=False)
class Position:
    """A mast, or with `turbine` a turbine.

    Attributes
    ----------
    source : the name of the mast that its conditions come from.
    series : that mast's record, with `speed`, `direction` and perhaps `temperature` in kelvin.
    """

    conditions: SiteConditions
    x: float
    y: float
    elevation: float
    height: float | None
    source: str
    series: pd.DataFrame | None = None
    turbine: Turbine | None = None


def exchange_form(
    project: str,
    positions: Sequence[Position],
    *,
    geographic: bool,
    edition: int = 4,
    sigma_ratios: tuple[float, float] | None = None,
) -> dict[str, Any]:
    """The form's content. What is not known is NaN or None, and a bin without records holds 0.

    Parameters
    ----------
    geographic : whether x and y are WGS 84 longitude and latitude.
    sigma_ratios : the lateral and vertical standard deviations over the along-wind one, if they are measured.
    """
    masts, turbines = ([one for one in positions if bool(one.turbine) == wanted] for wanted in (False, True))
    ids: dict[Position, str] = {}
    # Masts and turbines share one set of keys.
    for one in (*masts, *turbines):
        name = one.conditions.name
        ids[one] = next(
            key for n in range(len(ids) + 1) if (key := f"{name} ({n + 1})" if n else name) not in ids.values()
        )
    lateral, vertical = sigma_ratios or (None, None)
    form: dict[str, Any] = {
        "DEF version": "1.1",
        "Meta Data": {
            "Number of wind direction sectors": SECTORS,
            "Wind speed bin width": 1,
            "Number of measurement devices": len(masts),
            "Measurement device IDs": [ids[one] for one in masts],
            "Number of wind turbines": len(turbines),
            "Wind turbine IDs": [ids[one] for one in turbines],
        },
        "Project Information": {
            "Project name": project,
            "Project owner": "",
            "Project number": None,
            "Name": "",
            "Date": datetime.date.today().isoformat(),
            "Revision number": 0,
            "Reason for revision": "",
            "Country & state": "",
            "Turbine Coordinates Datum": "WGS84" if geographic else "",
            "Turbine Coordinates Projection": "Geographic" if geographic else "",
            "Accompanying report file name": "",
            "Accompanying report revision number": "",
        },
        "Turbine Layout Summary": {ids[one]: _turbine(project, one, edition) for one in turbines},
        "Measurement Device Summary": {
            ids[one]: _place(one) | {"Measurement Device Height": one.height} for one in masts
        },
    }
    for one, key in ids.items():
        site = one.conditions
        structure = {"sigma 3/sigma 1": vertical, "sigma 2/sigma 1": lateral, "CcT": site.correction(edition)}
        parts = {"WS frequency": _frequency(one), "WS Weibull": _weibull(site), **_turbulence(site)}
        parts |= {"Temperature": _temperature(one.series), **_profile(site), "CcT": structure}
        for title, content in parts.items():
            form.setdefault(title, {})[key] = content
    return form


def _place(one: Position) -> dict[str, Any]:
    return {"Easting or Longitude": one.x, "Northing or Latitude": one.y, "Ground Elevation": one.elevation}


def _turbine(project: str, one: Position, edition: int) -> dict[str, Any]:
    site, table, profile = one.conditions, one.conditions.turbulence, _profile(one.conditions)
    assert one.turbine is not None
    return {
        "Project Name": project,
        **_place(one),
        "Wind Turbine Manufacturer": "",
        "Model": one.turbine.name,
        "Rated Power": one.turbine.rated_power / 1e6,
        "Rotor Diameter": one.turbine.diameter,
        "Hub Height": one.height,
        "Data Source": one.source,
        "Ve50": site.extreme_speed and GUST_RATIO * site.extreme_speed,
        "V50": site.extreme_speed,
        "COV": None,
        "Air Density": site.air_density,
        "Annual Average Wind Speed": site.mean_speed,
        "Weibull Scale Parameter": site.weibull[0],
        "Weibull Shape Parameter ": site.weibull[1],  # The form's key ends in a space.
        "CCT": site.correction(edition),
        "Annual Mean Wind Shear": profile["Shear"]["Shear all directions"],
        "TI15": table.by_speed()[15] if table else None,
        "Sigma I": table.by_speed(1)[15] - table.by_speed()[15] if table else None,
        "Inflow Angle": profile["Inflow Angle"]["Inflow angle all directions"],
    }


def _frequency(one: Position) -> dict[str, Any]:
    climate = one.conditions.climate
    edges = np.append(SPEEDS - 0.5, np.inf)
    share = climate.frequency[:, None] * np.diff(weibull_cdf(edges, climate.a[:, None], climate.k[:, None]))
    if one.turbine or one.series is None or one.series["direction"].isna().all():
        return {"WS frequency": 100 * share}
    speed, direction = floats(one.series[["speed", "direction"]].dropna()).T
    counts = np.histogram2d(sector_index(direction, SECTORS), speed, [np.arange(SECTORS + 1), edges])[0]
    return {"WS frequency": 100 * counts / counts.sum(), "WS number of samples": counts.astype(int)}


def _weibull(site: SiteConditions) -> dict[str, Any]:
    climate, used = site.climate, site.climate.frequency > 0
    return {
        "WS Weibull scale parameter all directions": site.weibull[0],
        "WS Weibull shape parameter all directions": site.weibull[1],
        "WS Weibull scale parameter": climate.a * used,
        "WS Weibull shape parameter": climate.k * used,
        "WS Weibull frequency": 100 * climate.frequency,
    }


def _turbulence(site: SiteConditions) -> dict[str, dict[str, Any]]:
    table, row, grid = site.turbulence, np.full(SPEEDS.size, np.nan), np.full((SECTORS, SPEEDS.size), np.nan)
    parts = [row, grid, row, grid, row]
    if table:
        measured = table.overall.mean, table.by_sector.mean, table.overall.std, table.by_sector.std, table.largest
        parts = [100 * np.nan_to_num(part) for part in measured]
    return {
        "Ambient Mean TI": {"Ambient mean TI all directions": parts[0], "Ambient mean TI": parts[1]},
        "SD TI": {"SD TI all directions": parts[2], "SD TI": parts[3]},
        "Extreme Ambient TI": {"Extreme ambient TI": parts[4]},
    }


def _temperature(series: pd.DataFrame | None) -> dict[str, Any]:
    known = series is not None and "temperature" in series
    celsius = (
        series["temperature"].dropna() - ZERO_CELSIUS if series is not None and known else pd.Series([], dtype=float)
    )
    bins = np.floor(floats(celsius) + 0.5).clip(_TEMPERATURES[0], _TEMPERATURES[-1]).astype(int) - _TEMPERATURES[0]
    counts, days = np.bincount(bins, minlength=_TEMPERATURES.size), None
    if isinstance(celsius.index, pd.DatetimeIndex) and len(celsius):
        coldest = celsius.resample("h").mean().resample("D").min().dropna()
        days = round(365 * float((coldest < _COLD).mean()))
    return {
        "Yearly mean ambient Temperature": celsius.mean(),
        "Days per year with at least 1 hour below -20 deg": days,
        "Temperature frequency": counts / (counts.sum() or np.nan),
        "Number of samples": counts,
    }


def _profile(site: SiteConditions) -> dict[str, dict[str, Any]]:
    shear, inflow = (
        np.broadcast_to(np.nan if one is None else one, SECTORS) for one in (site.shear, site.inflow_angle)
    )
    return {
        "Shear": {"Shear all directions": site.energy_weighted(shear), "Directional shear": shear},
        "Inflow Angle": {
            "Inflow angle all directions": site.energy_weighted(inflow),
            "Inflow angle max": inflow[np.argmax(np.nan_to_num(np.abs(inflow), nan=-1))],
            "Directional Inflow angle": inflow,
        },
    }
