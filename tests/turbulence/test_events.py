"""The IEC events against the standard's formulas, worked by hand for class IA, an 80 m rotor and a 90 m hub."""

from functools import partial

import numpy as np
import pytest
from pytest import approx

from meltemi.core.errors import InputError
from meltemi.turbulence import extreme_event, turbine_class

event = partial(extreme_event, design=turbine_class("IA"), hub_height=90, diameter=80)


def test_the_operating_gust_dips_peaks_and_returns():
    wind = event("eog", speed=15)
    assert (wind.speed + wind.gust).max() == approx(20.530, rel=1e-4)
    assert wind.gust.max() / 0.74 == approx(7.4733, rel=1e-4)
    assert wind.time[wind.gust.argmax()] == approx(35.25)
    assert wind.gust[np.isclose(wind.time, 31.75)] == approx(-0.37 * 7.4733 * 0.5, rel=1e-4)
    assert not wind.gust[(wind.time < 30) | (wind.time > 40.6)].any()


def test_near_the_yearly_gust_the_operating_gust_is_capped():
    assert event("eog", speed=50).gust.max() == approx(0.74 * 1.35 * 6)


def test_direction_changes():
    assert event("edc", speed=15).direction[[600, 660, -1]] == approx([0, 17.171, 34.342], abs=2e-3)
    wind = event("ecd", speed=12, negative=True)
    assert (wind.direction[[700, -1]], wind.gust[[700, -1]]) == (approx([-30, -60]), approx([7.5, 15]))
    assert event("ecd", speed=3).direction[-1] == approx(180)


def test_extreme_shear_across_the_rotor():
    vertical, horizontal = event("ews-vertical", speed=15), event("ews-horizontal", speed=15)
    assert 15 * vertical.vertical_shear[[600, 720, 840]] == approx([0, 13.108, 0], abs=1e-3)
    assert (horizontal.horizontal_shear == vertical.vertical_shear).all()
    assert vertical.horizontal_shear == horizontal.vertical_shear == 0


def test_steady_extremes_and_inflow():
    wind = event("ewm50", inflow_angle=8)
    assert (np.hypot(wind.speed, wind.vertical_speed)[0], wind.shear) == approx((70, 0.11))
    assert np.degrees(np.arctan2(wind.vertical_speed, wind.speed)) == approx(8)
    assert event("ewm1").speed == approx(56)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("eog", {}, "needs the speed"),
        ("ewm1", {"speed": 10}, "from the class"),
        ("eog", {"speed": 10, "negative": True}, "no negative"),
        ("eog", {"speed": 10, "start": 55}, "after the series"),
        ("edc", {"speed": 10, "dt": 2}, "too long"),
    ],
)
def test_options_that_cannot_act_are_refused(name, options, words):
    with pytest.raises(InputError, match=words):
        event(name, **options)
