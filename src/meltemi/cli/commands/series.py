"""``series``."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from meltemi.cli import farm_options
from meltemi.cli.options import DateFormat, Direction, Height, Json, Speed, mast_settings, study_of
from meltemi.cli.output import emit, print_table, progress_bar
from meltemi.core.errors import InputError

_COLUMNS = {
    "name": ("Site", ""),
    "capacity_mw": ("MW", ".1f"),
    "net_gwh": ("GWh a year", ".3f"),
    "capacity_factor": ("Capacity factor", ".1%"),
    "idle_share": ("Idle", ".1%"),
    "full_share": ("At full power", ".1%"),
    "factor_std": ("Spread", ".3f"),
    "step_std": ("Step spread", ".3f"),
}


def series(
    records: Annotated[list[Path], Argument(metavar="RECORD...", help="A time series of the wind for each site.")],
    turbine: farm_options.Turbine,
    layout: Annotated[
        list[Path] | None, Option(metavar="CSV", help="One for each site, in their order. Default: one turbine.")
    ] = None,
    diameter: farm_options.Diameter = None,
    hub_height: farm_options.HubHeight = None,
    control: farm_options.Control = "pitch",
    shear: farm_options.Shear = None,
    wake: farm_options.Wake = None,
    wake_k: farm_options.WakeK = None,
    turbulence: farm_options.Turbulence = None,
    air_density: farm_options.CurveDensity = None,
    load: Annotated[Path | None, Option(metavar="FILE", help="An island grid's demand: times and load_mw.")] = None,
    penetration_limit: Annotated[
        float | None, Option(metavar="SHARE", help="The largest share of the load that wind may serve, such as 0.3.")
    ] = None,
    must_run: Annotated[float, Option(metavar="KW", help="What other plant must always supply.")] = 0.0,
    speed: Speed = None,
    direction: Direction = None,
    height: Height = None,
    date_format: DateFormat = None,
    out: Annotated[Path | None, Option(metavar="CSV", help="Write the output at each time step.")] = None,
    as_json: Json = False,
) -> None:
    """Give the output at each time step of a turbine, a farm or several sites, and what an island grid takes."""
    from meltemi.core.files import protect_inputs
    from meltemi.io.output import write_csv
    from meltemi.study.stages.fleet import sites_series
    from meltemi.study.stages.series import island_of, series_dict, series_table

    wakes = farm_options.wake_settings(wake, wake_k, turbulence)
    if layout and len(layout) != len(records):
        raise InputError(f"there are {len(layout)} layouts for {len(records)} records. Give --layout once for each.")
    if wakes and not layout:
        raise InputError("a lone turbine stands in no wake. Give a --layout, or leave the wake options out.")
    protect_inputs([out] if out else [], [*records, turbine, *(layout or ()), *([load] if load else ())])
    mast = mast_settings(speed, direction, height, date_format)
    farm = farm_options.turbine_settings(turbine, diameter, hub_height, control, air_density)
    farm |= {"wake": wakes, "series": {"load": load, "penetration_limit": penetration_limit, "must_run_kw": must_run}}
    # A farm must have a layout or a search for one, and neither is used for a lone turbine.
    places: list[dict[str, Any]] = (
        [{"layout": path} for path in layout] if layout else [{"optimise": {}}] * len(records)
    )
    studies = [
        study_of(masts=[mast | {"file": record}], air={"density_kgm3": air_density}, farm=farm | place)
        for record, place in zip(records, places, strict=True)
    ]
    with progress_bar() as progress:
        output = sites_series(studies, shear, progress)
    island = island_of(studies[0], output)
    if out:
        write_csv(out, series_table(output, island, each=True))
    sites = output.parts() if len(records) > 1 else {}
    figures = {
        "sites": [{"name": name, **site.summary(), "histogram": site.histogram()} for name, site in sites.items()]
    }
    warnings = output.warnings + (island.warnings if island else ())
    emit(series_dict(output, island) | figures | {"warnings": warnings}, as_json, _show)


def _show(result: dict[str, Any]) -> None:
    print_table([*result["sites"], result | {"name": "Together" if result["sites"] else "All"}], _COLUMNS)
    bands = [row | {"band": f"to {row['to']:.0%}" if row["to"] else "none"} for row in result["histogram"]]
    print_table(bands, {"band": ("Output", ""), "share": ("Share of time", ".1%")})
    if island := result["island"]:
        print(
            f"The grid absorbs {island['absorbed_gwh']:.3f} GWh a year, {island['load_share']:.1%} of its load, and "
            f"rejects {island['rejected_gwh']:.3f}, {island['rejected_share']:.1%} of the wind's."
        )


COMMANDS = (series,)
