"""Keeping compiled kernels on disk wherever that can be done, and never failing where it cannot."""

import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock
from numba.core.caching import FunctionCache

from meltemi.core.private import private_folder, user_name

_PATIENCE_S = 10


class _Cache(FunctionCache):  # type: ignore[misc]
    def save_overload(self, sig: Any, data: Any) -> None:
        """A full disk only costs the next run time. Processes take turns, or two kernels could get the same file."""
        with suppress(OSError), FileLock(Path(self.cache_path) / "kernels.lock", _PATIENCE_S):
            super().save_overload(sig, data)


def keep_on_disk(compiled: Any) -> Any:
    """Cache a numba function where numba would, or else in a private temporary folder, or else not at all.

    Numba tries ``NUMBA_CACHE_DIR``, the package's folder and the user's home, and raises if it can write to none.
    """
    if not hasattr(compiled, "py_func"):
        return compiled  # NUMBA_DISABLE_JIT is set.
    with suppress(RuntimeError):
        compiled._cache = _Cache(compiled.py_func)
        return compiled
    settings = vars(numba.config)
    usual = settings["CACHE_DIR"]
    try:
        with suppress(OSError, RuntimeError):
            settings["CACHE_DIR"] = str(private_folder(Path(tempfile.gettempdir()) / f"meltemi-kernels-{user_name()}"))
            compiled._cache = _Cache(compiled.py_func)
    finally:
        settings["CACHE_DIR"] = usual
    return compiled
