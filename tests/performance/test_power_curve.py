import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meltemi.core.errors import InputError
from meltemi.performance import (
    Budget,
    Procedure,
    SiteCalibration,
    disturbed_sector,
    measure_power_curve,
    rotor_equivalent_speed,
    terrain_test,
)
from meltemi.performance.bins import method_of_bins, normalise_density
from meltemi.performance.energy import rayleigh_annual_energy
from meltemi.performance.normalise import normalise_turbulence
from meltemi.performance.site import equivalent_diameter, valid_sectors
from tests.performance.synthetic import RATED, records, scaled_errors, site_ratio, true_power
from tests.shapes import terrain_of


def error_kw(curve, low=4, high=16):
    bins = curve.bins[curve.bins["centre_ms"].between(low, high)]
    return np.abs(bins["power_kw"] - true_power(bins["speed_ms"]) / 1e3).max()


def test_a_bin_holds_its_lower_edge():
    bins = method_of_bins([3.75, 4.0, 4.2499, 4.25, np.nan], [1e3, 2e3, 3e3, 9e3, 1e3])
    assert bins[["centre_ms", "count", "power_kw", "complete"]].to_numpy().tolist() == [
        [4, 3, 2, True],
        [4.5, 1, 9, False],
    ]
    assert bins["category_a_kw"][0] == pytest.approx(3**-0.5)


@given(st.floats(1, 25), st.floats(0.8, 1.4), st.booleans())
def test_density_normalisation_keeps_the_power_coefficient(speed, density, stall):
    new_speed, power = normalise_density(speed, 1e6, density, stall=stall)
    assert power / (1.225 * new_speed**3) == pytest.approx(1e6 / (density * speed**3))
    assert (new_speed == speed) if stall else (power == 1e6)


def test_annual_energy_is_the_standards_sum():
    bins = pd.DataFrame({"speed_ms": [5.0, 5.5], "power_kw": [100.0, 200.0], "category_a_kw": 0.0})
    below = 1 - np.exp(-np.pi / 4 * (np.array([4.5, 5, 5.5, 25]) / 6) ** 2)
    found = rayleigh_annual_energy(bins, means=[6]).iloc[0]
    assert found["measured_mwh"] == pytest.approx(8.76 * np.diff(below)[:2] @ [50, 150])
    assert found["extrapolated_mwh"] == pytest.approx(8.76 * np.diff(below) @ [50, 150, 200])
    assert not found["complete"]


def test_each_record_is_rejected_for_its_first_cause():
    data = records().assign(available=1.0, rain=0.0, direction=90.0)
    for column, rows, value in (
        ("power", slice(0, 3), np.nan),
        ("speed", slice(3, 5), 400),
        ("available", slice(0, 30), 0),
        ("rain", slice(20, 40), 0.2),
        ("direction", slice(35, 100), 200),
        ("speed", slice(200, 210), 7.77),
    ):
        data.iloc[rows, data.columns.get_loc(column)] = value
    curve = measure_power_curve(data, Procedure(source="mast", sectors=[(300, 120)]))
    assert list(curve.rejected.values()) == [3, 2, 0, 10, 25, 10, 60]
    assert curve.bins["count"].sum() == len(data) - 110


def test_a_sound_turbine_loses_hardly_a_record_and_has_a_complete_database():
    curve = measure_power_curve(records(), Procedure(diameter=90))
    assert sum(curve.rejected.values()) < 8
    assert curve.completeness.complete
    assert curve.bins.set_index("centre_ms")["cp"][7] == pytest.approx(
        true_power(7) / (0.6125 * np.pi * 45**2 * 343), rel=0.01
    )
    assert curve.energy["uncertainty_mwh"].isna().all()
    assert not measure_power_curve(records(1000)).completeness.complete


@pytest.mark.parametrize("share", [0.1, 0.6])
def test_stops_and_curtailment_are_found_even_when_they_are_the_rule(share):
    data = records()
    capped = np.arange(len(data)) % 1000 < 1000 * share
    data["power"] = np.where(capped, np.minimum(data["power"], 9e5), data["power"])
    data.iloc[700:900, 1] = -3e3
    assert (
        error_kw(measure_power_curve(data)) < 12 < 100 < error_kw(measure_power_curve(data, Procedure(filters=False)))
    )


def test_pitch_shows_a_curtailment_that_is_not_level():
    data = records()
    derated = (np.arange(len(data)) % 4 == 0) & data["speed"].between(7, 10)
    data = data.assign(pitch=np.where(derated, 8.0, 0.0), power=data["power"] * np.where(derated, 0.85, 1))
    assert error_kw(measure_power_curve(data)) < 12 < error_kw(measure_power_curve(data.drop(columns="pitch")))


