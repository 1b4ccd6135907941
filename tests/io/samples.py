"""A small synthetic sample of each format that is read."""

import bz2
import gzip
import io
import json
import lzma
import tempfile
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import xarray as xr

from meltemi import io as formats
from meltemi.io.blade import read_outline
from meltemi.io.bts import write_bts
from meltemi.io.lines import read_lines
from meltemi.io.load import read_load
from meltemi.io.pcwg import read_pcwg_curve
from meltemi.io.roughness import read_cover_table
from meltemi.io.summaries import read_key_speeds, read_mean_speeds
from meltemi.io.vector import read_vector
from meltemi.io.wrg import read_resource
from meltemi.io.wwh import read_workspace
from meltemi.study import load_study, read_results
from meltemi.study.rotor.load import load_rotor_study
from tests.io.test_links import mosaic
from tests.io.test_wasp_formats import LIB, MAP
from tests.io.test_windio import SYSTEM

FIXTURES = Path(__file__).parents[1] / "fixtures"


@dataclass(frozen=True)
class Sample:
    """`content` is what gets damaged, and `pack` makes the file from it. The files `beside` it stay whole."""

    read: Callable
    content: str | bytes
    beside: dict = field(default_factory=dict)
    pack: Callable = bytes

    def write(self, path, content=None):
        for name, text in self.beside.items():
            (path.parent / name).write_text(text, "utf-8")
        path.write_bytes(self.pack(self.bytes if content is None else content))
        return path

    @property
    def bytes(self):
        return self.content.encode() if isinstance(self.content, str) else self.content


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return packed.getvalue()


def xlsx(rows):
    """A workbook from the XML of its rows."""
    home, links = "http://schemas.openxmlformats.org", "officeDocument/2006/relationships"

    def link(kind, target):
        return f'<Relationships><Relationship Id="a" Type="{home}/{links}/{kind}" Target="{target}"/></Relationships>'

    return zipped(
        {
            "[Content_Types].xml": "<Types/>",
            "_rels/.rels": link("officeDocument", "xl/workbook.xml"),
            "xl/_rels/workbook.xml.rels": link("worksheet", "worksheets/a.xml"),
            "xl/workbook.xml": f'<workbook xmlns:r="{home}/{links}"><sheets><sheet name="a" r:id="a"/></sheets></workbook>',  # noqa: E501
            "xl/worksheets/a.xml": b"<worksheet><sheetData>" + rows + b"</sheetData></worksheet>",
        }
    )


def cell(place, text):
    return f'<c r="{place}" t="inlineStr"><is><t>{escape(text)}</t></is></c>'


def written(name, write):
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder) / name)
        return (Path(folder) / name).read_bytes()


def netcdf(description):
    """The library that parses NetCDF is not ours, so what gets damaged is the description of a well-formed file."""
    try:
        data = xr.Dataset.from_dict(json.loads(description))
        return written("a.nc", lambda path: data.to_netcdf(path, engine="netcdf4"))
    except Exception:  # it describes no file
        return description


def variable(dims, data, **attrs):
    return {"dims": dims.split(), "data": data, "attrs": attrs}


def rows(form, count=6):
    return "".join(form.format(i=i, day=i + 13, speed=5.5 + i, angle=40 * i + 10) + "\n" for i in range(count))


def fixture(name):
    return (FIXTURES / name).read_text("utf-8")


def folder(name):
    return {path.name: path.read_text("utf-8") for path in (FIXTURES / name).glob("synthetic*")}


def wasp_member(kind, body):
    return f'<WaspHierarchyMember ClassID="{kind}" Description="m{kind}"><MemberData>\n{body}\n</MemberData></WaspHierarchyMember>\n'  # noqa: E501


