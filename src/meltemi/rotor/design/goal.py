"""What a blade is designed for, and within which limits."""

from collections.abc import Sequence
from dataclasses import dataclass

from meltemi.core.arrays import floats, require_between, require_positive
from meltemi.core.errors import InputError


@dataclass(frozen=True)
class DesignWinds:
    """The aim of the highest weighted mean of Cp, at wind speeds in m/s. The weights are equal by default."""

    speeds: Sequence[float]
    weights: Sequence[float] | None = None

    def __post_init__(self) -> None:
        weights = floats([1.0] * len(self.speeds) if self.weights is None else self.weights)
        if not len(self.speeds) or len(weights) != len(self.speeds):
            raise InputError("give one or more design wind speeds, and a weight for each.")
        require_between(0.1, 60, design_wind_speed=floats(self.speeds))
        require_positive(weight=weights)
        object.__setattr__(self, "weights", tuple((weights / weights.sum()).tolist()))


@dataclass(frozen=True, kw_only=True)
class DesignLimits:
    """What the new blade must keep to.

    Parameters
    ----------
    peak_power, thrust, flap_moment : the highest steady values from cut-in to cut-out, in W, N and N m.
    min_chord, max_chord : metres; by default those of the old blade.
    min_twist, max_twist : degrees; by default 10 beyond those of the old blade.
    taper_from : the fraction of the tip radius outside which neither chord nor twist may grow outwards; 1 frees both.
    chord_slope, twist_slope : the steepest change along the blade, in metres and in degrees per metre.
    """

    peak_power: float | None = None
    thrust: float | None = None
    flap_moment: float | None = None
    min_chord: float | None = None
    max_chord: float | None = None
    min_twist: float | None = None
    max_twist: float | None = None
    taper_from: float = 0.0
    chord_slope: float | None = None
    twist_slope: float | None = None

    def __post_init__(self) -> None:
        for name in ("peak_power", "thrust", "flap_moment", "max_chord", "chord_slope", "twist_slope"):
            if getattr(self, name) is not None:
                require_positive(**{f"the limit on {name}": getattr(self, name)})
        require_between(0, 1e3, min_chord=self.min_chord or 0)
        require_between(-90, 90, min_twist=self.min_twist or 0, max_twist=self.max_twist or 0)
        require_between(0, 1, taper_from=self.taper_from)


NO_LOAD_LIMITS = DesignLimits()
