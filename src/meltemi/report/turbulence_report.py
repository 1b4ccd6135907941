"""The pages of a simulated wind field and of a measured record's spectra."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.files import PathLike, write_text
from meltemi.report.blocks import Block, Figure, Finding, Paragraph, Section, Table
from meltemi.report.page import render_page
from meltemi.report.style import SEQUENCE, new_figure
from meltemi.study.turbulence.field import FieldResult
from meltemi.study.turbulence.record import RecordAnalysis
from meltemi.turbulence.achieved import achieved_coherence, achieved_spectra
from meltemi.turbulence.spectra import COMPONENTS

_MOST_POINTS = 3000
_SPECTRUM_AXIS = {"title": "f S(f) (m²/s²)", "type": "log", "dtick": 1, "exponentformat": "none"}
_COHERENCE_AXIS = {"title": "Co-coherence", "range": [-0.4, 1.05]}
_SIGMA_COLUMNS = {
    "component": ("Component", ""),
    "target_sigma_ms": ("Target (m/s)", ".3f"),
    "grid_sigma_ms": ("Whole grid (m/s)", ".3f"),
    "hub_sigma_ms": ("At the hub (m/s)", ".3f"),
    "resolved_share": ("Model's variance that the field can hold", ".0%"),
    "spectrum_ratio": ("Spectrum over the model's", ".2f"),
}
_FIT_COLUMNS = {
    "model": ("Model", ""),
    "misfit": ("Misfit", ".2f"),
    **{f"sigma_{name}_ms": (f"σ {name} (m/s)", ".2f") for name in COMPONENTS},
    **{f"length_{name}_m": (f"Length {name} (m)", ",.1f") for name in COMPONENTS},
    "gamma": ("Γ", ".2f"),
}
_SCALING = {
    "grid": "The field is scaled so that its variance over the whole grid is the target's.",
    "hub": "The field is scaled so that its variance at the hub is the target's.",
    "none": "The field is not scaled, so it lacks the variance of frequencies that it cannot hold.",
}
_VEERS = (
    "Veers's method",
    "Each harmonic of each component has random phases, mixed between the points to give their coherence. The "
    "components are independent, and the field repeats in time.",
)
_MANN = (
    "Mann's model",
    "Random waves have the spectral tensor of uniformly sheared turbulence, with the eddies finer than the grid "
    "included. The components are correlated, and the field repeats in time.",
)
_FIT = (
    "Fit",
    "The record is despiked and turned into its mean wind. Each model is fitted by least squares to the logarithm of "
    "the spectra, up to a fifth of the sampling rate. The misfit is the root mean square of what is left.",
)


def write_field_report(result: FieldResult, path: PathLike) -> None:
    """Write a page that sets a field's spectra and coherence beside their targets."""
    summary = result.to_dict()
    sections = [_field_section(result, summary), *([_record_section(result.record)] if result.record else [])]
    rows = [
        (key, f"{value:.6g}" if isinstance(value, float) else str(value))
        for key, value in (summary | (summary["mann"] or {})).items()
        if isinstance(value, str | int | float)
    ]
    settings = Table(["Setting", "Value"], rows, "Settings, with defaults.", text_columns=(0, 1))
    write_text(path, render_page("Simulated wind field", sections, result.warnings, settings=[settings]))


def write_record_report(record: RecordAnalysis, path: PathLike) -> None:
    """Write a page that sets a record's spectra beside the models fitted to them."""
    page = render_page("Measured turbulence", [_record_section(record)], record.warnings, description=record.name)
    write_text(path, page)


