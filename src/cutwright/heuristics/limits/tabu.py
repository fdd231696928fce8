"""Tabu search that weighs every flip against every limit: for small levels and awkward sizes."""

from typing import NamedTuple

import numpy as np

from cutwright.core.effort import SLICE, Effort
from cutwright.heuristics.limits.level import (
    Level,
    Walk,
    beats,
    excess_after,
    excess_of,
    flip,
    typical_gain,
)
from cutwright.support.arrays import Array, Cut, Floats
from cutwright.support.jit import inline, kernel
from cutwright.support.randomness import advance, below

PRICE_STEP = 1.25
"""The price of excess rises by this factor at a step outside the limits, and falls inside."""

PRICE_RANGE = 1e9
"""How far the price may stray from a typical gain, so that it can come back in time."""

VALUE, BEST_VALUE, BEST_EXCESS, PRICE, FIRST_PRICE = range(5)


class Memory(NamedTuple):
    best: Cut
    free_at: Array
    """The step from which each vertex may flip again."""
    figures: Floats
    """Indexed by the names above. Values count from that of the first cut."""


def tabu_search(level: Level, walk: Walk, steps: int, effort: Effort) -> Cut:
    """The best cut on a walk of `steps` flips, each of which looks at every vertex."""
    price = typical_gain(level)
    figures = np.array([0.0, 0.0, excess_of(level, walk), price, price])
    memory = Memory(walk.cut.copy(), np.zeros(len(walk.cut), np.int64), figures)
    stride = SLICE // level.sizes.size + 1
    for first in range(0, steps, stride):
        last = min(steps, first + stride)
        _steps(level, walk, memory, first, last, effort.seed())
        effort.spend((last - first) * level.sizes.size)
    return memory.best


@inline
def _best_flip(level: Level, walk: Walk, memory: Memory, step: int, v: int) -> int:
    """Scan from `v` round to `v`. A tabu flip counts only if it gives the best cut yet."""
    figures, n = memory.figures, len(walk.cut)
    best, best_score = v, -np.inf
    for _ in range(n):
        v = v + 1 if v + 1 < n else 0
        excess = excess_after(level, walk, v, 1.0)
        value = figures[VALUE] + walk.gain[v]
        score = walk.gain[v] - figures[PRICE] * excess
        if score > best_score and (
            memory.free_at[v] <= step
            or beats(level, excess, value, figures[BEST_EXCESS], figures[BEST_VALUE])
        ):
            best, best_score = v, score
    return best


@kernel
def _steps(level: Level, walk: Walk, memory: Memory, first: int, last: int, state: int) -> None:
    figures, n = memory.figures, len(walk.cut)
    for step in range(first, last):
        state = advance(state)
        v = _best_flip(level, walk, memory, step, below(state, n))
        figures[VALUE] += walk.gain[v]
        flip(level, walk, v)
        state = advance(state)
        memory.free_at[v] = step + 2 + below(state, min(n // 2, 8 + n // 16))
        excess = excess_after(level, walk, v, 0.0)
        if beats(level, excess, figures[VALUE], figures[BEST_EXCESS], figures[BEST_VALUE]):
            figures[BEST_EXCESS], figures[BEST_VALUE] = excess, figures[VALUE]
            for u in range(n):
                memory.best[u] = walk.cut[u]
        if excess > 0:
            figures[PRICE] = min(figures[PRICE] * PRICE_STEP, figures[FIRST_PRICE] * PRICE_RANGE)
        else:
            figures[PRICE] = max(figures[PRICE] / PRICE_STEP**2, figures[FIRST_PRICE] / PRICE_RANGE)
