"""Writing a file so that it is either whole or untouched, and fingerprinting inputs."""

import hashlib
import os
import re
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from meltemi.core.errors import InputError

PathLike = str | os.PathLike[str]

_ABANDONED_S = 3600


@dataclass
class Pending:
    """Files that are written, and wait to take their places together.

    Attributes
    ----------
    folder, waiting_room : where the files are bound for, and where they wait. With None, each waits beside its place.
    files : for each place, the file that waits for it.
    inputs : files that must stay as they are.
    """

    folder: Path | None = None
    waiting_room: Path | None = None
    files: dict[Path, Path] = field(default_factory=dict)
    inputs: list[Path] = field(default_factory=list)

    def place_to_wait(self, target: Path) -> Path | None:
        """None for a file that is not of this set."""
        if self.folder is None or self.waiting_room is None:
            return beside(target)
        return self.waiting_room / target.relative_to(self.folder) if target.is_relative_to(self.folder) else None


pending = ContextVar[Pending | None]("pending", default=None)
"""The set that `atomic_path` adds to; see `meltemi.core.file_sets`."""
_opened = ContextVar[set[Path] | None]("opened", default=None)


def beside(target: Path) -> Path:
    """A hidden, unused name in a file's folder."""
    return target.with_name(f".{target.stem}.{uuid.uuid4().hex[:8]}{target.suffix}")


@contextmanager
def writing(target: PathLike) -> Iterator[None]:
    """Turn the system's errors into an `InputError` that names `target`."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{target}: cannot be written ({error.strerror or error}). "
            "Close any program that has it open, free some space, or choose another folder."
        ) from error


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path, which takes the place of `path` only if the block ends without an error.

    Inside `together` or `result_folder`, that waits for the end of their block.
    """
    target, files = Path(path), pending.get()
    waiting = files.place_to_wait(target) if files else None
    temporary = waiting or beside(target)
    try:
        with writing(target):
            if target.is_dir():
                raise IsADirectoryError("a folder has that name")
            temporary.parent.mkdir(parents=True, exist_ok=True)
            _clear_abandoned(target)
            yield temporary
            with temporary.open("rb+") as written:
                os.fsync(written.fileno())
            if files and waiting:
                files.files[target] = waiting
            else:
                temporary.replace(target)
    finally:
        if not (files and files.files.get(target) == temporary):
            with suppress(OSError):
                temporary.unlink()


def _clear_abandoned(target: Path) -> None:
    """Delete what a killed process left of the same file."""
    form = re.compile(rf"\.{re.escape(target.stem)}\.[0-9a-f]{{8}}{re.escape(target.suffix)}")
    with suppress(OSError):
        for path in target.parent.glob(".*"):
            if form.fullmatch(path.name) and time.time() - path.stat().st_mtime > _ABANDONED_S:
                path.unlink()


def write_text(path: PathLike, text: str, encoding: str = "utf-8") -> None:
    """Write text atomically, with its line ends as given."""
    with atomic_path(path) as temporary:
        temporary.write_bytes(text.encode(encoding))


def require_file(path: PathLike) -> Path:
    """`path`, once it is known to be a file that can be read."""
    file = Path(path)
    # Path's own tests raise on a name that is too long.
    if os.path.isdir(file):  # noqa: PTH112
        raise InputError(f"{file}: this is a folder. Name a file in it.")
    if not os.path.exists(file):  # noqa: PTH110
        raise InputError(f"{file}: there is no such file. Check the name and the folder.")
    if not os.access(file, os.R_OK):
        raise InputError(f"{file}: permission to read it is denied. Change its permissions, or use a copy.")
    if (opened := _opened.get()) is not None:
        opened.add(file.resolve())
    return file


@contextmanager
def files_opened() -> Iterator[set[Path]]:
    """The files that readers ask `require_file` for in the block."""
    opened: set[Path] = set()
    token = _opened.set(opened)
    try:
        yield opened
    finally:
        _opened.reset(token)


def protect_inputs(outputs: list[Path], inputs: list[Path]) -> None:
    """Raise `InputError` if writing any of `outputs` would replace one of `inputs`."""
    if files := pending.get():
        files.inputs += inputs
    for output in outputs:
        if output.exists() and any(source.exists() and output.samefile(source) for source in inputs):
            raise InputError(f"{output}: this input would be overwritten by a result. Write the results elsewhere.")


def sha256(path: PathLike) -> str:
    """The SHA-256 digest of a file, in hexadecimal."""
    with require_file(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
