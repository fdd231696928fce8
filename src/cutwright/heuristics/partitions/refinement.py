"""Moves by best gain: localised searches after Fiduccia and Mattheyses, and rebalancing."""

import numpy as np

from cutwright.core.effort import SLICE, Effort
from cutwright.core.part_problem import FREE
from cutwright.heuristics.partitions.level import Level
from cutwright.heuristics.partitions.queue import Queue, pop, push
from cutwright.heuristics.partitions.state import State, added_excess, degree, move
from cutwright.support.arrays import Array, Floats
from cutwright.support.jit import bare_kernel, inline

PATIENCE = 25
"""Moves without a gain after which a localised search turns back."""

DEEPEST = 4.0
"""It also turns back once it has lost so many typical edges."""

NOISE = 1e-9
"""A gain below this share of a typical edge may be rounding."""

ROUNDS = 3
"""Later rounds seldom gain."""

HUB = 32
"""A move does not wake a neighbour of so many times its degree, which is slow to weigh up."""

NOWHERE = -1


@inline
def _best_move(
    level: Level, state: State, link: Floats, v: int, spare: int, allowed: float
) -> tuple[int, float]:
    """Among the parts next to `v` and `spare`, if its coming adds at most `allowed` excess."""
    own = state.part[v]
    if level.pin[v] != FREE or state.headcount[own] <= level.fewest:
        return NOWHERE, 0.0
    for e in range(level.start[v], level.start[v + 1]):
        link[state.part[level.neighbour[e]]] += level.weight[e]
    target, best, first = NOWHERE, -np.inf, np.int64(level.start[v])
    for i in range(degree(level, v) + (spare != NOWHERE)):
        part = state.part[level.neighbour[first + i]] if i < degree(level, v) else spare
        if part == own or link[part] < best:
            continue
        better = link[part] > best or state.load[part, 0] < state.load[target, 0]
        if better and added_excess(level, state, v, part, 1.0) <= allowed:
            target, best = part, link[part]
    gain = best - link[own]
    for e in range(level.start[v], level.start[v + 1]):
        link[state.part[level.neighbour[e]]] = 0.0
    return target, gain


@inline
def _wakes(level: Level, v: int, u: int) -> bool:
    return degree(level, u) <= HUB * degree(level, v)


def refine(level: Level, state: State, effort: Effort) -> None:
    """Search from each vertex of the rim in turn. No part goes over its capacities."""
    queue, typical = Queue.of(level), level.typical_weight()
    trail = np.empty((level.n, 2), np.int64)
    for _ in range(ROUNDS):
        seeds = effort.rng.permutation(state.rim[: state.rim_length[0]])
        tried, done, gained = np.zeros(level.n, np.bool_), 0, False
        while done < len(seeds):
            done, gain, work = _search_from(level, state, queue, trail, tried, seeds, done, typical)
            gained |= gain > 0
            effort.spend(work)
        if not gained:
            return


@bare_kernel
def _search_from(
    level: Level,
    state: State,
    queue: Queue,
    trail: Array,
    tried: Array,
    seeds: Array,
    done: int,
    typical: float,
) -> tuple[int, float, int]:
    work, total = 0, 0.0
    while done < len(seeds) and work < SLICE:
        v, done, work = seeds[done], done + 1, work + 1
        if state.foreign[v] and not tried[v] and state.hope[v] >= -DEEPEST * typical / 2:
            gain, spent = _search(level, state, queue, trail, tried, v, typical)
            total, work = total + gain, work + spent
    return done, total, work


