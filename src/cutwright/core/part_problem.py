"""The crisp problem with many parts: maximise the weight of the edges between them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from cutwright.core.problem import Problem
from cutwright.core.steps import Stepped
from cutwright.support.arrays import Array, Floats, Indices
from cutwright.support.partitions import canonical

FREE = -1
"""The pin of a vertex that may go to any part."""


@dataclass(frozen=True, eq=False)
class PartProblem(Stepped):
    """An answer gives each vertex a part from 0 to `parts - 1`."""

    dtype: ClassVar[type] = np.int32

    n: int
    parts: int
    graph: Problem
    """The edges, and no limits."""
    pin: Indices
    apart: Indices
    """A row for each pair of vertices that may not share a part."""
    sizes: Floats
    """A row for each capacity, with a number from 0 up for each vertex."""
    most: Floats
    """What the vertices of one part may add up to in each row of `sizes`."""
    filled: bool = False
    """Whether no part may be empty."""
    barred: tuple[Indices, ...] = ()
    """Answers that do not count, in their `canonical` numbering."""
    offset: float = 0.0
    tolerance: float = 0.0

    def value(self, cut: Array) -> float:
        return self.offset + self.graph.value(cut)

    def feasible(self, cut: Array) -> bool:
        if ((self.pin != FREE) & (self.pin != cut)).any():
            return False
        if (cut[self.apart[:, 0]] == cut[self.apart[:, 1]]).any():
            return False
        if self.filled and not np.bincount(cut, minlength=self.parts).all():
            return False
        if any(np.array_equal(self.canonical(cut), other) for other in self.barred):
            return False
        return bool((self.loads(cut) <= self.most[:, None]).all())

    def loads(self, cut: Array) -> Floats:
        """A row for each capacity, and a column for each part."""
        rows = [np.bincount(cut, sizes, self.parts) for sizes in self.sizes]
        return np.array(rows, np.float64).reshape(-1, self.parts)

    def canonical(self, cut: Array) -> Indices:
        return canonical(cut, self.parts, self.pinned_parts)

    @cached_property
    def pinned_parts(self) -> list[int]:
        """The other parts are interchangeable."""
        return [int(part) for part in np.unique(self.pin[self.pin != FREE])]

    @property
    def size(self) -> int:
        return self.graph.size + self.sizes.size

    @property
    def total(self) -> float:
        return self.graph.total

    @property
    def positive_total(self) -> float:
        return self.graph.positive_total

    @property
    def step(self) -> float:
        return self.graph.step
