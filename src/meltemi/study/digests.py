"""Which files a study rests on, and what they held when it started."""

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from meltemi.core.errors import InputError
from meltemi.core.files import require_file, sha256
from meltemi.io.gdal_raster import raster_files
from meltemi.io.windio.document import is_yaml, read_document
from meltemi.study.schema import Study

# The files beside a map that GDAL reads with it: by what follows its whole name, and by what follows its stem.
_AFTER_NAME = (".aux.xml", ".aux", ".hdr", ".msk", ".ovr", "-wal", "w")
_AFTER_STEM = (".prj", ".hdr", ".aux", ".wld")
_AFTER_STEM_OF = {
    ".shp": (".shx", ".dbf", ".cpg"),
    ".img": (".ige", ".rrd"),
    ".rst": (".rdc", ".ref"),
    ".sdat": (".sgrd",),
    ".grd": (".gri",),
}


def files_behind(study: Study) -> dict[Path, dict[str, Path]]:
    """For each input as it is written, the files that are read for it, by their paths from the study.

    These are itself, what it refers to, such as a mosaic's tiles or a windIO file's includes, and their companions.
    """

    @cache
    def by_name(folder: Path) -> dict[str, list[Path]]:
        found: dict[str, list[Path]] = {}
        with suppress(OSError):
            for path in sorted(folder.iterdir()):
                found.setdefault(path.name.casefold(), []).append(path)
        return found

    def companions(file: Path) -> Iterator[Path]:
        stem, suffix = file.stem.casefold(), file.suffix.casefold()
        world = f"{suffix[:2]}{suffix[-1:]}w"
        names = [stem + suffix + end for end in _AFTER_NAME]
        names += [stem + end for end in (*_AFTER_STEM, *_AFTER_STEM_OF.get(suffix, ()), world)]
        if suffix == ".adf":  # an Arc/Info grid is a folder
            names += [name for name in by_name(file.parent) if name.endswith(suffix)]
        yield from (path for name in names for path in by_name(file.parent).get(name, ()))
        for path in by_name(file.parent).get(f"{stem}.tab", ()):
            with suppress(OSError), path.open("rb") as stream:
                # MapInfo places a raster with a .tab, which is also the ending of a wind climate.
                if stream.read(6).lower() == b"!table":
                    yield path

    behind = {}
    for written in dict.fromkeys(study.input_files().values()):
        given = require_file(study.resolve(written))
        real = given.resolve()
        others = [other for file in (real, *_referred(given)) for other in (file, *companions(file))]
        behind[written] = {written.as_posix(): given} | {
            _named(other, real, written): other for other in others if other != real and other.is_file()
        }
    return behind


def _referred(file: Path) -> list[Path]:
    # What is wrong with a reference is for the file's reader to say.
    with suppress(InputError):
        return [path.resolve() for path in (read_document(file)[1] if is_yaml(file) else raster_files(file))]
    return []


def _named(other: Path, real: Path, written: Path) -> str:
    with suppress(ValueError):  # another drive
        other = Path(os.path.normpath(written.parent / os.path.relpath(other, real.parent)))
    return other.as_posix()


def input_digests(study: Study) -> dict[str, str]:
    """The SHA-256 of each of `files_behind`."""
    return Inputs(study).digests


def protected_files(study: Study) -> list[Path]:
    """The files that no result may replace."""
    files = [study.resolve(path) for path in study.input_files().values()]
    with suppress(InputError):  # an input may be gone by now
        files = [file for behind in files_behind(study).values() for file in behind.values()]
    return [*files, *([study.source] if study.source else [])]


class Inputs:
    """A study's files as they are now."""

    def __init__(self, study: Study) -> None:
        behind = files_behind(study)
        self._stamps = {file: _stamp(file) for files in behind.values() for file in files.values()}
        self._digests = {file: sha256(file) for file in self._stamps}
        self._behind = behind

    @property
    def digests(self) -> dict[str, str]:
        """The SHA-256 of each file, by its path from the study."""
        return {name: self._digests[file] for files in self._behind.values() for name, file in files.items()}

    def of(self, part: Study) -> dict[Path, str]:
        """The SHA-256 of each file behind a part of the study, by where it is."""
        written = part.input_files().values()
        return {file: self._digests[file] for path in written for file in self._behind[path].values()}

    def untouched(self, files: dict[Path, str]) -> bool:
        """Whether the file system has noted no change to any of `files`. This is quick, and may miss one."""
        return all(_stamp(file) == self._stamps[file] for file in files)

    def require_same(self, part: Study) -> None:
        """Raise `InputError` unless the files behind a part of the study are the same ones, with the same content."""
        if changed := set(Inputs(part).of(part).items()) ^ set(self.of(part).items()):
            raise InputError(
                f"{min(changed)[0]}: it changed while the study was running. Run the study again; the stages that "
                "were finished are kept."
            )


def _stamp(file: Path) -> tuple[int, ...] | None:
    with suppress(OSError):
        found = file.stat()
        return found.st_size, found.st_mtime_ns, found.st_ctime_ns, found.st_ino
    return None
