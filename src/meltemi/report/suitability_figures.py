"""The plots behind the turbine class checks."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from meltemi.climate.weibull import weibull_scale
from meltemi.core.arrays import FloatArray, floats
from meltemi.core.formatting import format_cell
from meltemi.report.blocks import Figure
from meltemi.report.style import BLUE, GREY, INK, ORANGE, PALE_BLUE, literal, new_figure, rose_figure
from meltemi.study.stages.suitability import Suitability
from meltemi.suitability.ambient import REPRESENTATIVE, SPEEDS
from meltemi.suitability.checks import CAUTION, FAIL, NOT_ASSESSED, PASS, DesignConditions
from meltemi.suitability.conditions import SiteConditions
from meltemi.suitability.cres import cres_gust_factor, relative_fatigue, sector_gust, site_gust
from meltemi.suitability.extreme import parent_extreme_speed
from meltemi.suitability.iec import SHEAR_LIMITS, intensity_limit
from meltemi.terrain.complexity import CATEGORIES, SLOPE_LIMITS, VARIATION_LIMITS

_COLOURS = {PASS: "#bfe0cf", CAUTION: "#f8e0a8", FAIL: "#efa69c", NOT_ASSESSED: "#e2e8ec"}
_LIMIT = {"color": ORANGE, "width": 2, "dash": "dash"}
_SPEED_AXIS = "Wind speed (m/s)"
_SHAPES = floats(np.linspace(1.2, 3.0, 19))
_BY_PLACE = {
    "extreme_wind": ("V50 (m/s)", "The 50-year wind."),
    "shear": ("Shear exponent", "The shear, which must lie between the lines."),
    "inflow_angle": ("Inflow angle (°)", "The inflow angle."),
    "air_density": ("Air density (kg/m³)", "The air density."),
}


def matrix(places: list[dict[str, Any]], procedure: str) -> go.Figure:
    """A cell for each place and check, with its verdict and margin."""
    rows, verdicts = [place[procedure]["checks"] for place in places], list(_COLOURS)
    scale = [
        [(index + end) / len(verdicts), colour] for index, colour in enumerate(_COLOURS.values()) for end in (0, 1)
    ]
    names = [literal(place["name"]) for place in places]
    figure = new_figure(
        70 + 24 * len(places),
        xaxis={"side": "top", "showline": False, "showgrid": False, "tickangle": 0},
        yaxis={
            "tickvals": list(range(len(names))),
            "ticktext": names,
            "autorange": "reversed",
            "showgrid": False,
            "showline": False,
        },
        margin={"t": 45, "b": 10},
    )
    return figure.add_heatmap(
        x=[check["name"].capitalize().replace("_", "<br>") for check in rows[0]],
        z=[[verdicts.index(check["verdict"]) for check in row] for row in rows],
        text=[[_verdict(check) for check in row] for row in rows],
        hovertext=[[_against(check) for check in row] for row in rows],
        texttemplate="%{text}", textfont={"color": INK, "size": 11}, hovertemplate="%{hovertext}<extra></extra>",
        colorscale=scale, zmin=-0.5, zmax=len(verdicts) - 0.5, showscale=False, xgap=2, ygap=2,
    )  # fmt: skip


def iec_figures(found: Suitability, places: list[dict[str, Any]]) -> list[Figure]:
    """A plot for each check that is assessed."""
    design, sites = found.iec.design, found.sites
    mean, shown = design.turbine_class.mean_speed, []
    if measured := [site for site in sites if site.turbulence]:
        caption = "Effective turbulence, with the limit over the speeds that are checked."
        shown.append(Figure(_turbulence(measured, design, found.edition), caption, half=True))
    caption = "The speed distribution. The shaded speeds are checked."
    caption += " A site above the line still passes if its mean is low enough for its k." if found.edition == 4 else ""
    shown.append(Figure(_distribution(sites, design, mean, 2 * mean), caption, half=True))
    if any(site.complexity for site in sites):
        shown.append(Figure(_complexity(sites), "Terrain complexity by the indices of edition 4.", half=True))
    for name, (axis, caption) in _BY_PLACE.items():
        checks = [next(one for one in place["iec"]["checks"] if one["name"] == name) for place in places]
        if any(check["value"] is not None for check in checks):
            limits = [[check["limit"] for check in checks]]
            if name == "shear":
                limits = [[limit] * len(checks) for limit in design.shear or SHEAR_LIMITS[found.edition]]
            shown.append(Figure(_by_place(sites, [check["value"] for check in checks], limits, axis), caption, True))
    return shown


def cres_figures(found: Suitability) -> list[Figure]:
    """The density test, what a low k does, and for the place of the highest gust, the sectors."""
    design, sites = found.cres.design, found.sites
    first, name = sites[0], design.turbine_class.name
    shown = [
        Figure(
            _distribution(sites, design, first.rated_speed, first.cut_out),
            "The density test, from rated to cut-out.",
            True,
        ),
    ]
    if measured := [site for site in sites if site.turbulence]:
        site = max(measured, key=lambda one: site_gust(one)[0])
        assert site.turbulence is not None
        intensity = site.turbulence.sector_means()
        shown += [
            Figure(
                _fatigue(sites, design),
                f"Fatigue against k, for the mean and turbulence of class {name}, over its design value.",
                True,
            ),
            Figure(
                _gusts(site, intensity, design), f"The gust by direction at {site.name}. The dark bar counts.", True
            ),
            Figure(
                _gust_against_shape(site, intensity, design),
                f"The gust that the mean at {site.name} would give at other k.",
                True,
            ),
            Figure(_intensity_rose(site, intensity), f"Mean turbulence intensity by direction at {site.name}.", True),
        ]
    return shown


def _verdict(check: dict[str, Any]) -> str:
    return f"{check['verdict']}" + ("" if check["margin"] is None else f" {check['margin']:+.0%}")


def _against(check: dict[str, Any]) -> str:
    return f"{format_cell(check['value'], '.4g')} against {format_cell(check['limit'], '.4g')} {check['unit']}"


def _lines(figure: go.Figure, sites: list[SiteConditions], x: FloatArray, curves: list[FloatArray], name: str) -> None:
    for index, (site, curve) in enumerate(zip(sites, curves, strict=True)):
        figure.add_scatter(
            x=x, y=np.float32(curve), mode="lines", line={"color": BLUE, "width": 1 if len(sites) > 1 else 2},
            name=name, legendgroup=name, showlegend=index == 0,
            hovertemplate=f"{literal(site.name)}: %{{y:.3g}}<extra></extra>",
        )  # fmt: skip


def _turbulence(sites: list[SiteConditions], design: DesignConditions, edition: int) -> go.Figure:
    shown = slice(4, int(sites[0].cut_out) + 1)
    figure = new_figure(
        320, xaxis_title=_SPEED_AXIS, yaxis={"title": "Intensity", "tickformat": ".0%", "rangemode": "tozero"}
    )
    ambient = np.max([site.turbulence.by_speed(REPRESENTATIVE) for site in sites if site.turbulence], axis=0)
    figure.add_scatter(
        x=SPEEDS[shown], y=ambient[shown], name="Highest ambient", mode="lines", line={"color": GREY, "dash": "dot"}
    )
    curves = [curve[shown] for site in sites if (curve := site.effective(edition)) is not None]
    _lines(figure, sites, SPEEDS[shown], curves, "Effective")
    limit = intensity_limit(sites[0], design, edition)
    checked = np.isfinite(limit)
    return figure.add_scatter(
        x=SPEEDS[checked], y=limit[checked], name=design.turbine_class.name, mode="lines", line=_LIMIT
    )


def _distribution(sites: list[SiteConditions], design: DesignConditions, low: float, high: float) -> go.Figure:
    speeds = floats(np.linspace(2, high + 2, 60))
    floor = np.log10(max(design.density(floats([high]))[0], 1e-12)) - 1
    axis = {"title": "Density (per m/s)", "type": "log", "range": [floor, -0.6], "dtick": 1, "exponentformat": "power"}
    figure = new_figure(320, xaxis_title=_SPEED_AXIS, yaxis=axis)
    _lines(figure, sites, speeds, [site.density(speeds) for site in sites], "Site")
    figure.add_scatter(x=speeds, y=design.density(speeds), name="Design", mode="lines", line=_LIMIT)
    return figure.add_vrect(low, high, fillcolor=PALE_BLUE, opacity=0.25, line_width=0, layer="below")


def _complexity(sites: list[SiteConditions]) -> go.Figure:
    known = [(site.name, site.complexity) for site in sites if site.complexity]
    slopes, variations = (
        [one.slope_indices.max() for _, one in known],
        [one.variation_indices.max() for _, one in known],
    )
    figure = new_figure(
        320,
        xaxis={"title": "Slope index (°)", "range": [0, 1.1 * max(22, *slopes)]},
        yaxis={"title": "Variation index", "tickformat": ".0%", "range": [0, 1.1 * max(0.065, *variations)]},
        showlegend=False,
    )
    for name, slope, variation in zip(CATEGORIES[1:], SLOPE_LIMITS, VARIATION_LIMITS, strict=True):
        figure.add_scatter(
            x=[0, slope, slope], y=[variation, variation, 0], text=["", name, ""], textposition="top right",
            mode="lines+text", line=_LIMIT | {"width": 1}, hoverinfo="skip",
        )  # fmt: skip
    names = [literal(name) for name, _ in known]
    return figure.add_scatter(
        x=slopes, y=variations, hovertext=names, hoverinfo="text", mode="markers", marker_color=BLUE
    )


def _by_place(sites: list[SiteConditions], values: list[float], limits: list[list[float]], axis: str) -> go.Figure:
    names, places = [literal(site.name) for site in sites], list(range(len(sites)))
    every = -(-len(sites) // 20)
    figure = new_figure(
        320 if len(sites) > 1 else 220,
        yaxis_title=axis,
        xaxis={"tickvals": places[::every], "ticktext": names[::every]},
    )
    figure.add_bar(x=places, y=values, name="Site", width=0.6, hovertext=names, hovertemplate="%{hovertext}: %{y:.4g}")
    x = [edge for place in places * len(limits) for edge in (place - 0.5, place + 0.5, None)]
    y = [level for row in limits for limit in row for level in (limit, limit, None)]
    return figure.add_scatter(x=x, y=y, name="Limit", mode="lines", line=_LIMIT | {"dash": "solid"}, hoverinfo="skip")


def _fatigue(sites: list[SiteConditions], design: DesignConditions) -> go.Figure:
    figure = new_figure(320, xaxis_title="Weibull k", yaxis_title="Fatigue index")
    curve = [relative_fatigue(sites[0], design, shape) for shape in _SHAPES]
    figure.add_scatter(x=_SHAPES, y=curve, name=f"{design.turbine_class.name} at that k", mode="lines", line_color=GREY)
    return figure.add_scatter(
        x=[site.weibull[1] for site in sites], y=[relative_fatigue(site, design) for site in sites],
        name="Site, as it is", hovertext=[literal(site.name) for site in sites], mode="markers", marker_color=BLUE,
    )  # fmt: skip


def _gusts(site: SiteConditions, intensity: FloatArray, design: DesignConditions) -> go.Figure:
    gusts = [sector_gust([1], [speed], [level])[0] for speed, level in zip(site.sector_speeds, intensity, strict=True)]
    directions, chosen = site.climate.directions, site_gust(site)[1]
    figure = new_figure(
        320, xaxis={"title": "Direction (°), with each sector's share of time", "dtick": 30}, yaxis_title="Ve50 (m/s)"
    )
    figure.add_bar(
        x=directions, y=gusts, text=[f"{share:.0%}" for share in site.climate.frequency], showlegend=False,
        marker_color=[BLUE if index == chosen else PALE_BLUE for index in range(len(gusts))], hoverinfo="y",
    )  # fmt: skip
    return _gust_limit(figure, [-15, 345], design)


def _gust_against_shape(site: SiteConditions, intensity: FloatArray, design: DesignConditions) -> go.Figure:
    factor = cres_gust_factor(float(site.climate.frequency @ intensity))
    figure = new_figure(320, xaxis_title="Weibull k", yaxis={"title": "Ve50 (m/s)", "rangemode": "tozero"})
    for name, mode, colour, shapes in (
        ("At that k", "lines", GREY, _SHAPES),
        ("Site", "markers", BLUE, floats([site.weibull[1]])),
    ):
        gusts = factor * parent_extreme_speed(weibull_scale(site.mean_speed, shapes), shapes)
        figure.add_scatter(x=shapes, y=gusts, name=name, mode=mode, marker_color=colour)
    return _gust_limit(figure, [_SHAPES[0], _SHAPES[-1]], design)


def _gust_limit(figure: go.Figure, x: list[float], design: DesignConditions) -> go.Figure:
    built = design.turbine_class
    return figure.add_scatter(
        x=x, y=[built.gust_50_year] * 2, name=built.name, mode="lines", line=_LIMIT, showlegend=True
    )


def _intensity_rose(site: SiteConditions, intensity: FloatArray) -> go.Figure:
    shown = np.where(site.climate.frequency > 0, 100 * intensity, 0)
    return rose_figure("%", height=320).add_barpolar(
        theta=site.climate.directions, r=shown, marker_color=PALE_BLUE, hovertemplate="%{r:.1f}%<extra></extra>"
    )
