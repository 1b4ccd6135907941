"""A study's report."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from meltemi.core.files import PathLike, write_text
from meltemi.report.blocks import Table
from meltemi.report.page import render_page
from meltemi.report.sections.climate import climate_section
from meltemi.report.sections.corrections import long_term_section, shear_section
from meltemi.report.sections.economics import economics_section
from meltemi.report.sections.energy import energy_section
from meltemi.report.sections.flow import flow_section
from meltemi.report.sections.measurements import measurement_section
from meltemi.report.sections.net_yield import net_yield_section
from meltemi.report.sections.resource import resource_section
from meltemi.report.sections.series import series_section
from meltemi.report.sections.siting import siting_section
from meltemi.report.sections.suitability import suitability_section
from meltemi.report.sections.wind_statistics import statistics_section
from meltemi.study.assumptions import assumptions
from meltemi.study.outputs import write_all
from meltemi.study.result import StudyResult

_SECTIONS = (
    climate_section,
    measurement_section,
    shear_section,
    long_term_section,
    statistics_section,
    resource_section,
    flow_section,
    siting_section,
    energy_section,
    net_yield_section,
    series_section,
    suitability_section,
    economics_section,
)
_SHOWN_ELSEWHERE = {"version", "name", "description", "synthetic"}


def write_report(result: StudyResult, path: PathLike) -> Path:
    """Write the report: one HTML file that works offline."""
    study = result.study
    unused = set() if result.terrain else {"flow", "atlas", "map"}
    settings = study.model_dump(mode="json", exclude_none=True, exclude=_SHOWN_ELSEWHERE | unused)
    page = render_page(
        study.name,
        [section for build in _SECTIONS if (section := build(result))],
        result.warnings,
        assumptions=assumptions(result),
        description=study.description,
        synthetic=study.synthetic,
        settings=[
            Table(
                ["Section", "Settings"], list(settings_rows(settings)), "Settings, with defaults.", text_columns=(0, 1)
            ),
            Table(["File", "SHA-256"], list(result.inputs.items()), "Inputs.", text_columns=(0, 1)),
        ],
    )
    return write_all({Path(path).name: partial(write_text, text=page)}, Path(path).parent, study)[0]


def settings_rows(values: dict[str, Any], place: str = "") -> Iterator[tuple[str, str]]:
    """A row for each mapping of the study, with its plain values."""
    nested: dict[str, dict[str, Any]] = {}
    own = []
    for key, value in values.items():
        if isinstance(value, dict):
            nested[key] = value
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            nested |= {f"{key}[{index}]": item for index, item in enumerate(value)}
        elif isinstance(value, list):
            own += [f"{key}: {', '.join(map(str, value))}"] if value else []
        else:
            own.append(f"{key}: {value:.10g}" if isinstance(value, float) else f"{key}: {value}")
    if own:
        yield place, ";  ".join(own)
    for key, value in nested.items():
        yield from settings_rows(value, f"{place}.{key}".lstrip("."))
