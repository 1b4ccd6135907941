"""A region worked in tiles, against the same region held whole."""

import json
import pickle
import shutil
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
import rasterio
import shapely
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from rasterio.warp import transform as reproject_points

from meltemi import InputError
from meltemi.atlas import resource_map
from meltemi.io import read_terrain, write_geotiff
from meltemi.io.raster import read_source
from meltemi.study import run_study, write_results
from meltemi.study.stages import resource as stage
from meltemi.terrain import Grid, Points, Raster, Terrain, ruggedness
from meltemi.terrain.grid import RegionGrid
from meltemi.terrain.tiled import TiledTerrain
from tests.regions import MAST, joined, run_in_tiles, seams, write_region, write_study

WHOLE, SIDE = 4096, 64


@pytest.fixture(scope="module")
def region(tmp_path_factory):
    folder = tmp_path_factory.mktemp("region")
    study = write_region(folder, 200, 260, cell=150.0, relief=350.0)
    x, y = study["masts"][0]["x"], study["masts"][0]["y"]
    study["masts"].append({"file": MAST.name, "name": "Second", "x": x + 9000, "y": y - 7000})
    # The turbines stand round a corner where four tiles meet.
    rows = (f"{319_200 + east},{4_390_400 + north}\n" for east in (-300, 300) for north in (-300, 300))
    (folder / "layout.csv").write_text("x,y\n" + "".join(rows))
    shutil.copy(MAST.with_name("synthetic_turbine.csv"), folder)
    study["farm"] = {"layout": "layout.csv", "turbine": "synthetic_turbine.csv", "diameter_m": 80, "hub_height_m": 90}
    study["map"]["formats"] = ["geotiff", "netcdf"]
    return folder, study


@pytest.fixture(scope="module")
def whole(region):
    return run_in_tiles(*region, WHOLE)


@pytest.fixture(scope="module")
def tiled(region):
    return run_in_tiles(*region, SIDE)


def test_tiles_leave_no_seam_and_agree_with_the_whole_map(tiled, whole):
    assert len(tiled.resource.plan.tiles) == 12 and len(whole.resource.plan.tiles) == 1
    error, steps = seams(tiled, whole)
    assert np.abs(steps).max() < 0.005
    # Nearer the edge, the two differ in the ground that they make up beyond it.
    assert np.abs(error[20:-20, 20:-20]).max() < 0.005
    assert joined(tiled, "rix") == pytest.approx(joined(whole, "rix"), abs=1e-4)
    assert joined(tiled, "delta_rix") == pytest.approx(joined(whole, "delta_rix"), abs=1e-4)


def test_the_farm_and_the_summary_agree_with_the_whole_maps(tiled, whole):
    assert tiled.energy.to_frame()["net_gwh"].tolist() == pytest.approx(whole.energy.to_frame()["net_gwh"], rel=0.005)
    assert tiled.warnings == whole.warnings
    mine, theirs = tiled.to_dict()["resource_map"], whole.to_dict()["resource_map"]
    assert [mine[key] for key in ("rows", "land_cells", "bounds")] == [200, theirs["land_cells"], theirs["bounds"]]
    assert mine["mean_speed_ms"] == pytest.approx(theirs["mean_speed_ms"], rel=0.003)
    land = ~whole.terrain.is_water(whole.resource.grid.x[None, :], whole.resource.grid.y[:, None])
    assert mine["mean_speed_ms"]["mean"] == pytest.approx(joined(tiled)[land].mean(), rel=1e-6)


def test_no_stage_nor_the_report_loads_a_tiled_terrain_whole(region, tmp_path, monkeypatch, cli):
    monkeypatch.setattr(TiledTerrain, "_whole", property(lambda _: pytest.fail("the whole terrain was loaded")))
    result = cli("run", write_study(*region, SIDE), "--out", tmp_path, "--json", "--no-cache").json
    assert result["resource_map"]["mapped_cells"] == 200 * 260


def test_the_files_of_a_tiled_map_hold_every_cell(tiled, whole, tmp_path):
    write_results(tiled, tmp_path)
    speeds = read_source(tmp_path / "mean_speed_ms.tif")
    assert speeds.bounds == whole.terrain.grid.bounds
    assert np.array_equal(speeds.values, joined(tiled))
    with xr.open_dataset(tmp_path / "resource.nc") as maps:
        assert np.array_equal(maps["mean_speed_ms"], speeds.values)
        assert np.array_equal(maps["x"], whole.terrain.grid.x)
        sectors = maps["sector_weibull_a_ms"].transpose("y", "x", ...)
        assert sectors.values == pytest.approx(whole.resource.sector_a, rel=0.03)


