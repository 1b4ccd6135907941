"""The choices within blade-element momentum, and the air that the rotor meets."""

from dataclasses import dataclass
from typing import Literal, get_args

from meltemi.core.air import STANDARD_DENSITY, require_air_density
from meltemi.core.arrays import require_between, require_positive
from meltemi.core.errors import InputError, suggest

TipLoss = Literal["none", "prandtl", "xu-sankar"]
HubLoss = Literal["none", "prandtl", "local"]
HighInduction = Literal["buhl", "glauert", "spera"]


def require_choice(choices: object, **named: str) -> None:
    """Raise `InputError` unless each argument is one of the values of the `Literal` type `choices`."""
    for name, value in named.items():
        if value not in get_args(choices):
            raise InputError(f'{name.replace("_", " ")} cannot be "{value}". {suggest(value, get_args(choices))}')


@dataclass(frozen=True)
class BemModel:
    """The parts of the blade-element momentum method. The defaults are those of CCBlade and AeroDyn.

    Parameters
    ----------
    tip_loss : Xu and Sankar's is a fit to one research rotor, NREL Phase VI.
    hub_loss : Prandtl's factor with the hub's radius in its denominator, or with the local one.
    high_induction : thrust where momentum theory fails: above an induction of 0.4 for Buhl, 1/3 for Glauert and 0.2
        for Spera.
    snel : whether to add Snel's rotational lift. Leave it off for polars that are corrected already.
    aspect_ratio : for extending polars past stall; by default the blade's.
    element_length : metres; the spaces between stations are cut into parts of about this length, or not at all if it
        is 0. By default a blade of 15 or more stations and several airfoils is solved at its stations, as the
        programs that such tables are made for do, and any other on elements of a hundredth of the radius.
    """

    tip_loss: TipLoss = "prandtl"
    hub_loss: HubLoss = "prandtl"
    high_induction: HighInduction = "buhl"
    snel: bool = False
    aspect_ratio: float | None = None
    element_length: float | None = None

    def __post_init__(self) -> None:
        require_choice(TipLoss, tip_loss=self.tip_loss)
        require_choice(HubLoss, hub_loss=self.hub_loss)
        require_choice(HighInduction, high_induction=self.high_induction)
        if self.aspect_ratio is not None:
            require_positive(aspect_ratio=self.aspect_ratio)
        if self.element_length:
            require_positive(element_length=self.element_length)


@dataclass(frozen=True)
class RotorInflow:
    """The steady wind, apart from its speed at the hub.

    Parameters
    ----------
    air_density : kg/m3.
    yaw : degrees between the wind and the shaft.
    shear : the exponent of the power law of speed with height.
    """

    air_density: float = STANDARD_DENSITY
    yaw: float = 0.0
    shear: float = 0.0

    def __post_init__(self) -> None:
        require_air_density(self.air_density)
        require_between(-60, 60, yaw=self.yaw)
        require_between(-0.5, 1, shear_exponent=self.shear)


DEFAULT_MODEL = BemModel()
UNIFORM_INFLOW = RotorInflow()
