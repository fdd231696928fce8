"""Each thread anneals afresh, anneals regions of its answers again, and crosses them."""

from __future__ import annotations

import itertools
import math
from collections.abc import Generator, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cutwright.core.row_problem import RowProblem
from cutwright.core.run import Exchange, Run
from cutwright.core.walks import Walker, walk
from cutwright.heuristics.rows import cutoff
from cutwright.heuristics.rows.annealer import RATE, STYLES, Annealer
from cutwright.heuristics.rows.integers import Integers
from cutwright.heuristics.rows.layout import Columns, Objective, lay_out
from cutwright.heuristics.rows.regions import grow
from cutwright.support.arrays import Cut, Floats

FIRST_SECONDS, FIRST_WORK_PER_ENTRY, GROWTH = 0.01, 100, 1.15
"""The first anneal is short, for an answer at once, and each epoch is a little longer."""

DESCENT_SHARE = 0.5
"""A descent of this share of its length goes first: a large model may have time for no more."""

LEAST_HEAT = 0.2
"""An anneal starts at any heat from this up, since no one heat suits all models."""

WARMTH = -0.3, LEAST_HEAT
"""The heats at which an answer keeps its shape."""

MELTING_SHARE = 0.1
"""Before a fresh anneal, so much of its time goes to leaving the last answer behind."""

CUTOFF_SHARE = 3.0
"""The walk under a cutoff takes about as long as the other parts of an epoch."""

SWEEPS, LEAST_RECOUNTS, LEAST_SECONDS = 30, 4, 5e-4
"""A region gets about so many sweeps, and enough time to outweigh setting it up."""

SMALLEST_REGION, LARGEST_SHARE = 4, 2 / 3
"""A region holds from so many to this share of the variables that are not 0."""

MEMBERS, NEAR_SHARE = 8, 0.25
"""The population. Of two answers within this share of the usual distance, the better stays."""


def solve(run: Run[RowProblem], exchange: Exchange | None = None) -> None:
    """Search under any rows, from `run.best` or from no feasible point at all."""
    if not run.problem.n:
        run.offer(np.zeros(0, np.bool_))
    elif not run.stopped:
        layout = lay_out(run.problem)
        walk(run, [_Walker(run, thread, *layout) for thread in range(run.threads)], exchange)


class _Member(NamedTuple):
    value: float
    """Without the problem's offset; minus infinity if `x` is no answer."""
    x: Floats


