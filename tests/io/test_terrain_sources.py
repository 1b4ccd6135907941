import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

from meltemi import InputError
from meltemi.io import read_terrain, write_geotiff
from meltemi.io.lines import write_lines
from meltemi.io.vector_output import write_vector
from meltemi.terrain import Grid, Raster, Terrain
from meltemi.terrain.lines import LineMap
from meltemi.terrain.tracing import trace_contours
from tests.shapes import skew_hill

CRS, EAST, NORTH = "EPSG:32635", 500_000, 4_300_000
GRID = Grid(EAST - 2000, NORTH + 2000, 50, 80, 80, CRS)
X, Y = np.meshgrid(GRID.x - EAST, GRID.y - NORTH)
HILL = Raster(GRID, skew_hill(X, Y) + 5)


@pytest.fixture
def save(tmp_path):
    def save(name, content, **attributes):
        if isinstance(content, Raster):
            write_geotiff(tmp_path / name, content)
        else:
            placed = shapely.transform(content, lambda xy: np.add(xy, (EAST, NORTH)))
            write_vector(tmp_path / name, {"layer": (placed, pd.DataFrame(attributes) if attributes else None)}, CRS)
        return tmp_path / name

    return save


@pytest.mark.parametrize("name", ["a.map", "a.gpkg", "a.geojson", "a.dxf"])
def test_contours_in_any_format_give_the_hill(tmp_path, name):
    write_lines(tmp_path / name, trace_contours(HILL, 10))
    terrain = read_terrain(tmp_path / name, 0.03, cell=50, crs=CRS if name == "a.dxf" else None)
    assert terrain.ground(GRID.x[30:50], NORTH) == pytest.approx(skew_hill(X[0, 30:50], 0) + 5, abs=1.5)


def test_tiles_join_without_a_seam_and_bounds_cut_them(save):
    west, east = (
        HILL.within((EAST + low, NORTH - 2000, EAST + high, NORTH + 2000)) for low, high in ((-1999, -1), (1, 1999))
    )
    tiles = [save("e.tif", east), save("w.tif", west)]
    assert read_terrain(tiles, 0.03).elevation.values == pytest.approx(HILL.values)
    assert read_terrain(tiles, 0.03, bounds=(EAST - 499, NORTH - 499, EAST + 499, NORTH + 499)).grid.shape == (20, 20)


def test_srtm_tiles_join_and_their_voids_are_filled(tmp_path):
    heights = np.full((1201, 1201), 300, ">i2")
    heights.tofile(tmp_path / "N39E025.hgt")
    heights[595:605, 20:30] = -32768
    heights.tofile(tmp_path / "N39E026.hgt")
    terrain = read_terrain(sorted(tmp_path.glob("*.hgt")), 0.03, bounds=(25.95, 39.45, 26.05, 39.55))
    assert terrain.elevation.values == pytest.approx(300)
    assert "no data" in terrain.warnings[0]


@pytest.mark.parametrize(
    "coast",
    [
        shapely.box(-1500, -3000, 3000, 3000),
        shapely.box(-9000, -3000, -1500, 3000),
        shapely.LineString([(-1500, -2000), (-1500, 2000)]),
    ],
    ids=["land", "sea", "line"],
)
def test_a_coastline_makes_its_low_side_flat_water(save, coast):
    terrain = read_terrain(save("a.tif", HILL), 0.1, coastline=save("coast.gpkg", [coast]))
    assert np.array_equal(terrain.is_water(X + EAST, Y + NORTH), X < -1500)
    assert np.array_equal(terrain.elevation.values == 0, X < -1500)


def test_land_cover_gives_roughness_and_displacement(save, write):
    ground, classes = save("a.tif", HILL), save("cover.tif", Raster(GRID, np.where(X < 0, 10, 80)))
    terrain = read_terrain(ground, classes, land_cover="worldcover")
    assert terrain.roughness.values[0, [0, -1]] == pytest.approx([1.5, 2e-4])
    assert (terrain.surface.values - terrain.elevation.values)[0, [0, -1]] == pytest.approx([10, 0])
    own = read_terrain(ground, classes, land_cover=write("t.csv", "class;z0 (m);d\n10;0,8;12\n80;0,03;\n"))
    assert (own.roughness.values.max(), own.displacement.values.max()) == pytest.approx((0.8, 12))
    with pytest.raises(InputError, match="land_cover"):
        read_terrain(ground, classes)


