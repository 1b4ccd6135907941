"""``suitability`` and ``sonic``."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from meltemi.cli.options import DateFormat, Direction, Height, Json, Speed, given, mast_settings, study_of
from meltemi.cli.output import emit, print_table, progress_bar
from meltemi.core.errors import InputError
from meltemi.core.file_sets import together

_PERIODS = {
    "mean_speed_ms": ("Mean m/s", ".2f"),
    "yaw_deg": ("Yaw", ".1f"),
    "pitch_deg": ("Pitch", ".1f"),
    **{f"sigma_{axis}_ms": (f"Sigma {axis}", ".3f") for axis in "uvw"},
    **{f"length_{axis}_m": (f"L{axis} m", ".0f") for axis in "uvw"},
    "friction_velocity_ms": ("u* m/s", ".3f"),
    "obukhov_length_m": ("Obukhov m", ".0f"),
    "spikes": ("Spikes", "d"),
}


def suitability(
    file: Annotated[Path, Argument(metavar="FILE", help="A mast's record, a .tab, or a study's YAML file.")],
    speed: Speed = None,
    std: Annotated[str | None, Option(metavar="COL", help="Standard deviation of the speed. Default: its own.")] = None,
    direction: Direction = None,
    height: Height = None,
    to_height: Annotated[float | None, Option(metavar="H", help="Carry a mast's wind to this hub height, m.")] = None,
    date_format: DateFormat = None,
    turbine_class: Annotated[
        str | None, Option("--class", metavar="CLASS", help="Such as IIB. Default: the lightest that passes.")
    ] = None,
    class_s: Annotated[str | None, Option(metavar="VREF,VAVE,IREF", help="A class S turbine's design values.")] = None,
    edition: Annotated[int | None, Option(metavar="3|4", help="Of IEC 61400-1. Default: 4.")] = None,
    rated_speed: Annotated[float | None, Option(metavar="MS", help="Default: the turbine's, or 14.")] = None,
    cut_out: Annotated[float | None, Option(metavar="MS", help="Default: the turbine's, or 25.")] = None,
    woehler: Annotated[float | None, Option(metavar="M", help="Exponent of the fatigue curve. Default: 10.")] = None,
    v50: Annotated[float | None, Option(metavar="MS", help="The 50-year speed. Default: from the record.")] = None,
    shear: Annotated[float | None, Option(metavar="EXPONENT", help="Default: from the mast's heights.")] = None,
    inflow_angle: Annotated[float | None, Option(metavar="DEG", help="The measured inflow angle.")] = None,
    air_density: Annotated[float | None, Option(metavar="KGM3", help="Default: from the record.")] = None,
    c15: Annotated[float | None, Option(metavar="C", help="A measured turbulence structure correction.")] = None,
    sonic: Annotated[list[Path] | None, Option(metavar="FILE", help="A sonic's record, for C15. Repeatable.")] = None,
    out: Annotated[Path | None, Option(metavar="FILE.json", help="Write the IEC 61400-15-1 exchange file.")] = None,
    report: Annotated[Path | None, Option(metavar="FILE.html", help="Write a report.")] = None,
    as_json: Json = False,
) -> None:
    """Find the turbine class that a mast, or each turbine of a study, needs."""
    from meltemi.study import load_study, run_study
    from meltemi.study.exchange import write_exchange
    from meltemi.study.load import checked
    from meltemi.study.outputs import write_all
    from meltemi.study.schema.air import AirSettings
    from meltemi.study.schema.suitability import SuitabilitySettings

    mast = mast_settings(speed, direction, height, date_format) | given(std=std, to_height_m=to_height)
    settings = given(
        edition=edition, rated_speed_ms=rated_speed, cut_out_ms=cut_out, woehler_exponent=woehler, v50_ms=v50,
        shear_exponent=shear, inflow_deg=inflow_angle,
    )  # fmt: skip
    if turbine_class or class_s:
        settings |= {"turbine_class": turbine_class, "class_s": _class_s(class_s) if class_s else None}
    if sonic or c15 is not None:
        settings |= {"sonic": [path.absolute() for path in sonic or ()], "structure_correction": c15}
    if file.suffix.lower() not in (".yaml", ".yml"):
        study = study_of(name=f"Turbine class: {file.name.split('.')[0]}", masts=[{"file": file, **mast}])
    elif mast:
        raise InputError(f"{file}: a study names its own columns and heights. Set them there, not as options.")
    else:
        study = load_study(file)
    changes: dict[str, Any] = {"suitability": checked(SuitabilitySettings, dict(study.suitability) | settings)}
    if air_density is not None:
        changes["air"] = checked(AirSettings, {"density_kgm3": air_density})
    study = study.model_copy(update=changes)
    with progress_bar() as progress:
        result = run_study(study, progress=progress)
    with together():
        if out:
            write_all({out.name: partial(write_exchange, result=result)}, out.parent, study)
        if report:
            from meltemi.report.suitability_report import write_suitability_report

            write_suitability_report(result, report)
    files = [str(path) for path in (out, report) if path]
    emit(result.to_dict()["suitability"] | {"warnings": result.warnings, "files": files}, as_json, _show)


def sonic(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="A record of u, v and w, in one file or several.")],
    minutes: Annotated[float, Option(metavar="N", help="Length of a period.")] = 10.0,
    rate: Annotated[float | None, Option(metavar="HZ", help="Samples a second. Default: from the times.")] = None,
    keep_spikes: Annotated[bool, Option("--keep-spikes", help="Do not despike.")] = False,
    as_json: Json = False,
) -> None:
    """Give a sonic anemometer's sigma ratios, length scales and structure correction C15."""
    from meltemi.core.errors import located
    from meltemi.io.sonic import read_sonic
    from meltemi.suitability.structure import Structure

    record = read_sonic(files, rate=rate)
    with located(files[0]):
        found = Structure.of(record.periods(minutes, remove_spikes=not keep_spikes))
    emit(found.to_dict() | {"rate_hz": record.rate, "warnings": record.warnings + found.warnings}, as_json, _show_sonic)


