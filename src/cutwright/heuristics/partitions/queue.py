"""Vertices in order of what their moves promise."""

from typing import NamedTuple

import numpy as np

from cutwright.heuristics.partitions.level import Level
from cutwright.support.arrays import Array, Floats, Indices
from cutwright.support.heap import settle
from cutwright.support.jit import inline


class Queue(NamedTuple):
    """A heap of vertices, and room to weigh up their moves."""

    vertex: Array
    key: Floats
    place: Indices
    link: Floats
    """The weight from the vertex in hand to each part."""

    @classmethod
    def of(cls, level: Level) -> "Queue":
        n = level.n
        return cls(
            np.empty(n, np.int64), np.empty(n), np.full(n, -1, np.int32), np.zeros(level.parts)
        )


@inline
def push(queue: Queue, length: int, v: int, key: float) -> int:
    """Add `v` or change its key, and return the new length."""
    i = np.int64(queue.place[v])
    if i < 0:
        i, length = np.int64(length), length + 1
    settle(queue.vertex, queue.key, queue.place, length, int(i), int(np.int64(v)), key)
    return length


@inline
def pop(queue: Queue, length: int) -> tuple[int, int]:
    v, length = queue.vertex[0], length - 1
    last, key = queue.vertex[length], queue.key[length]
    settle(queue.vertex, queue.key, queue.place, length, int(np.int64(0)), last, key)
    queue.place[v] = -1
    return v, length
