"""The study file's losses and uncertainties."""

from pydantic import Field

from meltemi.study.schema.base import Section, Text


class LossSettings(Section):
    """Losses beside wakes, as fractions. The defaults are placeholders: replace them with the project's own."""

    availability: float = Field(0.03, ge=0, lt=1)
    """Turbines, balance of plant and grid out of service."""
    electrical: float = Field(0.02, ge=0, lt=1)
    """Cables, transformers and the farm's own use."""
    performance: float = Field(0.01, ge=0, lt=1)
    """Shortfall against the power curve, and high-wind hysteresis."""
    environment: float = Field(0.01, ge=0, lt=1)
    """Icing, soiling, wear and temperature stops."""
    curtailment: float = Field(0.0, ge=0, lt=1)
    """For the grid, noise, flicker or wildlife. Stopped sectors and an island's limit are computed, and come on top."""
    yaw_misalignment_deg: float = Field(0.0, ge=0, le=45)
    """A steady error in facing the wind. Its loss is computed from the power curve."""


class UncertaintySettings(Section):
    """Standard deviations, as fractions. The defaults are placeholders: replace them with the project's own."""

    measurement: float = Field(0.02, ge=0, le=0.5)
    """Of the speed: calibration, mounting and gaps."""
    long_term: float | None = Field(None, ge=0, le=0.5)
    """Of the speed. By default, that of the long-term correction; with none, `interannual` over the root of the years
    measured."""
    vertical: float | None = Field(None, ge=0, le=0.5)
    """Of the speed, in going from the mast's height to the hubs'. By default, that of an error of 0.05 in the shear
    exponent."""
    flow_model: float | None = Field(None, ge=0, le=0.5)
    """Of the speed, in going from the mast to the turbines. By default, the error of the masts' cross-prediction, or
    else 0.04, to which the linear model adds the farm's mean delta-RIX in squares."""
    interannual: float = Field(0.06, ge=0, le=0.5)
    """Of one year's mean speed."""
    power_curve: float = Field(0.03, ge=0, le=0.5)
    """Of the energy."""
    wakes: float = Field(0.25, ge=0, le=1)
    """Of the wake loss."""
    losses: float = Field(0.2, ge=0, le=1)
    """Of the other losses together."""


class StopSettings(Section):
    """A sector in which a turbine is stopped. It then gives no power and casts no wake."""

    turbine: Text
    """Its name in the layout, or its number from 1 if it has none."""
    from_deg: float = Field(ge=0, le=360)
    """Clockwise from this wind direction."""
    to_deg: float = Field(ge=0, le=360)
    """Up to this one."""
    min_speed_ms: float = Field(0.0, ge=0)
    """From this undisturbed speed at the hub."""
    max_speed_ms: float | None = Field(None, gt=0)
    """Up to this one. By default, at all higher speeds."""
