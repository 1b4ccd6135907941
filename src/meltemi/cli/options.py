"""Options that several commands take, and turning them into a study."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from meltemi.core.errors import InputError

if TYPE_CHECKING:
    from meltemi.study.schema import Study

Json = Annotated[bool, Option("--json", help="Print one JSON object; all else goes to standard error.")]
Speed = Annotated[str | None, Option(metavar="COL", help="Speed column of a time series. Default: the highest.")]
Direction = Annotated[str | None, Option(metavar="COL", help="Direction column. Default: the nearest working vane.")]
Height = Annotated[float | None, Option(metavar="H", help="Height of the measurement, m. Default: from the file.")]
DateFormat = Annotated[str | None, Option(metavar="FORM", help="day-first, month-first, or a form like '%d/%m/%Y'.")]
Sectors = Annotated[int | None, Option(metavar="N", help="Sectors to bin a time series into. Default: 12.")]
AirDensity = Annotated[float, Option(metavar="KGM3", help="Air density for the power density.")]
Roughness = Annotated[str, Option(metavar="Z0_OR_MAP", help="Roughness length in m, or a map of it. 0 is water.")]
SeaLevel = Annotated[float | None, Option(metavar="M", help="Take cells at or below this height as water.")]
Crs = Annotated[str | None, Option("--crs", metavar="CRS", help="The elevation map's CRS, if its file has none.")]
GridNorth = Annotated[bool, Option("--grid-north", help="Directions are from the map's north, not true north.")]
Cell = Annotated[float | None, Option(metavar="M", help="Grid the elevation on cells of this size.")]
LandCover = Annotated[
    str | None, Option(metavar="TABLE", help="If the roughness map holds classes: corine, worldcover or your own.")
]
Coastline = Annotated[Path | None, Option(metavar="LAYER", help="Lines or polygons that bound the sea.")]
Obstacles = Annotated[Path | None, Option(metavar="LAYER", help="Buildings and hedges, with heights.")]
Quality = Annotated[str | None, Option(metavar="NAME", help="For rans: draft, standard (default) or fine.")]
MeshCell = Annotated[float | None, Option(metavar="M", help="For rans: width of the cells at the points.")]
MaxSteps = Annotated[int | None, Option(metavar="N", help="For rans: when to give up. Default: 4000.")]
Model = Annotated[str, Option(metavar="NAME", help="Flow model: linear, mass-consistent or rans.")]


def given(**options: Any) -> dict[str, Any]:
    """The options that were set."""
    return {key: value for key, value in options.items() if value not in (None, [], {})}


def mast_settings(
    speed: str | None, direction: str | None, height: float | None, date_format: str | None
) -> dict[str, Any]:
    """The keys of a study's mast that the options of the same names set."""
    return given(speed=speed, direction=direction, height_m=height, date_format=date_format)


def length_or_file(text: str) -> float | Path:
    """A roughness option as a number, or else as a path."""
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return Path(text)


def coordinates(text: str, option: str) -> tuple[float, float]:
    """The two numbers of ``X,Y``."""
    try:
        x, y = map(float, text.split(","))
    except ValueError:
        raise InputError(f'{option} is "{text}". Give two numbers and a comma, such as 437500,4335000.') from None
    return x, y


def study_of(**sections: Any) -> Study:
    """A study from options, checked as a study file would be."""
    from meltemi.study.load import checked
    from meltemi.study.schema import Study

    return checked(Study, {"version": 1, **sections})
