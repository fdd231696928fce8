"""Guess the rows that a QUBO's author turned into penalties.

A guess keeps the value of each point that meets its rows, but it may cut off the optimum. So its
answers carry over to the QUBO, and its bounds do not.
"""

from cutwright.core.problem import Problem
from cutwright.core.row_problem import RowProblem
from cutwright.reductions.structure import penalties_cliques, penalties_squares
from cutwright.reductions.structure.penalties_form import Form
from cutwright.reductions.structure.penalties_survey import Survey
from cutwright.reductions.views import View
from cutwright.support.arrays import Array

FEWEST = 4
"""With fewer vertices there is nothing to search."""

GROUNDED = 0.25
"""The vertex that holds the linear terms meets at least this share of the others."""


def guess(problem: Problem) -> View[RowProblem] | None:
    if problem.limits or problem.n < FEWEST or not len(problem.w):
        return None
    degrees = Survey.of(problem).degree
    ground = _ground(problem, degrees)
    grounded, dense = degrees[ground] >= GROUNDED * problem.n, penalties_squares.dense(problem)
    if not (grounded or dense):
        return None
    survey, found = Survey.of(problem, ground), None
    if dense and (sizes := penalties_squares.sizes_of(problem, ground, survey)) is not None:
        found = penalties_squares.read(Form.of(problem, ground), sizes)
    if found is None and grounded and penalties_cliques.plausible(survey):
        found = penalties_cliques.read(Form.of(problem, ground))
    return found


def _ground(problem: Problem, degrees: Array) -> int:
    """The last vertex, unless the QUBO came as a graph that plainly has its own somewhere else."""
    hub = int(degrees.argmax())
    return hub if degrees[hub] > 2 * degrees[-1] and degrees[-1] < problem.n / 2 else problem.n - 1
