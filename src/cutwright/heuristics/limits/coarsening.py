"""Smaller levels: clusters contracted with their sizes, or a band with all else held still."""

from typing import NamedTuple

import numpy as np

from cutwright.core.effort import SLICE, Effort
from cutwright.heuristics.limits.level import Level
from cutwright.support.arrays import Array, Cut, Indices
from cutwright.support.jit import inline, kernel
from cutwright.support.randomness import advance, below

HELD = -1
"""The group of a vertex that has no part in the smaller level."""

WIDEST_BAND = 0.75
"""A band with a larger share of the vertices saves less than it costs to cut out."""


class Grouping(NamedTuple):
    """Vertex `v` lies where `group[v]` does, or opposite if `mirrored[v]`; `HELD` lies outside."""

    group: Indices
    mirrored: Cut
    leaders: Array
    """One vertex of each group that is not mirrored."""
    following: Indices
    """The next vertex of the same group, or -1."""

    def lift(self, cut: Cut) -> Cut:
        lifted: Cut = np.append(cut, False).take(self.group) ^ self.mirrored
        return lifted


class Parents(NamedTuple):
    """Up to eight cuts, one in each bit, that coarsening must keep possible."""

    bits: Array
    mask: int

    @classmethod
    def of(cls, n: int, cuts: list[Cut]) -> "Parents":
        """Each cut is turned the way round that lies nearer to the first."""
        bits = np.zeros(n, np.uint8)
        for i, cut in enumerate(cuts):
            mirrored = 2 * np.count_nonzero(cut != cuts[0]) > n
            bits |= (cut ^ mirrored).view(np.uint8) << i
        return cls(bits, (1 << len(cuts)) - 1)

    def restrict(self, grouping: Grouping) -> "Parents":
        return Parents(self.bits.take(grouping.leaders), self.mask)

    def first(self) -> Cut:
        cut: Cut = (self.bits & 1).view(np.bool_)
        return cut


@inline
def _content(parents: Parents, u: int, v: int, weight: float) -> bool:
    """Whether every parent cuts this edge if it is positive, and none does if it is negative."""
    return bool(parents.bits[u] ^ parents.bits[v] == (parents.mask if weight > 0 else 0))


def cluster(level: Level, parents: Parents, cap: float, effort: Effort) -> Grouping:
    """Join each vertex to the neighbour that holds it most firmly, up to a bulk of `cap`."""
    n = len(level.field)
    own = np.arange(n, dtype=np.int32)
    draft = Grouping(own.copy(), np.zeros(n, np.bool_), own, np.full(n, -1, np.int32))
    bulk, order = level.bulk.copy(), own.copy()
    for first, last in effort.spans(level.start):
        _join(level, parents, draft, bulk, order[first:last], cap, effort.seed())
    leaders = np.flatnonzero(draft.group == own)
    order[leaders] = own[: len(leaders)]
    return Grouping(order.take(draft.group), draft.mirrored, leaders, draft.following)


@kernel
def _join(
    level: Level,
    parents: Parents,
    draft: Grouping,
    bulk: Array,
    order: Indices,
    cap: float,
    state: int,
) -> None:
    """In the draft a group is named by its leader. Vertices without edges pair off."""
    loner = -1
    for i in range(len(order)):
        state = advance(state)
        j = i + below(state, len(order) - i)
        v, order[j] = order[j], order[i]
        if draft.group[v] != v or draft.following[v] >= 0:
            continue
        mate, apart, firmest = -1, False, 0.0
        for e in range(level.start[v], level.start[v + 1]):
            u, weight = level.neighbour[e], level.weight[e]
            joint = bulk[draft.group[u]]
            state = advance(state)
            firmness = abs(weight) * (1024 + below(state, 512)) / joint
            if firmness > firmest and joint + bulk[v] <= cap and _content(parents, u, v, weight):
                mate, apart, firmest = u, weight > 0, firmness
        if level.start[v] == level.start[v + 1] and 2 * bulk[v] <= cap:
            if loner >= 0 and _content(parents, loner, v, -1.0):
                mate, loner = loner, -1
            else:
                loner = v
        if mate >= 0:
            leader = draft.group[mate]
            draft.group[v], draft.mirrored[v] = leader, draft.mirrored[mate] != apart
            draft.following[v], draft.following[leader] = draft.following[leader], v
            bulk[leader] += bulk[v]


