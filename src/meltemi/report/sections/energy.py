"""The farm's yield."""

from collections import Counter
from typing import Any

import plotly.graph_objects as go

from meltemi.farm.layout.optimise import Layout
from meltemi.report.blocks import Block, Figure, Finding, Paragraph, Section, Table
from meltemi.report.sections.wakes import wake_figure, wake_method
from meltemi.report.style import BLUE, ORANGE, literal, new_figure, rose_figure
from meltemi.study.result import StudyResult
from meltemi.study.stages.assessment import MAP_SPEED

_COLUMNS = {
    "name": ("Turbine", ""),
    "type": ("Type", ""),
    "x": ("x (m)", ".0f"),
    "y": ("y (m)", ".0f"),
    "elevation_m": ("Ground (m)", ".0f"),
    "hub_height_m": ("Hub (m)", "g"),
    "mean_speed_ms": ("Mean (m/s)", ".2f"),
    "weibull_a_ms": ("A (m/s)", ".2f"),
    "weibull_k": ("k", ".2f"),
    "air_density_kgm3": ("Density (kg/m³)", ".3f"),
    "gross_gwh": ("Gross (GWh)", ".3f"),
    "wake_loss": ("Wake loss", ".1%"),
    "net_gwh": ("Net (GWh)", ".3f"),
    "capacity_factor": ("Capacity factor", ".1%"),
}
_CANDIDATES = {
    "name": ("Turbine", ""),
    "rated_power_kw": ("Rated (kW)", ",.0f"),
    "diameter_m": ("Rotor (m)", "g"),
    "hub_height_m": ("Hub (m)", "g"),
    "specific_power_wm2": ("W/m² of rotor", ".0f"),
    "mean_speed_ms": ("Mean (m/s)", ".2f"),
} | {key: _COLUMNS[key] for key in ("gross_gwh", "wake_loss", "net_gwh", "capacity_factor")}
_LAYOUT_METHOD = (
    "Lattice, symmetric and greedy starts are improved by gradient descent and basin hopping on a pairwise model of "
    "the wakes, and the full calculation chooses among the finalists. It is the best found, not a proven optimum."
)


def energy_section(result: StudyResult) -> Section | None:
    """The totals, energy by turbine and by direction, and the turbine table."""
    if result.energy is None or result.assessment is None:
        return None
    energy, types = result.to_dict()["energy"], Counter(result.energy.farm.turbines)
    turbines = energy["turbines"]
    fleet = " + ".join(f"{count} × {kind.rated_power / 1e6:g} MW" for kind, count in types.items())
    names = "; ".join(f"{kind.name}, {kind.diameter:g} m rotor" for kind in types)
    columns = {key: column for key, column in _COLUMNS.items() if key in turbines[0]}
    blocks: list[Block] = [
        Paragraph(
            f"The farm has {fleet} turbines ({names}). It yields {energy['gross_gwh']:,.2f} GWh a year gross, and "
            f"{energy['net_gwh']:,.2f} GWh after wakes and before other losses."
        )
    ]
    if result.layout:
        blocks.append(Paragraph(_search(result.layout, energy["layout"])))
    if result.energy.wake:
        direction, deficit = result.assessment.wake_map
        caption = f"Wakes at hub height, in {MAP_SPEED:g} m/s from {direction:g}°, the sector with the most energy."
        blocks.append(Figure(wake_figure(result.energy, deficit, result.layout and result.layout.boundary), caption))
    blocks += [
        Figure(_by_turbine(turbines), "Each turbine's yearly energy.", half=True),
        Figure(_by_sector(energy["sectors"]), "The farm's yearly energy by wind direction.", half=True),
        Table.of(
            turbines, columns, "The turbines. Wind speeds are at the hub, without wakes.", energy | {"name": "Farm"}
        ),
    ]
    if energy["candidates"]:
        blocks.append(Table.of(energy["candidates"], _CANDIDATES, "The farm, and other turbines at its positions."))
    findings = [
        Finding("Net energy", f"{energy['net_gwh']:,.1f}", "GWh a year", "after wakes, before other losses"),
        Finding("Wake loss", f"{100 * energy['wake_loss']:.1f}", "%", f"of {energy['gross_gwh']:,.1f} GWh gross"),
        Finding("Capacity factor", f"{100 * energy['capacity_factor']:.1f}", "%", "after wakes"),
        Finding("Installed capacity", f"{energy['capacity_mw']:,.1f}", "MW", fleet),
    ]
    climate = "its own climate" if result.terrain else "the first mast's climate, unchanged"
    summed = (
        f"Each turbine's power curve, at its air density, is summed over {climate}, in bins of "
        f"{result.energy.speed_step:g} m/s, for a year of 8760 hours."
    )
    methods = [("Energy", summed), ("Wakes", wake_method(result.energy))]
    return Section("Energy yield", blocks, findings, methods + ([("Layout", _LAYOUT_METHOD)] if result.layout else []))


def _search(layout: Layout, figures: dict[str, Any]) -> str:
    text = (
        f"The layout is the best found in {layout.rounds} round{'s' * (layout.rounds != 1)} of search, inside "
        f"{figures['area_km2']:,.2f} km² and at a spacing of at least {layout.spacing}."
    )
    return text if figures["gain"] is None else f"{text} It gives {figures['gain']:.1%} more than the layout given."


def _by_turbine(turbines: list[dict[str, Any]]) -> go.Figure:
    names, places = [literal(row["name"]) for row in turbines], list(range(len(turbines)))
    every = -(-len(turbines) // 20)
    figure = new_figure(
        barmode="stack", yaxis_title="GWh a year", xaxis={"tickvals": places[::every], "ticktext": names[::every]}
    )
    for name, colour, values in _parts(turbines):
        figure.add_bar(
            name=name,
            x=places,
            y=values,
            marker_color=colour,
            hovertext=names,
            hovertemplate="%{hovertext}: %{y:.3f} GWh",
        )
    return figure


def _by_sector(sectors: list[dict[str, Any]]) -> go.Figure:
    figure = rose_figure("", legend_title_text="GWh a year")
    directions = [row["direction_deg"] for row in sectors]
    for name, colour, values in _parts(sectors):
        figure.add_barpolar(name=name, theta=directions, r=values, marker_color=colour, hovertemplate="%{r:.2f} GWh")
    return figure


def _parts(rows: list[dict[str, Any]]) -> list[tuple[str, str, list[float]]]:
    return [
        ("Net", BLUE, [row["net_gwh"] for row in rows]),
        ("Lost in wakes", ORANGE, [row["gross_gwh"] - row["net_gwh"] for row in rows]),
    ]
