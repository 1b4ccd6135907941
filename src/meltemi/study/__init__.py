"""The study file, and the stages that join the packages into one run."""

from meltemi.study.demo.write import write_demo
from meltemi.study.load import load_study, study_json_schema
from meltemi.study.outputs import read_results, write_results
from meltemi.study.result import StudyResult
from meltemi.study.run import run_study
from meltemi.study.schema import Study

__all__ = [
    "Study",
    "StudyResult",
    "load_study",
    "read_results",
    "run_study",
    "study_json_schema",
    "write_demo",
    "write_results",
]
