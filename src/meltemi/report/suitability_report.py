"""A report of the turbine class alone."""

from functools import partial
from pathlib import Path

from meltemi.core.files import PathLike, write_text
from meltemi.report.blocks import Table
from meltemi.report.page import render_page
from meltemi.report.sections.suitability import suitability_section
from meltemi.report.study_report import settings_rows
from meltemi.study.assumptions import assumptions
from meltemi.study.outputs import write_all
from meltemi.study.result import StudyResult


def write_suitability_report(result: StudyResult, path: PathLike) -> Path:
    """Write a report of the class checks alone."""
    study, section = result.study, suitability_section(result)
    settings = study.model_dump(mode="json", exclude_none=True, include={"masts", "air", "suitability"})
    tables = [
        Table(["Section", "Settings"], list(settings_rows(settings)), "Settings, with defaults.", text_columns=(0, 1)),
        Table(["File", "SHA-256"], list(result.inputs.items()), "Inputs.", text_columns=(0, 1)),
    ]
    page = render_page(
        study.name,
        [section] if section else [],
        result.warnings,
        assumptions=assumptions(result),
        synthetic=study.synthetic,
        settings=tables,
    )
    return write_all({Path(path).name: partial(write_text, text=page)}, Path(path).parent, study)[0]
