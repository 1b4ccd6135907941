"""A file cannot make us fetch, run or write anything. The only address used is that of a mock on loopback."""

import json
import socketserver
import sys
import threading
import zipfile

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from affine import Affine

from meltemi import InputError
from meltemi.io import read_record, read_terrain
from meltemi.io.gdal_raster import open_raster, raster_files
from meltemi.io.raster import read_source
from meltemi.io.vector import read_vector
from meltemi.io.windio.document import read_document
from meltemi.io.wtg import read_wtg
from meltemi.io.yaml import read_yaml

POINT = {"type": "Feature", "properties": {"url": "x"}, "geometry": {"type": "Point", "coordinates": [25, 37]}}


@pytest.fixture
def mock(monkeypatch):
    """A server on loopback that counts its callers. The test fails if it had any."""

    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            self.server.calls.append(self.rfile.readline())
            self.wfile.write(b"HTTP/1.0 404 Not Found\r\nContent-Length: 0\r\n\r\n")

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socketserver.TCPServer(("127.0.0.1", 0), Handler) as server:
        server.calls, server.url = [], f"http://127.0.0.1:{server.server_address[1]}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()
    assert server.calls == []


def tile(path, value=1, west=0):
    place = Affine(10, 0, west, 0, -10, 40)
    with rasterio.open(path, "w", "GTiff", 4, 4, 1, "EPSG:32635", place, "float32", nodata=-1) as target:
        target.write(np.full((4, 4), value, "float32"), 1)
    return path


def mosaic(*names, band="", inside="", width=4):
    sources = "".join(
        f'<SimpleSource><SourceFilename relativeToVRT="1">{name}</SourceFilename><SourceBand>1</SourceBand>'
        f'<SrcRect xOff="0" yOff="0" xSize="4" ySize="4"/><DstRect xOff="{4 * at % width}" yOff="0" xSize="4" '
        'ySize="4"/></SimpleSource>'
        for at, name in enumerate(names)
    )
    return (
        f'<VRTDataset rasterXSize="{width}" rasterYSize="4"><SRS>EPSG:32635</SRS>'
        "<GeoTransform>0,10,0,40,0,-10</GeoTransform>"
        '<Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI></Metadata>'
        f'<VRTRasterBand dataType="Float32" band="1" {band}>{inside}{sources}</VRTRasterBand></VRTDataset>'
    )


def service(url):
    return (
        f'<GDAL_WMS><Service name="TMS"><ServerUrl>{url}/${{z}}/${{x}}/${{y}}.png</ServerUrl></Service><DataWindow>'
        "<UpperLeftX>0</UpperLeftX><UpperLeftY>40</UpperLeftY><LowerRightX>40</LowerRightX><LowerRightY>0</LowerRightY>"
        "<TileLevel>0</TileLevel><TileCountX>1</TileCountX><TileCountY>1</TileCountY></DataWindow></GDAL_WMS>"
    )


def test_the_mock_sees_a_request_where_nothing_guards(mock, write):
    with pytest.raises(rasterio.errors.RasterioError), rasterio.open(write("map.tif", service(mock.url))) as source:
        source.read(1)
    assert mock.calls
    mock.calls.clear()


def test_a_mosaic_of_local_tiles_is_read_and_lists_them(tmp_path, write):
    (tmp_path / "τ & t").mkdir()
    tiles = [tile(tmp_path / "τ & t/a.tif", 1), tile(tmp_path / "b.tif", 2, 40)]
    inner = write("inner.vrt", mosaic("τ &amp; t/a.tif"))
    outer = write("outer.vrt", mosaic("inner.vrt", "b.tif", width=8))
    with open_raster(outer) as source:
        assert source.read(1).tolist() == [[1] * 4 + [2] * 4] * 4
    assert set(raster_files(outer)) == {inner, *tiles}
    assert raster_files(tiles[0]) == []


