from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meltemi import InputError
from meltemi.rotor import Airfoil, BemModel, Polar, Rotor, RotorInflow, analyse, ideal_power_coefficient
from validation.nrel_rotors import five_megawatt
from validation.ntk500 import GLAUERT, SPERA


def flat(lift, drag, reynolds=None):
    return Polar([-180, 180], [lift, lift], [drag, drag], reynolds=reynolds)


def test_glauerts_ideal_rotor_matches_the_table():
    share = ideal_power_coefficient([0.5, 1, 1.5, 2, 2.5, 5, 7.5, 10]) * 27 / 16
    assert share == pytest.approx([0.4884, 0.7011, 0.8052, 0.8626, 0.8975, 0.9625, 0.9802, 0.9876], abs=1e-4)


def test_a_drag_free_optimum_blade_reaches_the_ideal_rotor():
    radius = np.linspace(0.01, 10, 300)
    inflow = 2 / 3 * np.arctan(10 / (5 * radius))
    chord = 8 * np.pi * radius * (1 - np.cos(inflow)) / 3
    rotor = Rotor(radius, chord, 0 * radius, (Airfoil("ideal", (flat(1, 0),)),), 10)
    found = analyse(rotor, 8, tsr=5, model=BemModel(tip_loss="none"))
    assert found.cp == pytest.approx(0.9625 * 16 / 27, abs=1e-4)


@pytest.mark.parametrize(
    ("model", "radius", "expected"),
    [
        (GLAUERT, 4.5, (0.16385, 0.04969, 1.0, 26.519, 202.47, 98.02)),
        (GLAUERT, 10.5, (0.28703, 0.01366, 0.99971, 10.693, 705.46, 125.07)),
        (GLAUERT, 19.5, (0.31702, 0.00401, 0.69880, 5.616, 968.92, 84.69)),
        (SPERA, 19.5, (0.30129, 0.00409, 0.69305, 5.744, 979.82, 87.70)),
    ],
)
def test_elements_match_the_reference(ntk, model, radius, expected):
    row = analyse(ntk, 8, rpm=27.1, model=model).span_frame().set_index("r_m").loc[radius]
    names = ["axial_induction", "tangential_induction", "loss_factor", "inflow_deg"]
    assert row[[*names, "normal_force_npm", "tangential_force_npm"]].tolist() == pytest.approx(expected, 1e-4, 1e-5)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, (189.36, 36.98, 172.91, 514.54, 48.65, 226.52)),
        ({"tip_loss": "none"}, (197.97, 37.49, 176.09, 521.78, 48.60, 226.37)),
        ({"hub_loss": "local"}, (189.12, 36.96, 172.86, 514.64, 48.66, 226.57)),
        ({"snel": True}, (189.39, 36.99, 172.93, 544.89, 50.96, 232.79)),
    ],
)
def test_each_correction_matches_the_reference(ntk, change, expected):
    found = analyse(ntk, [8, 15], rpm=27.1, model=replace(GLAUERT, **change)).to_frame()
    assert found[["power_kw", "thrust_kn", "flap_moment_knm"]].to_numpy().ravel() == pytest.approx(expected, rel=3e-4)


def test_xu_and_sankars_loss_follows_prandtls_outboard_and_has_no_step(ntk):
    found = analyse(ntk, 8, rpm=27.1, model=replace(GLAUERT, tip_loss="xu-sankar"))
    radius, loss = found.radius, found.span["loss_factor"]
    exponent = 1.5 * (20.5 - radius) / (radius * np.sin(np.radians(found.span["inflow_deg"])))
    outer = ((2 / np.pi * np.arccos(np.exp(-exponent))) ** 0.85 + 0.5) / 2
    assert loss[radius > 14.35] == pytest.approx(outer[radius > 14.35])
    assert np.abs(np.diff(loss[radius < 16])).max() < 0.005


def test_spanwise_loads_match_ccblade(data):
    theirs = pd.read_csv(data / "nrel5mw/reference_spanwise_tsr7.55.csv").to_numpy()
    ours = analyse(five_megawatt(), 10, tsr=7.55).span_frame()
    names = ["r_m", "axial_induction", "tangential_induction", "alpha_deg", "normal_force_npm", "tangential_force_npm"]
    assert ours[names].to_numpy() == pytest.approx(theirs, rel=1e-5)


