"""A few neighbouring parts as a problem of their own: the edges that leave them stay cut."""

from typing import NamedTuple

import numpy as np

from cutwright.core.effort import Effort
from cutwright.core.part_problem import FREE
from cutwright.heuristics.partitions.level import LEFT_OUT, Level, contract
from cutwright.heuristics.partitions.member import Member
from cutwright.support.arrays import Array, Floats
from cutwright.support.jit import bare_kernel

STRANGER = 0.05
"""The chance that a region takes in a part that it may not touch, which may have room to give."""


class Region(NamedTuple):
    level: Level
    part: Array
    vertices: Array
    names: Array
    """The number in the whole of each part of the region."""
    whole: Array

    @classmethod
    def around(cls, level: Level, member: Member, count: float, effort: Effort) -> "Region":
        """About `count` parts. All of them, if those that were drawn are empty."""
        if round(count) < level.parts:
            names = _neighbouring_parts(level, member, round(count), effort)
            if (region := cls.of(level, member.part, names, effort)).level.n:
                return region
        return cls(level, member.part, np.arange(level.n), np.arange(level.parts), member.part)

    @classmethod
    def of(cls, level: Level, part: Array, names: Array, effort: Effort) -> "Region":
        number = np.full(level.parts + 1, FREE, np.int32)
        number[names] = np.arange(len(names))
        own = number.take(part)
        vertices = np.flatnonzero(own != FREE)
        group = np.full(level.n, LEFT_OUT, np.int32)
        group[vertices] = np.arange(len(vertices))
        inner = contract(level, group, len(vertices), effort)
        inner = inner._replace(parts=len(names), pin=number.take(inner.pin))
        return cls(inner, own.take(vertices).view(np.uint32), vertices, names, part)

    def lift(self, part: Array) -> Array:
        whole = self.whole.copy()
        whole[self.vertices] = self.names.take(part)
        return whole


def _neighbouring_parts(level: Level, member: Member, count: int, effort: Effort) -> Array:
    """Begin at a part with a fault, or of a random vertex, and add those that are well linked."""
    rng, link = effort.rng, np.zeros(level.parts)
    faulty = np.flatnonzero(member.faults)
    names = [int(rng.choice(faulty) if len(faulty) else member.part[rng.integers(level.n)])]
    while len(names) < count:
        _add_links(level, member.part, names[-1], link)
        link[names] = -np.inf
        odds = np.maximum(link, 0)
        if not odds.any() or effort.chance(STRANGER):
            odds = np.isfinite(link) * 1.0
        names.append(int((odds * rng.exponential(size=level.parts)).argmax()))
        effort.spend(level.n // 8)
    return np.array(names)


@bare_kernel
def _add_links(level: Level, part: Array, own: int, link: Floats) -> None:
    for v in range(len(part)):
        if part[v] == own:
            for e in range(level.start[v], level.start[v + 1]):
                link[part[level.neighbour[e]]] += abs(level.weight[e])
