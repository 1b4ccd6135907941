"""Square cells in a metric, north-up frame, and values on them."""

from __future__ import annotations

from dataclasses import astuple, dataclass
from itertools import pairwise
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import map_coordinates

from meltemi.core.arrays import BoolArray, FloatArray, floats, require_finite, require_positive
from meltemi.core.errors import InputError
from meltemi.core.limits import MAX_CELLS, MAX_REGION_CELLS, require_within

Bounds = tuple[float, float, float, float]
"""West, south, east, north."""

Cells = tuple[slice, slice]
"""Rows and columns of a grid."""

TILE_CELLS, LEAST_TILE = 512, 32
"""The usual and the least side of a tile."""

TILES_HELD = 10
"""A map with no more cells than so many tiles is held in memory whole."""


def widened(bounds: Bounds, rim: float) -> Bounds:
    """A box with a rim on every side."""
    west, south, east, north = bounds
    return west - rim, south - rim, east + rim, north + rim


@dataclass(frozen=True)
class Grid:
    """Square cells. Row 0 is the northernmost, as in a GeoTIFF.

    Parameters
    ----------
    west, north : the outer corner of the first cell, metres.
    cell : side of a cell, metres.
    rows, columns : the numbers of cells.
    crs : anything pyproj accepts, projected and in metres; None for local coordinates.
    """

    west: float
    north: float
    cell: float
    rows: int
    columns: int
    crs: str | None = None

    _limit: ClassVar[int] = MAX_CELLS

    def __post_init__(self) -> None:
        require_finite(west=self.west, north=self.north)
        require_positive(cell=self.cell, rows=self.rows, columns=self.columns)
        require_within(self.rows * self.columns, self._limit, "cells", "Use larger cells or a smaller area.")

    @classmethod
    def covering(cls, bounds: Bounds, cell: float, crs: str | None = None) -> Self:
        """The grid that starts at the north-west corner of `bounds` and fills it to the nearest cell."""
        require_positive(cell=cell)
        require_finite(bounds=bounds)
        west, south, east, north = bounds
        return cls(west, north, cell, max(round((north - south) / cell), 1), max(round((east - west) / cell), 1), crs)

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        return self.rows, self.columns

    @property
    def cells(self) -> Cells:
        """All the rows and columns."""
        return slice(0, self.rows), slice(0, self.columns)

    @property
    def bounds(self) -> Bounds:
        """The outer edges: west, south, east, north."""
        return self.west, self.north - self.rows * self.cell, self.west + self.columns * self.cell, self.north

    @property
    def centre(self) -> tuple[float, float]:
        """The middle of the grid."""
        return self.west + self.columns * self.cell / 2, self.north - self.rows * self.cell / 2

    @property
    def x(self) -> FloatArray:
        """The columns' centres, west to east."""
        return floats(self.west + (np.arange(self.columns) + 0.5) * self.cell)

    @property
    def y(self) -> FloatArray:
        """The rows' centres, north to south."""
        return floats(self.north - (np.arange(self.rows) + 0.5) * self.cell)

    def lattice(self, spacing: float, bounds: Bounds | None = None) -> Grid:
        """A grid about the same centre whose outer cell centres lie beyond this one's, for interpolating from.

        With `bounds`, only the part of it that serves them.
        """
        rows, columns = (2 * int(np.ceil(size * self.cell / spacing / 2 + 0.5)) for size in self.shape)
        x, y = self.centre
        nodes = RegionGrid(x - columns * spacing / 2, y + rows * spacing / 2, spacing, rows, columns, self.crs)
        return nodes.window(widened(bounds, spacing))[0] if bounds else nodes.held()

    def window(self, bounds: Bounds) -> tuple[Grid, Cells]:
        """The cells that a box touches: as a grid, and as rows and columns of this one."""
        cells = _touched(self, bounds)
        return part_of(self, cells), cells

    def margin(self, x: ArrayLike, y: ArrayLike) -> FloatArray:
        """Metres from each point to the nearest outer edge; negative outside."""
        west, south, east, north = self.bounds
        x, y = floats(x), floats(y)
        return floats(np.minimum(np.minimum(x - west, east - x), np.minimum(y - south, north - y)))

    def index(self, x: ArrayLike, y: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """Fractional row and column of each point; whole numbers are cell centres."""
        return (self.north - floats(y)) / self.cell - 0.5, (floats(x) - self.west) / self.cell - 0.5

    def interpolate(self, values: FloatArray, x: ArrayLike, y: ArrayLike) -> FloatArray:
        """`values` between cell centres, bilinearly; beyond the outer centres, the edge value."""
        row, column = np.broadcast_arrays(*self.index(x, y))
        return floats(map_coordinates(values, [row.ravel(), column.ravel()], order=1, mode="nearest")).reshape(
            row.shape
        )

    def lookup(self, values: FloatArray | BoolArray, x: ArrayLike, y: ArrayLike) -> FloatArray:
        """The value of the cell that holds each point, or of the nearest edge cell."""
        row, column = (np.rint(part).astype(np.intp) for part in self.index(x, y))
        return floats(values[np.clip(row, 0, self.rows - 1), np.clip(column, 0, self.columns - 1)])


class RegionGrid(Grid):
    """A grid that may be too large to hold values for, and is worked through in tiles."""

    _limit = MAX_REGION_CELLS

    @classmethod
    def of(cls, grid: Grid) -> RegionGrid:
        """The same cells."""
        return cls(*astuple(grid))

    def held(self) -> Grid:
        """The same cells, for holding in memory. Raises `InputError` if there are too many."""
        return Grid(*astuple(self))

    def cut(self, bounds: Bounds) -> RegionGrid:
        """The cells that a box touches."""
        return RegionGrid(*_frame(self, _touched(self, bounds)))

    def outgrows(self, side: int) -> bool:
        """Whether there are too many cells to hold, for tiles of `side` cells."""
        return self.rows * self.columns > TILES_HELD * side**2

    def coarsened(self, factor: int) -> Grid:
        """Cells of `factor` by `factor` of these. What is left over at the south and east is left out."""
        return Grid(self.west, self.north, factor * self.cell, self.rows // factor, self.columns // factor, self.crs)

    def edges(self, side: int) -> tuple[list[int], list[int]]:
        """The rows and the columns at which tiles of about `side` cells meet. A sliver joins the tile before it."""
        rows, columns = ([*range(0, max(size - side // 3, 1), side), size] for size in self.shape)
        return rows, columns

    def tiles(self, side: int) -> list[Cells]:
        """Those tiles, row by row."""
        rows, columns = self.edges(side)
        return [(slice(*down), slice(*across)) for down in pairwise(rows) for across in pairwise(columns)]


def part_of(grid: Grid, cells: Cells) -> Grid:
    """Some rows and columns of a grid."""
    return Grid(*_frame(grid, cells))


def overlap(first: Cells, second: Cells) -> tuple[Cells, Cells] | None:
    """The cells that two parts of a grid share, counted from the corner of each; None if there are none."""
    shared = [(max(a.start, b.start), min(a.stop, b.stop)) for a, b in zip(first, second, strict=True)]
    if any(stop <= start for start, stop in shared):
        return None
    (top, bottom), (left, right) = shared
    one, other = (
        (slice(top - rows.start, bottom - rows.start), slice(left - columns.start, right - columns.start))
        for rows, columns in (first, second)
    )
    return one, other


def _touched(grid: Grid, bounds: Bounds) -> Cells:
    west, south, east, north = bounds
    (top, bottom), (left, right) = (np.rint(part).astype(int) for part in grid.index([west, east], [north, south]))
    top, left = max(int(top), 0), max(int(left), 0)
    bottom, right = min(int(bottom) + 1, grid.rows), min(int(right) + 1, grid.columns)
    if bottom <= top or right <= left:
        raise InputError("the bounds lie outside the map. Give west, south, east and north in the map's system.")
    return slice(top, bottom), slice(left, right)


def _frame(grid: Grid, cells: Cells) -> tuple[float, float, float, int, int, str | None]:
    rows, columns = cells
    west, north = grid.west + columns.start * grid.cell, grid.north - rows.start * grid.cell
    return west, north, grid.cell, rows.stop - rows.start, columns.stop - columns.start, grid.crs


@dataclass(frozen=True, eq=False)
class Raster:
    """A value for each cell of a grid. NaN marks a cell with no data."""

    grid: Grid
    values: FloatArray

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", np.ascontiguousarray(self.values, dtype=np.float64))
        if self.values.shape != self.grid.shape:
            raise InputError(f"the values have shape {self.values.shape}, but the grid has {self.grid.shape}.")

    def within(self, bounds: Bounds) -> Raster:
        """The cells that a box touches."""
        grid, cells = self.grid.window(bounds)
        return Raster(grid, self.values[cells])
