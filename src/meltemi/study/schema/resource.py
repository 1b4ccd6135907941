"""The study file's terrain, atlas and map."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, PlainSerializer, PlainValidator, WithJsonSchema, model_validator

from meltemi.study.schema.base import InputFile, Section, Text, to_path
from meltemi.terrain.grid import LEAST_TILE, TILE_CELLS
from meltemi.terrain.land_cover import COVER_TABLES
from meltemi.terrain.terrain import MAX_ROUGHNESS


def _length_or_file(value: object) -> float | Path:
    if isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value <= MAX_ROUGHNESS:
        return float(value)
    if isinstance(path := to_path(value), Path) and any(letter.isalpha() for letter in str(path)):
        return path
    raise ValueError(f"give a roughness length from 0 to {MAX_ROUGHNESS:g} m, such as 0.03, or the name of a file")


LengthOrFile = Annotated[
    float | Path,
    PlainValidator(_length_or_file),
    PlainSerializer(lambda value: value.as_posix() if isinstance(value, Path) else value),
    WithJsonSchema(
        {"anyOf": [{"type": "number", "minimum": 0, "maximum": MAX_ROUGHNESS}, {"type": "string", "format": "path"}]}
    ),
]


def _one_or_more_files(value: object) -> Path | list[Path]:
    files = [to_path(item) for item in (value if isinstance(value, list) else [value])]
    paths = [file for file in files if isinstance(file, Path)]
    if not paths or len(paths) < len(files):
        raise ValueError("give the name of a file, or a list of them")
    return paths if len(paths) > 1 else paths[0]


def _cover_table(value: object) -> str | Path:
    if isinstance(value, str) and value.casefold() in COVER_TABLES:
        return value.casefold()
    if isinstance(path := to_path(value), Path) and path.suffix:
        return path
    raise ValueError(f"give {' or '.join(COVER_TABLES)}, or the name of a table of classes")


def _correction(value: object) -> str | float:
    if value in ("none", "fitted"):
        return str(value)
    if isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value <= 5:
        return float(value)
    raise ValueError("give none, fitted, or a coefficient from 0 to 5")


def _ordered(bounds: list[float]) -> list[float]:
    if not (bounds[0] < bounds[2] and bounds[1] < bounds[3]):
        raise ValueError("give bounds in the order west, south, east, north")
    return bounds


_PATH = {"type": "string", "format": "path"}
Tiles = Annotated[
    Path | list[Path],
    PlainValidator(_one_or_more_files),
    PlainSerializer(lambda value: [path.as_posix() for path in value] if isinstance(value, list) else value.as_posix()),
    WithJsonSchema({"anyOf": [_PATH, {"type": "array", "items": _PATH, "minItems": 1}]}),
]
CoverTable = Annotated[
    str | Path,
    PlainValidator(_cover_table),
    PlainSerializer(lambda value: Path(value).as_posix()),
    WithJsonSchema({"type": "string"}),
]
Correction = Annotated[
    str | float,
    PlainValidator(_correction),
    WithJsonSchema({"anyOf": [{"type": "string", "enum": ["none", "fitted"]}, {"type": "number", "minimum": 0}]}),
]
Box = Annotated[list[float], Field(min_length=4, max_length=4), AfterValidator(_ordered)]
MapFormat = Literal["geotiff", "netcdf", "grd", "wrg", "rsf", "lib", "gpkg", "kml", "dxf"]
CONTOUR_FORMATS = frozenset({"gpkg", "kml", "dxf"})


class LayerNames(Section):
    """The layer to read, for each vector file that holds several."""

    elevation: Text | None = None
    """Of the contours."""
    roughness: Text | None = None
    """Of the roughness lines or polygons."""
    coastline: Text | None = None
    """Of the coastline."""
    obstacles: Text | None = None
    """Of the obstacles."""


class TerrainSettings(Section):
    """The ground. Without it there is no flow model and no resource map."""

    elevation: Tiles
    """Heights in metres, in any coordinate system: a raster, a file of contours, or a list of tiles."""
    roughness: LengthOrFile
    """Roughness length in metres: one value, or a raster, lines or polygons of them. 0 means water."""
    land_cover: CoverTable | None = None
    """If the roughness map holds land-cover classes: `corine`, `worldcover`, or a table of class, z0, displacement."""
    coastline: InputFile | None = None
    """Lines or polygons. Their lower side is flat water, at `sea_level_m` or else at 0."""
    obstacles: InputFile | None = None
    """Polygons, lines, or points with a `width`; each with a `height`, and a `porosity` unless it is solid."""
    layers: LayerNames | None = None
    height_attribute: Text | None = None
    """What holds the contours' heights. By default an attribute with a usual name, or the lines' own z."""
    bounds: Box | None = None
    """West, south, east and north of the part of the elevation map to use, in its coordinate system."""
    sea_level_m: float | None = None
    """If given with no coastline, cells at or below this height are flat water."""
    crs: str | None = None
    """The elevation map's coordinate system, such as `EPSG:32635`, where its file has none or a wrong one."""
    cell_m: float | None = Field(None, gt=0)
    """Resample the elevation to cells of this size. By default a raster keeps its own."""
    latitude_deg: float | None = Field(None, ge=-90, le=90)
    """For the Coriolis force. By default it comes from the coordinate system, or else from the first mast."""
    north: Literal["true_north", "grid_north"] = "true_north"
    """What wind directions are measured from."""
    tile_cells: int = Field(TILE_CELLS, ge=LEAST_TILE, le=4096)
    """The side of the tiles that maps are worked in. A terrain or map of more than ten tiles is kept on disk."""

    @model_validator(mode="after")
    def _layers_have_files(self) -> Self:
        for role, layer in self.layers or ():
            if layer is not None and not isinstance(getattr(self, role), Path | list):
                raise ValueError(f"layers.{role} has no effect, because no file is given as {role}")
        return self


