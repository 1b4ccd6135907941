"""windIO's turbines and layouts."""

from pathlib import Path

import numpy as np

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.files import PathLike
from meltemi.farm.farm import Farm
from meltemi.io.windio.document import Node, read_document
from meltemi.terrain.points import Points
from meltemi.turbine.curve import PowerCurve, running_rows
from meltemi.turbine.disc import wind_power
from meltemi.turbine.generic import ramp_speeds
from meltemi.turbine.turbine import Turbine

# Straight lines between points this close follow the cubic ramp within 1e-7 of rated power.
_RAMP_STEP = 0.002
_POWER_COEFFICIENT_STEP = 0.1


def read_windio_turbine(path: PathLike) -> Turbine:
    """The turbine of a turbine file, or the commonest of a farm or a system."""
    root = read_document(path)[0]
    return turbine_of_node(root) if root.get("performance") else farm_of(root)[0].turbine


def read_windio_farm(path: PathLike) -> tuple[Farm, str | None]:
    """The farm of a farm file or a system, and its coordinate system if it states one."""
    return farm_of(read_document(path)[0])


def farm_of(root: Node) -> tuple[Farm, str | None]:
    """The first layout below `root`, with its turbines, and its coordinate system."""
    farm = root.get("wind_farm") or root
    layout = farm["layouts"].items()[0]
    x, y = layout["coordinates"].columns("x", "y")
    if layout.get("turbine_types") and farm.get("turbine_types"):
        keys = [str(item.value) for item in layout["turbine_types"].items()]
        types = {key: turbine_of_node(farm["turbine_types"][key]) for key in set(keys)}
        turbines = [types[key] for key in keys]
    else:
        turbines = [turbine_of_node(farm["turbines"])] * x.size
    names = [str(item.value) for item in named.items()] if (named := layout.get("turbine_identifiers")) else []
    crs = layout["coordinates"].get("crs").value
    with layout.blamed():
        points = Points(x, y, floats([turbine.hub_height or 0 for turbine in turbines]), tuple(names))
        return Farm.mixed(points, turbines), None if crs is None else str(crs)


def turbine_of_node(node: Node) -> Turbine:
    """A turbine from its power curve, its power coefficients, or its key speeds."""
    performance, diameter = node["performance"], node["rotor_diameter"].number()
    thrust_speed, thrust = _curve(performance, "Ct")
    with node.blamed():
        speed, power = _power(performance, diameter)
        inner = np.round(thrust_speed[(thrust_speed > speed[0]) & (thrust_speed < speed[-1])], 9)
        # A finely tabulated ramp needs no more points, and its own are looked up exactly.
        knots = speed if speed.size > 1000 else np.union1d(speed, inner)
        curve = PowerCurve(knots, np.interp(knots, speed, power), np.interp(knots, thrust_speed, thrust))
        name = str(node.get("name").value or Path(node.path).stem)
        return Turbine(name, diameter, (curve,), node["hub_height"].number())


def _power(performance: Node, diameter: float) -> tuple[FloatArray, FloatArray]:
    if not performance.get("power_curve") and not performance.get("Cp_curve"):
        cut_in, rated, cut_out = (performance[f"{key}_wind_speed"].number() for key in ("cutin", "rated", "cutout"))
        speed = ramp_speeds(cut_in, rated, cut_out, _RAMP_STEP)
        return speed, performance["rated_power"].number() * np.minimum((speed - cut_in) / (rated - cut_in), 1) ** 3
    speed, values = _curve(performance, "power" if performance.get("power_curve") else "Cp")
    rows = running_rows(values)
    speed, values = speed[rows], values[rows]
    low, high = (
        limit.number() if (limit := performance.get(key)) else end
        for key, end in (("cutin_wind_speed", speed[0]), ("cutout_wind_speed", speed[-1]))
    )
    limits = max(low, speed[0]), min(high, speed[-1])
    if performance.get("power_curve"):
        knots = np.unique(np.clip(speed, *limits))
        return knots, np.interp(knots, speed, values)
    knots = np.unique(np.round(np.clip(np.append(speed, np.arange(0, 100, _POWER_COEFFICIENT_STEP)), *limits), 9))
    efficiency = given.number() if (given := performance.get("generator_efficiency")) else 1.0
    power = efficiency * wind_power(knots, diameter) * np.interp(knots, speed, values)
    return knots, np.minimum(power, most.number() if (most := performance.get("rated_power")) else np.inf)


def _curve(performance: Node, name: str) -> tuple[FloatArray, FloatArray]:
    node = performance[f"{name}_curve"]
    speed, values = node.columns(f"{name}_wind_speeds", f"{name}_values")
    if np.any(np.diff(speed) < 0):
        raise node.error("has wind speeds that do not rise. Put them in order.")
    return speed, values
