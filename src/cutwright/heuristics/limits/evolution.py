"""The generations of the search: which cuts to breed, on which threads, and when to end."""

import math
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from cutwright.core.effort import Effort, Stopped
from cutwright.core.run import Exchange, Run
from cutwright.heuristics.limits.breeding import Breeder
from cutwright.heuristics.limits.layout import Layout
from cutwright.heuristics.limits.population import Member, Population, assess
from cutwright.heuristics.limits.recipes import FROM_NOTHING, RECIPES, Record
from cutwright.support.arrays import Cut, Floats

CAPACITY = 20
"""Members of the population."""

BROOD_WORK = 4_000_000
"""A thread breeds for this much work in a generation, so that little goes on waiting."""

LARGEST_BROOD = 16
"""On a tiny problem it stops at this many children."""

SOWING_SHARE = 0.25
"""The most of the limit that goes on the first cuts, before any are crossed."""

PATIENCE = 1_000
"""Children without a gain before a population counts as settled; fewer on a small problem."""


class Child(NamedTuple):
    member: Member
    recipe: int
    work: int
    to_beat: tuple[float, float]
    """The rank above which its recipe counts as a success."""


class Evolution:
    """Threads breed from one population, which changes only between generations."""

    def __init__(self, run: Run, exchange: Exchange | None = None):
        self.exchange = exchange
        efforts = [Effort(run, run.rng(thread)) for thread in range(run.threads)]
        self.run, self.layout = run, Layout.of(run.problem, efforts[0])
        sizes = np.abs(self.layout.level.sizes)
        even = sizes.shape[1] == 1 and bool(((sizes == 0) | (sizes == sizes.max())).all())
        self.breeders = [Breeder(self.layout.level, even, effort) for effort in efforts]
        self.turns = np.zeros((run.threads, len(RECIPES)))
        self.population, self.record = Population(CAPACITY), Record()
        self.patience = min(PATIENCE, 3 * run.problem.n)
        self.span = run.remaining
        self.generations = self.children = self.last_gain = 0
        self.champion_waits = False

    def adopt(self, cut: Cut, repair: bool = False) -> Member:
        """Take in a cut of the problem from elsewhere."""
        breeder, cut = self.breeders[0], self.layout.to_level(cut)
        member = assess(self.layout, breeder.repair(cut) if repair else cut, breeder.effort)
        self._admit(member)
        return member

    def trade(self) -> None:
        if self.exchange is not None:
            for cut in self.exchange.trade(self._feasible_cuts):
                self.adopt(cut)

    def _feasible_cuts(self) -> list[Cut]:
        return [self.layout.to_problem(cut) for cut in self.population.feasible_cuts()]

    def generation(self) -> list[Member]:
        """Breed on every thread, and return the children once the population has its pick."""
        early = self.champion_waits or self._progress() < SOWING_SHARE
        shares = self.record.shares()
        if (early and self.children < 2 * CAPACITY) or not self.children:
            shares = shares[:FROM_NOTHING]
        tasks = [partial(self._brood, thread, shares) for thread in range(self.run.threads)]
        children = [child for brood in self.run.in_threads(tasks) for child in brood]
        for child in children:
            self.children += 1
            success = self._admit(child.member) and child.member.rank > child.to_beat
            self.record.note(child.recipe, child.work, success)
        self.generations += 1
        return [child.member for child in children]

    @property
    def settled(self) -> bool:
        """Whether the population's best has stood for longer than it took to find."""
        return self.children > 2 * self.last_gain + self.patience

    def renew(self) -> None:
        """Start afresh. Once the new population has settled too, it meets the best cut so far."""
        best = self.run.best
        if self.champion_waits and best is not None:
            self.adopt(best)
            self.children, self.last_gain = 2 * CAPACITY, 0
        else:
            self.population = Population(CAPACITY)
            self.children = self.last_gain = 0
        self.champion_waits = not self.champion_waits

    def _progress(self) -> float:
        if self.run.iterations is not None:
            return self.generations / self.run.iterations
        return 1 - self.run.remaining / self.span if 0 < self.span < math.inf else 0.0

    def _admit(self, member: Member) -> bool:
        if not self.population.members or member.rank > self.population.members[0].rank:
            self.last_gain = self.children
        if member.rank > (0, self.run.value):
            self.run.offer(self.layout.to_problem(member.cut))
        return self.population.admit(member)

    def _brood(self, thread: int, shares: Floats) -> list[Child]:
        """Each child comes from the recipe that is furthest behind with its share of the work."""
        breeder, turns = self.breeders[thread], self.turns[thread]
        quota = breeder.effort.work + BROOD_WORK
        brood: list[Child] = []
        with suppress(Stopped):
            while breeder.effort.work < quota and len(brood) < LARGEST_BROOD:
                recipe = int(turns[: len(shares)].argmin())
                brood.append(self._child(breeder, recipe))
                np.maximum(turns, turns[recipe], out=turns)
                turns[recipe] += brood[-1].work / shares[recipe]
        return brood

    def _child(self, breeder: Breeder, recipe: int) -> Child:
        effort, before = breeder.effort, breeder.effort.work
        parents = self.population.pick(effort)
        cut = RECIPES[recipe](breeder, [parent.cut for parent in parents])
        member = assess(self.layout, cut, effort)
        to_beat = parents[0].rank if parents else member.rank
        return Child(member, recipe, effort.work - before, to_beat)
