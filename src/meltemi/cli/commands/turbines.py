"""``turbines``."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from meltemi.cli import farm_options
from meltemi.cli.options import DateFormat, Direction, Height, Json, Speed, given, mast_settings, study_of
from meltemi.cli.output import emit, print_table
from meltemi.core.errors import InputError

_COLUMNS = {
    "name": ("Turbine", ""),
    "rated_power_kw": ("kW", ",.0f"),
    "diameter_m": ("Rotor m", "g"),
    "hub_height_m": ("Hub m", "g"),
    "specific_power_wm2": ("W/m²", ".0f"),
    "mean_speed_ms": ("Mean m/s", ".2f"),
    "gross_gwh": ("GWh a year", ".3f"),
    "capacity_factor": ("Capacity factor", ".1%"),
}


def turbines(
    files: Annotated[
        list[Path] | None, Argument(metavar="[TURBINE]...", help=f"{farm_options.TURBINE_HELP} Default: all names.")
    ] = None,
    climate: Annotated[Path | None, Option(metavar="FILE", help=farm_options.CLIMATE_HELP)] = None,
    diameter: Annotated[list[float] | None, Option(metavar="D", help="Rotor diameter, m, once for each table.")] = None,
    hub_height: Annotated[float | None, Option(metavar="H", help="For all. Default: each turbine's own.")] = None,
    control: farm_options.Control = "pitch",
    shear: farm_options.Shear = None,
    air_density: farm_options.CurveDensity = None,
    speed: Speed = None,
    direction: Direction = None,
    height: Height = None,
    date_format: DateFormat = None,
    as_json: Json = False,
) -> None:
    """List the generic turbines, or compare turbines in a climate, the highest capacity factor first."""
    from meltemi.study.load import checked
    from meltemi.study.schema.turbine import TurbineSettings, is_catalogue_name
    from meltemi.study.stages.energy import candidate_dict, turbine_dict
    from meltemi.study.stages.fleet import energy_at_mast, lone_turbine
    from meltemi.study.stages.masts import observe
    from meltemi.study.stages.turbines import turbine_of
    from meltemi.turbine.generic import CATALOGUE

    sources = files or [Path(name) for name in CATALOGUE]
    tables = [
        path
        for path in sources
        if not is_catalogue_name(str(path)) and path.suffix.lower() not in (".wtg", ".yaml", ".yml")
    ]
    if diameter and len(diameter) != len(tables):
        raise InputError(
            f"there are {len(diameter)} diameters for {len(tables)} tables. Give --diameter once for each."
        )
    sizes = dict(zip(tables, diameter or (), strict=False))
    settings = [
        farm_options.turbine_settings(path, sizes.get(path), hub_height, control, air_density) for path in sources
    ]
    types = [turbine_of(None, checked(TurbineSettings, each)) for each in settings]
    mast = mast_settings(speed, direction, height, date_format)
    if climate is None:
        if mast or given(shear=shear, density=air_density):
            raise InputError("these options describe the wind. Give a --climate, or leave them out.")
        rows, warnings = [turbine_dict(each) for each in types], [text for each in types for text in each.warnings]
    else:
        site = observe(study_of(masts=[mast | {"file": climate}]))[0]
        energies = [energy_at_mast(lone_turbine(each, site), site, shear, air_density) for each in types]
        rows = sorted(map(candidate_dict, energies), key=lambda row: -row["capacity_factor"])
        warnings = [*site.warnings, *(text for energy in energies for text in energy.warnings)]
    emit({"turbines": rows, "warnings": list(dict.fromkeys(warnings))}, as_json, _show)


def _show(result: dict[str, Any]) -> None:
    print_table(result["turbines"], {key: column for key, column in _COLUMNS.items() if key in result["turbines"][0]})


COMMANDS = (turbines,)