@inline
def _search(
    level: Level, state: State, queue: Queue, trail: Array, tried: Array, seed: int, typical: float
) -> tuple[float, int]:
    """Grow one chain of moves, and keep its best beginning. Keys are hopes until they are due."""
    length = push(queue, 0, seed, state.hope[seed])
    moves, kept, gained, best, work = 0, 0, 0.0, 0.0, 0
    while length and moves - kept < PATIENCE and gained >= best - DEEPEST * typical:
        if work > SLICE:
            break
        v, length = pop(queue, length)
        target, gain = _best_move(level, state, queue.link, v, NOWHERE, 0.0)
        work += 4 + 2 * degree(level, v)
        if target == NOWHERE:
            continue
        if length and gain < queue.key[0]:
            length = push(queue, length, v, gain)
            continue
        trail[moves, 0], trail[moves, 1], tried[v] = v, state.part[v], True
        move(level, state, v, target)
        moves, gained, work = moves + 1, gained + gain, work + 4 * degree(level, v)
        if gained >= best:
            kept, best = moves, gained
        for e in range(level.start[v], level.start[v + 1]):
            u = level.neighbour[e]
            if not tried[u] and state.part[u] != target and _wakes(level, v, u):
                length = push(queue, length, u, state.hope[u])
    for i in range(length):
        queue.place[queue.vertex[i]] = -1
    for i in range(moves - 1, kept - 1, -1):
        move(level, state, trail[i, 0], trail[i, 1])
    return best if best > NOISE * typical else 0.0, work


def rebalance(level: Level, state: State, effort: Effort) -> None:
    """Fill the empty parts, then shed excess where that loses least for its size."""
    if level.fewest and not state.headcount.all():
        _fill(
            level,
            state,
            np.argsort(-state.hope, kind="stable"),
            np.flatnonzero(state.headcount == 0),
        )
    while (overloaded := state.overloaded(level)).any():
        queue, before = Queue.of(level), state.part.copy()
        movers = np.flatnonzero(overloaded.take(state.part) & (level.bulk > 0))
        roomy = np.argsort((state.load - level.most).max(axis=1), kind="stable")
        length, turn = _line_up(level, state, queue, movers), 0
        while length and state.overloaded(level).any():
            length, turn, work = _shed(level, state, queue, roomy, length, turn)
            effort.spend(work)
        if np.array_equal(before, state.part):
            return


@bare_kernel
def _fill(level: Level, state: State, cheapest: Array, empty: Array) -> None:
    filled = 0
    for v in cheapest:
        if filled < len(empty) and level.pin[v] == FREE and state.headcount[state.part[v]] > 1:
            move(level, state, v, empty[filled])
            filled += 1


@inline
def _rate(gain: float, bulk: float) -> float:
    return gain * bulk if gain > 0 else gain / bulk


@bare_kernel
def _line_up(level: Level, state: State, queue: Queue, movers: Array) -> int:
    length = 0
    for v in movers:
        length = push(queue, length, v, _rate(state.hope[v], level.bulk[v]))
    return length


@bare_kernel
def _shed(
    level: Level, state: State, queue: Queue, roomy: Array, length: int, turn: int
) -> tuple[int, int, int]:
    """Each move lessens the total excess. `roomy[turn]` takes what no neighbouring part can."""
    work = 0
    while length and work < SLICE:
        v, length = pop(queue, length)
        relief, work = -added_excess(level, state, v, state.part[v], -1.0), work + 8
        if relief <= 0:
            continue
        allowed = relief * (1 - 1e-6)  # a move that only rounding favours could be undone for ever
        if added_excess(level, state, v, roomy[turn], 1.0) > allowed:
            turn = (turn + 1) % len(roomy)
        target, gain = _best_move(level, state, queue.link, v, roomy[turn], allowed)
        work += 2 * degree(level, v)
        if target == NOWHERE:
            continue
        if length and _rate(gain, level.bulk[v]) < queue.key[0]:
            length = push(queue, length, v, _rate(gain, level.bulk[v]))
            continue
        move(level, state, v, target)
        for e in range(level.start[v], level.start[v + 1]):
            u = level.neighbour[e]
            if queue.place[u] >= 0 and _wakes(level, v, u):
                push(queue, length, u, _rate(state.hope[u], level.bulk[u]))
    return length, turn, work
