"""The list, kept in a results folder, of the files that each command wrote there."""

import json
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import Any

from meltemi.core.errors import InputError
from meltemi.core.files import sha256

RECORD, RECORD_VERSION = ".meltemi.json", 1

_Record = dict[str, dict[str, str]]
"""For each command, the SHA-256 of its files by their paths in the folder."""


def next_record(out: Path, command: str, new: dict[str, Path]) -> tuple[str, list[str]]:
    """The record once `new` files are in place, and the unedited earlier results that they leave obsolete.

    Raises `InputError` if they would replace a part of another command's results.
    """
    record = _read_record(out)
    for other, theirs in record.items():
        if other != command and theirs.keys() & new.keys():
            standing = {name for name, digest in theirs.items() if _is_as_written(out, name, digest)}
            if standing & new.keys() and standing - new.keys():
                raise InputError(
                    f"{out}: it holds the results of `meltemi {other}`, and these would replace some of them, such as "
                    f"{min(standing & new.keys())}. Choose another folder, or delete those results."
                )
            record[other] = {name: digest for name, digest in theirs.items() if name not in new}
    earlier = record.get(command, {})
    obsolete = [name for name, digest in earlier.items() if name not in new and _is_as_written(out, name, digest)]
    record[command] = {name: sha256(file) for name, file in new.items()}
    content = {"format": "meltemi-folder", "format_version": RECORD_VERSION, "files": record}
    return json.dumps(content, indent=1), obsolete


def read_json(path: Path) -> dict[str, Any]:
    """A JSON object; an empty one if the file is absent or damaged."""
    with suppress(OSError, ValueError, RecursionError):
        if path.is_file() and isinstance(content := json.loads(path.read_bytes()), dict):
            return content
    return {}


def _read_record(out: Path) -> _Record:
    """A record that is damaged, or of a later release, counts as empty: nothing is then deleted."""
    content = read_json(out / RECORD)
    if content.get("format_version") != RECORD_VERSION or not isinstance(record := content.get("files"), dict):
        return {}
    return {command: files for command, files in record.items() if files and isinstance(files, dict)}


def is_inside(out: Path, name: object) -> bool:
    """A folder may come from anyone, so a name in its record is followed only if it stays inside."""
    if not isinstance(name, str) or not name or PureWindowsPath(name).anchor or ".." in PureWindowsPath(name).parts:
        return False
    with suppress(OSError, ValueError, RuntimeError):
        return (out / name).parent.resolve().is_relative_to(out.resolve())
    return False


def _is_as_written(out: Path, name: str, digest: str) -> bool:
    with suppress(InputError, OSError):
        return is_inside(out, name) and (out / name).is_file() and sha256(out / name) == digest
    return False
