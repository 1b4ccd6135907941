"""Files that the first release wrote still open, today's keep their keys, and a later format is refused."""

import gzip
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

from meltemi import InputError, io
from meltemi.io.wrg import read_resource
from meltemi.study import load_study, read_results, run_study, write_results
from meltemi.study.power_test import run_power_test
from meltemi.study.rotor import load_rotor_study
from tools.api.snapshot import compare, json_promises

FIXTURES = Path(__file__).parents[1] / "fixtures"
V1, WRITTEN = FIXTURES / "v1", FIXTURES / "written_v1"
STUDY = WRITTEN / "study"


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    """The folder that the stored study's settings give now."""
    folder = shutil.copytree(V1, tmp_path_factory.mktemp("today") / "study")
    text = (folder / "study.yaml").read_text("utf-8").replace("cell_m: 200", "cell_m: 400, formats: [netcdf]")
    (folder / "study.yaml").write_text(text + "economics: {}\n", "utf-8")
    write_results(run_study(folder / "study.yaml"), folder / "out")
    return folder / "out"


def exchange_form():
    return json.loads(gzip.decompress((STUDY / "iec-61400-15-1.json.gz").read_bytes()))


@pytest.mark.parametrize("name", ["mast.tab", "sectors.csv"])
def test_a_written_climate_is_the_one_it_came_from(name):
    stored, source = io.read_climate(WRITTEN / name), io.read_climate(V1 / "synthetic_mast.tab")
    assert stored.to_frame()["frequency"].tolist() == approx(source.to_frame()["frequency"].tolist(), abs=1e-4)
    assert stored.power_density() == approx(source.power_density(), rel=1e-3)


def test_a_written_atlas_gives_a_wind_that_rises_with_height_and_falls_with_roughness():
    table = io.read_atlas(STUDY / "atlas_1_Top.lib")
    assert table.climate.a.shape == (table.roughness.size, table.height.size, 12) == (5, 5, 12)
    speed = table.climate.mean_speed
    assert (np.diff(speed, axis=0) < 0).all() and (np.diff(speed, axis=1) > 0).all()


def test_a_written_map_is_the_same_in_every_format():
    maps = xr.load_dataset(STUDY / "resource.nc")
    assert maps["sector_frequency"].sum("direction_deg").to_numpy() == approx(np.ones((4, 4)))
    speed = maps["mean_speed_ms"].to_numpy()
    for name in ("mean_speed_ms.tif", "mean_speed_ms.grd"):
        raster = io.read_terrain(STUDY / name, 0.03, latitude=39).elevation
        assert (raster.values, raster.grid.bounds) == (approx(speed, rel=1e-6), approx((400, 400, 2000, 2000)))
    for name in ("resource.wrg", "resource.rsf"):
        assert read_resource(STUDY / name).climate.mean_speed == approx(speed[::-1].ravel(), rel=0.005)


def test_a_written_exchange_file_agrees_with_its_turbine_table():
    form, table = exchange_form(), pd.read_csv(STUDY / "turbines.csv", index_col="name")
    assert form["Meta Data"]["Wind turbine IDs"] == list(io.read_points(STUDY / "turbines.csv").names)
    speeds = [turbine["Annual Average Wind Speed"] for turbine in form["Turbine Layout Summary"].values()]
    assert speeds == approx(table["mean_speed_ms"].tolist())


def test_a_written_farm_and_turbine_are_those_they_came_from():
    source = io.read_turbine(V1 / "synthetic_turbine.csv", diameter=80).curve()
    system, layout = io.read_windio(WRITTEN / "system.yaml"), io.read_points(WRITTEN / "layout.csv")
    assert (system.farm.points.x, system.farm.points.y) == (approx(layout.x), approx(layout.y))
    assert system.boundary.bounds == (900, 900, 1500, 1500)
    for turbine in (system.farm.turbine, io.read_turbine(WRITTEN / "turbine.wtg")):
        assert (turbine.diameter, turbine.hub_height) == (80, 70)
        assert turbine.curve().power_at(source.speed) == approx(source.power)
        assert turbine.curve().thrust_at(source.speed) == approx(source.thrust_coefficient)


def test_a_measured_curve_opens_as_a_turbine_with_the_power_of_its_bins():
    bins = pd.DataFrame(json.loads((WRITTEN / "measured_curve.json").read_text("utf-8"))["bins"])
    bins = bins[bins["complete"] & bins["speed_ms"].between(3, 15)]
    curve = io.read_turbine(WRITTEN / "measured_curve.csv", diameter=90).curve()
    assert curve.power_at(bins["speed_ms"]) / 1e3 == approx(bins["power_kw"].to_numpy(), rel=1e-6)


def test_a_written_rotor_is_the_same_as_a_table_and_for_aerodyn():
    table = io.read_rotor(WRITTEN / "rotor/blade.csv")
    aerodyn = io.read_rotor(WRITTEN / "rotor/aerodyn/blade_files.dat", tip_radius=5)
    assert (table.tip_radius, table.hub_radius, table.hub_height, aerodyn.hub_radius) == approx((5, 0.3, 18, 0.3))
    assert np.interp(table.radius, aerodyn.radius, aerodyn.chord) == approx(table.chord, rel=1e-3)
    assert io.read_turbine(WRITTEN / "rotor/turbine.wtg").rated_power == approx(10e3)


def test_a_written_turbsim_field_has_the_wind_that_was_asked_for():
    field = io.read_wind_field(WRITTEN / "field.bts")
    assert field.velocity.shape == (3, 10, 3, 3)
    assert (field.hub[0].mean(), field.mean_profile()[0]) == approx((10, 0.2), rel=1e-3)


def test_todays_files_keep_their_keys_columns_and_variables(today):
    form = json.loads((today / "iec-61400-15-1.json").read_text("utf-8"))
    assert compare(json_promises({"form": exchange_form()}), json_promises({"form": form}))[0] == []
    for name in ("turbines.csv", "cash_flow.csv"):
        assert set(pd.read_csv(STUDY / name)) <= set(pd.read_csv(today / name))
    stored, new = (xr.load_dataset(folder / "resource.nc") for folder in (STUDY, today))
    assert {name: new[name].dims for name in stored.variables} == {name: stored[name].dims for name in stored.variables}
    assert (stored.attrs["format_version"], stored.attrs["format"]) == (1, new.attrs["format"])


@pytest.mark.parametrize(
    ("name", "read", "old", "new"),
    [
        ("v1/study.yaml", load_study, "\nversion: 1", "\nversion: 2"),
        ("v1/results.json", read_results, '"format_version": 1', '"format_version": 2'),
        ("rotor_v1/rotor.yaml", load_rotor_study, "version: 1", "version: 2"),
        ("power_test_v1/test.yaml", run_power_test, "version: 1", "version: 2"),
    ],
)
def test_a_later_version_of_a_text_format_is_refused(write, name, read, old, new):
    with pytest.raises(InputError, match=r"later meltemi.*Upgrade"):
        read(write(Path(name).name, (FIXTURES / name).read_text("utf-8").replace(old, new)))


def test_a_later_version_of_the_wind_field_is_refused(tmp_path):
    stored = xr.load_dataset(FIXTURES / "wind_field_v1/synthetic.nc", decode_timedelta=False)
    stored.assign_attrs(format_version=2).to_netcdf(tmp_path / "later.nc")
    with pytest.raises(InputError, match=r"version 2 .*later meltemi.*Upgrade"):
        io.read_wind_field(tmp_path / "later.nc")