def test_calibration_carries_speed_turbulence_shear_and_inflow():
    before = records(30_000).query("direction < 180").assign(shear=0.2, site_shear=0.1, site_inflow=6.0)
    before = before.assign(
        site_speed=before["speed"] * site_ratio(before["direction"]), site_intensity=before["intensity"] * 0.9
    )
    mast = pd.DataFrame({"speed": 10.0, "direction": [90.0, 270.0], "intensity": 0.1, "shear": 0.25})
    carried = SiteCalibration.fit(before).apply(mast)[["speed", "intensity", "shear", "inflow"]]
    assert carried.iloc[0].tolist() == pytest.approx([11, 0.09, 0.15, 6], rel=1e-3)
    assert carried.iloc[1].isna().all()
    with pytest.raises(InputError, match="Measure for longer"):
        SiteCalibration.fit(before[:500])


def test_synthetic_campaigns_scatter_as_their_uncertainty_says():
    assert 0.65 < np.std([scaled_errors(seed)[1] for seed in range(24)]) < 1.35


def test_one_percent_in_power_is_one_percent_in_energy():
    curve = measure_power_curve(records(), Procedure(source="mast", budget=Budget(0.01, 0, 0, 0, 0, 0, 0)))
    assert curve.energy["category_b_mwh"].tolist() == pytest.approx(0.01 * curve.energy["measured_mwh"])


@pytest.mark.parametrize("reference", [0.05, 0.1])
def test_turbulence_normalisation_undoes_gaussian_smoothing(reference):
    def smoothed(speed, intensity):
        nodes = np.linspace(-4, 4, 81)
        gusts = speed[:, None] * (1 + np.reshape(intensity, (-1, 1)) * nodes)
        return np.average(np.minimum(1700 * gusts**3, RATED) * (gusts > 3), 1, np.exp(-(nodes**2) / 2))

    data = records(4000)
    speed, intensity = data["speed"].to_numpy(), data["intensity"].to_numpy()
    power, wanted = smoothed(speed, intensity), smoothed(speed, reference)
    assert np.std(normalise_turbulence(speed, power, intensity, reference) - wanted) < 0.12 * np.std(power - wanted)


def test_regression_removes_shear_and_inflow():
    random, data = np.random.default_rng(1), records(20_000).drop(columns="intensity")
    data = data.assign(shear=random.uniform(0.1, 0.5, len(data)), inflow=random.uniform(-10, 20, len(data)))
    data["power"] *= (1 - 0.2 * (data["shear"] - 0.2)) * np.cos(np.radians(data["inflow"])) ** 3
    plain, normalised = (
        measure_power_curve(data, Procedure(source="mast", normalise=way)) for way in (None, "regression")
    )
    assert error_kw(normalised) < 12 < 60 < error_kw(plain)


def test_a_cup_that_reads_the_whole_vector_is_corrected():
    data = records().assign(inflow=15.0)
    data["speed"] /= np.cos(np.radians(15))
    response = [(angle, 1 / np.cos(np.radians(angle))) for angle in range(-30, 31, 5)]
    assert error_kw(measure_power_curve(data, Procedure(source="mast", cup_response=response))) < 8


def test_rotor_equivalent_speed_of_a_linear_profile_and_of_veer():
    heights = np.linspace(50, 150, 101)
    assert rotor_equivalent_speed(10 + 0.06 * (heights - 100), heights, 100, 100) == pytest.approx(
        np.cbrt(1000 + 30 * 9 / 4), rel=1e-4
    )
    middle = 2 * (np.arcsin(1 / 3) + 8**0.5 / 9) / np.pi
    veered = rotor_equivalent_speed([10, 10, 10], [70, 100, 130], 100, 90, [300, 0, 60])
    assert veered == pytest.approx(10 * np.cbrt(middle + (1 - middle) / 8))
    with pytest.raises(InputError, match="three or more"):
        rotor_equivalent_speed([9, 10, 11], [20, 60, 100], 100, 100)


def test_neighbours_take_their_sectors_out():
    assert equivalent_diameter(10, 40) == 16
    assert disturbed_sector(0, 2100, 100) is None
    assert valid_sectors([(0, 360)], [disturbed_sector(0, 150, 100)]) == []
    # 1.3 atan(0.65) + 10 is 52.9 degrees.
    assert valid_sectors([(0, 360)], [disturbed_sector(0, 500, 100), (170, 190)]) == [(26.5, 170), (190, 333.5)]


@pytest.mark.parametrize(("slope", "failing"), [(0.029, 0), (0.031, 1), (0.051, 2), (0.101, 5)])
def test_the_terrain_test_on_a_plane(slope, failing):
    zones = terrain_test(terrain_of(lambda x, y: slope * x), 0, 0, 200, 80, 80, [(200, 340)])
    assert zones["slope"].tolist() == pytest.approx([slope] * 5, rel=1e-3)
    assert (~zones["passes"]).sum() == failing
