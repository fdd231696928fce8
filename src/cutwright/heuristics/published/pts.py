"""Perturbation-based tabu search: Algorithm 2 of Wu and Hao (2012)."""

from typing import Any, NamedTuple

import numpy as np

from cutwright.core.problem import Adjacency, Problem
from cutwright.core.run import Run
from cutwright.heuristics.published.buckets import (
    ALLOWED,
    TABU,
    Buckets,
    best_on,
    empty_buckets,
    fit_scale,
    insert,
    refile,
    row_for,
    shelf_of,
)
from cutwright.heuristics.published.gains import Position, below, copy_cut, position_at, random_cut
from cutwright.heuristics.published.rounds import WORK, Round, restart
from cutwright.heuristics.published.scope import refuse_limits
from cutwright.parameters import Pts
from cutwright.support.arrays import Array, Cut, Floats, Indices
from cutwright.support.jit import bare_kernel, inline

OWN_SEARCHES = 10
"""Searches in a run without limits. The paper gives only time limits."""

TENURE_STEPS = np.array([1, 2, 1, 4, 1, 2, 1, 8, 1, 2, 1, 4, 1, 2, 1]) / 8
"""One period of the tenure of Galinier, Boujbel and Fernandes, as shares of its highest step."""

STEP_LENGTH = 4
"""Each step of the tenure lasts this many times its height."""

LARGEST_SHARE = 4
"""At most one vertex in this many is tabu or perturbed: the paper's graphs have 800 or more."""

MOVES, STALLED, UNSAVED = range(3)
NOW, PEAK = range(2)


class TabuList(NamedTuple):
    """A calendar: the moves whose bans end at the same time form a linked list."""

    tenures: Array
    """For each move of one period."""
    until: Array
    """For each vertex, the move after which it is allowed again."""
    due: Indices
    """For each time, the first entry that ends then, or -1. Times wrap around."""
    following: Indices
    vertex: Indices


class Search(NamedTuple):
    position: Position
    buckets: Buckets
    tabu: TabuList
    best: Cut
    shortfall: Floats
    """How far the cut lies below the best: NOW, and at its PEAK since the last perturbation."""
    counters: Array
    """MOVES made; moves STALLED since that peak; whether `best` is UNSAVED."""
    order: Indices
    """A permutation of the vertices, whose front a perturbation shuffles."""
    patience: int
    strength: int


def solve(run: Run, parameters: Pts | None = None) -> None:
    refuse_limits(run.problem, Pts.name)
    improver = Improver(run.problem, parameters or Pts())
    restart(run, lambda rng: improver.improve(random_cut(run.problem.n, rng), rng), OWN_SEARCHES)


