"""Running a study."""

from meltemi.core.cache import caching, resumable
from meltemi.core.files import PathLike
from meltemi.core.tasks import Progress, cluster, no_progress
from meltemi.study.load import load_study
from meltemi.study.pipeline import Pipeline
from meltemi.study.result import StudyResult
from meltemi.study.schema import Study


def run_study(
    study: Study | PathLike, *, progress: Progress = no_progress, scheduler: str | None = None, cache: bool = True
) -> StudyResult:
    """Run every stage that a study, or a study file, has the inputs for. No result file is written.

    Parameters
    ----------
    scheduler : a Dask scheduler's address. Its workers then compute the tiles, RANS directions and layout starts.
    cache : whether to reuse the stages whose inputs are unchanged, and to keep the others for later runs.
    """
    if not isinstance(study, Study):
        study = load_study(study)
    with cluster(scheduler), caching(cache), resumable():
        return Pipeline(study, progress).result()
