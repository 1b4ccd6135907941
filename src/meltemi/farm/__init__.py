"""Wakes, a farm's energy and its uncertainty, its output in time, and its layout."""

from meltemi.farm.energy import Yield, annual_energy
from meltemi.farm.farm import Farm, Stop
from meltemi.farm.island import island_balance
from meltemi.farm.layout.optimise import optimise_layout
from meltemi.farm.layout.packing import pack_turbines
from meltemi.farm.layout.region import Spacing
from meltemi.farm.losses import net_yield
from meltemi.farm.series import PowerSeries, fleet_series, power_series
from meltemi.farm.steady import flow_case
from meltemi.farm.wakes import WakeModel, wake_model
from meltemi.farm.wind_table import WindTable

__all__ = [
    "Farm",
    "PowerSeries",
    "Spacing",
    "Stop",
    "WakeModel",
    "WindTable",
    "Yield",
    "annual_energy",
    "fleet_series",
    "flow_case",
    "island_balance",
    "net_yield",
    "optimise_layout",
    "pack_turbines",
    "power_series",
    "wake_model",
]
