"""A check's result, a turbine's design conditions, and the search for the lightest class."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from meltemi.climate.weibull import weibull_pdf, weibull_scale
from meltemi.core.air import STANDARD_DENSITY, require_air_density
from meltemi.core.arrays import FloatArray, floats, require_positive
from meltemi.suitability.conditions import SiteConditions
from meltemi.turbulence.iec import TurbineClass

PASS, CAUTION, FAIL, NOT_ASSESSED = "pass", "caution", "fail", "not assessed"
NEEDS_TURBULENCE = "Measure the ten-minute standard deviation of the speed, in winds up to 10 m/s and beyond."

_ROUNDING = 1e-9
_SEVERITY = (FAIL, NOT_ASSESSED, CAUTION, PASS)


@dataclass(frozen=True)
class Check:
    """A site's value against a limit.

    Attributes
    ----------
    margin : the room left, as a fraction of the limit; negative beyond it.
    verdict : "pass", "fail", "not assessed", or "caution" for complex terrain, which raises the turbulence checked.
    note : what the value is, or for a check that is not assessed, what to measure.
    """

    name: str
    value: float
    limit: float
    unit: str
    margin: float
    verdict: str
    note: str = ""

    @classmethod
    def at_most(cls, name: str, value: float, limit: float, unit: str = "", note: str = "") -> Check:
        """The check that a value is not above its limit."""
        return cls.of(name, value, limit, unit, 1 - value / limit, note)

    @classmethod
    def of(cls, name: str, value: float, limit: float, unit: str, margin: float, note: str = "") -> Check:
        """A check from its margin. A margin of NaN is not assessed."""
        verdict = NOT_ASSESSED if math.isnan(margin) else PASS if margin >= -_ROUNDING else FAIL
        return cls(name, float(value), float(limit), unit, float(margin), verdict, note)

    @classmethod
    def missing(cls, name: str, remedy: str, limit: float = math.nan, unit: str = "") -> Check:
        """A check that lacks data."""
        return cls.of(name, math.nan, limit, unit, math.nan, remedy)


@dataclass(frozen=True)
class DesignConditions:
    """The conditions that a turbine is built for. The defaults are those of the standard classes.

    Parameters
    ----------
    weibull_k : the shape of the design distribution.
    shear : the lowest and highest power-law exponent; by default the edition's.
    inflow_angle : degrees from level.
    air_density : kg/m3.
    """

    turbine_class: TurbineClass
    weibull_k: float = 2.0
    shear: tuple[float, float] | None = None
    inflow_angle: float = 8.0
    air_density: float = STANDARD_DENSITY

    def __post_init__(self) -> None:
        require_positive(design_shape=self.weibull_k, design_inflow_angle=self.inflow_angle)
        require_air_density(self.air_density)

    def density(self, speeds: FloatArray) -> FloatArray:
        """The design probability density of speeds, per m/s."""
        return weibull_pdf(speeds, weibull_scale(self.turbine_class.mean_speed, self.weibull_k), self.weibull_k)


@dataclass(frozen=True)
class ClassAssessment:
    """One procedure's result, for a place or for all the places of a farm.

    Attributes
    ----------
    turbine_class : the lightest class that passes every assessed check, or "S" if none does. It has no turbulence
        category where turbulence is not assessed.
    nearest_class : the lightest class that passes the checks on which classes differ; None if there is none.
    governing : the check that rules out a lighter class, or every class.
    design : what `checks` are made against.
    checks : of several places, each check where it is worst.
    """

    turbine_class: str
    nearest_class: str | None
    governing: str
    design: DesignConditions
    checks: tuple[Check, ...]

    @property
    def verdict(self) -> str:
        """Against `design`: "fail", "incomplete" if no check fails but one is not assessed, or "pass"."""
        verdicts = {check.verdict for check in self.checks}
        return FAIL if FAIL in verdicts else "incomplete" if NOT_ASSESSED in verdicts else PASS

    def check(self, name: str) -> Check:
        """The check of a name."""
        return {check.name: check for check in self.checks}[name]

    def to_dict(self) -> dict[str, Any]:
        """The result in plain types."""
        return {
            "turbine_class": self.turbine_class,
            "nearest_class": self.nearest_class,
            "governing": self.governing,
            "checked_against": self.design.turbine_class.name,
            "verdict": self.verdict,
            "not_assessed": [check.name for check in self.checks if check.verdict == NOT_ASSESSED],
            "checks": [asdict(check) for check in self.checks],
        }


def density_check(site: SiteConditions, design: DesignConditions, low: float, high: float) -> Check:
    """The site's probability density must not exceed the design's at any speed from `low` to `high`."""
    speeds = floats(np.linspace(low, high, 111))
    ratio = site.density(speeds) / np.maximum(design.density(speeds), 1e-300)
    note = f"Site over design density, from {low:g} to {high:g} m/s; highest at {speeds[ratio.argmax()]:.1f} m/s."
    from_top = np.cumsum((site.density(speeds) - design.density(speeds))[::-1])
    if ratio.max() > 1 + _ROUNDING and np.all(from_top <= 0):
        note += " The excess is made up for by less time at higher speeds, so a load analysis may well clear it."
    return Check.at_most("speed_distribution", ratio.max(), 1.0, "", note)


def assess(
    sites: SiteConditions | Sequence[SiteConditions],
    classes: Sequence[TurbineClass],
    checks_of: Callable[[SiteConditions, DesignConditions], Sequence[Check]],
    design: DesignConditions | None,
    same_for_all: Sequence[str] = (),
) -> ClassAssessment:
    """Find the lightest of `classes` that suits all the sites.

    The checks are then made against `design`, or else the nearest class, or else the heaviest. `same_for_all` names
    the checks that no heavier class helps with.
    """
    places = [sites] if isinstance(sites, SiteConditions) else sites

    def worst(against: DesignConditions) -> tuple[Check, ...]:
        rows = [checks_of(site, against) for site in places]
        return tuple(min(column, key=_rank) for column in zip(*rows, strict=True))

    failures: dict[TurbineClass, set[str]] = {}
    for candidate in classes:
        checks = worst(DesignConditions(candidate))
        failing = {check.name for check in checks if check.verdict == FAIL}
        if failing <= set(same_for_all):
            break
        failures[candidate] = failing - set(same_for_all)
    # What governs is what rules out the next lighter class: in speed, or in turbulence.
    slower = [names for one, names in failures.items() if one.reference_intensity == candidate.reference_intensity]
    calmer = [names for one, names in failures.items() if one.reference_speed == candidate.reference_speed]
    ruled_out = set[str]().union(*slower[-1:], *calmer[-1:])
    name = candidate.name if all(site.turbulence for site in places) else candidate.name.rstrip("ABC+")
    deciding = failing or ruled_out or {check.name for check in checks if check.verdict == PASS} - set(same_for_all)
    governing = min((check for check in checks if check.name in deciding), key=_rank)
    return ClassAssessment(
        "S" if failing else name,
        name if failing <= set(same_for_all) else None,
        governing.name,
        design or DesignConditions(candidate),
        worst(design) if design else checks,
    )


def _rank(check: Check) -> tuple[int, float]:
    return _SEVERITY.index(check.verdict), 0.0 if math.isnan(check.margin) else check.margin
