"""An objective over literals: the variables, some of them complemented."""

import numpy as np

from cutwright.core.problem import Problem
from cutwright.core.row_problem import RowProblem
from cutwright.support.arrays import Cut, Floats

MOST_PAIRS = 20_000_000
"""Factors and cliques are multiplied out up to this many pairs: about half a gigabyte."""


def expandable(problem: RowProblem) -> bool:
    return sum(factors.size for factors in problem.factors) <= MOST_PAIRS


def over_literals(problem: RowProblem, flipped: Cut) -> tuple[Floats, Problem]:
    """The linear terms and the pairs, less a constant, once `flipped` are complemented."""
    problem = problem.expanded()
    n, u, v, w = problem.n, problem.u, problem.v, problem.w
    if not flipped.any():
        return problem.linear, Problem(n, u, v, w)
    linear = problem.linear + np.bincount(u, w * flipped[v], n) + np.bincount(v, w * flipped[u], n)
    pairs = Problem(n, u, v, np.where(flipped[u] == flipped[v], w, -w))
    return np.where(flipped, -linear, linear), pairs
