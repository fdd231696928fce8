"""A graph made ready for the lane kernels, with the scale of its weights."""

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import median

import numpy as np

from cutwright.core.problem import Problem
from cutwright.heuristics.flips.lanes import CACHED_VERTICES
from cutwright.heuristics.flips.packing import SHORT_REACH, Network, Packed, Traits, pack
from cutwright.support.arrays import Array, Floats
from cutwright.support.jit import kernel

VERTEX_COST, NEIGHBOUR_COSTS = 2.5e-9, np.array([0.6e-9, 0.9e-9, 1.8e-9, 0.6e-9])
"""Nominal seconds in a sweep for a vertex, and for a neighbour of each kind."""

FAR_COST = 2
"""How much longer a vertex takes once the spins have left the L2 cache."""

SAMPLE, MIXED_RATIO = 4096, 8
"""The largest of so many Gaussian weights is about six times their median, which is not mixed."""

BALL, LATTICE_RIM, HUB_RATIO = 2000, 0.4, 16
"""The outer layer of a ball is at most a third of it on 2D and 3D lattices, and over half on
random graphs. A hub, such as the vertex that carries a QUBO's linear terms, is not followed."""

HUB_STRENGTH, HUB_SHARE = 4, 0.005
"""A graph has hubs if this share of its vertices are so many times as strong as a typical one.
Uniformly random graphs have next to none."""


@dataclass(frozen=True, eq=False)
class Landscape:
    network: Network
    packed: Packed
    traits: Traits
    scale: float
    """The root of a typical vertex's summed squared weights: its field at a random cut."""
    sweep_cost: float

    @classmethod
    def of(cls, network: Network) -> "Landscape":
        n = len(network.start) - 1
        strength, energy = np.empty(n), np.empty(n)
        _measure(network, strength, energy)
        traits = Traits.of(network, _typical(strength))
        packed = pack(network, traits)
        count, degree, kind, _ = packed.runs.T
        cost = n * VERTEX_COST + (NEIGHBOUR_COSTS[kind] * count * degree).sum()
        cost *= FAR_COST if n > CACHED_VERTICES else 1
        return cls(network, packed, traits, math.sqrt(_typical(energy)), float(cost))

    @property
    def n(self) -> int:
        return len(self.network.start) - 1

    @cached_property
    def _sizes(self) -> Floats:
        """A sorted sample of the absolute weights."""
        return np.sort(np.abs(self.network.weight[:: len(self.network.weight) // SAMPLE + 1]))

    @property
    def mixed(self) -> bool:
        """Whether some edges are far heavier than most."""
        return bool(self._sizes[-1] > MIXED_RATIO * self._sizes[len(self._sizes) // 2])

    @cached_property
    def has_hubs(self) -> bool:
        sample = self.traits.heat[:: self.n // SAMPLE + 1]
        return bool((sample > math.log(HUB_STRENGTH)).mean() > HUB_SHARE)

    @cached_property
    def lattice_like(self) -> bool:
        """Whether balls around a few vertices grow slowly, so that far parts hardly interact."""
        size = min(self.n // 4, BALL)
        seeds = range(0, self.n, self.n // 3 + 1)
        rims = [_rim_share(self.network, seed, size) for seed in seeds]
        return bool(median(rims) < LATTICE_RIM)

    def heaviest(self, per_vertex: float) -> float:
        """The weight that about `per_vertex` edges at each vertex reach."""
        share = min(per_vertex * self.n / len(self.network.weight), 1)
        return float(self._sizes[int((1 - share) * (len(self._sizes) - 1))])


def _typical(amounts: Floats) -> float:
    """The median of the positive amounts."""
    positive = amounts[amounts > 0]
    middle = len(positive) // 2
    return float(np.partition(positive, middle)[middle]) if len(positive) else 1.0


def network_of(problem: Problem) -> Network:
    """The weights as the least whole numbers if whole lanes then do, else of a size near 1."""
    entries = 2 * len(problem.w)
    start = np.zeros(problem.n + 1, np.uint32)
    network = Network(start, np.empty(entries, np.uint32), np.empty(entries))
    typical = _typical(np.abs(problem.w[:: len(problem.w) // SAMPLE + 1]))
    whole = problem.unit and typical <= SHORT_REACH * problem.unit
    unit = problem.unit if whole else 2.0 ** math.frexp(typical)[1]
    _fill(problem.u, problem.v, problem.w, unit, network)
    return network


@kernel
def _fill(u: Array, v: Array, w: Floats, unit: float, network: Network) -> None:
    start, neighbour, weight = network
    for e in range(len(w)):
        start[u[e]] += 1
        start[v[e]] += 1
    for i in range(1, len(start)):
        start[i] += start[i - 1]
    for e in range(len(w) - 1, -1, -1):
        for i, j in ((u[e], v[e]), (v[e], u[e])):
            start[i] -= 1
            neighbour[start[i]], weight[start[i]] = j, w[e] / unit


@kernel
def _measure(network: Network, strength: Floats, energy: Floats) -> None:
    start, _, weight = network
    for i in range(len(strength)):
        absolute = squared = 0.0
        for e in range(start[i], start[i + 1]):
            absolute += abs(weight[e])
            squared += weight[e] ** 2
        strength[i], energy[i] = absolute, squared


@kernel
def _rim_share(network: Network, seed: int, size: int) -> float:
    """The outer layer's share of the first ball around `seed` that has `size` vertices."""
    start, neighbour, _ = network
    n = len(start) - 1
    queue, seen = np.empty(n, np.uint32), np.zeros(n, np.bool_)
    queue[0], seen[seed] = seed, True
    head, tail = 0, 1
    while head < tail < size:
        for k in range(head, tail):
            i, head = queue[k], k + 1
            if (start[i + 1] - start[i]) * n <= HUB_RATIO * len(neighbour):
                for e in range(start[i], start[i + 1]):
                    if not seen[neighbour[e]]:
                        queue[tail], seen[neighbour[e]] = neighbour[e], True
                        tail += 1
    return (tail - head) / tail
