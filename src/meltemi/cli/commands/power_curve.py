"""``power-curve``."""

import re
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from meltemi.cli.options import DateFormat, Json, given
from meltemi.cli.output import emit, print_table
from meltemi.core.errors import InputError
from meltemi.core.file_sets import together

_BINS = {
    "speed_ms": ("Speed m/s", ".2f"),
    "power_kw": ("Power kW", ".1f"),
    "count": ("Records", ",d"),
    "cp": ("Cp", ".3f"),
    "category_a_kw": ("Cat. A kW", ".1f"),
    "uncertainty_kw": ("Combined kW", ".1f"),
    "warranted_kw": ("Warranted kW", ".1f"),
}
_ENERGY = {
    "mean_speed_ms": ("Mean m/s", "g"),
    "measured_mwh": ("Measured MWh", ",.1f"),
    "extrapolated_mwh": ("Extrapolated MWh", ",.1f"),
    "uncertainty_mwh": ("Uncertainty MWh", ",.1f"),
    "share_of_warranted": ("Of warranted", ".1%"),
}


def _column(text: str, *names: str) -> Any:
    return Option(*names, metavar="COL", help=text)


def power_curve(
    file: Annotated[Path, Argument(metavar="FILE", help="Ten-minute records, or a test's YAML file.")],
    speed: Annotated[str | None, _column("Wind speed at hub height.")] = None,
    power: Annotated[str | None, _column("Power; in kW unless its heading or --power-unit says otherwise.")] = None,
    density: Annotated[str | None, _column("Air density, to normalise to 1.225 kg/m3.")] = None,
    temperature: Annotated[str | None, _column("With --pressure, in place of --density.")] = None,
    pressure: Annotated[str | None, _column("See --temperature.")] = None,
    no_filter: Annotated[bool, Option("--no-filter", help="Keep every record that has possible values.")] = False,
    source: Annotated[str | None, Option(metavar="mast|nacelle", help="Of the speed. Default: nacelle.")] = None,
    direction: Annotated[str | None, _column("Wind direction, for --sector.")] = None,
    sector: Annotated[
        list[str] | None, Option(metavar="FROM-TO", help="Valid directions, clockwise. Repeatable.")
    ] = None,
    status: Annotated[str | None, _column("The turbine's status, with --available.")] = None,
    available: Annotated[
        list[str] | None, Option(metavar="VALUE", help="A status of normal operation. Repeatable.")
    ] = None,
    rain: Annotated[str | None, _column("Records above zero are rejected.")] = None,
    pitch: Annotated[str | None, _column("Blade pitch, which helps to find curtailment.")] = None,
    turbine_column: Annotated[str | None, _column("Turbine names. Default: found from the file.")] = None,
    select: Annotated[str | None, Option(metavar="NAME", help="Use only this turbine's records.")] = None,
    normalise: Annotated[str | None, Option(metavar="turbulence|regression", help="To 10 % turbulence.")] = None,
    std: Annotated[str | None, _column("Standard deviation of the speed, for --normalise.")] = None,
    profile: Annotated[
        str | None, Option(metavar="TEXT", help="Use the rotor-equivalent speed of the columns whose names hold TEXT.")
    ] = None,
    diameter: Annotated[float | None, Option(metavar="D", help="Rotor diameter, m, for Cp.")] = None,
    hub_height: Annotated[float | None, Option(metavar="H", help="In m, for --profile and --out.")] = None,
    rated_power: Annotated[float | None, Option(metavar="KW", help="Default: the warranted or the highest.")] = None,
    cut_out: Annotated[float | None, Option(metavar="MS", help="Default: the warranted curve's, or 25.")] = None,
    control: Annotated[str | None, Option(metavar="pitch|stall", help="Default: pitch.")] = None,
    power_unit: Annotated[str | None, Option(metavar="W|kW|MW", help="Of the power column.")] = None,
    warranted: Annotated[
        Path | None, Option(metavar="FILE", help="A .wtg, a table or PCWG XML to compare with.")
    ] = None,
    date_format: DateFormat = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Save the curve as a turbine: .wtg or .csv.")] = None,
    report: Annotated[Path | None, Option(metavar="FILE.html", help="Write a report.")] = None,
    as_json: Json = False,
) -> None:
    """Measure a power curve from a mast campaign or SCADA."""
    from meltemi.study.load import checked
    from meltemi.study.power_test import run_power_test
    from meltemi.study.schema.power_test import PowerTest

    columns = given(
        speed=speed, power=power, density=density, temperature=temperature, pressure=pressure, direction=direction,
        status=status, rain=rain, pitch=pitch, turbine=turbine_column, std=std, profile=profile,
    )  # fmt: skip
    turbine = given(
        diameter_m=diameter, hub_height_m=hub_height, rated_power_kw=rated_power, cut_out_ms=cut_out, control=control
    )
    settings = given(
        columns=columns, turbine=turbine, source=source, available=available, select=select, power_unit=power_unit,
        warranted=warranted, date_format=date_format, filters=False if no_filter else None,
        sectors=[_sector(text) for text in sector or ()],
        normalise=given(method=normalise, rotor_equivalent=True if profile else None),
    )  # fmt: skip
    if file.suffix.lower() in (".yaml", ".yml"):
        if settings:
            raise InputError(f"{file}: a test file holds its own settings. Give only --out, --report or --json.")
        result = run_power_test(file)
    elif speed is None or power is None:
        raise InputError("name the columns to use, with --speed and --power.")
    else:
        try:
            test = checked(PowerTest, {"version": 1, "file": file, **settings})
        except InputError as error:
            raise InputError(str(error).removeprefix("in the study, ")) from error
        result = run_power_test(test)
    with together():
        warnings = result.warnings + (result.save_turbine(out) if out else ())
        if report:
            from meltemi.report.power_curve_report import write_power_curve_report

            write_power_curve_report(result, report)
    files = [str(path) for path in (out, report) if path]
    emit(result.to_dict() | {"warnings": warnings, "files": files}, as_json, _show)


def _sector(text: str) -> list[float]:
    match = re.fullmatch(r"\s*(\d+(?:\.\d+)?)\s*[-:,]\s*(\d+(?:\.\d+)?)\s*", text)
    if match is None or max(float(match[1]), float(match[2])) > 360:
        raise InputError(f'--sector is "{text}". Give two directions from 0 to 360, clockwise, such as 300-40.')
    return [float(match[1]), float(match[2])]


def _show(result: dict[str, Any]) -> None:
    database = result["database"]
    print(
        f"{result['name']}: {result['used']:,} of {result['records']:,} records used, {database['hours']:,.0f} hours; "
        f"the database is {'complete' if database['complete'] else 'incomplete'}"
    )
    print_table(result["filters"], {"cause": ("Rejected", ""), "count": ("Records", ",d")})
    for rows, columns in ((result["bins"], _BINS), (result["annual_energy"], _ENERGY)):
        if rows:
            print_table(
                rows, {key: one for key, one in columns.items() if any(row.get(key) is not None for row in rows)}
            )
    for turbine in result["turbines"]:
        energy = "".join(
            f"; {row['extrapolated_mwh']:,.0f} MWh a year extrapolated, at a mean of 7 m/s"
            for row in turbine["annual_energy"]
            if row["mean_speed_ms"] == 7
        )
        print(f"{turbine['name']}: {turbine['used']:,} of {turbine['records']:,} records{energy}")
    for file in result["files"]:
        print(f"Written: {file}")


COMMANDS = (power_curve,)
