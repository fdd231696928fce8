"""Remove the vertices whose best side follows from at most three neighbours.

An edge that outweighs all the others at one of its ends decides that end, which then merges into
the other. This covers degrees one and two. A vertex of degree three becomes a triangle on its
neighbours.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array

from cutwright.core.problem import Limit, Problem
from cutwright.reductions.edge_table import (
    DEGREE,
    FIRST,
    HEAVIEST,
    NEXT,
    NONE,
    OWNER,
    STRENGTH,
    EdgeTable,
    add_weight,
    empty_table,
    end_of,
    link,
    unlink,
)
from cutwright.support.arrays import Array, Cut, Floats, Indices
from cutwright.support.jit import bare_kernel, inline

VISITS_PER_EDGE = 8
"""The work allowed on vertices of high degree, which keeps the time linear."""

IDLE, WAITING, LOCKED, REMOVED = 0, 1, 2, 3


class Removals(NamedTuple):
    """The removed vertices in order, each with the edges that decide its side."""

    vertex: Indices
    neighbours: Array
    weights: Floats
    gain: Floats
    """What each removal adds to the offset."""


class Agenda(NamedTuple):
    """The vertices to look at. `stack[0]` is their number."""

    state: Array
    stack: Indices


@dataclass(frozen=True, eq=False)
class Reduction:
    """A smaller problem with the same optimum. It may have no vertex left."""

    problem: Problem
    kept: Array
    """The original vertex for each of the smaller problem's."""
    removals: Removals

    @classmethod
    def identity(cls, problem: Problem) -> "Reduction":
        return cls(problem, np.arange(problem.n), _no_removals(0))

    def lift(self, cut: Cut) -> Cut:
        """A cut of the original problem with the same value."""
        whole = np.zeros(len(self.kept) + len(self.removals.vertex), np.bool_)
        whole[self.kept] = cut
        if len(self.removals.vertex):
            _place_removed(self.removals, whole)
        return whole

    def restrict(self, cut: Cut) -> Cut:
        """A cut of the smaller problem that is no worse than this one of the original."""
        return cut.take(self.kept)


def reduce(problem: Problem, max_degree: int = 3) -> Reduction:
    """Remove vertices until no rule applies, in linear time.

    With `max_degree=2` no triangle is made, so whole weights stay whole. The anchor and the
    vertices that count in a limit stay. If nothing can go, the same problem comes back.
    """
    state = np.full(problem.n, WAITING, np.int8)
    for limit in problem.limits:
        state[limit.sizes != 0] = LOCKED
    if problem.anchor is not None:
        state[problem.anchor] = LOCKED
    state[(state == WAITING) & ~_candidates(problem, max_degree)] = IDLE
    waiting = np.flatnonzero(state == WAITING)
    if not len(waiting):
        return Reduction.identity(problem)

    agenda = Agenda(state, np.empty(problem.n + 1, np.int32))
    agenda.stack[0], agenda.stack[1 : len(waiting) + 1] = len(waiting), waiting[::-1]
    table, log = empty_table(problem.n, len(problem.w)), _no_removals(problem.n)
    _fill(table, problem.u.astype(np.int64), problem.v.astype(np.int64), problem.w.copy())
    count = _eliminate(table, agenda, log, max_degree, _grain(problem))
    removals = Removals._make(column[:count] for column in log)
    kept = np.flatnonzero(state != REMOVED)
    smaller = _remainder(problem, table, kept, math.fsum(removals.gain)) if count else problem
    return Reduction(smaller, kept, removals)


def _no_removals(room: int) -> Removals:
    neighbours, weights = np.zeros((room, 3), np.int64), np.zeros((room, 3))
    return Removals(np.zeros(room, np.int32), neighbours, weights, np.zeros(room))


def _candidates(problem: Problem, max_degree: int) -> Cut:
    """The vertices that a rule applies to before anything is removed."""
    n, size, both = problem.n, np.abs(problem.w), (problem.u, problem.v)
    found: Cut = np.bincount(problem.u, None, n) + np.bincount(problem.v, None, n) <= max_degree
    half = (np.bincount(problem.u, size, n) + np.bincount(problem.v, size, n)) / 2
    for ends in both:
        found[ends[size >= half.take(ends)]] = True
    return found


def _grain(problem: Problem) -> float:
    """The unit of the new weights: half a step, where sums of halves are still exact.

    Triangles never need less, since every cut's value stays a whole number of steps.
    """
    halves = Problem(2, problem.u[:2], problem.v[:2], np.array([problem.step / 2, problem.total]))
    return halves.step if halves.step == problem.step / 2 else problem.step


