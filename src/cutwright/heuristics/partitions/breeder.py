"""One thread's making of partitions. Work shifts to the recipes that have lately gained most."""

from collections.abc import Callable

import numpy as np

from cutwright.core.effort import Effort
from cutwright.heuristics.partitions.level import Level
from cutwright.heuristics.partitions.member import Member
from cutwright.heuristics.partitions.mending import repack, shaken
from cutwright.heuristics.partitions.recipes import RECIPES, SHARES, fresh
from cutwright.support.arrays import Array

FIRST_SWEEPS, SWEEPS = 20, 200
"""For a new partition. A thread's first is quick: it anneals for about as long as it coarsens."""

MEMORY = 0.95
"""How much of a recipe's record outlasts one use."""

SHAKES = 12
"""Attempts to leave a barred partition, each hotter than the last."""


class Breeder:
    def __init__(self, level: Level, barred: Callable[[Array], bool], effort: Effort):
        self.level, self.barred, self.effort = level, barred, effort
        self.begun = False
        self.turns, self.gains = np.zeros((2, len(RECIPES)))
        self.work = np.ones(len(RECIPES))

    def founder(self) -> Member:
        sweeps, self.begun = SWEEPS if self.begun else FIRST_SWEEPS, True
        member = self._member(fresh(self.level, sweeps, self.effort))
        return self._mended(member) if member.rank[0] else member

    def child(self, mother: Member, father: Member) -> Member:
        """By the recipe that is furthest behind with its share of the work."""
        if mother.rank[0] and self.effort.chance(0.75):
            return self._mended(mother)
        recipe, before = int(self.turns.argmin()), self.effort.work
        child = self._member(RECIPES[recipe](self.level, mother, father, self.effort))
        gain = mother.rank[1] - mother.spliced(child).rank[1]
        self._record(recipe, max(gain, 0.0), self.effort.work - before)
        return child

    def _record(self, recipe: int, gain: float, work: int) -> None:
        self.gains[recipe] = MEMORY * self.gains[recipe] + gain
        self.work[recipe] = MEMORY * self.work[recipe] + work
        rates = self.gains / self.work
        self.turns[recipe] += work / (SHARES[recipe] + rates[recipe] / (rates.sum() or 1.0) / 2)

    def _mended(self, member: Member) -> Member:
        return self._member(repack(self.level, member, self.effort))

    def _member(self, part: Array) -> Member:
        for shake in range(SHAKES):
            if not self.barred(part):
                break
            part = shaken(self.level, part, 2, 0.5 * 1.5**shake, self.effort).part
        return Member.of(self.level, part, self.effort)
