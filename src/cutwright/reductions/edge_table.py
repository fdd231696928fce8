"""A graph in which an edge is found, added or removed in constant time, inside kernels."""

from typing import NamedTuple

import numpy as np

from cutwright.support.arrays import Array, Floats, Indices
from cutwright.support.jit import inline

NONE = -1

# Columns of `EdgeTable.halves` and of `EdgeTable.lists`.
OWNER, NEXT, PREVIOUS = 0, 1, 2
FIRST, DEGREE = 0, 1
# Columns of `EdgeTable.loads`.
STRENGTH, HEAVIEST = 0, 1

GOLDEN_RATIO = 0x9E3779B97F4A7C15
"""2**64 over the golden ratio: the multiplier of Fibonacci hashing."""


class EdgeTable(NamedTuple):
    """Edge `e` has the halves `2e` and `2e + 1`, each in the linked list of one of its ends."""

    weight: Floats
    """Zero marks a free slot."""
    halves: Indices
    lists: Indices
    loads: Floats
    """For each vertex, the sum of its absolute weights and an upper bound on the largest."""
    buckets: Array
    chain: Indices
    """The next edge in the same hash bucket."""


def empty_table(n: int, slots: int) -> EdgeTable:
    lists = np.zeros((n, 2), np.int32)
    lists[:, FIRST] = NONE
    return EdgeTable(
        np.zeros(slots),
        np.zeros((2 * slots, 3), np.int32),
        lists,
        np.zeros((n, 2)),
        np.full(1 << slots.bit_length(), NONE, np.int64),
        np.empty(slots, np.int32),
    )


@inline
def _bucket(table: EdgeTable, a: int, b: int) -> int:
    key = np.uint64((min(a, b) << 31) + max(a, b)) * np.uint64(GOLDEN_RATIO)
    return np.int64(key >> np.uint64(32)) & (len(table.buckets) - 1)  # type: ignore[return-value]


@inline
def link(table: EdgeTable, edge: int, a: int, b: int, weight: float) -> None:
    """Put an edge, which must be new, into a free slot."""
    halves, lists, loads = table.halves, table.lists, table.loads
    table.weight[edge] = weight
    bucket = _bucket(table, a, b)
    table.chain[edge] = table.buckets[bucket]
    table.buckets[bucket] = edge
    for half in range(2 * edge, 2 * edge + 2):
        owner = b if half & 1 else a
        first = lists[owner, FIRST]
        halves[half, OWNER] = owner
        halves[half, NEXT] = first
        halves[half, PREVIOUS] = NONE
        if first != NONE:
            halves[first, PREVIOUS] = half
        lists[owner, FIRST] = half
        lists[owner, DEGREE] += 1
        loads[owner, STRENGTH] += abs(weight)
        loads[owner, HEAVIEST] = max(loads[owner, HEAVIEST], abs(weight))


@inline
def unlink(table: EdgeTable, edge: int) -> float:
    """Free the slot of an edge, and return the weight that it had."""
    halves, lists, chain = table.halves, table.lists, table.chain
    weight: float = table.weight[edge]
    table.weight[edge] = 0.0
    bucket = _bucket(table, end_of(table, 2 * edge), end_of(table, 2 * edge + 1))
    before = table.buckets[bucket]
    if before == edge:
        table.buckets[bucket] = chain[edge]
    else:
        while chain[before] != edge:
            before = chain[before]
        chain[before] = chain[edge]
    for half in range(2 * edge, 2 * edge + 2):
        owner, after, before = halves[half, OWNER], halves[half, NEXT], halves[half, PREVIOUS]
        if before == NONE:
            lists[owner, FIRST] = after
        else:
            halves[before, NEXT] = after
        if after != NONE:
            halves[after, PREVIOUS] = before
        lists[owner, DEGREE] -= 1
        table.loads[owner, STRENGTH] -= abs(weight)
    return weight


@inline
def end_of(table: EdgeTable, half: int) -> int:
    """The vertex that owns a half; `half ^ 1` gives the far end."""
    return np.int64(table.halves[half, OWNER])  # type: ignore[return-value]


@inline
def add_weight(table: EdgeTable, free: int, a: int, b: int, weight: float) -> None:
    """Add to the weight between two distinct vertices, using the slot `free`."""
    edge = table.buckets[_bucket(table, a, b)]
    while edge != NONE:
        one, other = end_of(table, 2 * edge), end_of(table, 2 * edge + 1)
        if (one == a and other == b) or (one == b and other == a):
            weight += unlink(table, edge)
            break
        edge = table.chain[edge]
    if weight != 0.0:
        link(table, free, a, b, weight)
