"""Minimum cuts between two parts, which move a long border where single moves cannot.

As in Hamann and Strasser's FlowCutter, a cut that is out of balance is pierced: more vertices
become terminals, and the flow that has been sent is kept.
"""

import numpy as np

from cutwright.core.effort import Effort
from cutwright.core.part_problem import FREE
from cutwright.heuristics.partitions.level import Level, contract
from cutwright.support.arrays import Array, Indices
from cutwright.support.flow import Network
from cutwright.support.jit import bare_kernel

CORRIDOR = 0.4
"""The most of each part's vertices that a flow may move."""


def tighten(pair: Level, part: Array, depth: int, effort: Effort) -> Array:
    """A light cut within `depth` edges of the border and within the capacities of two parts.

    Negative edges carry no flow, so the caller must recount.
    """
    order, steps = np.empty(pair.n, np.int32), np.zeros(pair.n, np.int32)
    room = (CORRIDOR * np.bincount(part, minlength=2)).astype(np.int64)
    corridor = order[: _corridor(pair, part, depth, room, order, steps)]
    group, count = part.astype(np.int32), len(corridor) + 2
    group[corridor] = np.arange(2, count)
    if not len(corridor):
        return part
    small = contract(pair, group, count, effort)
    home = np.append([False, True], part.take(corridor) == 1)
    return _pierced_cut(small, home, effort).astype(np.uint32).take(group)


def _pierced_cut(small: Level, home: Array, effort: Effort) -> Array:
    """Vertices 0 and 1 are the terminals. The others come in order of distance from the border."""
    supply = np.zeros(small.n)
    supply[:2] = -np.inf, np.inf
    start, neighbour = small.start.astype(np.int64), small.neighbour.view(np.int32)
    network = Network.of(start, neighbour, np.maximum(small.weight, 0), supply)
    while True:
        for work in network.fill():
            effort.spend(work)
        side = network.senders_side()
        for heavy in (True, False):
            strays = np.flatnonzero((side == heavy) & (home != heavy))
            if len(strays) and (small.sizes[side == heavy].sum(axis=0) > small.most).any():
                supply[strays[3 * len(strays) // 4 :]] = -np.inf if heavy else np.inf
                break
        else:
            return side


@bare_kernel
def _corridor(
    pair: Level, part: Array, depth: int, room: Array, order: Indices, steps: Indices
) -> int:
    """List the free vertices near the border, nearest first, and return how many they are."""
    count = 0
    for v in range(len(part)):
        border = False
        for e in range(pair.start[v], pair.start[v + 1]):
            border |= part[pair.neighbour[e]] != part[v]
        if border and pair.pin[v] == FREE and room[part[v]] > 0:
            order[count], steps[v], count = v, 1, count + 1
            room[part[v]] -= 1
    done = 0
    while done < count and steps[order[done]] < depth:
        v, done = order[done], done + 1
        for e in range(pair.start[v], pair.start[v + 1]):
            u = pair.neighbour[e]
            if steps[u] == 0 and pair.pin[u] == FREE and room[part[u]] > 0:
                order[count], steps[u], count = u, steps[v] + 1, count + 1
                room[part[u]] -= 1
    return count
