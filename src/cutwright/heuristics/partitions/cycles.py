"""One multilevel cycle: coarsen, partition or keep a parent's partition, refine on the way back."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cutwright.core.effort import Effort
from cutwright.heuristics.partitions.annealing import Schedule, anneal
from cutwright.heuristics.partitions.coarsening import cluster
from cutwright.heuristics.partitions.growing import grow
from cutwright.heuristics.partitions.level import Level, contract
from cutwright.heuristics.partitions.refinement import rebalance, refine
from cutwright.heuristics.partitions.state import State
from cutwright.support.arrays import Array, Indices

STALLED = 0.9
"""Coarsening ends at a level that keeps more than this share of the vertices."""

HEAVIEST = 2.0
"""The bulk of a cluster, in mean vertices of the coarsest level."""

FROZEN = 0.2
"""The temperature, in typical edges, at which a border has stopped moving."""

ROAMING_HEAT = 0.6
"""Vertices that may go anywhere scatter at a lower temperature."""

DENSE = 12
"""Above this degree a vertex's pulls mostly cancel, and a move's gain grows as the root."""


class Style(NamedTuple):
    roaming: bool = False
    """Whether annealing may send any vertex to any part, as suits the leaves of hubs."""
    strict: bool = False
    """Whether coarse levels keep the capacities too, as suits blocks that are dear to split."""
    rounds: int = 0
    """Of label propagation in each coarsening."""


class Plan(NamedTuple):
    style: Style
    coarsest: float
    """Vertices a part at which coarsening ends."""
    sweeps: int
    """Of annealing on each level. With none, moves by best gain do all the work."""
    heat: float = 0.0
    """The first temperature, as a share of the weight at a typical vertex."""
    brim: bool = False
    """Whether a first partition fills some parts to the brim, at the others' expense."""


def cycle(level: Level, parents: Sequence[Array], plan: Plan, effort: Effort) -> Array:
    """No edge that a parent cuts is contracted, so the coarsest level can express each of them."""
    colour = level.pin.astype(np.int64)
    for parent in parents:
        colour = colour * level.parts + parent
    part = parents[0] if parents else None
    cap = HEAVIEST * float(level.bulk.sum()) / (plan.coarsest * level.parts)
    finer: list[tuple[Level, Indices]] = []
    while level.n > plan.coarsest * level.parts:
        group, leaders = cluster(level, colour, cap, plan.style.rounds, effort)
        if not level.parts * 2 <= len(leaders) <= STALLED * level.n:
            break
        finer.append((level, group))
        level, colour = contract(level, group, len(leaders), effort), colour.take(leaders)
        part = None if part is None else part.take(leaders)
    if part is None:
        first = plan._replace(heat=1.5 * plan.heat, sweeps=3 * plan.sweeps)  # it has far to go
        part = grow(level, plan.brim, effort)
        part = _improve(level, part, first, not finer, effort)
    else:
        part = _improve(level, part.copy(), plan, not finer, effort)
    while finer:
        level, group = finer.pop()
        part = _improve(level, part.take(group), plan, not finer, effort)
    return part


def _improve(level: Level, part: Array, plan: Plan, finest: bool, effort: Effort) -> Array:
    state = State.of(level, part, effort, plan.style.roaming)
    strict = finest or plan.style.strict
    if plan.sweeps:
        typical = level.typical_weight()
        degree = max(len(level.weight) / level.n, 2.0)
        hot = plan.heat * typical * min(degree, math.sqrt(DENSE * degree))
        hot *= ROAMING_HEAT if plan.style.roaming else 1.0
        cold = min(FROZEN * typical, hot) if finest else hot / 2
        anneal(level, state, Schedule(plan.sweeps, hot, cold, strict), effort)
    if finest or not state.headcount.all():
        rebalance(level, state, effort)
    if strict or not plan.sweeps:
        refine(level, state, effort)
    return state.part
