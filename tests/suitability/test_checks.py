from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meltemi.climate import WindClimate
from meltemi.farm import Farm
from meltemi.suitability import DesignConditions, Neighbours, TurbulenceTable, assess_cres, assess_iec
from meltemi.suitability.conditions import in_twelve_sectors
from meltemi.suitability.cres import sector_gust
from meltemi.suitability.effective import effective_intensity, propose_stops
from meltemi.suitability.extreme import storm_ratio
from meltemi.suitability.iec import intensity_limit
from meltemi.terrain import Points
from meltemi.terrain.complexity import Complexity
from meltemi.turbulence.iec import TurbineClass, turbine_class
from tests.suitability.sites import TURBINE, climate, one_neighbour, site, steady_turbulence


@pytest.mark.parametrize(
    ("changes", "expected", "governing"),
    [
        ({"extreme_speed": 40, "air_density": 1.225}, "IIC", "extreme_wind"),
        ({"extreme_speed": 38.5, "air_density": 1.1}, "IIIC", "extreme_wind"),
        ({"climate": climate(9)}, "IC", "speed_distribution"),
        # At 15 m/s category C allows 0.1348, B 0.1573 and A 0.1797.
        ({"turbulence": steady_turbulence(0.15)}, "IIIB", "effective_turbulence"),
        ({"turbulence": steady_turbulence(0.15), "structure": 1.1}, "IIIA", "effective_turbulence"),
        ({"extreme_speed": 52}, "S", "extreme_wind"),
        ({"shear": 0.04}, "S", "shear"),
        ({"shear": 0.26}, "S", "shear"),
        ({"inflow_angle": -8.5}, "S", "inflow_angle"),
        ({"air_density": 1.3, "climate": climate(7.4)}, "IIC", "air_density"),
    ],
)
def test_the_lightest_class_and_what_governs_it(changes, expected, governing):
    found = assess_iec(site(**changes))
    assert (found.turbine_class, found.governing) == (expected, governing)


def test_terrain_complexity_rules_out_no_class_and_so_governs_none():
    found = assess_iec(site(complexity=Complexity(np.array([9.9]), np.array([0.01]), 0.0)))
    assert found.check("terrain_complexity").margin < found.check(found.governing).margin


def test_the_editions_differ_in_shear_inflow_and_density():
    place = site(shear=0.22, inflow_angle=np.array([12.0] + [2] * 11), air_density=1.25)
    failing = [
        [check.name for check in assess_iec(place, edition).checks if check.verdict == "fail"] for edition in (3, 4)
    ]
    assert failing == [["shear", "inflow_angle", "air_density"], []]


def test_nothing_passes_without_data():
    bare = site(turbulence=None, extreme_speed=None, shear=None, inflow_angle=None, air_density=None)
    found = assess_iec(bare)
    missing = [check for check in found.checks if check.verdict == "not assessed"]
    assert (found.turbine_class, found.verdict, len(missing)) == ("III", "incomplete", 6)
    assert all(np.isnan(check.margin) and check.note.startswith(("Measure", "Run")) for check in missing)


def test_complex_terrain_is_a_caution_that_raises_the_turbulence():
    found = assess_iec(site(complexity=Complexity(np.array([16.0]), np.array([0.01]), 1.0)))
    assert (found.check("terrain_complexity").verdict, found.verdict) == ("caution", "pass")
    assert found.check("effective_turbulence").value == pytest.approx(0.11)


def test_class_s_takes_the_makers_values():
    place = site(climate=climate(11, 1.6), extreme_speed=54, inflow_angle=11.0, shear=0.02, air_density=1.225)
    found = assess_iec(place, design=DesignConditions(TurbineClass("S", 55, 11, 0.12), 1.6, (0, 0.3), 12))
    assert (found.turbine_class, found.verdict) == ("S", "incomplete")
    assert found.check("extreme_wind").margin == pytest.approx(1 / 55)


def test_the_gust_comes_from_the_fastest_frequent_sector_or_else_from_any():
    speeds, intensity = np.arange(12.0) + 1, np.full(12, 0.1)
    assert sector_gust([5, 5] + [1] * 10, speeds, intensity) == (pytest.approx(4.4 * 2 * 1.25), 1)
    assert sector_gust(np.ones(12), speeds, intensity)[1] == 11
    assert "all were considered" in assess_cres(site()).check("extreme_gust").note