def _field_section(result: FieldResult, summary: dict[str, Any]) -> Section:
    field, inflow, grid, model = result.field, result.inflow, result.grid, result.model
    achieved, target = achieved_spectra(field, inflow, grid, model)
    spectra = _compare(
        achieved.frequency, achieved.frequency * achieved.values, achieved.frequency * target, _SPECTRUM_AXIS
    )
    blocks: list[Block] = [
        Paragraph(f"{_SCALING[result.request.scale]} One seed scatters most at its few lowest frequencies."),
        Table.of(summary["components"], _SIGMA_COLUMNS, "Standard deviations: u downwind, v across, w upwards."),
        Figure(spectra, "Spectra: the target before scaling (lines), and achieved over the grid (dots)."),
    ]
    for columns, rows, way in ((1, 0, "across the wind"), (0, max(grid.nz // 4, 1), "upwards")):
        check = achieved_coherence(field, inflow, model, columns, rows)
        caption = f"Coherence over {check.dy + check.dz:.3g} m {way}: target (lines) and achieved (dots)."
        blocks.append(
            Figure(_compare(check.frequency, check.achieved, check.target, _COHERENCE_AXIS), caption, half=True)
        )
    series, every = new_figure(xaxis_title="Time (s)", yaxis_title="Velocity (m/s)"), -(-grid.steps // _MOST_POINTS)
    for name, values in zip(COMPONENTS, field.hub, strict=True):
        series.add_scatter(name=name, x=field.time[::every], y=values[::every].round(3), line_width=1)
    blocks.append(Figure(series, "The wind at the grid point nearest to the hub."))
    findings = [
        Finding("Mean speed", f"{inflow.speed:.2f}", "m/s", f"at {inflow.hub_height:g} m, shear {inflow.shear:.2f}"),
        Finding("Turbulence intensity", f"{100 * summary['turbulence_intensity']:.1f}", "%", f"from {result.origin}"),
        Finding(
            "Grid", f"{grid.ny} × {grid.nz}", "points", f"{grid.width:g} × {grid.height:g} m, {grid.steps:,} steps"
        ),
    ]
    return Section("Target and achieved", blocks, findings, [_MANN if model.coupled else _VEERS])


def _record_section(record: RecordAnalysis) -> Section:
    summary, blocks = record.to_dict(), list[Block]()
    blocks.append(
        Table.of(summary["fits"], _FIT_COLUMNS, "The fitted models, best first. Each form has its own length.")
    )
    for fit in record.fits:
        frequency = fit.measured.frequency
        figure = _compare(
            frequency, frequency * fit.measured.values, frequency * fit.spectra(frequency), _SPECTRUM_AXIS
        )
        caption = f'Measured spectra (dots), and the fit of the model "{fit.model.name}" (lines).'
        blocks.append(Figure(figure, caption, len(record.fits) > 1))
    if pair := record.pair:
        frequency = pair.measured[0].frequency
        fitted = [one(frequency, record.speed, pair.separation) if one else 0 * frequency for one in pair.fitted]
        figure = _compare(frequency, [one.values for one in pair.measured], fitted, _COHERENCE_AXIS)
        blocks.append(Figure(figure, f"Coherence over {pair.separation:g} m: measured (dots) and fitted (lines)."))
    u, v, w = record.sigmas
    note = f"{summary['duration_s'] / 60:.0f} minutes at {record.speed:.2f} m/s"
    findings = [
        Finding("Measured intensity", f"{100 * u / record.speed:.1f}", "%", note),
        Finding("Measured sigma ratios", f"{v / u:.2f}, {w / u:.2f}", "", "v and w over u"),
    ]
    return Section("Measured record", blocks, findings, [_FIT])


def _compare(
    frequency: FloatArray,
    dots: FloatArray | Sequence[FloatArray],
    lines: FloatArray | Sequence[FloatArray],
    axis: dict[str, Any],
) -> go.Figure:
    figure = new_figure(
        xaxis={"title": "Frequency (Hz)", "type": "log", "dtick": 1, "exponentformat": "none"}, yaxis=axis
    )
    for name, colour, found, expected in zip(COMPONENTS, SEQUENCE, floats(dots), floats(lines), strict=False):
        shared = {"x": frequency, "name": name, "legendgroup": name, "hovertemplate": "%{x:.3g} Hz: %{y:.3g}"}
        figure.add_scatter(y=expected, mode="lines", line_color=colour, **shared)
        figure.add_scatter(y=found, mode="markers", marker_color=colour, showlegend=False, **shared)
    return figure
