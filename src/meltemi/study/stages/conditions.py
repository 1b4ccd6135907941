"""The wind at each turbine, beyond its climate; and the wind model's part of ``results.json``."""

from dataclasses import replace
from typing import Any

from meltemi.atlas.conditions import FlowConditions
from meltemi.farm.farm import Farm
from meltemi.flow.limits import clearance_warnings
from meltemi.study.stages.wind import WindModel


def farm_conditions(wind: WindModel, farm: Farm) -> FlowConditions:
    """Shear across each rotor, inflow angle, turbulence and ruggedness, with a warning of obstacles too near."""
    found = wind.conditions(farm.points, farm.diameters)
    return replace(found, warnings=found.warnings + clearance_warnings(wind.flow.terrain, farm.points, farm.diameters))


def wind_dict(wind: WindModel, conditions: FlowConditions | None) -> dict[str, Any]:
    """How uncertain the wind model is, and the conditions at the turbines."""
    turbines = None
    if conditions is not None:
        turbines = conditions.to_frame()
        turbines.insert(0, "name", [conditions.points.name(index) for index in range(len(turbines))])
    return {
        "speed_uncertainty": wind.uncertainty,
        "delta_rix_coefficient": wind.atlas.rix_coefficient,
        "cross_prediction": wind.cross.to_dict() if wind.cross else None,
        "turbines": turbines,
    }
