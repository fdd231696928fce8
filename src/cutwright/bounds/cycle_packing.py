"""A bound at any size, in any time: every frustrated cycle costs a cut one of its edges.

A cycle with an odd number of positive edges cannot have all those cut and its negative edges
uncut. Cycles are packed greedily, shortest first, each taking weight from its edges.
"""

import math
from typing import NamedTuple

import numpy as np

from cutwright.core.problem import Problem
from cutwright.core.run import Run
from cutwright.support.arrays import Array, Floats
from cutwright.support.jit import inline, kernel

REACHES = (24, 100, 400, 1600, 6400)
"""The entries that a search from one vertex may visit, pass by pass."""

VISITS_AT_ONCE = 100_000
"""A few milliseconds, even if every visit misses the cache."""

FREE_VISITS, VISITS_PER_EDGE = 5_000_000, 200
"""Where the packing ends if no time limit does: on lattices it is then all but complete."""

SETUP_SECONDS_PER_EDGE = 4e-8
"""Building the lists cannot be interrupted."""


class Residual(NamedTuple):
    """Linked lists of half-edges `2e` and `2e + 1`, from which spent edges are dropped."""

    first: Array
    following: Array
    far_end: Array
    weight: Floats
    """What is left of each edge, with its sign."""


class Tree(NamedTuple):
    """A breadth-first tree. `depth` is -1 outside it."""

    queue: Array
    depth: Array
    arrival: Array
    """The half-edge by which a vertex was reached."""
    side: Array


def solve(run: Run) -> None:
    problem = run.problem
    if SETUP_SECONDS_PER_EDGE * len(problem.w) > run.remaining or not (problem.w > 0).any():
        return
    graph = _residual(problem)
    tree = Tree(*(np.full(problem.n, -1, np.int32) for _ in Tree._fields))
    lost, visits, allowed = 0.0, 0, FREE_VISITS + VISITS_PER_EDGE * len(problem.w)
    for reach in REACHES:
        root = 0
        while root < problem.n and visits < allowed and not run.stopped:
            root, packed, spent = _pack(graph, tree, root, reach)
            lost, visits = lost + packed, visits + spent
    error = 0.0 if problem.step else 4 * (len(problem.w) + 64) * math.ulp(problem.total)
    run.tighten(problem.offset + (problem.positive_total - lost + error))


def _residual(problem: Problem) -> Residual:
    far_end = np.stack([problem.v, problem.u], axis=1).ravel()
    graph = Residual(
        np.full(problem.n, -1, np.int32), np.empty_like(far_end), far_end, problem.w.copy()
    )
    _link(graph)
    return graph


@kernel
def _link(graph: Residual) -> None:
    for half in range(len(graph.far_end)):
        owner = graph.far_end[half ^ 1]
        graph.following[half] = graph.first[owner]
        graph.first[owner] = half


@kernel
def _pack(graph: Residual, tree: Tree, root: int, reach: int) -> tuple[int, float, int]:
    """Pack cycles near the vertices from `root` on. Returns the next root, weight and visits."""
    packed, visits = 0.0, 0
    while root < len(graph.first) and visits < VISITS_AT_ONCE:
        closing, size, spent = _grow(graph, tree, root, reach)
        visits += spent + 1
        if closing < 0:
            root += 1
        else:
            amount = _take(graph, tree, closing, 0.0)
            _take(graph, tree, closing, amount)
            packed += amount
        for i in range(size):
            tree.depth[tree.queue[i]] = -1
    return root, packed, visits


@inline
def _grow(graph: Residual, tree: Tree, root: int, reach: int) -> tuple[int, int, int]:
    """A half-edge that closes a frustrated cycle, or -1; the size of the tree; the visits."""
    queue, depth, arrival, side = tree
    queue[0], depth[root], side[root] = root, 0, 0
    size, done, visits = 1, 0, 0
    while done < size and visits < reach:
        vertex = queue[done]
        done += 1
        before, half = -1, graph.first[vertex]
        while half >= 0 and visits < reach:
            visits += 1
            weight, other = graph.weight[half >> 1], graph.far_end[half]
            if weight == 0 and before < 0:
                graph.first[vertex] = graph.following[half]
            elif weight == 0:
                graph.following[before] = graph.following[half]
            else:
                before, wanted = half, side[vertex] ^ (weight > 0)
                if depth[other] < 0:
                    depth[other], arrival[other], side[other] = depth[vertex] + 1, half, wanted
                    queue[size] = other
                    size += 1
                elif side[other] != wanted:
                    return half, size, visits
            half = graph.following[half]
    return -1, size, visits


@inline
def _take(graph: Residual, tree: Tree, closing: int, amount: float) -> float:
    """Take an amount from each edge of a cycle, and return the least that one has left."""
    a, b = graph.far_end[closing], graph.far_end[closing ^ 1]
    edge, least = closing >> 1, math.inf
    while True:
        graph.weight[edge] -= math.copysign(amount, graph.weight[edge])
        least = min(least, abs(graph.weight[edge]))
        if a == b:
            return least
        if tree.depth[a] < tree.depth[b]:
            a, b = b, a
        edge, a = tree.arrival[a] >> 1, graph.far_end[tree.arrival[a] ^ 1]
