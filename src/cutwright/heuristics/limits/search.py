"""The search under limits from start to end: a first cut, free cuts if they help, generations."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from cutwright.core.effort import Stopped
from cutwright.core.problem import Problem
from cutwright.core.run import Exchange, Run
from cutwright.heuristics.limits import free_cuts
from cutwright.heuristics.limits.evolution import Evolution
from cutwright.support.arrays import Array, Cut

OPEN_SECONDS, EDGES_PER_SECOND = 9.0, 5_000
"""With no limit given, a search that does not settle ends at a time that grows with the graph."""

SETUP_SECONDS_PER_EDGE = 1e-7
"""Listing the neighbours cannot be interrupted, so with less time than this it is not begun."""


def solve(
    run: Run, exchange: Exchange | None = None, *, free_search: Callable[[Run], None]
) -> None:
    """An iteration is one generation. With no limit, the search ends once it has settled.

    `free_search` searches a problem without limits.
    """
    open_ended = run.iterations is None and run.deadline == math.inf
    if open_ended:
        run = run.part(seconds=min(OPEN_SECONDS, 2 + len(run.problem.w) / EDGES_PER_SECOND))
    given = run.best
    run.offer(_leading_vertices(run.problem, np.arange(run.problem.n)))
    run.offer(np.zeros(run.problem.n, np.bool_))
    if run.stopped or run.remaining < SETUP_SECONDS_PER_EDGE * len(run.problem.w):
        return
    with suppress(Stopped):
        evolution = Evolution(run, exchange)
        run.offer(_leading_vertices(run.problem, evolution.layout.order))
        if given is not None:
            evolution.adopt(given)
        evolution.trade()
        if free_cuts.may_help(evolution.layout.level):
            free_cuts.borrow(evolution, free_search)
        _evolve(evolution, open_ended)


def _evolve(evolution: Evolution, open_ended: bool) -> None:
    run = evolution.run
    while not run.stopped and evolution.generations != run.iterations:
        evolution.generation()
        evolution.trade()
        if evolution.settled:
            if open_ended:
                return
            evolution.renew()


def _leading_vertices(problem: Problem, order: Array) -> Cut:
    """The longest head of `order` that meets the limits: some answer at once, at any size."""
    if problem.anchor is not None:
        order = order[order != problem.anchor]
    fitting = np.ones(len(order), np.bool_)
    for limit in problem.limits:
        loads = np.cumsum(limit.sizes.take(order))
        fitting &= (limit.low <= loads) & (loads <= limit.high)
    cut = np.zeros(problem.n, np.bool_)
    cut[order[: np.flatnonzero(fitting).max(initial=-1) + 1]] = True
    return cut
