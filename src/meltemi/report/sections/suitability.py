"""The turbine class."""

from typing import Any

from meltemi.report import suitability_figures as figures
from meltemi.report.blocks import Block, Figure, Finding, Heading, Paragraph, Section, Table
from meltemi.study.result import StudyResult
from meltemi.study.stages.suitability import CHECK_COLUMNS, Suitability

_CHECKS = CHECK_COLUMNS | {"note": ("Note", "")}
_PLACES = {
    "name": ("Place", ""),
    "mean_speed_ms": ("Mean (m/s)", ".2f"),
    "weibull_k": ("k", ".2f"),
    "v50_ms": ("V50 (m/s)", ".1f"),
    "ve50_ms": ("CRES gust (m/s)", ".1f"),
    "i15": ("I15", ".3f"),
    "c15": ("C15", ".2f"),
    "fatigue_index": ("Fatigue index", ".2f"),
    "inflow_power_loss": ("Tilt loss", ".1%"),
    "turbine_class": ("CRES", ""),
    "iec_class": ("IEC", ""),
    "iec_governing": ("IEC governed by", ""),
}
_STOPS = {
    "turbine": ("Turbine", ""),
    "from_deg": ("From (°)", "g"),
    "to_deg": ("To (°)", "g"),
    "min_speed_ms": ("From (m/s)", "g"),
    "max_speed_ms": ("To (m/s)", "g"),
}
_METHODS = (
    (
        "Site checks",
        "The seven checks of IEC 61400-1, with Frandsen's effective turbulence from neighbours within 10 diameters. "
        "They are a screening and no certification: a failed check calls for the maker's load analysis.",
    ),
    (
        "CRES procedure",
        "For complex terrain, after Chaviaropoulos, Glinou, Douvikas and Mouzakis: the mean speed, the gust of the "
        "fastest frequent sector, I15 times the structure correction C15, and the density from rated to cut-out, "
        "against the classes of edition 2.",
    ),
)


def suitability_section(result: StudyResult) -> Section | None:
    """Each procedure's class, the matrix of places by checks, and the plot behind each check."""
    found, content = result.suitability, result.to_dict()["suitability"]
    if found is None:
        return None
    places, iec, cres = content["turbines"] or content["masts"], content["iec"], content["cres"]
    titles = f"IEC 61400-1 edition {found.edition}", "The CRES procedure"
    blocks: list[Block] = [Paragraph(f"{_summary(titles[0], iec)} {_summary(titles[1], cres)}")]
    rows = [
        place
        | place["cres"]
        | {"iec_class": place["iec"]["turbine_class"], "iec_governing": _words(place["iec"]["governing"])}
        for place in places
    ]
    caption = "Each place's lightest class. The tilt loss is the power lost to the inflow angle, which the yield omits."
    blocks += [
        Table.of(rows, _PLACES, caption),
        Heading(titles[0]),
        Figure(figures.matrix(places, "iec"), f"The margin of each check against class {_against(iec)}."),
        _check_table(iec, len(places)),
        *figures.iec_figures(found, places),
        *_management(content["sector_management"]),
        Heading(titles[1]),
        _check_table(cres, len(places)),
        *figures.cres_figures(found),
        *_sonic(found),
    ]
    where = ""
    if not content["turbines"]:
        height = places[0]["height_m"]
        where = "at the masts; " if places[1:] else f"at the mast{f', {height:g} m' if height else ''}; "
    findings = [
        Finding(f"Turbine class, {name}", one["turbine_class"], "", where + _finding_note(one))
        for name, one in (("IEC", iec), ("CRES", cres))
    ]
    # Beside the best site's figures, the masts' class would be read as that site's.
    return Section("Turbine class", blocks, [] if result.siting and where else findings, _METHODS)


def _words(name: str) -> str:
    return name.replace("_", " ")


def _against(found: dict[str, Any]) -> str:
    """The class checked against, with no category where no turbulence was checked."""
    unchecked = any("turbulence" in name for name in found["not_assessed"])
    return str(found["checked_against"]).rstrip("ABC+" if unchecked else "")


def _summary(title: str, found: dict[str, Any]) -> str:
    governing = _words(found["governing"])
    text = f"{title} asks for class {found['turbine_class']}, governed by the {governing}."
    if found["turbine_class"] == "S":
        text = f"{title} asks for class S: no standard class passes the check of the {governing}."
        text += (
            f" Class {found['nearest_class']} passes those on which classes differ." if found["nearest_class"] else ""
        )
    if found["not_assessed"]:
        text += f" Not assessed, and so not passed: {_words(', '.join(found['not_assessed']))}."
    return text


def _finding_note(found: dict[str, Any]) -> str:
    missing = f"; {len(found['not_assessed'])} of {len(found['checks'])} not assessed" if found["not_assessed"] else ""
    return f"governed by {_words(found['governing'])}{missing}"


def _check_table(found: dict[str, Any], places: int) -> Table:
    rows = [check | {"name": _words(check["name"]).capitalize()} for check in found["checks"]]
    where = ", each where it is worst" if places > 1 else ""
    return Table.of(rows, _CHECKS, f"The checks against class {_against(found)}{where}.")


def _management(plan: dict[str, Any] | None) -> list[Block]:
    if plan is None:
        return []
    text = (
        f"With the stops below, wakes no longer take these turbines over the turbulence of class "
        f"{plan['turbine_class']}. They cost {plan['loss_gwh']:,.3f} GWh a year, which is {plan['loss']:.1%} of the "
        "energy after wakes and is not taken off the yield."
    )
    if plan["beyond_help"]:
        text += f" Stops cannot help {', '.join(plan['beyond_help'])}, where the ambient turbulence alone is too high."
    return [Heading("Sector management"), Paragraph(text), Table.of(plan["stops"], _STOPS, "Proposed stops.")]


def _sonic(found: Suitability) -> list[Block]:
    if (sonic := found.sonic) is None:
        return []
    lengths = ", ".join(f"{length:.0f}" for length in sonic.to_dict()["length_scales_m"])
    return [
        Paragraph(
            f"At {sonic.mean('mean_speed_ms'):.1f} m/s the sonic's standard deviations along the wind, across it and "
            f"upward are as 1 : {sonic.ratios[0]:.2f} : {sonic.ratios[1]:.2f}, which gives a C15 of "
            f"{sonic.correction:.3f}. The length scales are {lengths} m."
        )
    ]
