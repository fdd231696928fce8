"""A partition under change, with what moves need to know. Nothing here is vertices by parts."""

from typing import NamedTuple

import numpy as np

from cutwright.core.effort import Effort
from cutwright.core.part_problem import FREE
from cutwright.heuristics.partitions.level import Level
from cutwright.support.arrays import Array, Floats, Indices
from cutwright.support.jit import bare_kernel, inline


class State(NamedTuple):
    part: Array
    load: Floats
    """A row for each part, and a column for each capacity."""
    headcount: Array
    """The vertices in each part."""
    hope: Floats
    """No move of the vertex gains more. Minus infinity if it is pinned."""
    foreign: Indices
    """The vertex's neighbours in other parts, and one more if it may gain by leaving them all."""
    rim: Array
    """Begins with every vertex whose `foreign` is positive, and some whose no longer is."""
    listed: Array
    rim_length: Array

    @classmethod
    def of(cls, level: Level, part: Array, effort: Effort, roaming: bool = False) -> "State":
        """Takes `part` over. With `roaming`, every vertex stays on the rim."""
        n = level.n
        state = cls(
            part,
            np.zeros((level.parts, len(level.most))),
            np.zeros(level.parts, np.int64),
            np.empty(n),
            np.empty(n, np.int32),
            np.empty(n, np.uint32),
            np.zeros(n, np.bool_),
            np.zeros(1, np.int64),
        )
        for first, last in effort.spans(level.start):
            _survey(level, state, first, last, roaming)
        return state

    def overloaded(self, level: Level) -> Array:
        return np.asarray((self.load > level.most).any(axis=1))


@bare_kernel
def _survey(level: Level, state: State, first: int, last: int, roaming: bool) -> None:
    for v in range(first, last):
        own, hope, foreign = state.part[v], 0.0, 0
        loose = roaming or level.start[v] == level.start[v + 1]
        for e in range(level.start[v], level.start[v + 1]):
            weight, across = level.weight[e], state.part[level.neighbour[e]] != own
            hope += max(weight, 0.0) if across else -weight
            foreign += across
            loose |= weight < 0
        state.hope[v] = hope if level.pin[v] == FREE else -np.inf
        state.foreign[v] = foreign + loose
        state.headcount[own] += 1
        for row in range(len(level.most)):
            state.load[own, row] += level.sizes[v, row]
        if state.foreign[v]:
            _enlist(state, v)


@inline
def _enlist(state: State, v: int) -> None:
    if not state.listed[v]:
        state.listed[v], state.rim[state.rim_length[0]] = True, v
        state.rim_length[0] += 1


@inline
def move(level: Level, state: State, v: int, target: int) -> None:
    source, hope, foreign = state.part[v], 0.0, 0
    for e in range(level.start[v], level.start[v + 1]):
        u, weight = level.neighbour[e], level.weight[e]
        change = np.int64(state.part[u] == source) - np.int64(state.part[u] == target)
        swing = change * (weight + max(weight, 0.0))
        state.hope[u] += swing
        state.foreign[u] += change
        hope += swing
        foreign += int(change)
        _enlist(state, u)
    state.hope[v] += hope
    state.foreign[v] += foreign
    state.part[v] = target
    state.headcount[source] -= 1
    state.headcount[target] += 1
    for row in range(len(level.most)):
        state.load[source, row] -= level.sizes[v, row]
        state.load[target, row] += level.sizes[v, row]
    _enlist(state, v)


@inline
def added_excess(level: Level, state: State, v: int, part: int, sign: float) -> float:
    """How much further `part` is over its capacities once `v` joins it (1) or leaves it (-1)."""
    added = 0.0
    for row in range(len(level.most)):
        over = state.load[part, row] - level.most[row]
        added += max(over + sign * level.sizes[v, row], 0.0) - max(over, 0.0)
    return added


@inline
def degree(level: Level, v: int) -> int:
    return int(np.int64(level.start[v + 1] - level.start[v]))
