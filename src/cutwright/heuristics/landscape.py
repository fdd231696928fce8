"""A graph made ready for the lane kernels, with the scale of its weights."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cutwright.arrays import Array, Cut, Floats
from cutwright.heuristics.lanes import BYTE_REACH, Network, Packed, pack
from cutwright.jit import kernel
from cutwright.problem import Problem
from cutwright.run import Run

VERTEX_COST, BYTE_COST, REAL_COST = 2.5e-9, 0.6e-9, 1.1e-9
"""Nominal seconds in a sweep for a vertex, and for a neighbour in each lane type."""

CACHED_VERTICES = 100_000
"""Past this the spins leave the L2 cache, and a sweep takes about twice as long a vertex."""

SAMPLE, MIXED_RATIO = 4096, 8
"""The largest of so many Gaussian weights is about six times their median, which is not mixed."""

MOST_DESCENTS = 8
"""After a quench a pass or two settle a cut. More are a creep through rounding errors."""


@dataclass(frozen=True, eq=False)
class Landscape:
    network: Network
    packed: Packed
    scale: float
    """The root of a typical vertex's summed squared weights: its field at a random cut."""
    sweep_cost: float

    @classmethod
    def of(cls, network: Network) -> "Landscape":
        n = len(network.start) - 1
        strength, energy = np.empty(n), np.empty(n)
        _measure(network, strength, energy)
        typical = _typical(strength)
        heat = np.log(np.where(strength > 0, strength, typical) / typical)
        packed = pack(network, heat)
        count, degree, narrow = packed.runs.T.astype(np.float64)
        cost = n * VERTEX_COST + (count * degree * np.where(narrow, BYTE_COST, REAL_COST)).sum()
        cost *= 2 if n > CACHED_VERTICES else 1
        return cls(network, packed, math.sqrt(_typical(energy)), float(cost))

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
    """The weights as the least whole numbers if bytes then do, else of a size near 1."""
    entries = 2 * len(problem.w)
    start = np.zeros(problem.n + 1, np.uint32)
    network = Network(start, np.empty(entries, np.uint32), np.empty(entries))
    typical = _typical(np.abs(problem.w[:: len(problem.w) // SAMPLE + 1]))
    whole = problem.step and typical <= BYTE_REACH * problem.step
    unit = problem.step if whole else 2.0 ** math.frexp(typical)[1]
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


def descend(network: Network, cut: Cut, run: Run) -> None:
    """Take every single flip that gains, in float64, which sees what float32 lanes round away."""
    for _ in range(MOST_DESCENTS):
        if not _flip_gainers(network, cut) or run.stopped:
            return


@kernel
def _flip_gainers(network: Network, cut: Cut) -> bool:
    start, neighbour, weight = network
    flipped = False
    for i in range(len(cut)):
        gain = 0.0
        for e in range(start[i], start[i + 1]):
            gain += weight[e] * (1 - 2 * (cut[i] ^ cut[neighbour[e]]))
        if gain > 0:
            cut[i], flipped = not cut[i], True
    return flipped
