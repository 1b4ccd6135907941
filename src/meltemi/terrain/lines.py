"""A map of contours and roughness-change lines."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from meltemi.core.arrays import BoolArray, FloatArray, IntArray, floats, require_finite
from meltemi.core.errors import InputError
from meltemi.core.limits import MAX_CELLS, require_within
from meltemi.terrain.crs import metric_crs, transform
from meltemi.terrain.grid import Bounds, Grid

_USUAL_CELLS = 1e6


@dataclass(frozen=True, eq=False)
class LineMap:
    """Lines, each with a height, or a roughness length on either side, or both. NaN marks what a line lacks.

    Attributes
    ----------
    lines : each a row of x and y for every vertex. A line of one vertex is a spot height.
    elevation : metres.
    left, right : roughness lengths in metres, as seen walking along the line; 0 is water.
    """

    lines: tuple[FloatArray, ...]
    elevation: FloatArray
    left: FloatArray
    right: FloatArray
    crs: str | None = None

    def __post_init__(self) -> None:
        if not self.lines:
            raise InputError("the map has no lines. Export it again.")
        require_finite(coordinate=np.concatenate(self.lines))

    def contours(self) -> LineMap:
        """The lines that have a height."""
        return self._only(~np.isnan(self.elevation), "no height contours. Give a map that has them")

    def roughness_lines(self) -> LineMap:
        """The lines that have a roughness on both sides."""
        drawn = np.array([len(line) > 1 and bool(np.ptp(line, axis=0).any()) for line in self.lines])
        remedy = "no roughness lines. Give one roughness length instead, such as 0.03"
        return self._only(drawn & ~np.isnan(self.left + self.right), remedy)

    @property
    def bounds(self) -> Bounds:
        """The box round the lines."""
        x, y = np.concatenate(self.lines).T
        return float(x.min()), float(y.min()), float(x.max()), float(y.max())

    def projected(self, crs: str | None = None) -> LineMap:
        """The map in another system: by default its own if that is metric, else its UTM zone."""
        if self.crs is None:
            return replace(self, crs=crs)
        west, south, east, north = self.bounds
        crs = crs or metric_crs(self.crs, (west + east) / 2, (south + north) / 2)
        x, y = np.concatenate(self.lines).T
        moved = np.column_stack(transform(x, y, self.crs, crs))
        return replace(self, lines=tuple(np.split(moved, np.cumsum([len(line) for line in self.lines])[:-1])), crs=crs)

    def grid(self, cell: float | None = None) -> Grid:
        """A grid over the map. By default its cells are of a round size that gives up to a million of them."""
        west, south, east, north = self.bounds
        if east == west or north == south:
            raise InputError("the lines cover no area. Export the whole map.")
        if cell is None:
            _, steps, _ = self.segments()
            detail = float(np.median(np.hypot(*steps.T))) / 4 if steps.size else 0.0
            coarsest = min(east - west, north - south) / 50
            wanted = max(np.sqrt((east - west) * (north - south) / _USUAL_CELLS), min(detail, coarsest))
            sizes = 10 ** np.floor(np.log10(wanted)) * floats([1, 2, 2.5, 5, 10])
            cell = float(sizes[np.argmax(sizes >= wanted)])
        return Grid.covering(self.bounds, cell, self.crs)

    def segments(self) -> tuple[FloatArray, FloatArray, IntArray]:
        """The start, the step and the line of each straight piece that has a length."""
        vertices = np.concatenate(self.lines)
        owner = np.repeat(np.arange(len(self.lines)), [len(line) for line in self.lines])
        steps = np.diff(vertices, axis=0)
        real = (owner[1:] == owner[:-1]) & steps.any(axis=1)
        return vertices[:-1][real], steps[real], owner[:-1][real]

    def _only(self, chosen: BoolArray, lack: str) -> LineMap:
        if not chosen.any():
            raise InputError(f"the map has {lack}.")
        lines = tuple(self.lines[index] for index in np.flatnonzero(chosen))
        return LineMap(lines, self.elevation[chosen], self.left[chosen], self.right[chosen], self.crs)


def along(starts: FloatArray, steps: FloatArray, spacing: float) -> tuple[FloatArray, IntArray]:
    """Points on straight pieces, at most `spacing` apart, and the piece that each is on."""
    lengths = np.ceil(np.hypot(*steps.T) / spacing)
    require_within(lengths.sum(), MAX_CELLS, "cells along the lines", "Use larger cells, or cut the map.")
    counts = lengths.astype(np.intp)
    piece = np.repeat(np.arange(counts.size), counts)
    share = (np.arange(piece.size) - (np.cumsum(counts) - counts)[piece] + 0.5) / counts[piece]
    return starts[piece] + share[:, None] * steps[piece], piece
