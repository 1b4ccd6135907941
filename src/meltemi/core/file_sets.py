"""Writing several files so that they replace earlier ones all together, or not at all.

The new files are first written whole, out of sight. Then the old ones are moved out and the new ones in, so that at no
moment are some of each in view. Only renaming within one folder is needed, which every file system has.
"""

import errno
import json
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path, PureWindowsPath
from typing import Any

from meltemi.core.errors import InputError
from meltemi.core.files import PathLike, Pending, beside, pending, sha256, write_text, writing

RECORD_VERSION = 1
_RECORD, _LOCK, _WORK = ".meltemi.json", ".meltemi.lock", ".meltemi-writing"
_NO_LOCKS = errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP

_Record = dict[str, dict[str, str]]
"""For each command that has written to a folder, the SHA-256 of its files by their paths in it."""
_Move = tuple[Path, Path, Path | None]
"""A place, where its old file goes, and the new one for it, if any."""


@contextmanager
def together() -> Iterator[None]:
    """The files that this thread writes in the block, wherever they go, appear only if all of them can be written."""
    if pending.get():
        yield
        return
    files = Pending()
    try:
        with _holding(files):
            yield
        moves: list[_Move] = [(place, beside(place), new) for place, new in files.files.items()]
        try:
            _swap(moves)
        except BaseException:
            _swap_back(moves)
            raise
        for _, old, _ in moves:
            with suppress(OSError):
                old.unlink()
    finally:
        for new in files.files.values():
            with suppress(OSError):
                new.unlink()


@contextmanager
def result_folder(folder: PathLike, command: str, waiting: Callable[[], None] = lambda: None) -> Iterator[None]:
    """The files that this thread writes to `folder` in the block replace those that `command` last wrote there.

    Other files stay, and so do inputs and results that were edited. One process writes to a folder at a time, and
    another calls `waiting` before it waits. What a killed process left half done is undone first.
    """
    if pending.get():
        yield
        return
    out = Path(folder)
    with _locked(out, waiting):
        _recover(out)
        try:
            with _holding(Pending(out, out / _WORK / "new")) as files:
                yield
            _commit(out, command, files)
        finally:
            _recover(out)


def mend_folder(folder: PathLike) -> None:
    """Undo what a killed process left half done in a `result_folder`."""
    if os.path.lexists(Path(folder) / _WORK):
        with _locked(Path(folder), lambda: None):
            _recover(Path(folder))


@contextmanager
def _holding(files: Pending) -> Iterator[Pending]:
    token = pending.set(files)
    try:
        yield files
    finally:
        pending.reset(token)


@contextmanager
def _locked(out: Path, waiting: Callable[[], None]) -> Iterator[None]:
    from filelock import FileLock, Timeout

    with ExitStack() as stack:
        with writing(out):
            out.mkdir(parents=True, exist_ok=True)
            lock = FileLock(out / _LOCK)
            try:
                stack.enter_context(lock.acquire(timeout=0))
            except Timeout:
                waiting()
                stack.enter_context(lock.acquire())
            except OSError as error:
                # Some network drives have no locks. One run at a time is still safe there.
                if error.errno not in _NO_LOCKS:
                    raise
        yield


