"""The search for a balanced cut into many parts, from start to end."""

import math
from contextlib import suppress

import numpy as np

from cutwright.core.effort import Stopped
from cutwright.core.part_problem import FREE, PartProblem
from cutwright.core.run import Exchange, Run
from cutwright.heuristics.partitions.evolution import Evolution
from cutwright.support.arrays import Array

OPEN_SECONDS, TERMS_PER_SECOND = 9.0, 5_000
"""With no limit given, the search ends at a time that grows with the graph."""

SETUP_SECONDS_PER_TERM = 1e-7
"""Listing the neighbours cannot be interrupted, so with less time than this it is not begun."""


def solve(run: Run[PartProblem], exchange: Exchange | None = None) -> None:
    """An iteration is one new partition on each thread."""
    problem, given = run.problem, run.best
    if run.iterations is None and run.deadline == math.inf:
        run = run.part(seconds=min(OPEN_SECONDS, 0.2 + problem.size / TERMS_PER_SECOND))
    run.offer(_stretches(problem, np.arange(problem.n)))
    if run.stopped or not problem.n or run.remaining < SETUP_SECONDS_PER_TERM * problem.size:
        return
    with suppress(Stopped):
        evolution = Evolution(run, exchange)
        run.offer(_stretches(problem, evolution.place))
        if given is not None:
            evolution.adopt(given)
        evolution.trade()
        if run.iterations is None:
            evolution.freely()
        else:
            evolution.in_step(run.iterations)


def _stretches(problem: PartProblem, place: Array) -> Array:
    """Even stretches of the vertices, put in these places: often some answer, and at once."""
    sizes = np.ones(problem.n)
    if problem.sizes.size and problem.sizes[0].any():
        sizes[place] = problem.sizes[0]
    middles = (np.cumsum(sizes) - sizes / 2) / sizes.sum()
    part = np.minimum(middles * problem.parts, problem.parts - 1).astype(np.int32)
    return np.where(problem.pin == FREE, part.take(place), problem.pin)
