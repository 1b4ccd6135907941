import numpy as np
import pytest

from meltemi import InputError
from meltemi.rotor import Control, analyse, operating_curve, rotor_annual_energy, to_turbine
from validation.nrel_rotors import five_megawatt
from validation.ntk500 import FIXED, GLAUERT, RAYLEIGH, VARIABLE


@pytest.mark.parametrize(("control", "mwh"), [(FIXED, 1406.0), (VARIABLE, 1472.3)])
def test_yearly_energy_matches_the_reference(ntk, control, mwh):
    assert rotor_annual_energy(operating_curve(ntk, control, model=GLAUERT), RAYLEIGH) == pytest.approx(mwh, rel=2e-4)


def test_the_five_megawatt_rotor_follows_its_published_schedule(data):
    control = Control(tsr=7.55, min_rpm=6.9, max_rpm=12.1, rated_power=5e6, efficiency=0.944, cut_in=3)
    curve = operating_curve(five_megawatt(), control)
    # Jonkman et al. (2009): rated at 11.4 m/s, and the pitch of table 7-1.
    assert curve.wind[np.argmax(curve.thrust)] == pytest.approx(11.4, abs=0.15)
    assert np.interp([15, 20, 25], curve.wind, curve.pitch) == pytest.approx([10.45, 17.47, 23.47], abs=0.3)
    assert curve.power[curve.wind > 11.4] == pytest.approx(5e6)
    assert (curve.rpm.min(), curve.rpm.max()) == pytest.approx((6.9, 12.1))


@pytest.mark.parametrize(("regulation", "sign"), [("pitch", 1), ("active-stall", -1)])
def test_rated_power_is_held_by_pitching_either_way(ntk, regulation, sign):
    curve = operating_curve(ntk, Control(rpm=27.1, rated_power=400e3, regulation=regulation), [8, 13, 18])
    assert np.sign(curve.pitch).tolist() == [0, sign, sign]
    assert analyse(ntk, curve.wind, rpm=27.1, pitch=curve.pitch).power[1:] == pytest.approx(400e3)


def test_a_rated_power_out_of_reach_is_reported(ntk):
    assert any("never reaches" in text for text in operating_curve(ntk, Control(rpm=27.1, rated_power=2e6)).warnings)


def test_the_turbine_stands_still_where_it_would_draw_power(ntk):
    control = Control(rpm=27.1, cut_in=2)
    curve = operating_curve(ntk, control, model=GLAUERT)
    turbine = to_turbine(curve, control)
    assert curve.power[0] < 0
    assert turbine.curve().power_at([2, 8]) == pytest.approx([0, 189.36e3], rel=1e-4)
    assert (turbine.diameter, turbine.control) == (41, "stall")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"rpm": 20, "max_rpm": 30}, "no limits"),
        ({"tsr": 7, "rated_power": 1e5}, "needs a limit"),
        ({"rpm": 20, "regulation": "active-stall"}, "needs a rated power"),
        ({"rpm": 20, "cut_in": 30}, "cut-in"),
        ({"tsr": 7, "min_rpm": 40, "max_tip_speed": 60}, "lowest rotor speed"),
    ],
)
def test_a_control_that_contradicts_itself_is_refused(ntk, settings, message):
    with pytest.raises(InputError, match=message):
        operating_curve(ntk, Control(**settings))
