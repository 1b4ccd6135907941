"""``run``, ``demo`` and ``schema``."""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from meltemi.cli.commands.climate import show_headline
from meltemi.cli.commands.energy import show_energy
from meltemi.cli.commands.predict import show_map
from meltemi.cli.commands.siting import show_siting
from meltemi.cli.commands.suitability import show_classes
from meltemi.cli.options import Json
from meltemi.cli.output import emit, progress_bar


def run(
    study: Annotated[Path, Argument(metavar="STUDY.yaml", help="The study file.")],
    out: Annotated[Path | None, Option(metavar="DIR", help="Default: out/ beside the study.")] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="A Dask scheduler to compute on, such as tcp://HOST:8786.")
    ] = None,
    no_cache: Annotated[bool, Option("--no-cache", help="Run every stage, and keep none for later.")] = False,
    as_json: Json = False,
) -> None:
    """Run a study: write its report, results, maps and tables. Stages whose inputs are unchanged are reused."""
    from meltemi.core.cache import resumable
    from meltemi.core.file_sets import mend_folder, result_folder
    from meltemi.report import write_report
    from meltemi.study import run_study, write_results

    folder = out or study.parent / "out"
    mend_folder(folder)
    with progress_bar() as progress, resumable():
        result = run_study(study, progress=progress, scheduler=scheduler, cache=not no_cache)
        with result_folder(folder, "run", lambda: progress("Waiting for another run to finish writing", 0.0)):
            progress("Writing", 0.0)
            files = [*write_results(result, folder), write_report(result, folder / "report.html")]
    if result.reused:
        print(f"Reused from the cache: {', '.join(result.reused)}.", file=sys.stderr)
    emit(result.to_dict() | {"files": [str(file) for file in files], "reused": result.reused}, as_json, _show)


def demo(
    folder: Annotated[Path, Argument(metavar="[DIR]", help="Where to write it.")] = Path("meltemi-demo"),
    seed: Annotated[int, Option(min=0, help="Another seed gives other hills and weather.")] = 1,
    as_json: Json = False,
) -> None:
    """Write a synthetic example study and run it."""
    from meltemi.study import write_demo

    run(write_demo(folder, seed), as_json=as_json)


def schema(as_json: Json = True) -> None:
    """Print the study file's JSON Schema."""
    from meltemi.study import study_json_schema

    emit(study_json_schema(), as_json, print)


def _show(result: dict[str, Any]) -> None:
    print(result["name"] + (" (made-up data)" if result["synthetic"] else ""))
    for mast in result["masts"]:
        show_headline(mast)
    if result["resource_map"]:
        show_map(result)
    if result["energy"]:
        show_energy(result["energy"])
    show_siting(result)
    show_classes(result["suitability"])
    for text in result["assumptions"]:
        print(f"Assumed: {text}")
    print(f"Report: {result['files'][-1]}")


COMMANDS = (demo, run, schema)
