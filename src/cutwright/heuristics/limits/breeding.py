"""How one new cut is made: coarsen around its parents, search the smallest level, refine back."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cutwright.core.effort import Effort, Stopped
from cutwright.heuristics.limits.annealing import anneal
from cutwright.heuristics.limits.coarsening import Parents, band, cluster, contract
from cutwright.heuristics.limits.flows import refine_by_flow
from cutwright.heuristics.limits.level import Level, begin_walk, excess_of
from cutwright.heuristics.limits.refinement import refine
from cutwright.heuristics.limits.tabu import tabu_search
from cutwright.support.arrays import Cut

SMALL = 60
"""Coarsening ends at this many vertices, where tabu search all but solves the level."""

LEAST_SHRINK = 0.9
"""It also ends where a round of clustering leaves more than this share of the vertices."""

FEWEST_FOR_FLOW = 400
"""On a smaller level, flips find what a flow would."""

TABU_WORK = 300_000
"""The most that one tabu search spends on a level that is not small."""

FEWEST_SWEEPS, SWEEPS_PER_VERTEX = 10, 5
"""An anneal shorter than the first is a quench; on a small level, one past the second is waste."""

MOST_SLACK = 0.2
"""A coarse level may miss a limit by this share of the smaller side at most."""


class Plan(NamedTuple):
    """The choices behind one cut. They are drawn afresh each time, as no setting suits all."""

    cap: float
    """The largest bulk of a cluster."""
    slack: float
    """By how many of its own vertices a coarse level may miss the limits."""
    coarsest: int
    """Coarsening ends at this many vertices."""
    heat: float = 0.0
    """The coarsest level is annealed from this temperature, if any."""
    proposals: int = 0
    flow_depth: int = 0
    """Every level is also refined by flows through a band this deep, if any."""
    afresh: bool = False
    """Whether the parents only say where the band lies."""


@dataclass(frozen=True, eq=False)
class Breeder:
    finest: Level
    even: bool
    """Whether there is one limit with sizes all alike, which the heaps handle by themselves."""
    effort: Effort

    def breed(self, cuts: list[Cut], plan: Plan, depth: int = 0) -> Cut:
        """A cut from nothing, or from the first of `cuts` with what the others do differently.

        With a `depth`, only a band so many edges wide around the parents' boundaries may change.
        """
        level = self.finest
        parents = Parents.of(len(level.field), cuts)
        near = band(level, parents, depth, self.effort) if depth else None
        if near is not None:
            level, parents = contract(level, near, self.effort), parents.restrict(near)
        if plan.afresh:
            parents = Parents.of(len(level.field), [])
        cut = self._cycle(level, parents, plan, 1.0)
        return cut if near is None else near.lift(cut)

    def repair(self, cut: Cut) -> Cut:
        """A local optimum near `cut`, within the limits if it can be."""
        return self._improve(self.finest, cut, 1.0)

    def _cycle(self, level: Level, parents: Parents, plan: Plan, grain: float) -> Cut:
        """One V-cycle, on a level whose vertices each stand for about `grain` of the problem's."""
        n = len(level.field)
        loose = _loosen(level, plan.slack * grain) if grain > 1 else level
        if n > plan.coarsest:
            groups = cluster(level, parents, plan.cap, self.effort)
            shrink = len(groups.leaders) / n
            if shrink < LEAST_SHRINK:
                small = contract(level, groups, self.effort)
                cut = self._cycle(small, parents.restrict(groups), plan, grain / shrink)
                return self._improve(loose, groups.lift(cut), grain, plan.flow_depth)
        cut = parents.first() if parents.mask else self._sow(level)
        if plan.heat:
            walk = begin_walk(loose, cut, self.effort)
            sweeps = min(plan.proposals // n + FEWEST_SWEEPS, SWEEPS_PER_VERTEX * n)
            anneal(loose, walk, grain, plan.heat, sweeps, self.effort)
        return self._improve(loose, cut, grain)

    def _sow(self, level: Level) -> Cut:
        """A random cut, or one vertex against the rest, from which refinement grows a side."""
        n, rng = len(level.field), self.effort.rng
        if self.effort.chance(0.25):
            return rng.random(n) < 0.5
        cut = np.zeros(n, np.bool_)
        cut[rng.integers(n)] = True
        full_is_nearer = (level.sizes.sum(axis=0) - level.low - level.high) @ level.scale < 0
        return ~cut if full_is_nearer else cut

    def _improve(self, level: Level, cut: Cut, grain: float, flow_depth: int = 0) -> Cut:
        n, last = len(cut), grain == 1
        walk = begin_walk(level, cut, self.effort)
        try:
            refine(level, walk, grain, 4 if last else 2, self.effort)
            if flow_depth and n > FEWEST_FOR_FLOW:
                walk = refine_by_flow(level, walk, grain, flow_depth, self.effort)
        except Stopped:
            if last:  # on a large graph, a cut half refined may be the best there is
                return cut
            raise
        awkward = last and (not self.even or excess_of(level, walk) > 0)
        if n <= SMALL or awkward:
            steps = max(min(40 + 3 * n, TABU_WORK // level.sizes.size), 10)
            return tabu_search(level, walk, steps, self.effort)
        return walk.cut


def _loosen(level: Level, vertices: float) -> Level:
    """Widen the limits, but never so far that a side could vanish."""
    least = np.minimum(level.sizes, 0).sum(axis=0)
    most = np.maximum(level.sizes, 0).sum(axis=0)
    slack = vertices / level.scale
    low = level.low - np.clip(MOST_SLACK * (level.low - least), 0, slack)
    high = level.high + np.clip(MOST_SLACK * (most - level.high), 0, slack)
    return level._replace(low=low, high=high)
