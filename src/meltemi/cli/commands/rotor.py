"""``rotor curve``, ``rotor design`` and ``rotor polar``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option, Typer

from meltemi.cli.options import Json
from meltemi.cli.output import emit, print_table, progress_bar
from meltemi.cli.rotor_polar import polar
from meltemi.core.errors import InputError
from meltemi.core.file_sets import result_folder

if TYPE_CHECKING:
    from meltemi.study.rotor import RotorResult

rotor = Typer(name="rotor", help="Analyse a blade, design one, or make a polar.", no_args_is_help=True)

_POINTS = {
    "wind_ms": ("Wind m/s", ".2f"),
    "rpm": ("rpm", ".2f"),
    "tsr": ("TSR", ".2f"),
    "pitch_deg": ("Pitch °", ".2f"),
    "power_kw": ("Power kW", ",.3f"),
    "thrust_kn": ("Thrust kN", ",.3f"),
    "torque_knm": ("Torque kN m", ",.3f"),
    "flap_moment_knm": ("Flap kN m", ",.3f"),
    "cp": ("Cp", ".4f"),
    "ct": ("Ct", ".4f"),
}
_SPAN = {
    "wind_ms": ("Wind m/s", ".2f"),
    "r_m": ("r m", ".3f"),
    "axial_induction": ("a", ".4f"),
    "tangential_induction": ("a'", ".4f"),
    "alpha_deg": ("Attack °", ".2f"),
    "cl": ("Cl", ".3f"),
    "cd": ("Cd", ".4f"),
    "normal_force_npm": ("Normal N/m", ",.1f"),
    "tangential_force_npm": ("Driving N/m", ",.1f"),
}
_Number = float | None


@rotor.command()
def curve(
    blade: Annotated[Path, Argument(metavar="BLADE", help="A table of r, chord and twist; AeroDyn 15; or windIO.")],
    polar: Annotated[list[Path] | None, Option(metavar="FILE", help="Polar file or folder; may be repeated.")] = None,
    tip_radius: Annotated[_Number, Option(metavar="R", help="m. Default: the file's, or the last station.")] = None,
    rpm: Annotated[_Number, Option(metavar="N", help="A fixed rotor speed.")] = None,
    tsr: Annotated[_Number, Option(metavar="L", help="The tip-speed ratio of a variable speed.")] = None,
    pitch: Annotated[_Number, Option(metavar="DEG", help="Towards feather. Default: 0.")] = None,
    wind: Annotated[list[float] | None, Option(metavar="U", help="m/s; may be repeated. Default: 4 to 25.")] = None,
    high_induction: Annotated[str, Option(metavar="NAME", help="buhl, glauert or spera.")] = "buhl",
    tip_loss: Annotated[str, Option(metavar="NAME", help="prandtl, xu-sankar or none.")] = "prandtl",
    hub_loss: Annotated[str | None, Option(metavar="NAME", help="prandtl (default), local or none.")] = None,
    no_hub_loss: Annotated[bool, Option("--no-hub-loss", help="The same as --hub-loss none.")] = False,
    snel: Annotated[bool, Option("--snel", help="Add Snel's rotational lift.")] = False,
    aspect_ratio: Annotated[_Number, Option(metavar="AR", help="For stall. Default: the blade's.")] = None,
    element_length: Annotated[_Number, Option(metavar="M", help="0 solves at the stations alone.")] = None,
    hub_radius: Annotated[_Number, Option(metavar="R", help="m. Default for a table: half its first r.")] = None,
    blades: Annotated[int | None, Option(metavar="N", help="Default: the file's, or 3.")] = None,
    cone: Annotated[_Number, Option(metavar="DEG", help="Blades upwind. Default: the file's, or 0.")] = None,
    tilt: Annotated[_Number, Option(metavar="DEG", help="Of the shaft. Default: the file's, or 0.")] = None,
    yaw: Annotated[_Number, Option(metavar="DEG", help="Between the wind and the shaft.")] = None,
    shear: Annotated[_Number, Option(metavar="EXPONENT", help="Of the power law; needs the hub height.")] = None,
    hub_height: Annotated[_Number, Option(metavar="H", help="m above ground.")] = None,
    air_density: Annotated[_Number, Option(metavar="KGM3", help="Default: 1.225.")] = None,
    rated_power: Annotated[_Number, Option(metavar="KW", help="Held by pitching. Default: none.")] = None,
    regulation: Annotated[str, Option(metavar="NAME", help="pitch or active-stall.")] = "pitch",
    min_rpm: Annotated[_Number, Option(metavar="N", help="Limit of a variable speed.")] = None,
    max_rpm: Annotated[_Number, Option(metavar="N", help="Limit of a variable speed.")] = None,
    max_tip_speed: Annotated[_Number, Option(metavar="MS", help="Limit of a variable speed.")] = None,
    efficiency: Annotated[_Number, Option(metavar="ETA", help="Of the drive train. Default: 1.")] = None,
    cut_in: Annotated[_Number, Option(metavar="U", help="m/s. Default: 4.")] = None,
    cut_out: Annotated[_Number, Option(metavar="U", help="m/s. Default: 25.")] = None,
    mean_speed: Annotated[_Number, Option(metavar="U", help="For yearly energy: the mean at the hub, m/s.")] = None,
    weibull_k: Annotated[_Number, Option(metavar="K", help="With --mean-speed. Default: 2.")] = None,
    climate: Annotated[Path | None, Option(metavar="FILE", help="For yearly energy: a climate at the hub.")] = None,
    outline: Annotated[str | None, Option(metavar="FILE_OR_NACA", help="The airfoil's shape, for the STL.")] = None,
    span: Annotated[bool, Option("--span", help="Give the flow and loads along the blade too.")] = False,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write a report, the Cp surface and all files.")] = None,
    as_json: Json = False,
) -> None:
    """Give a rotor's power and loads against wind speed."""
    from meltemi.study.load import checked
    from meltemi.study.rotor import RotorStudy, run_rotor_study

    if no_hub_loss and hub_loss not in (None, "none"):
        raise InputError("--no-hub-loss and --hub-loss disagree. Give one of them.")
    if outline is not None and out is None:
        raise InputError("--outline is only for the STL file. Add --out, or leave it out.")
    if wind and (cut_in, cut_out) != (None, None) and (out, climate, mean_speed) == (None, None, None):
        raise InputError(
            "--cut-in and --cut-out do nothing at chosen wind speeds. Leave them out, or leave out --wind."
        )
    sections: dict[str, dict[str, Any]] = {
        "rotor": {
            "blade": blade,
            "polars": polar,
            "outline": outline,
            "tip_radius_m": tip_radius,
            "hub_radius_m": hub_radius,
            "blades": blades,
            "cone_deg": cone,
            "tilt_deg": tilt,
            "hub_height_m": hub_height,
        },
        "model": {
            "tip_loss": tip_loss.lower(),
            "hub_loss": "none" if no_hub_loss else hub_loss and hub_loss.lower(),
            "high_induction": high_induction.lower(),
            "snel": snel,
            "aspect_ratio": aspect_ratio,
            "element_length_m": element_length,
        },
        "control": {
            "rpm": rpm,
            "tsr": tsr,
            "min_rpm": min_rpm,
            "max_rpm": max_rpm,
            "max_tip_speed_ms": max_tip_speed,
            "pitch_deg": pitch,
            "rated_power_kw": rated_power,
            "regulation": regulation.lower(),
            "efficiency": efficiency,
            "cut_in_ms": cut_in,
            "cut_out_ms": cut_out,
        },
        "wind": {
            "climate": climate,
            "mean_speed_ms": mean_speed,
            "weibull_k": weibull_k,
            "air_density_kgm3": air_density,
            "shear_exponent": shear,
            "yaw_deg": yaw,
        },
    }
    given = {name: {key: value for key, value in keys.items() if value is not None} for name, keys in sections.items()}
    result = run_rotor_study(checked(RotorStudy, {"version": 1, **given}), winds=wind or ())
    content = result.to_dict() if out is None else _written(result, out)
    emit(content | ({"span": result.points.span_frame()} if span else {}), as_json, _show)