def test_polars_blend_along_the_span_and_follow_reynolds():
    inner = Airfoil("inner", (flat(0.2, 0.01, 1e4), flat(1.0, 0.01, 1e8)))
    rotor = Rotor([2, 10], [0.5, 0.5], [0, 0], (inner, Airfoil("outer", (flat(1.2, 0.01),))), 11)
    found = analyse(rotor, 8, rpm=30)
    assert found.span["reynolds"] == pytest.approx(0.5 * np.hypot(8, np.pi * found.radius) / 1.461e-5, rel=1e-3)
    share, inner_lift = (found.radius - 2) / 8, 0.2 + 0.2 * (np.log10(found.span["reynolds"]) - 4)
    assert found.span["cl"] == pytest.approx((1 - share) * inner_lift + share * 1.2)


def test_the_aspect_ratio_is_the_blades_unless_given(ntk):
    power = [analyse(ntk, 22, rpm=27.1, model=BemModel(aspect_ratio=ratio)).power for ratio in (None, 23.4, 19)]
    assert power[0] == pytest.approx(power[1], rel=1e-4)
    assert power[0] != pytest.approx(power[2], rel=1e-3)


@settings(max_examples=150)
@given(
    tsr=st.just(0.0) | st.floats(0, 40),
    pitch=st.floats(-180, 180),
    yaw=st.just(0.0) | st.floats(-60, 60),
    width=st.floats(0.1, 4),
    model=st.builds(BemModel, aspect_ratio=st.none(), element_length=st.just(1.0), snel=st.booleans(),
                    high_induction=st.sampled_from(["buhl", "glauert", "spera"]),
                    tip_loss=st.sampled_from(["none", "prandtl", "xu-sankar"])),
)  # fmt: skip
def test_every_element_solves_or_is_flagged_from_standstill_to_runaway(ntk, tsr, pitch, yaw, width, model):
    rotor = replace(ntk, chord=ntk.chord * width)
    found = analyse(rotor, 10, tsr=tsr, pitch=pitch, model=model, inflow=RotorInflow(yaw=yaw))
    assert found.solved.all() == np.isfinite(found.power) == (not any("no solution" in w for w in found.warnings))
    if yaw == 0:
        assert found.solved.all()
        # Where momentum theory holds, the blades' force is that of the annulus.
        a, loss = found.span["axial_induction"], found.span["loss_factor"]
        annulus = 4 * np.pi * found.radius * 1.225 * 100 * a * (1 - a) * loss
        assert 3 * found.span["normal_force_npm"][a < 0.2] == pytest.approx(annulus[a < 0.2], rel=1e-6, abs=1e-6)
        if tsr > 0.01:
            speeds = 1 - a, (1 + found.span["tangential_induction"]) * tsr * found.radius / 20.5
            assert np.degrees(np.arctan2(*speeds)) == pytest.approx(found.span["inflow_deg"], abs=1e-4)


def test_an_element_without_a_solution_gives_nan_and_a_warning(ntk):
    # Far-coned blades in a strongly yawed wind meet it from behind.
    found = analyse(replace(ntk, cone=30, tilt=30), [8], rpm=27.1, inflow=RotorInflow(yaw=60))
    assert np.isnan(found.power).all()
    assert not found.to_frame()["solved"].any()
    assert any("no solution" in text for text in found.warnings)


def test_threads_and_broadcasting_change_nothing(ntk, monkeypatch):
    monkeypatch.setenv("MELTEMI_THREADS", "2")
    surface = analyse(ntk, 9, tsr=np.linspace(2, 12, 30)[:, None], pitch=np.arange(20.0))
    assert surface.cp.shape == (30, 20)
    assert surface.cp[-1, 7] == analyse(ntk, 9, tsr=12, pitch=7).cp


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "either"),
        ({"rpm": 1, "tsr": 1}, "either"),
        ({"rpm": -1}, "rpm must"),
        ({"rpm": 9, "inflow": RotorInflow(shear=0.2)}, "hub's height"),
    ],
)
def test_bad_operating_points_are_refused(ntk, arguments, message):
    with pytest.raises(InputError, match=message):
        analyse(ntk, 8, **arguments)
