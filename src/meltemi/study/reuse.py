"""Running a stage only if the cache lacks its result.

A stage is a function of a `view` of the study and of its arguments. Its key is made of just these and of the content of
the files that the view names, so it cannot read a setting that its key leaves out. If it opens a file that its key
leaves out, its result is not kept.
"""

import dataclasses
import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

import pyproj
import rasterio
import shapely

from meltemi.core.cache import Shelf, caching
from meltemi.core.files import files_opened
from meltemi.core.fingerprint import fingerprint
from meltemi.core.tasks import Progress
from meltemi.study.digests import Inputs
from meltemi.study.schema import Study
from meltemi.study.views import as_stated, view

_Result = TypeVar("_Result")
_DEPTH = 3


@dataclasses.dataclass(frozen=True)
class Stage:
    """A step of a study.

    Attributes
    ----------
    name : as the user is told it.
    reads : the keys of the study that it may read, as `view` takes them.
    step : to report progress under, unless it does so itself.
    takes : which of `progress` and `shelf` its function is given. The shelf is for its own pieces, such as tiles.
    shelf_by_settings : that those pieces do not depend on the arguments.
    by_value : key later stages by its result, not by its key: it is small, or may differ from run to run.
    kept : False for a stage that is as quick to run as to load.
    """

    name: str
    reads: Sequence[str]
    step: str | None = None
    takes: Sequence[str] = ()
    shelf_by_settings: bool = False
    by_value: bool = False
    kept: bool = True


class _Unkeyed(BaseException):
    """A stage may have read something that its key does not describe. No reader's handler should catch this."""


class Stages:
    """One run's stages.

    Attributes
    ----------
    inputs : the study's files at the start.
    """

    def __init__(self, study: Study, progress: Progress) -> None:
        self.inputs, self._progress = Inputs(study), progress
        self._reused: dict[str, bool] = {}
        # Results are held, so that no other object comes by the same id.
        self._keys: dict[int, tuple[object, str]] = {}
        # Messages name files by their paths, so a study that has moved starts afresh.
        self._setting = study.resolve(Path()), Path(study.resolve(Path())).resolve(), _native_versions()

    @property
    def reused(self) -> tuple[str, ...]:
        """The stages that came from the cache."""
        return tuple(name for name, reused in self._reused.items() if reused)

    def run(
        self, stage: Stage, function: Callable[..., _Result], study: Study, *args: object, **named: object
    ) -> _Result:
        """``function(study, *args, **named)``, from the cache if it is there."""
        part = view(study, stage.reads)
        call = partial(function, part, *args, **named)
        try:
            return self._run(stage, call, part, (args, *named.items()))
        except _Unkeyed:
            with caching(False):
                return self._run(stage, call, part, (args, *named.items()))

    def _run(self, stage: Stage, call: Callable[..., _Result], part: Study, arguments: object) -> _Result:
        own = fingerprint(stage.name, self._setting, part, self.inputs.of(part), stand_in=as_stated)
        shelf, known = Shelf.of(own, fingerprint(arguments, stand_in=self._stand_in)), list(_objects(arguments))
        kept = stage.kept and shelf.folder is not None
        found: tuple[_Result] | None = shelf.load("result", known) if kept else None
        if stage.kept:
            self._reused[stage.name] = self._reused.get(stage.name, True) and found is not None
        if found is None:
            pieces = Shelf.of(own if stage.shelf_by_settings else shelf.key, "pieces")
            self._report(stage, 0.0)
            with self._watching(part, kept) as check:
                offered = {"progress": self._progress, "shelf": dataclasses.replace(pieces, check=check)}
                found = (call(**{name: offered[name] for name in stage.takes}),)
            if kept:
                # A result that cannot be pickled costs only the time to compute it again.
                with suppress(pickle.PicklingError, TypeError, AttributeError):
                    shelf.save("result", found, known)
            self._report(stage, 1.0)
        if stage.kept and not stage.by_value:
            for index, item in enumerate(_objects(found)):
                self._keys.setdefault(id(item), (item, f"{shelf.key} {index}"))
        return found[0]

    @contextmanager
    def _watching(self, part: Study, kept: bool) -> Iterator[Callable[[], None]]:
        """Yield a check that the block has read just the files of `part`, as they were. It is made at the end too."""
        files, active = self.inputs.of(part), kept
        keyed = {file.resolve() for file in files}

        def check() -> None:
            # A file that is gone was a reader's own temporary copy.
            if active and (any(file.exists() for file in opened - keyed) or not self.inputs.untouched(files)):
                self.inputs.require_same(part)
                raise _Unkeyed

        with files_opened() as opened:
            yield check
        self.inputs.require_same(part)
        check()
        active = False

    def _stand_in(self, value: object) -> object:
        return self._keys[id(value)][1] if id(value) in self._keys else as_stated(value)

    def _report(self, stage: Stage, fraction: float) -> None:
        if stage.step:
            self._progress(stage.step, fraction)


def _objects(value: object, depth: int = _DEPTH) -> Iterator[object]:
    """The dataclasses in a value and a few levels below, in an order that equal values share."""
    if isinstance(value, tuple | list):
        for item in value:
            yield from _objects(item, depth)
    elif dataclasses.is_dataclass(value) and not isinstance(value, type):
        yield value
        for field in dataclasses.fields(value) if depth else ():
            if field.compare:
                yield from _objects(getattr(value, field.name), depth - 1)


def _native_versions() -> tuple[str, ...]:
    """These can be upgraded apart from the Python packages that wrap them."""
    return rasterio.__gdal_version__, pyproj.proj_version_str, shapely.geos_version_string
