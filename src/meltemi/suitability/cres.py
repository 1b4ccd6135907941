"""The CRES procedure for complex terrain (Chaviaropoulos and others), which builds on IEC 61400-1 edition 2."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from meltemi.core.arrays import FloatArray, floats, require_between, require_positive
from meltemi.suitability.checks import (
    FAIL,
    NEEDS_TURBULENCE,
    Check,
    ClassAssessment,
    DesignConditions,
    assess,
    density_check,
)
from meltemi.suitability.conditions import SiteConditions
from meltemi.turbulence.iec import standard_classes

FREQUENT = 0.10
"""The share of time above which a sector may set the extreme gust."""

_FLAT_STRUCTURE = 1.375


def structure_correction(lateral: ArrayLike, vertical: ArrayLike) -> FloatArray:
    """C15, from the lateral and vertical standard deviations over the along-wind one. It is 1 on flat ground.

    Examples
    --------
    >>> round(float(structure_correction(0.9, 0.7)), 3)
    1.103
    """
    require_positive(lateral_ratio=lateral, vertical_ratio=vertical)
    return floats(np.sqrt(1 + floats(lateral) ** 2 + floats(vertical) ** 2) / _FLAT_STRUCTURE)


def cres_gust_factor(intensity: float) -> float:
    """The 3-second gust over the ten-minute mean. At an intensity of 0.16 it is the standard's 1.4."""
    return 1 + 2.5 * intensity


def sector_gust(frequency: ArrayLike, mean_speed: ArrayLike, intensity: ArrayLike) -> tuple[float, int]:
    """The 50-year gust Ve50 in m/s, and the sector that sets it: the fastest of those more frequent than 10 %.

    If no sector is that frequent, it is the fastest of all. Each argument has a value for each sector.

    Examples
    --------
    >>> gust, sector = sector_gust([0.05, 0.95], [14, 11], [0.1, 0.1])
    >>> round(gust, 1), sector
    (60.5, 1)
    """
    share = floats(frequency) / np.sum(floats(frequency))
    eligible = share > (FREQUENT if np.any(share > FREQUENT) else 0)
    sector = int(np.argmax(np.where(eligible, floats(mean_speed), -1)))
    return float(4.4 * floats(mean_speed)[sector] * cres_gust_factor(floats(intensity)[sector])), sector


def fatigue_index(speeds: ArrayLike, sigma: ArrayLike, density: ArrayLike, woehler: float = 10.0) -> float:
    """The lifetime equivalent standard deviation in m/s, to which fatigue load is nearly proportional.

    Parameters
    ----------
    speeds : m/s, rising, over the range that counts.
    sigma, density : the along-wind standard deviation and the probability density at each.
    """
    require_between(1, 30, woehler_exponent=woehler)
    return float(np.trapezoid(floats(sigma) ** woehler * floats(density), floats(speeds)) ** (1 / woehler))


def misalignment(angle: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """For wind at an angle in degrees to the rotor's axis: the fraction of power lost, and the added fatigue.

    The second is cos² sin, the relative rate at which fatigue load grows with the angle's variation in radians.
    """
    radians = np.radians(np.abs(floats(angle)))
    return floats(1 - np.cos(radians) ** 3), floats(np.cos(radians) ** 2 * np.sin(radians))


def site_gust(site: SiteConditions) -> tuple[float, int]:
    """`sector_gust` of a site. The gust is NaN where turbulence is not measured."""
    intensity = site.turbulence.sector_means() if site.turbulence else np.full(site.climate.sectors, np.nan)
    return sector_gust(site.climate.frequency, site.sector_speeds, intensity)


def characteristic_intensity(site: SiteConditions) -> float:
    """I15: the mean plus one standard deviation of the intensities near 15 m/s; NaN if they are not measured."""
    return float(site.turbulence.by_speed(1.0)[15]) if site.turbulence else float("nan")


def relative_fatigue(site: SiteConditions, design: DesignConditions, shape: float | None = None) -> float:
    """The site's fatigue index over the design's, from 4 m/s to cut-out, without wakes.

    With `shape`, the site is replaced by the design's own mean speed and turbulence at that Weibull k.
    """
    speeds = floats(np.linspace(min(4, site.cut_out / 2), site.cut_out, 211))
    sigma = design.turbine_class.normal_sigma(speeds)
    reference = fatigue_index(speeds, sigma, design.density(speeds), site.woehler)
    if shape is not None:
        return (
            fatigue_index(speeds, sigma, DesignConditions(design.turbine_class, shape).density(speeds), site.woehler)
            / reference
        )
    if site.turbulence is None:
        return float("nan")
    intensity = site.turbulence.by_speed(1.0) * (site.correction() or 1.0)
    sigma = np.interp(speeds, np.arange(intensity.size), intensity) * speeds
    return fatigue_index(speeds, sigma, site.density(speeds), site.woehler) / reference


def assess_cres(
    sites: SiteConditions | Sequence[SiteConditions], design: DesignConditions | None = None
) -> ClassAssessment:
    """The lightest class of edition 2 that suits all the sites, and the four checks against it or against `design`."""
    return assess(sites, standard_classes(2), _checks, design)


def _checks(site: SiteConditions, design: DesignConditions) -> tuple[Check, ...]:
    built = design.turbine_class
    allowed = float(built.normal_sigma(15)) / 15
    gust = Check.missing("extreme_gust", NEEDS_TURBULENCE, built.gust_50_year, "m/s")
    turbulence = Check.missing("turbulence", NEEDS_TURBULENCE, allowed)
    if site.turbulence:
        value, sector = site_gust(site)
        note = f"From the sector at {site.climate.directions[sector]:g}°."
        if site.climate.frequency.max() <= FREQUENT:
            note += f" No sector is more frequent than {FREQUENT:.0%}, so all were considered."
        gust = Check.at_most("extreme_gust", value, built.gust_50_year, "m/s", note)
        if not site.turbulence.by_sector.count.any():
            # The fastest sector is no slower than all together, so this gust can fail a class but not pass it.
            note = "From all directions together, which is too low. Measure the direction."
            gust = (
                replace(gust, note=note) if gust.verdict == FAIL else Check.missing(gust.name, note, gust.limit, "m/s")
            )
        i15, c15 = characteristic_intensity(site), site.correction() or 1.0
        note = f"C15 of {c15:.3f} times I15 of {i15:.4f}."
        if (top := site.turbulence.measured_bins[-1]) < 15:
            note += f" Extrapolated above {top} m/s."
        turbulence = Check.at_most("turbulence", c15 * i15, allowed, "", note)
    return (
        Check.at_most("mean_speed", site.mean_speed, built.mean_speed, "m/s", "Yearly mean."),
        gust,
        turbulence,
        density_check(site, design, site.rated_speed, site.cut_out),
    )
