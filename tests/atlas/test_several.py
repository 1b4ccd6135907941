from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meltemi.atlas import Atlas, AtlasTable, BlendedAtlas, Stability, TableAtlas, resource_map
from meltemi.atlas.conditions import conditions_at
from meltemi.atlas.cross import CrossPrediction
from meltemi.atlas.moments import Moments
from meltemi.climate.weibull import weibull_moment
from meltemi.flow import LinearModel
from meltemi.terrain import Grid, Points, Raster
from tests.shapes import DIRECTIONS, ROSE, coast, flat, skew_hill, terrain_of

PLAIN = LinearModel().solve(terrain_of(flat, rows=80, columns=80), DIRECTIONS)
HILL = LinearModel().solve(terrain_of(skew_hill, coast, 50, 100, 100), DIRECTIONS)


def blend(flow, masts, gains, method="blend", stability=Stability()):  # noqa: B008
    atlases = tuple(
        Atlas.generalise(replace(ROSE, a=ROSE.a * gain), flow.at(masts[index : index + 1]), 40, stability)
        for index, gain in enumerate(gains)
    )
    return BlendedAtlas.of(atlases, masts, flow.terrain, method)


@given(st.floats(0.5, 30), st.floats(0.8, 20))
def test_the_tabulated_fit_recovers_a_weibull(a, k):
    moments = Moments(np.ones(1), *(weibull_moment([a], k, order) for order in (1, 3)))
    assert np.ravel(moments.reshaped(1, 1).weibull()) == pytest.approx([a, k], rel=1e-4)


@pytest.mark.parametrize("method", ["blend", "nearest"])
def test_each_mast_and_height_gets_its_own_climate_back(method):
    masts, gains = Points([0, 0, 1500], 0, [40, 80, 60]), np.array([1, 1.2, 0.8])
    speeds = blend(HILL, masts, gains, method).predict(HILL.at(masts)).mean_speed
    assert speeds == pytest.approx(gains * ROSE.mean_speed, rel=1e-3)


def test_a_blend_is_smooth_and_the_nearest_is_a_step():
    masts, line = Points([-1000, 1000], 0, 50), PLAIN.at(Points(np.linspace(-1000, 1000, 41), 0, 50))
    smooth, stepped = (
        blend(PLAIN, masts, [1, 1.2], how).predict(line).mean_speed / ROSE.mean_speed for how in ("blend", "nearest")
    )
    assert smooth[[10, 20]] == pytest.approx([1.02, 1.1], rel=1e-3)
    assert np.diff(stepped).max() == pytest.approx(0.2, rel=1e-2)


def test_the_more_alike_mast_counts_for_more():
    atlas = blend(HILL, Points([0, 2000], 0, 50), [1, 1])
    assert atlas.weights(Points(1000, 0, 50), np.zeros(1))[0, 1] > 0.55


def test_cross_prediction_finds_a_planted_ruggedness_error_and_corrects_it():
    masts, rix = Points([-1000, 0, 1000], 0, 50), np.array([0.0, 0.05, 0.15])
    mapped = Raster(Grid(-1500, 500, 1000, 1, 3), rix[None, :])
    atlas = replace(blend(PLAIN, masts, np.exp(-1.5 * rix)), rix=rix, rix_map=mapped)
    cross = CrossPrediction.of(atlas, PLAIN.at(masts))
    assert cross.to_frame()["error"][1] == pytest.approx(np.expm1(1.5 * 0.15), abs=1e-3)
    assert cross.rix_coefficient() == pytest.approx(1.5, abs=0.01)
    assert np.abs(cross.left_out_errors()).max() > 0.1
    assert cross.left_out_errors(refit=True) == pytest.approx(0, abs=1e-3)


def test_a_table_gives_its_entries_back_and_serves_as_its_atlas_does():
    atlas = Atlas.generalise(ROSE, HILL.at(Points(0, 0, 40)), 40)
    table = AtlasTable.of(atlas)
    served = TableAtlas(table, 40)
    assert AtlasTable.of(served).climate.a == pytest.approx(table.climate.a, rel=2e-3)
    assert AtlasTable.of(served).climate.frequency == pytest.approx(table.climate.frequency, abs=1e-6)
    field = HILL.at(Points([-1200, 0, 900], [0, 0, 1200], [30, 80, 120]))
    assert served.predict(field).mean_speed == pytest.approx(atlas.predict(field).mean_speed, rel=0.01)


def test_conditions_over_a_neutral_plain_are_the_log_laws_plus_what_the_mast_measured():
    atlas, hub = blend(PLAIN, Points(0, 0, 40), [1], stability=Stability(0, 0, 0, 0)), Points(500, 0, 80)
    plain = conditions_at(atlas, PLAIN, hub, 80)
    assert plain.shear == pytest.approx(np.log(np.log(120 / 0.03) / np.log(40 / 0.03)) / np.log(3), abs=1e-4)
    assert plain.turbulence == pytest.approx(1 / np.log(80 / 0.03))
    assert plain.speed_ratio * plain.turbulence_ratio == pytest.approx(1, rel=1e-3)
    carried = conditions_at(atlas, PLAIN, hub, 80, np.full((1, 12), 1.2), np.full((1, 12), 0.05))
    assert carried.turbulence == pytest.approx(1.2 * plain.turbulence)
    assert carried.shear == pytest.approx(plain.shear + 0.05)


def test_the_wind_rises_on_the_windward_side_and_has_less_shear_on_the_crest():
    found = conditions_at(blend(HILL, Points(0, 0, 40), [1]), HILL, Points([400, 0, 2000], 0, 60))
    assert found.inflow_angle[0, 3] > 5 > -5 > found.inflow_angle[0, 9]
    assert found.shear[1, 3] < found.shear[2, 3] - 0.03


def test_the_lattice_of_rays_hardly_changes_a_coastal_map():
    atlas = Atlas.generalise(ROSE, HILL.at(Points(0, 0, 40)), 40)
    quick, exact = (resource_map(atlas, HILL, 80, exact=choice).mean_speed for choice in (False, True))
    assert quick == pytest.approx(exact, rel=0.01)