class AtlasSettings(Section):
    """How masts are combined, and the upward heat fluxes that set stability. The defaults are WAsP's."""

    combine: Literal["blend", "nearest"] = "blend"
    """With several masts: `blend` them by distance and likeness, or give each point the `nearest`."""
    delta_rix_correction: Correction = "none"
    """Divide speeds by exp(c delta-RIX): `none`, `fitted` from the masts' cross-prediction, or a value of c."""
    land_heat_flux_wm2: float = Field(-40.0, ge=-100, le=200)
    """Mean over land."""
    land_heat_flux_rms_wm2: float = Field(100.0, ge=0, le=300)
    """Root mean square over land."""
    water_heat_flux_wm2: float = Field(-8.0, ge=-100, le=200)
    """Mean over water."""
    water_heat_flux_rms_wm2: float = Field(30.0, ge=0, le=300)
    """Root mean square over water."""


class MapSettings(Section):
    """The resource map."""

    height_m: float | None = Field(None, gt=0, le=1000)
    """Height above ground. By default, the farm's median hub height, or else the first mast's height."""
    cell_m: float | None = Field(None, gt=0)
    """Cell size. By default, the terrain's."""
    bounds: Box | None = None
    """West, south, east and north, in the elevation map's coordinate system. By default, the whole map."""
    formats: list[MapFormat] = Field(["geotiff"])
    """What to write: maps (`geotiff`, `netcdf`, `grd`, `wrg`, `rsf`), atlases (`lib`), and contours of the speed."""
    contour_step_ms: float | None = Field(None, gt=0)
    """The interval of the speed contours in `gpkg`, `kml` and `dxf`. By default, 0.5."""

    @model_validator(mode="after")
    def _contours_are_written(self) -> Self:
        if self.contour_step_ms and not CONTOUR_FORMATS.intersection(self.formats):
            raise ValueError("contour_step_ms has no effect unless the formats have gpkg, kml or dxf")
        return self
