"""The observed wind climate."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from meltemi.climate.observed import ObservedClimate
from meltemi.climate.weibull import weibull_cdf, weibull_pdf
from meltemi.core.arrays import FloatArray, floats
from meltemi.core.sectors import compass_point
from meltemi.report.blocks import Block, Figure, Finding, Heading, Paragraph, Section, Table
from meltemi.report.style import BLUE, ORANGE, PALE_BLUE, new_figure, rose_figure
from meltemi.study.result import StudyResult
from meltemi.study.stages.masts import MastResult

_CLASS_LIMITS = (0, 4, 8, 12, 16)
_CLASS_COLOURS = ("#cfe3f2", "#8dbde0", "#4690c6", "#1b5c94", "#0c2d4d")
_SECTOR_COLUMNS = {
    "direction_deg": ("Sector (°)", "g"),
    "frequency": ("Frequency", ".1%"),
    "mean_speed_ms": ("Mean speed (m/s)", ".2f"),
    "weibull_a_ms": ("Weibull A (m/s)", ".2f"),
    "weibull_k": ("Weibull k", ".2f"),
    "energy_share": ("Share of energy", ".1%"),
}
_MAST_COLUMNS = {
    "name": ("Mast", ""),
    "height_m": ("Height (m)", "g"),
    **{key: _SECTOR_COLUMNS[key] for key in ("mean_speed_ms", "weibull_a_ms", "weibull_k")},
    "power_density_wm2": ("Power density (W/m²)", ",.0f"),
}
_FIT = (
    "Wind climate",
    "Each sector's histogram is fitted with the Weibull distribution that has its power density and its share of time "
    "above the mean speed (the European Wind Atlas method).",
)


def climate_section(result: StudyResult) -> Section:
    """A rose, a distribution and a sector table for each mast whose directions are known."""
    blocks: list[Block] = []
    figures = result.to_dict()["masts"]
    if len(figures) > 1:
        blocks.append(Table.of(figures, _MAST_COLUMNS, "The climate at each mast, over all directions."))
    for mast, summary in zip(result.masts, figures, strict=True):
        if not _has_rose(summary):
            blocks += [] if len(figures) > 1 else [Heading(_title(summary)), Paragraph(_story(summary))]
            continue
        total = summary | {"direction_deg": "All", "frequency": 1.0, "energy_share": 1.0}
        blocks += [
            Heading(_title(summary)),
            Paragraph(_story(summary)),
            Figure(_rose(mast), "Wind rose: share of time by the direction the wind comes from.", half=True),
            Figure(_distribution(mast, summary), "Distribution of wind speed, all directions.", half=True),
            Figure(_energy_rose(summary), "Energy rose: share of the wind's energy by direction.", half=True),
            Figure(_duration(summary), "Duration curve: hours a year above each speed.", half=True),
            Table.of(summary["sectors"], _SECTOR_COLUMNS, f"The climate by sector at {_title(summary)}.", total),
        ]
    measured = any(isinstance(mast.observed, ObservedClimate) for mast in result.masts)
    return Section("Wind climate", blocks, _findings(figures), [_FIT] if measured else [])


def _title(summary: dict[str, Any]) -> str:
    return str(summary["name"]) + (f", {summary['height_m']:g} m" if summary["height_m"] else "")


def _has_rose(summary: dict[str, Any]) -> bool:
    """Whether one direction differs from another, as it does not in a climate that is stated with no rose."""
    return bool(np.ptp([(sector["frequency"], sector["energy_share"]) for sector in summary["sectors"]], axis=0).any())


def _findings(figures: list[dict[str, Any]]) -> list[Finding]:
    summary, speeds = figures[0], [one["mean_speed_ms"] for one in figures]
    usual = max(summary["sectors"], key=lambda sector: sector["frequency"])
    share = f"{usual['frequency']:.0%} of the time, {usual['energy_share']:.0%} of the energy"
    period = ", long term" if summary["long_term"] else ""
    density = f"air density {summary['air_density_kgm3']:.3f} kg/m³"
    others = f"; {min(speeds):.2f} to {max(speeds):.2f} at all {len(speeds)}" if len(speeds) > 1 else ""
    findings = [
        Finding("Mean wind speed at the mast", f"{speeds[0]:.2f}", "m/s", _title(summary) + period + others),
        Finding("Power density at the mast", f"{summary['power_density_wm2']:,.0f}", "W/m²", density),
        Finding("Prevailing wind", compass_point(usual["direction_deg"]), f"({usual['direction_deg']:g}°)", share),
    ]
    return findings if _has_rose(summary) else findings[:2]


def _story(summary: dict[str, Any]) -> str:
    text = (
        f"The mean speed is {summary['mean_speed_ms']:.2f} m/s and the power density "
        f"{summary['power_density_wm2']:,.0f} W/m²."
    )
    if summary["wind_power_class"]:
        text += f" That is wind power class {summary['wind_power_class']} of 7."
    if long_term := summary["long_term"]:
        text += f" The climate is corrected to the long term, {long_term['start'][:4]} to {long_term['end'][:4]}."
    elif summary["record"]:
        text += " The climate is that of the measured period: it is not corrected to the long term."
    if air := summary["measured_air"]:
        text += (
            f" The mast's sensors give a mean air density of {air['air_density_kgm3']:.3f} kg/m³, and with it "
            f"{air['power_density_wm2']:,.0f} W/m² over the measured period."
        )
    return text


def _energy_rose(summary: dict[str, Any]) -> go.Figure:
    return rose_figure("%").add_barpolar(
        theta=[sector["direction_deg"] for sector in summary["sectors"]],
        r=[100 * sector["energy_share"] for sector in summary["sectors"]],
        marker={"color": ORANGE, "line": {"color": "white", "width": 0.5}},
        hovertemplate="%{r:.1f}<extra></extra>",
    )


def _duration(summary: dict[str, Any]) -> go.Figure:
    return new_figure(xaxis={"title": "Hours a year", "range": [0, 8760]}, yaxis_title="Wind speed (m/s)").add_scatter(
        x=[row["hours_above"] for row in summary["duration"]],
        y=[row["speed_ms"] for row in summary["duration"]],
        mode="lines",
        fill="tozeroy",
        hovertemplate="%{x:,.0f} h above %{y:.1f} m/s<extra></extra>",
    )


def _time_below(mast: MastResult, speed: float) -> FloatArray:
    """The share of all time that each sector spends below a speed."""
    observed = mast.observed
    if isinstance(observed, ObservedClimate):
        return floats([np.interp(speed, observed.edges, np.append(0, np.cumsum(row))) for row in observed.frequency])
    return observed.frequency * weibull_cdf(speed, observed.a, observed.k)


def _rose(mast: MastResult) -> go.Figure:
    figure = rose_figure("%", legend_title_text="m/s")
    for low, high, colour in zip(_CLASS_LIMITS, (*_CLASS_LIMITS[1:], np.inf), _CLASS_COLOURS, strict=True):
        figure.add_barpolar(
            name=f"{low} to {high}" if np.isfinite(high) else f"over {low}",
            theta=mast.fitted.directions,
            r=100 * (_time_below(mast, high) - _time_below(mast, low)),
            marker={"color": colour, "line": {"color": "white", "width": 0.5}},
            hovertemplate="%{r:.1f}",
        )
    return figure


def _distribution(mast: MastResult, summary: dict[str, Any]) -> go.Figure:
    a, k = summary["weibull_a_ms"], summary["weibull_k"]
    top = min(a * 9 ** (1 / k), 60)
    figure = new_figure(xaxis={"title": "Wind speed (m/s)", "range": [0, top]}, yaxis_title="Share of time (% per m/s)")
    if isinstance(mast.observed, ObservedClimate):
        edges = mast.observed.edges
        figure.add_bar(
            name="Long term" if mast.long_term else "Observed",
            x=(edges[:-1] + edges[1:]) / 2,
            y=100 * mast.observed.frequency.sum(axis=0) / np.diff(edges),
            width=np.diff(edges),
            marker={"color": PALE_BLUE, "line": {"color": BLUE, "width": 0.5}},
        )
    speed = np.linspace(0.1, top, 200)
    name = f"Weibull, A {a:.2f} m/s, k {k:.2f}"
    figure.add_scatter(name=name, x=speed, y=100 * weibull_pdf(speed, a, k), line_color=ORANGE, showlegend=True)
    return figure.update_traces(hovertemplate="%{x:.1f} m/s: %{y:.2f}%<extra></extra>")
