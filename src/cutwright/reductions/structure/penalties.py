"""Guess the rows that a QUBO's author turned into penalties.

A guess keeps the value of each point that meets its rows, but it may cut off the optimum. So its
answers carry over to the QUBO, and its bounds do not.
"""

import numpy as np

from cutwright.core.problem import Problem
from cutwright.core.row_problem import RowProblem
from cutwright.reductions.structure import penalties_cliques, penalties_squares
from cutwright.reductions.structure.penalties_form import Form
from cutwright.reductions.views import View

FEWEST = 4
"""With fewer vertices there is nothing to search."""

GROUNDED = 0.25
"""The vertex that holds the linear terms meets at least this share of the others."""


def guess(problem: Problem) -> View[RowProblem] | None:
    if problem.limits or problem.n < FEWEST or not len(problem.w):
        return None
    degrees = np.bincount(problem.u, minlength=problem.n) + np.bincount(problem.v, None, problem.n)
    ground = _ground(problem, degrees)
    if degrees[ground] < GROUNDED * problem.n and not penalties_squares.dense(problem):
        return None
    form = Form.of(problem, ground)
    found = penalties_squares.read(form) if penalties_squares.dense(problem) else None
    if found is None and degrees[ground] >= GROUNDED * problem.n:
        found = penalties_cliques.read(form)
    return found


def _ground(problem: Problem, degrees: np.ndarray) -> int:
    """The last vertex, unless the QUBO came as a graph that plainly has its own somewhere else."""
    hub = int(degrees.argmax())
    return hub if degrees[hub] > 2 * degrees[-1] and degrees[-1] < problem.n / 2 else problem.n - 1
