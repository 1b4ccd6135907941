"""The report of a measured power curve."""

from pathlib import Path
from typing import Any

import numpy as np
import plotly.graph_objects as go

from meltemi.core.files import PathLike, protect_inputs, write_text
from meltemi.io.output import plain
from meltemi.performance.campaign import MeasuredCurve
from meltemi.performance.records import KEPT
from meltemi.report.blocks import Block, Figure, Finding, Paragraph, Section, Table
from meltemi.report.page import render_page
from meltemi.report.study_report import settings_rows
from meltemi.report.style import BLUE, INK, ORANGE, PALE_BLUE, SEQUENCE, literal, new_figure
from meltemi.study.power_test import PowerTestResult

_SHOWN_RECORDS = 6000
_SPEED_AXIS = "Wind speed (m/s)"
_BINS = {
    "centre_ms": ("Bin (m/s)", ".1f"),
    "speed_ms": ("Speed (m/s)", ".2f"),
    "power_kw": ("Power (kW)", ",.1f"),
    "cp": ("Cp", ".3f"),
    "count": ("Records", ",d"),
    "category_a_kw": ("Category A (kW)", ".1f"),
    "category_b_kw": ("Category B (kW)", ".1f"),
    "uncertainty_kw": ("Combined (kW)", ".1f"),
    "warranted_kw": ("Warranted (kW)", ",.1f"),
}
_ENERGY = {
    "mean_speed_ms": ("Mean speed (m/s)", "g"),
    "measured_mwh": ("Measured (MWh)", ",.1f"),
    "category_a_mwh": ("Category A (MWh)", ",.1f"),
    "uncertainty_mwh": ("Combined (MWh)", ",.1f"),
    "extrapolated_mwh": ("Extrapolated (MWh)", ",.1f"),
    "share_of_warranted": ("Of warranted", ".1%"),
    "complete": ("Complete", ""),
}
_ZONES = {
    "place": ("Round the", ""),
    "directions": ("Directions", ""),
    "from_m": ("From (m)", ".0f"),
    "to_m": ("To (m)", ".0f"),
    "slope": ("Slope", ".1%"),
    "slope_limit": ("Limit", ".0%"),
    "deviation_m": ("Deviation (m)", ".1f"),
    "deviation_limit_m": ("Limit (m)", ".1f"),
    "passes": ("Passes", ""),
}
_CALIBRATION = {
    "direction_deg": ("Direction (°)", "g"),
    "hours": ("Hours", ".0f"),
    "ratio": ("Speed ratio", ".4f"),
    "slope": ("Slope", ".4f"),
    "offset_ms": ("Offset (m/s)", ".3f"),
    "uncertainty": ("Uncertainty", ".2%"),
    "intensity_ratio": ("Intensity ratio", ".3f"),
    "shear_change": ("Shear change", ".3f"),
    "inflow_deg": ("Inflow (°)", ".1f"),
}


def write_power_curve_report(result: PowerTestResult, path: PathLike) -> Path:
    """Write the report: one HTML file that works offline."""
    protect_inputs([Path(path)], list(result.inputs))
    content, test = plain(result.to_dict()), result.test
    settings = test.model_dump(mode="json", exclude_none=True, exclude={"version", "name", "synthetic"})
    settings = {key: value for key, value in settings.items() if value not in ([], {})}
    if not content["reference_density_kgm3"]:
        del settings["normalise"]["density_kgm3"]
    sections = _curve_section(result, content), _records_section(result, content), _site_section(content)
    page = render_page(
        f"Power curve: {result.name}",
        [section for section in sections if section.blocks],
        result.warnings,
        synthetic=test.synthetic,
        settings=[
            Table(["Section", "Settings"], list(settings_rows(settings)), "Settings.", text_columns=(0, 1)),
            Table(
                ["File", "SHA-256"],
                [(one.name, digest) for one, digest in result.inputs.items()],
                "Inputs.",
                (),
                (0, 1),
            ),
        ],
    )
    write_text(path, page)
    return Path(path)


