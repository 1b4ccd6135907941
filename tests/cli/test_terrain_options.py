"""``flow`` and ``predict`` read a terrain by the same options."""

import json
from pathlib import Path

import pytest

V1 = Path(__file__).parents[1] / "fixtures/v1"
ELEVATION = V1 / "synthetic_elevation.asc"


@pytest.fixture
def factor(cli, write):
    points = write("points.csv", "x,y,height\n1200,1200,10\n")

    def factor(*options, roughness=0.03):
        command = "flow", ELEVATION, "--direction", 270, "--points", points, "--roughness", roughness
        return cli(*command, *options, "--json").json["points"][0]["speed_factor"]

    return factor


def test_an_obstacle_upwind_slows_the_wind(factor, write):
    fence = {"type": "LineString", "coordinates": [[1140, 1000], [1140, 1400]]}
    feature = {"type": "Feature", "geometry": fence, "properties": {"height": 12}}
    layer = write("fence.geojson", json.dumps({"type": "FeatureCollection", "features": [feature]}))
    assert factor("--obstacles", layer) < 0.9 * factor()


def test_a_land_cover_table_turns_classes_into_lengths(factor, write):
    def raster(name, west, east):
        row = " ".join([str(west)] * 10 + [str(east)] * 14) + "\n"
        return write(name, "ncols 24\nnrows 24\nxllcorner 0\nyllcorner 0\ncellsize 100\n" + row * 24)

    table = write("cover.csv", "class,roughness\n1,0.4\n2,0.03\n")
    by_class = factor("--land-cover", table, roughness=raster("classes.asc", 1, 2))
    assert by_class == pytest.approx(factor(roughness=raster("lengths.asc", 0.4, 0.03)))
    assert by_class != pytest.approx(factor(), rel=0.01)


def test_coarse_cells_flatten_the_hill(factor):
    assert 1 < factor("--cell", 400) < factor()


def test_predict_takes_the_rans_options_only_with_rans(cli):
    command = "predict", V1 / "synthetic_mast.tab", "--elevation", ELEVATION, "--roughness", 0.03, "--grid-height", 50
    refused = cli(*command, "--at", "1200,1200", "--mesh-cell", 100)
    assert (refused.status, "only the rans model" in refused.err) == (2, True)
