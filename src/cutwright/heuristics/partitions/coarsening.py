"""Clusters of vertices that hold each other firmly, which become the vertices of the next level."""

from typing import NamedTuple

import numpy as np

from cutwright.core.effort import Effort
from cutwright.heuristics.partitions.level import Level
from cutwright.support.arrays import Array, Floats, Indices
from cutwright.support.jit import bare_kernel, inline
from cutwright.support.randomness import advance, below


class _Draft(NamedTuple):
    """A cluster is named by its first vertex, its leader."""

    leader: Indices
    followed: Array
    bulk: Floats
    link: Floats
    """The weight from the vertex in hand to each cluster."""
    waiting: Indices
    """A vertex that found no room in this cluster. The last entry is one that nothing holds."""


def cluster(
    level: Level, colour: Array, cap: float, rounds: int, effort: Effort
) -> tuple[Indices, Array]:
    """Each vertex's cluster, and one vertex of each. A cluster has one colour and at most `cap`.

    In each of the `rounds` vertices may change cluster, which finds the borders of dense blocks.
    """
    n = level.n
    own, waiting = np.arange(n, dtype=np.int32), np.full(n + 1, -1, np.int32)
    draft = _Draft(own.copy(), np.zeros(n, np.bool_), level.bulk.copy(), np.zeros(n), waiting)
    order = own.copy()
    for first, last in effort.spans(level.start):
        _join(level, colour, draft, order[first:last], cap, effort.seed())
    for _ in range(rounds):
        for first, last in effort.spans(level.start):
            _regroup(level, colour, draft, first, last, cap, effort.seed())
    order[:] = -1
    order[draft.leader] = own
    used = order >= 0
    return (np.cumsum(used, dtype=np.int32) - 1).take(draft.leader), order[used]


@bare_kernel
def _regroup(
    level: Level, colour: Array, draft: _Draft, first: int, last: int, cap: float, state: int
) -> None:
    """Each vertex goes over to the cluster that holds it by most weight, if that has room."""
    for v in range(first, last):
        for e in range(level.start[v], level.start[v + 1]):
            draft.link[draft.leader[level.neighbour[e]]] += level.weight[e]
        best = draft.leader[v]
        firmest = max(draft.link[best], 0.0) * 1032
        draft.bulk[best] -= level.bulk[v]
        for e in range(level.start[v], level.start[v + 1]):
            leader, state = draft.leader[level.neighbour[e]], advance(state)
            firmness, draft.link[leader] = draft.link[leader] * (1024 + below(state, 16)), 0.0
            fits = draft.bulk[leader] + level.bulk[v] <= cap and colour[leader] == colour[v]
            if firmness > firmest and fits:
                best, firmest = leader, firmness
        draft.leader[v] = best
        draft.bulk[best] += level.bulk[v]


@bare_kernel
def _join(
    level: Level, colour: Array, draft: _Draft, order: Indices, cap: float, state: int
) -> None:
    """Vertices that find no room pair off with others that wanted the same: a hub's leaves."""
    for i in range(len(order)):
        state = advance(state)
        j = i + below(state, len(order) - i)
        v, order[j] = order[j], order[i]
        if draft.followed[v]:
            continue
        mate, wanted, state = _firmest(level, colour, draft, v, cap, state)
        if mate < 0:
            mate, draft.waiting[wanted] = draft.waiting[wanted], v
            if mate < 0 or colour[mate] != colour[v] or draft.bulk[mate] + draft.bulk[v] > cap:
                continue
            draft.waiting[wanted] = -1
        draft.leader[v], draft.followed[mate] = mate, True
        draft.bulk[mate] += draft.bulk[v]


@inline
def _firmest(
    level: Level, colour: Array, draft: _Draft, v: int, cap: float, state: int
) -> tuple[int, int, int]:
    """The best cluster with room for `v`, or -1; and the one that pulls hardest, in any case."""
    for e in range(level.start[v], level.start[v + 1]):
        draft.link[draft.leader[level.neighbour[e]]] += level.weight[e]
    mate, firmest, wanted, hardest = -1, 0.0, len(colour), 0.0
    for e in range(level.start[v], level.start[v + 1]):
        leader = draft.leader[level.neighbour[e]]
        link, draft.link[leader] = draft.link[leader], 0.0
        if link > hardest:
            wanted, hardest = leader, link
        joint, state = draft.bulk[leader] + draft.bulk[v], advance(state)
        firmness = link * (1024 + below(state, 512)) / (draft.bulk[leader] + 0.1)
        if firmness > firmest and joint <= cap and colour[leader] == colour[v]:
            mate, firmest = leader, firmness
    return mate, wanted, state
