"""The farm's energy after wakes, in the wind at its turbines."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from meltemi.climate.observed import ObservedClimate
from meltemi.climate.wind_climate import WindClimate
from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import located
from meltemi.farm.energy import Yield, annual_energy
from meltemi.farm.farm import Farm
from meltemi.farm.wakes import DEFAULT_TURBULENCE
from meltemi.io.load import read_load
from meltemi.study.schema import Study
from meltemi.study.stages.air import density_without_terrain, site_density
from meltemi.study.stages.masts import MastResult
from meltemi.study.stages.turbines import read_layout, stops_of, turbine_of
from meltemi.study.stages.wind import WindModel
from meltemi.terrain.points import Points
from meltemi.terrain.terrain import Terrain
from meltemi.turbine.disc import swept_area
from meltemi.turbine.turbine import Turbine

# Most of the wake loss falls between these speeds, m/s.
_WAKE_SPEEDS = 5.0, 12.0
_FEWEST_RECORDS = 100
_TURBULENCES = 0.02, 0.6
# Flow that turns further has separated, and says nothing of a wake's path.
_MOST_TURN = 30.0


def read_farm(study: Study, terrain: Terrain | None, mast: MastResult) -> Farm | None:
    """Read the turbines and the layout; None if the study has no farm, or no layout for it yet."""
    settings = study.farm
    if settings is None:
        return None
    # These are used after the long work, and a mistake in them should show before it.
    for each in (settings, *settings.candidates):
        turbine_of(study, each)
    if settings.series and settings.series.load:
        read_load(study.resolve(settings.series.load), date_format=settings.series.date_format)
    if settings.layout is None:
        return None
    farm = read_layout(study, terrain, mast.fitted.height)
    stops_of(settings, farm.points)
    return farm


def farm_energy(study: Study, farm: Farm, masts: tuple[MastResult, ...], wind: WindModel | None) -> Yield:
    """Each turbine in its predicted climate, or with no terrain, all in the first mast's."""
    assert study.farm is not None
    points = farm.points
    climate = wind.predict(points) if wind else mast_climate(masts[0])
    return annual_energy(
        farm, climate, wake=study.farm.wake.to_model(), speed_step=study.farm.speed_step_ms,
        air_density=hub_density(study, wind, points) if wind else density_without_terrain(study.air),
        turbulence=turbulence_for_wakes(study, masts[0], wind, points),
        turn=turning(wind, points)[1] if wind else 0.0,
    )  # fmt: skip


def mast_climate(mast: MastResult) -> ObservedClimate | WindClimate:
    """A mast's climate for turbines that share it: its histogram, if it has one."""
    return replace(mast.observed, warnings=())


def hub_density(study: Study, wind: WindModel, points: Points) -> FloatArray:
    """kg/m3 at points."""
    return site_density(study.air, wind.flow.terrain.ground(points.x, points.y) + points.height)


def masts_by_distance(masts: tuple[MastResult, ...], wind: WindModel | None, points: Points) -> list[MastResult]:
    """The masts, from the nearest to the middle of `points`. With no terrain, only the first counts."""
    if wind is None:
        return list(masts[:1])
    places = wind.atlas.masts
    return [masts[i] for i in np.argsort(np.hypot(places.x - points.x.mean(), places.y - points.y.mean()), stable=True)]


def turbulence_for_wakes(study: Study, mast: MastResult, wind: WindModel | None, points: Points) -> ArrayLike | None:
    """The intensity for the wakes: the study's own, that modelled at the points, or with no terrain that of `mast`."""
    assert study.farm is not None
    wake = study.farm.wake.to_model()
    if study.farm.wake.turbulence is not None or wake is None or not wake.uses_turbulence:
        return study.farm.wake.turbulence
    if wind is not None:
        return floats(np.nan_to_num(wind.conditions(points).turbulence, nan=DEFAULT_TURBULENCE).clip(*_TURBULENCES))
    if mast.series is None or "speed_std" not in mast.series:
        return None
    records = mast.series[mast.series["speed"].between(*_WAKE_SPEEDS) & (mast.series["speed_std"] > 0)]
    intensity = float((records["speed_std"] / records["speed"]).mean())
    return intensity if len(records) >= _FEWEST_RECORDS and _TURBULENCES[0] < intensity < _TURBULENCES[1] else None


def turning(wind: WindModel, points: Points) -> tuple[FloatArray, FloatArray]:
    """The terrain's turning in degrees, by the flow's directions: the points' median, and each one's from it."""
    turn = np.nan_to_num(wind.flow.at(points).turn).clip(-_MOST_TURN, _MOST_TURN)
    return np.median(turn, axis=0), turn - np.median(turn, axis=0)


def candidate_energies(
    study: Study, farm: Farm, masts: tuple[MastResult, ...], wind: WindModel | None
) -> tuple[Yield, ...]:
    """The energy with each candidate turbine at all the farm's positions, at its own hub height if it has one."""
    assert study.farm is not None
    energies = []
    for settings in study.farm.candidates:
        turbine = turbine_of(study, settings)
        points = Points(farm.points.x, farm.points.y, turbine.hub_height or farm.points.height, farm.points.names)
        with located(f'the candidate "{turbine.name}"'):
            energies.append(farm_energy(study, replace(farm, points=points, turbine=turbine, types=()), masts, wind))
    return tuple(energies)


def turbine_table(energy: Yield, terrain: Terrain | None) -> pd.DataFrame:
    """A row for each turbine, with the ground's elevation where there is a terrain."""
    table = energy.to_frame()
    if terrain is not None:
        table.insert(table.columns.get_loc("y") + 1, "elevation_m", terrain.ground(table["x"], table["y"]))
    return table


def totals_dict(energy: Yield) -> dict[str, Any]:
    """The farm's totals."""
    return {
        "capacity_mw": energy.farm.rated_powers.sum() / 1e6,
        "gross_gwh": energy.gross_gwh,
        "net_gwh": energy.net_gwh,
        "wake_loss": energy.wake_loss,
        "capacity_factor": energy.capacity_factor,
    }


def turbine_dict(turbine: Turbine) -> dict[str, Any]:
    """A turbine type's size."""
    return {
        "name": turbine.name,
        "rated_power_kw": turbine.rated_power / 1e3,
        "diameter_m": turbine.diameter,
        "hub_height_m": turbine.hub_height,
        "specific_power_wm2": turbine.rated_power / swept_area(turbine.diameter),
    }


def candidate_dict(energy: Yield) -> dict[str, Any]:
    """A row of a comparison of turbines."""
    farm = energy.farm
    site = {
        "name": farm.turbine.name + (" and others" if farm.types else ""),
        "hub_height_m": np.median(farm.points.height),
        "mean_speed_ms": energy.climate.mean_speed.mean(),
    }
    return turbine_dict(farm.turbine) | site | totals_dict(energy)


def energy_dict(energy: Yield, terrain: Terrain | None) -> dict[str, Any]:
    """The farm's totals, and its energy by sector and by turbine."""
    return {
        "turbine": turbine_dict(energy.farm.turbine),
        **totals_dict(energy),
        "sectors": pd.DataFrame(
            {
                "direction_deg": energy.climate.directions,
                "gross_gwh": energy.sector_gross_gwh.sum(axis=0),
                "net_gwh": energy.sector_net_gwh.sum(axis=0),
            }
        ),
        "turbines": turbine_table(energy, terrain),
    }
