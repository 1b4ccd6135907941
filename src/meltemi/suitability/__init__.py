"""Which turbine class a site needs: the CRES procedure, and the site checks of IEC 61400-1 editions 3 and 4."""

from meltemi.suitability.ambient import TurbulenceTable
from meltemi.suitability.checks import Check, ClassAssessment, DesignConditions
from meltemi.suitability.conditions import SiteConditions
from meltemi.suitability.cres import (
    assess_cres,
    fatigue_index,
    misalignment,
    sector_gust,
    structure_correction,
)
from meltemi.suitability.effective import Neighbours, effective_intensity, propose_stops
from meltemi.suitability.extreme import parent_extreme_speed
from meltemi.suitability.iec import assess_iec

__all__ = [
    "Check",
    "ClassAssessment",
    "DesignConditions",
    "Neighbours",
    "SiteConditions",
    "TurbulenceTable",
    "assess_cres",
    "assess_iec",
    "effective_intensity",
    "fatigue_index",
    "misalignment",
    "parent_extreme_speed",
    "propose_stops",
    "sector_gust",
    "structure_correction",
]
