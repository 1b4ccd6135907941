"""The disk cache of results that are slow to compute. While nothing runs, it may be deleted."""

from __future__ import annotations

import atexit
import io
import logging
import os
import pickle
import secrets
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from meltemi.core.errors import InputError
from meltemi.core.files import PathLike
from meltemi.core.fingerprint import fingerprint
from meltemi.core.private import user_name
from meltemi.core.sealed import Parts
from meltemi.core.store import Store

_DEFAULT_GB = 5.0
_switched_off = ContextVar("switched_off", default=False)
_stores: dict[Path, Store] = {}
_stores_lock = threading.Lock()
# Entries that no disk had room for.
_in_memory: dict[tuple[str, str], Parts] = {}


def default_folder() -> Path:
    """``MELTEMI_CACHE`` if it is set, else meltemi's folder among the user's caches."""
    from platformdirs import user_cache_path

    chosen = os.environ.get("MELTEMI_CACHE", "").strip()
    return Path(chosen).expanduser() if chosen else user_cache_path("meltemi", appauthor=False)


def size_limit() -> float:
    """The bytes that the cache may hold: ``MELTEMI_CACHE_GB`` if it is set. Zero switches the cache off."""
    setting = os.environ.get("MELTEMI_CACHE_GB", "").strip()
    with suppress(ValueError):
        if (gigabytes := float(setting or _DEFAULT_GB)) >= 0:
            return gigabytes * 1e9
    raise InputError(f'MELTEMI_CACHE_GB is "{setting}". Set it to a number of gigabytes, 0 for no cache, or unset it.')


@contextmanager
def caching(on: bool) -> Iterator[None]:
    """If not `on`, shelves that this thread makes in the block start empty, and last only as long as the process."""
    token = _switched_off.set(_switched_off.get() or not on)
    try:
        yield
    finally:
        _switched_off.reset(token)


@contextmanager
def resumable() -> Iterator[None]:
    """If the block fails, its work outlasts the process even where that is more than the cache may hold."""
    try:
        yield
    except BaseException:
        for store in list(_stores.values()):
            store.cut_short = True
        raise


@dataclass(frozen=True)
class Shelf:
    """One calculation's place in the cache: values by name. It is small, picklable, and safe from threads.

    What a process has saved or loaded stays until it ends. If the cache cannot be written, a temporary folder
    serves, and failing that, memory.

    Attributes
    ----------
    folder : the cache; None for a shelf that is not kept.
    check : called before each save, to raise if the key no longer describes the inputs. It is not pickled.
    """

    folder: Path | None
    key: str
    check: Callable[[], None] | None = field(default=None, compare=False, repr=False)

    @classmethod
    def of(cls, *parts: object, folder: PathLike | None = None) -> Shelf:
        """The shelf for the result of `parts`, which `fingerprint` must be able to take."""
        if _switched_off.get() or not size_limit():
            return cls.temporary()
        return cls(Path(folder or default_folder()).absolute(), fingerprint(*parts))

    @classmethod
    def temporary(cls) -> Shelf:
        """An empty shelf that lasts as long as the process."""
        return cls(None, secrets.token_hex(32))

    def __reduce__(self) -> tuple[type[Shelf], tuple[Path | None, str]]:
        return Shelf, (self.folder, self.key)

    def has(self, name: str) -> bool:
        """Whether an entry is there and undamaged. This reads all of it."""
        return self._read(name) is not None

    def load(self, name: str, known: Sequence[object] = ()) -> Any:
        """An entry; None if it is absent or damaged, or holds a shelf that has lost an entry."""
        parts = self._read(name)
        if parts is None:
            return None
        try:
            return _Unpickler(parts, known, self.folder).load()
        except _Lost:
            return None

    def require(self, name: str) -> Any:
        """An entry that this run has saved or found."""
        if (value := self.load(name)) is None:
            raise InputError("the cache lost part of this run's work, deleted or damaged while it ran. Run it again.")
        return value

    def save(self, name: str, value: object, known: Sequence[object] = ()) -> bool:
        """Store a value, and say whether it reached the cache, where a later run will find it.

        Objects among `known` are stored only as their places in it, and `load` must be given their equals.
        """
        if self.check:
            self.check()
        parts, file = _pickled(value, known), _file_name(name)
        if self.folder and _store(self.folder).write(self.key, file, parts, size_limit()):
            return True
        if self.folder:
            _warn_once(self.folder)
        if not ((spare := _spare()) and spare.write(self.key, file, parts, 0)):
            _in_memory[self.key, file] = [bytes(part) for part in parts]
        return False

    def _read(self, name: str) -> Parts | None:
        file = _file_name(name)
        if held := _in_memory.get((self.key, file)):
            return [bytearray(part) for part in held]
        return next(filter(None, (store.read(self.key, file) for store in self._stores())), None)

    def _names(self) -> list[str]:
        files = {file for store in self._stores() for file in store.names(self.key)}
        return sorted(map(unquote, files | {file for key, file in list(_in_memory) if key == self.key}))

    def _stores(self) -> list[Store]:
        return [store for store in (_store(self.folder) if self.folder else None, _spare()) if store]


@cache
def _warn_once(folder: Path) -> None:
    """Through the log, not among a result's warnings: a result does not depend on the state of the cache."""
    logging.getLogger("meltemi").warning(
        "Warning: the cache in %s cannot be written, so the next run will repeat this work. Free some space there, "
        "or set MELTEMI_CACHE to another folder.",
        folder,
    )


def _file_name(name: str) -> str:
    return quote(name, safe="").replace(".", "%2E")


def _store(folder: Path, limit: Callable[[], float] = size_limit) -> Store:
    """Each user has a folder of their own in a cache."""
    folder = folder / f"meltemi-{user_name()}"
    with _stores_lock:
        if folder not in _stores:
            _stores[folder] = Store(folder)
            atexit.register(_stores[folder].close, limit())
        return _stores[folder]


def _spare() -> Store | None:
    try:
        return _store(Path(tempfile.gettempdir()) / f"meltemi-spare-{user_name()}", lambda: 0)
    except OSError:
        return None


class _Lost(Exception):
    """A value refers to entries that are gone."""


def _pickled(value: object, known: Sequence[object]) -> Parts:
    places = {id(item): place for place, item in enumerate(known)}

    class Pickler(pickle.Pickler):
        def persistent_id(self, item: object) -> object:
            if isinstance(item, Shelf):
                return item.key, item._names()
            return places.get(id(item))

    stream, buffers = io.BytesIO(), list[pickle.PickleBuffer]()
    Pickler(stream, 5, buffer_callback=buffers.append).dump(value)
    return [stream.getvalue(), *(buffer.raw() for buffer in buffers)]


class _Unpickler(pickle.Unpickler):
    def __init__(self, parts: Parts, known: Sequence[object], folder: Path | None) -> None:
        super().__init__(io.BytesIO(parts[0]), buffers=parts[1:])
        self._known, self._folder, self._whole = known, folder, set[str]()

    def persistent_load(self, place: int | tuple[str, list[str]]) -> object:
        if isinstance(place, int):
            return self._known[place]
        shelf = Shelf(self._folder, place[0])
        if shelf.key not in self._whole and not all(map(shelf.has, place[1])):
            raise _Lost
        self._whole.add(shelf.key)
        return shelf
