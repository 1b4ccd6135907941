from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meltemi.climate import WindClimate
from meltemi.farm import Stop, annual_energy, net_yield
from meltemi.farm.losses import NetYield
from meltemi.turbine import key_speed_turbine
from tests.farm.farms import row
from tests.shapes import ROSE

FRACTIONS = st.dictionaries(st.sampled_from("abcd"), st.floats(0, 0.3))
CUBIC = row(0, turbine=key_speed_turbine(1e9, 120, 0, 100, 100))


def test_levels_follow_the_normal_tables():
    net = NetYield(100, {"a": 0.1, "b": 0.5}, {"wind": 0.02}, {"curve": 0.03}, sensitivity=2, interannual=0.06)
    one, _, twenty = net.to_frame().to_dict("records")
    assert one["uncertainty"] == pytest.approx(0.13)
    assert [one[f"p{level}_gwh"] for level in (50, 75, 90, 99)] == pytest.approx(
        [45 * (1 - 0.13 * z) for z in (0, 0.67449, 1.28155, 2.32635)], rel=1e-5
    )
    assert twenty["uncertainty"] == pytest.approx(np.sqrt(0.05**2 + 0.12**2 / 20))


@given(FRACTIONS, FRACTIONS, FRACTIONS)
def test_the_waterfall_closes_and_levels_fall_in_order(losses, speed, energy):
    net = NetYield(50, losses, speed, energy, sensitivity=1.8)
    assert net.loss_table()["lost_gwh"].sum() + net.p50_gwh == pytest.approx(50)
    levels = net.to_frame().filter(like="_gwh").to_numpy()
    assert np.all(np.diff(levels, axis=1) <= 0) and np.all(np.diff(levels, axis=0) >= 0) and levels.min() >= 0
    assert bool(net.warnings) == (levels[-1, 2] < 0.6 * net.p50_gwh)


@pytest.mark.parametrize("uncertainty", [0.25, 0.35])
def test_a_very_uncertain_p90_is_the_energy_in_the_p90_wind(uncertainty):
    def energy(factor):
        return annual_energy(row(0), WindClimate([1], 6.5 * factor, 2))

    net = net_yield(energy(1), speed_uncertainty={"wind": uncertainty}, interannual=0)
    assert net.exceeded(0.9) == pytest.approx(energy(1 - 1.28155 * uncertainty).net_gwh, rel=0.03)
    assert "rough guide" in net.warnings[0]


def test_availability_scales_the_yearly_energy():
    net = net_yield(annual_energy(row(0), WindClimate([1], 6, 1.7), speed_step=0.05), losses={"availability": 0.05})
    assert net.p50_gwh == pytest.approx(2.083807, rel=1e-4)


def test_below_rated_power_twenty_degrees_of_yaw_cost_17_percent_and_energy_goes_as_speed_cubed():
    net = net_yield(annual_energy(CUBIC, WindClimate([1], 8, 2), speed_step=0.25), yaw_misalignment=20)
    assert net.losses["yaw_misalignment"] == pytest.approx(0.170, abs=5e-4)
    assert net.sensitivity == pytest.approx((1 - 0.95**3) / 0.05, rel=1e-3)


def test_own_wakes_neighbours_and_stops_are_told_apart():
    farm, stop = row(0, 400, neighbours=(row(200, y=400),)), Stop(1, 240, 300)
    net = net_yield(annual_energy(farm, ROSE), stops=[stop])
    assert net.losses["wakes"] == pytest.approx(annual_energy(row(0, 400), ROSE).wake_loss)
    assert net.p50_gwh == pytest.approx(annual_energy(replace(farm, stops=(stop,)), ROSE).net_gwh)
    assert min(net.losses["neighbours"], net.losses["sector_stops"]) > 0.005
    assert net.other_loss == pytest.approx(net.losses["sector_stops"])
