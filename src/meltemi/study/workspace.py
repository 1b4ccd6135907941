"""A study drafted from a WAsP workspace."""

import re
from collections.abc import Callable
from dataclasses import astuple
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from meltemi.atlas.stability import Stability
from meltemi.core.errors import InputError, located
from meltemi.core.files import atomic_path
from meltemi.io.atlas_table import write_lib
from meltemi.io.output import write_csv
from meltemi.io.tab import write_tab
from meltemi.io.wasp_map import read_map
from meltemi.io.wtg import write_wtg
from meltemi.io.wwh import Workspace, read_workspace

_FLUX_KEYS = "land_heat_flux_wm2", "land_heat_flux_rms_wm2", "water_heat_flux_wm2", "water_heat_flux_rms_wm2"


def draft_from_workspace(wwh: Path, folder: Path) -> tuple[dict[str, Any], list[str]]:
    """Unpack a .wwh's map, climates, turbines and layout into a folder. No file there is replaced by a different one.

    Returns the study, with paths relative to the folder, and notes on what was assumed or left out.
    """
    workspace = read_workspace(wwh)
    notes, used = list(workspace.notes), set[str]()

    def keep(name: str, suffix: str, write: Any) -> str:
        stem = re.sub(r"[^\w-]+", "_", name)[:60].strip("_") or "unnamed"
        while f"{stem}{suffix}".casefold() in used:
            stem += "_"
        used.add(f"{stem}{suffix}".casefold())
        target = folder / f"{stem}{suffix}"
        with atomic_path(target) as temporary:
            write(temporary)
            if target.exists() and target.read_bytes() != temporary.read_bytes():
                raise InputError(f"{target}: this file would be lost. Move it, or draft the study in another folder.")
        return target.name

    masts: list[dict[str, Any]] = [
        {"name": name, "file": keep(name, ".tab", partial(write_tab, climate=climate, title=name)), "x": x, "y": y}
        for name, climate, x, y in workspace.stations
    ]
    if not masts:
        masts = [
            {"name": name, "file": keep(name, ".lib", partial(write_lib, table=table, title=name))}
            for name, table in workspace.atlases
        ]
    if not masts:
        raise InputError(f"{wwh}: the workspace has no wind climate. Add a met. station or a generalised climate.")
    study: dict[str, Any] = {"masts": masts}
    if workspace.map:
        name, content = workspace.map
        file = keep(name, ".map", lambda path: path.write_bytes(content))
        lines, roughness = read_map(folder / file), None
        if pd.isna(lines.left).all():
            roughness = workspace.background_roughness
            notes.append(f"The map has no roughness lines, so the workspace's background of {roughness:g} m is used.")
        study["terrain"] = {"elevation": file, "roughness": file if roughness is None else roughness}
        study["terrain"]["north"] = "grid_north"
        if workspace.stability != Stability():
            study["atlas"] = dict(zip(_FLUX_KEYS, astuple(workspace.stability), strict=True))
    if workspace.temperature:
        celsius, altitude = (round(value, 1) for value in workspace.temperature)
        study["air"] = {"temperature_c": celsius, "temperature_altitude_m": altitude}
    if workspace.turbines:
        with located(wwh):
            study["farm"] = _farm(workspace, keep)
    elif workspace.sites:
        notes.append("The turbine sites have no turbine generator, so they are left out.")
    saved = []
    if workspace.energy and workspace.turbines:
        gross, net = workspace.energy
        saved.append(f"WAsP's own yield, as saved there, is {gross:,.2f} GWh a year gross and {net:,.2f} after wakes.")
    # The report's reader needs these as much as whoever drafted the study.
    description = " ".join([f"Drafted from the WAsP workspace {wwh.name}.", *saved, *notes])
    return {"version": 1, "name": workspace.name, "description": description} | study, notes + saved


def _farm(workspace: Workspace, keep: Callable[[str, str, Callable[[Path], object]], str]) -> dict[str, Any]:
    layout = pd.DataFrame(workspace.sites, columns=["name", "x", "y", "height_m", "type"])
    main, *others = (
        {"name": name, "turbine": keep(name, ".wtg", partial(write_wtg, turbine=turbine))}
        for name, turbine in workspace.turbines.items()
    )
    layout = layout if others else layout.drop(columns="type")
    farm: dict[str, Any] = {"layout": keep("layout", ".csv", partial(write_csv, frame=layout))}
    farm |= {"turbine": main["turbine"]} | ({"types": others} if others else {})
    if workspace.wake:
        model, decay = workspace.wake
        farm["wake"] = {"model": model} | ({} if decay is None else {"k": decay})
    return farm
