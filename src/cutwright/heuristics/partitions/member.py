"""A partition with its faults and costs part by part, so that two can be spliced exactly."""

from typing import NamedTuple

import numpy as np

from cutwright.core.effort import Effort
from cutwright.heuristics.partitions.level import BARRIER, Level
from cutwright.support.arrays import Array, Floats
from cutwright.support.jit import bare_kernel


class Member(NamedTuple):
    part: Array
    faults: Floats
    """Each part's excess, and 1 more if it holds a barrier, or is empty and may not be."""
    costs: Floats
    """The positive weight that leaves each part and the negative weight within, from both ends."""
    rank: tuple[float, float]
    """The sums of the two: less is better."""

    @classmethod
    def of(cls, level: Level, part: Array, effort: Effort) -> "Member":
        load, costs = np.zeros((level.parts, len(level.most))), np.zeros(level.parts)
        for first, last in effort.spans(level.start):
            _tally(level, part, load, costs, first, last)
        faults = np.maximum(load - level.most, 0).sum(axis=1)
        faults += costs >= BARRIER
        faults += np.bincount(part, minlength=level.parts) < level.fewest
        return cls(part, faults, costs, (float(faults.sum()), float(costs.sum())))

    def spliced(self, other: "Member") -> "Member":
        """Parts between which the two trade no vertex are independent: take the better of each."""
        family = np.arange(len(self.costs))
        _relate(self.part, other.part, family)
        worse = np.bincount(family, other.faults - self.faults)
        dearer = np.bincount(family, other.costs - self.costs)
        taken = ((worse < 0) | ((worse == 0) & (dearer <= 0))).take(family)
        faults = np.where(taken, other.faults, self.faults)
        costs = np.where(taken, other.costs, self.costs)
        part = np.where(taken.take(self.part), other.part, self.part)
        return Member(part, faults, costs, (float(faults.sum()), float(costs.sum())))


@bare_kernel
def _tally(level: Level, part: Array, load: Floats, costs: Floats, first: int, last: int) -> None:
    for v in range(first, last):
        cost = 0.0
        for e in range(level.start[v], level.start[v + 1]):
            weight = level.weight[e]
            cost += max(weight if part[level.neighbour[e]] != part[v] else -weight, 0.0)
        costs[part[v]] += cost
        for row in range(len(level.most)):
            load[part[v], row] += level.sizes[v, row]


@bare_kernel
def _relate(one: Array, other: Array, family: Array) -> None:
    """Give each part the least number among those that it is linked to by traded vertices."""
    for v in range(len(one)):
        a, b = np.int64(one[v]), np.int64(other[v])
        while family[a] != family[b]:
            if family[a] < family[b]:
                a, b = b, a
            family[a], a = family[b], family[a]
    for part in range(len(family)):
        family[part] = family[family[part]]
