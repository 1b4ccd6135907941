"""Where a farm may stand: the potentials, the rules and the ranked sites."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from meltemi.core.formatting import counted
from meltemi.report.blocks import Block, Figure, Finding, Heading, Paragraph, Section, Table
from meltemi.report.sections.economics import price_table
from meltemi.report.siting_map import siting_map
from meltemi.report.style import BLUE, ORANGE, PALE_BLUE, literal, new_figure
from meltemi.siting.plan import Plan
from meltemi.study.result import StudyResult
from meltemi.study.schema.economics import EconomicsSettings

_MOST_SITES = 15
_POTENTIALS = {
    "name": ("Potential", ""),
    "meaning": ("Land and energy", ""),
    "area_km2": ("km²", ",.1f"),
    "capacity_mw": ("MW", ",.0f"),
    "energy_gwh": ("GWh a year", ",.0f"),
}
_MEANINGS = (
    "All land; gross energy",
    "After the exclusions; gross energy",
    "After the technical rules; net of wakes and losses",
    "After the economic rules; net",
)
_RULES = {
    "name": ("Rule", ""),
    "rule": ("Allows", ""),
    "stage": ("Cuts", ""),
    "removed_km2": ("Removes (km²)", ",.1f"),
    "only_this_km2": ("Only this rule (km²)", ",.1f"),
    "left_km2": ("Left (km²)", ",.1f"),
}
_WEIGHTS = {
    "criterion": ("Criterion", ""),
    "weight": ("Weight", ".0%"),
    "lowest_weight": ("Site 1 stays first from", ".0%"),
    "highest_weight": ("to", ".0%"),
}


def siting_section(result: StudyResult) -> Section | None:
    """The map, the four potentials, each rule's toll, the sites and the supply curve."""
    if result.siting is None:
        return None
    content, plan = result.to_dict()["siting"], result.siting.region.plan
    economics = result.study.economics or EconomicsSettings()
    money, sites = economics.currency, content["sites"]
    land, *_, economic = potentials = content["potentials"]
    blocks: list[Block] = [
        Paragraph(
            f"Of {land['area_km2']:,.1f} km² of land, {economic['area_km2']:,.1f} km² passes every rule. At "
            f"{content['capacity_density_mw_km2']:.1f} MW a km² it has room for {economic['capacity_mw']:,.0f} MW, "
            f"giving {economic['energy_gwh']:,.0f} GWh a year."
        ),
        Figure(
            siting_map(result, money),
            "The buttons choose the coloured map. Click a name in the legend to switch that layer on or off: each "
            '"Fails" layer is the land that one rule excludes. The best sites are numbered.',
        ),
        Table.of(
            [
                row | {"name": row["name"].title(), "meaning": text}
                for row, text in zip(potentials, _MEANINGS, strict=True)
            ],
            _POTENTIALS,
            f"The four potentials, with hubs at {content['hub_height_m']:g} m.",
        ),
    ]
    if content["rules"]:
        caption = 'The land that each rule removes. "Only this rule" is what dropping it would give back.'
        blocks.append(Table.of(content["rules"], _RULES, caption))
    findings = [
        Finding(
            "Economic potential", f"{economic['capacity_mw']:,.0f}", "MW",
            f"on {economic['area_km2']:,.1f} km², in {counted(len(sites), 'site')}",
        )
    ]  # fmt: skip
    if sites:
        blocks += [Heading("Sites"), _site_table(sites, content["ranking"], money)]
        if content["weights"]:
            rows = [row | {"criterion": row["criterion"].replace("_", " ")} for row in content["weights"]]
            blocks.append(
                Table.of(rows, _WEIGHTS, "How far one weight may move while the others keep their proportions.")
            )
        tariff = plan.finance.tariff_per_mwh if result.study.economics else None
        caption = "The supply curve: each step is a site, from the cheapest up."
        blocks.append(Figure(_supply_curve(content["supply_curve"], money, tariff), caption))
        note = f"{sites[0]['mean_speed_ms']:.1f} m/s; about {sites[0]['lcoe_per_mwh']:.0f} {money}/MWh before a layout"
        findings.append(Finding("Best site", f"{sites[0]['capacity_mw']:.4g}", "MW", note))
    if result.economics is None:
        blocks.append(price_table(economics))
    return Section("Siting", blocks, findings, [("Siting", _method(plan))])


