"""Options that the farm's commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from meltemi.cli.options import given
from meltemi.core.errors import InputError

_MODELS = "niayifar (the default), gaussian, jensen, park2, turbopark, iea37, power-law or none."
CLIMATE_HELP = "A time series, a .tab or a table of sectors."
TURBINE_HELP = "A .wtg, a windIO file, a table of wind speed, power and ct, or a name from `meltemi turbines`."

Turbine = Annotated[Path, Option(metavar="FILE", help=TURBINE_HELP)]
Wake = Annotated[str | None, Option(metavar="NAME", help=_MODELS)]
WakeK = Annotated[float | None, Option(metavar="K", help="Wake growth. Default: the model's own.")]
Turbulence = Annotated[
    float | None, Option(metavar="I", help="Ambient intensity, as a fraction. Default: from the wind data, or 0.1.")
]
Diameter = Annotated[float | None, Option(metavar="D", help="Rotor diameter, m. A table needs it.")]
HubHeight = Annotated[float | None, Option(metavar="H", help="For turbines with none in the layout.")]
Control = Annotated[str, Option(metavar="KIND", help="pitch or stall, for the correction for air density.")]
CurveDensity = Annotated[float | None, Option(metavar="KGM3", help="Default: that of the power curve.")]
Shear = Annotated[float | None, Option(metavar="EXPONENT", help="Carry the wind to hub height by a power law.")]


def turbine_settings(
    turbine: Path, diameter: float | None, hub_height: float | None, control: str, air_density: float | None
) -> dict[str, Any]:
    """The keys of a study's turbine that these options set."""
    if control.lower() == "stall" and air_density is None:
        raise InputError("the control only changes the correction for air density. Give --air-density too.")
    return given(turbine=turbine, diameter_m=diameter, hub_height_m=hub_height, control=control.lower())


def wake_settings(name: str | None, k: float | None, turbulence: float | None) -> dict[str, Any]:
    """The keys of a study's ``wake`` that these options set."""
    return given(model=name and name.lower(), k=k, turbulence=turbulence)