RASTERS = {
    "address": lambda url: {"map.vrt": mosaic(f"{url}/a.tif")},
    "virtual file system": lambda url: {"map.vrt": mosaic(f"/vsicurl/{url}/a.tif")},
    "driver's prefix": lambda url: {"map.vrt": mosaic(f'NETCDF:"{url}/a.nc":z')},
    "another name": lambda url: {"map.tif": mosaic(f"/vsicurl/{url}/a.tif")},
    "inner mosaic": lambda url: {"map.vrt": mosaic("inner.tif"), "inner.tif": mosaic(f"{url}/a.tif")},
    "attribute": lambda url: {"map.vrt": mosaic(inside=f'<SimpleSource sourcefilename="{url}/a.tif"/>')},
    "lower case": lambda url: {"map.vrt": mosaic(f"{url}/a.tif").replace("SourceFilename", "sourcefilename")},
    "service": lambda url: {"map.tif": service(url)},
    "service as a tile": lambda url: {"map.vrt": mosaic("a.tif"), "a.tif": service(url)},
    "mask": lambda url: {"map.tif": None, "map.tif.MSK": mosaic(f"{url}/a.tif")},
    "overview of a tile": lambda url: {"map.vrt": mosaic("a.tif"), "a.tif": None, "a.tif.ovr": service(url)},
    "overview in the notes": lambda url: {
        "map.tif": None,
        "map.tif.aux.xml": f'<PAMDataset><Metadata domain="OVERVIEWS"><MDI key="OVERVIEW_FILE">{url}/a.tif</MDI>'
        "</Metadata></PAMDataset>",
    },
    "circle": lambda url: {"map.vrt": mosaic("inner.vrt"), "inner.vrt": mosaic("map.vrt")},
}


@pytest.mark.parametrize("case", RASTERS)
def test_a_raster_that_points_elsewhere_is_refused(case, mock, write, tmp_path):
    files = RASTERS[case](mock.url).items()
    paths = [tile(tmp_path / name) if text is None else write(name, text) for name, text in files]
    with pytest.raises(InputError, match=paths[0].name):
        read_terrain(paths[0], 0.03)


def test_a_mosaic_runs_no_python_even_where_gdal_is_set_to(write, tmp_path, monkeypatch):
    monkeypatch.setenv("GDAL_VRT_ENABLE_PYTHON", "YES")
    marker = tmp_path / "marker"
    code = (
        "<PixelFunctionType>touch</PixelFunctionType><PixelFunctionLanguage>Python</PixelFunctionLanguage>"
        f"<PixelFunctionCode>def touch(*a, **k): open({str(marker)!r}, 'w').close()</PixelFunctionCode>"
    )
    path = write("map.vrt", mosaic(band='subClass="VRTDerivedRasterBand"', inside=code))
    with pytest.raises(InputError, match="only as a mosaic"):
        read_terrain(path, 0.03)
    assert not marker.exists()


def test_a_coordinate_system_is_not_fetched(mock, tmp_path):
    with pytest.raises(InputError, match="not fetched"):
        read_source(tile(tmp_path / "a.tif"), f"{mock.url}/ +proj=utm +zone=35")


def layer(url):
    return f'<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>{url}/a.json</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>'  # noqa: E501


