"""WAsP's resource files: .rsf for any points, and .wrg for a grid."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from meltemi.atlas.resource_map import ResourceMap
from meltemi.climate.wind_climate import WindClimate
from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike, atomic_path
from meltemi.core.formatting import printable
from meltemi.core.tasks import chunks
from meltemi.io.rows import numbers_in
from meltemi.io.text import read_text
from meltemi.terrain.grid import Grid, Raster
from meltemi.terrain.points import Points
from meltemi.terrain.terrain import Terrain

_HEAD = (10, 20, 30, 38, 43, 48, 54, 69, 72)
_SECTOR = (4, 4, 5)
_SCALES = (1000, 10, 100)


@dataclass(frozen=True, eq=False)
class ResourcePoints:
    """The content of a resource file.

    Attributes
    ----------
    elevation : of the ground, metres.
    climate : by (point, sector).
    weibull_a, weibull_k : over all sectors, as the file states them.
    power : power density in W/m2, or production in Wh a year: the file does not say which.
    grid : whose cell centres the points are, for a .wrg.
    total : the sum of each point's frequencies as they were stated, which rounding leaves a little off 1.
    """

    points: Points
    elevation: FloatArray
    climate: WindClimate
    weibull_a: FloatArray
    weibull_k: FloatArray
    power: FloatArray
    grid: Grid | None = None
    total: FloatArray | float = 1.0

    @classmethod
    def of(cls, resource: ResourceMap, terrain: Terrain) -> ResourcePoints:
        """The cells of a map that have a result, from the south-west by rows."""
        grid = resource.grid
        rows, columns = np.nonzero(~np.isnan(resource.mean_speed[::-1]))
        cells = grid.rows - 1 - rows, columns
        x, y = grid.x[columns], grid.y[cells[0]]
        sectors = (floats(part[cells]) for part in (resource.sector_frequency, resource.sector_a, resource.sector_k))
        return cls(
            Points(x, y, resource.height),
            terrain.ground(x, y),
            WindClimate(next(sectors), next(sectors), next(sectors), resource.height, resource.offset),
            resource.weibull_a[cells], resource.weibull_k[cells], resource.power_density[cells], grid,
        )  # fmt: skip

    def to_frame(self) -> pd.DataFrame:
        """A row for each point."""
        points = self.points
        names = [points.name(index) for index in range(len(points))]
        place = {"name": names, "x": points.x, "y": points.y, "height_m": points.height, "elevation_m": self.elevation}
        wind = {"mean_speed_ms": self.climate.mean_speed, "weibull_a_ms": self.weibull_a, "weibull_k": self.weibull_k}
        return pd.DataFrame(place | wind | {"power_density_wm2": self.climate.power_density()})

    def lattice(self) -> Grid:
        """The grid that the points lie on."""
        x, y = self.points.x, self.points.y
        grid = self.grid
        if grid is None:
            steps = np.concatenate([np.diff(np.unique(x)), np.diff(np.unique(y))])
            cell = float(steps.min()) if steps.size else 1.0
            grid = Grid.covering((x.min() - cell / 2, y.min() - cell / 2, x.max() + cell / 2, y.max() + cell / 2), cell)
        place = floats(grid.index(x, y))
        scattered = self.grid is None and grid.rows * grid.columns > 10 * x.size
        astray = np.abs(place - np.rint(place)).max() > max(0.02, 1 / grid.cell) or grid.margin(x, y).min() < 0
        if scattered or astray or np.ptp(self.points.height):
            raise InputError("the points do not lie on one grid at one height. Write them as .rsf or .csv.")
        return grid

    def raster(self, values: FloatArray) -> Raster:
        """A value for each point as a map."""
        grid = self.lattice()
        cells = np.full(grid.shape, np.nan)
        cells[tuple(np.rint(grid.index(self.points.x, self.points.y)).astype(np.intp))] = values
        return Raster(grid, cells)


def read_resource(path: PathLike) -> ResourcePoints:
    """Read an .rsf or a .wrg, in the order of its rows."""
    lines = [(number, line) for number, line in enumerate(read_text(path).split("\n"), 1) if line.strip()]
    header, grid = numbers_in(lines[0][1]) if lines else None, None
    with located(path):
        if header and len(header) == 5:
            columns, rows, x, y, cell = header
            grid = Grid(x - cell / 2, y + (rows - 0.5) * cell, cell, int(rows), int(columns))
            lines = lines[1:]
        if not lines:
            raise InputError("it has no points. Export it again.")
        names, records = list[str](), list[list[float]]()
        for number, line in lines:
            found = _fixed(line.rstrip()) or _spaced(line)
            if found is None or (records and len(found[1]) != len(records[0])):
                raise InputError(
                    f"{path}, line {number}: this is not a name, eight numbers, and three more for each sector, as "
                    "many as on the other lines. Export the file again."
                )
            names.append(found[0] or str(len(names) + 1))
            records.append(found[1])
        table = floats(records)
        # Some programs write zeros for a cell that they did not compute.
        used = table[:, 8::3].any(axis=1) & table[:, 9::3].any(axis=1)
        if not used.any():
            raise InputError("no point in it has any wind. Export it again.")
        x, y, elevation, height, a, k, power = table[used, :7].T
        frequency, scale, shape = (table[used, 8 + part :: 3] / _SCALES[part] for part in range(3))
        points = Points(x, y, height, tuple(names[row] for row in np.flatnonzero(used)))
        climate = WindClimate(frequency, scale, shape, None if np.ptp(height) else float(height[0]))
        return ResourcePoints(points, elevation, climate, a, k, power, grid, frequency.sum(axis=1, keepdims=True))


def write_resource(path: PathLike, resource: ResourcePoints) -> None:
    """Write a .wrg if the name ends so, else an .rsf. The columns keep A to 0.1 m/s and frequency to 0.1 %."""
    points, climate = resource.points, resource.climate
    if climate.offset:
        raise InputError(f"{path}: its first sector must be centred on north, but this is on {climate.offset:g}°.")
    header = ""
    if Path(path).suffix.casefold() == ".wrg":
        with located(path):
            grid = resource.lattice()
        header = f"{grid.columns} {grid.rows} {grid.x[0]:.10g} {grid.y[-1]:.10g} {grid.cell:.10g}\r\n"
    head = points.x, points.y, resource.elevation, points.height, resource.weibull_a, resource.weibull_k, resource.power
    frequency = climate.frequency * resource.total
    decimals = 1, 1, 1, 1, 2, 3, 4
    form = "%-10.10s" + "".join(map(_column, head, np.diff(_HEAD).tolist(), decimals)) + f"{climate.sectors:3d}"
    form += "%4d%4d%5d" * climate.sectors + "\r\n"
    with atomic_path(path) as temporary, temporary.open("w", encoding="cp1252", errors="replace", newline="") as file:
        file.write(header)
        for part in chunks(len(points), 50_000):
            sectors = np.stack([frequency[part], climate.a[part], climate.k[part]], axis=-1) * _SCALES
            whole = np.clip(np.rint(sectors), (0, 1, 1), (1000, 999, 9999)).astype(int).reshape(len(sectors), -1)
            names = [printable(name) for name in points.names[part]] or ["GridPoint"] * len(whole)
            rows = zip(names, np.column_stack([column[part] for column in head]).tolist(), whole.tolist(), strict=True)
            file.writelines(form % (name, *first, *rest) for name, first, rest in rows)


def _column(values: FloatArray, width: int, most: int) -> str:
    """A format with as many decimals as fit, leaving a space before the number if that loses nothing."""
    digits = max(len(f"{value:.{most}f}") for value in (values.min(), values.max())) - most - 1
    spaced = max(width - digits - 2, 0)
    exact = most > 1 or np.allclose(values, np.round(values, spaced), rtol=0, atol=0.01)
    return f"%{width}.{min(most, spaced if exact else max(width - digits - 1, 0))}f"


def _fixed(line: str) -> tuple[str, list[float]] | None:
    sectors, rest = divmod(len(line) - _HEAD[-1], sum(_SECTOR))
    if rest or sectors < 1:
        return None
    ends = [*_HEAD, *(_HEAD[-1] + np.cumsum(_SECTOR * sectors)).tolist()]
    values = numbers_in(" ".join(line[start:end] for start, end in zip(ends, ends[1:], strict=False)))  # noqa: RUF007
    return (line[:10].strip(), values) if values and len(values) == 8 + 3 * sectors and values[7] == sectors else None


def _spaced(line: str) -> tuple[str, list[float]] | None:
    """For writers that let a field overflow. The number of sectors shows where the name ends."""
    cells = re.split(r"[\s;]+", line.strip())
    for start in range(len(cells) - 10):
        sectors, rest = divmod(len(cells) - start - 8, 3)
        if not rest and cells[start + 7] == str(sectors) and (values := numbers_in(" ".join(cells[start:]))):
            return " ".join(cells[:start]), values
    return None