SERIES = "time,speed 80m (m/s),speed 80m std,direction,temperature (C)\n"
SERIES += rows("2021-03-11 0{i}:00,{speed},0.5,{angle},12.5")
GRID = "ncols 4\nnrows 4\nxllcorner 0\nyllcorner 0\ncellsize 10\nNODATA_value -9999\n" + "1 2 3 4\n" * 4
REGION = "ncols 132\nnrows 132\nxllcorner 0\nyllcorner 0\ncellsize 500\n"
POLAR = fixture("rotor_v1/synthetic_polar.csv")
OUTLINE = "".join(f"{(1 + np.cos(t)) / 2:.4f} {0.06 * np.sin(t):.4f}\n" for t in np.linspace(0, 2 * np.pi, 21))
AERODYN_POLAR = '@"shape.txt" NumCoords\n1 NumTabs\n0.75 Re\n3 NumAlf\n-180 0 0.1 0\n0 0.4 0.01 0\n180 0 0.1 0\n'
AERODYN_BLADE = "a\nb\n2 NumBlNds\nnames\nunits\n0 0 0 0 10 1 1\n9 0 0 0 0 0.5 1\n"
AERODYN_LIST = '1 InCol_Alfa\n1 NumAFfiles\n"af.dat" AFNames\n"b.dat" ADBlFile(1)\n'
AERODYN = {"af.dat": AERODYN_POLAR, "b.dat": AERODYN_BLADE, "shape.txt": OUTLINE}
OWC = '<RveaObservedWindClimate>\n<RveaAnemometerSiteDetails HeightAGL="30" LatitudeDegrees="39"/>\n'
OWC += "".join(
    f'<ObservedWind CentreAngleDegrees="{angle}" SectorFrequency="0.5">\n<SpeedBin UpperSpeedBound="4" '
    'Frequency="0.4"/>\n<SpeedBin UpperSpeedBound="8" Frequency="0.6"/>\n</ObservedWind>\n'
    for angle in (0, 180)
)
OWC += "</RveaObservedWindClimate>\n"
GWC = '<RveaGeneralisedMeanWindClimate>\n<Latitude Degrees="39"/>\n<RveaParameter ID="OFSLAND" Value="-40"/>\n'
GWC += "".join(
    f'<WindAtlasWeibullWindRose RoughnessLength="{length}" ReferenceHeight="50">\n<WeibullWind CentreAngleDegrees="0" '
    'SectorFrequency="1" WeibullA="7" WeibullK="2"/>\n</WindAtlasWeibullWindRose>\n'
    for length in (0, 0.03)
)
GWC += "</RveaGeneralisedMeanWindClimate>\n"
SITE = '<SiteInformation WorkingHeightAgl="70">\n<Location x-Location="10" y-Location="20"/>\n</SiteInformation>\n'
PCWG = "<PowerCurve>\n<PowerCurveDensity>1.2</PowerCurveDensity>\n" + rows(
    "<PowerCurveLevel><PowerCurveLevelWindSpeed>{speed}</PowerCurveLevelWindSpeed>"
    "<PowerCurveLevelPower>{angle}</PowerCurveLevelPower></PowerCurveLevel>",
    3,
)
ROTOR = """
components:
  hub: {diameter: 2, cone_angle: 3}
  blade:
    reference_axis: {z: {grid: [0, 1], values: [0, 20]}, x: {grid: [0, 1], values: [0, 1]}}
    outer_shape:
      chord: {grid: [0, 0.5, 1], values: [2, 1.5, 0.5]}
      twist: {grid: [0, 1], values: [12, 0]}
      airfoils: [{name: a, spanwise_position: 0, configuration: [default, default], weight: [1, 1]}]
assembly: {number_of_blades: 2, hub_height: 40}
airfoils:
  - name: a
    polars:
      - re_sets:
          - {re: 1e6, cl: {grid: [-180, 10, 180], values: [0, 1, 0]}, cd: {grid: [-180, 180], values: [0.1, 0.1]}}
"""
WEIBULL = """      wind_direction: [0, 180]
      sector_probability: [0.5, 0.5]
      weibull_a: [7, 8]
      weibull_k: {data: 2, dims: []}
      shear: {alpha: 0.1, h_ref: 50}
      turbulence_intensity: {data: 0.1}
"""
TYPES = """
layouts: [{coordinates: {x: [0, 500], y: [0, 0], crs: 'EPSG:32635'}, turbine_types: [0, 0], turbine_identifiers: [a, b]}]
turbine_types: {0: !include turbine.yaml}
"""  # noqa: E501
RAMP = """
hub_height: 70
rotor_diameter: 80
performance:
  {rated_power: 2e6, cutin_wind_speed: 4, rated_wind_speed: 12, cutout_wind_speed: 25,
   Ct_curve: {Ct_values: [0.8, 0.8], Ct_wind_speeds: [4, 25]}}
"""
COLUMN = {"column_name": "speed 80m (m/s)", "statistic_type_id": "avg"}
MAST = {
    "latitude_ddeg": 39,
    "longitude_ddeg": 26,
    "logger_main_config": [{"offset_from_utc_hrs": 2, "timestamp_is_end_of_period": True}],
    "measurement_point": [
        {
            "name": "a",
            "measurement_type_id": "wind_speed",
            "height_m": 80,
            "mounting_arrangement": [{"boom_orientation_deg": 90}],
            "sensor": [{"calibration": [{"slope": 0.05}]}],
            "logger_measurement_config": [{"slope": 0.04, "measurement_units_id": "m/s", "column_name": [COLUMN]}],
        }
    ],
}
REANALYSIS = {
    "coords": {
        "time": variable("time", [0, 1, 2], units="hours since 2020-01-01"),
        "lat": variable("lat", [39, 40]),
        "lon": variable("lon", [26]),
        "height": variable("height", [50]),
    },
    "data_vars": {name: variable("time lat lon", [[[3], [4]]] * 3, units="m s-1") for name in ("u100", "v100")},
}
SHAPE = {"type": "Polygon", "coordinates": [[[0, 0], [30, 0], [30, 30], [0, 0]]]}
LAYER = {
    "type": "FeatureCollection",
    "crs": {"type": "name", "properties": {"name": "EPSG:32635"}},
    "features": [
        {"type": "Feature", "properties": {"elev": 10, "z0": 0.1, "name": "a", "height": 80}, "geometry": shape}
        for shape in (SHAPE, {"type": "Point", "coordinates": [10, 20]})
    ],
}
KML = "<kml><Document>\n<Placemark><name>a</name>\n<Point><coordinates>26,39,5</coordinates></Point></Placemark>\n"


