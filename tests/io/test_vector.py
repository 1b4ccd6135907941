import json

import geopandas
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Transformer

from meltemi.core.errors import InputError
from meltemi.io.vector import read_vector
from meltemi.io.vector_output import write_vector

UTM = "EPSG:32635"
HOLED = shapely.box(430e3, 4330e3, 434e3, 4333e3).difference(shapely.box(431e3, 4331e3, 432e3, 4332e3))
ROAD = shapely.LineString([(420e3, 4320e3), (450e3, 4340e3)])
PLACES = "name;lon;lat;kind;people\nΆγρα;26,06;39,16;village;1000\nB;26,5;39,1;Town;30000\nC;26,2;39,3;farm;\n"


def geojson(geometry, **more):
    feature = {"type": "Feature", "properties": {}, "geometry": geometry}
    return json.dumps({"type": "FeatureCollection", "features": [feature], **more})


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "kml"])
def test_what_is_written_reads_back(tmp_path, suffix):
    path = tmp_path / f"a.{suffix}"
    table = pd.DataFrame({"name": ["<b>Άγρα & co", "road"], "size": [1.5, 2.0]})
    write_vector(path, {"things": ([HOLED, ROAD], table)}, UTM)
    features = read_vector(path).to_crs(UTM)
    assert shapely.hausdorff_distance(features.geometries, [HOLED, ROAD]).max() < 0.06
    assert features.numbers("size").tolist() == [1.5, 2]
    assert read_vector(path, where={"name": "ROAD"}).geometries[0].geom_type == "LineString"
    assert "<b>Άγρα & co" in features.attributes.to_numpy()


def test_a_shapefile_in_another_system_is_moved(tmp_path):
    geopandas.GeoSeries([HOLED], crs=UTM).to_crs("EPSG:2100").to_file(tmp_path / "a.shp")
    assert read_vector(tmp_path / "a.shp").to_crs(UTM).area().symmetric_difference(HOLED).area < 1e-4 * HOLED.area


def test_a_long_edge_follows_its_parallel(write):
    line = read_vector(write("a.geojson", geojson({"type": "LineString", "coordinates": [[26, 39], [28, 39]]})))
    on_parallel = shapely.Point(Transformer.from_crs(4326, UTM, always_xy=True).transform(26.777, 39))
    assert line.to_crs(UTM).geometries[0].distance(on_parallel) < 0.05


def test_a_polygon_of_the_whole_world_covers_the_region(write):
    world = read_vector(write("a.geojson", geojson(shapely.geometry.mapping(shapely.box(-180, -90, 180, 90)))))
    assert world.to_crs(UTM, around=HOLED.bounds).area().contains(HOLED)


def test_a_bow_tie_is_mended_with_both_its_halves(write):
    features = read_vector(write("a.csv", 'WKT,id\n"POLYGON ((0 0, 2 2, 2 0, 0 2, 0 0))",1\n'))
    assert features.area().area == 2
    assert "mended" in features.warnings[0]


def test_a_geojson_in_metres_is_taken_to_share_the_maps_system(write):
    features = read_vector(write("a.geojson", geojson(shapely.geometry.mapping(HOLED))))
    assert features.to_crs(UTM).area().equals(HOLED)
    assert "not degrees" in features.warnings[0]


def test_columns_that_name_their_zone_are_used_unless_the_degrees_disagree(write):
    header = "lon,lat,x_utm35n_m,y_utm35n_m\n"
    assert read_vector(write("a.csv", header + "27,0,500001,2\n")).geometries[0] == shapely.Point(500001, 2)
    assert read_vector(write("a.csv", header + "27,0,500100,2\n")).crs == "EPSG:4326"


def test_a_ring_is_written_as_a_line(tmp_path):
    write_vector(tmp_path / "a.gpkg", {"a": ([HOLED.exterior], None)}, UTM)
    assert read_vector(tmp_path / "a.gpkg").geometries[0].length == 14_000


def test_an_attribute_is_found_without_its_unit(write):
    assert len(read_vector(write("a.csv", "x,y,height [m]\n1,2,3\n4,5,60\n"), where={"height": "> 9"})) == 1


def test_closed_lines_make_an_area(write):
    assert read_vector(write("a.csv", 'wkt\n"LINESTRING (0 0, 3 0, 3 2, 0 2, 0 0)"\n')).area().area == 6


@pytest.mark.parametrize(
    ("where", "names"),
    [
        ({"kind": "town"}, ["B"]),
        ({"KIND": ["farm", "village"]}, ["Άγρα", "C"]),
        ({"people": ">= 1000 < 2000"}, ["Άγρα"]),
        ({"people": 30000}, ["B"]),
        ({"kind": "!= farm", "people": "> 1000"}, ["B"]),
    ],
)
def test_features_are_chosen_by_attribute(write, where, names):
    assert read_vector(write("a.csv", PLACES), where=where).attributes["name"].tolist() == names