def _table(rows: list[dict[str, Any]], columns: dict[str, tuple[str, str]], caption: str) -> Table:
    """A table without its empty columns, and with yes or no for a truth."""
    worded = [{key: ("no", "yes")[one] if isinstance(one, bool) else one for key, one in row.items()} for row in rows]
    filled = {key: column for key, column in columns.items() if any(row.get(key) is not None for row in rows)}
    return Table.of(worded, filled, caption)


def _at_seven(content: dict[str, Any]) -> dict[str, Any]:
    return next((row for row in content["annual_energy"] if row["mean_speed_ms"] == 7), {})


def _curve_section(result: PowerTestResult, content: dict[str, Any]) -> Section:
    curve, energy, database = result.curve, _at_seven(content), content["database"]
    density = content["reference_density_kgm3"]
    air = f"at {density:g} kg/m³" if density else "in the air as it was"
    has_cp = curve.bins["cp"].notna().any()
    blocks: list[Block] = [
        Figure(_curve_figure(result), f"The complete bins {air}. Bars are one standard uncertainty.", half=has_cp)
    ]
    if has_cp:
        full = curve.bins[curve.bins["complete"] & (curve.bins["cp"] > 0) & (curve.bins["speed_ms"] > 2)]
        figure = new_figure(xaxis_title=_SPEED_AXIS, yaxis={"title": "Cp", "rangemode": "tozero"})
        figure.add_scatter(x=full["speed_ms"], y=full["cp"], mode="lines+markers", marker_size=5)
        blocks.append(Figure(figure, "The power coefficient.", half=True))
    state = "complete" if database["complete"] else "incomplete"
    findings = [
        Finding("Records used", f"{content['used']:,}", "", f"of {content['records']:,}"),
        Finding("Database", f"{database['hours']:,.0f}", "hours", state),
    ]
    if energy:
        spread = f"± {energy['uncertainty_mwh']:,.0f} MWh, " if energy["uncertainty_mwh"] else ""
        note = f"{spread}at a mean of 7 m/s; {energy['extrapolated_mwh']:,.0f} if extrapolated to cut-out"
        findings.append(Finding("Measured annual energy", f"{energy['measured_mwh']:,.0f}", "MWh", note))
        if energy.get("share_of_warranted"):
            findings.append(Finding("Against warranted", f"{100 * energy['share_of_warranted']:.1f}", "%", "at 7 m/s"))
        caption = "Annual energy in Rayleigh winds. It is complete where the measured is 95% of the extrapolated."
        blocks.append(_table(content["annual_energy"], _ENERGY, caption))
    if content["turbines"]:
        columns = {"name": ("Turbine", ""), "records": ("Records", ",d"), "used": ("Used", ",d")}
        columns |= {key: _ENERGY[key] for key in ("measured_mwh", "extrapolated_mwh", "share_of_warranted")}
        rows = [turbine | _at_seven(turbine) for turbine in content["turbines"]]
        caption = (
            "Each turbine, with its annual energy at a mean of 7 m/s. Their complete bins end at different speeds, so "
            "compare the extrapolated figures."
        )
        blocks.append(_table(rows, columns, caption))
    blocks.append(_table(content["bins"], _BINS, "The bins. One of under 30 minutes is not used for the energy."))
    return Section("Measured curve", blocks, findings, _methods(result))


def _curve_figure(result: PowerTestResult) -> go.Figure:
    figure = new_figure(xaxis_title=_SPEED_AXIS, yaxis_title="Power (kW)", showlegend=True)
    for name, curve in result.turbines.items():
        bins = curve.bins[curve.bins["complete"]]
        shown = len(result.turbines) <= len(SEQUENCE)
        figure.add_scatter(
            x=bins["speed_ms"], y=bins["power_kw"], name=literal(name), mode="lines", line_width=1, showlegend=shown
        )
    bins = result.curve.bins[result.curve.bins["complete"]]
    if "warranted_kw" in bins:
        line = {"color": ORANGE, "dash": "dash"}
        figure.add_scatter(x=bins["speed_ms"], y=bins["warranted_kw"], name="Warranted", mode="lines", line=line)
    bars = {"array": bins["uncertainty_kw"].fillna(bins["category_a_kw"]), "thickness": 1, "width": 2}
    marker = {"color": INK if result.turbines else BLUE, "size": 5}
    name = "All together" if result.turbines else "Measured"
    return figure.add_scatter(
        x=bins["speed_ms"], y=bins["power_kw"], error_y=bars, name=name, mode="markers", marker=marker
    )


