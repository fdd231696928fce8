"""The search of a free cut that may be a penalty QUBO: under the guessed rows, and without them.

The guess may cut off the optimum, so none of its bounds is kept and the free search always runs.
"""

from dataclasses import replace
from functools import partial
from typing import Any

from cutwright.core.problem import Problem
from cutwright.core.row_problem import RowProblem
from cutwright.core.run import Run
from cutwright.engine import search
from cutwright.engine.aids import Aids
from cutwright.engine.race import Search, race
from cutwright.reductions.structure import penalties
from cutwright.reductions.views import View

SECONDS_PER_EDGE, GUESS_SHARE = 4e-7, 0.25
"""Reading penalties takes about so long and cannot be interrupted; the most time it may have."""


def solve(run: Run[Any], aids: Aids) -> None:
    """The `search` method on a cut."""
    search_with(run, aids, guess(run))


def guess(run: Run[Any]) -> Search | None:
    """The search under the rows that the problem's penalties stand for, if it has such."""
    problem = run.problem
    if not isinstance(problem, Problem) or run.stopped:
        return None
    if run.iterations is None and SECONDS_PER_EDGE * problem.size > GUESS_SHARE * run.remaining:
        return None
    view = penalties.guess(problem)
    return None if view is None else partial(_under_rows, view)


def search_with(run: Run[Any], aids: Aids, guessed: Search | None) -> None:
    if guessed is None:
        search.solve(run, aids)
    else:
        race(run, aids, guessed, search.solve)


def _under_rows(view: View[RowProblem], run: Run[Any], aids: Aids) -> None:
    def recognised(description: str) -> None:
        aids.recognised(f"{description} (from penalties)")

    recognised(f"{len(view.problem.low):,} rows")
    inner, own = aids.enter(run, view, same_values=False)
    search.solve(inner, replace(own, recognised=recognised))
