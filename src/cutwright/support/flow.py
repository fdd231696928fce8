"""Dinic's maximum flow in real numbers, between any number of senders and takers."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cutwright.support.arrays import Array, Cut, Floats, Indices
from cutwright.support.jit import inline, kernel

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

    @classmethod
    def of(cls, start: Array, neighbour: Indices, room: Floats, supply: Floats) -> "Network":
        """Every edge is listed from both ends. `room` and `supply` change as flow is sent."""
        n, reverse = len(supply), np.empty(len(room), np.int64)
        incoming = np.empty((len(room), 2), np.int64)
        _pair_arcs(start, neighbour, start.copy(), incoming, reverse)
        current, path = np.empty((2, n), np.int64)
        return cls(start, neighbour, reverse, room, supply, np.empty(n, np.int32), current, path)

    def fill(self) -> Iterator[int]:
        """Send all the flow that fits, yielding the work done every few milliseconds."""
        while _layer(self):
            yield len(self.room)
            source = 0
            while source < len(self.supply):
                source, work = _saturate(self, source)
                yield work

    def senders_side(self) -> Cut:
        """Once filled, the smallest side of a minimum cut."""
        side: Cut = self.depth != UNREACHED
        return side


@kernel
def _pair_arcs(
    start: Array, neighbour: Indices, slot: Array, incoming: Array, reverse: Array
) -> None:
    for v in range(len(start) - 1):
        for e in range(start[v], start[v + 1]):
            u = neighbour[e]
            incoming[slot[u], 0], incoming[slot[u], 1] = v, e
            slot[u] += 1
    for v in range(len(start) - 1):
        for e in range(start[v], start[v + 1]):
            slot[neighbour[e]] = e
        for i in range(start[v], start[v + 1]):
            reverse[incoming[i, 1]] = slot[incoming[i, 0]]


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
def _saturate(network: Network, source: int) -> tuple[int, int]:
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
    return source, work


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
