"""Cost of energy and cash flow.

The annuity method of Theodoropoulos (2004), for 1 MW that costs 1,000,000 and runs at a capacity factor of 0.25 and an
availability of 0.95, over 20 years at 8 % with 2 % upkeep. Then 200 random projects with grant, loan and tax, each
worked again year by year in a plain ledger with numpy-financial's loan, NPV and IRR functions.
"""

import numpy as np
import numpy_financial as npf

from meltemi.economics import CashFlow, Finance, annuity_cost
from meltemi.economics.annuity import annuity_factor, annuity_sensitivity
from validation.harness import Row

NEEDS_DATA = False


def ledger(flow):
    """What the owner pays and receives each year."""
    terms, carried = flow.finance, 0.0
    loan = terms.loan_share * flow.investment
    owner = [-flow.investment * (1 - terms.grant_share) + loan]
    for year in range(1, terms.life_years + 1):
        sold = 1000 * flow.energy_gwh * (1 - terms.degradation) ** (year - 1)
        cash = sold * terms.tariff_per_mwh * (1 + terms.tariff_growth) ** (year - 1)
        profit = cash = cash - flow.operating * (1 + terms.cost_growth) ** (year - 1)
        if year <= terms.loan_years:
            cash += npf.pmt(terms.loan_rate, terms.loan_years, loan)
            profit += npf.ipmt(terms.loan_rate, year, terms.loan_years, loan)
        if year <= terms.depreciation_years:
            profit -= flow.investment * (1 - terms.grant_share) / terms.depreciation_years
        taxable, carried = max(profit - carried, 0), max(carried - profit, 0)
        owner.append(cash - terms.tax_rate * taxable)
    return owner


def project(random):
    spans = {"life_years": (20, 31), "loan_years": (8, 19), "depreciation_years": (5, 21)}
    ranges = {
        "discount_rate": (0.02, 0.12), "tariff_per_mwh": (60, 130), "tariff_growth": (0, 0.03),
        "degradation": (0, 0.005), "grant_share": (0, 0.25), "loan_share": (0, 0.7), "loan_rate": (0.02, 0.09),
        "tax_rate": (0, 0.35), "cost_growth": (0, 0.03),
    }  # fmt: skip
    terms = {name: int(random.integers(*span)) for name, span in spans.items()}
    terms |= {name: random.uniform(*span) for name, span in ranges.items()}
    return CashFlow(3e7, 8e5, random.uniform(40, 75), Finance(**terms))


def run():
    energy = 0.25 * 1000 * 8760 * 0.95
    cost = float(annuity_cost(1e6, energy, 0.08, 20, 0.02))
    response = annuity_sensitivity(0.08, 20, 0.02)
    first_order = 0.10 * response["investment"] + 0.05 * response["energy"]
    exact = float(annuity_cost(1.1e6, 1.05 * energy, 0.08, 20, 0.02)) / cost - 1
    random = np.random.default_rng(0)
    flows = [project(random) for _ in range(200)]
    pairs = [(flow, flow.measures(), ledger(flow)) for flow in flows]
    npv = [(ours["npv"] - npf.npv(flow.finance.discount_rate, owner)) / flow.investment for flow, ours, owner in pairs]
    irr = [ours["irr"] - npf.irr(owner) for _, ours, owner in pairs]
    return [
        Row("Annuity factor, less 0.101852", annuity_factor(0.08, 20) - 0.101852, ".0e", at_most=5e-7),
        Row("Cost per kWh, less 0.058569", cost - 0.058569, ".0e", at_most=5e-7),
        Row(
            "Investment +10 %, capacity factor +5 %: first-order change, less 0.05",
            first_order - 0.05,
            ".0e",
            at_most=5e-6,
        ),
        Row("Exact change, less 0.04762", exact - 0.04762, ".0e", at_most=5e-6),
        Row("NPV: largest difference, over the investment", np.abs(npv).max(), ".0e", at_most=1e-9),
        Row("IRR: largest difference", np.abs(irr).max(), ".0e", at_most=1e-9),
    ]