def _site_table(sites: list[dict[str, Any]], ranking: str, money: str) -> Table:
    columns = {
        "name": ("Site", ""),
        "lat": ("Latitude", ".3f"),
        "lon": ("Longitude", ".3f"),
        "area_km2": ("km²", ".1f"),
        "capacity_mw": ("MW", ".1f"),
        "mean_speed_ms": ("Wind (m/s)", ".2f"),
        "rix": ("RIX", ".0%"),
        "net_gwh": ("Net GWh", ".1f"),
        "capacity_factor": ("Capacity factor", ".1%"),
        "road_km": ("Road (km)", ".1f"),
        "grid_km": ("Grid (km)", ".1f"),
        "lcoe_per_mwh": (f"{money}/MWh", ".1f"),
    }
    rows = sites[:_MOST_SITES]
    columns = {key: column for key, column in columns.items() if rows[0][key] is not None}
    caption = (
        f"The best {len(rows)} of {counted(len(sites), 'site')}, by {ranking}. Energy is for turbines spread evenly "
        "over each."
    )
    if ranking == "score":
        columns |= {"score": ("Score", ".3f"), "first_share": ("First in", ".0%"), "ranks": ("Ranks", "s")}
        rows = [
            row | {"ranks": "–".join(dict.fromkeys(str(row[key]) for key in ("best_rank", "worst_rank")))}
            for row in rows
        ]
        caption += (
            " In 1,000 trials each weight is changed by a factor from a half to two: the last columns give the share "
            "of trials in which a site is first, and the ranks that it has in nine of ten."
        )
    return Table.of(rows, columns, caption)


def _supply_curve(rows: list[dict[str, Any]], money: str, tariff: float | None) -> go.Figure:
    unit = f"{literal(money)}/MWh"
    figure = new_figure(
        xaxis={"title": "Energy at or below this cost (GWh a year)", "rangemode": "tozero"},
        yaxis={"title": f"Cost of energy ({unit})", "rangemode": "tozero"},
    )
    steps = [rows[0] | {"total_gwh": 0, "total_mw": 0}, *rows]
    energy, cost = ([row[key] for row in steps] for key in ("total_gwh", "lcoe_per_mwh"))
    figure.add_scatter(
        name="Sites", x=energy, y=cost, mode="lines", line={"shape": "vh", "color": BLUE}, fill="tozeroy",
        fillcolor=PALE_BLUE, text=[f"{row['name']}; {row['total_mw']:,.0f} MW so far" for row in steps],
        hovertemplate=f"%{{text}}<br>%{{y:.1f}} {unit}<extra></extra>",
    )  # fmt: skip
    if tariff is not None:
        line = {"color": ORANGE, "dash": "dash"}
        figure.add_scatter(name="Tariff", x=[0, energy[-1]], y=[tariff, tariff], mode="lines", line=line)
    # A few tiny, remote sites would otherwise flatten the rest.
    if cost[-1] > (ceiling := max(3 * float(np.interp(energy[-1] / 2, energy, cost)), 1.2 * (tariff or 0))):
        figure.update_yaxes(range=[0, ceiling])
    return figure


def _method(plan: Plan) -> str:
    return (
        "Each rule passes or fails the centre of each cell, by its exact distance to the layer's geometry. Land is "
        f"filled at {plan.land_per_rotor_area:g} m² for each m² of rotor, each cell's energy comes from its own "
        f"Weibull sectors at hub height, and {plan.loss:.0%} is taken off for wakes and all else. Contiguous land is "
        f"cut into sites of up to {plan.largest_mw:g} MW, the best first. A site pays for the straight distance from "
        "its edge to a road and to the grid. Whether the grid can take the power is not assessed."
    )
