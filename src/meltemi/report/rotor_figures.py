"""The figures of a rotor's report. Each takes its blades as a mapping from label to power curve, the newest last."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from meltemi.core.arrays import FloatArray
from meltemi.report.style import BLUE, GREY, INK, ORANGE, PALE_BLUE, SEQUENCE, literal, new_figure
from meltemi.rotor.analysis import RotorPerformance
from meltemi.rotor.viterna import extend_airfoil

Curves = Mapping[str, RotorPerformance]


def lines(
    curves: Curves, values: Callable[[RotorPerformance], tuple[FloatArray, FloatArray]], x_title: str, y_title: str
) -> go.Figure:
    """A line for each blade, through the x and y that `values` takes from its curve."""
    figure = new_figure(300, xaxis_title=x_title, yaxis_title=y_title, showlegend=len(curves) > 1)
    styles = ({"color": GREY, "dash": "dash"}, {"color": BLUE})[-len(curves) :]
    for (label, curve), style in zip(curves.items(), styles, strict=True):
        x, y = values(curve)
        figure.add_scatter(x=x, y=y, name=label, mode="lines", line=style, hovertemplate="%{x:.3g}: %{y:.4g}")
    return figure


def planform(curves: Curves) -> go.Figure:
    """The blades' outlines to scale, stacked at a quarter of the chord."""

    def outline(curve: RotorPerformance) -> tuple[FloatArray, FloatArray]:
        radius, chord = curve.rotor.radius, curve.rotor.chord
        edges = np.concatenate([chord / 4, -0.75 * chord[::-1], chord[:1] / 4])
        return np.concatenate([radius, radius[::-1], radius[:1]]), edges

    figure = lines(curves, outline, "Radius (m)", "m").update_layout(height=280, yaxis_scaleanchor="x")
    figure.data[-1].update(fill="toself", fillcolor="rgba(27, 108, 168, 0.12)")
    return figure


def cp_surface(surface: RotorPerformance, curve: RotorPerformance) -> go.Figure:
    """Cp over tip-speed ratio and pitch, with the path that the control takes."""
    tsr, pitch = surface.tsr[:, 0], surface.pitch[0]
    figure = new_figure(
        400,
        xaxis={"title": "Tip-speed ratio", "range": [tsr[0], tsr[-1]]},
        yaxis={"title": "Pitch (°)", "range": [pitch[0], pitch[-1]]},
    )
    figure.add_contour(
        x=tsr,
        y=pitch,
        z=surface.cp.T.round(4),
        colorscale=[[0, "white"], [1, PALE_BLUE]],
        contours={"start": 0, "end": 0.55, "size": 0.05, "showlabels": True, "labelfont": {"color": INK}},
        line={"color": GREY},
        showscale=False,
        hovertemplate="Cp %{z} at %{x:.2f}, %{y}°<extra></extra>",
    )
    return figure.add_scatter(x=curve.tsr, y=curve.pitch, name="Operation", mode="lines+markers", line_color=ORANGE)


def polars(curve: RotorPerformance) -> go.Figure:
    """The lift of the airfoils that carry most of the blade, with the extension dotted."""
    figure = new_figure(400, xaxis={"title": "Angle of attack (°)", "range": [-20, 45]}, yaxis_title="Lift coefficient")
    rotor = curve.rotor
    shares = {one: float(share @ curve.radius) for one, share in rotor.airfoil_shares(curve.radius).items()}
    for airfoil, colour in zip(sorted(shares, key=lambda one: -shares[one]), SEQUENCE[:4], strict=False):
        own, whole = (
            airfoil.polars[-1],
            extend_airfoil(airfoil, curve.model.aspect_ratio or rotor.aspect_ratio).polars[-1],
        )
        dotted = {"color": colour, "dash": "dot", "width": 1.5}
        figure.add_scatter(x=whole.alpha, y=whole.cl, mode="lines", line=dotted, showlegend=False, name="Extension")
        figure.add_scatter(x=own.alpha, y=own.cl, mode="lines", line_color=colour, name=literal(airfoil.name))
    return figure


def convergence(history: pd.DataFrame, old: float, title: str) -> go.Figure:
    """The best merit within the limits as the search went, against the old blade's."""
    figure = new_figure(320, xaxis_title="Blades evaluated", yaxis={"title": title, "exponentformat": "none"})
    # The first, random blades would flatten the rest, so the axis leaves out what lies far below the old blade.
    merit = np.append(history["merit"].dropna(), old)
    final = merit[-2:]
    low = max(merit.min(), final.min() - max(np.ptp(final), 0.02 * abs(old)))
    margin = 0.08 * (merit.max() - low) or 0.01
    figure.update_yaxes(range=[low - margin, merit.max() + margin])
    ends = [0, history["evaluations"].max()]
    figure.add_scatter(x=ends, y=[old, old], name="Old blade", mode="lines", line={"color": GREY, "dash": "dash"})
    for (method, rows), colour in zip(history.groupby("method", sort=False), SEQUENCE, strict=False):
        figure.add_scatter(
            x=rows["evaluations"],
            y=rows["merit"],
            name=f"{method} search".capitalize(),
            mode="lines",
            line_color=colour,
        )
    return figure
