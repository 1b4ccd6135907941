"""The seven site checks of IEC 61400-1, editions 3 (with amendment 1) and 4."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import InputError
from meltemi.suitability.ambient import SPEEDS
from meltemi.suitability.checks import (
    CAUTION,
    FAIL,
    NEEDS_TURBULENCE,
    Check,
    ClassAssessment,
    DesignConditions,
    assess,
    density_check,
)
from meltemi.suitability.conditions import SiteConditions
from meltemi.terrain.complexity import CATEGORIES, ENERGY_LIMITS, RADII, SLOPE_LIMITS, VARIATION_LIMITS
from meltemi.turbulence.iec import standard_classes

SHEAR_LIMITS = {3: (0.0, 0.2), 4: (0.05, 0.25)}
_LOWEST_SHAPE = 1.4


def assess_iec(
    sites: SiteConditions | Sequence[SiteConditions], edition: int = 4, design: DesignConditions | None = None
) -> ClassAssessment:
    """The lightest class that suits all the sites, and the seven checks against it or against `design`."""
    if edition not in SHEAR_LIMITS:
        raise InputError(f"the site checks are those of edition 3 or 4, not {edition}. Choose one of them.")
    fixed = ("terrain_complexity", "shear", "inflow_angle", *(["air_density"] if edition == 3 else []))
    return assess(sites, standard_classes(edition), partial(_checks, edition=edition), design, fixed)


def intensity_limit(site: SiteConditions, design: DesignConditions, edition: int) -> FloatArray:
    """The normal turbulence model as an intensity at 0, 1, ... 40 m/s; infinite at speeds that are not checked."""
    mean = design.turbine_class.mean_speed
    low, high = (0.6 * site.rated_speed, site.cut_out) if edition == 3 else (mean, min(2 * mean, site.cut_out))
    first, last = np.clip(np.floor([min(low, high) + 0.5 - 1e-9, high + 0.5]), 1, SPEEDS[-1])
    checked = (first <= SPEEDS) & (last >= SPEEDS)
    return np.where(checked, design.turbine_class.normal_sigma(SPEEDS) / np.maximum(SPEEDS, 1), np.inf)


def _checks(site: SiteConditions, design: DesignConditions, edition: int) -> list[Check]:
    steps = _complexity, _extreme_wind, _turbulence, _distribution, _shear, _inflow, _air_density
    return [step(site, design, edition) for step in steps]


def _complexity(site: SiteConditions, design: DesignConditions, edition: int) -> Check:
    name, found = "terrain_complexity", site.complexity
    if found is None:
        return Check.missing(name, "Run a study with an elevation map.")
    # What lies beyond the map cannot raise a correction that is at its highest already.
    if not found.mapped and found.correction(edition) < 1.15 - 1e-9:
        return Check.missing(name, f"Use an elevation map that reaches {RADII[-1]} hub heights from here.")
    effect = f"structure correction {found.correction(edition):.3g}."
    if edition == 3:
        note = f"Share of the energy from sectors that fail the plane test; {effect}"
        check = Check.at_most(name, found.failing_energy, ENERGY_LIMITS[0], "", note)
    else:
        effect = f"{CATEGORIES[found.level]}, {effect}"
        check = min(
            Check.at_most(name, found.slope_indices.max(), SLOPE_LIMITS[0], "°", f"Slope index: {effect}"),
            Check.at_most(name, found.variation_indices.max(), VARIATION_LIMITS[0], "", f"Variation index: {effect}"),
            key=lambda one: one.margin,
        )
    return replace(check, verdict=CAUTION) if check.verdict == FAIL else check


def _extreme_wind(site: SiteConditions, design: DesignConditions, edition: int) -> Check:
    name, limit, note = "extreme_wind", design.turbine_class.reference_speed, "The 50-year ten-minute mean."
    if site.extreme_speed is None:
        return Check.missing(name, "Measure the speed for a year or more, or give the 50-year speed.", limit, "m/s")
    if edition == 4 and site.air_density is not None:
        limit *= (design.air_density / site.air_density) ** 0.5
        note += " The limit gives the design's dynamic pressure in the site's air."
    return Check.at_most(name, site.extreme_speed, limit, "m/s", note)


def _turbulence(site: SiteConditions, design: DesignConditions, edition: int) -> Check:
    name, effective = "effective_turbulence", site.effective(edition)
    if effective is None or site.turbulence is None:
        return Check.missing(name, NEEDS_TURBULENCE)
    limit = intensity_limit(site, design, edition)
    checked, worst = np.flatnonzero(np.isfinite(limit)), int(np.argmax(effective / limit))
    note = f"Checked from {checked[0]} to {checked[-1]} m/s; worst at {worst} m/s."
    if (top := site.turbulence.measured_bins[-1]) < checked[-1]:
        note += f" Extrapolated above {top} m/s."
    return Check.at_most(name, effective[worst], limit[worst], "", note)


def _distribution(site: SiteConditions, design: DesignConditions, edition: int) -> Check:
    mean, k = design.turbine_class.mean_speed, site.weibull[1]
    check = density_check(site, design, mean, 2 * mean)
    if edition == 3 or design.weibull_k != 2 or not _LOWEST_SHAPE <= k < 8:
        return check
    limit = mean * min((k + 4.5) / 6.5, (8 - k) / 6)
    by_shape = Check.at_most(
        check.name, site.mean_speed, limit, "m/s", f"Yearly mean, against that allowed at k = {k:.2f}."
    )
    return check if by_shape.verdict == FAIL and check.verdict != FAIL else by_shape


def _shear(site: SiteConditions, design: DesignConditions, edition: int) -> Check:
    low, high = design.shear or SHEAR_LIMITS[edition]
    value = np.nan if site.shear is None else site.energy_weighted(site.shear)
    if np.isnan(value):
        return Check.missing("shear", "Measure the speed at two or more heights, or give the shear.", high)
    nearest, margin = (low, value - low) if value - low < high - value else (high, high - value)
    note = f"Power-law exponent, weighted by energy; it must be from {low:g} to {high:g}."
    return Check.of("shear", value, nearest, "", margin / high, note)


def _inflow(site: SiteConditions, design: DesignConditions, edition: int) -> Check:
    name = "inflow_angle"
    if site.inflow_angle is None or np.isnan(site.energy_weighted(site.inflow_angle)):
        remedy = "Run a study with an elevation map, or measure the angle with a sonic anemometer and give it."
        return Check.missing(name, remedy, design.inflow_angle, "°")
    size = np.abs(np.broadcast_to(floats(site.inflow_angle), site.climate.sectors))
    if edition == 3:
        value, note = np.nanmax(size[site.climate.frequency > 0]), "Up or down, in the steepest sector."
    else:
        value, note = site.energy_weighted(size), "Up or down, weighted by energy."
    return Check.at_most(name, value, design.inflow_angle, "°", note)


def _air_density(site: SiteConditions, design: DesignConditions, edition: int) -> Check:
    name, limit, note = "air_density", design.air_density, "Yearly mean."
    if site.air_density is None:
        return Check.missing(name, "Measure temperature and pressure, or give the density.", limit, "kg/m³")
    if edition == 4 and site.air_density > limit:
        limit *= max(1, (design.turbine_class.mean_speed / site.mean_speed) ** 2)
        note += " Denser air is allowed as far as density times mean speed squared stays within the design's."
    return Check.at_most(name, site.air_density, limit, "kg/m³", note)