def _commit(out: Path, command: str, files: Pending) -> None:
    # The summary in JSON comes last and goes first: where it stands, the set is whole.
    new = sorted((place.relative_to(out).as_posix() for place in files.files), key=_rank)
    record = _read_record(out)
    for other, theirs in record.items():
        if other != command and set(theirs) & set(new):
            standing = {name for name, digest in theirs.items() if _is_as_written(out, name, digest)}
            if standing & set(new) and standing - set(new):
                raise InputError(
                    f"{out}: it holds the results of `meltemi {other}`, and these would replace some of them, such as "
                    f"{min(standing & set(new))}. Choose another folder, or delete those results."
                )
            record[other] = {name: digest for name, digest in theirs.items() if name not in new}
    obsolete = [
        name
        for name, digest in record.get(command, {}).items()
        if name not in new
        and _is_as_written(out, name, digest)
        and not any(source.exists() and source.samefile(out / name) for source in files.inputs)
    ]
    record[command] = {name: sha256(files.files[out / name]) for name in new}
    with _holding(files):
        content = {"format": "meltemi-folder", "format_version": RECORD_VERSION, "files": record}
        write_text(out / _RECORD, json.dumps(content, indent=1))
    plan = {"obsolete": sorted(obsolete, key=_rank), "new": [_RECORD, *new]}
    write_text(out / _WORK / "plan.json", json.dumps(plan))
    _swap(_moves(out, plan))
    with writing(out):
        (out / _WORK / "plan.json").unlink()
    for name in obsolete:
        for parent in Path(name).parents[:-1]:
            with suppress(OSError):
                (out / parent).rmdir()


def _rank(name: str) -> int:
    return {"report.html": 1, "rotor.json": 2, "results.json": 2}.get(name, 0)


def _moves(out: Path, plan: dict[str, Any]) -> list[_Move]:
    names = [*plan["obsolete"], *plan["new"]]
    return [
        (out / name, out / _WORK / f"old-{index}", out / _WORK / "new" / name if name in plan["new"] else None)
        for index, name in enumerate(names)
    ]


def _swap(moves: list[_Move]) -> None:
    for place, old, _ in reversed(moves):
        with writing(place), suppress(FileNotFoundError):
            place.rename(old)
    for place, _, new in moves:
        if new:
            with writing(place):
                place.parent.mkdir(parents=True, exist_ok=True)
                new.rename(place)


def _swap_back(moves: list[_Move]) -> None:
    """Undo any part of `_swap`. If this is cut short too, it can be done again."""
    for place, _, new in reversed(moves):
        if new and not new.exists():
            with writing(place), suppress(FileNotFoundError):
                place.rename(new)
    for place, old, _ in moves:
        if os.path.lexists(old) and not os.path.lexists(place):
            with writing(place):
                old.rename(place)


def _recover(out: Path) -> None:
    work = out / _WORK
    if work.is_symlink():
        raise InputError(f"{work}: this name is needed for writing the results. Delete the link.")
    plan = _read_json(work / "plan.json")
    lists = [plan.get("obsolete"), plan.get("new")]
    if all(isinstance(names, list) and all(_is_own_name(out, name) for name in names) for names in lists):
        moves = _moves(out, plan)
        if all(new is None or new.resolve().is_relative_to(work.resolve()) for _, _, new in moves):
            _swap_back(moves)
    with writing(out), suppress(FileNotFoundError):
        (work / "plan.json").unlink()
    shutil.rmtree(work, ignore_errors=True)


def _read_json(path: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError, RecursionError):
        if path.is_file() and isinstance(content := json.loads(path.read_bytes()), dict):
            return content
    return {}


def _read_record(out: Path) -> _Record:
    """A record that is damaged, or of a later release, counts as empty: nothing is then deleted."""
    content = _read_json(out / _RECORD)
    if content.get("format_version") != RECORD_VERSION or not isinstance(record := content.get("files"), dict):
        return {}
    return {command: files for command, files in record.items() if files and isinstance(files, dict)}


def _is_own_name(out: Path, name: object) -> bool:
    """A folder may come from anyone, so a name in its record is followed only if it stays inside."""
    if not isinstance(name, str) or not name or PureWindowsPath(name).anchor or ".." in PureWindowsPath(name).parts:
        return False
    with suppress(OSError, ValueError, RuntimeError):
        return (out / name).parent.resolve().is_relative_to(out.resolve())
    return False


def _is_as_written(out: Path, name: str, digest: str) -> bool:
    with suppress(InputError, OSError):
        return _is_own_name(out, name) and (out / name).is_file() and sha256(out / name) == digest
    return False
