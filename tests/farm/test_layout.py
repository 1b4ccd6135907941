import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from meltemi import InputError
from meltemi.climate import WindClimate
from meltemi.farm import Farm, Spacing, WindTable, annual_energy, optimise_layout, pack_turbines, wake_model
from meltemi.farm.layout.objective import gains, shortfall
from meltemi.farm.layout.region import BuildArea
from meltemi.farm.layout.surrogate import fit_surrogate
from meltemi.terrain import Points
from tests.farm.farms import RAMP, row
from tests.shapes import ROSE

SQUARE = shapely.box(0, 0, 1000, 1000)
CELLS = st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), min_size=5, max_size=20, unique=True)


def hill(points):
    """Windiest at (700, 300)."""
    gain = 1 + 0.3 * np.exp(-((points.x - 700) ** 2 + (points.y - 300) ** 2) / 400**2)
    return WindClimate(ROSE.frequency, ROSE.a * gain[:, None], ROSE.k)


def value_and_gradient(model, places):
    gradient = np.empty(places.shape)
    return shortfall(model, places, len(places), np.empty((len(places), len(model.axes))), gradient), gradient


@pytest.mark.parametrize("name", ["niayifar", "park2", "turbopark"])
def test_the_search_model_has_exact_gradients_and_increments_and_follows_the_solver(name):
    region, wake = BuildArea.of(SQUARE, Spacing.of(200), 80), wake_model(name)
    model = fit_surrogate(row(0), hill, region, wake, None, None)
    places = np.array([[-5.1, -4.2], [-1.3, -3.6], [3.9, -2.7], [-3.1, 1.3], [2.2, 4.6]])
    value, gradient = value_and_gradient(model, places)
    for step in 1e-6 * np.eye(10).reshape(10, 5, 2):
        change = value_and_gradient(model, places + step)[0] - value_and_gradient(model, places - step)[0]
        assert change / 2 == pytest.approx(np.sum(gradient * step), abs=2e-10)
    gain = gains(model, region.limits.metric, places[:4], 4, places[4:])[0]
    assert gain == pytest.approx(value_and_gradient(model, places[:4])[0] - value)
    points = Points(*region.metres(places).T, 70)
    lone = -sum(value_and_gradient(model, place[None])[0] for place in places)
    true = annual_energy(Farm(points, RAMP), hill(points), wake=wake).wake_loss
    assert 1 + value / lone == pytest.approx(true, rel=0.2)


@settings(max_examples=6)
@given(CELLS, st.floats(0, 180), st.integers(0, 9))
def test_the_layout_keeps_inside_any_polygons_and_outside_every_ellipse(cells, direction, seed):
    boundary = shapely.union_all([shapely.box(400 * i, 400 * j, 400 * i + 400, 400 * j + 400) for i, j in cells])
    boundary = shapely.affinity.translate(boundary - boundary.centroid.buffer(150), 4e5, 45e5)
    farm = row(*range(0, 1200, 200), north=7, neighbours=(row(4e5 + 200, y=45e5 + 200),))
    layout = optimise_layout(farm, ROSE, boundary, spacing=Spacing(400, 200, direction), rounds=1, seed=seed)
    x, y = np.append(layout.farm.points.x, 4e5 + 200), np.append(layout.farm.points.y, 45e5 + 200)
    turned = (y + 1j * x) * np.exp(-1j * np.radians(direction + 7))
    assert pdist(np.column_stack([turned.real / 400, turned.imag / 200])).min() >= 1 - 1e-9
    assert shapely.intersects_xy(boundary, x[:-1], y[:-1]).all()
    assert layout.start is None


def test_a_lone_turbine_climbs_to_the_windiest_place():
    points = optimise_layout(row(100, y=900), hill, SQUARE, spacing=200, rounds=1).farm.points
    assert np.hypot(points.x - 700, points.y - 300) < 20


def test_in_a_steady_wind_the_turbines_leave_each_others_wakes():
    layout = optimise_layout(row(0, 300, 600, y=500), WindTable([9], [[1]], 270), SQUARE, spacing=200, rounds=1)
    assert layout.start.wake_loss > 0.2
    assert layout.energy.wake_loss < 1e-4
    assert "exact directions" in layout.warnings[0]


def test_a_seed_and_a_number_of_rounds_find_the_same_layout_on_any_number_of_threads(monkeypatch):
    def search(**budget):
        return optimise_layout(row(0, 300, 600, 900), ROSE, SQUARE, spacing=200, seed=3, **budget)

    first = search(rounds=2)
    monkeypatch.setenv("MELTEMI_THREADS", "2")
    again = search(rounds=2, seconds=1e4)
    assert (again.rounds, again.farm.points.x.tolist()) == (2, first.farm.points.x.tolist())


def test_with_no_time_the_layout_is_still_feasible():
    layout = optimise_layout(row(0, 100, 200, 5000), ROSE, SQUARE, spacing=400, seconds=1e-6)
    assert pdist(np.column_stack([layout.farm.points.x, layout.farm.points.y])).min() >= 400
    assert "time ran out" in layout.warnings[0]


@pytest.mark.parametrize(("spacing", "most"), [(990, 4), (700, 5), (495, 9)])
def test_packing_reaches_the_proven_best_in_a_square(spacing, most):
    """The largest least distances of 5, 6 and 10 points in a unit square are 0.7071, 0.6009 and 0.4213."""
    assert pack_turbines(SQUARE, spacing)[0].size == most


def test_too_many_turbines_are_refused_with_the_number_that_fit():
    with pytest.raises(InputError, match="the most found to fit is 5"):
        optimise_layout(row(*range(0, 1400, 200)), ROSE, SQUARE, spacing=700, rounds=1)


def test_turbines_settle_in_a_sharp_corner_and_beside_a_sliver():
    spike = shapely.Polygon([(0, 0), (3000, 0), (3000, 400)]) | shapely.box(0, 1003, 3000, 1004)
    region = BuildArea.of(spike, Spacing.of(200), 80)
    strays = (np.array([[-50.0, -3], [1500, 1010], [2500, 995]]) - region.origin) / 80
    assert region.metres(region.settled(strays)) == pytest.approx(
        np.array([[0, 0], [1500, 1004], [2500, 1003]]), abs=0.05
    )
