"""What every part of a cut into many must meet, in memory that does not grow with the parts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cutwright.modelling.rows import Rows
from cutwright.modelling.terms import Monomials, Variables
from cutwright.support.arrays import Array, Floats
from cutwright.support.partitions import canonical

NEAR = 1e-6
"""A real load within this share of its limit is added up again, exactly."""


class Filled(NamedTuple):
    """No part is empty."""

    parts: int

    def holds(self, point: Array) -> bool:
        return bool(np.bincount(point, minlength=self.parts).all())


@dataclass(frozen=True, eq=False)
class Capacity:
    """The vertices of each part, as the ones of a binary vector, meet the one upper `row`."""

    row: Rows

    @classmethod
    def of(cls, sizes: Floats, most: float, name: str) -> Capacity:
        """`sizes` has a number from 0 up for every vertex."""
        bits, terms = Variables.binary(range(len(sizes))), np.arange(len(sizes))
        return cls(Rows.single(bits, Monomials.linear(terms, sizes), -np.inf, most, name))

    def holds(self, point: Array) -> bool:
        sizes, _, (most,), _, (exact,) = self.row.scaled
        loads = np.bincount(point, sizes)
        if exact:
            return bool((loads <= most).all())
        near = np.flatnonzero(loads > (1 - NEAR) * most)
        return not any(self.row.broken(point == part)[0] for part in near)


class Unlike(NamedTuple):
    """The parts are not those of `other`, however those outside `pinned` are numbered."""

    other: Array
    """In its canonical numbering."""
    parts: int
    pinned: tuple[int, ...]

    def holds(self, point: Array) -> bool:
        return not np.array_equal(canonical(point, self.parts, self.pinned), self.other)


PartRule = Filled | Capacity | Unlike
