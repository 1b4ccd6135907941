"""Regions in tiles whose maps do not match: in extent, in cell size, or in where they have data."""

import shutil
import tracemalloc

import numpy as np
import pytest

from meltemi.flow.linear import LinearModel
from meltemi.io import elevation, read_terrain, write_geotiff
from meltemi.io.raster import read_source
from meltemi.study import load_study, write_results
from meltemi.study.stages.rules import ground_map
from meltemi.study.stages.site import read_site
from meltemi.study.stages.sources import wind_sources
from meltemi.terrain import Grid, Points, Raster, Terrain
from meltemi.terrain.tiled import TiledTerrain
from tests.regions import MAST, run_in_tiles, seams, write_region, write_study

WHOLE, SIDE = 4096, 32
GRID = Grid(300_000.0, 4_400_000.0, 200.0, 110, 130, "EPSG:32635")


@pytest.fixture
def study(tmp_path):
    return write_region(tmp_path, *GRID.shape, cell=GRID.cell, relief=250.0)


@pytest.mark.parametrize(("cell", "widened_cell"), [(200.0, 200.0), (2.0, 10.0)])
def test_a_point_off_the_roughness_map_is_as_far_from_its_coast_as_it_really_is(cell, widened_cell):
    flat = Raster(Grid(0, 20_000, 200, 100, 100), np.full((100, 100), 5.0))
    changes = []
    for grid in Grid.covering(flat.grid.bounds, widened_cell), Grid.covering((1000, 9600, 3000, 10_400), cell):
        coast = Raster(grid, np.where(grid.x < 2000, 0, 0.4) * np.ones(grid.shape))
        flow = LinearModel().solve(Terrain.build(flat, coast), [270.0])
        changes.append(flow.at(Points([3500, 15_000], [10_000] * 2, 50)).roughness_factor)
    assert changes[1] == pytest.approx(changes[0], rel=1e-9)


def test_a_roughness_map_smaller_than_the_region_leaves_no_seam(study, tmp_path):
    file = tmp_path / study["terrain"]["roughness"]
    write_geotiff(file, Raster(GRID, read_source(file).values).within((310_100, 4_386_100, 317_900, 4_393_900)))
    tiled, whole = (run_in_tiles(tmp_path, study, side) for side in (SIDE, WHOLE))
    error, steps = seams(tiled, whole)
    assert np.abs(steps).max() < 0.005 and np.abs(error[15:-15, 15:-15]).max() < 0.005


def test_an_atlas_stands_on_the_nearest_cell_with_a_height_however_many_lack_one(study, tmp_path):
    file = tmp_path / study["terrain"]["elevation"]
    heights = read_source(file).values
    heights[::3, ::3] = np.nan
    write_geotiff(file, Raster(GRID, heights))
    shutil.copy(MAST.parents[1] / "written_v1/study/atlas_1_Top.lib", tmp_path / "atlas.lib")
    study["masts"] = [{"file": "atlas.lib", "x": float(GRID.x[60] + 20), "y": float(GRID.y[30])}]
    loaded = load_study(write_study(tmp_path, study, SIDE))
    site = read_site(loaded, wind_sources(loaded), tiled=True)
    assert isinstance(site.terrain, TiledTerrain)
    assert (site.masts.x[0], site.masts.y[0]) == (GRID.x[61], GRID.y[30])
    assert f"{np.isnan(heights).sum():,} cells" in site.terrain.warnings[0]


def test_a_coarse_map_of_a_whole_region_reads_its_ground_tile_by_tile(study, tmp_path, monkeypatch):
    study["map"] |= {"cell_m": 1400, "formats": ["wrg"]}
    tiled, read, largest = run_in_tiles(tmp_path, study, SIDE), TiledTerrain._read, []
    whole = read_terrain(tmp_path / study["terrain"]["elevation"], 0.03)

    def measured(terrain, cells):
        block = read(terrain, cells)
        largest.append(block["elevation"].size)
        return block

    monkeypatch.setattr(TiledTerrain, "_read", measured)
    write_results(tiled, tmp_path / "out")
    for quantity in "slope", "altitude":
        found, expected = (ground_map(quantity, terrain, tiled.resource.grid) for terrain in (tiled.terrain, whole))
        assert np.array_equal(found.values, expected.values)
    assert max(largest) < 3 * SIDE**2


def test_a_fine_file_is_brought_to_coarse_cells_a_part_at_a_time(tmp_path, monkeypatch):
    file = tmp_path / write_region(tmp_path, 900, 1100, cell=10.0)["terrain"]["elevation"]
    peaks, heights = [], []
    for most in 1e9, 1e5:
        monkeypatch.setattr(elevation, "_MOST_READ_AT_ONCE", most)
        tracemalloc.start()
        heights.append(read_terrain(file, 0.03, cell=100).elevation.values)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < peaks[0] / 4
    assert heights[1] == pytest.approx(heights[0], abs=0.01)
