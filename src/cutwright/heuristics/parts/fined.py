"""Annealing by moves and swaps under every rule of a cut into parts. Breaking one costs a fine."""

import heapq
from typing import Any, NamedTuple, Self

import numpy as np

from cutwright.core.part_problem import FREE, PartProblem
from cutwright.core.problem import Adjacency, Problem
from cutwright.core.walks import LOG_UNIFORM, VARIATES
from cutwright.support.arrays import Array, Floats, Indices
from cutwright.support.jit import bare_kernel, inline, kernel
from cutwright.support.randomness import advance, below

FAULT = 0.25
"""The breach of any broken rule. An overload adds its size, in vertices of the mean weight."""

SWAP_ONE_IN, JUMP_ONE_IN = 6, 8
"""How rare swaps are, and moves to any part by a vertex that a neighbour draws to its own."""

CHECKS_A_SWEEP = 8
"""Keeping an answer copies it, so the best is kept at most this often."""


class Rules(NamedTuple):
    graph: Adjacency
    apart: Adjacency
    free: Indices
    sizes: Floats
    """A row for each vertex."""
    most: Floats
    mean: Floats
    filled: bool
    barred: Indices

    @classmethod
    def of(cls, problem: PartProblem) -> Self:
        pairs = Problem.build(
            problem.n, problem.apart[:, 0], problem.apart[:, 1], np.ones(len(problem.apart))
        )
        return cls(
            problem.graph.adjacency,
            pairs.adjacency,
            np.flatnonzero(problem.pin == FREE).astype(np.int32),
            np.ascontiguousarray(problem.sizes.T),
            problem.most,
            problem.sizes.mean(axis=1),
            problem.filled,
            np.array(problem.barred, np.int32).reshape(-1, problem.n),
        )


class State(NamedTuple):
    part: Indices
    loads: Floats
    """A row for each part."""
    counts: Array
    best: Indices
    names: Array
    """Room to match the parts of two answers, both ways."""
    random: Array

    @classmethod
    def of(cls, problem: PartProblem, part: Indices, rng: np.random.Generator) -> Self:
        loads = np.ascontiguousarray(problem.loads(part).T)
        counts, names = (
            np.bincount(part, minlength=problem.parts),
            np.empty((2, problem.parts), int),
        )
        return cls(part, loads, counts, part.copy(), names, rng.integers(2**62, size=1))


class Weather(NamedTuple):
    temperature: float
    fine: float
    worth: float
    """1, or 0 to look at the rules alone."""


def packed(problem: PartProblem, rules: Rules, rng: np.random.Generator) -> Array:
    """Heaviest first, each vertex into the lightest part that it may share."""
    weight, part = (rules.sizes / rules.mean).sum(axis=1), problem.pin.copy()
    order = rng.permutation(rules.free)
    order = order[np.lexsort((-np.diff(rules.apart.start)[order], -weight[order]))]
    pinned = part != FREE
    loads = np.bincount(part[pinned], weight[pinned], problem.parts).astype(np.float64)
    _pack(rules.apart, order, weight, loads, np.bincount(part[pinned], None, problem.parts), part)
    return part


@kernel
def _pack(
    apart: Adjacency, order: Array, weight: Floats, loads: Floats, counts: Array, part: Indices
) -> None:
    heap: list[Any] = [(loads[p], counts[p], p) for p in range(len(loads))]
    heapq.heapify(heap)
    closed_to = np.full(len(loads), -1)
    for i in order:
        for j in apart.neighbour[apart.start[i] : apart.start[i + 1]]:
            if part[j] != FREE:
                closed_to[part[j]] = i
        tried = [heapq.heappop(heap)]
        while closed_to[tried[-1][2]] == i and heap:
            tried.append(heapq.heappop(heap))
        load, count, part[i] = tried.pop()
        heapq.heappush(heap, (load + weight[i], count + 1, np.int64(part[i])))
        for entry in tried:
            heapq.heappush(heap, entry)


@inline
def _gain(graph: Adjacency, part: Indices, i: int, to: int) -> float:
    gain, own = 0.0, part[i]
    for e in range(graph.start[i], graph.start[i + 1]):
        other = part[graph.neighbour[e]]
        gain += graph.weight[e] * (np.int64(other == own) - np.int64(other == to))
    return gain


