"""Vertices filed by gain, so that the best move is found without a scan of the graph.

There are two shelves of buckets, one for the allowed vertices and one for the tabu ones. With
small whole weights a bucket holds one gain. Otherwise it holds a range of gains, and the best
vertex is looked for in the top bucket alone. A vertex is refiled at once when its gain rises
above the one it was filed under; after a fall it waits until it turns up at the top.
"""

import math
import mmap
from typing import NamedTuple

import numpy as np

from cutwright.core.problem import Problem
from cutwright.heuristics.published.gains import below
from cutwright.support.arrays import Floats, Indices
from cutwright.support.jit import inline

ALLOWED, TABU = 0, 1

MOST_LEVELS = 512
"""Buckets on each side of zero. With more, stepping over the empty ones costs too much."""

MOST_SLOTS = 2**27
"""Any bucket has room for every vertex. Little of it is touched, but it must be addressable."""

TYPICAL = 0.9
"""Buckets span the gains of this share of the vertices; hubs spill into the end buckets."""


class Scale(NamedTuple):
    """A gain belongs to level `zero + gain * per_gain`, rounded, from 0 to `2 * zero`."""

    per_gain: float
    zero: int
    exact: bool
    """Whether all gains in a bucket are equal, the end buckets aside."""


class Buckets(NamedTuple):
    scale: Scale
    members: Indices
    """One row a bucket. Level `k` of shelf `s` is row `2 * k + s`."""
    size: Indices
    top: Indices
    """For each shelf, a row above which it is empty."""
    row: Indices
    place: Indices
    filed_gain: Floats


def fit_scale(problem: Problem) -> Scale:
    size = np.abs(problem.w)
    reach = np.bincount(problem.u, size, problem.n) + np.bincount(problem.v, size, problem.n)
    span = float(np.quantile(reach[reach > 0], TYPICAL)) if len(size) else 1.0
    room = max(min(MOST_LEVELS, MOST_SLOTS // (4 * problem.n)), 1)
    if problem.unit and span / problem.unit < room:
        return Scale(1 / problem.unit, math.ceil(span / problem.unit) + 1, True)
    levels = min(room, problem.n)
    return Scale(levels / span, levels, False)


def empty_buckets(scale: Scale, n: int) -> Buckets:
    rows = 2 * (2 * scale.zero + 1)
    top = np.array([ALLOWED, TABU], np.int32)
    size, row, place = (np.zeros(length, np.int32) for length in (rows, n, n))
    # NumPy would ask for huge pages, and so have all of this zeroed as the rows are first touched.
    members = np.frombuffer(mmap.mmap(-1, 4 * rows * n), np.int32).reshape(rows, n)
    return Buckets(scale, members, size, top, row, place, np.empty(n))


@inline
def row_for(scale: Scale, gain: float, shelf: int) -> int:
    level = min(max(gain * scale.per_gain + (scale.zero + 0.5), 0.0), 2.0 * scale.zero)
    return 2 * int(level) + shelf


@inline
def insert(buckets: Buckets, v: int, gain: float, shelf: int) -> None:
    row = row_for(buckets.scale, gain, shelf)
    place = buckets.size[row]
    buckets.members[row, place] = v
    buckets.row[v], buckets.place[v], buckets.filed_gain[v] = row, place, gain
    buckets.size[row] = place + 1
    buckets.top[shelf] = max(buckets.top[shelf], row)


@inline
def refile(buckets: Buckets, v: int, gain: float, shelf: int) -> None:
    row, place = buckets.row[v], buckets.place[v]
    buckets.size[row] -= 1
    last = buckets.members[row, buckets.size[row]]
    buckets.members[row, place], buckets.place[last] = last, place
    insert(buckets, v, gain, shelf)


@inline
def shelf_of(buckets: Buckets, v: int) -> int:
    return int(buckets.row[v] & 1)


@inline
def best_on(
    buckets: Buckets, shelf: int, floor: int, gain: Floats, rng: np.random.Generator
) -> tuple[int, int]:
    """A random one of the shelf's best vertices, or -1 if none reaches row `floor`; the work."""
    row, v, work = int(buckets.top[shelf]), -1, 0
    while v < 0 and row >= floor:
        if not buckets.size[row]:
            row -= 2
        elif buckets.scale.exact and 0 < row // 2 < 2 * buckets.scale.zero:
            v = _draw(buckets, row, gain, rng)
        else:
            work += buckets.size[row]
            v = _scan(buckets, row, gain, rng)
        work += 1
    buckets.top[shelf] = max(row, shelf)
    return v, work


@inline
def _draw(buckets: Buckets, row: int, gain: Floats, rng: np.random.Generator) -> int:
    """A random member of a bucket of one gain; -1 if it had to be refiled."""
    v = int(buckets.members[row, below(rng, buckets.size[row])])
    if gain[v] == buckets.filed_gain[v]:
        return v
    refile(buckets, v, gain[v], row & 1)
    return -1


@inline
def _scan(buckets: Buckets, row: int, gain: Floats, rng: np.random.Generator) -> int:
    """A random one of a bucket's best members; -1 if all had to be refiled."""
    best, ties = -1, 0
    for place in range(buckets.size[row] - 1, -1, -1):
        v = int(buckets.members[row, place])
        if row_for(buckets.scale, gain[v], row & 1) < row:
            refile(buckets, v, gain[v], row & 1)
        elif best < 0 or gain[v] > gain[best]:
            best, ties = v, 1
        elif gain[v] == gain[best]:
            ties += 1
            best = best if below(rng, ties) else v
    return best