class Improver:
    """The tabu search, set up for one problem."""

    def __init__(self, problem: Problem, parameters: Pts):
        self.problem, self.parameters, self.scale = problem, parameters, fit_scale(problem)

    def improve(self, cut: Cut, rng: np.random.Generator) -> Round:
        search = self.begin(cut)
        while search.counters[MOVES] < self.parameters.moves:
            advance(self.problem.adjacency, search, self.parameters.moves, rng)
            yield search.best

    def begin(self, cut: Cut) -> Search:
        n = self.problem.n
        most = max(n // LARGEST_SHARE, 1)
        position, buckets = position_at(self.problem, cut), empty_buckets(self.scale, n)
        _file_all(buckets, position.gain)
        return Search(
            position,
            buckets,
            _empty_tabu_list(n, min(self.parameters.tenure, most)),
            best=cut.copy(),
            shortfall=np.zeros(2),
            counters=np.zeros(3, np.int64),
            order=np.arange(n, dtype=np.int32),
            patience=self.parameters.patience,
            strength=min(self.parameters.perturbation, most),
        )


def _empty_tabu_list(n: int, longest: int) -> TabuList:
    heights = np.ceil(longest * TENURE_STEPS).astype(np.int64)
    tenures = np.repeat(heights, STEP_LENGTH * heights)
    due, following, vertex = np.full((3, 1 << longest.bit_length()), -1, np.int32)
    return TabuList(tenures, np.full(n, -1), due, following, vertex)


@bare_kernel
def _file_all(buckets: Buckets, gain: Floats) -> None:
    for v in range(len(gain)):
        insert(buckets, v, gain[v], ALLOWED)


@bare_kernel
def advance(graph: Adjacency, search: Search, last_move: int, rng: np.random.Generator) -> None:
    """Make moves up to number `last_move`, or until a call's work is done."""
    counters, gain, work = search.counters, search.position.gain, 0
    while counters[MOVES] < last_move and work < WORK:
        v, effort = _choose(search, rng)
        if gain[v] <= search.position.least_gain:
            work += _save_best(search)
        work += effort + _move(graph, search, v, TABU)
        _ban(search.tabu, v, counters[MOVES])
        _release(search.tabu, search.buckets, gain, counters[MOVES])
        counters[MOVES] += 1
        _note_progress(search)
        if counters[STALLED] >= search.patience:
            work += _perturb(graph, search, rng)
            search.shortfall[PEAK], counters[STALLED] = search.shortfall[NOW], 0
    _save_best(search)


@inline
def _note_progress(search: Search) -> None:
    shortfall, counters, least_gain = search.shortfall, search.counters, search.position.least_gain
    counters[STALLED] += 1
    if shortfall[NOW] < -least_gain:
        shortfall[NOW], shortfall[PEAK], counters[STALLED], counters[UNSAVED] = 0.0, 0.0, 0, True
    elif shortfall[NOW] < shortfall[PEAK] - least_gain:
        shortfall[PEAK], counters[STALLED] = shortfall[NOW], 0


@inline
def _choose(search: Search, rng: np.random.Generator) -> tuple[int, int]:
    """The best allowed move, or a better tabu one if it gives a new best cut; and the work."""
    buckets, gain = search.buckets, search.position.gain
    v, work = best_on(buckets, ALLOWED, ALLOWED, gain, rng)
    needed = max(gain[v], search.shortfall[NOW] + search.position.least_gain)
    banned, effort = best_on(buckets, TABU, row_for(buckets.scale, needed, TABU), gain, rng)
    return (banned if banned >= 0 and gain[banned] > needed else v), work + effort


@inline
def _move(graph: Adjacency, search: Search, v: int, shelf: int) -> int:
    """Move `v` across, refile it on `shelf` and its neighbours on theirs; return the work."""
    cut, gain, _ = search.position
    search.shortfall[NOW] -= gain[v]
    cut[v], gain[v] = not cut[v], -gain[v]
    refile(search.buckets, v, gain[v], shelf)
    bits = cut.view(np.int8)  # bytes and unsigned indices make this loop a third faster
    own = bits[v]
    for e in range(np.uint64(graph.start[v]), np.uint64(graph.start[v + 1])):
        u: Any = np.uint32(graph.neighbour[e])
        gain[u] += graph.weight[e] * (2 - 4 * (bits[u] ^ own))
        if gain[u] > search.buckets.filed_gain[u]:
            refile(search.buckets, u, gain[u], shelf_of(search.buckets, u))
    return int(1 + graph.start[v + 1] - graph.start[v])


@inline
def _save_best(search: Search) -> int:
    """A climb is copied once, as it ends, and not at each of its steps. Returns the work."""
    if not search.counters[UNSAVED]:
        return 0
    copy_cut(search.position.cut, search.best)
    search.counters[UNSAVED] = False
    return len(search.best) // 64


@inline
def _ban(tabu: TabuList, v: int, now: int) -> None:
    wrap = len(tabu.due) - 1
    end = tabu.until[v] = now + tabu.tenures[now % len(tabu.tenures)]
    tabu.vertex[now & wrap], tabu.following[now & wrap] = v, tabu.due[end & wrap]
    tabu.due[end & wrap] = now & wrap


@inline
def _release(tabu: TabuList, buckets: Buckets, gain: Floats, now: int) -> None:
    wrap = len(tabu.due) - 1
    entry, tabu.due[now & wrap] = tabu.due[now & wrap], -1
    while entry >= 0:
        v = tabu.vertex[entry]
        if tabu.until[v] == now:  # or else it aspired, and has a later ban
            refile(buckets, v, gain[v], ALLOWED)
        entry = tabu.following[entry]


@inline
def _perturb(graph: Adjacency, search: Search, rng: np.random.Generator) -> int:
    """Move `strength` distinct random vertices; return the work."""
    order, work = search.order, 0
    for i in range(search.strength):
        j = i + below(rng, len(order) - i)
        order[i], order[j] = order[j], order[i]
        work += _move(graph, search, order[i], shelf_of(search.buckets, order[i]))
    return work