@inline
def _move(rules: Rules, state: State, i: int, to: int) -> tuple[int, float]:
    """Returns the change in the number of broken rules, and in the overload."""
    faults: Any = 0
    own, overload = state.part[i], 0.0
    for e in range(rules.apart.start[i], rules.apart.start[i + 1]):
        other = state.part[rules.apart.neighbour[e]]
        faults += np.int64(other == to) - np.int64(other == own)
    for r in range(len(rules.most)):
        for p, change in ((np.int64(own), -rules.sizes[i, r]), (np.int64(to), rules.sizes[i, r])):
            before = max(state.loads[p, r] - rules.most[r], 0.0)
            state.loads[p, r] += change
            after = max(state.loads[p, r] - rules.most[r], 0.0)
            faults += np.int64(after > 0) - np.int64(before > 0)
            overload += (after - before) / rules.mean[r]
    if rules.filled:
        faults += np.int64(state.counts[own] == 1) - np.int64(state.counts[to] == 0)
    state.counts[own] -= 1
    state.counts[to] += 1
    state.part[i] = to
    return faults, overload


@inline
def _is_barred(rules: Rules, state: State) -> bool:
    names = state.names
    for b in range(len(rules.barred)):
        for p in range(names.shape[1]):
            names[0, p] = names[1, p] = -1
        same = True
        for i in range(len(state.part)):
            p, q = state.part[i], rules.barred[b, i]
            if names[0, p] < 0 and names[1, q] < 0:
                names[0, p], names[1, q] = q, p
            if names[0, p] != q:
                same = False
                break
        if same:
            return True
    return False


@inline
def _propose(rules: Rules, state: State, random: int) -> tuple[int, Any, int]:
    """A vertex, its new part, and a vertex of that part to swap with or -1."""
    i = rules.free[below(random, len(rules.free))]
    kind, pick = advance(random), advance(advance(random))
    if below(kind, SWAP_ONE_IN) == 0:
        j = rules.free[below(pick, len(rules.free))]
        return i, state.part[j], j
    start, neighbour, weight = rules.graph
    e = start[i] + below(pick, start[i + 1] - start[i])
    if e < start[i + 1] and weight[e] < 0 and below(kind << 8, JUMP_ONE_IN):
        return i, state.part[neighbour[e]], -1
    return i, np.int32(below(pick << 8, len(state.counts))), -1


@bare_kernel
def wander(
    rules: Rules, state: State, weather: Weather, steps: int, faults: int, to_beat: float
) -> tuple[float, float]:
    """Leave in `state.best` an answer without faults that gains more than `to_beat`.

    Returns its gain, or `to_beat` if there was none, and the share of steps without faults.
    """
    part, random = state.part, state.random[0]
    gained, sound, due = 0.0, 0, 0
    for step in range(steps):
        sound += faults == 0
        better = not faults and gained > to_beat and (step >= due or step == steps - 1)
        if better and not _is_barred(rules, state):
            to_beat, due = gained, step + len(part) // CHECKS_A_SWEEP
            for v in range(len(part)):
                state.best[v] = part[v]
        random = advance(advance(advance(advance(random))))
        i, to, j = _propose(rules, state, advance(random))
        own = part[i]
        if own == to:
            continue
        gain = _gain(rules.graph, part, i, to)
        if j >= 0:
            part[i] = to
            gain += _gain(rules.graph, part, j, own)
            part[i] = own
        room = weather.worth * gain - weather.temperature * LOG_UNIFORM[below(random, VARIATES)]
        if room < 0 and not faults:
            continue
        broken, overload = _move(rules, state, i, to)
        if j >= 0:
            more = _move(rules, state, j, own)
            broken, overload = broken + more[0], overload + more[1]
        if room >= weather.fine * (overload + FAULT * broken):
            faults, gained = faults + broken, gained + gain
            continue
        if j >= 0:
            _move(rules, state, j, to)
        _move(rules, state, i, own)
    state.random[0] = random
    return to_beat, sound / steps


def count_faults(rules: Rules, state: State) -> int:
    start, other, _ = rules.apart
    clashes = (np.repeat(state.part, np.diff(start)) == state.part[other]).sum() // 2
    empty = rules.filled * (state.counts == 0).sum()
    return int(clashes + empty + (state.loads > rules.most).sum())
