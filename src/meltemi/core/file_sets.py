"""Writing several files so that they replace earlier ones all together, or not at all.

The new files are first written whole, out of sight. Then the old ones are moved out and the new ones in, so that at no
moment are some of each in view. Only renaming within one folder is needed, which every file system has.
"""

import errno
import json
import os
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from meltemi.core.errors import InputError
from meltemi.core.files import PathLike, Pending, beside, pending, protect_inputs, write_text, writing
from meltemi.core.folder_record import RECORD, is_inside, next_record, read_json

_LOCK, _WORK = ".meltemi.lock", ".meltemi-writing"
_NO_LOCKS = errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP

Writers = dict[Path, Callable[[Path], None]]
"""For each file, what writes it."""
_Move = tuple[Path, Path, Path | None]
"""A place, where its old file goes, and the new one for it, if any."""


def write_files(writers: Writers, inputs: Iterable[Path]) -> list[Path]:
    """Write files `together`, unless one of them would replace an input."""
    protect_inputs(list(writers), list(inputs))
    with together():
        for path, write in writers.items():
            write(path)
    return list(writers)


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
        if len(files.files) == 1:
            ((place, new),) = files.files.items()
            with writing(place):
                new.replace(place)
            return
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

    def leave_it() -> None:
        raise _InUse

    if os.path.lexists(Path(folder) / _WORK):
        with suppress(_InUse), _locked(Path(folder), leave_it):
            _recover(Path(folder))


class _InUse(Exception):
    """A living process is writing to the folder."""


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
    text, gone = next_record(out, command, {name: files.files[out / name] for name in new})
    obsolete = [name for name in gone if not any(kept.exists() and kept.samefile(out / name) for kept in files.inputs)]
    with _holding(files):
        write_text(out / RECORD, text)
    plan = {"obsolete": sorted(obsolete, key=_rank), "new": [RECORD, *new]}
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
    plan = read_json(work / "plan.json")
    lists = [plan.get("obsolete"), plan.get("new")]
    if all(isinstance(names, list) and all(is_inside(out, name) for name in names) for names in lists):
        moves = _moves(out, plan)
        if all(new is None or new.resolve().is_relative_to(work.resolve()) for _, _, new in moves):
            _swap_back(moves)
    with writing(out), suppress(FileNotFoundError):
        (work / "plan.json").unlink()
    shutil.rmtree(work, ignore_errors=True)