def test_the_sample_of_a_large_map_and_its_close_up_lie_where_their_cells_do(region, tiled, monkeypatch):
    monkeypatch.setattr(stage.MapPlan, "stride", 7)
    resource = stage.map_resource(tiled.study, tiled.wind, tiled.resource.plan, 100, lambda *_: None)
    full, speeds = resource.plan.grid, joined(tiled)
    assert resource.grid.shape == (28, 37)
    for layer in resource.layers(), resource.layers_within((318_000, 4_389_000, 321_000, 4_392_000)):
        grid = layer["mean_speed_ms"].grid
        assert layer["mean_speed_ms"].values == pytest.approx(full.lookup(speeds, grid.x[None, :], grid.y[:, None]))
    assert grid.cell == full.cell


def test_a_map_in_tiles_over_a_terrain_held_whole_is_the_same_map(whole):
    plan = replace(whole.resource.plan, side=90)
    resource = stage.map_resource(whole.study, whole.wind, plan, 100, lambda *_: None)
    assert resource.mean_speed == pytest.approx(whole.resource.mean_speed, rel=1e-9)


def test_the_library_maps_part_of_a_tiled_terrain(tiled, whole):
    grid, _ = whole.terrain.grid.window((315_000, 4_385_000, 322_000, 4_392_000))
    found = resource_map(whole.wind.atlas, pickle.loads(pickle.dumps(tiled.wind.flow)), 100, grid=grid)
    expected = resource_map(whole.wind.atlas, whole.wind.flow, 100, grid=grid)
    assert found.mean_speed == pytest.approx(expected.mean_speed, rel=0.005)


def test_a_stopped_run_computes_only_the_tiles_that_are_missing(region, tiled, monkeypatch):
    folder, study = region
    path, done, work = write_study(folder, study | {"air": {"temperature_c": 11}}, SIDE), [], stage.map_tile
    monkeypatch.setenv("MELTEMI_THREADS", "1")

    def counted(mapper, job):
        done.append(job[0])
        if len(done) == 6:
            raise KeyboardInterrupt
        return work(mapper, job)

    monkeypatch.setattr(stage, "map_tile", counted)
    with pytest.raises(KeyboardInterrupt):
        run_study(path)
    assert np.array_equal(joined(run_study(path)), joined(tiled))
    assert len(done) == 12 + 1


def test_what_needs_the_whole_map_gets_it_or_is_refused_at_once(region, tiled, monkeypatch):
    study = tiled.study.model_copy(update={"map": tiled.study.map.model_copy(update={"formats": ["wrg"]})})
    assert stage.plan_map(study, tiled.terrain).keep == "whole"
    monkeypatch.setattr("meltemi.core.memory.machine_memory", lambda: 1e6)
    with pytest.raises(InputError, match=r"52,000 cells, for wrg.*map\.bounds"):
        stage.plan_map(study, tiled.terrain)


@given(st.integers(1, 3000), st.integers(1, 3000), st.integers(32, 700))
def test_tiles_cover_each_cell_once(rows, columns, side):
    count = np.zeros((rows, columns), np.uint8)
    for cells in RegionGrid(0, 0, 1, rows, columns).tiles(side):
        count[cells] += 1
        assert max(count[cells].shape) <= 4 * side / 3
    assert (count == 1).all()


def test_a_tiled_terrain_answers_as_the_whole_one(tiled, whole):
    random, (west, south, east, north) = np.random.default_rng(2), whole.terrain.grid.bounds
    x, y = random.uniform(west - 900, east + 900, 400), random.uniform(south - 900, north + 900, 400)
    for question in "ground", "roughness_at", "has_data", "is_water":
        assert getattr(tiled.terrain, question)(x, y) == pytest.approx(getattr(whole.terrain, question)(x, y), abs=1e-4)
    assert ruggedness(tiled.terrain, x, y) == pytest.approx(ruggedness(whole.terrain, x, y), abs=1e-9)
    assert np.array_equal(tiled.terrain.elevation.values, whole.terrain.elevation.values)
    with pytest.raises(InputError, match="does not cover"):
        tiled.wind.predict(Points(west - 10, north, 80))