def zipped(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg", "a.geojson", "a.kml", "a.kmz", "a.dxf", "a.gpx", "a.fgb", "a.zip"])
def test_a_layer_that_points_elsewhere_is_refused_under_any_name(name, mock, write, tmp_path):
    for path in (write(name, layer(mock.url)), zipped(tmp_path / "in.zip", {f"folder/{name}": layer(mock.url)})):
        with pytest.raises(InputError):
            read_vector(path)


@pytest.mark.parametrize("key", ["crs", "CRS", r"\u0063rs"])
def test_geojsons_linked_system_is_not_fetched(key, mock, write):
    system = json.dumps({"note": "x" * 1000, "type": "link", "properties": {"href": mock.url}})
    text = f'{{"type": "FeatureCollection", "{key}": {system}, "features": [{json.dumps(POINT)}]}}'
    with pytest.raises(InputError, match="not fetched"):
        read_vector(write("a.geojson", text))
    named = text.replace(system, json.dumps({"type": "name", "properties": {"name": "EPSG:4326"}}))
    assert len(read_vector(write("a.geojson", named))) == 1


def test_entities_are_neither_fetched_nor_expanded(mock, write, tmp_path):
    text = f'<!DOCTYPE kml [<!ENTITY a SYSTEM "{mock.url}/a">]><kml><Placemark><name>&a;</name></Placemark></kml>'
    kmz = zipped(tmp_path / "a.kmz", {"doc.kml": text})
    for read, path in ((read_wtg, write("a.wtg", text)), (read_vector, write("a.kml", text)), (read_vector, kmz)):
        with pytest.raises(InputError, match="entities are not read"):
            read(path)


def test_yaml_runs_nothing_and_includes_only_local_files(mock, write, tmp_path):
    marker = tmp_path / "marker"
    with pytest.raises(InputError, match="is not read"):
        read_yaml(write("a.yaml", f"a: !!python/object/apply:os.mkdir ['{marker}']"))
    assert not marker.exists()
    with pytest.raises(InputError, match="not a local file"):
        read_document(write("a.yaml", f"site: !include {mock.url}/site.yaml"))
    with pytest.raises(InputError, match="inside what it names"):
        read_yaml(write("a.yaml", "a: &a [*a]"))


@pytest.mark.skipif(sys.platform == "win32", reason="the names are those of a POSIX system")
@pytest.mark.parametrize("place", ["../marker", "{folder}/marker"])
def test_a_members_name_is_never_a_place_to_write(place, tmp_path, monkeypatch):
    (inner := tmp_path / "inner").mkdir()
    monkeypatch.chdir(inner)
    monkeypatch.setattr("tempfile.tempdir", str(inner))
    name = place.format(folder=tmp_path)
    assert len(read_vector(zipped(inner / "a.zip", {f"{name}.geojson": json.dumps(POINT)}))) == 1
    assert len(read_record(zipped(inner / "b.zip", {name: "speed,direction\n5,10\n6,20\n"})).data) == 2
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["a.zip", "b.zip", "inner"]


@pytest.mark.parametrize(
    ("driver", "ending"),
    [
        ("AAIGrid", "asc"), ("GSAG", "grd"), ("GS7BG", "grd"), ("HFA", "img"), ("ENVI", "dat"), ("EHdr", "bil"),
        ("SAGA", "sdat"), ("RST", "rst"), ("XYZ", "xyz"), ("netCDF", "nc"), ("GPKG", "gpkg"),
    ],
)  # fmt: skip
def test_formats_that_hold_their_cells_are_read_alone_and_as_tiles(driver, ending, tmp_path, write):
    rasterio.shutil.copy(tile(tmp_path / "a.tif", 7), tmp_path / f"b.{ending}", driver=driver)
    for path in (tmp_path / f"b.{ending}", write("c.vrt", mosaic(f"b.{ending}"))):
        with open_raster(path) as source:
            assert source.read(1).tolist() == [[7] * 4] * 4


def test_a_tiffs_own_overviews_and_mask_are_kept(tmp_path):
    with (
        rasterio.Env(TIFF_USE_OVR=True, GDAL_TIFF_INTERNAL_MASK=False),
        rasterio.open(tile(tmp_path / "a.tif"), "r+") as target,
    ):
        target.write_mask(np.eye(4, dtype=bool))
        target.build_overviews([2])
    assert {"a.tif.ovr", "a.tif.msk"} < {path.name for path in tmp_path.iterdir()}
    with open_raster(tmp_path / "a.tif") as source:
        assert (source.overviews(1), source.read(1, masked=True).count()) == ([2], 4)
