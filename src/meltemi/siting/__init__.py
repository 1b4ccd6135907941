"""Where in a region a farm may stand, and which sites are best."""

from meltemi.siting.plan import Plan
from meltemi.siting.region import survey
from meltemi.siting.relief import ridge_cells, slope_percent
from meltemi.siting.rules import Avoid, Limit, Near, Within
from meltemi.siting.screening import Screening, screen

__all__ = ["Avoid", "Limit", "Near", "Plan", "Screening", "Within", "ridge_cells", "screen", "slope_percent", "survey"]
