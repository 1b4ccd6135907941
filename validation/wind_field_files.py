"""Wind field files in an outside reader.

weio (NREL) opens a simulated field as written in each format, and TurbSim's own two files. The largest difference in
velocity is given. A .bts file holds 16-bit numbers, so it differs by its rounding.
"""

import tempfile
from pathlib import Path

import numpy as np

from meltemi.io.wind_field import read_wind_field, write_wind_field
from meltemi.turbulence import FieldGrid, FieldInflow, simulate
from validation.harness import DATA, Row

SLOW = True


def run():
    from weio.fast_wind_file import FASTWndFile
    from weio.mannbox_file import MannBoxFile
    from weio.turbsim_file import TurbSimFile

    field = simulate(FieldInflow(12, 90, 2), FieldGrid(6, 5, 120, 100, 60, 0.1), "mann", seed=1)
    with tempfile.TemporaryDirectory() as folder:
        bts, boxes, uniform = (write_wind_field(Path(folder, f"field.{end}"), field) for end in ("bts", "bin", "wnd"))
        differences = {
            "Our .bts": TurbSimFile(str(bts[0]))["u"] - field.velocity,
            "Our HAWC2 boxes": [MannBoxFile(str(box), N=field.velocity.shape[1:])["field"] for box in boxes[:3]]
            - (field.velocity - field.velocity.mean(axis=1, keepdims=True, dtype=float)),
            "Our uniform wind file": FASTWndFile(str(uniform[0])).toDataFrame().iloc[:, 1] - np.hypot(*field.hub[:2]),
        }
    for path in sorted((DATA / "turbsim").glob("*.bts")):
        differences[path.name] = TurbSimFile(str(path))["u"] - read_wind_field(path).velocity
    return [Row(f"{name} (m/s)", np.abs(values).max(), ".0e", at_most=3e-4) for name, values in differences.items()]