def test_the_structure_correction_can_change_the_cres_category():
    place = site(climate=climate(7.5), turbulence=steady_turbulence(0.15))
    assert [assess_cres(replace(place, structure=c15)).turbine_class for c15 in (1, 1.103)] == ["IIIB", "IIIA"]


def test_a_low_k_governs_where_the_mean_alone_would_allow_a_lighter_class():
    found = assess_cres(site(climate=climate(7.45, 1.8)))
    assert (found.turbine_class, found.governing) == ("IIB", "speed_distribution")


def test_a_farm_needs_the_class_of_its_worst_turbines():
    assert assess_iec([site(extreme_speed=41), site(turbulence=steady_turbulence(0.13))]).turbine_class == "IIB"


def test_unmeasured_speeds_follow_the_line_of_sigma():
    speed = np.repeat(np.arange(3.0, 12), 50)
    table = TurbulenceTable.from_series(speed, 0.5 + 0.08 * speed, speed * 0)
    assert table.by_sector_and_speed(1.28)[:, 20] == pytest.approx(0.105)
    assert not TurbulenceTable.from_series(speed, speed * 0, speed * 0).usable


@given(st.floats(2, 10), st.floats(0.05, 0.95), st.floats(0, 360), st.integers(3, 14))
def test_one_wake_follows_frandsen(distance, thrust, direction, m):
    found = effective_intensity(
        climate(), steady_turbulence(0.1), one_neighbour(distance, thrust, direction), woehler=m
    )
    waked = np.hypot(0.1, 1 / (1.5 + 0.8 * distance / thrust**0.5))
    assert found[10] == pytest.approx((0.94 * 0.1**m + 0.06 * waked**m) ** (1 / m), rel=2e-3)


def test_only_an_upwind_neighbour_within_ten_diameters_counts():
    farm = Farm(Points([0, 300, 1400], [0, 0, 0], 100), TURBINE)
    east_wind = climate(rose=np.eye(12)[3])
    found = [effective_intensity(east_wind, steady_turbulence(0.1), one)[10] for one in Neighbours.in_farm(farm)]
    assert found[0] > 0.2
    assert found[1:] == pytest.approx([0.1, 0.1])
    assert Neighbours.in_farm(replace(farm, north=5))[0].directions == pytest.approx([85])


@given(st.lists(st.tuples(st.floats(0, 360), st.floats(2, 9)), min_size=1, max_size=5))
def test_proposed_stops_make_the_turbine_pass(pairs):
    neighbours = Neighbours(*np.transpose(pairs), np.full((len(pairs), 41), 0.8))
    place, design = site(neighbours=neighbours), DesignConditions(turbine_class("IIIC"))
    stops = propose_stops(place.climate, place.turbulence, neighbours, intensity_limit(place, design, 4))
    assert bool(stops) == (assess_iec(place, design=design).verdict == "fail")
    assert assess_iec(site(neighbours=replace(neighbours, stops=stops)), design=design).verdict != "fail"


def test_stops_cannot_cure_ambient_turbulence():
    assert propose_stops(climate(), steady_turbulence(0.2), one_neighbour(3, 0.8), np.full(41, 0.15)) is None


@given(st.sampled_from([8, 16, 36]), st.floats(0, 10))
def test_regrouping_keeps_the_mean_and_the_energy(count, offset):
    turn = np.linspace(0, 6, count)
    before = WindClimate(1 + np.sin(turn) ** 2, 8 + 2 * np.cos(turn), 2 + 0.3 * np.sin(turn), offset=offset)
    after = in_twelve_sectors(before)
    assert (after.sectors, after.mean_speed, after.moment(3)) == pytest.approx(
        (12, float(before.mean_speed), float(before.moment(3)))
    )


def test_storms_grow_with_the_sector_that_brings_them():
    stormy = WindClimate(np.ones(2), np.array([12.0, 4.0]), np.full(2, 2.0))
    assert storm_ratio(stormy, [1.2, 0.9]) == pytest.approx(1.2, rel=1e-3)