def test_roughness_polygons_and_lines_agree(save):
    ground, wood = save("a.tif", HILL), shapely.box(0, 0, 1000, 1000)
    areas = read_terrain(ground, save("p.gpkg", [wood, shapely.box(-3e3, -3e3, 3e3, 3e3)], z0=[0.8, 0.03])).roughness
    lines = read_terrain(ground, save("l.gpkg", [wood.boundary], z0_left=[0.8], z0_right=[0.03])).roughness
    for lengths in (areas, lines):
        found = lengths.grid.lookup(lengths.values, X + EAST, Y + NORTH)
        assert np.array_equal(found, np.where(shapely.contains_xy(wood, X, Y), 0.8, 0.03))


def test_obstacles_come_from_shapes_or_a_table(save, write):
    ground = save("a.tif", HILL)
    barn = save("o.geojson", [shapely.box(0, 0, 20, 10)], height=[8.0], porosity=[0.2])
    (found,) = read_terrain(ground, 0.03, obstacles=barn).obstacles
    assert (found.height, found.porosity, *np.ptp(found.outline, axis=0)) == pytest.approx((8, 0.2, 20, 10), abs=0.01)
    with pytest.raises(InputError, match="width"):
        read_terrain(ground, 0.03, obstacles=write("o.csv", f"x,y,height\n{EAST},{NORTH},8\n"))


def geographic(path, values, cell):
    """A raster in degrees, centred on the hill."""
    rows, columns = values.shape
    place = rasterio.Affine(cell, 0, 27 - columns * cell / 2, 0, -cell, 38.8488 + rows * cell / 2)
    profile = {"dtype": values.dtype, "crs": "EPSG:4326", "transform": place, "nodata": 0}
    with rasterio.open(path, "w", "GTiff", columns, rows, 1, **profile) as file:
        file.write(values, 1)
    return path


def test_a_raster_over_the_size_limit_is_read_round_the_site(save, tmp_path, monkeypatch):
    monkeypatch.setattr("meltemi.io.raster.MAX_CELLS", 200_000)
    monkeypatch.setattr("meltemi.io.raster.MOST_CELLS_READ", 100_000)
    monkeypatch.setattr("meltemi.io.roughness._MOST_CELLS", 100_000)
    classes = np.full((1500, 1500), 30, "uint8")
    classes[:, :750] = 80
    classes[:740, 750:] = 10
    tile = geographic(tmp_path / "tile.tif", classes, 0.002)
    terrain = read_terrain(save("hill.tif", HILL), tile, land_cover="worldcover")
    lengths, x, y = terrain.roughness, EAST + np.array([-800, 800, 800]), NORTH + np.array([0, 1400, 3000])
    assert lengths.grid.lookup(lengths.values, x, y).tolist() == [0.0002, 0.03, 1.5]
    assert "sampled every" in terrain.warnings[0]

    part = read_terrain(tile, 0.03, bounds=(26.95, 38.8, 27.05, 38.9))
    assert part.ground(x, y) == pytest.approx([80, 30, 10], abs=0.5)
    assert part.known.all()
    with pytest.raises(InputError, match="does not reach"):
        read_terrain(tile, 0.03, bounds=(6.95, 38.8, 7.05, 38.9))


def test_maps_of_one_extent_in_degrees_cover_each_other(tmp_path):
    heights = np.full((60, 60), 20, "uint8")
    heights[:, :10] = 0
    ground, cover = (geographic(tmp_path / name, heights, 0.001) for name in ("ground.tif", "cover.tif"))
    (warning,) = read_terrain(ground, cover, land_cover="worldcover").warnings
    assert "If they are sea, give a coastline" in warning


def test_a_corrected_system_holds_for_the_same_map_s_roughness_lines(tmp_path):
    contours, shore = trace_contours(HILL, 10), np.array([[EAST, NORTH - 500.0], [EAST, NORTH + 500.0]])
    left, right = (np.append(contours.left, length) for length in (0, 0.1))
    path = tmp_path / "a.map"
    write_lines(path, LineMap((*contours.lines, shore), np.append(contours.elevation, np.nan), left, right, CRS))
    terrain = read_terrain(path, path, crs="EPSG:32634", cell=50)
    assert terrain.is_water([EAST - 100, EAST + 100], NORTH).tolist() == [True, False]


def test_a_fine_elevation_map_floods_a_wide_roughness_map(monkeypatch):
    monkeypatch.setattr("meltemi.terrain.terrain._MOST_FLOODED_CELLS", 250_000)
    wide = Raster(Grid(EAST - 60_000, NORTH + 60_000, 1000, 120, 120, CRS), np.full((120, 120), 0.1))
    terrain = Terrain.build(Raster(GRID, X / 100), wide, sea_level=0)
    assert terrain.roughness.values.size == 250_000
    assert terrain.is_water([EAST - 500, EAST + 500], NORTH).tolist() == [True, False]
