"""The ways to make a cut, and how work is shared among them as they succeed or fail."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from cutwright.core.effort import Effort
from cutwright.heuristics.limits.breeding import SMALL, Breeder, Plan
from cutwright.heuristics.limits.flows import tighten
from cutwright.support.arrays import Cut, Floats

Recipe = Callable[[Breeder, list[Cut]], Cut]

SHORT_ANNEAL = 300_000
"""Proposals that an anneal may always make. It may make more as the search grows older."""

DEEPEST_FLOW = 16
"""The cost of a flow grows with the square of its band's depth, or faster."""

MEMORY = 0.97
"""How much of a recipe's record is left after each success of any recipe."""

BASE_SHARE = 0.4
"""The share of the work that is spread evenly, so that no recipe is ever given up."""


def _plan(effort: Effort) -> Plan:
    return Plan(cap=effort.between(0.02, 0.3), slack=effort.between(0.3, 4), coarsest=SMALL)


def _flowing_plan(effort: Effort) -> Plan:
    return _plan(effort)._replace(flow_depth=int(effort.between(2, 9)))


def _hot_plan(breeder: Breeder, heat: float) -> Plan:
    effort = breeder.effort
    proposals = effort.between(0.1, 1) * max(SHORT_ANNEAL, effort.work / 10)
    coarsest = int(effort.between(SMALL, 10 * max(len(breeder.finest.field), SMALL)))
    return _plan(effort)._replace(coarsest=coarsest, heat=heat, proposals=int(proposals))


def _depth(breeder: Breeder) -> int:
    """From a thin band to one that is a fair part of a square mesh."""
    return int(breeder.effort.between(2, 4 + len(breeder.finest.field) ** 0.5 / 8))


def grow(breeder: Breeder, parents: list[Cut]) -> Cut:
    """A multilevel cut from nothing."""
    return breeder.breed([], _plan(breeder.effort))


def pour(breeder: Breeder, parents: list[Cut]) -> Cut:
    """The same, with flows at every level."""
    return breeder.breed([], _flowing_plan(breeder.effort))


def melt(breeder: Breeder, parents: list[Cut]) -> Cut:
    """A cut from nothing, annealed at some level."""
    return breeder.breed([], _hot_plan(breeder, breeder.effort.between(0.25, 1.2)))


def cross(breeder: Breeder, parents: list[Cut]) -> Cut:
    """Contract only what the parents share, so that a coarse flip takes over a part of another."""
    return breeder.breed(parents, _plan(breeder.effort), _depth(breeder))


def redraw(breeder: Breeder, parents: list[Cut]) -> Cut:
    """Cut the band around one parent's boundary afresh, and cross the result with that parent."""
    plan = (_flowing_plan if breeder.effort.chance(0.5) else _plan)(breeder.effort)
    other = breeder.breed(parents[:1], plan._replace(afresh=True), _depth(breeder))
    return breeder.breed([parents[0], other], _plan(breeder.effort), 2)


def reheat(breeder: Breeder, parents: list[Cut]) -> Cut:
    """Anneal one parent at some level, gently enough that much of it survives."""
    plan = _hot_plan(breeder, breeder.effort.between(0.12 if breeder.even else 0.03, 0.7))
    other = breeder.breed(parents[:1], plan, _depth(breeder))
    return breeder.breed([other, parents[0]], _plan(breeder.effort), 2)


def drain(breeder: Breeder, parents: list[Cut]) -> Cut:
    """Cross a parent with the minimum cut near it, to take as much of that as the limits allow."""
    other = tighten(breeder.finest, parents[0], min(_depth(breeder), DEEPEST_FLOW), breeder.effort)
    if other is None:
        return cross(breeder, parents)
    pair = [other, parents[0]] if breeder.effort.chance(0.5) else [parents[0], other]
    return breeder.breed(pair, _plan(breeder.effort), 3)


RECIPES: tuple[Recipe, ...] = (grow, pour, melt, cross, redraw, reheat, drain)
FROM_NOTHING = 3
"""So many recipes at the head of the table need no parents."""


@dataclass(eq=False)
class Record:
    """What each recipe has lately cost and yielded."""

    successes: Floats = field(default_factory=lambda: np.ones(len(RECIPES)))
    work: Floats = field(default_factory=lambda: np.zeros(len(RECIPES)))

    def shares(self) -> Floats:
        rate = self.successes / (self.work + self.work.mean() / len(RECIPES) + 1)
        shares: Floats = BASE_SHARE / len(RECIPES) + (1 - BASE_SHARE) * rate / rate.sum()
        return shares

    def note(self, recipe: int, work: int, success: bool) -> None:
        self.work[recipe] += work
        if success:
            self.successes[recipe] += 1
            self.successes *= MEMORY
            self.work *= MEMORY