def _remainder(problem: Problem, table: EdgeTable, kept: Array, gain: float) -> Problem:
    position = np.zeros(problem.n, np.int32)
    position[kept] = np.arange(len(kept))
    edges = np.flatnonzero(table.weight)
    u, v = (position.take(table.halves[2 * edges + side, OWNER]) for side in (0, 1))
    limits = tuple(Limit(limit.sizes[kept], limit.low, limit.high) for limit in problem.limits)
    anchor = None if problem.anchor is None else int(position[problem.anchor])
    # SciPy's counting sort is several times faster than the sort in Problem.build.
    ends, n = (np.minimum(u, v), np.maximum(u, v)), len(kept)
    upper = coo_array((table.weight[edges], ends), shape=(n, n)).tocsr().tocoo()
    u, v = (np.asarray(end, np.int32) for end in upper.coords)
    return Problem(n, u, v, upper.data, problem.offset + gain, limits, anchor, problem.tolerance)


@bare_kernel
def _fill(table: EdgeTable, u: Array, v: Array, w: Floats) -> None:
    for edge in range(len(w)):
        link(table, edge, u[edge], v[edge], w[edge])


@bare_kernel
def _eliminate(
    table: EdgeTable, agenda: Agenda, log: Removals, max_degree: int, grain: float
) -> int:
    """Work off the agenda, and return the number of vertices removed."""
    state, stack = agenda
    count, visits = 0, VISITS_PER_EDGE * len(table.weight)
    while stack[0]:
        vertex = stack[stack[0]]
        stack[0] -= 1
        state[vertex] = IDLE
        degree = table.lists[vertex, DEGREE]
        if degree > 3:
            if visits < 0 or 2 * table.loads[vertex, HEAVIEST] < table.loads[vertex, STRENGTH]:
                continue
            visits -= degree
        half = _dominating_half(table, vertex)
        if half != NONE:
            _merge(table, agenda, log, count, half)
        elif degree and not (
            degree == 3 <= max_degree and _make_triangle(table, agenda, log, count, vertex, grain)
        ):
            continue
        log.vertex[count] = vertex
        state[vertex] = REMOVED
        count += 1
    return count


@inline
def _wake(agenda: Agenda, vertex: int) -> None:
    if agenda.state[vertex] == IDLE:
        agenda.state[vertex] = WAITING
        agenda.stack[0] += 1
        agenda.stack[agenda.stack[0]] = vertex


@inline
def _dominating_half(table: EdgeTable, vertex: int) -> int:
    """The vertex's half of an edge that weighs as much as all its others, or NONE."""
    best, heaviest, others = NONE, 0.0, 0.0
    half = table.lists[vertex, FIRST]
    while half != NONE:
        size = abs(table.weight[half >> 1])
        others += min(size, heaviest)
        if size > heaviest:
            best, heaviest = half, size
        half = table.halves[half, NEXT]
    table.loads[vertex, HEAVIEST] = heaviest
    table.loads[vertex, STRENGTH] = heaviest + others
    return best if heaviest >= others else NONE


@inline
def _merge(table: EdgeTable, agenda: Agenda, log: Removals, entry: int, dominating: int) -> None:
    """Hand a vertex's edges to the far end of its dominating edge, negated if that is cut."""
    vertex, leader = end_of(table, dominating), end_of(table, dominating ^ 1)
    log.neighbours[entry, 0] = leader
    log.weights[entry, 0] = table.weight[dominating >> 1]
    apart = log.weights[entry, 0] > 0
    while table.lists[vertex, FIRST] != NONE:
        half = table.lists[vertex, FIRST]
        other = end_of(table, half ^ 1)
        weight = unlink(table, half >> 1)
        if apart:
            log.gain[entry] += weight
        if other != leader:
            add_weight(table, half >> 1, leader, other, -weight if apart else weight)
        _wake(agenda, other)


@inline
def _make_triangle(
    table: EdgeTable, agenda: Agenda, log: Removals, entry: int, vertex: int, grain: float
) -> bool:
    """Replace a star of three edges, none dominating, unless that splits the grain."""
    first = table.lists[vertex, FIRST]
    second = table.halves[first, NEXT]
    star = (first, second, table.halves[second, NEXT])
    a, b, c = table.weight[first >> 1], table.weight[second >> 1], table.weight[star[2] >> 1]
    strength = abs(a) + abs(b) + abs(c)
    if grain and (strength / 2) % grain:
        return False
    ends, weights = log.neighbours[entry], log.weights[entry]
    for i in range(3):
        ends[i] = end_of(table, star[i] ^ 1)
        weights[i] = unlink(table, star[i] >> 1)
    log.gain[entry] = max(a + b + c, 0.0)
    for i in range(3):
        j, k = (i + 1) % 3, (i + 2) % 3
        size = strength / 2 - abs(weights[i])
        alike = (weights[j] > 0) == (weights[k] > 0)
        add_weight(table, star[i] >> 1, ends[j], ends[k], -size if alike else size)
        _wake(agenda, ends[i])
    return True


@bare_kernel
def _place_removed(removals: Removals, cut: Cut) -> None:
    """Give each removed vertex its best side, the last removed first."""
    for entry in range(len(removals.vertex) - 1, -1, -1):
        gain = 0.0
        for i in range(3):
            weight = removals.weights[entry, i]
            gain += -weight if cut[removals.neighbours[entry, i]] else weight
        cut[removals.vertex[entry]] = gain > 0
