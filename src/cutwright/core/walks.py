"""Searches that run side by side, one a thread, and meet between rounds."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from cutwright.core.run import Exchange, Run
from cutwright.support import clock
from cutwright.support.arrays import Cut, Floats

SLICE = 0.002
"""Nominal seconds, those of one core of a current CPU, that a kernel runs before it returns."""

ROUND = 0.025
"""The nominal seconds of an iteration. Timed rounds grow to this, so easy targets end early."""

PATIENCE, LEAST_SECONDS, MOST_SECONDS = 2e-3, 0.05, 6.0
"""With no limit given, the work is so many seconds a variable, up to a wait that people accept."""

EPOCH_GROWTH = 2.0
"""Anneals start short, for a good answer at once, and each is so much longer than the last."""

VARIATES = 1 << 14
LOG_UNIFORM: Floats = np.log((np.random.default_rng(0).permutation(VARIATES) + 0.5) / VARIATES)
"""Metropolis takes a move whose gain is at least the temperature times one of these."""


class Walker(ABC):
    """One thread's search, over the problem's variables with those in `flipped` complemented."""

    def __init__(self, run: Run[Any], thread: int, flipped: Cut):
        self.rng, self.flipped = run.rng(thread, 2), flipped
        self.best: Cut | None = None
        self.value = -math.inf
        """That of `best`, on any scale that all the walkers of a run share."""
        self.left = math.inf
        """The nominal seconds that are left to it, as of this round."""

    @abstractmethod
    def steps(self) -> Iterator[float]:
        """Search without end, and yield the nominal seconds of each slice of work."""

    @abstractmethod
    def welcome(self, point: Cut) -> None:
        """Take in a feasible point that was found elsewhere."""

    def population(self) -> list[Cut]:
        return [] if self.best is None else [self.best]

    def keep(self, value: float, point: Cut) -> None:
        if value > self.value:
            self.value, self.best = value, point.astype(self.flipped.dtype)

    def fitted(self, work: float, share: float) -> float:
        """`work`, or all of a `share` of what is left if no longer epoch could follow it."""
        left = share * self.left
        return max(left, SLICE) if left < (1 + EPOCH_GROWTH) * work else work


def walk(run: Run[Any], walkers: Sequence[Walker], exchange: Exchange | None) -> None:
    """Run the walkers until the run is over. Only a timed run's plan looks at the clock."""
    flipped, timed = walkers[0].flipped, run.iterations is None and math.isfinite(run.deadline)
    allowed = math.inf if timed else _allowed(run)
    steps, spent = [walker.steps() for walker in walkers], [0.0] * len(walkers)
    offered, began, due = -math.inf, clock.now(), 0.0

    def advance(k: int, work: float, until: float) -> None:
        while spent[k] < work and not run.stopped:
            spent[k] += next(steps[k])
            if clock.now() >= until:
                return

    def population() -> list[Cut]:
        return [point ^ flipped for walker in walkers for point in walker.population()]

    def offer() -> None:
        nonlocal offered
        leader = max(walkers, key=lambda walker: walker.value)
        if leader.best is not None and leader.value > offered:
            offered = leader.value
            run.offer(leader.best ^ flipped)

    arrived = [] if run.best is None else [run.best]
    while True:
        arrived += exchange.trade(population) if exchange else []
        for k, cut in enumerate(filter(run.problem.feasible, arrived)):
            walkers[k % len(walkers)].welcome(cut ^ flipped)
        over = run.stopped or due >= allowed
        if over and run.best is None and not run.proved:
            _find_any(walkers[0], steps[0])
        offer()
        if over or run.stopped:
            return
        arrived, due, age = [], min(due + ROUND, allowed), clock.now() - began
        for walker, done in zip(walkers, spent, strict=True):
            rate = (done + SLICE) / (age + SLICE)
            walker.left = run.remaining * rate if timed else allowed - done
        ends = (math.inf, clock.now() + min(age, ROUND)) if timed else (due, math.inf)
        run.in_threads([partial(advance, k, *ends) for k in range(len(walkers))])


def _find_any(walker: Walker, steps: Iterator[float]) -> None:
    """A run that is over before it has an answer gets one more round to find one."""
    spent = 0.0
    while walker.best is None and spent < ROUND:
        spent += next(steps)


def _allowed(run: Run) -> float:
    if run.iterations is not None:
        return run.iterations * ROUND
    return min(max(PATIENCE * run.problem.n, LEAST_SECONDS), MOST_SECONDS)
