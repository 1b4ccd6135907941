"""Opening a raster so that it can run no code and reach no network.

GDAL tells a format by content, whatever the file is called, and some formats are only directions to fetch or compute.
So it is offered the formats that hold their own cells, and a mosaic (VRT) only as rewritten here.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, tostring

import rasterio
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike, require_file
from meltemi.core.limits import MAX_CELLS, MAX_MEMBERS, require_within
from meltemi.io.archive import ZIP, open_zip
from meltemi.io.links import linked_file
from meltemi.io.numbers import HUGE
from meltemi.io.xml import read_xml

_DRIVERS = [
    "GTiff", "HFA", "AIG", "AAIGrid", "GRASSASCIIGrid", "DTED", "PNG", "JPEG", "GIF", "BMP", "PCRaster", "SRTMHGT",
    "Terragen", "netCDF", "JP2OpenJPEG", "GRIB", "RST", "GSAG", "GSBG", "GS7BG", "BT", "RRASTER", "USGSDEM", "GXF",
    "HDF5", "NWT_GRD", "SAGA", "XYZ", "HF2", "ZMap", "SIGDEM", "GPKG", "ENVI", "EHdr",
]  # fmt: skip
_SETTINGS = {"GDAL_VRT_ENABLE_PYTHON": "NO", "CPL_VSIL_CURL_ALLOWED_FILENAME": "none"}
_ERDAS = b"EHFA_HEADER_TAG"
_SIDECAR_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+", _ERDAS + b"\0")
# GDAL takes an attribute and an element of one name alike, in any case.
_MORE_THAN_A_MOSAIC = re.compile(r"subclass|pixelfunction.*|.*(filename|dataset|array.*)|group|openoptions", re.I)


@contextmanager
def open_raster(path: PathLike, **options: str) -> Iterator[Any]:
    """A rasterio dataset, with GDAL's open `options`. GDAL's errors inside the block become `InputError`."""
    file = require_file(path).resolve()
    with _guarded(path), ExitStack() as stack:
        with located(path), warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            if _is_mosaic(file):
                memory = stack.enter_context(rasterio.MemoryFile(_Survey().mosaic((file,)).encode(), ext=".vrt"))
                source = memory.open(driver="VRT", **options)
            else:
                source = rasterio.DatasetReader(file, driver=_Survey().driver(file), **options)
        with source:
            if not all(abs(number) < HUGE for number in source.transform):
                raise InputError(f"{path}: its corner or its cell size is not a number. Export it again.")
            yield source


def raster_files(path: PathLike) -> list[Path]:
    """The tiles and inner mosaics that a mosaic refers to; none for any other file."""
    file, survey = require_file(path).resolve(), _Survey()
    if _is_mosaic(file):
        with _guarded(path), located(path):
            survey.mosaic((file,))
    return list(survey.sources)


@contextmanager
def _guarded(path: PathLike) -> Iterator[None]:
    try:
        with rasterio.Env(**_SETTINGS):
            yield
    except (RasterioError, rasterio.errors.CRSError, UnicodeDecodeError) as error:
        raise InputError(f"{path}: this is not a raster that can be read ({error}). Give a GeoTIFF.") from error


def _head(file: Path) -> bytes:
    with file.open("rb") as stream:
        return stream.read(1024)


def _is_mosaic(file: Path) -> bool:
    return b"<VRTDataset" in _head(file).partition(b"\0")[0]


@dataclass
class _Survey:
    """What has been seen of one raster's files.

    Attributes
    ----------
    sources : for each file that a mosaic names, what GDAL is given in its place, and how many references that holds.
    folders : each folder's files, by their names in lower case.
    """

    sources: dict[Path, tuple[str, int]] = field(default_factory=dict)
    folders: dict[Path, dict[str, list[Path]]] = field(default_factory=dict)
    references: int = 0

    def driver(self, file: Path) -> str:
        """The driver of a file that holds its own cells."""
        if _head(file).startswith(ZIP):
            with open_zip(file):
                pass
        # GDAL opens overviews and masks in whatever format they are. An Esri grid's stand beside its folder.
        for sidecar in self._sidecars(file.parent if file.suffix.casefold() == ".adf" else file):
            if not _head(sidecar).startswith(_SIDECAR_STARTS):
                raise InputError(f"{sidecar.name} beside it is no overview or mask in TIFF. Remove that file.")
            if sidecar.suffix.casefold() != ".aux":
                self.driver(sidecar)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            source = rasterio.DatasetReader(file, driver=_DRIVERS)
        with source:
            if any(key.casefold() == "overview_file" for key in source.tags(ns="OVERVIEWS")):
                raise InputError("it refers to overviews kept elsewhere, which are not fetched. Export it again.")
            for rows, columns in source.block_shapes[:1]:
                require_within(rows * columns, MAX_CELLS, "cells in one block", "Save it as a tiled GeoTIFF.")
            return str(source.driver)

    def mosaic(self, chain: tuple[Path, ...]) -> str:
        """The XML of the last of a chain of mosaics, with each tile's whole path and its driver."""
        root = read_xml(chain[-1])
        for element in root.iter():
            if element.get("subClass") == "VRTSourcedRasterBand":
                del element.attrib["subClass"]
            is_source = element.tag == "SourceFilename"
            names = [*element.attrib, *([] if is_source or element is root else [element.tag])]
            if found := next(filter(_MORE_THAN_A_MOSAIC.fullmatch, names), None):
                raise InputError(
                    f"a VRT is read only as a mosaic of local files, and this one has {found}. "
                    "Convert it to a GeoTIFF with gdal_translate, if you trust it."
                )
            if is_source:
                self._pin(element, chain)
        return tostring(root, "unicode")

    def _pin(self, element: Element, chain: tuple[Path, ...]) -> None:
        beside = any(key.casefold() == "relativetovrt" and value != "0" for key, value in element.items())
        file = linked_file(chain, element.text or "", None if beside else Path()).resolve()
        if file in self.sources:
            self.references += self.sources[file][1]
        elif _is_mosaic(file):
            before = self.references
            self.sources[file] = self.mosaic((*chain, file)), self.references - before
        elif "?" in str(file):
            raise InputError(f"the path of the tile {file} holds a question mark. Rename it.")
        else:
            self.sources[file] = f"vrt://{file}?if={self.driver(file)}", 0
        self.references += 1
        require_within(self.references, MAX_MEMBERS, "tiles", "Make a mosaic of the region alone.")
        element.clear()
        element.text = self.sources[file][0]

    def _sidecars(self, file: Path) -> Iterator[Path]:
        if file.parent not in self.folders:
            self.folders[file.parent] = {}
            for other in file.parent.iterdir():
                self.folders[file.parent].setdefault(other.name.casefold(), []).append(other)
        for name in (f"{file.name}.ovr", f"{file.name}.msk", f"{file.name}.aux", f"{file.stem}.aux"):
            for other in self.folders[file.parent].get(name.casefold(), ()):
                if other.is_file() and (not name.endswith(".aux") or _head(other).upper().startswith(_ERDAS)):
                    yield other
