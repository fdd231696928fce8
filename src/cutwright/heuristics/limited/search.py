"""The search under limits from start to end: a first cut, free cuts if they help, generations."""

import math
from contextlib import suppress

import numpy as np

from cutwright.arrays import Cut
from cutwright.heuristics.limited import free_cuts
from cutwright.heuristics.limited.effort import Stopped
from cutwright.heuristics.limited.evolution import Evolution
from cutwright.problem import Problem
from cutwright.run import Run

OPEN_SECONDS, EDGES_PER_SECOND = 9.0, 5_000
"""With no limit given, a search that does not settle ends at a time that grows with the graph."""


def solve(run: Run) -> None:
    """An iteration is one generation. With no limit, the search ends once it has settled."""
    open_ended = run.iterations is None and run.deadline == math.inf
    if open_ended:
        run = run.part(seconds=min(OPEN_SECONDS, 2 + len(run.problem.w) / EDGES_PER_SECOND))
    given = run.best
    run.offer(_leading_vertices(run.problem))
    if run.stopped:
        return
    evolution = Evolution(run)
    with suppress(Stopped):
        if given is not None:
            evolution.adopt(given)
        evolution.trade()
        while not run.stopped and evolution.generations != run.iterations:
            evolution.generation()
            if evolution.generations == 1 and not run.stopped and free_cuts.may_help(run.problem):
                free_cuts.borrow(evolution)
            evolution.trade()
            if evolution.settled:
                if open_ended:
                    return
                evolution.renew()


def _leading_vertices(problem: Problem) -> Cut:
    """The longest run of vertices from the first that meets the limits: an answer at any size."""
    movable = np.arange(problem.n) != problem.anchor
    fitting = np.ones(problem.n, np.bool_)
    for limit in problem.limits:
        loads = np.cumsum(limit.sizes * movable)
        fitting &= (limit.low <= loads) & (loads <= limit.high)
    cut: Cut = movable & np.logical_or.accumulate(fitting[::-1])[::-1]
    return cut
