"""``turbulence``."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from meltemi.cli.options import Json
from meltemi.cli.output import emit, print_table, progress_bar
from meltemi.core.errors import InputError
from meltemi.core.file_sets import together

_COLUMNS = {
    "component": ("Sigma of", ""),
    "target_sigma_ms": ("Target m/s", ".3f"),
    "grid_sigma_ms": ("Grid m/s", ".3f"),
    "hub_sigma_ms": ("Hub m/s", ".3f"),
    "resolved_share": ("Resolved", ".0%"),
    "spectrum_ratio": ("Spectrum / model", ".2f"),
}
Number = float | None
Files = list[Path] | None
Paired = Annotated[Files, Option(metavar="FILE", help="A second sonic's record of the same period, for coherence.")]
Separation = Annotated[Number, Option(metavar="M", help="Distance between the two sonics, across the wind.")]
Rate = Annotated[Number, Option(metavar="HZ", help="Samples a second, for a record with no times.")]
Report = Annotated[Path | None, Option(metavar="FILE.html", help="Write plots of the spectra and coherence.")]


def turbulence(
    out: Annotated[Files, Option(metavar="FILE", help=".bts, .bin (HAWC2), .nc or .wnd. Repeat it for more.")] = None,
    model: Annotated[
        str, Option(metavar="NAME", help="kaimal, mann, von-karman, dryden, davenport, frost.")
    ] = "kaimal",
    speed: Annotated[Number, Option(metavar="U", help="Mean speed at the hub, m/s.")] = None,
    hub_height: Annotated[Number, Option(metavar="H", help="Metres.")] = None,
    turbine_class: Annotated[str | None, Option("--class", metavar="B", help="IEC A+, A, B, C, or as IIB.")] = None,
    extreme: Annotated[bool, Option("--extreme", help="The class's extreme turbulence, not its normal.")] = False,
    intensity: Annotated[Number, Option(metavar="I", help="Turbulence intensity, as a fraction.")] = None,
    roughness: Annotated[Number, Option(metavar="Z0", help="Take the intensity from a roughness length, m.")] = None,
    record: Annotated[Files, Option(metavar="FILE", help="Fit the model to a sonic record. Repeat for more.")] = None,
    paired: Paired = None,
    separation: Separation = None,
    rate: Rate = None,
    study: Annotated[Path | None, Option(metavar="STUDY.yaml", help="Take the conditions from a study.")] = None,
    turbine: Annotated[str | None, Option(metavar="NAME", help="The study's turbine: a name, or a row from 1.")] = None,
    direction: Annotated[Number, Option(metavar="DEG", help="One sector of the study. Default: all together.")] = None,
    wakes: Annotated[bool, Option("--wakes", help="Add the turbulence of the study's wakes.")] = False,
    ratios: Annotated[str | None, Option(metavar="V,W", help="Sigma of v and w over u's, such as 0.8,0.5.")] = None,
    shear: Annotated[Number, Option(metavar="ALPHA", help="Power-law exponent. Default: 0.2, or the study's.")] = None,
    inflow_angle: Annotated[Number, Option(metavar="DEG", help="Upwards. Default: 0, or the site's.")] = None,
    obukhov: Annotated[Number, Option(metavar="L", help="Obukhov length, m, for --model frost.")] = None,
    mixed_layer: Annotated[Number, Option(metavar="M", help="Its depth in unstable air. Default: 1000.")] = None,
    decay: Annotated[Number, Option(metavar="A", help="Give u, v and w the coherence exp(-A f d / U).")] = None,
    length: Annotated[Number, Option(metavar="M", help="Mann's length scale. Default: the IEC's.")] = None,
    gamma: Annotated[Number, Option(metavar="G", help="Mann's anisotropy. Default: 3.9.")] = None,
    grid: Annotated[str, Option(metavar="NYxNZ", help="Points across and upwards.")] = "15x15",
    width: Annotated[Number, Option(metavar="M", help="Of the grid, which is centred on the hub.")] = None,
    height: Annotated[Number, Option(metavar="M", help="Of the grid. Default: its width.")] = None,
    duration: Annotated[float, Option(metavar="S", help="Seconds.")] = 600.0,
    dt: Annotated[float, Option(metavar="S", help="Time step, seconds.")] = 0.1,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same field.")] = 1,
    scale: Annotated[str, Option(metavar="WHERE", help="Where sigma is made exact: grid, hub or none.")] = "grid",
    report: Report = None,
    as_json: Json = False,
) -> None:
    """Simulate a turbulent wind field for a load code, from a class, a sonic record or a study's turbine."""
    options = {name: value for name, value in locals().items() if name not in ("out", "report", "as_json")}
    from meltemi.io.wind_field import wind_field_paths, write_wind_field
    from meltemi.study.turbulence.field import make_field
    from meltemi.study.turbulence.request import FieldRequest

    if not (out or report):
        raise InputError("nothing would be written. Give --out FILE.bts, or --report FILE.html.")
    options.update(record=tuple(record or ()), paired=tuple(paired or ()))
    request = FieldRequest(**options)
    files = [path for name in out or () for path in wind_field_paths(name)] + ([report] if report else [])
    with progress_bar() as progress:
        result = make_field(request, files, progress)
    with together():
        for name in out or ():
            write_wind_field(name, result.field)
        if report:
            from meltemi.report.turbulence_report import write_field_report

            write_field_report(result, report)
    emit(result.to_dict() | {"files": [str(path) for path in files]}, as_json, _show)
    if not (report or as_json):
        print("Add --report FILE.html to plot the spectra and coherence against their targets.")


def _show(field: dict[str, Any]) -> None:
    print(
        f"{field['model']}, seed {field['seed']}: {field['ny']} x {field['nz']} points over "
        f"{field['width_m']:g} x {field['height_m']:g} m, {field['steps']:,} steps of {field['dt_s']:g} s\n"
        f"{field['speed_ms']:.2f} m/s at {field['hub_height_m']:g} m, shear {field['shear_exponent']:.3f}, "
        f"inflow {field['inflow_deg']:.1f} deg\n"
        f"Intensity {field['turbulence_intensity']:.1%}, from {field['intensity_from']}"
    )
    print_table(field["components"], _COLUMNS)
    if field["scale"] == "none":
        print("The field is not scaled: its spectra are the model's on average, so sigma falls short of the target.")
    else:
        print(
            f"Sigma is scaled to its target (--scale {field['scale']}), which moves the spectra off the model's. "
            "--scale none keeps the spectra instead."
        )
    print(f"Wrote {', '.join(field['files'])}")


COMMANDS = (turbulence,)
