"""The 2-exchange search of Commander's Figure 3, from a maximum spanning tree's two colours."""

from typing import NamedTuple

import numpy as np

from cutwright.core.problem import Adjacency, Problem
from cutwright.core.run import Run
from cutwright.heuristics.published.gains import Position, flip, position_at
from cutwright.heuristics.published.rounds import WORK, Round, restart
from cutwright.heuristics.published.scope import refuse_limits
from cutwright.parameters import TwoExchange
from cutwright.support.arrays import Array, Cut, Floats, Indices
from cutwright.support.jit import bare_kernel, inline

EDGES_PER_CALL = WORK // 4
"""Kruskal's step visits about four places an edge."""


class Forest(NamedTuple):
    """Union-find, in which each vertex knows whether its colour differs from its parent's."""

    parent: Indices
    opposite: Cut


def solve(run: Run, parameters: TwoExchange | None = None) -> None:
    refuse_limits(run.problem, TwoExchange.name)
    problem, parameters = run.problem, parameters or TwoExchange()

    def start(rng: np.random.Generator) -> Round:
        cut = np.zeros(problem.n, np.bool_)
        yield from colour_spanning_tree(problem, cut, rng)
        yield from exchange(problem, position_at(problem, cut), parameters.flips, rng)

    restart(run, start, parameters.starts)


def colour_spanning_tree(problem: Problem, cut: Cut, rng: np.random.Generator) -> Round:
    """Fill `cut` with the colours of Kruskal's tree. Equal weights come in random order."""
    forest = Forest(np.arange(problem.n, dtype=np.int32), np.zeros(problem.n, np.bool_))
    order = rng.permutation(len(problem.w))
    yield None
    order = order[np.argsort(-problem.w[order])]
    for first in range(0, len(order), EDGES_PER_CALL):
        yield None
        _join(forest, problem.u, problem.v, order[first : first + EDGES_PER_CALL])
    _colour(forest, cut)
    yield cut


def exchange(problem: Problem, position: Position, flips: bool, rng: np.random.Generator) -> Round:
    """Pass over all pairs, in a random order, until a pass improves nothing."""
    order, joining = rng.permutation(problem.n), np.zeros(problem.n)
    at_once, moves = WORK // problem.n + 1, 1
    while moves:
        moves = 0
        for first in range(0, problem.n, at_once):
            block = order[first : first + at_once]
            moves += _swap_some(problem.adjacency, position, block, order, joining, flips)
            yield position.cut


@inline
def _root(forest: Forest, v: int) -> tuple[int, bool]:
    """The root of `v`, and whether their colours differ. Halves the path on the way."""
    opposite = False
    while forest.parent[v] != v:
        parent = forest.parent[v]
        forest.opposite[v] ^= forest.opposite[parent]
        forest.parent[v] = forest.parent[parent]
        opposite ^= forest.opposite[v]
        v = forest.parent[v]
    return v, opposite


@bare_kernel
def _join(forest: Forest, u: Indices, v: Indices, edges: Array) -> None:
    for e in edges:
        a, a_opposite = _root(forest, int(u[e]))
        b, b_opposite = _root(forest, int(v[e]))
        if a != b:
            forest.parent[a], forest.opposite[a] = b, a_opposite == b_opposite


@bare_kernel
def _colour(forest: Forest, cut: Cut) -> None:
    for v in range(len(cut)):
        cut[v] = _root(forest, v)[1]


@bare_kernel
def _swap_some(
    graph: Adjacency, position: Position, block: Array, order: Array, joining: Floats, flips: bool
) -> int:
    """Make each vertex of `block` take the first move that improves; return how many did."""
    cut, gain, least_gain = position
    moves = 0
    for u in block:
        if flips and gain[u] > least_gain:
            flip(graph, position, u)
            moves += 1
            continue
        for e in range(graph.start[u], graph.start[u + 1]):
            joining[graph.neighbour[e]] = graph.weight[e]
        for v in order:
            if gain[u] + gain[v] + 2 * joining[v] > least_gain and cut[u] != cut[v]:
                flip(graph, position, u)
                flip(graph, position, v)
                moves += 1
                break
        for e in range(graph.start[u], graph.start[u + 1]):
            joining[graph.neighbour[e]] = 0
    return moves
