"""Cuts found without the limits and then repaired.

Where many weights are positive, good cuts tend to be near even of their own accord, and the
search without limits is far quicker than any that has to watch them.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cutwright.core.problem import Problem
from cutwright.core.run import Run
from cutwright.heuristics.limits.evolution import Evolution
from cutwright.heuristics.limits.level import Level
from cutwright.support.arrays import Cut

LEAST_POSITIVE = 0.1
"""With less of the weight positive than this, the best free cut is all but empty."""

FEWEST_VERTICES = 300
"""Smaller problems are settled sooner without this help."""

LAST_SHARE, GROWTH, FIRST_SECONDS = 0.6, 8, 0.05
"""Free searches grow by a factor up to a share of the limit, so that the early ones cost little."""

SECONDS_PER_EDGE = 2e-6
"""A free search much shorter than this is over before it has cooled."""

MOST_LOSS = 0.3
"""They go on while repair gives up less than this share of their lead over the first cuts."""


def may_help(level: Level) -> bool:
    """The field does not count: pins turn it positive in any minimum cut."""
    sample = level.weight[:: len(level.weight) // 100_000 + 1]
    frustrated = np.maximum(sample, 0).sum() > LEAST_POSITIVE * np.abs(sample).sum()
    return len(level.field) > FEWEST_VERTICES and bool(frustrated)


def borrow(evolution: Evolution, free_search: Callable[[Run], None]) -> None:
    """Add repaired free cuts to a new population. Its first generation is their yardstick."""
    run, yardstick = evolution.run, -math.inf
    problem = replace(run.problem, limits=(), anchor=None)
    for seconds, iterations in _budgets(run):
        free = run.part(problem, seconds=seconds, iterations=iterations)
        free_search(free)
        if free.best is None:
            continue
        cuts = _orientations(run.problem, free.best)
        for cut in cuts:
            run.offer(cut)
        excess, value = max(evolution.adopt(cut, repair=True).rank for cut in cuts)
        if not evolution.generations:
            yardstick = max((child.rank[1] for child in evolution.generation()), default=math.inf)
        evolution.trade()
        if excess or free.value - value >= MOST_LOSS * (free.value - yardstick):
            return


def _budgets(run: Run) -> list[tuple[float, int | None]]:
    if run.iterations is not None:
        counts = {math.ceil(run.iterations / GROWTH), run.iterations}
        return [(math.inf, count) for count in sorted(counts)]
    times = [LAST_SHARE * run.remaining, LAST_SHARE * run.remaining / GROWTH]
    while times[-1] / GROWTH > FIRST_SECONDS + SECONDS_PER_EDGE * len(run.problem.w):
        times.append(times[-1] / GROWTH)
    return [(seconds, None) for seconds in reversed(times)]


def _orientations(problem: Problem, cut: Cut) -> list[Cut]:
    return [side for side in (cut, ~cut) if problem.anchor is None or not side[problem.anchor]]
