"""The ways to make a partition, from nothing or from those at hand.

Depths, lengths and temperatures are drawn from wide ranges, as no one value suits every graph.
"""

import numpy as np

from cutwright.core.effort import Effort
from cutwright.heuristics.partitions.cycles import Plan, cycle
from cutwright.heuristics.partitions.flows import tighten
from cutwright.heuristics.partitions.level import Level
from cutwright.heuristics.partitions.member import Member
from cutwright.heuristics.partitions.regions import Region
from cutwright.support.arrays import Array

SKEWED = 0.6
"""Degrees that vary by more than this share of their mean mark a graph with hubs."""

LOOSE = 1.3
"""With so much room for each unit of bulk, the best cut may leave some parts nearly empty."""


def fresh(level: Level, sweeps: float, effort: Effort) -> Array:
    plan = _plan(level, effort.between(6, 60), sweeps, effort.between(0.08, 0.2), effort)
    if level.most.sum() * level.parts > LOOSE * level.bulk.sum() and effort.chance(0.5):
        coarsest = effort.between(2, 4 * level.n / level.parts + 2)
        plan = Plan(coarsest, plan.sweeps * effort.chance(0.5), plan.heat / 2, brim=True)
    return cycle(level, [], plan, effort)


def cross(level: Level, mother: Member, father: Member, effort: Effort) -> Array:
    """Recombine on levels that keep the borders of both."""
    plan = _plan(level, 2, 100 * effort.chance(0.5), effort.between(0.04, 0.12), effort)
    return cycle(level, [mother.part, father.part], plan, effort)


def regrow(level: Level, mother: Member, _: Member, effort: Effort) -> Array:
    """Partition a few parts anew."""
    region = Region.around(level, mother, effort.between(2, 12), effort)
    return region.lift(fresh(region.level, effort.between(40, 400), effort))


def reheat(level: Level, mother: Member, _: Member, effort: Effort) -> Array:
    """A V-cycle with annealing, on many parts or all."""
    region = Region.around(level, mother, effort.between(4, 64), effort)
    coarsest = max(region.level.n / region.level.parts / effort.between(0.5, 50), 4)
    sweeps, heat = effort.between(100, 1500), effort.between(0.06, 0.18)
    plan = _plan(region.level, coarsest, sweeps, heat, effort)
    return region.lift(cycle(region.level, [region.part], plan, effort))


def flow(level: Level, mother: Member, _: Member, effort: Effort) -> Array:
    """Move the border of two parts to a minimum cut."""
    region = Region.around(level, mother, 2, effort)
    return region.lift(tighten(region.level, region.part, int(effort.between(2, 16)), effort))


RECIPES = cross, regrow, reheat, flow

SHARES = np.array([0.2, 0.45, 0.3, 0.05])
"""Of the work, before their success is known."""


def _plan(level: Level, coarsest: float, sweeps: float, heat: float, effort: Effort) -> Plan:
    """Around hubs a full part does best to send leaves anywhere, which needs less heat."""
    degrees = np.diff(level.start)
    roaming = bool(degrees.std() > SKEWED * degrees.mean()) and effort.chance(0.75)
    return Plan(coarsest, int(sweeps), heat * (0.6 if roaming else 1.0), roaming)