def test_a_map_as_wide_as_a_country_warns_of_its_one_latitude():
    narrow, wide = (Terrain.build(Raster(Grid(0, 0, cell, 5, 5), np.ones((5, 5))), 0.1) for cell in (6e4, 1e5))
    assert "km across" not in "".join(narrow.warnings) and "500 km across" in "".join(wide.warnings)


def layer(path, shapes, crs="EPSG:32635", **attributes):
    features = [
        {"type": "Feature", "geometry": shape.__geo_interface__, "properties": {k: v[i] for k, v in attributes.items()}}
        for i, shape in enumerate(shapes)
    ]
    system = {"type": "name", "properties": {"name": crs}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": system, "features": features}))
    return path


def test_files_in_degrees_with_voids_a_coast_and_land_cover_read_alike_in_tiles(tmp_path):
    lon, lat = np.meshgrid(24 + 0.001 * (np.arange(300) + 0.5), 38.2 - 0.001 * (np.arange(200) + 0.5))
    heights = (300 + 200 * np.sin(60 * lon) * np.cos(50 * lat)).astype("float32")
    heights[:, 220:] = heights[60:66, 60:70] = np.nan
    files = []
    for left in 0, 150:
        place = rasterio.Affine(0.001, 0, 24 + 0.001 * left, 0, -0.001, 38.2)
        with rasterio.open(tmp_path / f"{left}.tif", "w", "GTiff", 150, 200, 1, "EPSG:4326", place, "float32") as file:
            file.write(heights[:, left : left + 150], 1)
        files.append(file.name)
    shore = shapely.LineString(
        zip(*reproject_points("EPSG:4326", "EPSG:32635", [24.21] * 2, [37.9, 38.3]), strict=True)
    )
    fields, forest = shapely.box(2e5, 4.15e6, 3e5, 4.3e6), shapely.Point(246_000, 4_220_000).buffer(3000)
    options = {"coastline": layer(tmp_path / "coast.geojson", [shore]), "land_cover": "worldcover"}
    cover = layer(tmp_path / "cover.geojson", [forest, fields], code=[10, 30])
    whole, tiled = (read_terrain(files, cover, tile_cells=side, **options) for side in (None, 48))
    assert isinstance(tiled, TiledTerrain) and tiled.grid.bounds == whole.grid.bounds
    # GDAL places cells to an eighth of their size, so a few on the map's edge may fall either way.
    assert np.mean(tiled.known != whole.known) < 2e-4 and not whole.known.all()
    known = whole.known & tiled.known
    x, y = whole.grid.x[None, :], whole.grid.y[:, None]
    assert tiled.ground(x, y)[known] == pytest.approx(whole.elevation.values[known], abs=1)
    assert tiled.ground(x, y)[~whole.known].std() > 10
    assert tiled.roughness_at(x, y) == pytest.approx(whole.roughness_at(x, y))
    assert tiled.displacement_at(x, y) == pytest.approx(whole.displacement_at(x, y))
    assert whole.displacement_at(x, y).max() > 5 and 0.2 < whole.is_water(x, y).mean() < 0.4
    assert any("have no data" in text for text in tiled.warnings)


def test_a_large_void_is_filled_without_a_cliff_where_tiles_meet(tmp_path):
    grid = Grid(0, 0, 100, 300, 300)
    heights = 0.05 * grid.x[None, :] + 0 * grid.y[:, None]
    heights[40:260, 40:260] = np.nan
    write_geotiff(tmp_path / "hole.tif", Raster(grid, heights))
    steepest = [
        max(np.abs(np.diff(terrain.elevation.values, axis=axis)).max() for axis in (0, 1))
        for terrain in (read_terrain(tmp_path / "hole.tif", 0.03, tile_cells=side) for side in (None, 64))
    ]
    assert steepest[1] <= steepest[0]


def test_reading_a_region_takes_no_more_memory_as_it_grows(tmp_path):
    peaks = []
    for rows in 450, 1000:
        (folder := tmp_path / str(rows)).mkdir()
        write_region(folder, rows, rows, cell=100.0)
        tracemalloc.start()
        read_terrain(folder / "synthetic_elevation.tif", folder / "synthetic_roughness.tif", tile_cells=128)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.6 * peaks[0]
