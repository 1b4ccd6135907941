"""A folder of shelves that many processes share, held to a size by deleting those that have gone unused longest.

Each process holds a lock file for as long as it lives, and leaves its name on each shelf that it uses. The system
frees the lock however the process ends, so a shelf in use is never deleted, and a killed run's scraps always are.
"""

import os
import re
import shutil
import threading
import uuid
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

from meltemi.core.sealed import Parts, read_sealed, write_sealed

_KEY = re.compile(r"[0-9a-f]{64}")
_MOST_SHELVES = 2000
_TRIM_EVERY_BYTES = 1e8
_PATIENCE_S = 60


class Store:
    """One process's hold on a folder of the cache. It is safe from threads, and never raises `OSError`."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._name = folder, uuid.uuid4().hex
        self._alive = FileLock(folder / f"{self._name}.user", thread_local=False)
        self._turn = threading.Lock()
        self._untrimmed = float("inf")
        self.cut_short = False

    def read(self, key: str, name: str) -> Parts | None:
        """An entry; None if it is absent or damaged."""
        if not os.path.isdir(self._folder / key):  # noqa: PTH112 - Path raises where permission is denied
            return None
        with suppress(OSError):
            self._use(key)
        return read_sealed(self._folder / key / name, f"{key}/{name}")

    def names(self, key: str) -> list[str]:
        """The entries on a shelf."""
        try:
            return [path.name for path in (self._folder / key).iterdir() if not path.name.startswith(".")]
        except OSError:
            return []

    def write(self, key: str, name: str, parts: Parts, limit: float) -> bool:
        """Store an entry whole or not at all, and say which. Other shelves go if the folder exceeds `limit` bytes."""
        scrap = self._folder / key / f".{self._name}.{uuid.uuid4().hex[:8]}"
        try:
            self._use(key)
            write_sealed(scrap, f"{key}/{name}", parts)
            scrap.replace(scrap.with_name(name))
        except OSError:
            return False
        finally:
            with suppress(OSError):
                scrap.unlink()
        self._untrimmed += sum(map(len, parts))
        if self._untrimmed > _TRIM_EVERY_BYTES:
            self.trim(limit)
        return True

    def trim(self, limit: float) -> None:
        """Delete what dead processes left, and the oldest idle shelves beyond `limit` bytes."""
        self._untrimmed = 0
        with suppress(OSError), self._turn, self._lock():
            living = {path.stem for path in self._folder.glob("*.user") if self._lives(path)}
            shelves = [_survey(path, living) for path in self._folder.iterdir() if _KEY.fullmatch(path.name)]
            total = 0
            for count, (used, _, size, path) in enumerate(sorted(shelves, reverse=True)):
                if not used and (total + size >= limit or count >= _MOST_SHELVES):
                    shutil.rmtree(path, ignore_errors=True)
                else:
                    total += size

    def close(self, limit: float) -> None:
        """Let go of every shelf, and trim the folder, unless work that was `cut_short` is to resume from it."""
        with suppress(OSError):
            self._alive.release(force=True)
            if self._folder.is_dir() and not (self.cut_short and limit):
                self.trim(limit)

    def _use(self, key: str) -> None:
        mark = self._folder / key / f".{self._name}"
        if mark.exists():
            return
        self._folder.mkdir(0o700, parents=True, exist_ok=True)
        with self._turn, self._lock():
            if not (self._alive.is_locked and Path(self._alive.lock_file).exists()):
                self._alive.release(force=True)
                self._alive.acquire(_PATIENCE_S)
            mark.parent.mkdir(exist_ok=True)
            mark.touch()
            (mark.parent / ".used").touch()

    def _lock(self) -> FileLock:
        return FileLock(self._folder / "lock", _PATIENCE_S)

    def _lives(self, path: Path) -> bool:
        if path.stem == self._name and self._alive.is_locked:
            return True
        try:
            with FileLock(path, timeout=0):
                pass
        except Timeout:
            return True
        path.unlink(missing_ok=True)
        return False


def _survey(shelf: Path, living: set[str]) -> tuple[bool, int, int, Path]:
    """Whether a shelf is in use, when it was last taken up, and its size. Dead processes' files are deleted."""
    used, time, size = False, 0, 0
    with suppress(OSError), os.scandir(shelf) as entries:
        for entry in entries:
            with suppress(OSError):
                if entry.name == ".used":
                    time = entry.stat().st_mtime_ns
                elif not entry.name.startswith("."):
                    size += entry.stat().st_size
                elif entry.name.split(".")[1] in living:
                    used = True
                else:
                    Path(entry).unlink()
    return used, time, size, shelf
