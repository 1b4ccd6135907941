"""A turbine from a .wtg file, a windIO file or a table of its curves."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike
from meltemi.core.units import POWER_TO_W, SPEED_TO_MS
from meltemi.io.headings import Column
from meltemi.io.summaries import summary_kind
from meltemi.io.table import read_table
from meltemi.io.text import read_text
from meltemi.io.windio.document import is_yaml
from meltemi.io.windio.farm import read_windio_turbine
from meltemi.io.wtg import read_wtg
from meltemi.turbine.curve import PowerCurve, running_rows
from meltemi.turbine.turbine import Turbine, checked_against_betz

_SPEED = Column(("wind speed", "speed", "ws", "wind", "u", "v", "velocity"), SPEED_TO_MS)
_POWER = Column(("power", "p", "power output", "electrical power", "output"), POWER_TO_W, POWER_TO_W["kW"])
_THRUST = Column(("ct", "thrust coefficient", "thrust coeff"))
_LOWEST_USUAL_CUT_OUT = 18.0


def read_turbine(path: PathLike, *, diameter: float | None = None, hub_height: float | None = None) -> Turbine:
    """Read a WAsP .wtg, a windIO file, or a table with columns wind speed, power (kW unless it says so) and ct.

    Parameters
    ----------
    diameter : of the rotor, metres. A table needs it; for a .wtg it replaces the file's.
    hub_height : metres; it replaces the height that a .wtg suggests.
    """
    if is_yaml(path):
        turbine = read_windio_turbine(path)
    else:
        turbine = read_wtg(path) if read_text(path).lstrip().startswith("<") else _read_curve_table(path, diameter)
    with located(path):
        turbine = replace(
            turbine,
            diameter=turbine.diameter if diameter is None else diameter,
            hub_height=turbine.hub_height if hub_height is None else hub_height,
        )
    peak, warnings = turbine.peak_power_coefficient, turbine.warnings
    if not 0.005 < peak < 20:
        raise InputError(
            f"{path}: a {turbine.diameter:g} m rotor cannot have a rated power of {turbine.rated_power / 1e3:,g} kW. "
            'Check the diameter, and put the unit in the heading, as in "power_w" or "power_mw".'
        )
    if (last := turbine.curve().speed[-1]) < _LOWEST_USUAL_CUT_OUT:
        warnings += (f"The power curve ends at {last:g} m/s, which is taken as cut-out. Extend it if that is wrong.",)
    return checked_against_betz(replace(turbine, warnings=warnings), "Check the diameter and the curve.")


def _read_curve_table(path: PathLike, diameter: float | None) -> Turbine:
    table = read_table(path, (_SPEED, _POWER, _THRUST))
    if table.find(_SPEED) is None and summary_kind(path) == "key speeds":
        raise InputError(f"{path}: it lists key speeds, and no curve. Give it to `meltemi init`, which copies them.")
    speed, power = table.quantity(_SPEED), table.quantity(_POWER)
    thrust = None if table.find(_THRUST) is None else table.quantity(_THRUST)
    if diameter is None:
        raise InputError(f"{path}: a table does not give the rotor's diameter. Set the diameter.")
    order = np.argsort(speed, kind="stable")
    if np.any(repeats := np.diff(speed[order]) == 0):
        row = int(order[np.argmax(repeats) + 1])
        raise table.error(row, f"the wind speed {speed[row]:g} m/s is given twice. Keep one row for each speed.")
    order = order[running_rows(power[order])]
    with located(path):
        curve = PowerCurve(speed[order], power[order], None if thrust is None else thrust[order])
        return Turbine(Path(path).stem, diameter, (curve,))
