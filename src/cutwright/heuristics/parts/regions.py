"""Regions: sets of vertices with no edge between them, each annealed with the rest held still.

The rest is in effect contracted to one vertex a part, and each region takes its own best lane.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from cutwright.core.problem import Adjacency
from cutwright.support.arrays import Array, Cut, Floats, Indices
from cutwright.support.jit import bare_kernel, kernel
from cutwright.support.vectors import LANES, add_where, equal, load, splat, store

NOWHERE = -1


class Regions(NamedTuple):
    members: Array
    """Region `r` has those from `ends[r]` to `ends[r + 1]`."""
    ends: Array
    region: Indices
    """Of each vertex, or `NOWHERE`."""

    @classmethod
    def whole(cls, free: Cut) -> "Regions":
        members = np.flatnonzero(free)
        return cls(members, np.array([0, len(members)]), free.astype(np.int32) - 1)


def grown(graph: Adjacency, free: Cut, seeds: Array, size: int) -> Regions:
    """Balls of up to `size` free vertices, around each of the seeds that is still clear."""
    n = len(free)
    regions = Regions(np.empty(n, int), np.zeros(n + 1, int), np.full(n, NOWHERE, np.int32))
    count = _grow(graph, free.copy(), seeds, size, regions)
    return Regions(
        regions.members[: regions.ends[count]], regions.ends[: count + 1], regions.region
    )


@bare_kernel
def _grow(graph: Adjacency, clear: Cut, seeds: Array, size: int, regions: Regions) -> int:
    (start, neighbour, _), (members, ends, region) = graph, regions
    count = tail = 0
    for seed in seeds:
        if not clear[seed]:
            continue
        head, most = tail, tail + size
        members[tail], region[seed], clear[seed] = seed, count, False
        tail += 1
        while head < tail:
            for j in neighbour[start[members[head]] : start[members[head] + 1]]:
                if clear[j] and tail < most:
                    members[tail], region[j] = j, count
                    tail += 1
                clear[j] = False
            head += 1
        count += 1
        ends[count] = tail
    return count


def inner_share(graph: Adjacency, regions: Regions) -> float:
    """Of the regions' edge ends, those whose other end is in the same region."""
    own = np.repeat(regions.region, np.diff(graph.start))
    inside = own != NOWHERE
    return float((regions.region.take(graph.neighbour) == own)[inside].sum() / max(inside.sum(), 1))


def disagreement(first: Indices, other: Indices, parts: int) -> Cut:
    """Where two answers differ, once their parts are named to agree the most."""
    shared = np.bincount(other * parts + first, minlength=parts**2).reshape(parts, parts)
    return np.asarray(linear_sum_assignment(shared, maximize=True)[1].take(other) != first)


@bare_kernel
def count_losses(graph: Adjacency, lanes: Array, regions: Regions, r: int, losses: Floats) -> None:
    """In each lane, the weight of the uncut edges that have an end in region `r`."""
    start, neighbour, weight = graph
    total = splat(0.0)
    for i in regions.members[regions.ends[r] : regions.ends[r + 1]]:
        own = load(lanes, LANES * i)
        for e in range(start[i], start[i + 1]):
            j = neighbour[e]
            if j < i or regions.region[j] != r:
                total = add_where(total, equal(own, load(lanes, LANES * j)), splat(weight[e]))
    store(losses, total)


@kernel
def take_best(graph: Adjacency, lanes: Array, regions: Regions, part: Indices) -> None:
    """Give each region of `part` its best lane, unless that is worse."""
    start, neighbour, weight = graph
    losses = np.empty(LANES)
    for r in range(len(regions.ends) - 1):
        members, loss = regions.members[regions.ends[r] : regions.ends[r + 1]], 0.0
        for i in members:
            for e in range(start[i], start[i + 1]):
                j = neighbour[e]
                loss += weight[e] * (part[i] == part[j] and (j < i or regions.region[j] != r))
        count_losses(graph, lanes, regions, r, losses)
        best = losses.argmin()
        if losses[best] <= loss:
            for i in members:
                part[i] = lanes[LANES * i + best]
