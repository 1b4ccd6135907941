"""``climate``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from meltemi.cli.options import (
    AirDensity,
    DateFormat,
    Direction,
    Height,
    Json,
    Sectors,
    Speed,
    coordinates,
    given,
    mast_settings,
    study_of,
)
from meltemi.cli.output import emit, print_table
from meltemi.cli.series_options import Columns, LonLat, Select, TimeZone, column_settings, expanded
from meltemi.core.errors import InputError
from meltemi.core.file_sets import together
from meltemi.core.formatting import counted

if TYPE_CHECKING:
    from meltemi.study.schema import Study
    from meltemi.study.stages.masts import MastResult

_COLUMNS = {
    "direction_deg": ("Sector", "g"),
    "frequency": ("Frequency", ".1%"),
    "mean_speed_ms": ("Mean m/s", ".2f"),
    "weibull_a_ms": ("A m/s", ".2f"),
    "weibull_k": ("k", ".2f"),
    "energy_share": ("Energy", ".1%"),
}
_STEPS = {
    "step": ("Speeds", ""),
    "records": ("Records", ","),
    "mean_speed_ms": ("Mean m/s", ".3f"),
    "change": ("Change", "+.2%"),
}
_LAWS = "measured, power, one_seventh, justus_mikhail, log, roughness or spera_richards"
_METHODS = "least_squares, orthogonal, variance_ratio or quantile. Default: the best on held-out months."
_CHECKS = "duplicate, range, dead, stuck, spike, jump, icing or shadow"


def climate(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="One mast's files, a .tab or a table of sectors.")],
    speed: Speed = None,
    direction: Direction = None,
    height: Height = None,
    to_height: Annotated[float | None, Option(metavar="H", help="Give the climate at this height, m.")] = None,
    shear_law: Annotated[str | None, Option(metavar="LAW", help=f"For --to-height: {_LAWS}.")] = None,
    shear: Annotated[float | None, Option(metavar="EXPONENT", help="Of the power law, for --to-height.")] = None,
    roughness: Annotated[float | None, Option(metavar="Z0", help="Of the log law, m, for --to-height.")] = None,
    reference: Annotated[
        list[Path] | None, Option(metavar="FILE", help="A long series to correct to. Repeatable.")
    ] = None,
    reference_speed: Annotated[str | None, Option(metavar="COL", help="The reference's speed column.")] = None,
    reference_direction: Annotated[str | None, Option(metavar="COL", help="The reference's direction column.")] = None,
    method: Annotated[str | None, Option(metavar="NAME", help=f"For --reference: {_METHODS}")] = None,
    clock_offset: Annotated[
        float | None, Option(metavar="HOURS", help="Move the reference later. Default: found.")
    ] = None,
    flags: Annotated[list[Path] | None, Option(metavar="FILE", help="Your own flagged periods. Repeatable.")] = None,
    skip: Annotated[list[str] | None, Option(metavar="CHECK", help=f"Leave out a check: {_CHECKS}.")] = None,
    no_clean: Annotated[
        bool, Option("--no-clean", help="No automatic checks, joining of cups or filling of gaps.")
    ] = False,
    columns: Columns = None,
    date_format: DateFormat = None,
    time_zone: TimeZone = None,
    select: Select = None,
    lon_lat: LonLat = None,
    sectors: Sectors = None,
    air_density: AirDensity = 1.225,
    calm: Annotated[
        list[float] | None, Option(metavar="U", help="Count spells below this. Default: 3 and 5 m/s.")
    ] = None,
    return_period: Annotated[float | None, Option(metavar="YEARS", help="Of the extreme speed. Default: 50.")] = None,
    report: Annotated[Path | None, Option(metavar="FILE.html", help="Write a report.")] = None,
    series: Annotated[Path | None, Option(metavar="FILE.csv", help="Write the cleaned time series.")] = None,
    as_json: Json = False,
) -> None:
    """Clean a record and give its wind climate, at any height and for the long term."""
    from meltemi.study.stages.masts import observe

    if not reference and (reference_speed or reference_direction or method or clock_offset is not None):
        raise InputError("the options of a long-term correction need its reference. Add --reference FILE.")
    lon, lat = coordinates(lon_lat, "--lon-lat") if lon_lat else (None, None)
    off = False if no_clean else None
    long_term = given(speed=reference_speed, direction=reference_direction, method=method, clock_offset_h=clock_offset)
    mast = _files(files) | mast_settings(speed, direction, height, date_format)
    mast |= given(
        to_height_m=to_height,
        shear=given(law=shear_law, exponent=shear, roughness_m=roughness),
        reference=reference and _files(reference) | long_term,
        cleaning=given(flags=flags, skip=skip, automatic=off, combine=off),
        statistics=given(calm_ms=calm, return_period_years=return_period),
        columns=column_settings(columns),
        time_zone=time_zone,
        select=select,
        lon=lon,
        lat=lat,
        sectors=sectors,
    )
    study = study_of(name="Wind climate", masts=[mast], air={"density_kgm3": air_density})
    (result,) = observe(study)
    written = _write(study, result, report, series) if report or series else []
    emit(result.to_dict(air_density) | {"files": written, "warnings": result.fitted.warnings}, as_json, _show)


def show_headline(mast: dict[str, Any]) -> None:
    """Print a mast's all-sector figures, and what they come from."""
    height = f" at {mast['height_m']:.4g} m" if mast["height_m"] else ""
    print(
        f"{mast['name']}{height}: mean {mast['mean_speed_ms']:.2f} m/s, A {mast['weibull_a_ms']:.2f} m/s, "
        f"k {mast['weibull_k']:.2f}, {mast['power_density_wm2']:.0f} W/m2 at {mast['air_density_kgm3']:.3f} kg/m3"
    )
    if record := mast["record"]:
        period = f", {record['start'][:10]} to {record['end'][:10]}" if record["start"] else ""
        columns = ", ".join(record["speed_columns"] + record["direction_columns"])
        print(f"  from {columns}: {record['records']:,} records{period}")
    if long_term := mast["long_term"]:
        print(
            f"  long term, {long_term['start'][:10]} to {long_term['end'][:10]}: {long_term['method']}, R2 "
            f"{long_term['r2']:.2f}, reference moved {long_term['clock_offset_h']:+.2f} h, uncertainty "
            f"{long_term['uncertainty']:.1%}"
        )