def band(level: Level, parents: Parents, depth: int, effort: Effort) -> Grouping | None:
    """The vertices within `depth` edges of where a parent loses weight or the parents differ.

    All others are held as in the first parent. None if that would hold too few to pay.
    """
    n = len(level.field)
    near = np.zeros(n, np.bool_)
    for first, last in effort.spans(level.start):
        _mark_discontent(level, parents, near, first, last)
    queue = np.empty(n, np.int64)
    done, count = 0, int(np.count_nonzero(near))
    queue[:count] = np.flatnonzero(near)
    for _ in range(depth):
        rim = count
        while done < rim and 2 * count <= n:
            done, count, work = _widen(level, near, queue, done, rim, count)
            effort.spend(work)
    if not 0 < count <= WIDEST_BAND * n:
        return None
    leaders = np.flatnonzero(near)
    group = np.full(n, HELD, np.int32)
    group[leaders] = np.arange(count)
    return Grouping(group, parents.first() & ~near, leaders, np.full(n, -1, np.int32))


@kernel
def _mark_discontent(level: Level, parents: Parents, near: Cut, first: int, last: int) -> None:
    for v in range(first, last):
        inside = parents.bits[v] == parents.mask
        wanted = level.field[v] == 0 or inside == (level.field[v] > 0)
        content = wanted and (inside or parents.bits[v] == 0)
        for e in range(level.start[v], level.start[v + 1]):
            content &= _content(parents, level.neighbour[e], v, level.weight[e])
        near[v] = not content


@kernel
def _widen(
    level: Level, near: Cut, queue: Array, done: int, rim: int, count: int
) -> tuple[int, int, int]:
    """Queue the neighbours of `queue[done:rim]`, for a slice of work."""
    work = 0
    while done < rim and work < SLICE:
        v, done = queue[done], done + 1
        work += 1 + level.start[v + 1] - level.start[v]
        for e in range(level.start[v], level.start[v + 1]):
            u = level.neighbour[e]
            if not near[u]:
                near[u], queue[count] = True, u
                count += 1
    return done, count, work


def contract(level: Level, grouping: Grouping, effort: Effort) -> Level:
    """The level whose vertices are the groups. Its values differ from `level`'s by a constant."""
    n, room = len(grouping.leaders), len(level.weight)
    taken = np.einsum("v,vk->k", grouping.mirrored, level.sizes)
    small = Level(
        np.zeros(n + 1, np.int64),
        np.empty(room, np.int32),
        np.empty(room),
        np.zeros(n),
        np.zeros((n, len(taken))),
        level.low - taken,
        level.high - taken,
        level.scale,
        np.zeros(n),
        level.least_gain,
    )
    slot, done = np.full(n, -1, np.int64), 0
    while done < n:
        done, work = _gather(level, grouping, small, slot, done)
        effort.spend(work)
    used = small.start[n]
    return small._replace(neighbour=small.neighbour[:used], weight=small.weight[:used])


@kernel
def _gather(level: Level, grouping: Grouping, small: Level, slot: Array, g: int) -> tuple[int, int]:
    """Fill in `small` from group `g` on, for a slice of work. `slot` finds parallel edges."""
    work = 0
    while g < len(slot) and work < SLICE:
        end, v = small.start[g], grouping.leaders[g]
        while v >= 0:
            sign = 1.0 - 2.0 * grouping.mirrored[v]
            small.field[g] += sign * level.field[v]
            small.bulk[g] += level.bulk[v]
            for k in range(len(level.low)):
                small.sizes[g, k] += sign * level.sizes[v, k]
            for e in range(level.start[v], level.start[v + 1]):
                u = level.neighbour[e]
                h = grouping.group[u]
                weight = level.weight[e] * sign * (1.0 - 2.0 * grouping.mirrored[u])
                if h == HELD:
                    small.field[g] += weight
                elif slot[h] >= small.start[g]:
                    small.weight[slot[h]] += weight
                elif h != g:
                    slot[h], small.neighbour[end], small.weight[end] = end, h, weight
                    end += 1
            work += 1 + level.start[v + 1] - level.start[v]
            v = grouping.following[v]
        g += 1
        small.start[g] = end
    return g, work