class _Walker(Walker):
    def __init__(
        self,
        run: Run[RowProblem],
        thread: int,
        integers: Integers,
        objective: Objective,
        columns: Columns,
    ) -> None:
        super().__init__(run, thread, np.zeros(run.problem.n, np.bool_))
        self.problem, self.integers, self.thread = run.problem, integers, thread
        self.annealer = Annealer(objective, columns, self.rng)
        self.members: list[_Member] = []
        self.seen = -math.inf
        """The annealer's own count of the last point that was recounted and kept."""
        self.wins, self.tries = np.ones(len(STYLES)), np.ones(len(STYLES))
        """How each style has fared on regions."""
        self.records = np.full(len(STYLES), -math.inf)
        """The best that each has reached afresh."""

    def welcome(self, point: Cut) -> None:
        value = self.problem.value(point)
        self.keep(value, point)
        self._admit(_Member(value - self.problem.offset, self.integers.values(point)))

    def population(self) -> list[Cut]:
        return [*super().population(), *(self.integers.bits(member.x) for member in self.members)]

    def steps(self) -> Iterator[float]:
        for seconds in self._epochs():
            if self.annealer.best_value > self.seen:
                point = self.integers.bits(self.annealer.state.best)
                if self.problem.feasible(point):
                    self.seen = self.annealer.best_value
                    self.keep(self.problem.value(point), point)
            yield seconds

    def _epochs(self) -> Iterator[float]:
        annealer = self.annealer
        annealer.place(self.integers.values(self.flipped if self.best is None else self.best))
        seconds = max(FIRST_SECONDS, FIRST_WORK_PER_ENTRY * len(annealer.columns.row) / RATE)
        yield from annealer.descend(min(DESCENT_SHARE * seconds, self.left / 2))
        self._admit(self._found())
        annealer.forget()
        yield from annealer.survey(self.fitted(seconds, 0.5))
        self._admit(self._found())
        for epoch in itertools.count():
            child = yield from self._afresh(epoch, min(seconds, self.left / 2))
            self._admit((yield from self._patched(child, seconds / 2)))
            until = annealer.work + seconds * RATE
            while len(self.members) > 2 and annealer.work < until:
                yield from self._breed(seconds / 4)
            if self.members:
                yield from self._warm(self.members[0], seconds / 2)
                self._admit((yield from self._patched(self.members[0], seconds / 2)))
            if cutoff.applies(self.problem):
                yield from self._cut_off(CUTOFF_SHARE * seconds)
            seconds *= GROWTH

    @cached_property
    def _cutoff(self) -> cutoff.Cutoff:
        return cutoff.Cutoff(self.problem, self.rng)

    def _cut_off(self, seconds: float) -> Iterator[float]:
        """Go on for as long as each better answer comes within so many seconds."""
        while self.best is not None:
            found = yield from self._cutoff.better(self.best, seconds)
            if found is None:
                return
            self.welcome(found)

    def _found(self) -> _Member:
        return _Member(self.annealer.best_value, self.annealer.state.best.copy())

    def _afresh(self, epoch: int, seconds: float) -> Generator[float, None, _Member]:
        """Anneal everything. The styles take turns, and then the best has every other turn."""
        style = (epoch + self.thread) % len(STYLES)
        if epoch >= len(STYLES) and epoch % 2 and self.records.max() > -math.inf:
            style = int(self.records.argmax())
        self.annealer.confine(None)
        self.annealer.style = STYLES[style]
        yield from self.annealer.melt(MELTING_SHARE * seconds)
        yield from self.annealer.anneal(self.rng.uniform(LEAST_HEAT, 1), seconds)
        self.records[style] = max(self.records[style], self.annealer.best_value)
        return self._found()

    def _warm(self, member: _Member, seconds: float) -> Iterator[float]:
        """Walk on from an answer without melting it, which on a large model takes long to undo."""
        annealer = self.annealer
        annealer.place(member.x)
        annealer.confine(None)
        annealer.style = STYLES[self.rng.integers(len(STYLES))]
        yield from annealer.anneal(self.rng.uniform(*WARMTH), seconds)
        self._admit(self._found())

    def _again(self, start: _Member, held: Cut, seconds: float) -> Generator[float, None, _Member]:
        """Anneal what is not `held` of the point in place, in a style that has paid."""
        annealer = self.annealer
        annealer.confine(held)
        rates = (self.wins / self.tries) ** 2
        style = self.rng.choice(len(STYLES), p=rates / rates.sum())
        annealer.style = STYLES[style]
        enough = SWEEPS * annealer.sweep_seconds() * self.rng.uniform(0.5, 2)
        enough = max(enough, LEAST_RECOUNTS * annealer.size / RATE, LEAST_SECONDS)
        yield from annealer.anneal(self.rng.uniform(LEAST_HEAT, 1), min(seconds, enough))
        self.tries[style] += 1
        self.wins[style] += annealer.best_value > start.value
        return self._found()

    def _patched(self, member: _Member, seconds: float) -> Generator[float, None, _Member]:
        """Anneal one region after another, and keep each result that is no worse."""
        annealer = self.annealer
        until = annealer.work + seconds * RATE
        while member.value > -math.inf and annealer.work < until:
            annealer.place(member.x)
            held = member.x > 0
            used = np.flatnonzero(held)
            span = max(LARGEST_SHARE * len(used) / SMALLEST_REGION, 1)
            size = min(len(used), round(SMALLEST_REGION * span ** self.rng.random()))
            region = self.rng.choice(used, size, replace=False)
            grow(annealer.objective, annealer.columns, annealer.state, held, region)
            found = yield from self._again(member, held, seconds)
            if found.value >= member.value:
                member = found
        return member

    def _breed(self, seconds: float) -> Iterator[float]:
        """Hold what two members share, and anneal the rest."""
        one, other = (self.members[k] for k in self.rng.choice(len(self.members), 2, replace=False))
        self.annealer.place(one.x)
        child = yield from self._again(one, (one.x > 0) & (one.x == other.x), seconds)
        self._admit((yield from self._patched(child, seconds / 2)))

    def _admit(self, member: _Member) -> None:
        if member.value == -math.inf:
            return
        members = self.members
        distances = [np.count_nonzero(member.x != other.x) for other in members]
        near = [k for k, far in enumerate(distances) if far <= NEAR_SHARE * np.median(distances)]
        if any(members[k].value > member.value for k in near):
            return
        members = [other for k, other in enumerate(members) if k not in near]
        self.members = sorted([member, *members], key=lambda other: -other.value)[:MEMBERS]
