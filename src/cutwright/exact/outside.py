"""Solve a run with SCIP or HiGHS, through the hypercube formulation over binary variables.

These solvers compute within tolerances, so nothing that they say is taken as it stands. Weights
are scaled to a range that suits them, cuts are recounted, and bounds get a margin.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from cutwright.core.problem import Limit, Problem
from cutwright.core.run import Run
from cutwright.core.steps import Stepped
from cutwright.exact.job import Engine, Job
from cutwright.exact.large_sizes import LARGEST_WHOLE_SIZE, suits_solver, with_digits
from cutwright.formulations.catalogue import formulate
from cutwright.formulations.cut_form import CutForm, binding
from cutwright.formulations.program import Poll, Program, Row, flatten, linearised
from cutwright.formulations.whole import whole_limit
from cutwright.support.arrays import Cut, Floats
from cutwright.support.loading import load

WEIGHT_PER_COLUMN = 2.0**13
"""Weights are scaled to this, where absolute tolerances are far below a proof's."""

LARGEST_WHOLE_TOTAL = 1e9
"""Up to this total, weights are handed over as whole numbers, which lets a solver round bounds."""

ERROR_PER_COLUMN = 1e-6
"""Ten times the tolerance on a reduced cost, which each 0/1 column can add to a bound."""

RELATIVE_ERROR = 2.5e-10
"""A margin for rounding in the solver, as a share of the total weight."""

QUADRATIC_ERROR = 1e-6
"""The same for products of continuous columns, which SCIP holds only to a tolerance."""

LIMIT_WIDENING = 1e-5
"""Other limits are scaled to sizes up to 1, and widened so that no tolerance cuts a side off."""

MOST_ROUNDS = 16
"""How many cuts that the solver cannot tell from the optimum are excluded before giving up."""

MOST_MISSES = 2
"""After so many optima that miss a widened row, such rows are added in exact digits."""


class Stopped(Exception):
    """The run ended while the model was being built."""


def poll_for(run: Run[Any]) -> Poll:
    """A function that raises `Stopped` once the run has stopped."""

    def poll() -> None:
        if run.stopped:
            raise Stopped

    return poll


def solve_with(engine: Engine, run: Run, verbose: bool = False) -> None:
    problem = run.problem
    ideal = problem.offset + problem.positive_total
    run.tighten(ideal + (0 if problem.step else RELATIVE_ERROR * problem.total))
    poll = poll_for(run)
    with suppress(Stopped):
        poll()
        statement = replace(_statement(problem).maximised(weight_scale(problem)), poll=poll)
        quadratic = flatten(formulate(statement, "hypercube", binary=True), poll)
        start = None if run.best is None else _point(problem, run.best, quadratic)
        close(engine, run, linearised(quadratic, poll), start, verbose, _widened(problem))


def _widened(problem: Problem) -> list[Row]:
    rows = (
        Row(tuple(range(problem.n)), tuple(limit.sizes.tolist()), limit.low, limit.high)
        for limit in problem.limits
    )
    return [row for row in rows if not suits_solver(row.factors)]


def conditioned(limits: tuple[Limit, ...]) -> tuple[Limit, ...]:
    """The limits in numbers that suit a solver. No feasible side is lost."""
    suited = []
    for limit in limits:
        whole = whole_limit(limit)
        if whole is not None and whole.low <= whole.high and _largest(whole) <= LARGEST_WHOLE_SIZE:
            suited.append(whole)
        else:
            low, high = limit.low / _largest(limit), limit.high / _largest(limit)
            sizes = limit.sizes / _largest(limit)
            suited.append(Limit(sizes, low - LIMIT_WIDENING, high + LIMIT_WIDENING))
    return tuple(kept for limit in suited for kept in binding([limit]))


def _largest(limit: Limit) -> float:
    return float(np.abs(limit.sizes).max()) or 1.0


def weight_scale(problem: Stepped) -> float:
    """The factor that brings the weights to the range that suits a solver."""
    if problem.step and problem.total <= LARGEST_WHOLE_TOTAL * problem.step:
        return 1 / problem.step
    columns = problem.size
    return 2.0 ** round(math.log2(WEIGHT_PER_COLUMN * columns) - math.log2(problem.total))


