"""A cut with the gain of moving each vertex across, kept up to date move by move."""

from typing import NamedTuple

import numpy as np

from cutwright.core.problem import Adjacency, Problem
from cutwright.support.arrays import Cut, Floats
from cutwright.support.jit import bare_kernel, inline


class Position(NamedTuple):
    cut: Cut
    gain: Floats
    least_gain: float
    """A move improves the cut only if it gains more than this."""


def position_at(problem: Problem, cut: Cut) -> Position:
    position = Position(cut.copy(), np.empty(problem.n), problem.least_gain)
    _count_gains(problem.adjacency, position)
    return position


def random_cut(n: int, rng: np.random.Generator) -> Cut:
    return rng.random(n) < 0.5


@bare_kernel
def _count_gains(graph: Adjacency, position: Position) -> None:
    cut = position.cut
    for v in range(len(cut)):
        gain = 0.0
        for e in range(graph.start[v], graph.start[v + 1]):
            gain += graph.weight[e] * (1 - 2 * (cut[graph.neighbour[e]] != cut[v]))
        position.gain[v] = gain


@inline
def flip(graph: Adjacency, position: Position, v: int) -> int:
    """Move `v` across, and return the work that this took."""
    cut, gain = position.cut, position.gain
    side = cut[v] = not cut[v]
    gain[v] = -gain[v]
    for e in range(graph.start[v], graph.start[v + 1]):
        u = graph.neighbour[e]
        gain[u] += graph.weight[e] * (2 - 4 * (cut[u] != side))
    return int(1 + graph.start[v + 1] - graph.start[v])


@inline
def copy_cut(source: Cut, target: Cut) -> None:
    for v in range(len(source)):
        target[v] = source[v]


@inline
def below(rng: np.random.Generator, count: int) -> int:
    """A random whole number from 0 to `count - 1`; several times cheaper than `rng.integers`."""
    return int(rng.random() * count)
