"""Which turbine class a site needs: the CRES procedure, and the site checks of IEC 61400-1 editions 3 and 4."""

from meltemi.suitability.ambient import TurbulenceTable
from meltemi.suitability.checks import DesignConditions
from meltemi.suitability.conditions import SiteConditions
from meltemi.suitability.cres import assess_cres, structure_correction
from meltemi.suitability.effective import Neighbours
from meltemi.suitability.extreme import parent_extreme_speed
from meltemi.suitability.iec import assess_iec

__all__ = [
    "DesignConditions",
    "Neighbours",
    "SiteConditions",
    "TurbulenceTable",
    "assess_cres",
    "assess_iec",
    "parent_extreme_speed",
    "structure_correction",
]