def bound_margin(problem: Stepped, program: Program) -> float:
    """By how much, in the problem's terms, a solver's bound on its scaled program may be off."""
    share = QUADRATIC_ERROR if program.products else RELATIVE_ERROR
    absolute = ERROR_PER_COLUMN * (len(program.cost) + 1) / weight_scale(problem)
    return absolute + share * problem.total


def _statement(problem: Problem) -> CutForm:
    held = _held_outside(problem)
    return CutForm(
        range(problem.n),
        1,
        problem.u,
        problem.v,
        problem.w,
        np.zeros(problem.n),
        limits=conditioned(problem.limits),
        pins=() if held is None else ((held, False),),
    )


def _held_outside(problem: Problem) -> int | None:
    """The anchor; or, where each side's mirror image is feasible too, the busiest vertex."""
    if problem.anchor is not None:
        return problem.anchor
    for limit in problem.limits:
        if (limit.sizes % 1).any() or limit.low + limit.high != limit.sizes.sum():
            return None
    return int(np.bincount(np.append(problem.u, problem.v), minlength=problem.n).argmax())


def close(
    engine: Engine,
    run: Run[Any],
    program: Program,
    start: Floats | None,
    verbose: bool,
    widened: list[Row],
) -> None:
    """Solve until the bound meets the best cut.

    The solver's optimum may miss a limit by a tolerance, or the margin may hide a better cut.
    Then that side, which has been recounted, is excluded, and the solver bounds the others.
    `widened` holds the true form of the rows that the program only comes near.
    """
    problem, misses, in_digits = run.problem, 0, False
    for _ in range(MOST_ROUNDS):
        job = Job(program, run.remaining, run.iterations, start, run.seed, verbose)
        if in_digits:
            job = _follow_both(job, run)
        else:
            _follow(engine, job, run)
        if run.stopped or not job.finished or job.point is None:
            return
        cut = job.point[: problem.n] > 0.5
        program, start = program._replace(rows=[*program.rows, _exclusion(cut)]), None
        misses += not problem.feasible(cut)
        if misses == MOST_MISSES and widened:
            program, widened, in_digits = with_digits(program, widened), [], True


def _follow_both(job: Job, run: Run[Any]) -> Job:
    """A solver can lose a point among rows in digits, so only the weaker of two bounds counts."""
    first = replace(job, presolve=False)
    _follow(load("exact.scip").optimise, first, run, math.inf)
    if run.stopped:
        return first
    second = replace(first, seconds=run.remaining)
    _follow(load("exact.highs").optimise, second, run, first.bound)
    return max(first, second, key=lambda done: done.bound)


def _follow(engine: Engine, job: Job, run: Run[Any], least: float = -math.inf) -> None:
    """Carry out a job, and hand its cuts and bounds, none below `least`, to the run."""
    scale, margin = weight_scale(run.problem), bound_margin(run.problem, job.program)
    seen = None

    def collect() -> bool:
        nonlocal seen
        bound, point = max(job.bound, least), job.point
        if point is not None and point is not seen:
            run.offer(point[: run.problem.n] > 0.5)
            seen = point
        run.tighten(max(run.problem.offset + bound / scale + margin, run.value))
        return run.stopped

    job.carry_out(engine, collect)
    collect()


def _point(problem: Problem, cut: Cut, quadratic: Program) -> Floats:
    """The columns of the linearised program at a cut."""
    held = _held_outside(problem)
    if held is not None and cut[held]:
        cut = ~cut
    a, b = np.fromiter(chain.from_iterable(quadratic.products), np.intp).reshape(-1, 2).T
    return np.append(cut, cut[a] & cut[b]).astype(np.float64)


def _exclusion(cut: Cut) -> Row:
    """At least one vertex differs from `cut`."""
    factors = tuple(np.where(cut, -1.0, 1.0).tolist())
    return Row(tuple(range(len(cut))), factors, 1.0 - int(cut.sum()), math.inf)
