"""WAsP's turbine file, .wtg."""

from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from meltemi.core.air import STANDARD_DENSITY
from meltemi.core.arrays import floats
from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike, write_text
from meltemi.core.formatting import printable
from meltemi.io.numbers import parse_number
from meltemi.io.xml import number, read_xml
from meltemi.turbine.curve import PowerCurve
from meltemi.turbine.turbine import Turbine


def read_wtg(path: PathLike) -> Turbine:
    """Read a .wtg. Of several tables for one air density, as for noise modes, the first is used."""
    root = next(read_xml(path).iter("WindTurbineGenerator"), None)
    if root is None:
        raise InputError(f"{path}: this XML has no <WindTurbineGenerator>. Give a WAsP .wtg file or a CSV table.")
    with located(path):
        return turbine_from_xml(root, Path(path).stem)


def turbine_from_xml(root: Element, name: str) -> Turbine:
    """The turbine in a ``WindTurbineGenerator``, called `name` if it has no description."""
    tables = [_curve(table) for table in root.iter("PerformanceTable")]
    curves = {curve.air_density: curve for curve in reversed(tables)}
    warnings = []
    if len(curves) < len(tables):
        warnings.append("The turbine file has several tables for one air density; the first of them is used.")
    height = parse_number(root.findtext("SuggestedHeights/Height", "").replace(",", "."))
    return Turbine(
        root.get("Description", "").strip() or name,
        number(root, "RotorDiameter"),
        tuple(curves.values()),
        height if height is not None and height > 0 else None,
        tuple(warnings),
    )


def write_wtg(path: PathLike, turbine: Turbine) -> None:
    """Write a .wtg, with a table for each air density. The format needs thrust coefficients."""
    name = printable(turbine.name)
    root = Element(
        "WindTurbineGenerator",
        _texts(RotorDiameter=turbine.diameter),
        FormatVersion="1.01", Description=name, ManufacturerName="", ReferenceURI="",
    )  # fmt: skip
    SubElement(root, "Comments")
    heights = SubElement(root, "SuggestedHeights")
    if turbine.hub_height is not None:
        SubElement(heights, "Height").text = f"{turbine.hub_height:.10g}"
    # Other programs take the first table as the default.
    for curve in sorted(turbine.curves, key=lambda curve: abs(curve.air_density - STANDARD_DENSITY)):
        if curve.thrust_coefficient is None:
            raise InputError(f'{path}: a .wtg needs thrust coefficients, and the turbine has none. Add a "ct" column.')
        conditions = _texts(AirDensity=curve.air_density, StationaryThrustCoEfficient=curve.stationary_thrust)
        table = SubElement(root, "PerformanceTable", conditions, DataStatus="Unknown", DataSource="", ReferenceURI="")
        low, high = curve.speed[0], curve.speed[-1]
        limits = _texts(LowSpeedCutOut=low, LowSpeedCutIn=low, HighSpeedCutIn=high, HighSpeedCutOut=high)
        SubElement(table, "StartStopStrategy", limits)
        rows = SubElement(table, "DataTable")
        for speed, power, thrust in zip(curve.speed, curve.power, curve.thrust_coefficient, strict=True):
            SubElement(rows, "DataPoint", _texts(WindSpeed=speed, PowerOutput=power, ThrustCoEfficient=thrust))
    indent(root)
    write_text(path, f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n')


def _texts(**numbers: float) -> dict[str, str]:
    return {name: f"{value:.10g}" for name, value in numbers.items()}


def _curve(table: Element) -> PowerCurve:
    fields = "WindSpeed", "PowerOutput", "ThrustCoEfficient"
    rows = sorted([number(point, field) for field in fields] for point in table.iter("DataPoint"))
    speed, power, thrust = floats(rows).reshape(-1, 3).T
    whole = PowerCurve(speed, power, thrust)
    low, high = whole.speed[0], whole.speed[-1]
    strategy = table.find("StartStopStrategy")
    if strategy is not None:
        low = max(low, number(strategy, "LowSpeedCutIn", low))
        high = min(high, number(strategy, "HighSpeedCutOut", high) or high)
    speed = np.unique(np.clip(whole.speed, low, high))
    return PowerCurve(
        speed,
        whole.power_at(speed),
        whole.thrust_at(speed),
        number(table, "AirDensity", STANDARD_DENSITY),
        number(table, "StationaryThrustCoEfficient", 0.0),
    )
