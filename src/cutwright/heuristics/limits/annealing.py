"""Annealing under limits, which act through a multiplier and a soft wall on each load."""

from typing import NamedTuple

import numpy as np

from cutwright.core.effort import SLICE, Effort
from cutwright.heuristics.limits.level import Level, Walk, flip, typical_gain
from cutwright.support.arrays import Floats
from cutwright.support.jit import inline, kernel
from cutwright.support.randomness import advance, below

COLD = 0.02, 0.25
"""The last temperature lies between these shares of the first: unequal sizes need it low."""

STIFFNESS = 0.002, 0.04
"""One vertex out, the wall costs between these shares of a typical gain; then it grows with the
square. A softer wall lets a minimum cut collapse, and a stiffer one hinders every flip."""

FOLLOWING = 0.3
"""The share of its distance from the limit by which a sweep moves the wall: the multiplier."""

NOISE = -np.log((np.arange(4096) + 0.5) / 4096)
"""Quantiles of the exponential distribution, which spare the kernel an `exp`."""


class Walls(NamedTuple):
    """An augmented Lagrangian: each load, plus `shift`, pays `stiffness` for its squared excess."""

    stiffness: Floats
    shift: Floats


def anneal(
    level: Level, walk: Walk, grain: float, heat: float, sweeps: int, effort: Effort
) -> None:
    """Cool from `heat` typical gains. The walk ends near the limits, not always within them."""
    unit, n = typical_gain(level), len(walk.cut)
    stiffness = effort.between(*STIFFNESS) * unit * (level.scale / grain) ** 2
    walls = Walls(stiffness, np.zeros(len(level.low)))
    temperatures = unit * np.linspace(heat, heat * effort.between(*COLD), sweeps)
    done = 0
    while done < sweeps * n:
        done, work = _sweep(level, walk, walls, temperatures, NOISE, done, effort.seed())
        effort.spend(work)


@inline
def _beyond(level: Level, k: int, load: float) -> float:
    return float(load - min(max(load, level.low[k]), level.high[k]))


@inline
def _wall_cost(level: Level, walk: Walk, walls: Walls, v: int, times: float) -> float:
    """What the walls charge with `v` flipped 0 or 1 `times`."""
    cost, sign = 0.0, times * (1.0 - 2.0 * walk.cut[v])
    for k in range(len(walk.load)):
        load = walk.load[k] + walls.shift[k] + sign * level.sizes[v, k]
        cost += walls.stiffness[k] * _beyond(level, k, load) ** 2
    return cost


@kernel
def _sweep(
    level: Level,
    walk: Walk,
    walls: Walls,
    temperatures: Floats,
    noise: Floats,
    done: int,
    state: int,
) -> tuple[int, int]:
    """Go on from proposal number `done` for a slice of work."""
    n, work = len(walk.cut), 0
    sweep, v = divmod(done, n)
    relief = _wall_cost(level, walk, walls, v, 0.0)
    while sweep < len(temperatures) and work < SLICE:
        state = advance(state)
        allowance = temperatures[sweep] * noise[below(state, len(noise))]
        affordable = walk.gain[v] + allowance + relief
        if affordable > 0:
            cost = _wall_cost(level, walk, walls, v, 1.0)
            if affordable > cost:
                work, relief = work + flip(level, walk, v), cost
        v, work = v + 1, work + 1
        if v == n:
            sweep, v = sweep + 1, 0
            for k in range(len(walk.load)):
                wanted = _beyond(level, k, walk.load[k] + walls.shift[k])
                walls.shift[k] += FOLLOWING * (wanted - walls.shift[k])
            relief = _wall_cost(level, walk, walls, v, 0.0)
    return sweep * n + v, work
