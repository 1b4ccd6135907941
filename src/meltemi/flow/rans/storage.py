"""How fields lie in memory, and how a loop over them is shared among threads.

A field is a flat single-precision array that runs along the wind (slowest), up, and across the wind (fastest). It has
two ghost planes at each end and one ghost layer on the other sides. Kernels run straight through the ghosts, where
the geometry is zero, so their loops are long and vectorise. Indices are unsigned, which spares the test for negative
ones. The value on a face is stored with the cell before it.
"""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Field = NDArray[np.float32]
Fields = tuple[Field, ...]
Index = np.uint64
Strides = tuple[Index, Index, Index]
"""From a cell to the next along the wind, across it, and up."""

INSIDE = np.s_[2:-2, 1:-1, 1:-1]
GROUND = np.s_[2:-2, 1, 1:-1]

_PAGE, _STAGGER = 1024, 48
_FEWEST_CELLS_TO_SHARE = 100_000


@dataclass(frozen=True)
class StorageLayout:
    """The numbers of cells along the wind, up and across it, and the threads that work on them."""

    along: int
    up: int
    across: int
    pool: Executor | None = None
    threads: int = 1

    @cached_property
    def shape(self) -> tuple[int, int, int]:
        """With the ghosts."""
        return self.along + 4, self.up + 2, self.across + 2

    @cached_property
    def strides(self) -> Strides:
        """See `Strides`."""
        return Index(self.shape[1] * self.shape[2]), Index(1), Index(self.shape[2])

    @cached_property
    def spans(self) -> list[tuple[Index, Index]]:
        """The planes between the ghosts, as a range of indices for each thread."""
        parts = self.threads if self.along * self.up * self.across >= _FEWEST_CELLS_TO_SHARE else 1
        return list(pairwise(np.linspace(2, self.along + 2, parts + 1).astype(Index) * self.strides[0]))

    @property
    def shared(self) -> bool:
        """Whether several threads work on it."""
        return len(self.spans) > 1

    def fields(self, count: int) -> Fields:
        """Fields of zeros, each at its own offset in a memory page so that they do not contend for cache lines."""
        size = int(np.prod(self.shape))
        return tuple(np.zeros((count, size - size % _PAGE + _PAGE + _STAGGER), np.float32)[:, :size])

    def box(self, field: Field) -> Field:
        """A field's three-dimensional view."""
        return field.reshape(self.shape)

    def run(self, loop: Callable[..., None], *arguments: Any) -> None:
        """Call a kernel whose cells are independent, and which starts with a range of indices and the strides."""
        self.each(lambda span: loop(*span, self.strides, *arguments), self.spans)

    def each(self, task: Callable[[Any], None], items: Iterable[Any]) -> None:
        """Do independent tasks, on threads if there are any to spare."""
        list((self.pool.map if self.pool and self.shared else map)(task, items))