def test_a_comparison_says_how_many_features_have_no_number(write):
    assert "1 features have no number" in read_vector(write("a.csv", PLACES), where={"people": ">5"}).warnings[0]


@pytest.mark.parametrize(
    ("name", "content", "options", "message"),
    [
        ("a.csv", PLACES, {"where": {"knd": "x"}}, 'Did you mean "kind"'),
        ("a.csv", PLACES, {"where": {"kind": "city"}}, "commonest values"),
        ("a.csv", PLACES, {"where": {"people": "> many"}}, "not a comparison"),
        ("a.geojson", geojson({"type": "Point", "coordinates": [39, 120]}), {}, "not a longitude"),
        ("a.geojson", '{"type": "FeatureCollection", "features": []}', {}, "holds no"),
        ("a.geojson", "{ broken", {}, "cannot be read"),
        ("a.shp", "<OGRVRTDataSource></OGRVRTDataSource>", {}, "kept elsewhere"),
        ("a.docx", "x", {}, "not a known vector format"),
    ],
)
def test_bad_input_is_explained(write, name, content, options, message):
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read_vector(write(name, content), **options)


def test_one_of_several_layers_must_be_named(tmp_path):
    write_vector(tmp_path / "a.gpkg", {"land": ([HOLED], None), "roads": ([ROAD], None)}, None)
    with pytest.raises(InputError, match="land, roads"):
        read_vector(tmp_path / "a.gpkg")
    roads = read_vector(tmp_path / "a.gpkg", layer="roads")
    assert (roads.geometries.tolist(), roads.crs) == ([ROAD], None)


@given(st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=12))
def test_any_name_survives_kml(tmp_path, name):
    write_vector(tmp_path / "a.kml", {"a": ([ROAD], pd.DataFrame({"name": [f"x{name}"]}))}, UTM)
    assert read_vector(tmp_path / "a.kml").attributes["Name"].tolist() == [f"x{name}"]


@pytest.mark.parametrize(
    ("wanted", "names"), [(["!= farm", "!= town"], ["Άγρα"]), (["town", "farm", "!= farm"], ["B"])]
)
def test_every_exclusion_in_a_list_holds(write, wanted, names):
    assert read_vector(write("a.csv", PLACES), where={"kind": wanted}).attributes["name"].tolist() == names


def test_an_exclusion_that_matches_nothing_warns(write):
    assert '"kind" = frm' in read_vector(write("a.csv", PLACES), where={"kind": "!= frm"}).warnings[0]


@pytest.mark.parametrize(
    ("content", "crs"),
    [
        ("geom,n\nSRID=4326;POINT(26 39),a\n", "EPSG:4326"),
        ("Places\n\nn;the_geom\na;point zm (26 39 0 0)\n;\n", None),
        ('n, shape\na, "POINT (26 39)"\n', None),
        ("n,lon,lat\nLIGHT POINT (1 of 2),26,39\n", "EPSG:4326"),
    ],
)
def test_well_known_text_is_found_however_it_is_headed(write, content, crs):
    features = read_vector(write("a.csv", content))
    assert (shapely.get_coordinates(features.geometries).tolist(), features.crs) == ([[26, 39]], crs)
    assert not features.warnings


def test_a_geometry_cut_by_its_own_commas_is_refused(write):
    with pytest.raises(InputError, match="quotation marks"):
        read_vector(write("a.csv", "n,wkt\na,LINESTRING (0 0, 1 1)\n"))


def test_a_last_place_without_coordinates_is_told(write):
    assert '"b,,"' in read_vector(write("a.csv", "name,lon,lat\na,26,39\nb,,\n")).warnings[0]


def test_a_geographic_system_chooses_the_columns_of_degrees(write):
    table = write("a.csv", "lon,lat,x_utm35n_m,y_utm35n_m\n27,0,500000,0\n")
    assert read_vector(table, crs="EPSG:4326").geometries[0] == shapely.Point(27, 0)


def test_all_kml_folders_of_one_name_are_read(write):
    folder = "<Folder><name>{}</name><Placemark><Point><coordinates>26,39</coordinates></Point></Placemark></Folder>"
    text = f"<kml><Document>{''.join(map(folder.format, 'ABA'))}</Document></kml>"
    assert len(read_vector(write("a.kml", text), layer="A")) == 2


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "kml"])
def test_a_ring_in_a_collection_is_written(tmp_path, suffix):
    write_vector(tmp_path / f"a.{suffix}", {"a": ([shapely.GeometryCollection([HOLED.exterior])], None)}, UTM)
    assert read_vector(tmp_path / f"a.{suffix}").to_crs(UTM).geometries[0].length == pytest.approx(14_000)
