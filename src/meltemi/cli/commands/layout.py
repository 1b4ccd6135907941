"""``layout``."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from meltemi.cli.commands.energy import show_energy
from meltemi.cli.farm_options import Turbulence, Wake, WakeK, wake_settings
from meltemi.cli.options import Json, given
from meltemi.cli.output import emit, progress_bar
from meltemi.core.errors import InputError


def layout(
    system: Annotated[Path, Argument(metavar="SYSTEM.yaml", help="A study, or a windIO wind energy system.")],
    wake: Wake = None,
    wake_k: WakeK = None,
    turbulence: Turbulence = None,
    min_spacing: Annotated[
        float | None, Option(metavar="METRES", help="Between hubs. Default: the file's, or 3 rotor diameters.")
    ] = None,
    boundary: Annotated[Path | None, Option(metavar="LAYER", help="For a study: polygons that hold the hubs.")] = None,
    count: Annotated[int | None, Option(metavar="N", help="For a study: the number of turbines.")] = None,
    seconds: Annotated[
        float | None, Option(metavar="N", help="Time to search. Default: the study's, or 30. 0 keeps the layout.")
    ] = None,
    rounds: Annotated[int | None, Option(metavar="N", help="Rounds to search, for a result that repeats.")] = None,
    seed: Annotated[int | None, Option(metavar="N", help="Another seed takes another path.")] = None,
    out: Annotated[
        list[Path] | None, Option(metavar="FILE", help="Write the layout: .csv, .geojson, .gpkg, .kml or windIO .yaml.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Find the layout that gives the most energy after wakes."""
    from meltemi.io.windio.system import is_windio_system
    from meltemi.study.farm_files import require_layout_format
    from meltemi.study.system import study_layout, system_layout

    for path in out or ():
        require_layout_format(path)
    area = boundary and boundary.absolute()
    search = given(min_spacing_m=min_spacing, boundary=area, count=count, seconds=seconds, rounds=rounds, seed=seed)
    if seconds == 0 and search.keys() - {"seconds", "min_spacing_m"}:
        raise InputError("with --seconds 0 there is no search to set up. Leave out its other options, or give it time.")
    find = system_layout if is_windio_system(system) else study_layout
    with progress_bar() as progress:
        result = find(
            system, wake_settings(wake, wake_k, turbulence), None if seconds == 0 else search, out or [], progress
        )
    if seconds == 0 and min_spacing is not None:
        result["warnings"] = [*result["warnings"], "With --seconds 0 the layout is kept, whatever its spacing."]
    emit(result, as_json, _show)


def _show(result: dict[str, Any]) -> None:
    show_energy(result, {"x": ("x", ".2f"), "y": ("y", ".2f")})


COMMANDS = (layout,)
