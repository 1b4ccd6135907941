import struct
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from pytest import approx

from meltemi.core.errors import InputError
from meltemi.io.wind_field import read_wind_field, write_wind_field
from meltemi.turbulence import FieldGrid, FieldInflow, WindField, simulate

GRID = FieldGrid(3, 4, 60, 45, 10, 0.5)


@pytest.fixture(scope="module")
def field():
    return simulate(FieldInflow(10, 90, 1.5, shear=0.15, inflow_angle=6), GRID, seed=1)


@pytest.mark.parametrize(
    ("name", "shape", "steps", "points", "mean"),
    [
        (
            "FAST",
            (3, 100, 3, 3),
            (75, 75, 0.05, 8, 90, 15),
            [4.9977, 0.0170, -0.7593, 4.3053, 0.6084, 1.0053, 10.2949, 0.4474, 0.1079, 8.8192, 0.1022, -0.4224],
            7.6445,
        ),
        (
            "WithTwr",
            (3, 100, 3, 4),
            (16.667, 25, 0.05, 8, 90, 65),
            [6.4330, 0.9443, 0.4642, 5.7492, 0.2784, -0.2925, 10.1446, 1.6254, 1.0382, 9.5498, 0.3091, 0.6043],
            7.9787,
        ),
    ],
)
def test_turbsims_own_files_give_their_answers(data, tmp_path, name, shape, steps, points, mean):
    read = read_wind_field(data / "turbsim" / f"TurbSim_{name}.bts")
    assert (read.velocity.shape, read.periodic) == (shape, True)
    assert (read.dz, read.dy, read.dt, read.hub_speed, read.hub_height, read.bottom) == approx(steps, abs=1e-3)
    assert read.velocity[:, [0, 0, 0, -1], [0, 1, 0, -1], [0, 0, 1, -1]].T.ravel() == approx(points, abs=1e-4)
    assert read.velocity[0].mean() == approx(mean, abs=1e-4)
    for ending in ("bts", "nc") if name == "WithTwr" else ():
        again = read_wind_field(*write_wind_field(tmp_path / f"again.{ending}", read))
        assert again.tower.shape == (3, 100, 4)
        assert again.tower[:, 0, 0] == approx(points[3:6], abs=3e-4)


@given(
    arrays(
        np.float32,
        array_shapes(min_dims=3, max_dims=3).map(lambda shape: (3, *shape)),
        elements=st.floats(-80, 80, width=32),
    )
)
def test_any_field_survives_a_bts_file(tmp_path, velocity):
    made = WindField(velocity=velocity, dt=0.1, dy=2, dz=3, bottom=5, hub_height=9, hub_speed=8, periodic=False)
    read = read_wind_field(*write_wind_field(tmp_path / "any.bts", made))
    assert read.velocity == approx(velocity, abs=160 / 65_000)
    assert (read.dt, read.dy, read.dz, read.bottom, read.periodic) == (0.1, 2, 3, 5, False)


def test_an_outside_reader_opens_our_files(field, tmp_path):
    turbsim = pytest.importorskip("weio.turbsim_file")
    theirs = turbsim.TurbSimFile(str(*write_wind_field(tmp_path / "ours.bts", field)))
    assert theirs["u"] == approx(field.velocity, abs=3e-4)
    assert (theirs["y"], theirs["z"], theirs["dt"]) == (approx(field.y), approx(field.z), 0.5)


def test_hawc2_boxes_hold_level_fluctuations_with_y_falling(field, tmp_path):
    level = simulate(FieldInflow(10, 90, 1.5, shear=0), GRID, seed=1).velocity - np.reshape([10, 0, 0], (3, 1, 1, 1))
    *boxes, settings = write_wind_field(tmp_path / "box.bin", field)
    assert [box.name for box in boxes] == ["box_u.bin", "box_v.bin", "box_w.bin"]
    assert np.reshape([np.fromfile(box, "<f4") for box in boxes], level.shape) == approx(level[:, :, ::-1], abs=1e-4)
    lines = {line.strip() for line in settings.read_text().splitlines()}
    assert {"box_dim_u 20 5;", "box_dim_w 4 15;", "shear_format 3 0.15;", "windfield_rotations 0 6 0;"} <= lines


def test_a_uniform_wind_file_gives_back_the_hubs_velocity(field, tmp_path):
    time, speed, direction, up, _, shear, _, _ = np.loadtxt(
        *write_wind_field(tmp_path / "hub.wnd", field), comments="!"
    ).T
    turn = np.radians(direction)
    assert np.array([speed * np.cos(turn), -speed * np.sin(turn), up]) == approx(field.hub, abs=1e-5)
    assert (time[-1], shear[0]) == approx((9.5, 0.15), abs=1e-5)


def test_netcdf_keeps_every_value(field, tmp_path):
    read = read_wind_field(*write_wind_field(tmp_path / "field.nc", field))
    assert read.to_xarray().identical(field.to_xarray())


def test_the_first_version_of_the_netcdf_format_opens():
    read = read_wind_field(Path(__file__).parents[1] / "fixtures/wind_field_v1/synthetic.nc")
    assert np.array_equal(read.velocity, np.arange(72).reshape(3, 4, 2, 3))
    assert (read.dt, read.y.tolist(), read.z.tolist(), read.hub_speed) == (0.5, [-10, 10], [40, 50, 60], 8)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda whole: b"", "not a TurbSim"),
        (lambda whole: b"time,speed\n" * 20, "not a TurbSim"),
        (lambda whole: whole[:-10], "cut short"),
        (lambda whole: whole[:2] + struct.pack("<i", -4) + whole[6:], "damaged"),
    ],
)
def test_a_broken_bts_file_is_named(field, tmp_path, write, change, words):
    (whole,) = write_wind_field(tmp_path / "whole.bts", field)
    with pytest.raises(InputError, match=f"broken.bts: .*{words}"):
        read_wind_field(write("broken.bts", change(whole.read_bytes())))


def test_other_files_are_refused(field, write, tmp_path):
    with pytest.raises(InputError, match="not a wind field"):
        read_wind_field(write("other.nc", "text"))
    with pytest.raises(InputError, match="names no format"):
        write_wind_field(tmp_path / "field.csv", field)
