"""A terrain too large to hold, kept on disk in tiles."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from meltemi.core.arrays import BoolArray, FloatArray, IntArray, floats
from meltemi.core.cache import Shelf
from meltemi.terrain.grid import Bounds, Cells, Raster, RegionGrid, overlap, part_of, widened
from meltemi.terrain.terrain import Terrain

Block = dict[str, NDArray[Any]]
"""A tile's elevation, known, roughness and displacement. A layer that is the same all over may be a single value."""


def block_name(cells: Cells) -> str:
    """What a tile's `Block`, and the number of its voids, are stored under."""
    return f"ground {cells[0].start} {cells[1].start}"


@dataclass(frozen=True, eq=False)
class _Stored:
    """These are a tiled terrain's only fields, so that code which walks a dataclass loads no map.

    Attributes
    ----------
    side : of a tile, in cells.
    coarse : mean heights on larger cells from the same corner, and a roughness map that may reach beyond the region.
    """

    region: RegionGrid
    side: int
    coarse: Terrain
    shelf: Shelf


class TiledTerrain(_Stored, Terrain):
    """Answers as a `Terrain` does, reading only the tiles that it needs. Asking for a whole map loads them all."""

    def __init__(self, region: RegionGrid, side: int, coarse: Terrain, shelf: Shelf) -> None:
        super().__init__(region, side, coarse, shelf)
        shared = "latitude", "north", "source_crs", "warnings", "obstacles", "source_cell"
        vars(self).update({name: getattr(coarse, name) for name in shared})

    def __reduce__(self) -> tuple[Any, ...]:
        return TiledTerrain, (self.region, self.side, self.coarse, self.shelf)

    @property
    def grid(self) -> RegionGrid:
        return self.region

    @property
    def overview(self) -> Terrain:
        return self.coarse

    @property
    def elevation(self) -> Raster:
        return self._whole.elevation

    @property
    def roughness(self) -> Raster:
        return self._whole.roughness

    @property
    def known(self) -> BoolArray:
        return self._whole.known

    @property
    def displacement(self) -> Raster | None:
        return self._whole.displacement

    def ground(self, x: ArrayLike, y: ArrayLike) -> FloatArray:
        return self._sample("elevation", x, y)

    def roughness_at(self, x: ArrayLike, y: ArrayLike) -> FloatArray:
        far = self.coarse.roughness.grid
        beyond = (self.region.margin(x, y) < 0) & (far.margin(x, y) >= far.cell)
        return np.where(beyond, self.coarse.roughness_at(x, y), self._sample("roughness", x, y))

    def displacement_at(self, x: ArrayLike, y: ArrayLike) -> FloatArray:
        return self._sample("displacement", x, y)

    def has_data(self, x: ArrayLike, y: ArrayLike) -> BoolArray:
        return (self.region.margin(x, y) >= 0) & (self._sample("known", x, y) > 0)

    def around(self, bounds: Bounds) -> Terrain:
        grid, cells = self.region.window(self._reaching(bounds))
        block, overview = self._read(cells), self.coarse
        return replace(
            overview,
            elevation=Raster(grid, block["elevation"]),
            known=block["known"],
            roughness=self._continued(Raster(grid, block["roughness"]), bounds),
            displacement=Raster(grid, block["displacement"]) if overview.displacement else None,
        )

    def parts(self, x: FloatArray, y: FloatArray, reach: float) -> Iterator[tuple[IntArray, Terrain]]:
        for chosen, cells in self.groups(x, y):
            yield chosen, self.around(widened(part_of(self.region, cells).bounds, reach))

    def groups(self, x: FloatArray, y: FloatArray) -> Iterator[tuple[IntArray, Cells]]:
        """The indices of the points that are in each tile, or nearest to it."""
        rows, columns = self.region.edges(self.side)
        down, across = (
            np.searchsorted(edges[1:-1], np.rint(place), side="right")
            for edges, place in zip((rows, columns), self.region.index(x, y), strict=True)
        )
        tile = down * len(columns) + across
        order = np.argsort(tile, kind="stable")
        for chosen in np.split(order, np.flatnonzero(np.diff(tile[order])) + 1) if order.size else ():
            i, j = down[chosen[0]], across[chosen[0]]
            yield chosen, (slice(rows[i], rows[i + 1]), slice(columns[j], columns[j + 1]))

    @cached_property
    def _whole(self) -> Terrain:
        return self.around(self.region.bounds)

    def _sample(self, layer: str, x: ArrayLike, y: ArrayLike) -> FloatArray:
        x, y = np.broadcast_arrays(floats(x), floats(y))
        shape, x, y = x.shape, x.ravel(), y.ravel()
        found = np.empty(x.size)
        for chosen, _ in self.groups(x, y):
            east, north = x[chosen], y[chosen]
            box = widened((east.min(), north.min(), east.max(), north.max()), self.region.cell)
            grid, cells = self.region.window(self._reaching(box))
            values = floats(self._read(cells)[layer])
            found[chosen] = (grid.interpolate if layer == "elevation" else grid.lookup)(values, east, north)
        return found.reshape(shape)

    def _reaching(self, bounds: Bounds) -> Bounds:
        """A box moved onto the map where it lies off it."""
        inner = widened(self.region.bounds, -self.region.cell / 2)
        west, south, east, north = np.clip(bounds, inner[:2] * 2, inner[2:] * 2).tolist()
        return west, south, east, north

    def _read(self, cells: Cells) -> Block:
        shape, joined = part_of(self.region, cells).shape, dict[str, NDArray[Any]]()
        for tile in self.region.tiles(self.side):
            if shared := overlap(cells, tile):
                for layer, values in self.shelf.require(block_name(tile))[0].items():
                    target = joined.setdefault(layer, np.empty(shape, values.dtype))
                    target[shared[0]] = values[shared[1]] if values.ndim else values
        return joined

    def _continued(self, roughness: Raster, bounds: Bounds) -> Raster:
        """The same, with the overview's values where a box and the roughness map reach beyond the elevation's."""
        own, far = roughness.grid, self.coarse.roughness
        if far.grid.shape == (1, 1):
            return far
        # The outer cells are left out, because rounding alone may put them beyond the region.
        reach = widened(far.grid.bounds, -far.grid.cell)
        wanted = np.clip(bounds, reach[:2] * 2, reach[2:] * 2)
        west, south, east, north = np.maximum(np.rint((wanted - own.bounds) * (-1, -1, 1, 1) / own.cell), 0).astype(int)
        cells = slice(-int(north), own.rows + int(south)), slice(-int(west), own.columns + int(east))
        grid = part_of(own, cells)
        if grid.shape == own.shape:
            return roughness
        values = self.coarse.roughness_at(grid.x[None, :], grid.y[:, None])
        values[north : north + own.rows, west : west + own.columns] = roughness.values
        return Raster(grid, values)
