"""A study's result files."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from meltemi.core.errors import InputError, refuse_later
from meltemi.core.file_sets import result_folder, write_files
from meltemi.core.files import PathLike, write_text
from meltemi.io.json import parse_json
from meltemi.io.output import to_json
from meltemi.io.text import read_text
from meltemi.study.digests import protected_files
from meltemi.study.exchange import exchange_writers
from meltemi.study.farm_files import farm_writers
from meltemi.study.map_outputs import map_writers
from meltemi.study.result import RESULTS_VERSION, StudyResult
from meltemi.study.schema import Study
from meltemi.study.siting_outputs import siting_writers


def write_results(result: StudyResult, folder: PathLike) -> list[Path]:
    """Write the maps, the tables and ``results.json``, in place of an earlier run's. Returns their paths."""
    writers: dict[str, Callable[[Path], None]] = {}
    if result.resource and result.wind:
        writers |= map_writers(result.resource, result.wind, result.study.map)
    writers |= farm_writers(result) | siting_writers(result)
    writers |= exchange_writers(result)
    writers["results.json"] = partial(write_text, text=to_json(result.to_dict()))
    with result_folder(folder, "run"):
        return write_all(writers, folder, result.study)


def write_all(writers: Mapping[str, Callable[[Path], None]], folder: PathLike, study: Study) -> list[Path]:
    """Write files by their names to a folder, unless one of them would replace an input of the study."""
    return write_files({Path(folder) / name: write for name, write in writers.items()}, protected_files(study))


def read_results(path: PathLike) -> dict[str, Any]:
    """The content of a ``results.json`` from this or any earlier release, in today's form."""
    content = parse_json(read_text(path), path)
    if not isinstance(content, dict) or content.get("format") != "meltemi-results":
        raise InputError(f"{path}: this is not a meltemi results file. Give the results.json of a run.")
    refuse_later(path, content.get("format_version"), RESULTS_VERSION)
    if content.get("format_version") not in range(1, RESULTS_VERSION + 1):
        raise InputError(f"{path}: it does not give the version of its format. Run the study again.")
    return content
