"""A file's text, however it was compressed, encoded and ended."""

import codecs
import re
import unicodedata

from meltemi.core.errors import InputError
from meltemi.core.files import PathLike
from meltemi.core.limits import MAX_FILE_BYTES
from meltemi.io.archive import ZIP, read_bytes
from meltemi.io.code_page import code_pages
from meltemi.io.workbook import workbook_sheets

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


def read_text(path: PathLike, limit: int = MAX_FILE_BYTES) -> str:
    """A file's text, with every line ended by a line feed. A workbook gives its cells, with tabs between them."""
    return "\n".join(sheets_of(read_bytes(path, limit), path))


def sheets_of(content: bytes, path: PathLike) -> list[str]:
    """The text of each sheet of a workbook, or else the file's one text."""
    if content.startswith((ZIP, _OLD_WORKBOOK)):
        return workbook_sheets(content, path)
    text = unicodedata.normalize("NFC", decode(content, path)).lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(f"{path}: this is not a text file. Export it as text or CSV.")
    return [text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text]


def decode(content: bytes, path: PathLike | None = None) -> str:
    """Text from Unicode in any form, or else from the Windows code page that suits it best.

    With the `path` of the file, it is an error if several pages suit it equally.
    """
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, errors="replace")
    head = content[:2000]
    for encoding, high_bytes, low_bytes in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high_bytes.count(0) > 0.4 * len(high_bytes) and 0 not in low_bytes:
            return content.decode(encoding, errors="replace")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        # UTF-8 with a stray letter or two from another editor.
        text = content.decode("utf-8", errors="surrogateescape")
        if len(re.findall("[\x80-\ud7ff]", text)) > 3 * len(re.findall("[\udc80-\udcff]", text)):
            return re.sub("[\udc80-\udcff]", lambda stray: chr(ord(stray[0]) - 0xDC00), text)
    pages = code_pages(content)
    if path is not None and len(pages) > 1:
        number, line = next(pair for pair in enumerate(content.split(b"\n"), 1) if not pair[1].isascii())
        readings = " or ".join(f'"{line.decode(page, errors="replace").strip()[:40]}"' for page in pages)
        raise InputError(f"{path}, line {number}: by its code page, this could be {readings}. Save the file as UTF-8.")
    return content.decode(pages[0], errors="replace")
