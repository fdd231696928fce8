"""Dinic's maximum flow in real numbers, for problems whose positive edges share one vertex.

That vertex stays outside. Its positive edges draw their other ends into the side, its negative
edges keep theirs out, and the remaining edges carry flow between the two.
"""

from typing import NamedTuple

import numpy as np

from cutwright.arrays import Array, Floats, Indices
from cutwright.jit import inline, kernel
from cutwright.problem import Problem
from cutwright.run import Run

SLICE = 300_000
"""Arcs that the kernel visits between looks at the clock."""

UNREACHED = -1


class Network(NamedTuple):
    start: Array
    neighbour: Indices
    reverse: Array
    room: Floats
    """What each arc can still carry."""
    supply: Floats
    """What each vertex can still send; if negative, take."""
    depth: Indices
    current: Array
    """Each vertex's first arc that may still lead to a taker in this phase."""
    path: Array


def terminal(problem: Problem) -> int | None:
    """A vertex that every positive edge touches, if there is one."""
    positive = problem.w > 0
    u, v = problem.u[positive], problem.v[positive]
    if not len(u):
        return 0 if problem.n else None
    return next((int(end) for end in (u[0], v[0]) if ((u == end) | (v == end)).all()), None)


def solve(run: Run) -> None:
    """Prove the optimum of a problem with a `terminal` and no limits. Any flow gives a bound."""
    problem, network = run.problem, _network(run.problem)
    while not run.stopped:
        run.tighten(problem.offset + float(np.maximum(network.supply, 0).sum()))
        if not _layer(network):
            run.offer(network.depth != UNREACHED)
            run.tighten(run.value)
            return
        source = 0
        while source < problem.n and not run.stopped:
            source = _saturate(network, source)


def _network(problem: Problem) -> Network:
    n, outside = problem.n, terminal(problem)
    start, neighbour, weight = problem.adjacency
    owner = np.repeat(np.arange(n), np.diff(start))
    supply = np.bincount(owner, weight * (neighbour == outside), n).astype(np.float64)
    room = np.where((owner == outside) | (neighbour == outside), 0.0, -weight)
    reverse = np.empty(len(weight), np.int64)
    reverse[np.lexsort((neighbour, owner))] = np.lexsort((owner, neighbour))
    current, path = np.empty((2, n), np.int64)
    return Network(start, neighbour, reverse, room, supply, np.empty(n, np.int32), current, path)


@kernel
def _layer(network: Network) -> bool:
    """Number the vertices by their distance from a sender. False if no taker is in reach."""
    queue, done, count, open_ended = network.path, 0, 0, False
    for v in range(len(queue)):
        network.current[v], network.depth[v] = network.start[v], UNREACHED
        if network.supply[v] > 0:
            network.depth[v], queue[count] = 0, v
            count += 1
    while done < count:
        v, done = queue[done], done + 1
        open_ended |= network.supply[v] < 0
        for e in range(network.start[v], network.start[v + 1]):
            u = network.neighbour[e]
            if network.room[e] > 0 and network.depth[u] == UNREACHED:
                network.depth[u], queue[count] = network.depth[v] + 1, u
                count += 1
    return open_ended


@kernel
def _saturate(network: Network, source: int) -> int:
    """Send flow down the layers from `source` on, for a slice of work; return where to go on."""
    work = 0
    while source < len(network.supply) and work < SLICE:
        v, length = source, 0
        while network.supply[source] > 0 and length >= 0:
            e, work = network.current[v], work + 1
            if network.supply[v] < 0:
                _send(network, source, v, length)
                break
            if e == network.start[v + 1]:
                length -= 1
                if length >= 0:
                    v = network.neighbour[network.reverse[network.path[length]]]
                    network.current[v] += 1
            elif network.room[e] > 0 and network.depth[network.neighbour[e]] > network.depth[v]:
                network.path[length] = e
                v, length = network.neighbour[e], length + 1
            else:
                network.current[v] += 1
        else:
            source += 1
    return source


@inline
def _send(network: Network, source: int, taker: int, length: int) -> None:
    amount = min(network.supply[source], -network.supply[taker])
    for e in network.path[:length]:
        amount = min(amount, network.room[e])
    for e in network.path[:length]:
        network.room[e] -= amount
        network.room[network.reverse[e]] += amount
    network.supply[source] -= amount
    network.supply[taker] += amount