@rotor.command()
def design(
    file: Annotated[Path, Argument(metavar="ROTOR.yaml", help="The rotor file: blade, control, wind and aim.")],
    out: Annotated[Path | None, Option(metavar="DIR", help="Default: out/NAME/ beside NAME.yaml.")] = None,
    as_json: Json = False,
) -> None:
    """Design a blade: write it, its turbine and a report."""
    from meltemi.study.rotor import run_rotor_study

    with progress_bar() as progress:
        result = run_rotor_study(file, progress=progress)
        progress("Writing", 0.0)
        content = _written(result, out or file.parent / "out" / file.stem)
    emit(content, as_json, _show)


def _written(result: RotorResult, folder: Path) -> dict[str, Any]:
    from meltemi.report.rotor_report import write_rotor_report
    from meltemi.study.rotor import write_rotor_results

    with result_folder(folder, "rotor"):
        files, skipped = write_rotor_results(result, folder)
        files.append(write_rotor_report(result, folder / "report.html"))
    warnings = dict.fromkeys((*result.warnings, *result.curve.warnings, *skipped))
    return result.to_dict() | {"files": [str(file) for file in files], "warnings": list(warnings)}


def _show(result: dict[str, Any]) -> None:
    from meltemi.study.rotor.result import comparison

    size, rows = result["rotor"], comparison(result)
    print(
        f"{result['name']}{' (made-up data)' if result['synthetic'] else ''}: {size['blades']} blades, tip radius "
        f"{size['tip_radius_m']:g} m, hub radius {size['hub_radius_m']:g} m, {size['elements']} elements"
    )
    if found := result["design"]:
        columns = {"quantity": ("", ""), "old": ("Old", "s"), "new": ("New", "s"), "change": ("Change", "s")}
        print_table(rows.values(), columns)
        aim = "Weighted Cp" if found["objective"] == "cp" else "MWh a year"
        print(f"{aim}: {found['old_merit']:.5g} to {found['new_merit']:.5g}, in {found['evaluations']:,} evaluations")
    else:
        print_table(result["points"], _POINTS)
        if "span" in result:
            print_table(result["span"], _SPAN)
        if "energy_mwh" in rows:
            print(f"{rows['energy_mwh']['new']} MWh a year at a mean wind of {result['mean_speed_ms']:.2f} m/s")
    if "files" in result:
        print(f"Report: {result['files'][-1]}")


rotor.command()(polar)
COMMANDS = (rotor,)
