"""What a solution will cost."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod

from meltemi.core.memory import machine_memory, require_memory
from meltemi.core.tasks import cluster_slots, thread_count
from meltemi.flow.rans.mesh import Mesh

_WORKING_BYTES, _KEPT_BYTES, _PROGRAM_BYTES = 420, 17, 4e8
_USABLE_MEMORY = 0.7
_SECONDS_A_CELL = 2e-5


@dataclass(frozen=True)
class RansEstimate:
    """The size of a RANS solution, and roughly what it takes on a recent laptop with nothing in the cache.

    Attributes
    ----------
    cells : in the largest direction's mesh.
    cell : the narrowest cells' width in metres.
    memory_gb : on this machine, which only keeps the results if a cluster solves them.
    workers : how many directions are solved at once.
    """

    directions: int
    cells: int
    cell: float
    memory_gb: float
    seconds: float
    workers: int

    @classmethod
    def of(cls, cells: Sequence[int], cell: float) -> RansEstimate:
        """For meshes of so many cells. Fewer directions are solved at once where memory is short."""
        fixed, each = _PROGRAM_BYTES + _KEPT_BYTES * sum(cells), _WORKING_BYTES * max(cells)
        if slots := cluster_slots():
            workers, each = min(slots, len(cells)), 0
        else:
            workers = max(int(min(thread_count(), len(cells), (_USABLE_MEMORY * machine_memory() - fixed) / each)), 1)
        seconds = _SECONDS_A_CELL * sum(cells) / workers
        return cls(len(cells), max(cells), cell, (fixed + workers * each) / 1e9, seconds, workers)

    def require_fit(self) -> None:
        """Raise `InputError` if the machine has too little memory."""
        _require(self.memory_gb * 1e9, self.cells, self.cell)

    def __str__(self) -> str:
        time = f"{self.seconds / 60:.0f} min" if self.seconds > 90 else f"{max(self.seconds, 1):.0f} s"
        directions = f"{self.directions} directions" if self.directions > 1 else "1 direction"
        return (
            f"{directions}, {self.cells / 1e6:.2f} million cells from {self.cell:.3g} m, "
            f"about {time} and {self.memory_gb:.1f} GB"
        )


def require_room_to_solve(mesh: Mesh) -> None:
    """Raise `InputError` if this machine, which may be a cluster's worker, has too little memory for a mesh."""
    _require(_PROGRAM_BYTES + _WORKING_BYTES * prod(mesh.shape), prod(mesh.shape), mesh.cell)


def _require(needed: float, cells: int, cell: float) -> None:
    what = f"the RANS mesh of {cells:,} cells, from {cell:.3g} m wide,"
    require_memory(needed, what, "Use wider cells, a lower quality or a smaller area.")
