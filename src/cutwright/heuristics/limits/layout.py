"""The finest level renumbered breadth first, so that neighbours lie close together in memory."""

from typing import NamedTuple

import numpy as np

from cutwright.core.effort import SLICE, Effort
from cutwright.core.problem import Problem
from cutwright.heuristics.limits.coarsening import Grouping, contract
from cutwright.heuristics.limits.level import Level, finest_level
from cutwright.support.arrays import Array, Cut, Indices
from cutwright.support.jit import kernel


class Layout(NamedTuple):
    level: Level
    order: Array
    """The problem's vertex at each place of the level."""
    place: Indices
    anchor: int | None

    @classmethod
    def of(cls, problem: Problem, effort: Effort) -> "Layout":
        level, n = finest_level(problem), problem.n
        order, place = np.empty(n, np.int64), np.full(n, -1, np.int32)
        done = count = root = 0
        while done < n:
            done, count, root, work = _explore(level, order, place, done, count, root)
            effort.spend(work)
        singly = Grouping(place, np.zeros(n, np.bool_), order, np.full(n, -1, np.int32))
        return cls(contract(level, singly, effort), order, place, problem.anchor)

    def to_level(self, cut: Cut) -> Cut:
        return cut.take(self.order)

    def to_problem(self, cut: Cut) -> Cut:
        cut = cut.take(self.place)
        if self.anchor is not None:
            cut[self.anchor] = False
        return cut


@kernel
def _explore(
    level: Level, order: Array, place: Indices, done: int, count: int, root: int
) -> tuple[int, int, int, int]:
    """Go on for a slice of work. Every vertex before `root` has been reached."""
    work = 0
    while done < len(order) and work < SLICE:
        if done == count:
            while place[root] >= 0:
                root += 1
            order[count], place[root] = root, count
            count += 1
        v, done = order[done], done + 1
        for u in level.neighbour[level.start[v] : level.start[v + 1]]:
            if place[u] < 0:
                order[count], place[u] = u, count
                count += 1
        work += 1 + level.start[v + 1] - level.start[v]
    return done, count, root, work
