"""Run a method on a Statement: lower it, within the limits, and report to a ledger."""

import math
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from cutwright.core.run import Exchange, Relay, Run
from cutwright.engine.aids import Aids
from cutwright.engine.ledger import Ledger
from cutwright.engine.methods import METHODS, Method
from cutwright.exact import listing
from cutwright.modelling.points import trivial_points
from cutwright.reductions import dominance
from cutwright.reductions.lightening import Lighter, lightened
from cutwright.reductions.lowering import Lowering, lower
from cutwright.reductions.steps import Contradiction, Step
from cutwright.support import clock
from cutwright.support.loading import load

RECOUNT_SECONDS_PER_TERM = 3e-8
"""Time kept back from the limit for the last offer and the recount."""

TRIAL_SECONDS, TRIAL_SECONDS_PER_TERM, TRIAL_SHARE = 0.25, 2e-5, 0.25
"""Dominant terms are capped at what an answer loses, so a short trial looks for a good one."""

MOST_TAMINGS = 3
"""A better answer allows a lower cap, but seldom more than once."""

LIGHTER_SHARE = 0.6
"""The most of the time that goes to a copy with a lighter penalty, whose bounds are coarser."""

TARGET_ROUNDING = 1e-13
"""A value this share short of a target that is no whole number has reached it."""


@dataclass(frozen=True)
class Means:
    """How to solve, whatever the statement."""

    limits: Run[Any]
    """The deadline, seed, threads, iterations and Ctrl-C. Its problem is never read."""
    method: Method = METHODS["auto"]
    parameters: Any = None
    verbose: bool = False
    exchanges: Sequence[Exchange] = ()
    """They trade the statement's points."""
    client: Any = None

    def within(self, seconds: float) -> "Means":
        deadline = min(self.limits.deadline, clock.now() + seconds)
        return replace(self, limits=replace(self.limits, deadline=deadline, parent=self.limits))

    def alone(self) -> "Means":
        return replace(self, exchanges=(), client=None)


def settle(ledger: Ledger, means: Means) -> None:
    """Everything that a method does for one best answer."""
    statement, method = ledger.statement, means.method
    if statement.hedges:
        load("engine.cautious").settle(ledger, means)
        return
    try:
        if method.chooses and not statement.sided and listing.fits(statement, listing.AT_ONCE):
            _list(ledger, means)
        elif method.proves:
            _prove(ledger, means)
        else:
            _one_pass(ledger, lower(statement), means)
    except Contradiction as why:
        ledger.refute(str(why))
    alike = statement.mirrors and not statement.rules
    for point in trivial_points(statement)[: 1 if alike else 2]:
        ledger.offer(point)
    if method.proves and not _over(ledger, means) and listing.fits(statement, listing.AT_LAST):
        _list(ledger, means)


def _over(ledger: Ledger, means: Means) -> bool:
    return ledger.done or means.limits.stopped


def _list(ledger: Ledger, means: Means) -> None:
    ledger.take(listing.best(ledger.statement, 1, lambda: means.limits.stopped))


def _prove(ledger: Ledger, means: Means) -> None:
    statement = ledger.statement
    if (lighter := lightened(statement)) is not None:
        _settle_lighter(ledger, lighter, means.within(LIGHTER_SHARE * means.limits.remaining))
        if _over(ledger, means):
            return
    if dominance.has_dominant_terms(statement):
        _tame(ledger, means)
    else:
        _one_pass(ledger, lower(statement), means)


def _settle_lighter(ledger: Ledger, lighter: Lighter, means: Means) -> None:
    def hand_up(_: object) -> bool:
        if own.point is not None:
            ledger.offer(own.point)
        if own.bound is not None:
            bound = ledger.statement.tightened(lighter.original_bound(own.bound))
            ledger.take(listing.Listing([], bound, False))
        return ledger.done

    own = Ledger(lighter.statement, callback=hand_up)
    if ledger.point is not None:
        own.offer(ledger.point)
    settle(own, means.alone())
    if own.structure is not None:
        ledger.recognised(own.structure)
    if own.why_infeasible is not None:
        ledger.refute(own.why_infeasible)


def _tame(ledger: Ledger, means: Means) -> None:
    """Solve without the dominant terms, which would drown the others in a prover's rounding."""
    statement = ledger.statement
    seconds = TRIAL_SECONDS + TRIAL_SECONDS_PER_TERM * statement.size
    if means.limits.iterations is None:
        trial = means.within(min(seconds, TRIAL_SHARE * means.limits.remaining))
    else:
        trial = replace(means, limits=replace(means.limits, iterations=1, parent=means.limits))
    _one_pass(ledger, lower(statement), trial.alone())
    for _ in range(MOST_TAMINGS):
        if _over(ledger, means):
            return
        before, step = ledger.point, Step(statement)
        if before is not None:
            step = dominance.capped(statement, statement.exact_value(before))
        _one_pass(ledger, lower(statement, step.then(dominance.contracted)), means, certify=False)
        if ledger.point is before:
            return


def _one_pass(ledger: Ledger, lowering: Lowering, means: Means, certify: bool = True) -> None:
    limits, problem = means.limits, lowering.problem
    run = limits.part(problem, iterations=limits.iterations, on_change=ledger.follower(lowering))
    run.deadline -= RECOUNT_SECONDS_PER_TERM * problem.size
    if ledger.target is not None:
        run.target = _target(lowering, ledger.target)
    if ledger.point is not None:
        run.offer(lowering.restrict(ledger.point))
    exchange: Exchange | None = None
    if means.exchanges:
        exchange = Relay(_All(means.exchanges), lowering.lift, lowering.restrict)
    aids = Aids(exchange, means.parameters, means.verbose, recognised=ledger.recognised)
    if certify:
        aids = replace(aids, certify=partial(ledger.certify, lowering))
    with ExitStack() as stack:
        if means.client is not None:
            islands = load("engine.islands").islands(run, means.client, exchange)
            aids = replace(aids, exchange=stack.enter_context(islands))
        if problem.n <= 1 and not lowering.statement.parts:
            _inspect(run)
        else:
            if means.method.proves:
                run.tighten(lowering.ideal)
            means.method(run, aids)
    if run.best is None and not run.proved:
        run.offer(np.zeros(problem.n, np.bool_))
    elif run.best is not None and limits.threads > 1 and not means.method.proves:
        ledger.prefer(lowering.lift(run.best))


def _target(lowering: Lowering, target: float) -> float:
    steps = lowering.to_problem(target)
    if not math.isfinite(steps):
        return steps
    rounding = TARGET_ROUNDING * (abs(steps) + abs(lowering.to_problem(0.0)))
    return steps - (min(rounding, 0.25) if lowering.grid.exact else rounding)


def _inspect(run: Run[Any]) -> None:
    for inside in (False, True):
        run.offer(np.full(run.problem.n, inside))
    run.tighten(run.value)


@dataclass(frozen=True)
class _All:
    exchanges: Sequence[Exchange]

    def trade(self, population: Any) -> list[Any]:
        return [point for exchange in self.exchanges for point in exchange.trade(population)]
