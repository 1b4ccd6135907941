"""A study's resource map, which may be too large to hold."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from meltemi.atlas.resource_map import LAYERS, SECTOR_LAYERS, ResourceMap
from meltemi.core.cache import Shelf
from meltemi.terrain.grid import Bounds, Cells, Raster, RegionGrid, overlap, part_of, widened

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True)
class MapPlan:
    """The cells to map, and the side of the tiles to work in.

    Attributes
    ----------
    keep : "whole" holds the map in memory. The others put it on disk tile by tile, "layers" without the sectors.
    """

    grid: RegionGrid
    side: int
    keep: Literal["whole", "sectors", "layers"]

    @property
    def tiles(self) -> list[Cells]:
        """The rows and columns of each tile."""
        return self.grid.tiles(self.side)

    @property
    def stride(self) -> int:
        """One in so many rows and columns is held in memory."""
        wanted = round(float(np.sqrt(self.grid.rows * self.grid.columns)) / max(self.side, 512))
        return 1 if self.keep == "whole" else max(min(wanted | 1, (min(self.grid.shape) - 1) | 1), 1)


def entry_name(cells: Cells, part: str) -> str:
    """What a part of a tile is stored under."""
    return f"{part} {cells[0].start} {cells[1].start}"


@dataclass(frozen=True, eq=False, kw_only=True)
class StudyMap(ResourceMap):
    """The map. Of a large one, the arrays hold an even sample of the cells, and `tiles` gives them all.

    Attributes
    ----------
    summary : the frame of the whole map and the range of each layer: over land, if it has any.
    shelf : where the tiles of a large map are.
    """

    plan: MapPlan
    summary: dict[str, Any]
    shelf: Shelf | None = None

    def tiles(self, name: str) -> Iterator[tuple[Cells, NDArray[np.floating]]]:
        """One of the `layers` in full, as the rows and columns of each tile and their values."""
        if self.shelf is None:
            yield self.grid.cells, self.layers()[name].values
            return
        for cells in self.plan.tiles:
            yield cells, self.shelf.require(entry_name(cells, LAYERS[name]))

    def layers_within(self, bounds: Bounds) -> dict[str, Raster]:
        """The `layers` over at least a box: with every cell, unless that is over four tiles of them."""
        west, south, east, north = bounds
        if self.shelf is None or (east - west) * (north - south) > (2 * self.plan.side * self.plan.grid.cell) ** 2:
            return self.layers()
        grid, wanted = self.plan.grid.window(widened(bounds, self.plan.grid.cell))
        layers = {name: Raster(grid, np.empty(grid.shape)) for name in LAYERS}
        for cells in self.plan.tiles:
            if shared := overlap(wanted, cells):
                for name, layer in layers.items():
                    layer.values[shared[0]] = self.shelf.require(entry_name(cells, LAYERS[name]))[shared[1]]
        return layers

    def datasets(self) -> Iterator[tuple[Cells, xr.Dataset]]:
        """`to_xarray` in full, tile by tile. The plan must have kept the sectors."""
        if self.shelf is None:
            yield self.grid.cells, self.to_xarray()
            return
        for cells in self.plan.tiles:
            arrays = {field: self.shelf.require(entry_name(cells, field)) for field in FIELDS}
            yield (
                cells,
                ResourceMap(part_of(self.plan.grid, cells), self.height, offset=self.offset, **arrays).to_xarray(),
            )


FIELDS = (*LAYERS.values(), *SECTOR_LAYERS.values())
"""The arrays of a map."""
