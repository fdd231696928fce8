"""First partitions: parts grown one after another, each by the vertex that it holds best."""

from typing import NamedTuple

import numpy as np

from cutwright.core.effort import SLICE, Effort
from cutwright.core.part_problem import FREE
from cutwright.heuristics.partitions.level import Level
from cutwright.heuristics.partitions.queue import Queue, pop, push
from cutwright.support.arrays import Array, Floats, Indices
from cutwright.support.jit import bare_kernel, inline


class _Field(NamedTuple):
    part: Indices
    inward: Floats
    """The weight from each vertex to the growing part."""
    outward: Floats
    """And to the vertices that no part has reached."""
    pinned: Array
    """Part `p` has those from `first[p]` to `first[p + 1]`."""
    first: Array
    turns: Array
    """The parts in the order of their growth: those with pins first."""
    seeds: Array
    least: float
    """The bulk to which a part grows even if that is above its share."""


def grow(level: Level, brim: bool, effort: Effort) -> Array:
    """Parts get even shares of the bulk, or with `brim` all that they can take."""
    owner = np.repeat(np.arange(level.n), np.diff(level.start))
    pinned = np.flatnonzero(level.pin != FREE)
    pinned = pinned[np.argsort(level.pin[pinned], kind="stable")]
    first = np.searchsorted(level.pin[pinned], np.arange(level.parts + 1))
    field = _Field(
        level.pin.copy(),
        np.zeros(level.n),
        np.bincount(owner, np.abs(level.weight), level.n).astype(np.float64),
        pinned,
        first,
        np.argsort(first[:-1] == first[1:], kind="stable"),
        effort.rng.permutation(level.n),
        float(level.most.sum()) if brim else 0.0,
    )
    queue, left, done, cursor = Queue.of(level), float(level.bulk.sum()), 0, 0
    while done < level.parts:
        done, cursor, left, work = _grow_parts(level, queue, field, done, cursor, left)
        effort.spend(work)
    field.part[field.part == FREE] = field.turns[-1]
    return field.part.view(np.uint32)


@bare_kernel
def _grow_parts(
    level: Level, queue: Queue, field: _Field, done: int, cursor: int, left: float
) -> tuple[int, int, float, int]:
    """A part begins at its pins, or on the border of the last one, or at the next free seed."""
    work, border, part, seeds = 0, -1, field.part, field.seeds
    while done < level.parts and work < SLICE:
        own, goal = field.turns[done], max(left / (level.parts - done), field.least)
        length, load = 0, 0.0
        for i in range(field.first[own], field.first[own + 1]):
            load += level.bulk[field.pinned[i]]
            length = _take(level, queue, field, length, field.pinned[i], own)
        while cursor < len(seeds):
            if part[seeds[cursor]] != FREE:
                cursor += 1
                continue
            v = border if border >= 0 and part[border] == FREE else seeds[cursor]
            if length:
                v, length = pop(queue, length)
            field.inward[v], work = 0.0, work + 32
            if load > 0 and load + level.bulk[v] / 2 > goal:
                break
            load += level.bulk[v]
            length = _take(level, queue, field, length, v, own)
        border = queue.vertex[0] if length else -1
        for i in range(length):
            queue.place[queue.vertex[i]], field.inward[queue.vertex[i]] = -1, 0.0
        done, left, work = done + 1, left - load, work + 1
    return done, cursor, left, work


@inline
def _take(level: Level, queue: Queue, field: _Field, length: int, v: int, own: int) -> int:
    field.part[v] = own
    for e in range(level.start[v], level.start[v + 1]):
        u = level.neighbour[e]
        field.outward[u] -= abs(level.weight[e])
        if field.part[u] == FREE:
            field.inward[u] += level.weight[e]
            length = push(queue, length, u, field.inward[u] - field.outward[u])
    return length
