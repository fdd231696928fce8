"""Cliques with an edge that lies in no other maximal clique, as one-hot rows have."""

from typing import NamedTuple

import numpy as np

from cutwright.core.problem import Adjacency
from cutwright.support.arrays import Array, Floats, Indices
from cutwright.support.jit import bare_kernel, inline

EFFORT = 200
"""Entries read for each entry of the graph before giving up. Rows take few; a random graph would
take its degree."""

FIRST_FEW, FEW_FOUND = 64, 0.25
"""If under a share of the first few vertices lie in any such clique, the rest are not searched."""


class Cliques(NamedTuple):
    """Clique `k` owns the members from `start[k]` to `start[k + 1]`."""

    start: Array
    members: Indices
    weight: Floats
    """That which most of its edges share, or failing that, the least."""


def lone_cliques(graph: Adjacency) -> Cliques:
    n, entries = len(graph.start) - 1, len(graph.neighbour)
    found = Cliques(
        np.zeros(entries + 1, np.int64), np.zeros(entries + n, np.int32), np.zeros(entries)
    )
    marks, used = np.full((2, n), -1, np.int64), np.zeros(entries, np.bool_)
    count = _find(graph, found, marks[0], marks[1], used)
    return Cliques(found.start[: count + 1], found.members, found.weight[:count])


@inline
def _closed(graph: Adjacency, members: Indices, inside: Array, stamp: int) -> int:
    """How many members pass before one is found that does not meet all the others."""
    for at in range(len(members)):
        met = 0
        for k in range(graph.start[members[at]], graph.start[members[at] + 1]):
            met += inside[graph.neighbour[k]] == stamp
        if met < len(members) - 1:
            return at
    return len(members)


@inline
def _claim(graph: Adjacency, members: Indices, inside: Array, stamp: int, used: Array) -> float:
    """Mark a clique's edges, and return its weight: by Boyer and Moore's vote, with a recount."""
    leader, lead, least, votes = 0.0, 0, np.inf, 0
    for recount in range(2):
        for v in members:
            for k in range(graph.start[v], graph.start[v + 1]):
                if inside[graph.neighbour[k]] != stamp:
                    continue
                used[k], least = True, min(least, graph.weight[k])
                if recount:
                    votes += graph.weight[k] == leader
                else:
                    leader = leader if lead else graph.weight[k]
                    lead += 1 if graph.weight[k] == leader else -1
    return leader if 2 * votes > len(members) * (len(members) - 1) else least


@bare_kernel
def _find(graph: Adjacency, found: Cliques, beside: Array, inside: Array, used: Array) -> int:
    start, neighbour, count, held = graph.start, graph.neighbour, 0, 0
    effort = EFFORT * len(neighbour)
    for u in range(len(beside)):
        for k in range(start[u], start[u + 1]):
            beside[neighbour[k]] = u
        holds = False
        for edge in range(start[u], start[u + 1]):
            v, first = neighbour[edge], found.start[count]
            if v > u and not used[edge] and first + start[v + 1] - start[v] < len(found.members):
                end = first
                for k in range(start[v], start[v + 1]):
                    if beside[neighbour[k]] == u:
                        found.members[end], inside[neighbour[k]], end = neighbour[k], edge, end + 1
                found.members[end], found.members[end + 1] = u, v
                inside[u] = inside[v] = edge
                members = found.members[first : end + 2]
                passed = _closed(graph, members, inside, edge)
                effort -= (passed + 2) * (start[v + 1] - start[v])
                if passed == len(members):
                    found.weight[count] = _claim(graph, members, inside, edge, used)
                    count += 1
                    found.start[count] = end + 2
            holds |= used[edge]
        held += holds
        if effort < 0 or (u == FIRST_FEW and held < FEW_FOUND * FIRST_FEW):
            return 0
    return count
