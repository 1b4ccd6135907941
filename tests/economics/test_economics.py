from dataclasses import replace

import numpy as np
import numpy_financial as npf
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meltemi import InputError
from meltemi.economics import CashFlow, Costs, DieselPlant, Finance, annuity_cost, tornado
from meltemi.economics.annuity import annuity_factor, annuity_sensitivity
from meltemi.economics.cash_flow import internal_rate, payback_years

TERMS = st.builds(
    Finance,
    life_years=st.integers(5, 35),
    discount_rate=st.floats(0, 0.2),
    tariff_per_mwh=st.floats(40, 200),
    tariff_growth=st.floats(0, 0.04),
    cost_growth=st.floats(0, 0.04),
    degradation=st.floats(0, 0.01),
    grant_share=st.floats(0, 0.3),
    loan_share=st.floats(0, 0.6),
    loan_rate=st.floats(0.001, 0.12),
    tax_rate=st.floats(0, 0.5),
)


def test_a_loan_without_interest_is_paid_in_equal_parts():
    assert annuity_factor(0, 20) == 0.05


@pytest.mark.parametrize("name", ["investment", "energy", "rate", "years", "upkeep"])
def test_the_sensitivity_is_the_slope_of_the_cost(name):
    def cost(investment=1e6, energy=2e6, rate=0.08, years=20, upkeep=0.02):
        return investment / energy * (upkeep - npf.pmt(rate, years, 1))

    base = {"investment": 1e6, "energy": 2e6, "rate": 0.08, "years": 20, "upkeep": 0.02}[name]
    change = cost(**{name: base * 1.0001}) / cost() - 1
    assert annuity_sensitivity(0.08, 20, 0.02)[name] == pytest.approx(change / 1e-4, rel=1e-3)


def test_with_level_years_the_levelised_cost_is_the_annuity_cost():
    flow = CashFlow(1e6, 2e4, 2.0805, Finance(discount_rate=0.08))
    assert flow.measures()["lcoe_per_mwh"] == pytest.approx(58.569, abs=5e-4)
    assert annuity_cost(1e6, 2080.5, 0.08, 20, 0.02) == pytest.approx(58.569, abs=5e-4)


@given(TERMS)
def test_a_tariff_equal_to_the_levelised_cost_earns_the_discount_rate(terms):
    flow = CashFlow(3e7, 9e5, 60, replace(terms, tariff_growth=0))
    even = replace(flow, finance=replace(flow.finance, tariff_per_mwh=flow.measures()["lcoe_per_mwh"]))
    assert npf.npv(terms.discount_rate, even.to_frame()["project"]) == pytest.approx(0, abs=1e-3)


@given(TERMS)
def test_the_loan_and_the_measures_match_numpy_financial(terms):
    flow = CashFlow(3e7, 9e5, 60, terms)
    table, measures, years = flow.to_frame(), flow.measures(), min(15, terms.life_years)
    loan = terms.loan_rate, np.arange(1, years + 1), years, -3e7 * terms.loan_share
    assert table["interest"][1 : years + 1].to_numpy() == pytest.approx(npf.ipmt(*loan), abs=1e-3)
    assert table["repayment"].sum() == pytest.approx(3e7 * terms.loan_share, abs=1e-3)
    assert measures["npv"] == pytest.approx(npf.npv(terms.discount_rate, table["owner"]), abs=1e-3)
    if not np.isnan(measures["irr"]):
        assert npf.npv(measures["irr"], table["owner"]) == pytest.approx(0, abs=1)


def test_a_small_project_worked_by_hand():
    terms = Finance(
        life_years=3, tariff_per_mwh=0.6, grant_share=0.1, loan_share=0.4, loan_rate=0.1, loan_years=1,
        tax_rate=0.5, depreciation_years=1,
    )  # fmt: skip
    flow = CashFlow(1000, 100, 1, terms)
    # Profit is 500 - 40 - 900 = -440, then 500, of which 60 is left to tax, then 500.
    assert flow.to_frame()["tax"].tolist() == pytest.approx([0, 0, 30, 250])
    assert flow.to_frame()["owner"].tolist() == pytest.approx([-500, 60, 470, 250])
    assert flow.measures()["payback_years"] == pytest.approx(1 + 440 / 470)
    assert flow.measures()["lowest_debt_cover"] == pytest.approx(500 / 440)


def test_a_project_that_never_pays_has_no_rate_and_no_payback():
    assert np.isnan([internal_rate([-100, -5, -5]), payback_years([-100, 60, 50, -20])]).all()
    assert np.isnan(CashFlow(1e6, 1e4, 0, Finance()).measures()["lcoe_per_mwh"])


def test_the_tornado_is_widest_first_and_moves_the_right_way():
    table = tornado(CashFlow(3e7, 9e5, 60, Finance()), 0.1).set_index("input")
    revenue = npf.pv(0.07, 20, -60_000 * 80)
    assert table.loc["Tariff", "npv_high"] - table.loc["Tariff", "npv_low"] == pytest.approx(0.2 * revenue)
    assert table.loc["Investment", "npv_low"] - table.loc["Investment", "npv_high"] == pytest.approx(6e6)
    assert (table["npv_high"] - table["npv_low"]).abs().round().is_monotonic_decreasing
    assert "Loan rate" not in table.index


def test_roads_and_cables_cost_by_the_kilometre():
    costs = Costs(capital_per_kw=1000, road_per_km=1e5, cable_per_km=2e5, fixed=5e5)
    assert costs.investment(10, 2, 3) == 1e7 + 2e5 + 6e5 + 5e5


def test_a_gigawatt_hour_saves_230_tonnes_of_diesel():
    saved = DieselPlant(fuel_price_per_t=500).savings(1)
    assert list(saved.values()) == pytest.approx([230, 230 * 43.0e-3 * 74.1, 115_000, 115], rel=1e-3)


@pytest.mark.parametrize(
    "terms", [{"grant_share": 0.5, "loan_share": 0.6}, {"discount_rate": 7}, {"loan_years": 30}, {"life_years": 0}]
)
def test_impossible_terms_are_refused(terms):
    with pytest.raises(InputError):
        Finance(**terms)


def test_late_losses_do_not_give_a_paying_project_a_negative_rate():
    # The roots are 1.6 and 0.8: rates of 60 % and -20 %.
    assert internal_rate([-100, 240, -128]) == pytest.approx(0.6)


@pytest.mark.parametrize("grant", [0.1, 0.2, 0.3, 0.35, 0.7])
def test_an_owner_who_pays_nothing_in_has_no_rate(grant):
    terms = Finance(grant_share=grant, loan_share=round(1 - grant, 2))
    assert np.isnan(CashFlow(31_234_567.89, 9e5, 90, terms).measures()["irr"])
