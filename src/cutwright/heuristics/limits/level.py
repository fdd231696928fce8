"""A problem with limits as the kernels see it, at any level of coarsening, and a walk on it."""

import math
from typing import NamedTuple

import numpy as np

from cutwright.core.effort import Effort
from cutwright.core.problem import Problem
from cutwright.support.arrays import Array, Cut, Floats, Indices
from cutwright.support.jit import inline, kernel


class Level(NamedTuple):
    """Maximise the weight across the cut plus `field @ cut`, with `low <= cut @ sizes <= high`."""

    start: Array
    neighbour: Indices
    weight: Floats
    field: Floats
    sizes: Floats
    """A row for each vertex, a column for each limit."""
    low: Floats
    high: Floats
    scale: Floats
    """Turns each limit's sizes into a number of typical vertices."""
    bulk: Floats
    """How much of the smaller side each vertex would fill."""
    least_gain: float


class Walk(NamedTuple):
    """A cut that is being changed one flip at a time."""

    cut: Cut
    gain: Floats
    """What flipping each vertex adds to the value."""
    load: Floats
    """What the side adds up to under each limit."""


def finest_level(problem: Problem) -> Level:
    """The anchor's edges become the field, which leaves the anchor itself without effect."""
    n, limits, anchor = problem.n, problem.limits, problem.anchor
    sizes = np.stack([limit.sizes for limit in limits], axis=1).astype(np.float64, copy=False)
    field = np.zeros(n)
    start, neighbour, weight = problem.adjacency
    if anchor is not None:
        own = slice(start[anchor], start[anchor + 1])
        field[neighbour[own]] = weight[own]
        keep = neighbour != anchor
        keep[own] = False
        start = np.append(0, np.cumsum(keep))[start]
        neighbour, weight, sizes[anchor] = neighbour[keep], weight[keep], 0
    low, high, scale = np.zeros((3, len(limits)))
    bulk = np.full(n, 2 / n)
    for k, limit in enumerate(limits):
        least, most = limit.reach()
        low[k], high[k] = max(limit.low, least), min(limit.high, most)
        magnitude = np.abs(sizes[:, k])
        typical = (most - least) / max(int(np.count_nonzero(magnitude)), 1) or 1.0
        scale[k] = 1 / typical
        bulk = np.maximum(bulk, magnitude / max(min(high[k] - least, most - low[k]), typical))
    return Level(start, neighbour, weight, field, sizes, low, high, scale, bulk, problem.least_gain)


def typical_gain(level: Level) -> float:
    """The spread of the gains in a random cut, which sets temperatures and prices."""
    stride = len(level.weight) // 10_000 + 1
    sample = np.abs(level.weight[::stride])
    n = len(level.field)
    edges = float(sample.mean()) * math.sqrt(len(level.weight) / n) if len(sample) else 0.0
    return edges or float(np.abs(level.field).mean()) or 1.0


def begin_walk(level: Level, cut: Cut, effort: Effort) -> Walk:
    """A walk that changes `cut` in place."""
    walk = Walk(cut, np.empty(len(cut)), np.zeros(len(level.low)))
    for first, last in effort.spans(level.start):
        _count_gains(level, walk, first, last)
    return walk


@kernel
def _count_gains(level: Level, walk: Walk, first: int, last: int) -> None:
    for v in range(first, last):
        pull = level.field[v]
        for e in range(level.start[v], level.start[v + 1]):
            pull += level.weight[e] * (1 - 2 * walk.cut[level.neighbour[e]])
        walk.gain[v] = -pull if walk.cut[v] else pull
        for k in range(len(walk.load)):
            walk.load[k] += level.sizes[v, k] * walk.cut[v]


@inline
def flip(level: Level, walk: Walk, v: int) -> int:
    """Move `v` to the other side, and return the work done."""
    sign = 1.0 - 2.0 * walk.cut[v]
    for k in range(len(walk.load)):
        walk.load[k] += sign * level.sizes[v, k]
    walk.cut[v] = not walk.cut[v]
    walk.gain[v] = -walk.gain[v]
    for e in range(level.start[v], level.start[v + 1]):
        u = level.neighbour[e]
        walk.gain[u] += sign * level.weight[e] * (4.0 * walk.cut[u] - 2.0)
    return int(1 + level.start[v + 1] - level.start[v])


@inline
def excess_after(level: Level, walk: Walk, v: int, times: float) -> float:
    """How far the limits are broken, in typical vertices, with `v` flipped 0 or 1 `times`."""
    sign = times * (1.0 - 2.0 * walk.cut[v])
    excess = 0.0
    for k in range(len(walk.load)):
        load = walk.load[k] + sign * level.sizes[v, k]
        excess += max(level.low[k] - load, load - level.high[k], 0.0) * level.scale[k]
    return excess


@kernel
def excess_of(level: Level, walk: Walk) -> float:
    """How far the limits are broken, in typical vertices."""
    return excess_after(level, walk, 0, 0.0)


@inline
def beats(level: Level, excess: float, value: float, best_excess: float, best: float) -> bool:
    """Limits come first, then value. An excess must fall by more than its rounding."""
    if excess < best_excess * (1 - 1e-9):
        return True
    return excess <= best_excess and value > best + level.least_gain
