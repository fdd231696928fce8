"""Give a cut into three parts or more to the search that suits it."""

import numpy as np

from cutwright.core.part_problem import PartProblem
from cutwright.core.run import Run
from cutwright.engine.aids import Aids
from cutwright.support.loading import load

REWARDED_SHARE = 0.1
"""Coarsening suits a graph in which less than this share of the weight gains by being cut."""

FIRST_ANSWER_SHARE = 0.5
"""The most of the time that goes to meeting tight rules before the multilevel search starts."""


def solve(run: Run[PartProblem], aids: Aids) -> None:
    problem = run.problem
    if run.stopped and (run.best is not None or run.proved):
        return
    if not (problem.filled or len(problem.sizes)):
        run.offer(np.full(problem.n, max(problem.pinned_parts, default=0)))
    elif problem.positive_total < REWARDED_SHARE * problem.total:
        _meet_tight_rules(run)
        load("heuristics.partitions.search").solve(run, aids.exchange)
        return
    ruled, free = load("heuristics.parts.ruled"), load("heuristics.parts.free")
    search = free if free.fits(problem) and ruled.start(run) else ruled
    search.solve(run, aids.exchange)


def _meet_tight_rules(run: Run[PartProblem]) -> None:
    """Where a quick packing breaks the rules, look for any answer first."""
    problem = run.problem
    uneven = len(problem.apart) or (problem.sizes != problem.sizes[:, :1]).any()
    if run.best is None and uneven:
        ruled = load("heuristics.parts.ruled")
        if not ruled.start(run.part(problem)):
            first = run.part(seconds=FIRST_ANSWER_SHARE * run.remaining, iterations=run.iterations)
            first.target = problem.offset - problem.total
            ruled.solve(first)
