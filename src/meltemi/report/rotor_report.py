"""A rotor's report: the blade, its curves and its loads, and for a design the old blade beside the new."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from meltemi.core.file_sets import write_files
from meltemi.core.files import PathLike, write_text
from meltemi.core.formatting import format_cell
from meltemi.report import rotor_figures as figures
from meltemi.report.blocks import Block, Figure, Finding, Paragraph, Section, Table
from meltemi.report.page import render_page
from meltemi.report.study_report import settings_rows
from meltemi.rotor.analysis import RotorPerformance
from meltemi.rotor.curve import operating_curve
from meltemi.study.rotor.outputs import sources
from meltemi.study.rotor.result import SUMMARY_LABELS, RotorResult, best_point, comparison

_WIND, _RADIUS = "Wind speed (m/s)", "Radius (m)"
_MOST_ROWS = 17
_STATIONS = {"r_m": (_RADIUS, ".3f"), "chord_m": ("Chord (m)", ".3f"), "twist_deg": ("Twist (°)", ".2f")}
_COMPARED = (
    "The gain, and its price in loads. Peaks are over the curve's wind speeds. With no rated power, each capacity "
    "factor is of that blade's own peak."
)
_SEARCHES = {
    "gradient": "sequential quadratic programming from the old blade",
    "genetic": "a genetic algorithm with the operators of PIKAIA",
    "genetic+gradient": "a genetic algorithm with the operators of PIKAIA, then sequential quadratic programming",
}


def write_rotor_report(result: RotorResult, path: PathLike) -> Path:
    """Write the report: one HTML file that works offline."""
    content, design = result.to_dict(), result.design
    curves = {"Old blade": design.old, "New blade": design.new} if design else {"Blade": result.curve}
    settings = result.study.model_dump(
        mode="json", exclude_none=True, include={"rotor", "model", "control", "wind", "design"}
    )
    inputs = [(file["path"], file["sha256"]) for file in content["inputs"]]
    page = render_page(
        content["name"],
        [_outcome(result, content), _blade(curves, content), _curves(result, curves), _span(result, curves)],
        list(dict.fromkeys((*result.warnings, *result.curve.warnings))),
        description=result.study.description,
        synthetic=result.synthetic,
        settings=[
            Table(
                ["Section", "Settings"], list(settings_rows(settings)), "Settings, with defaults.", text_columns=(0, 1)
            ),
            Table(["File", "SHA-256"], inputs, "Inputs.", text_columns=(0, 1)),
        ],
    )
    return write_files({Path(path): partial(write_text, text=page)}, sources(result))[0]


def _outcome(result: RotorResult, content: dict[str, Any]) -> Section:
    rotor, rows = result.curve.rotor, comparison(content)
    text = (
        f"The rotor has {rotor.blades} blades and is {2 * rotor.swept_radius:.4g} m across. The air's density is "
        f"{content['air_density_kgm3']:.3f} kg/m³."
    )
    if result.site:
        text += f" The mean wind is {content['mean_speed_ms']:.2f} m/s, from {result.site.origin}."
    findings = []
    for key in ("energy_mwh" if result.site else "peak_cp", "peak_power_kw", "peak_thrust_kn", "peak_flap_moment_knm"):
        if row := rows.get(key):
            label, unit, _ = SUMMARY_LABELS[key]
            findings.append(
                Finding(label, row["new"], unit, f"{row['change']} on the old blade" if result.design else "")
            )
    methods = [("Aerodynamics", _aerodynamics(result.curve))]
    if result.design is None or result.study.design is None:
        table = Table.of(rows.values(), {"quantity": ("Quantity", ""), "new": ("Value", "s")})
        return Section("Summary", [Paragraph(text), table], findings, methods)

    design, settings = content["design"], result.study.design
    speeds = ", ".join(f"{speed:g}" for speed in settings.winds_ms or ())
    aim, title, form = (
        (f"Cp at {speeds} m/s", "Weighted Cp", ".4f") if speeds else ("yearly energy", "MWh a year", ",.1f")
    )
    text += (
        f" The blade was designed for {aim}, which goes from {design['old_merit']:{form}} to "
        f"{design['new_merit']:{form}} ({format_cell(design['gain'], '+.2%')})."
    )
    columns = {
        "quantity": ("Quantity", ""),
        "old": ("Old blade", "s"),
        "new": ("New blade", "s"),
        "change": ("Change", "s"),
    }
    blocks: list[Block] = [
        Paragraph(text),
        Table.of(rows.values(), columns, _COMPARED),
        Figure(
            figures.convergence(result.design.history, design["old_merit"], title), "The best blade within the limits."
        ),
    ]
    search = (
        f"Chord and twist were searched by {_SEARCHES[settings.method]}, in {design['evaluations']:,} evaluations. "
        "Strength, deflection, fatigue, gusts, parked loads and noise are not checked."
    )
    return Section("Design", blocks, findings, [*methods, ("Design", search)])


def _aerodynamics(curve: RotorPerformance) -> str:
    model = curve.model
    return (
        f"Blade-element momentum on {curve.radius.size} elements of a rigid blade, in steady wind. Tip loss: "
        f"{model.tip_loss.title()}. Hub loss: {model.hub_loss.title()}. High induction: "
        f"{model.high_induction.title()}. Polars are linear between their rows and extended by Viterna's method, "
        f"{'with' if model.snel else 'without'} Snel's correction. Energy is for 8760 hours, with no wakes and no loss "
        "but the control's efficiency."
    )


def _blade(curves: figures.Curves, content: dict[str, Any]) -> Section:
    stations = content["rotor"]["stations"]
    shown = [stations[row] for row in np.unique(np.linspace(0, len(stations) - 1, _MOST_ROWS).round().astype(int))]
    chord = figures.lines(curves, lambda one: (one.rotor.radius, one.rotor.chord), _RADIUS, "Chord (m)")
    twist = figures.lines(curves, lambda one: (one.rotor.radius, one.rotor.twist), _RADIUS, "Twist (°)")
    some = "" if len(shown) == len(stations) else f"{len(shown)} of "
    blocks = (
        Figure(figures.planform(curves), "The planform, to scale, with the leading edge above."),
        Figure(chord, "Chord.", half=True),
        Figure(twist, "Twist, from the rotor plane towards feather.", half=True),
        Table.of(shown, _STATIONS, f"The {list(curves)[-1].lower()}, at {some}its {len(stations)} stations."),
    )
    return Section("Blade", blocks)


def _curves(result: RotorResult, curves: figures.Curves) -> Section:
    shown = [
        ("power", 1e-3, "Power (kW)", "Power."),
        ("cp", 1, "Cp", "The share of the wind's power that reaches the shaft."),
        ("thrust", 1e-3, "Thrust (kN)", "Thrust on the rotor."),
        ("flap_moment", 1e-3, "Moment (kN m)", "One blade's flap moment, about the rotor's centre."),
    ]
    if result.control.tsr is not None or result.control.rated_power:
        shown += [("rpm", 1, "rpm", "Rotor speed."), ("pitch", 1, "Pitch (°)", "Pitch.")]

    def against_wind(name: str, factor: float, unit: str, caption: str) -> Figure:
        plot = figures.lines(curves, lambda one: (one.wind, getattr(one, name) * factor), _WIND, unit)
        return Figure(plot.update_yaxes(rangemode="tozero"), caption, half=True)

    surface = f"Cp of the {list(curves)[-1].lower()}, and its path from cut-in to cut-out."
    blocks = (
        *(against_wind(*row) for row in shown),
        Figure(figures.cp_surface(result.surface, result.curve), surface, half=True),
        Figure(figures.polars(result.curve), "The main airfoils' lift; dotted where it is extended.", half=True),
    )
    return Section("Curves", blocks)


def _span(result: RotorResult, curves: figures.Curves) -> Section:
    wind = float(result.curve.wind[best_point(result.curve)])
    points = {
        label: operating_curve(one.rotor, result.control, [wind], model=one.model, inflow=one.inflow)
        for label, one in curves.items()
    }

    def along_span(name: str, unit: str, caption: str) -> Figure:
        plot = figures.lines(points, lambda one: (one.radius, np.ravel(one.span[name])), _RADIUS, unit)
        return Figure(plot, caption, half=True)

    blocks = (
        Paragraph(f"One blade at {wind:.3g} m/s, where Cp is highest."),
        along_span("normal_force_npm", "Force (N/m)", "Force out of the rotor plane."),
        along_span("tangential_force_npm", "Force (N/m)", "Driving force."),
        along_span("alpha_deg", "Angle (°)", "Angle of attack."),
        along_span("axial_induction", "Induction", "Axial induction; a third is ideal."),
    )
    return Section("Loads along the span", blocks)
