"""Annealing of the rim. A part may pass its capacities, at a price that rises while it does."""

from typing import NamedTuple

import numpy as np

from cutwright.core.effort import SLICE, Effort
from cutwright.heuristics.partitions.level import Level
from cutwright.heuristics.partitions.state import State, degree, move
from cutwright.support.arrays import Floats
from cutwright.support.jit import bare_kernel, inline
from cutwright.support.randomness import advance, below

LUCK = -np.log((np.arange(4096) + 0.5) / 4096)
"""Quantiles of the exponential distribution: the loss that a move may make, in temperatures."""

LEAPS = 16
"""One move in so many from an overloaded part tries a part that it may not touch."""

FIRST_PRICE, LEAST_PRICE = 0.3, 0.15
"""Of one mean vertex too many, in temperatures."""

HIGHEST_PRICE = 1e6
"""Far above all weights together, and far from overflow."""

QUENCH = 0.08
"""The last share of a strict schedule, in which even the lightest edges come to count."""

GRAIN = 2.0
"""The mean vertices too many at which the price has doubled, so that excess spreads out."""

MOST_VISITS, FEWEST_SWEEPS = 50_000_000, 10
"""On a huge or dense rim, sweeps are cut down to so many arcs in all, but not below so many."""


class Schedule(NamedTuple):
    sweeps: int
    hot: float
    cold: float
    strict: bool
    """Whether the capacities should hold at the end. A coarse level leaves that to finer ones."""


class _Market(NamedTuple):
    price: Floats
    """Of the first unit of excess in each part."""
    pressure: Floats
    """The most that a part saves for each unit of bulk that leaves it."""
    grain: float
    """The excess at which the price has doubled."""
    floor: float
    """The least price, in temperatures."""
    luck: Floats


def anneal(level: Level, state: State, schedule: Schedule, effort: Effort) -> None:
    mean = float(level.bulk.mean()) or 1.0
    price = np.full(level.parts, FIRST_PRICE * schedule.hot / mean)
    market = _Market(price, np.zeros(level.parts), GRAIN * mean, LEAST_PRICE / mean, LUCK)
    arcs = int(state.rim_length[0]) * len(level.weight) // level.n + 1
    schedule = schedule._replace(sweeps=min(schedule.sweeps, MOST_VISITS // arcs + FEWEST_SWEEPS))
    sweep = position = 0
    while sweep < schedule.sweeps:
        sweep, position, work = _cool(
            level, state, market, schedule, sweep, position, effort.seed()
        )
        effort.spend(work)


@bare_kernel
def _cool(
    level: Level,
    state: State,
    market: _Market,
    schedule: Schedule,
    sweep: int,
    position: int,
    random: int,
) -> tuple[int, int, int]:
    """Go on from a `position` in a `sweep`, for a slice of work."""
    work = 0
    while sweep < schedule.sweeps and work < SLICE:
        progress = (sweep + 1) / schedule.sweeps
        temperature = schedule.hot + (schedule.cold - schedule.hot) * progress
        if schedule.strict:
            temperature *= min(1.0, 0.05 + (1 - progress) / QUENCH)
        if position == 0:
            _reprice(level, state, market, schedule, progress, temperature)
            work += 2 * level.parts
        while position < state.rim_length[0] and work < SLICE:
            v = state.rim[position]
            if state.foreign[v] == 0:
                state.rim_length[0] -= 1
                state.listed[v], state.rim[position] = False, state.rim[state.rim_length[0]]
                continue
            position, work, random = position + 1, work + 1, advance(random)
            luck = temperature * market.luck[below(random, len(market.luck))]
            if state.hope[v] + market.pressure[state.part[v]] * level.bulk[v] + luck >= 0:
                random = advance(random)
                work += _attempt(level, state, market, v, luck, random)
        if position >= state.rim_length[0]:
            sweep, position = sweep + 1, 0
    return sweep, position, work


@inline
def _reprice(
    level: Level,
    state: State,
    market: _Market,
    schedule: Schedule,
    progress: float,
    temperature: float,
) -> None:
    """Prices swing faster in a short schedule. As a strict one ends, they only rise."""
    rise = min(0.02 + 12 / schedule.sweeps, 0.5)
    fall, floor = rise * 0.5, market.floor * temperature
    if schedule.strict:
        fall *= min(1.0, 3 * (1 - progress))
        floor *= 1 + 200 * progress**8
    for part in range(level.parts):
        factor = 1 + rise if market.pressure[part] > 0 else 1 / (1 + fall)
        market.price[part] = min(max(market.price[part] * factor, floor), HIGHEST_PRICE)
        _press(level, state, market, part)


@inline
def _press(level: Level, state: State, market: _Market, part: int) -> None:
    over = 0.0
    for row in range(len(level.most)):
        over = max(over, state.load[part, row] - level.most[row])
    market.pressure[part] = market.price[part] * (1 + over / market.grain) * (over > 0)


@inline
def _fine(level: Level, state: State, market: _Market, v: int, part: int, sign: float) -> float:
    """What `part` pays more once `v` joins it (1) or leaves it (-1)."""
    fine = 0.0
    for row in range(len(level.most)):
        over = state.load[part, row] - level.most[row]
        before, after = max(over, 0.0), max(over + sign * level.sizes[v, row], 0.0)
        fine += (after - before) * (1 + (after + before) * (0.5 / market.grain))
    return float(fine * market.price[part])


@inline
def _attempt(level: Level, state: State, market: _Market, v: int, luck: float, random: int) -> int:
    """Try `v` in the part of a random foreign neighbour, and return the work."""
    own = state.part[v]
    if state.headcount[own] <= level.fewest:
        return 0
    turn, target = below(random, state.foreign[v]), own
    for e in range(level.start[v], level.start[v + 1]):
        part = state.part[level.neighbour[e]]
        target = part if turn >= 0 else target
        turn -= part != own
    random = advance(random)
    if turn >= 0 or (market.pressure[own] > 0 and (random >> 24) % LEAPS == 0):
        target = np.uint32(below(random, level.parts))
    gain = -_fine(level, state, market, v, own, -1.0) - _fine(level, state, market, v, target, 1.0)
    if target == own or state.hope[v] + gain + luck < 0:
        return 2 + degree(level, v) // 2
    for e in range(level.start[v], level.start[v + 1]):
        part = state.part[level.neighbour[e]]
        gain += level.weight[e] * (np.int64(part == target) - np.int64(part == own))
    if gain + luck < 0:
        return 4 + degree(level, v)
    move(level, state, v, target)
    _press(level, state, market, own)
    _press(level, state, market, target)
    return 6 + 2 * degree(level, v)
