import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import dblquad, quad

from meltemi import InputError
from meltemi.farm import Farm, annual_energy, flow_case, wake_model
from meltemi.farm.formulas import decay, frandsen_turbulence, logarithm, overlap, turbopark_growth
from meltemi.farm.steady import wake_map
from meltemi.terrain import Points
from tests.farm.farms import RAMP, ramp, row
from tests.shapes import ROSE


def deficits(farm, name, k=None, **parts):
    return 1 - flow_case(farm, 270, 20, wake=wake_model(name, k, **parts))["speed_ms"].to_numpy() / 20


@given(st.floats(0, 40), st.floats(0.01, 100))
def test_the_stand_ins_for_exp_and_log_are_accurate(exponent, value):
    assert decay(exponent) == pytest.approx(np.exp(-exponent), abs=1e-10)
    assert logarithm(value) == pytest.approx(np.log(value), abs=1e-6)


@given(st.floats(0.3, 4), st.floats(0, 6))
def test_overlap_is_that_of_two_circles(wake, apart):
    shared = shapely.Point(0, 0).buffer(wake, 512).intersection(shapely.Point(apart, 0).buffer(1, 512))
    assert overlap(wake, 1.0, apart) == pytest.approx(shared.area / np.pi, abs=1e-4)


@given(st.floats(1, 200), st.floats(0.05, 0.95), st.floats(0.03, 0.3))
def test_turbopark_widens_by_the_integral_of_the_turbulence(distance, thrust, ambient):
    integral = quad(lambda x: np.hypot(ambient, frandsen_turbulence(x, thrust)), 0, distance)[0]
    assert turbopark_growth(distance, thrust, ambient) == pytest.approx(integral, rel=1e-5)


def test_a_gaussian_wake_is_averaged_over_a_rotor_of_another_size_and_height():
    farm = Farm.mixed(Points([0, 400], [0, 40], [70, 100]), [RAMP, ramp(120)])
    sigma = 0.05 * 400 + 16 * np.sqrt(1.5)
    mean = dblquad(
        lambda r, angle: r * np.exp(-(r**2 + 50**2 - 100 * r * np.cos(angle)) / (2 * sigma**2)), 0, 2 * np.pi, 0, 60
    )[0] / (np.pi * 60**2)
    depth = 1 - np.sqrt(1 - 0.75 * 800 / sigma**2)
    assert deficits(farm, "gaussian", 0.05, rotor_average="disc")[1] == pytest.approx(depth * mean, rel=2e-4)


@pytest.mark.parametrize(("superposition", "combine"), [("squares", np.hypot), ("linear", np.add), ("max", max)])
def test_two_wakes_combine_as_chosen(superposition, combine):
    near, far = (0.5 * (40 / (40 + 0.05 * distance)) ** 2 for distance in (400, 800))
    found = deficits(row(0, 400, 800), "jensen", 0.05, superposition=superposition)
    assert found[2] == pytest.approx(combine(near, far))


def test_the_power_law_wake_has_the_published_profile():
    """With 8 m/s on the axis in a wind of 10, five diameters behind a 64 m rotor, it is 9.274 m/s 32 m aside."""
    thrust = (1 - 0.8**2) * 8 * (26.462 / 64) ** 2 / (2 * np.log(2))
    wake = wake_model("power-law", rotor_average="hub")
    speeds = [
        flow_case(row(0, 320, y=[0, y], turbine=ramp(64, thrust)), 270, 10, wake=wake)["speed_ms"][1] for y in (0, 32)
    ]
    assert speeds == pytest.approx([8, 9.2740], abs=3e-4)


def test_frandsens_turbulence_five_diameters_downwind():
    wake = wake_model(added_turbulence="frandsen")
    case = flow_case(row(0, 400, turbine=ramp(thrust=0.8)), 270, 9, wake=wake, turbulence=0.1)
    assert case["turbulence"].tolist() == pytest.approx([0.1, 0.19503], abs=1e-5)


def test_the_wake_map_shows_what_a_hub_there_would_meet():
    wake = wake_model("gaussian")
    deficit = wake_map(annual_energy(row(0), ROSE, wake=wake), 270, 20)
    x, y = deficit.grid.x[180], deficit.grid.y[105]
    assert deficit.values[105, 180] == pytest.approx(deficits(row(0, x, y=[0, y]), "gaussian")[1])
    assert deficit.values[105, 180] > 0.05
    assert not deficit.values[:, :109].any()


@pytest.mark.parametrize(
    ("name", "parts", "cause"),
    [
        ("jenson", {}, 'Did you mean "jensen"'),
        ("none", {"k": 0.1}, "has no k"),
        ("niayifar", {"k": 0.04}, "grow with the turbulence"),
        ("jensen", {"added_turbulence": "crespo"}, "does not change"),
        ("park2", {"superposition": "sum"}, "not a superposition"),
    ],
)
def test_a_part_that_would_do_nothing_is_refused(name, parts, cause):
    with pytest.raises(InputError, match=cause):
        wake_model(name, **parts)
