"""Try every cut of a tiny problem. Plain NumPy, so that nothing is compiled or loaded first."""

import math

import numpy as np

from cutwright.core.problem import Problem
from cutwright.core.run import Run
from cutwright.support.arrays import Floats

MOST_FREE_VERTICES = 22
"""Four million cuts take some 20 ms; past that the other provers are quicker."""

HEAD_VERTICES = 10
"""The cuts of the first vertices are the columns of a table, and those of the rest its rows."""

ROWS_AT_ONCE = 32
"""A slice of the table that stays in the cache, and that BLAS does not spread over threads."""


def fits(problem: Problem) -> bool:
    return problem.n - (_fixed_vertex(problem) is not None) <= MOST_FREE_VERTICES


def solve(run: Run) -> None:
    """Find the least energy `sum(w * s[u] * s[v])`, which is the greatest cut.

    Each energy is summed afresh, so it is exact for whole weights and no error builds up.
    """
    problem = run.problem
    fixed = _fixed_vertex(problem)
    free = [vertex for vertex in range(problem.n) if vertex != fixed]
    head = _sides(problem.n, free[:HEAD_VERTICES])
    tail = _sides(problem.n, free[HEAD_VERTICES:])
    head_spins, tail_spins = -2 * head, 1 - 2 * tail
    head_spins[:, free[:HEAD_VERTICES]] += 1
    tail_spins[:, free[:HEAD_VERTICES]] = 0

    upper = np.zeros((problem.n, problem.n))
    upper[problem.u, problem.v] = problem.w
    head_energy, tail_energy = (((s @ upper) * s).sum(axis=1) for s in (head_spins, tail_spins))
    coupling = (upper + upper.T) @ head_spins.T

    least = math.inf
    for first in range(0, len(tail), ROWS_AT_ONCE):
        if first and run.stopped:
            return
        rows = slice(first, first + ROWS_AT_ONCE)
        energy = tail_spins[rows] @ coupling + head_energy + tail_energy[rows, None]
        for limit in problem.limits:
            load = (tail[rows] @ limit.sizes)[:, None] + head @ limit.sizes
            energy[(load < limit.low) | (load > limit.high)] = math.inf
        while energy.min() < least:
            row, column = np.unravel_index(energy.argmin(), energy.shape)
            cut = tail[rows][row] + head[column] > 0
            if problem.feasible(cut):
                least = energy[row, column]
                run.offer(cut)
            energy[row, column] = math.inf
    run.tighten(run.value)


def _fixed_vertex(problem: Problem) -> int | None:
    """A vertex that can be kept out of the side: without limits any, by symmetry."""
    return problem.anchor if problem.limits or not problem.n else problem.n - 1


def _sides(n: int, vertices: list[int]) -> Floats:
    """Every subset of `vertices`, as a row of `n` zeros and ones."""
    sides = np.zeros((1 << len(vertices), n))
    sides[:, vertices] = np.arange(len(sides))[:, None] >> np.arange(len(vertices)) & 1
    return sides
