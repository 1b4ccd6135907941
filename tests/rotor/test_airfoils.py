import shutil
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meltemi import InputError
from meltemi.io.airfoil import read_airfoil
from meltemi.io.airfoil_shape import read_shape
from meltemi.rotor import Airfoil, Polar, compute_airfoil, extend_airfoil
from meltemi.rotor.airfoil import COMPUTED_WARNING
from meltemi.rotor.shape import naca_shape, resample_shape

needs_xfoil = pytest.mark.skipif(not shutil.which("xfoil"), reason="the xfoil program is absent")


def test_viterna_matches_the_worked_values():
    airfoil = extend_airfoil(Airfoil("a", (Polar([-5, 15], [-0.235, 1.203], [0.009, 0.049]),)), 19)
    lift, drag = airfoil.coefficients([15, 20, 30, 45, 60, 90])
    assert lift == pytest.approx([1.203, 1.0683, 0.9783, 0.8908, 0.6960, 0], abs=1e-4)
    assert drag == pytest.approx([0.049, 0.1229, 0.3197, 0.6907, 1.0640, 1.452], abs=1e-4)


@given(first=st.floats(-40, 0), last=st.floats(8, 60), ratio=st.floats(2, 80))
def test_an_extension_keeps_the_table_and_closes_the_circle_without_a_step(first, last, ratio):
    alpha = np.linspace(first, last, 30)
    polar = Polar(alpha, 1.3 * np.tanh((alpha + 2) / 10), 0.008 + 1.4 * np.sin(np.radians(alpha)) ** 4)
    whole = extend_airfoil(Airfoil("a", (polar,)), ratio)
    assert np.allclose(whole.coefficients(alpha), [polar.cl, polar.cd])
    circle = np.array(whole.coefficients(np.linspace(-180, 180, 3601)))
    assert np.abs(np.diff(circle)).max() < 0.03
    assert circle[:, 0] == pytest.approx(circle[:, -1])
    assert circle[1].min() > 0


def test_polars_are_linear_in_the_logarithm_of_reynolds_and_held_beyond():
    airfoil = Airfoil("a", (Polar([0, 9], [2, 2], [0, 0], reynolds=1e7), Polar([0, 9], [1, 1], [0, 0], reynolds=1e5)))
    assert [airfoil.coefficients(3, number)[0] for number in (1e4, 1e6, 1e8)] == pytest.approx([1, 1.5, 2])
    assert np.isnan(airfoil.coefficients(10, 1e6)[0])


@pytest.mark.parametrize(("name", "thickness", "place"), [("NACA 4415", 0.15, 0.4), ("23012", 0.12, 0.15)])
def test_a_naca_number_gives_its_thickness_and_the_place_of_its_camber(name, thickness, place):
    shape = naca_shape(name)
    assert np.linalg.norm(shape - shape[::-1], axis=1).max() == pytest.approx(thickness, abs=3e-4)
    middle = (shape + shape[::-1]) / 2
    assert middle[np.argmax(middle[:, 1]), 0] == pytest.approx(place, abs=0.01)
    assert np.ptp(resample_shape(shape)[:, 0]) == 1


@pytest.mark.parametrize("name", ["naca63415", "NACA 63-415", "4400"])
def test_other_naca_numbers_are_refused(name):
    with pytest.raises(InputError, match="file of its coordinates"):
        naca_shape(name)


def test_neuralfoil_is_near_the_wind_tunnel_before_stall_and_overrates_stall(data):
    pytest.importorskip("neuralfoil")
    measured = pd.read_csv(data / "airfoils/s809_osu_re1e6.csv").set_index("alpha_deg")["cl"]
    airfoil = compute_airfoil(read_shape(data / "airfoils/s809.dat"), [1e6], alpha=[0, 6.1, 20])
    error = airfoil.polars[0].cl - measured[[0, 6.1, 20]].to_numpy()
    assert np.abs(error[:2]).max() < 0.1
    assert error[2] > 0.3
    assert COMPUTED_WARNING in airfoil.warnings


def test_without_neuralfoil_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "neuralfoil", None)
    with pytest.raises(InputError, match=r"meltemi\[airfoil\]"):
        compute_airfoil("0012", [1e6])


@needs_xfoil
def test_xfoil_repeats_a_stored_run(data):
    # XFOIL's own NACA sections add thickness upright, not square to the camber line, which costs 0.01 in lift.
    stored = read_airfoil(data / "airfoils/naca4415_xfoil_re3e6.pol").coefficients([0, 3, 6])
    polar = compute_airfoil("4415", [3e6], alpha=[-3, 0, 3, 6], solver="xfoil").polars[0]
    assert polar.alpha.tolist() == [-3, 0, 3, 6]
    assert polar.cl[1:] == pytest.approx(stored[0], abs=0.015)
    assert polar.cd[1:] == pytest.approx(stored[1], abs=6e-4)


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")
@pytest.mark.parametrize(("script", "message"), [("exec /bin/sleep 30", "no polar in 0.5 s"), ("exit 3", "status 3")])
def test_an_xfoil_that_hangs_or_crashes_is_reported(script, message, write, monkeypatch):
    program = write("xfoil", f"#!/bin/sh\n{script}\n")
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(program.parent))
    with pytest.raises(InputError, match=message):
        compute_airfoil("0012", [1e6], solver="xfoil", time_limit=0.5)