def as_layer(path):
    return formats.read_layer(path, formats.read_terrain(path.with_name("grid.asc"), 0.03))


def on_grid(path):
    return formats.read_terrain(path.with_name("grid.asc"), path)


@cache
def samples():
    """By the name of its file, each sample."""
    record, grid = formats.read_record, {"grid.asc": GRID}
    turbine = partial(formats.read_turbine, diameter=80)
    rotor = partial(formats.read_rotor, hub_radius=0.5)
    wtg = written("a.wtg", partial(formats.write_wtg, turbine=turbine(FIXTURES / "v1/synthetic_turbine.csv"))).decode()
    wind = formats.read_wind_field(FIXTURES / "wind_field_v1/synthetic.nc")
    with xr.open_dataset(FIXTURES / "wind_field_v1/synthetic.nc", decode_timedelta=False) as stored:
        cube = json.dumps(stored.isel(time=slice(4), y=slice(2), z=slice(2)).round(1).to_dict())
    project = wasp_member(4, SITE + OWC) + wasp_member(7, SITE + wtg.partition("\n")[2])
    project += wasp_member(5, '<ExternalArchive ArchiveTagID="map"/>')
    sheet = "".join(
        f'<row r="{row}">{cell(f"A{row}", x)}{cell(f"B{row}", y)}</row>\n' for row, x, y in ((1, *"xy"), (2, *"12"))
    )
    isd = "0000123456999992020010{i}12004+39000+026000FM-12+0010ABCD V0202701N00511220001CN0100001N9+01201+00501101301"
    row = "GridPoint {angle:10.1f}     100.0    50.0 80.0  7.0 2.000       300.0000  2 500  70  200 500  70  200"
    return {
        "series.csv": Sample(formats.read_climate, SERIES),
        "long.csv": Sample(record, "time;speed;dir\n" + "".join(f"{1.6e9 + 600 * i:.0f};5,5;90\n" for i in range(520))),
        "zoned.csv": Sample(partial(record, time_zone="Europe/Athens"), SERIES),
        "offset.csv": Sample(record, "time,speed,dir\n" + rows("2021-03-{day}T01:00:00+02:00,{speed},NNE")),
        "dates.csv": Sample(record, "Date;Time;Speed;Dir\n;;m/s;deg\n" + rows("{day}/03/21;1:00 PM;{speed};{angle}")),
        "parts.txt": Sample(record, "year month day hour minute ws wd\n" + rows("2021 3 {day} 1 0 {speed} {angle}")),
        "joined.csv": Sample(lambda path: record([path, path.with_name("b.csv")]), SERIES, {"b.csv": SERIES}),
        "toa5.dat": Sample(
            record,
            '"TOA5","a"\n"TIMESTAMP","WS_ms_Avg","WindDir"\n"TS","m/s","Deg"\n"","Avg","WVc"\n'
            + rows('"2021-03-11 0{i}:00:00",{speed},{angle}'),
        ),
        "nrg.txt": Sample(
            record,
            "SymphoniePRO\nLatitude:\t39.1\nLongitude:\t26.2\nElevation:\t10\nTime Zone:\tUTC+2\nChannel:\t1\n"
            "Type:\tAnemometer\nHeight:\t80\nBearing:\t90\nUnits:\tm/s\n\nTimestamp\tCh1_Anem_80.00m_E_Avg_m/s\n"
            + rows("2021-03-11 0{i}:00:00\t{speed}"),
        ),
        "ammonit.csv": Sample(
            record,
            "Date/time,A;wind_speed;Avg\n"
            + rows("2021-03-11 0{i}:00:00,{speed}")
            + "\n[System]\n[A;wind_speed]\nunit=m/s\nsensor_height=80\n",
        ),
        "tmy3.csv": Sample(
            record,
            "1,A,B,2.0,39.0,26.0,10\nDate (MM/DD/YYYY),Time (HH:MM),ETR (W/m^2),Wspd (m/s),Wdir (degrees)\n"
            + rows("02/28/1996,1{i}:00,0,{speed},{angle}"),
        ),
        "weather.epw": Sample(
            record,
            "LOCATION,A,B,C,D,1,39.0,26.0,2.0,10\nDATA PERIODS,1\n"
            + rows("1996,2,{day},1,0,?,12,5,60,101000" + ",0" * 10 + ",{angle},{speed}", 3),
        ),
        "isd": Sample(record, rows(isd).partition("\n")[2]),
        "isd.csv": Sample(record, "DATE,WND,TMP\n" + rows('2020-01-{day}T00:00:00,"270,1,N,0051,1","+0120,1"')),
        "isd-lite": Sample(record, rows("2020 01 {day} 00 120 50 10130 {angle} 51 0 -9999 -9999")),
        "metar.txt": Sample(record, rows("202001{day}1200 METAR LGMT {day}1200Z 27010G20KT 9999 12/05 Q1013=")),
        "mast.json": Sample(
            lambda path: record([path.with_name("b.csv"), path]),
            json.dumps({"measurement_location": [MAST]}),
            {"b.csv": SERIES},
        ),
        "era5.nc": Sample(partial(record, near=(26, 39)), json.dumps(REANALYSIS), pack=netcdf),
        "series.gz": Sample(record, gzip.compress(SERIES.encode(), mtime=0)),
        "series.bz2": Sample(record, bz2.compress(SERIES.encode())),
        "series.xz": Sample(record, lzma.compress(SERIES.encode(), preset=0)),
        "series.zip": Sample(record, zipped({"a.csv": SERIES})),
        "flags.csv": Sample(formats.read_flags, "sensor,start,stop,reason\n" + rows("a,2021-03-{day},2021-04-01,ice")),
        "sonic.csv": Sample(formats.read_sonic, "time,u,v,w,Ts,diag\n" + rows("0.{i},{speed},1,0.1,20,0")),
        "load.csv": Sample(read_load, "time,load_mw\n" + rows("2021-03-11 0{i}:00,{speed}")),
        "scada.csv": Sample(
            partial(
                formats.read_campaign,
                columns={"speed": "ws 80m", "power": "kw", "status": "state", "intensity": "ti", "profile": "ws"},
                available=["run"],
            ),
            "time,turbine,ws 80m,ws 40m,kw,ti,state\n" + rows("2021-03-11 0{i}:00,A,{speed},4.5,{angle},0.1,run"),
        ),
        "mast.tab": Sample(formats.read_climate, "a\n39 26 30\n2 1 0\n40 60\n4 300 500\n8 700 500\n"),
        "mast.owc": Sample(formats.read_climate, OWC),
        "sectors.csv": Sample(formats.read_climate, "direction,frequency,A,k\n0,40,7,2\n180,60,8,2.2\n"),
        "bins.csv": Sample(
            formats.read_climate, "sector,sector_frequency,bin_upper,bin_frequency\n0,40,4,1\n0,40,8,2\n180,60,4,1\n"
        ),
        "atlas.lib": Sample(formats.read_atlas, LIB),
        "atlas.gwc": Sample(formats.read_atlas, GWC),
        "lines.map": Sample(read_lines, MAP),
        "grid.wrg": Sample(lambda path: read_resource(path).lattice(), "2 1 10 100 40\n" + rows(row, 2)),
        "points.rsf": Sample(read_resource, rows("T{i} {angle} 100 50 80 7 2 300 1 1000 70 200", 2)),
        "project.wwh": Sample(
            read_workspace, wasp_member(2, project), pack=lambda text: zipped({"Inventory.xml": text, "map": MAP})
        ),
        "packed.wwh": Sample(read_workspace, zipped({"Inventory.xml": wasp_member(2, project), "map": MAP})),
        "turbine.wtg": Sample(turbine, wtg),
        "turbine.csv": Sample(turbine, fixture("v1/synthetic_turbine.csv")),
        "turbine.yaml": Sample(turbine, RAMP),
        "curve.xml": Sample(read_pcwg_curve, PCWG + "</PowerCurve>"),
        "system.yaml": Sample(formats.read_windio, SYSTEM),
        "weibull.yaml": Sample(
            formats.read_windio,
            SYSTEM[: SYSTEM.index("      wind_direction")] + WEIBULL + SYSTEM[SYSTEM.index("wind_farm") :],
        ),
        "farm.yaml": Sample(partial(formats.read_points, height=70), TYPES, {"turbine.yaml": RAMP}),
        "layout.csv": Sample(formats.read_points, "name,lon,lat,height\n" + rows("T{i},26.{i},39.{i},80", 3)),
        "layout.xlsx": Sample(partial(formats.read_points, height=70), sheet, pack=xlsx),
        "layout.geojson": Sample(formats.read_points, json.dumps(LAYER)),
        "layout.kml": Sample(partial(formats.read_points, height=70), KML + "</Document></kml>"),
        "layer.zip": Sample(read_vector, zipped({"a.geojson": json.dumps(LAYER)})),
        "contours.geojson": Sample(read_lines, json.dumps(LAYER)),
        "shapes.csv": Sample(read_lines, "elev,WKT\n" + rows('{angle},"SRID=32635;LINESTRING (0 {i}, 9 {i})"', 3)),
        "places.csv": Sample(as_layer, "name,x,y,people\n" + rows("P{i},{speed},{day},100", 3), grid),
        "mask.asc": Sample(as_layer, GRID, grid),
        "means.csv": Sample(read_mean_speeds, "mast,lon,lat,mean speed,height\nA,26.1,39.1,7.5,10\nB,26.2,39.2,6,10\n"),
        "models.csv": Sample(read_key_speeds, "model,rated power,diameter,cut in,rated speed\nA,500,37,4,14\n"),
        "cover.csv": Sample(read_cover_table, "class,z0,d\n1,0.03,0\n2,0.5,10\n"),
        "roughness.asc": Sample(on_grid, GRID.replace("1 2 3 4", "0 0.1 0.2 0.3"), grid),
        "region.asc": Sample(
            partial(formats.read_terrain, roughness=0.03, tile_cells=32),
            REGION,
            pack=lambda head: head + b"1 2 3 4\n" * (132**2 // 4),
        ),
        "mosaic.vrt": Sample(lambda path: formats.read_terrain(path, 0.03), mosaic("grid.asc"), grid),
        "field.bts": Sample(formats.read_wind_field, written("a.bts", partial(write_bts, field=wind))),
        "field.nc": Sample(formats.read_wind_field, cube, pack=netcdf),
        "polar.csv": Sample(formats.read_airfoil, POLAR),
        "wide.csv": Sample(formats.read_airfoil, "alpha,cl_re1e6,cd_re1e6\n-9,-0.5,0.02\n0,0.3,0.01\n9,1,0.02\n"),
        "xfoil.pol": Sample(
            formats.read_airfoil,
            "XFOIL\nRe = 1.000 e 6\n alpha CL CD CDp CM\n ----- --\n" + rows("{speed} 0.{i} 0.01 0.005 -0.1"),
        ),
        "polar.dat": Sample(formats.read_airfoil, AERODYN_POLAR, AERODYN),
        "outline.txt": Sample(read_outline, "a\n" + OUTLINE),
        "blade.csv": Sample(
            formats.read_rotor, "r,chord,twist,airfoil,blades\n1,0.6,15,p,3\n4.9,0.2,0,p,3\n", {"p.csv": POLAR}
        ),
        "blade.dat": Sample(lambda path: rotor(path, [path.with_name("af.dat")]), AERODYN_BLADE, AERODYN),
        "aerodyn.dat": Sample(rotor, AERODYN_LIST, AERODYN),
        "blade.yaml": Sample(formats.read_rotor, ROTOR),
        "study.yaml": Sample(load_study, fixture("v1/study.yaml"), folder("v1")),
        "rotor.yaml": Sample(load_rotor_study, fixture("rotor_v1/rotor.yaml"), folder("rotor_v1")),
        "results.json": Sample(read_results, '{"format": "meltemi-results", "format_version": 1, "name": "a"}'),
    }
