from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meltemi.atlas import Atlas, Stability, resource_map
from meltemi.atlas.drag_law import friction_velocity, geostrophic_wind
from meltemi.climate import WindClimate
from meltemi.flow import LinearModel
from meltemi.terrain import Points
from tests.shapes import DIRECTIONS, ROSE, coast, flat, skew_hill, terrain_of

NEUTRAL = Stability(0, 0, 0, 0)
HILL = LinearModel().solve(terrain_of(skew_hill, coast), DIRECTIONS)
PLAIN = LinearModel().solve(terrain_of(flat), DIRECTIONS)


@given(st.floats(0.01, 3), st.floats(2e-4, 3), st.floats(-80, 80))
def test_the_drag_law_inverts(friction, roughness, latitude):
    speed, _ = geostrophic_wind(friction, roughness, latitude)
    assert friction_velocity(speed, roughness, latitude) == pytest.approx(friction, rel=1e-8)


def test_a_neutral_atlas_gives_the_log_law_and_the_worked_drag_law_example():
    atlas = Atlas.generalise(WindClimate(np.ones(12), 6.0, 2.0), PLAIN.at(Points(0, 0, 10)), 38, NEUTRAL)
    a = atlas.over_flat_ground([0.03, 0.3], [80, 50]).a[:, 0]
    assert a == pytest.approx([6 * np.log(80 / 0.03) / np.log(10 / 0.03), 6.3715], rel=2e-4)


@given(st.floats(-2000, 2000), st.floats(-2000, 2000), st.floats(10, 120), st.sampled_from([-35, 5, 56]))
def test_a_mast_anywhere_predicts_its_own_climate(x, y, height, latitude):
    mast = HILL.at(Points(x, y, height))
    again = Atlas.generalise(ROSE, mast, latitude).predict(mast)[0]
    assert again.frequency == pytest.approx(ROSE.frequency, abs=1e-6)
    assert again.a == pytest.approx(ROSE.a, rel=2e-3)
    assert again.k == pytest.approx(ROSE.k, rel=2e-3)


@pytest.mark.parametrize(("sectors", "offset"), [(1, 0), (8, 0), (12, 15), (16, 0), (36, 5)])
def test_any_sectors_come_back_unchanged(sectors, offset):
    climate = WindClimate(np.arange(sectors) + 1.0, np.linspace(6, 9, sectors), 2.0, offset=offset)
    mast = HILL.at(Points(100, 0, 40))
    again = Atlas.generalise(climate, mast, 40).predict(mast)[0]
    assert again.frequency == pytest.approx(climate.frequency)
    assert again.a == pytest.approx(climate.a, rel=2e-3)


@pytest.mark.parametrize(("latitude", "gaining"), [(45, 10), (-45, 8)])
def test_wind_veers_over_smoother_ground_in_the_north_and_backs_in_the_south(latitude, gaining):
    westerly = WindClimate(np.eye(12)[9], 8.0, 2.0)
    at_sea = Atlas.generalise(westerly, PLAIN.at(Points(0, 0, 50)), latitude).over_flat_ground(0, 50)[0]
    assert np.flatnonzero(at_sea.frequency).tolist() == sorted([9, gaining])


def test_a_hill_multiplies_the_speed_by_its_flow_factor():
    flow = LinearModel().solve(terrain_of(skew_hill), DIRECTIONS)
    westerly = WindClimate(np.eye(12)[9], 8.0, 2.0)
    top = flow.at(Points(0, 0, 50))
    predicted = Atlas.generalise(westerly, PLAIN.at(Points(0, 0, 50)), 40).predict(top)
    assert predicted.mean_speed[0] / westerly.mean_speed == pytest.approx(top.speed_factor[0, 9], rel=5e-3)


def test_a_point_where_the_flow_failed_is_nan():
    field = HILL.at(Points([0, 500], 0, 50))
    failed = replace(field, orographic_factor=field.orographic_factor * [[np.nan], [1]])
    speeds = Atlas.generalise(ROSE, HILL.at(Points(0, 0, 50)), 40).predict(failed).mean_speed
    assert np.isnan(speeds).tolist() == [True, False]


def test_the_map_agrees_with_points_and_is_blank_over_voids():
    holed = terrain_of(lambda x, y: np.where(x > 2500, np.nan, skew_hill(x, y)), coast, 100, 50, 70)
    flow = LinearModel().solve(holed, DIRECTIONS)
    atlas = Atlas.generalise(ROSE, flow.at(Points(0, 0, 40)), 40)
    mapped = resource_map(atlas, flow, 80, exact=True).to_xarray()
    point = atlas.predict(flow.at(Points(350, -650, 80)))
    assert mapped["mean_speed_ms"].sel(x=350, y=-650).item() == pytest.approx(point.mean_speed.item())
    assert (mapped["mean_speed_ms"].isnull() == (mapped.x > 2500)).all()


@given(st.floats(0, 1), st.floats(0.001, 2), st.floats(10, 200))
def test_a_coast_s_stability_lies_in_proportion_between_its_land_s_and_the_sea_s(share, length, height):
    land = np.array([1, 0, share])
    log_roughness = land * np.log(length) + (1 - land) * np.log(0.0002)
    for inland, offshore, mixed in Stability().factors(height, log_roughness, land, 55):
        assert mixed == pytest.approx(share * inland + (1 - share) * offshore, abs=1e-5)
