"""The cost of energy, a project's cash flow, and the fuel that it saves."""

from meltemi.economics.annuity import annuity_cost
from meltemi.economics.cash_flow import CashFlow
from meltemi.economics.diesel import DieselPlant
from meltemi.economics.terms import Costs, Finance
from meltemi.economics.tornado import tornado

__all__ = ["CashFlow", "Costs", "DieselPlant", "Finance", "annuity_cost", "tornado"]
