"""Pickles under a signature that only this user can make, so that a damaged or foreign one is never unpickled."""

import hmac
import os
import secrets
import struct
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from meltemi.core.private import private_folder, user_name

Parts = Sequence[bytes | bytearray | memoryview]
"""A pickle, and then the contents of its arrays."""

_SIZE = 32


def write_sealed(path: Path, label: str, parts: Parts) -> None:
    """Write parts that `read_sealed` gives back only under the same `label`."""
    head = struct.pack(f"<{len(parts) + 1}Q", len(parts), *map(len, parts))
    with path.open("xb") as file:
        for piece in (_signature(label, (head, *parts)), head, *parts):
            file.write(piece)


def read_sealed(path: Path, label: str) -> Parts | None:
    """A file's parts; None if it is absent, damaged or another user's."""
    try:
        with path.open("rb") as file:
            size, signature, head = os.fstat(file.fileno()).st_size, file.read(_SIZE), file.read(8)
            count = int.from_bytes(head, "little")
            if 8 * count > size:
                return None
            head += file.read(8 * count)
            lengths = struct.unpack(f"<{count + 1}Q", head)[1:]
            if _SIZE + len(head) + sum(lengths) != size:
                return None
            parts = [bytearray(length) for length in lengths]
            for part in parts:
                file.readinto(part)
    except (OSError, struct.error):
        return None
    return parts if hmac.compare_digest(signature, _signature(label, (head, *parts))) else None


def _signature(label: str, pieces: Iterable[bytes | bytearray | memoryview]) -> bytes:
    signature = hmac.new(_secret(), label.encode() + b"\0", "sha256")
    for piece in pieces:
        signature.update(piece)
    return signature.digest()


@cache
def _secret() -> bytes:
    """Kept apart from the cache, which may be shared or come with a study. With nowhere to keep it, it lasts a run."""
    from tempfile import gettempdir

    from platformdirs import user_state_path

    with suppress(OSError, RuntimeError):
        return _secret_in(user_state_path("meltemi", appauthor=False))
    with suppress(OSError):
        return _secret_in(Path(gettempdir()) / f"meltemi-key-{user_name()}")
    return _PASSING_SECRET


_PASSING_SECRET = secrets.token_bytes(_SIZE)


def _secret_in(folder: Path) -> bytes:
    from filelock import FileLock

    path = private_folder(folder) / "cache.key"
    with FileLock(folder / "cache.key.lock"):
        if not path.exists() or path.stat().st_size != _SIZE:
            path.touch(0o600)
            path.write_bytes(secrets.token_bytes(_SIZE))
        return path.read_bytes()
