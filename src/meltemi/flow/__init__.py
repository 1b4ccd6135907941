"""How terrain changes the wind: flow models behind one protocol."""

from meltemi.flow.field import Flow, FlowField
from meltemi.flow.linear import LinearModel
from meltemi.flow.mass_consistent import MassConsistentModel
from meltemi.flow.rans.model import RansModel

__all__ = ["Flow", "FlowField", "LinearModel", "MassConsistentModel", "RansModel"]
