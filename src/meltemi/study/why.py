"""Part of a study by itself: its siting rules' verdicts at some points."""

from collections.abc import Sequence
from typing import Any

from meltemi.core.errors import InputError
from meltemi.core.files import PathLike
from meltemi.core.tasks import Progress
from meltemi.siting.screening import screen
from meltemi.study.load import load_study
from meltemi.study.pipeline import Pipeline
from meltemi.study.screen import explain_places


def explain_study(path: PathLike, places: Sequence[tuple[float, float]], progress: Progress) -> dict[str, Any]:
    """Run a study as far as its siting, and give every rule's verdict at places in the elevation map's system."""
    study = load_study(path)
    if study.siting is None:
        raise InputError(f'{path}: the study has no "siting" section, so no rule excludes anything. Add one.')
    run = Pipeline(study, progress)
    assert run.site is not None and run.plan is not None
    # A point off the map is refused here, before the long work.
    explain_places(screen(run.plan.grid.held(), ()), run.site.terrain, places)
    siting = run.siting
    assert siting is not None
    return {"points": explain_places(siting.region.screening, run.site.terrain, places), "warnings": siting.warnings}
