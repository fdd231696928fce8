"""The tabu search of Alsaeedi et al. (2025), Algorithm 12, for a side of bounded size."""

import math
from typing import NamedTuple

import numpy as np

from cutwright.core.problem import Adjacency, Problem
from cutwright.core.run import Run
from cutwright.heuristics.published.gains import Position, below, copy_cut, flip, position_at
from cutwright.heuristics.published.rounds import WORK, Round, restart
from cutwright.heuristics.published.scope import Sizes, allowed_sizes
from cutwright.parameters import Tabu
from cutwright.support.arrays import Array, Cut, Floats
from cutwright.support.jit import bare_kernel, inline

OWN_SEARCHES = 10
"""Searches in a run without limits. One alone often ends in a poor corner of a mesh."""

FEWEST_MOVES = 1000
"""The paper gives no length; its examples converge in a dozen moves."""

MOVES, SIZE, SIGNATURE = range(3)


class Search(NamedTuple):
    position: Position
    keys: Array
    """A random number a vertex. A solution's signature is the XOR of its side's keys."""
    visited: Array
    """The tabu list: the signatures of the last solutions."""
    best: Cut
    shortfall: Floats
    """One number: how far the current cut lies below the best."""
    counters: Array
    """MOVES made; the SIZE of the side; its SIGNATURE."""


def solve(run: Run, parameters: Tabu | None = None) -> None:
    problem, parameters = run.problem, parameters or Tabu()
    sizes = allowed_sizes(problem, Tabu.name)
    moves = parameters.moves or max(FEWEST_MOVES, problem.n)

    def start(rng: np.random.Generator) -> Round:
        search = begin(problem, random_side(sizes, rng), min(parameters.tabu_size, moves), rng)
        going = True
        while going:
            going = advance(problem.adjacency, search, sizes, moves, rng)
            yield search.best

    restart(run, start, OWN_SEARCHES)


def random_side(sizes: Sizes, rng: np.random.Generator) -> Cut:
    """Vertices by the toss of a coin, as far as the limits allow."""
    free = np.flatnonzero(sizes.free)
    size = min(max(rng.binomial(len(free), 0.5), sizes.low), sizes.high)
    cut = np.zeros(len(sizes.free), np.bool_)
    cut[rng.choice(free, size, replace=False)] = True
    return cut


def begin(problem: Problem, cut: Cut, tabu_size: int, rng: np.random.Generator) -> Search:
    """Signatures count from `cut`, whose own is 0: so it is the first entry of the tabu list."""
    keys, visited = rng.integers(2**63, size=problem.n), np.zeros(tabu_size, np.int64)
    counters = np.array([0, cut.sum(), 0], np.int64)
    return Search(position_at(problem, cut), keys, visited, cut.copy(), np.zeros(1), counters)


@bare_kernel
def advance(
    graph: Adjacency, search: Search, sizes: Sizes, last_move: int, rng: np.random.Generator
) -> bool:
    """Make moves until a call's work is done. Returns whether the search goes on."""
    position, counters, work = search.position, search.counters, 0
    while work < WORK:
        v = _best_neighbour(search, sizes, rng) if counters[MOVES] < last_move else -1
        if v < 0:
            return False
        search.shortfall[0] -= position.gain[v]
        work += len(position.cut) + len(search.visited) + flip(graph, position, v)
        counters[MOVES] += 1
        counters[SIZE] += 1 if position.cut[v] else -1
        counters[SIGNATURE] ^= search.keys[v]
        search.visited[counters[MOVES] % len(search.visited)] = counters[SIGNATURE]
        feasible = sizes.low <= counters[SIZE] <= sizes.high
        if feasible and search.shortfall[0] < -position.least_gain:
            search.shortfall[0] = 0.0
            copy_cut(position.cut, search.best)
    return True


@inline
def _best_neighbour(search: Search, sizes: Sizes, rng: np.random.Generator) -> int:
    """The best flip within the limits that leads to no tabu solution, or -1.

    When only one size is allowed, the side may be off by one, so that two flips make a swap.
    Ties go to the first from a random place.
    """
    cut, gain, _ = search.position
    slack = 1 if sizes.low == sizes.high else 0
    may_shrink = search.counters[SIZE] > sizes.low - slack
    may_grow = search.counters[SIZE] < sizes.high + slack
    best, most, first = -1, -math.inf, below(rng, len(cut))
    for i in range(first, first + len(cut)):
        v = i if i < len(cut) else i - len(cut)
        if gain[v] > most:
            allowed = may_shrink if cut[v] else may_grow and sizes.free[v]
            if allowed and not _is_tabu(search, v):
                best, most = v, gain[v]
    return best


@inline
def _is_tabu(search: Search, v: int) -> bool:
    signature, matches = search.counters[SIGNATURE] ^ search.keys[v], 0
    for i in range(len(search.visited)):
        matches += search.visited[i] == signature
    return matches > 0