def _records_section(result: PowerTestResult, content: dict[str, Any]) -> Section:
    rows = [row | {"share": row["count"] / content["records"]} for row in content["filters"]]
    columns = {"cause": ("Cause", ""), "count": ("Records", ",d"), "share": ("Share", ".1%")}
    kept = {"cause": "Used", "count": content["used"], "share": content["used"] / content["records"]}
    caption = f"The records, kept and rejected. Of each kind at most {_SHOWN_RECORDS:,} are drawn."
    table = Table.of(rows, columns, "Rejected records, each under the first cause that applies.", kept)
    return Section("Records", [Figure(_scatter(result.curve), caption), table])


def _scatter(curve: MeasuredCurve) -> go.Figure:
    figure = new_figure(440, xaxis_title=_SPEED_AXIS, yaxis_title="Power (kW)", legend_itemsizing="constant")
    causes = [cause for cause, count in curve.rejected.items() if count and not cause.endswith(" value")]
    for index, cause in enumerate([KEPT, *causes]):
        records = curve.records[curve.records["rejected"] == cause]
        records = records.iloc[:: max(-(-len(records) // _SHOWN_RECORDS), 1)]
        colour = SEQUENCE[1:][(index - 1) % (len(SEQUENCE) - 1)] if index else PALE_BLUE
        figure.add_scatter(
            x=np.float32(records["speed"]),
            y=np.float32(records["power"] / 1e3),
            name=cause.capitalize() or "Used",
            mode="markers",
            marker={"size": 3, "color": colour},
            hoverinfo="skip",
            zorder=0 if cause in ("disturbed sector", "sector not calibrated") else 1,
        )
    return figure


def _site_section(content: dict[str, Any]) -> Section:
    blocks: list[Block] = []
    if sectors := content["valid_sectors_deg"]:
        listed = ", ".join(f"{start:g}° to {end:g}°" for start, end in sectors)
        blocks.append(Paragraph(f"The valid wind directions are {listed}, clockwise."))
    if zones := content["terrain_test"]:
        verdict = "needs no" if all(zone["passes"] for zone in zones) else "needs a"
        blocks.append(_table(zones, _ZONES, f"The terrain test: this site {verdict} calibration."))
    if content["calibration"]:
        rows = [row for row in content["calibration"] if row["complete"]]
        blocks.append(_table(rows, _CALIBRATION, "The site calibration's complete sectors."))
    return Section("Test site", blocks)


def _methods(result: PowerTestResult) -> list[tuple[str, str]]:
    how = result.curve.procedure
    methods = [
        (
            "Method of bins",
            "Records are averaged in bins of 0.5 m/s, after IEC 61400-12-1. This report is not an accredited test.",
        ),
        (
            "Uncertainty",
            "Category A is the scatter in each bin over the root of its count. "
            + (
                "Category B is from the settings, or typical values where they give none; each source is the same "
                "error in every bin."
                if how.source == "mast"
                else "Category B is not given, because the error of a nacelle anemometer is not known."
            ),
        ),
    ]
    if how.source == "nacelle" and how.filters:
        text = (
            "Stops, power held level below what the wind allows, and records far off the curve are found from the data."
        )
        methods.append(("SCADA filters", text))
    if result.test.normalise.rotor_equivalent:
        methods.append(
            ("Rotor-equivalent speed", "The hub speed is scaled to carry the power of the measured profile.")
        )
    if how.normalise:
        way = "the zero-turbulence method" if how.normalise == "turbulence" else "a linear regression in each bin"
        text = f"Power is brought to reference conditions by {way}. The uncertainty of that step is not included."
        methods.append(("Normalisation", text))
    return methods
