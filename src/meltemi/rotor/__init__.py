"""Airfoils, blade-element momentum, control, and the design of a blade for a site's wind."""

from meltemi.rotor.airfoil import Airfoil, Polar
from meltemi.rotor.analysis import RotorPerformance, analyse
from meltemi.rotor.computed import compute_airfoil
from meltemi.rotor.control import Control
from meltemi.rotor.curve import operating_curve, rotor_annual_energy, to_turbine
from meltemi.rotor.design.design import design_blade
from meltemi.rotor.design.genetic import Genetic
from meltemi.rotor.design.goal import DesignLimits, DesignWinds
from meltemi.rotor.ideal import ideal_power_coefficient
from meltemi.rotor.model import BemModel, RotorInflow
from meltemi.rotor.rotor import Rotor
from meltemi.rotor.viterna import extend_airfoil

__all__ = [
    "Airfoil",
    "BemModel",
    "Control",
    "DesignLimits",
    "DesignWinds",
    "Genetic",
    "Polar",
    "Rotor",
    "RotorInflow",
    "RotorPerformance",
    "analyse",
    "compute_airfoil",
    "design_blade",
    "extend_airfoil",
    "ideal_power_coefficient",
    "operating_curve",
    "rotor_annual_energy",
    "to_turbine",
]
