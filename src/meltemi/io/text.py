"""A file's text, however it was compressed, encoded and ended."""

import codecs
import re
import unicodedata

from meltemi.core.errors import InputError
from meltemi.core.files import PathLike
from meltemi.core.limits import MAX_FILE_BYTES
from meltemi.io.archive import ZIP, read_bytes
from meltemi.io.workbook import workbook_sheets

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_NON_LATIN_PAGES = ["cp1253", "cp1256", "cp1251"]
_TELLING_WORDS = {
    "cp1251": "корость КОРОСТЬ аправление ветра",
    "gb18030": "风速 风向",
    "cp950": "風速 風向",
    "cp932": "風速 風向",
    "cp949": "풍속 풍향",
}
"""Words of wind headings, which tell a code page where a few headings are too little for statistics."""


def read_text(path: PathLike, limit: int = MAX_FILE_BYTES) -> str:
    """A file's text, with every line ended by a line feed. A workbook gives its cells, with tabs between them."""
    return "\n".join(sheets_of(read_bytes(path, limit), path))


def sheets_of(content: bytes, path: PathLike) -> list[str]:
    """The text of each sheet of a workbook, or else the file's one text."""
    if content.startswith((ZIP, _OLD_WORKBOOK)):
        return workbook_sheets(content, path)
    text = unicodedata.normalize("NFC", decode(content)).lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(f"{path}: this is not a text file. Export it as text or CSV.")
    return [text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text]


def decode(content: bytes) -> str:
    """Text from Unicode in any form, or else from the Windows code page that suits it best."""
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
        return content.decode(_code_page(content), errors="replace")


def _code_page(content: bytes) -> str:
    for page, telling in _TELLING_WORDS.items():
        if any(word.encode(page) in content[:100_000] for word in telling.split()):
            return page
    # Western languages have an accented letter here and there; only other scripts have whole words of high bytes.
    words = re.findall(rb"[\xc0-\xff]{3,}", content[:1_000_000])
    # Persian letters that Greek and Western pages leave unassigned.
    if words and re.search(rb"[\x81\x8d\x8e\x90\x98][\xc1-\xed]|[\xc1-\xed][\x81\x8d\x8e\x90\x98]", content[:100_000]):
        return "cp1256"
    if not words:
        return "cp1252"
    # A few words are too little for statistics. Arabic script read as Greek has capitals in the middle of words.
    greek = [word.decode("cp1253", errors="replace") for word in words]
    if len(set(words)) < 20 and all(word.isalpha() and (word[1:].islower() or word.isupper()) for word in greek):
        return "cp1253"
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words[:500]), cp_isolation=_NON_LATIN_PAGES, threshold=1.0).best()
    return best.encoding if best else _NON_LATIN_PAGES[0]