def show_classes(result: dict[str, Any]) -> None:
    """Print the class that each procedure asks for."""
    where = "" if result["turbines"] else " at the masts" if result["masts"][1:] else " at the mast"
    for title, found in (("CRES", result["cres"]), (f"IEC 61400-1 edition {result['iec']['edition']}", result["iec"])):
        nearest = (
            f" ({found['nearest_class']} but for that)"
            if found["turbine_class"] == "S" and found["nearest_class"]
            else ""
        )
        missing = f"; not assessed: {', '.join(found['not_assessed'])}" if found["not_assessed"] else ""
        text = f"{title}: class {found['turbine_class']}{where}, governed by {found['governing']}{nearest}{missing}"
        print(text.replace("_", " "))


def _class_s(text: str) -> dict[str, float]:
    try:
        return dict(
            zip(
                ("reference_speed_ms", "mean_speed_ms", "reference_intensity"), map(float, text.split(",")), strict=True
            )
        )
    except ValueError:
        raise InputError(f'--class-s is "{text}". Give three numbers and commas, such as 45,9,0.15.') from None


def _show(result: dict[str, Any]) -> None:
    from meltemi.study.stages.suitability import CHECK_COLUMNS

    show_classes(result)
    for key in ("cres", "iec"):
        found = result[key]
        print(f"\n{key.upper()} checks against class {found['checked_against']}: {found['verdict']}")
        print_table([check | {"name": check["name"].replace("_", " ")} for check in found["checks"]], CHECK_COLUMNS)
        for check in found["checks"]:
            if check["verdict"] == "not assessed":
                print(f"  For {check['name'].replace('_', ' ')}: {check['note']}")
    if len(places := result["turbines"] or result["masts"]) > 1:
        rows = [
            place["iec"] | {"name": place["name"], "cres": place["cres"]["turbine_class"]}
            | {"governing": place["iec"]["governing"].replace("_", " ")}
            for place in places
        ]  # fmt: skip
        print_table(
            rows,
            {
                "name": ("Place", ""),
                "cres": ("CRES", ""),
                "turbine_class": ("IEC", ""),
                "governing": ("Governed by", ""),
            },
        )
    if plan := result["sector_management"]:
        cost = f"{plan['loss_gwh']:.3f} GWh a year ({plan['loss']:.1%})"
        print(f"These stops, for class {plan['turbine_class']}, cost {cost}:")
        columns = {"from_deg": "From", "to_deg": "To", "min_speed_ms": "From m/s", "max_speed_ms": "To m/s"}
        print_table(plan["stops"], {"turbine": ("Turbine", "")} | {key: (title, "g") for key, title in columns.items()})
        if plan["beyond_help"]:
            print(f"The ambient turbulence alone is too high at {', '.join(plan['beyond_help'])}.")
    print()
    for note in result["assumptions"]:
        print(f"Assumed: {note}")
    for file in result["files"]:
        print(f"Written: {file}")


def _show_sonic(result: dict[str, Any]) -> None:
    lengths = ", ".join(f"{length:.0f}" for length in result["length_scales_m"])
    print(
        f"At {result['mean_speed_ms']:.1f} m/s: sigma ratios 1 : {result['lateral_ratio']:.2f} : "
        f"{result['vertical_ratio']:.2f}, C15 {result['c15']:.3f}, length scales {lengths} m"
    )
    print_table(result["periods"], _PERIODS)


COMMANDS = (suitability, sonic)
