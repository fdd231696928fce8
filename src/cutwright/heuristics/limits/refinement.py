"""Fiduccia-Mattheyses passes that swing out of the limits and back, on real gains in heaps."""

from typing import NamedTuple

import numpy as np

from cutwright.core.effort import SLICE, Effort
from cutwright.heuristics.limits.level import Level, Walk, beats, excess_after, flip
from cutwright.support.arrays import Array, Floats, Indices
from cutwright.support.heap import settle
from cutwright.support.jit import inline, kernel

LOWERS, KEEPS, RAISES = 0, 1, 2
"""The heaps: what flipping a vertex does to the load of the leading limit."""

SWINGS = (0.0, 3.0, 0.0, 10.0, 1.0, 30.0)
"""How far successive passes may leave the limits before they turn back, in vertices."""

HEAP_COST = 8
"""Visiting an edge costs this many units of work where it moves a heap entry."""


class Heaps(NamedTuple):
    """Three binary heaps, one a row. Of equal gains the last changed comes first."""

    vertex: Array
    key: Floats
    length: Array
    place: Indices
    """Where each vertex is in its heap; -1 once the pass has taken it out."""
    home: Array
    """The heap of each vertex."""
    taken: Indices
    """The vertices that the pass has taken out, in order; `~v` if it did not flip `v`."""
    lead: int


def refine(level: Level, walk: Walk, grain: float, tries: int, effort: Effort) -> None:
    """Bring the walk within the limits if it can, and improve it until `tries` passes fail.

    `grain` is the size of this level's vertices, in typical vertices of the problem.
    """
    n = len(walk.cut)
    broken = np.maximum(level.low - walk.load, walk.load - level.high) * level.scale
    heaps = Heaps(
        np.empty((3, n), np.int32),
        np.empty((3, n)),
        np.zeros(3, np.int64),
        np.empty(n, np.int32),
        np.empty(n, np.int8),
        np.empty(n, np.int32),
        int(broken.argmax()),
    )
    for first in range(0, n, SLICE // HEAP_COST):
        last = min(n, first + SLICE // HEAP_COST)
        _fill(level, walk, heaps, first, last)
        effort.spend(last - first)
    patience = min(20 + n // 8, 200)
    failures = 0
    while failures < tries:
        swing = grain * SWINGS[failures % len(SWINGS)]
        improved, work = _pass(level, walk, heaps, swing, patience)
        failures = 0 if improved else failures + 1
        effort.spend(work)


@inline
def _put(heaps: Heaps, i: int, v: int, gain: float) -> None:
    h = heaps.home[v]
    settle(heaps.vertex[h], heaps.key[h], heaps.place, heaps.length[h], i, v, gain)


@inline
def _push(level: Level, walk: Walk, heaps: Heaps, v: int) -> None:
    change = level.sizes[v, heaps.lead] * (1.0 - 2.0 * walk.cut[v])
    h = heaps.home[v] = KEEPS + (change > 0) - (change < 0)
    heaps.length[h] += 1
    _put(heaps, heaps.length[h] - 1, v, walk.gain[v])


@inline
def _pop(heaps: Heaps, h: int) -> int:
    v: int = heaps.vertex[h, 0]
    heaps.length[h] -= 1
    _put(heaps, 0, heaps.vertex[h, heaps.length[h]], heaps.key[h, heaps.length[h]])
    heaps.place[v] = -1
    return v


@kernel
def _fill(level: Level, walk: Walk, heaps: Heaps, first: int, last: int) -> None:
    for v in range(first, last):
        _push(level, walk, heaps, v)


@inline
def _move(level: Level, walk: Walk, heaps: Heaps, v: int) -> int:
    work = flip(level, walk, v)
    for e in range(level.start[v], level.start[v + 1]):
        u = level.neighbour[e]
        if heaps.place[u] >= 0:
            _put(heaps, heaps.place[u], u, walk.gain[u])
    return HEAP_COST * work


@inline
def _choose(level: Level, walk: Walk, heaps: Heaps, returning: bool) -> int:
    """The heap that leads back to the limits, else the one with the best gain; -1 if empty."""
    first, last = LOWERS, RAISES
    if returning and walk.load[heaps.lead] > level.high[heaps.lead]:
        last = LOWERS
    elif returning and walk.load[heaps.lead] < level.low[heaps.lead]:
        first = RAISES
    best = -1
    for h in range(first, last + 1):
        if heaps.length[h] and (best < 0 or heaps.key[h, 0] > heaps.key[best, 0]):
            best = h
    return best


@kernel
def _pass(level: Level, walk: Walk, heaps: Heaps, swing: float, patience: int) -> tuple[bool, int]:
    """Flip each vertex at most once, best first, then go back to the best cut on the way."""
    excess = best_excess = excess_after(level, walk, 0, 0.0)
    value = best_value = 0.0
    count = kept = idle = work = 0
    returning = excess > 0
    while idle < patience and work < (4 * SLICE if idle else SLICE):
        h = _choose(level, walk, heaps, returning)
        if h < 0:
            break
        v = _pop(heaps, h)
        after = excess_after(level, walk, v, 1.0)
        passed_over = returning and after >= excess
        heaps.taken[count] = ~v if passed_over else v
        count, idle, work = count + 1, idle + 1, work + HEAP_COST
        if passed_over:
            returning = excess > best_excess or idle < patience // 2
            continue
        excess, value = after, value + walk.gain[v]
        work += _move(level, walk, heaps, v)
        returning = excess > (0.0 if returning else swing)
        if beats(level, excess, value, best_excess, best_value):
            best_excess, best_value, kept, idle = excess, value, count, 0
    for i in range(count - 1, kept - 1, -1):
        if heaps.taken[i] >= 0:
            work += _move(level, walk, heaps, heaps.taken[i])
    for i in range(count):
        _push(level, walk, heaps, max(heaps.taken[i], ~heaps.taken[i]))
    return kept > 0, work
