"""``energy``."""

from pathlib import Path
from statistics import median
from typing import Annotated, Any

from typer import Option

from meltemi.cli import farm_options
from meltemi.cli.options import DateFormat, Direction, Height, Json, Speed, mast_settings, study_of
from meltemi.cli.output import emit, print_table

_COLUMNS = {
    "name": ("Turbine", ""),
    "mean_speed_ms": ("Mean m/s", ".2f"),
    "gross_gwh": ("Gross GWh", ".3f"),
    "wake_loss": ("Wake loss", ".1%"),
    "net_gwh": ("Net GWh", ".3f"),
}


def energy(
    layout: Annotated[Path, Option(metavar="CSV", help="A table of x and y, or lon and lat; or GeoJSON or windIO.")],
    turbine: farm_options.Turbine,
    climate: Annotated[Path, Option(metavar="FILE", help=farm_options.CLIMATE_HELP)],
    diameter: farm_options.Diameter = None,
    hub_height: farm_options.HubHeight = None,
    control: farm_options.Control = "pitch",
    shear: farm_options.Shear = None,
    wake: farm_options.Wake = None,
    wake_k: farm_options.WakeK = None,
    turbulence: farm_options.Turbulence = None,
    air_density: farm_options.CurveDensity = None,
    speed_step: Annotated[float, Option(metavar="MS", help="Width of the speed bins.")] = 1.0,
    speed: Speed = None,
    direction: Direction = None,
    height: Height = None,
    date_format: DateFormat = None,
    as_json: Json = False,
) -> None:
    """Give a farm's yearly energy, with wakes, in one climate."""
    from meltemi.study import run_study
    from meltemi.study.stages.turbines import read_layout

    mast = mast_settings(speed, direction, height, date_format) | {"file": climate}
    farm = farm_options.turbine_settings(turbine, diameter, hub_height, control, air_density)
    farm |= {
        "layout": layout,
        "wake": farm_options.wake_settings(wake, wake_k, turbulence),
        "speed_step_ms": speed_step,
    }
    if shear is not None:
        hubs = read_layout(study_of(masts=[mast], farm=farm), None, None).points.height
        mast |= {"to_height_m": median(hubs.tolist()), "shear": {"exponent": shear}}
    result = run_study(study_of(masts=[mast], air={"density_kgm3": air_density}, farm=farm)).to_dict()
    emit(result["energy"] | {"warnings": result["warnings"]}, as_json, show_energy)


def show_energy(result: dict[str, Any], more: dict[str, tuple[str, str]] | None = None) -> None:
    """Print each turbine's energy, with any `more` columns after its name, and then the farm's."""
    print_table(result["turbines"], {"name": _COLUMNS["name"]} | (more or {}) | _COLUMNS)
    print(
        f"Gross {result['gross_gwh']:.3f} GWh a year, net {result['net_gwh']:.3f} after {result['wake_loss']:.1%} "
        f"in wakes; capacity factor {result['capacity_factor']:.1%}"
    )
    if (layout := result.get("layout")) is not None:
        gain = "" if layout["gain"] is None else f", {layout['gain']:.2%} more energy than the layout given"
        print(f"Layout: the best found in {layout['rounds']} round{'s' * (layout['rounds'] != 1)} of search{gain}")
    if net := result.get("net_yield"):
        levels = net["exceedance"][-1]
        assumed = any(row["source"] == "default" for row in net["losses"] + net["uncertainties"])
        print(
            f"After all losses: P50 {levels['p50_gwh']:.3f} GWh a year, P90 {levels['p90_gwh']:.3f} over "
            f"{levels['years']} years"
            + (" (with default losses or uncertainties; a study sets its own)" if assumed else "")
        )


COMMANDS = (energy,)
