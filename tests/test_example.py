"""The Python example runs, and its results agree with closed forms."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats


@pytest.fixture(scope="module")
def example():
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[1] / "examples/region_to_sites.py")))


def test_the_rules_leave_the_square_less_a_circle(example):
    # The hill's steepest slope is 150 sqrt(2 / e) / 900, or 14 %, so only the village takes land.
    centres = np.arange(-1450, 1500, 100)
    taken = (np.hypot(*np.meshgrid(centres, centres)) < 1500).sum() / 100
    assert example.region.potentials()["area_km2"].iloc[-1] == pytest.approx(144 - taken)


def test_a_turbine_at_the_mast_gives_the_integral_of_its_curve_over_the_stated_wind(example):
    wind = stats.weibull_min(2, scale=8)
    megawatts = wind.expect(lambda u: 2 * (u**3 - 27) / (11**3 - 27), lb=3, ub=11) + 2 * (wind.cdf(25) - wind.cdf(11))
    region = example.region
    assert example.grid.lookup(region.gross.values, 3050, 3050) == pytest.approx(8.76 * megawatts, rel=0.005)


def test_the_best_site_is_the_hilltop_and_costs_its_annuity(example):
    best = example.region.sites.iloc[0]
    assert np.hypot(best["x"] - 8000, best["y"] - 8000) < 300
    investment = 10_000 * 1400 + 100_000 * example.region.outlines[0].bounds[1] / 1000
    yearly = investment * 0.06 / (1 - 1.06**-25) + 10_000 * 40
    assert best["lcoe_per_mwh"] == pytest.approx(yearly / (1000 * best["net_gwh"]))
    assert example.energy.gross_gwh > example.energy.net_gwh > 0.9 * example.energy.gross_gwh
