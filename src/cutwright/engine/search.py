"""The `search` method: give a problem to the search whose moves suit it."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from cutwright.core.part_problem import PartProblem
from cutwright.core.problem import Problem
from cutwright.core.row_problem import RowProblem
from cutwright.core.run import Run
from cutwright.engine import structures
from cutwright.engine.aids import Aids
from cutwright.engine.race import race
from cutwright.reductions.steps import Contradiction
from cutwright.reductions.views import as_cut
from cutwright.support.arrays import Cut
from cutwright.support.loading import load


def solve(run: Run[Any], aids: Aids) -> None:
    if isinstance(run.problem, RowProblem):
        _with_rows(run, aids)
    elif isinstance(run.problem, PartProblem):
        load("engine.part_schedule").search(run, aids)
    elif run.problem.limits:
        free = load("heuristics.flips.search").solve
        load("heuristics.limits.search").solve(run, aids.exchange, free_search=free)
    else:
        load("heuristics.flips.search").solve(run, aids.exchange)


def presolved(
    run: Run[RowProblem], aids: Aids, method: Callable[[Run[Any], Aids], None] = solve
) -> None:
    """Run a method on what presolve leaves, unless that spoils a structure."""
    try:
        view = load("reductions.presolve").presolve(run.problem)
    except Contradiction:
        run.tighten(-math.inf)
        return
    if not view.problem.n:
        run.offer(view.lift(np.zeros(0, np.bool_)))
        run.tighten(view.problem.offset)
    elif view.problem is run.problem or _rank(view.problem) > _rank(run.problem):
        method(run, aids)
    else:
        method(*aids.enter(run, view, same_values=True))


def brief_search(problem: Problem | RowProblem) -> Cut | None:
    """One round from a fixed seed, so that the answer depends on the problem alone."""
    run: Run[Any] = Run(problem, iterations=1)
    if problem.n > 1:
        solve(run, Aids())
    for inside in (False, True) if run.best is None else ():
        run.offer([inside] * problem.n)  # type: ignore[arg-type]
    return run.best


def _rank(problem: RowProblem) -> float:
    """The place of its structure in the table, where the searches that keep the most come first."""
    found = structures.recognise(problem)
    searches = [search for _, search in structures.STRUCTURES]
    return math.inf if found is None else searches.index(found.search)


def _with_rows(run: Run[RowProblem], aids: Aids) -> None:
    if _mostly_integers(run.problem):
        _general(run, aids)
        return
    found = structures.recognise(run.problem)
    own = _general if found is None else partial(_special, found)
    if found is not None:
        aids.recognised(found.structure.description)
    if structures.graph_like(run.problem):
        aids.recognised("a sparse graph under " + ("a row", "two rows")[len(run.problem.low) - 1])
        race(run, aids, _as_a_cut, own)
    elif found is not None and found.fined:
        race(run, aids, own, _general)
    else:
        own(run, aids)


def _mostly_integers(problem: RowProblem) -> bool:
    """The other searches flip bits, and cannot take an integer from 7 to 8."""
    sizes = np.abs(problem.rows.weight)
    if len(sizes) and sizes.min() == sizes.max():
        return False
    integers = load("heuristics.rows.integers").Integers.of(problem)
    return bool(2 * len(integers.most) < problem.n)


def _special(found: structures.Recognised, run: Run[RowProblem], aids: Aids) -> None:
    load(found.search).solve(run, found.structure, aids.exchange)


def _as_a_cut(run: Run[RowProblem], aids: Aids) -> None:
    solve(*aids.enter(run, as_cut(run.problem), same_values=True))


def _general(run: Run[RowProblem], aids: Aids) -> None:
    load("heuristics.rows.search").solve(run, aids.exchange)
