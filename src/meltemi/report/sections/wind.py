"""How far the wind model can be trusted: cross-prediction, ruggedness, and the wind at each turbine."""

from typing import Any

from meltemi.flow.limits import RUGGED
from meltemi.report.blocks import Block, Heading, Paragraph, Table
from meltemi.study.result import StudyResult

_PAIRS = {
    "source": ("From", ""),
    "source_height_m": ("Height (m)", "g"),
    "target": ("To", ""),
    "target_height_m": ("Height (m)", "g"),
    "distance_m": ("Distance (m)", ",.0f"),
    "delta_rix": ("Delta-RIX", "+.1%"),
    "measured_ms": ("Own mean (m/s)", ".2f"),
    "predicted_ms": ("Predicted (m/s)", ".2f"),
    "error": ("Error", "+.1%"),
}
_TURBINES = {
    "name": ("Turbine", ""),
    "shear_exponent": ("Shear exponent", ".2f"),
    "inflow_deg": ("Mean inflow angle, signed (°)", ".1f"),
    "turbulence_intensity": ("Ambient turbulence", ".1%"),
    "rix": ("RIX", ".1%"),
    "delta_rix": ("Delta-RIX", "+.1%"),
}
_BLEND = {
    "blend": "Each mast gives an atlas. A point weights them by inverse distance squared, and less for a mast whose "
    "elevation or ruggedness is unlike its own.",
    "nearest": "Each mast gives an atlas, and each point uses that of the nearest.",
}


def wind_blocks(result: StudyResult) -> list[Block]:
    """The ruggedness at the masts, their cross-prediction, and the conditions at the turbines."""
    content = result.to_dict()
    wind = content["wind"]
    masts = "; ".join(
        f"{mast['name']} {mast['rix']:.1%}{' (flat terrain)' if mast['flat_terrain'] else ''}"
        for mast in content["masts"]
    )
    text = f"RIX is the share of the ground within 3.5 km that is steeper than 30%: {masts}."
    if result.wind and result.wind.at_masts.separated is None:
        text += (
            f" This flow model holds where RIX is under about {RUGGED:.0%}. Where delta-RIX, a place's excess over the "
            "masts, is positive, it tends to overrate the speed."
        )
    blocks: list[Block] = [Heading("How far to trust it"), Paragraph(text)]
    if cross := wind["cross_prediction"]:
        caption = "Each mast and height predicted from each other, uncorrected. Means are those of the Weibull fits."
        blocks += [Paragraph(_verdict(cross)), Table.of(cross["pairs"], _PAIRS, caption)]
    if wind["turbines"]:
        caption = "The wind at each hub, without wakes, with the sectors weighted by their energy."
        blocks.append(Table.of(wind["turbines"], _TURBINES, caption))
    return [*blocks, Heading("The atlas")]


def wind_methods(result: StudyResult) -> list[tuple[str, str]]:
    """The methods that only some studies use."""
    methods = []
    if len(result.masts) > 1:
        methods.append(("Several masts", _BLEND[result.study.atlas.combine]))
    if result.terrain and result.terrain.obstacles:
        methods.append(("Shelter", "Perera's wake of a fence, scaled for each obstacle's width and porosity."))
    if result.conditions:
        text = "Both are modelled at each hub, and then shifted by what the masts measured, where they measured them."
        methods.append(("Shear and ambient turbulence", text))
    return methods


def _verdict(cross: dict[str, Any]) -> str:
    if cross["uncertainty"] is None:
        return (
            f"The heights predict each other to {cross['pairs_rms_error']:.1%} (root mean square). They stand in one "
            "place, so this tests the wind profile and not the flow across the site."
        )
    return (
        f"Each mast's mean speed, predicted from those that stand elsewhere, is off by {cross['uncertainty']:.1%} "
        "(root mean square). That is taken as the flow model's uncertainty here; few masts make it a rough figure."
    )
