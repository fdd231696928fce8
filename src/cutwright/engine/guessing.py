"""The search of a free cut that may be a penalty QUBO: under the guessed rows, and without them.

The guess may cut off the optimum, so none of its bounds is kept and the free search always runs.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

from cutwright.core.problem import Problem
from cutwright.core.row_problem import RowProblem
from cutwright.core.run import Run
from cutwright.engine import search
from cutwright.engine.aids import Aids
from cutwright.reductions.structure import penalties
from cutwright.reductions.views import View

Search: TypeAlias = Callable[[Run[Any], Aids], None]

SECONDS_PER_EDGE, GUESS_SHARE = 4e-7, 0.25
"""Reading penalties takes about so long and cannot be interrupted; the most time it may have."""

TRIAL_SHARE, TRIAL_SECONDS = 0.04, 1.0
"""Each search first runs by itself, for this share of the time and at most so long."""

LEAD_SHARE = 0.9
"""The share of the rest for the one that did better. The other then starts from its answer."""


def solve(run: Run[Any], aids: Aids) -> None:
    """The `search` method on a cut."""
    race(run, aids, guess(run))


def guess(run: Run[Any]) -> Search | None:
    """The search under the rows that the problem's penalties stand for, if it has such."""
    problem = run.problem
    if not isinstance(problem, Problem) or run.stopped:
        return None
    if run.iterations is None and SECONDS_PER_EDGE * problem.size > GUESS_SHARE * run.remaining:
        return None
    view = penalties.guess(problem)
    return None if view is None else partial(_under_rows, view)


def race(run: Run[Any], aids: Aids, guessed: Search | None) -> None:
    """Give most of the time to the search that does better. Without a clock, each has its turn."""
    if guessed is None:
        search.solve(run, aids)
        return
    turns: list[tuple[Search, float]] = [(guessed, 1.0), (search.solve, 1.0)]
    if run.iterations is None and math.isfinite(run.deadline):
        seconds = min(TRIAL_SHARE * run.remaining, TRIAL_SECONDS)
        if _trial(guessed, run, aids, seconds) >= _trial(search.solve, run, aids, seconds):
            turns = [(guessed, LEAD_SHARE), (search.solve, 1.0)]
        else:  # the last turn is for any time that the rows leave, once they are solved
            turns = [(search.solve, LEAD_SHARE), (guessed, 1.0), (search.solve, 1.0)]
    for turn, share in turns:
        if not run.stopped or run.best is None:
            turn(run.part(seconds=share * run.remaining, iterations=run.iterations), aids)
            aids = aids.alone()


def _trial(method: Search, run: Run[Any], aids: Aids, seconds: float) -> float:
    """What a search reaches without the run's best cut to start from."""

    def hand_up(part: Run[Any]) -> None:
        if part.best is not None:
            run.offer(part.best)

    part = run.part(run.problem, seconds=seconds, on_change=hand_up)
    if not run.stopped:
        method(part, aids.alone())
    return part.value


def _under_rows(view: View[RowProblem], run: Run[Any], aids: Aids) -> None:
    def recognised(description: str) -> None:
        aids.recognised(f"{description} (from penalties)")

    recognised(f"{len(view.problem.low):,} rows")
    inner, own = aids.enter(run, view, same_values=False)
    search.solve(inner, replace(own, recognised=recognised))
