"""A vector layer as GDAL may be given it: in the format that its name says, and pointing at nothing else.

GDAL tells a format by content, and some formats are only directions to fetch data or to run a program.
"""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from meltemi.core.errors import InputError
from meltemi.io.archive import ZIP, member_names, open_zip, read_member
from meltemi.io.json import parse_json
from meltemi.io.text import read_text
from meltemi.io.xml import refuse_declarations, without_declaration

_JSON = rb"[{\[\x1e]"
_STARTS = {
    ".shp": rb"\0\0\x27\x0a",
    ".gpkg": rb"SQLite format 3\0",
    ".geojson": _JSON,
    ".json": _JSON,
    ".kml": rb"<",
    ".kmz": ZIP,
    ".dxf": rb"(\xef\xbb\xbf)?\s*\d+\s|AutoCAD Binary DXF",
    ".gpx": rb"<",
    ".fgb": rb"fgb\x03fgb",
    ".zip": ZIP,
}
GIS_SUFFIXES = tuple(_STARTS)
_OTHER_FORMATS = re.compile(
    rb"<OGR\w+DataSource|<(wfs:)?WFS_Cap|<VRTDataset|<GDALTileIndex|gdal_streamed_alg|opengis\.net/gml", re.IGNORECASE
)
_ELSEWHERE = "it refers to data kept elsewhere, which is not fetched. Export it as a GeoPackage."


@contextmanager
def vector_source(file: Path) -> Iterator[Path | bytes]:
    """What to hand to GDAL for a file whose name ends in one of `GIS_SUFFIXES`."""
    source = _checked(file)
    if file.suffix.casefold() in (".zip", ".kmz"):
        with open_zip(file) as archive:
            names = member_names(archive)
            for name in names:
                if name.casefold().endswith(".kml"):
                    refuse_declarations(read_member(archive, name).replace(b"\0", b"").decode("latin-1"))
            # GDAL opens a lone member as if it were the file, so it is checked as one.
            if len(names) == 1 and file.suffix.casefold() == ".zip":
                member = PurePosixPath(names[0])
                if member.suffix.casefold() not in set(GIS_SUFFIXES) - {".zip"}:
                    raise InputError(f'it holds "{member.name[:60]}", which is not read from an archive. Unpack it.')
                with tempfile.TemporaryDirectory() as folder:
                    copy = Path(folder) / f"layer{member.suffix}"
                    copy.write_bytes(read_member(archive, names[0]))
                    with vector_source(copy) as inner:
                        yield inner
                return
    yield source


def _checked(file: Path) -> Path | bytes:
    suffix = file.suffix.casefold()
    source: Path | bytes = file.resolve()
    if suffix in (".geojson", ".json", ".kml", ".gpx"):
        # GDAL takes these only in UTF-8.
        text = without_declaration(read_text(file)).strip()
        if text.startswith("<"):
            refuse_declarations(text)
            text = f'<?xml version="1.0"?>{text}'
        else:
            _refuse_linked_system(text, file)
        source = head = text.encode()
    else:
        with file.open("rb") as stream:
            head = stream.read(2**16).partition(b"\0\0\0\0")[0].ljust(32, b"\0")
    if _OTHER_FORMATS.search(head[: 2**16]):
        raise InputError(_ELSEWHERE)
    if not re.match(_STARTS[suffix], head):
        raise InputError(f"it cannot be read, for its content is not that of a {suffix} file. Export it again.")
    return source


def _refuse_linked_system(text: str, file: Path) -> None:
    """The GeoJSON of 2008 may give its coordinate system as a link, which GDAL would follow."""

    def check(members: dict[str, Any]) -> dict[str, Any]:
        for key, value in members.items():
            linked = key[:3].casefold() == "crs" and isinstance(value, dict)
            if linked and re.search(r"(?i)['\"](href|url)", str(value)):
                raise InputError(_ELSEWHERE)
        return members

    # Only a file that may have one is parsed twice.
    plain = re.sub(r"\\u(00[4-7][0-9a-fA-F])", lambda escape: chr(int(escape[1], 16)), text).lower()
    if re.search(r"['\"]crs", plain) and re.search(r"['\"](href|url)", plain):
        parse_json(text, file, check)
