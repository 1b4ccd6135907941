"""WAsP's file formats: real samples read, written and read again.

Every sample from DTU, DNV, NREL and the Global Wind Atlas is read, written in its own format (.omwc as .tab, .gwc as
.lib), and read back. A difference is relative to the largest value of its kind. The written files are then opened with
DTU's windkit, which must find the same mean. It takes no atlas of a single height, so the cut-down `hornsrev2.lib`
is not put to it.
"""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from meltemi.io.atlas_table import read_atlas, write_lib
from meltemi.io.grids import write_grd
from meltemi.io.owc import read_owc
from meltemi.io.raster import read_source
from meltemi.io.tab import read_tab, write_tab
from meltemi.io.wasp_map import read_map, write_map
from meltemi.io.wrg import read_resource, write_resource
from meltemi.io.wtg import read_wtg, write_wtg
from validation.harness import DATA, Row
from validation.peers import absent, peer_python

WINDKIT = """
import json, sys, numpy, windkit
def mean(path):
    kind, crs = path.rpartition(".")[2], 32605
    if kind == "tab":
        found = windkit.read_bwc(path, crs=4326)
        return (found.wsfreq * found.wdfreq * found.wsbin).sum()
    if kind == "lib":
        return windkit.read_gwc(path, crs=4326).A.mean()
    if kind in ("wrg", "rsf"):
        return windkit.read_wwc(path, crs=crs).A.mean()
    if kind == "wtg":
        return windkit.read_wtg(path).power_output.max()
    if kind == "grd":
        cells = windkit.read_elevation_map(path, crs=crs)
        return cells.where(cells < 1e38).mean()
    if "roughness" in path:
        return windkit.read_roughness_map(path, crs=crs, polygons=False).z0_left.mean()
    return windkit.read_elevation_map(path, crs=crs).elev.mean()
means = {}
for path in sys.argv[1:]:
    try:
        means[path] = float(mean(path))
    except Exception as error:
        print(path, repr(error), file=sys.stderr)
print(json.dumps(means))
"""


def read_grd(path):
    source = read_source(path)
    return source.on(source.metric_grid())


def climate_values(climate):
    return climate.mean_speed, climate.edges, climate.frequency, climate.height


def atlas_values(table):
    return (
        table.climate.a.mean(),
        table.climate.a,
        table.climate.k,
        table.climate.frequency,
        table.roughness,
        table.height,
    )


def resource_values(file):
    place = file.points.x, file.points.y, file.points.height, file.elevation
    return file.climate.a.mean(), file.climate.a, file.climate.k, file.climate.frequency, file.power, *place


def turbine_values(turbine):
    columns = [getattr(curve, name) for curve in turbine.curves for name in ("speed", "power", "thrust_coefficient")]
    return turbine.rated_power, turbine.diameter, turbine.hub_height, *columns


def map_values(lines):
    main = lines.left if np.isnan(lines.elevation).all() else lines.elevation
    return np.nanmean(main), np.concatenate(lines.lines), lines.elevation, lines.left, lines.right


# By a sample's ending: its reader, the ending and the writer it goes out by, and its values with windkit's mean first.
FORMATS = {
    ".tab": (read_tab, ".tab", write_tab, climate_values),
    ".omwc": (read_owc, ".tab", write_tab, climate_values),
    ".lib": (read_atlas, ".lib", write_lib, atlas_values),
    ".gwc": (read_atlas, ".lib", write_lib, atlas_values),
    ".wrg": (read_resource, ".wrg", write_resource, resource_values),
    ".rsf": (read_resource, ".rsf", write_resource, resource_values),
    ".wtg": (read_wtg, ".wtg", write_wtg, turbine_values),
    ".map": (read_map, ".map", write_map, map_values),
    ".grd": (read_grd, ".grd", write_grd, lambda grid: (np.nanmean(grid.values), grid.values, grid.grid.bounds)),
}


def difference(before, after):
    before, after = (np.nan_to_num(values, nan=-1) for values in (before, after))
    return np.abs(after - before).max() / max(np.abs(before).max(), 1e-9)


def run():
    files = [file for name in ("wasp", "wtg", "askervein") for file in sorted((DATA / name).rglob("*"))]
    means, worst = {}, 0.0
    with tempfile.TemporaryDirectory() as folder:
        for index, file in enumerate(file for file in files if file.suffix in FORMATS):
            read, ending, write, values = FORMATS[file.suffix]
            content, copy = read(file), Path(folder) / f"{index}_{file.stem}{ending}"
            write(copy, content)
            worst = max(worst, *map(difference, values(content), values(FORMATS[ending][0](copy))))
            means[str(copy)] = values(content)[0]
        rows = [
            Row("Samples read", len(means), "d", at_least=26),
            Row("Largest difference", worst, ".0e", at_most=1e-3),
        ]
        if python := peer_python("windkit"):
            paths = [path for path in means if "hornsrev2" not in path]
            printed = subprocess.run([python, "-c", WINDKIT, *paths], stdout=subprocess.PIPE, check=True).stdout
            theirs = json.loads(printed.splitlines()[-1])
            agreed = sum(abs(mean / means[path] - 1) < 1e-3 for path, mean in theirs.items())
            rows.append(Row("Written files that windkit opens, with the same mean", agreed, "d", at_least=len(paths)))
        else:
            rows.append(absent("windkit", "Written files that windkit opens"))
    return rows
