"""Turns for HiGHS within a search: fix most variables, and have it solve for the others.

A neighbourhood is a run of its own, which hands up answers and never a bound.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from cutwright.core.row_problem import RowProblem
from cutwright.core.run import Run
from cutwright.engine.regions import Regions
from cutwright.exact import row_solvers
from cutwright.reductions.fixing import fix
from cutwright.reductions.presolve import presolve
from cutwright.reductions.steps import Contradiction
from cutwright.support import clock
from cutwright.support.arrays import Cut
from cutwright.support.loading import load

PRODUCTS_PER_VARIABLE = 2
"""With more products than this the relaxations are weak, and annealing does better."""

SECONDS_PER_TERM, SETUPS = 2e-6, 15
"""Setting a neighbourhood up reads the whole problem, and cannot be stopped. No turn begins with
less time left than so many of those."""

LEAST_SECONDS, AGE_SHARE = 0.3, 0.125
"""One neighbourhood gets this share of the time so far, so that hard ones come within reach."""

TURN, LEAST_PART = 3, 0.4
"""A turn is as long as so many neighbourhoods. None begins with under this part of its time."""

RELAXATION_SHARE = 0.2
"""The most of the time left that the relaxation may take."""

EAGER, EVEN, RELUCTANT = 0.25, 1.0, 8.0
"""The search runs so many times as long as a turn: after one that paid; at most while HiGHS has
the last improvement to its name; and at most otherwise."""

GROWTH, MEMORY = 1.3, 0.9
"""A kind grows or shrinks by this factor at each use, and keeps this share of its record."""


def suit(problem: RowProblem) -> bool:
    products = len(problem.w) + len(problem.products.row) + sum(f.size for f in problem.factors)
    return products <= PRODUCTS_PER_VARIABLE * problem.n and problem.size <= row_solvers.MOST_TERMS


def solve_within(run: Run[RowProblem], free: Cut, point: Cut, seconds: float, seed: int) -> bool:
    """Offer the best answers that agree with `point` outside `free`. Whether none is left."""
    outer = fix(run.problem, free, point)
    try:
        inner = presolve(outer.problem)
    except Contradiction:
        return True
    part = run.part(inner.problem, seconds=seconds)
    part.seed = seed
    if (best := run.best) is not None:
        part.offer(inner.restrict(outer.restrict(best)))
    offered = None

    def hand_up(part: Run[RowProblem]) -> None:
        nonlocal offered
        if part.best is not None and part.best is not offered:
            offered = part.best
            run.offer(outer.lift(inner.lift(offered)))
        if part.bound <= run.value:
            part.stop()

    part.on_change = hand_up
    hand_up(part)
    row_solvers.highs(part)
    return part.proved or part.bound <= run.value


@dataclass
class _Kind:
    """A way to choose free variables, the size at which HiGHS just copes, and its record."""

    choose: Callable[[float, np.random.Generator], tuple[Cut, Cut]]
    size: float = 1.0
    wins: float = 1.0
    seconds: float = LEAST_SECONDS


class Neighbourhoods:
    """Its turns grow rarer while they do not pay."""

    def __init__(self, run: Run[RowProblem]):
        self.run, self.began = run, clock.now()
        self.rng = run.rng(3)
        self.regions: Regions | None = None
        self.kinds: list[_Kind] = []
        self.setup = SECONDS_PER_TERM * run.problem.size
        self.due = self.began + max(LEAST_SECONDS, TURN * self.setup)
        self.wait, self.longest_wait = EVEN, RELUCTANT
        self.left_at = -math.inf
        """The run's value when the last turn ended."""

    def take_turn(self, phase: Run[RowProblem]) -> None:
        """If a turn is due, spend it on the threads of a phase of the run."""
        began, before = clock.now(), self.run.value
        if began < self.due or phase.stopped or phase.remaining < SETUPS * self.setup:
            return
        if self.regions is None:
            self._prepare()
        seconds = max(LEAST_SECONDS, AGE_SHARE * (began - self.began), TURN * self.setup)
        turn = self.run.part(seconds=TURN * seconds)
        turn.parent = phase
        streams = self.rng.spawn(phase.threads)
        turn.in_threads([partial(self._work, turn, seconds, rng) for rng in streams])
        if self.run.value > before:
            self.wait, self.longest_wait = EAGER, EVEN
        else:
            self.longest_wait = RELUCTANT if before > self.left_at else self.longest_wait
            self.wait = min(2 * self.wait, self.longest_wait)
        self.due = clock.now() + self.wait * max(clock.now() - began, LEAST_SECONDS)
        self.left_at = self.run.value

    def _prepare(self) -> None:
        """The relaxation is solved once, so the end of a phase must not cut it short."""
        flat = self.run.problem.expanded()
        part = self.run.part(flat, seconds=RELAXATION_SHARE * self.run.remaining)
        relaxation = load("exact.row_relaxation").relax(part)
        self.regions = regions = Regions(self.run, relaxation)
        self.kinds = [_Kind(regions.around)]
        if relaxation is not None:
            self.run.tighten(relaxation.bound)
            self.kinds += [_Kind(regions.between), _Kind(regions.core)]

    def _work(self, turn: Run[RowProblem], seconds: float, rng: np.random.Generator) -> None:
        while not turn.stopped and turn.remaining >= max(LEAST_PART * seconds, self.setup):
            kinds = self.kinds if self.run.best is not None else self.kinds[2:]
            if not kinds:
                return
            rates = np.array([kind.wins / kind.seconds for kind in kinds])
            kind = kinds[rng.choice(len(kinds), p=rates / rates.sum())]
            began, before = clock.now(), self.run.value
            own = self.run.part(seconds=min(seconds, turn.remaining))
            own.parent = turn
            free, point = kind.choose(kind.size, rng)
            solved = solve_within(own, free, point, seconds, int(rng.integers(2**30)))
            if solved:
                kind.size = min(kind.size * GROWTH, self.run.problem.n)
            elif not turn.stopped:
                kind.size /= GROWTH
            kind.wins = MEMORY * kind.wins + (own.value > before) + (1 - MEMORY) / 2
            kind.seconds = MEMORY * kind.seconds + clock.now() - began
