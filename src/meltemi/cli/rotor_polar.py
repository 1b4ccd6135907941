"""``rotor polar``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from meltemi.cli.options import Json
from meltemi.cli.output import emit, print_table
from meltemi.core.errors import InputError

if TYPE_CHECKING:
    from meltemi.rotor import Airfoil

_COLUMNS = {
    "reynolds": ("Re", ".3g"),
    "alpha_deg": ("Attack °", "g"),
    "cl": ("Cl", ".4f"),
    "cd": ("Cd", ".5f"),
    "cm": ("Cm", ".4f"),
}
_MOST_ANGLES = 1000


def polar(
    airfoil: Annotated[str, Argument(metavar="AIRFOIL", help="A NACA number, a file of coordinates, or a polar.")],
    reynolds: Annotated[list[float] | None, Option("--re", metavar="RE", help="May be repeated.")] = None,
    alpha: Annotated[str | None, Option(metavar="FROM:TO:STEP", help="Degrees. Default: -10:20:1.")] = None,
    solver: Annotated[str | None, Option(metavar="NAME", help="neuralfoil (default) or xfoil.")] = None,
    ncrit: Annotated[float | None, Option(metavar="N", help="Transition; lower is dirtier. Default: 9.")] = None,
    time_limit: Annotated[float | None, Option(metavar="S", help="For each XFOIL polar. Default: 60.")] = None,
    extend: Annotated[float | None, Option(metavar="AR", help="Extend to ±180° for this aspect ratio.")] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="A .csv, or a .dat for AeroDyn.")] = None,
    as_json: Json = False,
) -> None:
    """Compute an airfoil's polar, or convert and extend one."""
    from meltemi import rotor
    from meltemi.core.file_sets import write_files
    from meltemi.io.airfoil import airfoil_writers, is_polar, read_airfoil
    from meltemi.io.blade import is_naca

    options = {"alpha": alpha and _angles(alpha), "solver": solver and solver.lower(), "ncrit": ncrit}
    given = {key: value for key, value in (options | {"time_limit": time_limit}).items() if value is not None}
    if is_naca(airfoil) or not is_polar(airfoil):
        made = _computed(airfoil, reynolds, given)
    elif given or reynolds:
        raise InputError(f"{airfoil}: this is a polar already, so nothing is computed. Give only --extend and --out.")
    else:
        made = read_airfoil(airfoil)
    if extend is not None:
        made = rotor.extend_airfoil(made, extend)
    files = []
    if out is not None:
        if out.suffix.lower() == ".dat" and any(one.alpha[-1] - one.alpha[0] < 360 for one in made.polars):
            raise InputError(f"{out}: AeroDyn needs the full circle. Add --extend with the blade's aspect ratio.")
        files = write_files(airfoil_writers(out, made), [Path(airfoil), *made.files])
    content = {"name": made.name, "points": made.to_frame(), "files": list(map(str, files)), "warnings": made.warnings}
    emit(content, as_json, _show)


def _computed(source: str, reynolds: list[float] | None, options: dict[str, Any]) -> Airfoil:
    from meltemi.io.blade import read_outline
    from meltemi.rotor import compute_airfoil

    shape = read_outline(source)
    if not reynolds:
        raise InputError("a computed polar needs a Reynolds number. Add one, such as --re 1e6.")
    if "time_limit" in options and options.get("solver") != "xfoil":
        raise InputError("--time-limit is only for XFOIL. Add --solver xfoil, or leave it out.")
    return compute_airfoil(shape, reynolds, name=Path(source).stem, **options)


def _angles(text: str) -> list[float]:
    try:
        first, last, step = map(float, text.split(":"))
        count = int((last - first) / step + 1e-9) + 1
    except (ValueError, ZeroDivisionError, OverflowError):
        count = 0
    if not 2 <= count <= _MOST_ANGLES:
        raise InputError(f'--alpha is "{text}". Give FROM:TO:STEP for 2 to {_MOST_ANGLES} angles, such as -10:20:1.')
    return [round(first + index * step, 6) for index in range(count)]


def _show(result: dict[str, Any]) -> None:
    print_table(result["points"], _COLUMNS)
    for file in result["files"]:
        print(f"Written: {file}")