def _files(paths: list[Path]) -> dict[str, Any]:
    first, *more = expanded(paths)
    return {"file": first, "more_files": more}


def _write(study: "Study", mast: "MastResult", report: Path | None, series: Path | None) -> list[str]:
    from meltemi.report import write_report
    from meltemi.study.digests import input_digests
    from meltemi.study.result import StudyResult
    from meltemi.study.stages.mast_series import write_series

    with together():
        written = [write_series(mast, series, study)] if series else []
        if report:
            written.append(write_report(StudyResult(study=study, inputs=input_digests(study), masts=(mast,)), report))
    return [str(path) for path in written]


def _show(mast: dict[str, Any]) -> None:
    show_headline(mast)
    if shear := mast["shear"]:
        print(f"  shear exponent {shear['exponent']:.3f}, from {', '.join(f'{one:g}' for one in shear['heights_m'])} m")
    if moved := mast["to_height"]:
        print(f"  carried from {moved['from_height_m']:g} m, law {moved['law']}: times {moved['speed_factor']:.3f}")
    for row in mast["turbulence"]["by_speed"] if mast["turbulence"] else ():
        if row["speed_ms"] == 15:
            print(f"  turbulence intensity at 15 m/s {row['mean']:.3f}, 90th percentile {row['p90']:.3f}")
    if top := mast["extremes"]:
        print(
            f"  {top['return_period_years']:g}-year {top['averaging_s'] / 60:g}-minute mean {top['speed_ms']:.1f} m/s "
            f"({top['low_ms']:.1f} to {top['high_ms']:.1f} at {top['confidence']:.0%} confidence)"
        )
    if air := mast["measured_air"]:
        print(f"  measured air density {air['air_density_kgm3']:.3f} kg/m3")
    if cleaning := mast["cleaning"]:
        print_table(cleaning["steps"], _STEPS)
        flagged: dict[str, list[dict[str, Any]]] = {}
        for flag in cleaning["flags"]:
            flagged.setdefault(flag["reason"], []).append(flag)
        for reason, found in flagged.items():
            names = ", ".join(one["channel"] for one in found[:4]) + (
                f" and {len(found) - 4} more" if found[4:] else ""
            )
            print(f"Flagged, {reason}: {counted(sum(one['count'] for one in found), 'value')} of {names}")
    print_table(mast["sectors"], _COLUMNS)
    for text in mast["assumptions"]:
        print(f"Assumed: {text}")
    for path in mast["files"]:
        print(f"Wrote {path}")
    if not mast["files"]:
        print("For the figures and the plots in one page, add --report climate.html")


COMMANDS = (climate,)
