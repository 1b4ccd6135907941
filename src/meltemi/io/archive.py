"""Compressed files and zip archives, unpacked in memory and within the limits. A member's name is never a path here."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike, require_file
from meltemi.core.limits import MAX_FILE_BYTES, MAX_MEMBERS, MAX_PACKING, MAX_UNPACKED_BYTES, require_within

ZIP = b"PK\x03\x04"
_BLOCK = 2**22
_SMALL = 2**26
"""Bytes that may be unpacked from however few, and that are kept before the whole size is known."""

_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, OverflowError, lzma.LZMAError, zlib.error, zipfile.BadZipFile)


def read_bytes(path: PathLike, limit: int = MAX_FILE_BYTES) -> bytes:
    """A file's content, unpacked if it is gzip, bzip2, xz, LZMA, or a zip of one file. It may have `limit` bytes."""
    file = require_file(path)
    with _reading(path), file.open("rb") as raw:
        size = file.stat().st_size
        require_within(size, limit, "bytes", "Split the file, or export less.")
        with _unpacked(raw, size) as stream:
            content = raw.read(size) if stream is raw and size else _whole(stream, raw, limit)
    if not content.strip():
        raise InputError(f"{path}: the file is empty. Export it again.")
    return content


@contextmanager
def open_zip(path: PathLike) -> Iterator[zipfile.ZipFile]:
    """A zip archive whose stated sizes are within the limits."""
    file = require_file(path)
    with _reading(path):
        archive = _checked_zip(file, file.stat().st_size)
    with archive:
        yield archive


def member_names(archive: zipfile.ZipFile) -> list[str]:
    """The files in an archive, without folders and what macOS adds."""
    return [name for name in archive.namelist() if not name.endswith(("/", "\\")) and not name.startswith("__MACOSX")]


def read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    """A member's content. No more is unpacked than its stated size."""
    with _reading(archive.filename), archive.open(name) as stream:
        return b"".join(iter(lambda: stream.read(_BLOCK), b""))


@contextmanager
def _reading(path: object) -> Iterator[None]:
    with located(path):
        try:
            yield
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(f"cannot be read ({error}). Copy or download it again.") from error


def _checked_zip(source: Path | IO[bytes], size: int) -> zipfile.ZipFile:
    with zipfile.ZipFile(source) as archive:
        members = archive.infolist()
    require_within(len(members), MAX_MEMBERS, "files in an archive", "Unpack it, and name the ones to read.")
    _require_size(sum(member.file_size for member in members), size, MAX_UNPACKED_BYTES)
    # The other methods cannot be unpacked a block at a time.
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise InputError("this archive is packed by an unusual method. Unpack it first.")
    return zipfile.ZipFile(source)


def _require_size(unpacked: int, packed: int, limit: int) -> None:
    require_within(unpacked, min(limit, MAX_UNPACKED_BYTES), "unpacked bytes", "Split the file, or export less.")
    if unpacked > _SMALL:
        require_within(-(-unpacked // packed), MAX_PACKING, "unpacked bytes to each packed one", "Unpack it first.")


def _unpacked(raw: io.BufferedReader, size: int) -> io.BufferedIOBase | IO[bytes]:
    magic = raw.peek(6)
    if magic.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=raw)
    if re.match(rb"BZh[1-9]1AY", magic):
        return bz2.BZ2File(raw)
    # The second is a bare LZMA stream, as Windcube lidars write under the name .7z.
    if magic.startswith((b"\xfd7zXZ", b"]\x00\x00")):
        return lzma.LZMAFile(raw)
    if magic.startswith(b"7z\xbc\xaf"):
        raise InputError("this is a 7-Zip archive. Unpack it first.")
    if magic.startswith(ZIP):
        archive = _checked_zip(raw, size)
        names = member_names(archive)
        if {"[Content_Types].xml", "content.xml"} & set(names):
            raw.seek(0)
            return raw
        if "Inventory.xml" in names:
            raise InputError("this is a WAsP workspace. Draft a study from it with `meltemi init`.")
        if len(names) != 1:
            raise InputError(f"this archive holds {len(names)} files. Unpack it, and name the ones to read.")
        return archive.open(names[0])
    return raw


def _whole(stream: io.BufferedIOBase | IO[bytes], raw: io.BufferedReader, limit: int) -> bytes:
    """A large stream is measured first and then read again, so that one over the limit never fills the memory."""
    blocks, size = [], 0
    while block := stream.read(_BLOCK):
        size += len(block)
        _require_size(size, raw.tell() if raw.seekable() else size, limit)
        if size <= _SMALL or not raw.seekable():  # a pipe cannot be read again
            blocks.append(block)
    if size == sum(map(len, blocks)):
        return b"".join(blocks)
    stream.seek(0)
    return stream.read(size)
