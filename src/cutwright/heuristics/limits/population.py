"""The cuts that the search breeds from, kept apart so that they do not all become one."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cutwright.core.effort import Effort
from cutwright.heuristics.limits.layout import Layout
from cutwright.heuristics.limits.level import begin_walk, excess_of
from cutwright.support.arrays import Array, Cut

NEAR = 0.02
"""Two cuts compete for one place if they differ in under this share of the smaller side."""


class Member(NamedTuple):
    cut: Cut
    packed: Array
    rank: tuple[float, float]
    """Minus the excess over the limits, then the value: larger is better."""


def assess(layout: Layout, cut: Cut, effort: Effort) -> Member:
    """Recount a cut of the finest level on the problem itself."""
    problem, level, side = effort.run.problem, layout.level, layout.to_problem(cut)
    excess = 0.0
    if not problem.feasible(side):
        excess = max(excess_of(level, begin_walk(level, cut, effort)), math.ulp(0.0))
    effort.work += len(problem.w) // 4
    return Member(cut, np.packbits(cut), (-excess, problem.value(side)))


@dataclass(eq=False)
class Population:
    capacity: int
    members: list[Member] = field(default_factory=list)
    """Best first."""

    def admit(self, child: Member) -> bool:
        """A child replaces a near twin that is no better, else the likest of the worse members."""
        n, inside = len(child.cut), int(np.count_nonzero(child.cut))
        radius = NEAR * min(inside, n - inside)
        distances = [_distance(child, member) for member in self.members]
        worse = [i for i, member in enumerate(self.members) if member.rank <= child.rank]
        leaving = {i for i, distance in enumerate(distances) if distance <= radius}
        if not leaving.issubset(worse):
            return False
        if not leaving and len(self.members) >= self.capacity:
            if not worse:
                return False
            leaving = {min(worse, key=distances.__getitem__)}
        staying = [member for i, member in enumerate(self.members) if i not in leaving]
        self.members = sorted([child, *staying], key=lambda member: member.rank, reverse=True)
        return True

    def pick(self, effort: Effort) -> list[Member]:
        """Up to three parents, the best first. Good members are picked more often."""
        draws = effort.rng.random(2 + effort.chance(0.3)) ** 2
        places = {int(len(self.members) * draw) for draw in draws if self.members}
        return [self.members[place] for place in sorted(places)]

    def feasible_cuts(self) -> list[Cut]:
        return [member.cut for member in self.members if member.rank[0] == 0]


def _distance(a: Member, b: Member) -> int:
    differing = int(np.bitwise_count(a.packed ^ b.packed).sum())
    return min(differing, len(a.cut) - differing)
