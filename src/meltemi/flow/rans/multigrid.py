"""Multigrid for the pressure correction.

Vertical lines are solved exactly, so only the plan is coarsened. Each level merges just the narrowest rows and
columns, which are the strongly linked ones, so a stretched grid converges like an even one.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from meltemi.core.arrays import FloatArray, IntArray, floats, kernel
from meltemi.flow.rans.lines import System, factorise, residual, sweep
from meltemi.flow.rans.mesh import centres
from meltemi.flow.rans.storage import INSIDE, Field, Fields, Index, StorageLayout

_MERGED_WIDTH = 2.9


class Transfer(NamedTuple):
    """For each fine row: its coarse row, and the earlier of the two to interpolate between with the later's weight."""

    parent: np.ndarray[tuple[int], np.dtype[Index]]
    earlier: np.ndarray[tuple[int], np.dtype[Index]]
    weight: Field


@dataclass(frozen=True, eq=False)
class Multigrid:
    """One level, and through `coarser` all those beneath it."""

    layout: StorageLayout
    system: System
    source: Field
    solution: Field
    left_over: Field
    coarser: tuple[Multigrid, Transfer, Transfer] | None

    @classmethod
    def of(
        cls, layout: StorageLayout, links: Fields, x: FloatArray, y: FloatArray, path: FloatArray, width: float
    ) -> Multigrid:
        """Levels for the conductances of the front, left and top faces.

        Parameters
        ----------
        x, y : the cells' edges; `width` is that of the narrowest cell.
        path : for each of `x`, the resistance from the inlet, in any unit.
        """
        sink, pivot, source, solution, left_over, inside = layout.fields(6)
        pairs = []
        for link, stride in zip(links, layout.strides, strict=True):
            shifted = np.concatenate([np.zeros(stride, np.float32), link])
            pairs += [shifted[: link.size], shifted[int(stride) :]]
        system = System._make([*pairs, sink, pivot])
        layout.box(inside)[INSIDE] = 1
        layout.run(factorise, system, inside)
        if max(layout.along, layout.across) == 1:
            return cls(layout, system, source, solution, left_over, None)

        kept_x, kept_y = _kept_edges(x, width), _kept_edges(y, width)
        coarse = StorageLayout(kept_x.size - 1, layout.up, kept_y.size - 1)
        along, across, up = (floats(layout.box(link)[INSIDE]) for link in links)
        along = np.add.reduceat(along[kept_x[1:] - 1], kept_y[:-1], 2) * _distance_ratio(path, kept_x)[:, None, None]
        across = np.add.reduceat(across[:, :, kept_y[1:] - 1], kept_x[:-1], 0) * _distance_ratio(y, kept_y)
        up = np.add.reduceat(np.add.reduceat(up, kept_x[:-1], 0), kept_y[:-1], 2)
        merged = coarse.fields(3)
        for field, values in zip(merged, (along, across, up), strict=True):
            coarse.box(field)[INSIDE] = values
        below = cls.of(coarse, merged, x[kept_x], y[kept_y], path[kept_x], 2 * width)
        transfers = _transfer(path, kept_x, 2, open_end=True), _transfer(y, kept_y, 1, open_end=False)
        return cls(layout, system, source, solution, left_over, (below, *transfers))

    def cycle(self) -> None:
        """Improve `solution` by one V-cycle."""
        layout = self.layout
        if self.coarser:
            sweep(layout.strides, self.system, (self.source,), (self.solution,), False)
            below, along, across = self.coarser
            layout.each(self._find_residual, layout.spans)
            below.source[:] = below.solution[:] = 0
            _restrict(layout.box(self.left_over), below.layout.box(below.source), along, across)
            below.cycle()
            _prolong(layout.box(self.solution), below.layout.box(below.solution), along, across)
        sweep(layout.strides, self.system, (self.source,), (self.solution,), True)

    def _find_residual(self, span: tuple[Index, Index]) -> None:
        residual(*span, self.layout.strides, self.system, self.source, self.solution, self.left_over[int(span[0]) :])


def _kept_edges(edges: FloatArray, width: float) -> IntArray:
    kept = [0]
    while (last := kept[-1]) < edges.size - 1:
        narrow = last + 2 < edges.size and edges[last + 2] - edges[last] < _MERGED_WIDTH * width
        kept.append(last + 1 + int(narrow))
    return np.array(kept)


def _distance_ratio(edges: FloatArray, kept: IntArray) -> FloatArray:
    """The distance across each kept face on the fine grid over that on the coarse one."""
    fine, coarse = (np.diff(np.append(centres(part), part[-1])) for part in (edges, edges[kept]))
    return fine[kept[1:] - 1] / coarse


def _transfer(edges: FloatArray, kept: IntArray, ghosts: int, open_end: bool) -> Transfer:
    """At an open end the correction falls to the ghost's zero; at a closed one it stays level."""
    nodes = np.append(centres(edges[kept]), edges[-1:] if open_end else [])
    place = np.interp(centres(edges), nodes, np.arange(nodes.size)) + ghosts
    parent = np.repeat(np.arange(kept.size - 1), np.diff(kept)) + ghosts
    return Transfer(parent.astype(Index), place.astype(Index), (place % 1).astype(np.float32))


@kernel
def _restrict(fine: Field, coarse: Field, along: Transfer, across: Transfer) -> None:
    parent = across.parent
    for i in range(along.parent.size):
        into = along.parent[i]
        for k in range(1, fine.shape[1] - 1):
            for j in range(parent.size):
                coarse[into, Index(k), parent[j]] += fine[Index(i + 2), Index(k), Index(j + 1)]


@kernel
def _prolong(fine: Field, coarse: Field, along: Transfer, across: Transfer) -> None:
    _, earlier, weight = across
    line, one = np.empty(coarse.shape[2], np.float32), Index(1)
    for i in range(along.parent.size):
        first, share = along.earlier[i], along.weight[i]
        for level in range(1, fine.shape[1] - 1):
            k = Index(level)
            for j in range(line.size):
                line[j] = coarse[first, k, j] + share * (coarse[first + one, k, j] - coarse[first, k, j])
            for j in range(earlier.size):
                low = line[earlier[j]]
                fine[Index(i + 2), k, Index(j + 1)] += low + weight[j] * (line[earlier[j] + one] - low)
