"""Power and thrust curves, their correction for air density, and generic turbines."""

from meltemi.turbine.curve import PowerCurve
from meltemi.turbine.disc import actuator_disc
from meltemi.turbine.generic import catalogue_turbine, generic_turbine, key_speed_turbine
from meltemi.turbine.turbine import Turbine

__all__ = ["PowerCurve", "Turbine", "actuator_disc", "catalogue_turbine", "generic_turbine", "key_speed_turbine"]
