"""A cut into parts made ready for the lanes, and steps on one of its answers."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from cutwright.core.part_problem import FREE, PartProblem
from cutwright.core.problem import Adjacency, Problem
from cutwright.heuristics.parts.lanes import BYTE_REACH, Packed, pack
from cutwright.heuristics.parts.regions import Regions, grown, inner_share
from cutwright.support.arrays import Array, Cut, Floats, Indices
from cutwright.support.jit import inline, kernel
from cutwright.support.vectors import LANES

HEAT_GRADES = 8
"""A vertex's temperature goes with its strength, so that hubs do not freeze first. Its logarithm
is rounded to eighths, so that a sweep reads few rungs of the noise."""

BLOCK, STRIDE = 2**12, 8
"""Vertices are reordered only within blocks, which keeps a large graph's locality. Neighbours in a
row would wait for each other's result, so every eighth vertex is taken."""

VERTEX_COST, ENTRY_COST = 1.2e-8, 6e-10
"""Nominal seconds in a sweep for a vertex, and for a neighbour and part in 8-bit lanes."""

BALL, LATTICE_SHARE = 200, 0.72
"""Balls keep more of their edges inside on lattices, and at most two thirds in a random graph."""

MOST_CLIMBS = 20
"""Sweeps of exact moves. After the lanes, one or two are needed."""


@dataclass(frozen=True, eq=False)
class Terrain:
    graph: Adjacency
    """In the least whole numbers where bytes then do. A heavy edge joins what must be apart."""
    packed: Packed
    parts: int
    free: Cut
    warmth: Floats
    """Each vertex's temperature over the common one."""
    field: float
    """The root of a typical vertex's summed squared weights."""

    @classmethod
    def of(cls, problem: PartProblem) -> Self:
        graph, n = problem.graph, problem.n
        typical = _typical(np.abs(graph.w))
        whole = graph.unit and typical <= BYTE_REACH * graph.unit
        w = graph.w / (graph.unit if whole else 2.0 ** math.frexp(typical)[1])
        strength, energy = (
            np.bincount(graph.u, x, n) + np.bincount(graph.v, x, n) for x in (np.abs(w), w * w)
        )
        ratio = np.where(strength > 0, strength / _typical(strength), 1.0)
        heat = np.rint(np.log(ratio) * HEAT_GRADES) / HEAT_GRADES
        barriers = strength[problem.apart].max(axis=1) + 1
        u, v = np.append(graph.u, problem.apart[:, 0]), np.append(graph.v, problem.apart[:, 1])
        both = Problem.build(n, u, v, np.append(w, barriers)).adjacency
        field = math.sqrt(_typical(energy))
        return cls(both, pack(both, heat), problem.parts, problem.pin == FREE, np.exp(heat), field)

    @cached_property
    def whole(self) -> Regions:
        return Regions.whole(self.free)

    @cached_property
    def order(self) -> Array:
        """The free vertices, with alike ones together so that loops have steady lengths."""
        free = self.whole.members
        degree = np.diff(self.graph.start)[free]
        return free[np.lexsort((free % STRIDE, degree, free // BLOCK))]

    @property
    def mean_degree(self) -> float:
        return max(len(self.graph.weight) / len(self.free), 1)

    @cached_property
    def sweep_cost(self) -> float:
        width = np.where(self.packed.vertices[:, 2], 1, 2)
        costs = VERTEX_COST + ENTRY_COST * min(self.parts - 1, 4) * np.diff(self.graph.start)
        return float((width * costs)[self.free].sum())

    @cached_property
    def lattice_like(self) -> bool:
        """Whether far parts of the graph hardly interact."""
        if len(self.order) < 4 * BALL:
            return False
        seeds = self.order[:: len(self.order) // 4]
        return inner_share(self.graph, grown(self.graph, self.free, seeds, BALL)) > LATTICE_SHARE

    def unrest(self, lanes: Array, sample: Array, temperature: float) -> float:
        """How often the vertices of a sample would take a move that loses."""
        return _unrest(self.graph, lanes, sample, self.parts, temperature * self.warmth[sample])

    def climb(self, part: Indices) -> None:
        """Make the single moves that gain, which rounded weights may have hidden."""
        for _ in range(MOST_CLIMBS):
            if not _climb(self.graph, self.order, self.parts, part):
                return

    def filled(self, part: Indices) -> Indices:
        """A copy in which each empty part has taken a vertex that gains most by being alone."""
        part, counts = part.copy(), np.bincount(part, minlength=self.parts)
        owner = np.repeat(np.arange(len(part)), np.diff(self.graph.start))
        for empty in np.flatnonzero(counts == 0):
            uncut = self.graph.weight * (part[owner] == part[self.graph.neighbour])
            movable = self.free & (counts[part] > 1)
            i = np.where(movable, np.bincount(owner, uncut, len(part)), -np.inf).argmax()
            counts[part[i]] -= 1
            part[i] = empty
        return part


def _typical(amounts: Array) -> float:
    """The median of the positive amounts."""
    positive = amounts[amounts > 0]
    return float(np.median(positive)) if len(positive) else 1.0


@inline
def _weigh(graph: Adjacency, part: Array, stride: int, lane: int, i: int, costs: Floats) -> None:
    """What `i` would lose in each part."""
    for p in range(len(costs)):
        costs[p] = 0.0
    for e in range(graph.start[i], graph.start[i + 1]):
        costs[part[stride * graph.neighbour[e] + lane]] += graph.weight[e]


@kernel
def _unrest(graph: Adjacency, lanes: Array, sample: Array, parts: int, heats: Floats) -> float:
    costs, total = np.empty(parts), 0.0
    for k, i in enumerate(sample):
        _weigh(graph, lanes, LANES, k % LANES, i, costs)
        least = costs.min()
        for cost in costs:
            total += math.exp((least - cost) / heats[k]) * (cost > least)
    return total / len(sample)


@kernel
def _climb(graph: Adjacency, order: Array, parts: int, part: Indices) -> bool:
    costs, moved = np.empty(parts), False
    for i in order:
        _weigh(graph, part, 1, 0, i, costs)
        best = costs.argmin()
        if costs[best] < costs[part[i]]:
            part[i], moved = best, True
    return moved
