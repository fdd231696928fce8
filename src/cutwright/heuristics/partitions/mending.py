"""Repair of partitions that miss tight capacities, join what must be apart, or are barred."""

import numpy as np

from cutwright.core.effort import Effort
from cutwright.core.part_problem import FREE
from cutwright.heuristics.partitions.annealing import Schedule, anneal
from cutwright.heuristics.partitions.level import Level
from cutwright.heuristics.partitions.member import Member
from cutwright.heuristics.partitions.refinement import rebalance, refine
from cutwright.heuristics.partitions.regions import Region
from cutwright.heuristics.partitions.state import State
from cutwright.support.arrays import Array

LEAVERS, COMERS = 32, 512
"""A swap is the best between samples of these sizes."""

MOST_SWAPS = 200
"""What is still over after so many is left to the next attempt."""


def repack(level: Level, member: Member, effort: Effort) -> Array:
    """Let the vertices near a fault go to any part, and swap where no single move fits."""
    region = Region.around(level, member, effort.between(2, 2 * level.parts), effort)
    level, sweeps = region.level, int(effort.between(20, 400)) * effort.chance(0.5)
    state = shaken(level, region.part, sweeps, effort.between(0.2, 5), effort)
    state = State.of(level, _swapped(level, state, effort), effort)
    refine(level, state, effort)
    return region.lift(state.part)


def shaken(level: Level, part: Array, sweeps: int, heat: float, effort: Effort) -> State:
    """Another partition nearby. `heat` is in typical edges."""
    state = State.of(level, part.copy(), effort, roaming=True)
    hot = heat * level.typical_weight()
    anneal(level, state, Schedule(sweeps, hot, hot / 4, strict=True), effort)
    rebalance(level, state, effort)
    return state


def _swapped(level: Level, state: State, effort: Effort) -> Array:
    """The partition after swaps that each lessen the total excess."""
    part, load = state.part.copy(), state.load.copy()
    for _ in range(MOST_SWAPS):
        excess = np.maximum(load - level.most, 0).sum(axis=1)
        if not excess.any():
            break
        own = effort.rng.choice(np.flatnonzero(excess))
        v = _sample((part == own) & (level.pin == FREE), LEAVERS, effort)
        u = _sample((part != own) & (level.pin == FREE), COMERS, effort)
        shift = level.sizes[v, None] - level.sizes[u]
        after = np.maximum(load[own] - shift - level.most, 0)
        after += np.maximum(load[part[u]] + shift - level.most, 0)
        relief = excess[own] + excess[part[u]] - after.sum(axis=2)
        effort.spend(level.n + relief.size)
        if relief.max(initial=0) <= 0:
            break
        i, j = np.unravel_index(relief.argmax(), relief.shape)
        load[own] -= shift[i, j]
        load[part[u[j]]] += shift[i, j]
        part[v[i]], part[u[j]] = part[u[j]], own
    return part


def _sample(allowed: Array, count: int, effort: Effort) -> Array:
    vertices = np.flatnonzero(allowed)
    return effort.rng.choice(vertices, min(count, len(vertices)), replace=False)
