"""Losses, uncertainty and the levels of exceedance."""

from typing import Any

import plotly.graph_objects as go

from meltemi.report.blocks import Figure, Finding, Paragraph, Section, Table
from meltemi.report.style import BLUE, GREY, ORANGE, new_figure
from meltemi.study.result import StudyResult

_LABELS = {
    "neighbours": "Neighbours' wakes",
    "long_term": "Long-term wind",
    "vertical": "Change of height",
    "interannual": "One year's wind",
    "losses": "Other losses",
}
_LOSSES = {
    "name": ("Loss", ""),
    "loss": ("Share", ".1%"),
    "lost_gwh": ("Lost (GWh)", ",.2f"),
    "left_gwh": ("Left (GWh)", ",.2f"),
    "source": ("Source", ""),
}
_UNCERTAINTIES = {
    "name": ("Uncertainty", ""),
    "speed": ("Of speed", ".1%"),
    "energy": ("Of energy", ".1%"),
    "source": ("Source", ""),
}
_LEVELS = {"years": ("Years", "d"), "uncertainty": ("Uncertainty", ".1%")} | {
    f"p{level}_gwh": (f"P{level} (GWh)", ",.2f") for level in (50, 75, 90, 99)
}
_METHOD = (
    "Each loss takes its share of what those before it leave. Uncertainties are independent and normal, and those of "
    "speed are multiplied by the farm's own sensitivity. That of one year's wind falls with the root of the years. "
    "Levels below 60% of the P50 follow the farm's own energy in slower wind, where that is more."
)


def net_yield_section(result: StudyResult) -> Section | None:
    """The waterfall from gross energy to the P50, and the tables behind the P90."""
    if result.assessment is None:
        return None
    net = result.to_dict()["energy"]["net_yield"]
    losses, uncertainties, levels = _labelled(net["losses"]), _labelled(net["uncertainties"]), net["exceedance"]
    gross, longest = result.assessment.net.gross_gwh, levels[-1]
    text = (
        f"After every loss the farm should deliver {net['p50_gwh']:,.2f} GWh a year. Nine times in ten, the mean of "
        f"{longest['years']} years will exceed {longest['p90_gwh']:,.2f} GWh. One percent of wind speed is worth "
        f"{net['speed_sensitivity']:.1f}% of energy."
    )
    if any("default" in row["source"] for row in losses + uncertainties):
        text += ' Figures whose source is "default" are placeholders, not findings about this site.'
    blocks = (
        Paragraph(text),
        Figure(_waterfall(gross, losses), "From gross energy to the P50. The axis does not start at zero."),
        Table.of(levels, _LEVELS, "The yearly energy exceeded with each probability, as a mean over some years."),
        Table.of(losses, _LOSSES, "Losses."),
        Table.of(uncertainties, _UNCERTAINTIES, "Uncertainties, as standard deviations."),
    )
    findings = [
        Finding("P50", f"{net['p50_gwh']:,.1f}", "GWh a year", "after all losses"),
        Finding("P90", f"{longest['p90_gwh']:,.1f}", "GWh a year", f"over {longest['years']} years"),
    ]
    return Section("Net yield", blocks, findings, [("Net yield", _METHOD)])


def _labelled(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [row | {"name": _LABELS.get(row["name"], row["name"].replace("_", " ").capitalize())} for row in rows]


def _waterfall(gross: float, losses: list[dict[str, Any]]) -> go.Figure:
    shown, left = [row for row in losses if row["loss"]], losses[-1]["left_gwh"]
    span = max(gross - left, 0.05 * gross)
    figure = new_figure(yaxis={"title": "GWh a year", "range": [max(left - span, 0), gross + 0.2 * span]})
    return figure.add_waterfall(
        x=["Gross", *(row["name"] for row in shown), "P50"],
        y=[gross, *(-row["lost_gwh"] for row in shown), left],
        measure=["absolute", *["relative"] * len(shown), "total"],
        text=[f"{gross:,.1f}", *(f"{-row['loss']:+.1%}".replace("-", "−") for row in shown), f"{left:,.1f}"],
        textposition="outside", hoverinfo="x+text", connector={"line": {"color": GREY, "width": 1}},
        decreasing={"marker": {"color": ORANGE}}, increasing={"marker": {"color": BLUE}},
        totals={"marker": {"color": BLUE}},
    )  # fmt: skip
