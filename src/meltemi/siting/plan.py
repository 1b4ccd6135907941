"""The kind of farm that a region is searched for."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from meltemi.core.arrays import FloatArray, floats, require_between, require_positive
from meltemi.core.errors import InputError
from meltemi.economics.cash_flow import levelised_cost
from meltemi.economics.terms import Costs, Finance
from meltemi.turbine.disc import swept_area
from meltemi.turbine.turbine import Turbine


@dataclass(frozen=True, eq=False)
class Plan:
    """A turbine, how densely it fills land, and what its farms cost.

    Parameters
    ----------
    land_per_rotor_area : square metres of land for each square metre that a rotor sweeps.
    loss : the fraction of gross energy lost to wakes and all else.
    smallest_mw, largest_mw : the sizes of a site. It has at least one turbine.
    highest_cost : per MWh. Land whose energy costs this or more is not economic.
    """

    turbine: Turbine
    land_per_rotor_area: float = field(default=50.0, kw_only=True)
    loss: float = field(default=0.15, kw_only=True)
    smallest_mw: float = field(default=0.0, kw_only=True)
    largest_mw: float = field(default=50.0, kw_only=True)
    highest_cost: float | None = field(default=None, kw_only=True)
    costs: Costs = field(default_factory=Costs, kw_only=True)
    finance: Finance = field(default_factory=Finance, kw_only=True)

    def __post_init__(self) -> None:
        require_positive(land_per_rotor_area=self.land_per_rotor_area, largest_site=self.largest_mw)
        require_between(0, 0.9, loss=self.loss)
        require_between(0, self.largest_mw, smallest_site=self.smallest_mw)
        if self.most_turbines < self.fewest_turbines:
            raise InputError(
                f"no whole number of {self.rated_mw:g} MW turbines makes a site of {self.smallest_mw:g} to "
                f"{self.largest_mw:g} MW. Widen that range."
            )

    @property
    def rated_mw(self) -> float:
        """One turbine's rated power."""
        return self.turbine.rated_power / 1e6

    @property
    def km2_per_turbine(self) -> float:
        """The land that one turbine needs."""
        return self.land_per_rotor_area * swept_area(self.turbine.diameter) / 1e6

    @property
    def fewest_turbines(self) -> int:
        """In the smallest site."""
        return max(int(np.ceil(self.smallest_mw / self.rated_mw - 1e-9)), 1)

    @property
    def most_turbines(self) -> int:
        """In the largest site."""
        return int(self.largest_mw / self.rated_mw + 1e-9)

    def cost(self, turbines: ArrayLike, net_gwh: ArrayLike, road_km: ArrayLike, cable_km: ArrayLike) -> FloatArray:
        """The levelised cost per MWh of a farm."""
        capacity = floats(turbines) * self.rated_mw
        investment = self.costs.investment(capacity, road_km, cable_km)
        return levelised_cost(investment, self.costs.operating(capacity), net_gwh, self.finance)
