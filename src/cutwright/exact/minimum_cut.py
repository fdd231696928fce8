"""Minimum cuts that take polynomial time: no negative weight, and no limit but non-empty sides.

The global cut is found by the contractions of Nagamochi and Ibaraki, and of Padberg and Rinaldi.
With vertices pinned to both sides it is a maximum flow.
"""

from typing import NamedTuple

import numpy as np

from cutwright.core.problem import Adjacency, Problem
from cutwright.core.run import Run
from cutwright.support import clock
from cutwright.support.arrays import Array, Cut, Floats, Indices
from cutwright.support.flow import Network
from cutwright.support.heap import settle
from cutwright.support.jit import kernel

with clock.paused():
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

SLICE = 50_000
"""Edges that the ordering visits between looks at the clock."""

ROUNDING = 1e-10
"""Real weights summed in another order may fall short by this share, and must still contract."""


class Ordering(NamedTuple):
    """A heap of the vertices not yet visited, by their weight to the visited ones."""

    vertex: Indices
    attachment: Floats
    place: Indices


def fits(problem: Problem) -> bool:
    """Whether this is a plain minimum cut, between pinned vertices or over the whole graph."""
    if not problem.limits:
        return _terminal(problem) is not None
    base = _forbidden_cut(problem)
    return base is not None and bool((_losses(problem, base) > 0).all())


def solve(run: Run) -> None:
    """Prove the optimum of a problem that `fits`."""
    problem = run.problem
    base = _forbidden_cut(problem)
    if base is None:
        _solve_by_flow(run)
        return
    run.tighten(problem.value(base))
    graph = Problem(problem.n, problem.u, problem.v, _losses(problem, base))
    group, lightest = np.arange(problem.n), np.inf
    while graph.n > 1:
        degree = np.bincount(graph.u, graph.w, graph.n) + np.bincount(graph.v, graph.w, graph.n)
        if degree.min() < lightest:
            lightest = float(degree.min())
            cut = base ^ (group == degree.argmin())
            run.offer(~cut if problem.anchor is not None and cut[problem.anchor] else cut)
        merged = _merge(graph, degree.astype(np.float64), lightest, run)
        if merged is None:
            return
        group = merged[group]
        graph = Problem.build(int(merged.max()) + 1, merged[graph.u], merged[graph.v], graph.w)
    run.tighten(run.value)


def _terminal(problem: Problem) -> int | None:
    """A vertex that every positive edge touches, if there is one."""
    positive = problem.w > 0
    u, v = problem.u[positive], problem.v[positive]
    if not len(u):
        return 0 if problem.n else None
    return next((int(end) for end in (u[0], v[0]) if ((u == end) | (v == end)).all()), None)


def _solve_by_flow(run: Run) -> None:
    """The terminal stays outside. Its positive edges draw their other ends into the side, its
    negative edges keep theirs out, and the rest carry flow between the two."""
    problem, outside = run.problem, _terminal(run.problem)
    start, neighbour, weight = problem.adjacency
    owner = np.repeat(np.arange(problem.n), np.diff(start))
    supply = np.bincount(owner, weight * (neighbour == outside), problem.n).astype(np.float64)
    room = np.where((owner == outside) | (neighbour == outside), 0.0, -weight)
    network = Network.of(start, neighbour, room, supply)
    for _ in network.fill():
        if run.stopped:
            unsent = float(np.maximum(supply, 0).sum())
            run.tighten(problem.offset + unsent + (0 if problem.step else ROUNDING * problem.total))
            return
    run.offer(network.senders_side())
    run.tighten(run.value)


def _forbidden_cut(problem: Problem) -> Cut | None:
    """The one cut that, with its mirror image, the limits rule out; None if they do otherwise."""
    if len(problem.limits) != 1 or problem.n < 2:
        return None
    (limit,) = problem.limits
    movable = np.arange(problem.n) != problem.anchor
    least, total = limit.sizes[movable].min(), limit.sizes[movable].sum()
    if least <= 0 or limit.low > least or limit.high < total - least:
        return None
    not_empty, not_full = limit.low > 0, limit.high < total
    if not_empty + int(not_full) != (2 if problem.anchor is None else 1):
        return None
    return np.zeros(problem.n, np.bool_) if not_empty else movable


def _losses(problem: Problem, base: Cut) -> Floats:
    """What is lost on each edge by treating it otherwise than `base` does."""
    return np.where(base[problem.u] == base[problem.v], -problem.w, problem.w)


def _merge(graph: Problem, degree: Floats, lightest: float, run: Run) -> Array | None:
    """Fewer groups that keep some cut below `lightest`, if there is one. None once stopped."""
    n, adjacency = graph.n, graph.adjacency
    joined = np.zeros(len(adjacency.weight), np.bool_)
    ordering = Ordering(np.arange(n, dtype=np.int32), np.zeros(n), np.arange(n, dtype=np.int32))
    left, enough = n, lightest * (1 if run.problem.step else 1 - ROUNDING)
    while left:
        if run.stopped:
            return None
        left = _join_inseparable(adjacency, ordering, left, enough, joined)
    _join_dominant(adjacency, degree, np.zeros(n, np.bool_), joined)
    edges = np.flatnonzero(joined)
    ends = adjacency.start.searchsorted(edges, side="right") - 1, adjacency.neighbour[edges]
    links = coo_array((np.ones(len(edges)), ends), shape=(n, n))
    merged: Array = connected_components(links, directed=False)[1]
    return merged


@kernel
def _join_inseparable(
    graph: Adjacency, heap: Ordering, left: int, lightest: float, joined: Cut
) -> int:
    """Visit the most attached vertex next, for a slice of work; return how many are left.

    No cut between the ends of an edge is lighter than the attachment that the edge brings its
    far end to.
    """
    work = 0
    while left and work < SLICE:
        v, left = heap.vertex[0], left - 1
        last, key = heap.vertex[left], heap.attachment[left]
        settle(heap.vertex, heap.attachment, heap.place, left, 0, last, key)
        heap.place[v] = -1
        for e in range(graph.start[v], graph.start[v + 1]):
            u = graph.neighbour[e]
            if heap.place[u] >= 0:
                key = heap.attachment[heap.place[u]] + graph.weight[e]
                joined[e] = key >= lightest
                settle(heap.vertex, heap.attachment, heap.place, left, heap.place[u], u, key)
        work += 1 + graph.start[v + 1] - graph.start[v]
    return left


@kernel
def _join_dominant(graph: Adjacency, degree: Floats, used: Cut, joined: Cut) -> None:
    """A vertex with half its weight on one edge may as well follow that neighbour."""
    for v in range(len(degree)):
        for e in range(graph.start[v], graph.start[v + 1]):
            if not used[v] and 2 * graph.weight[e] >= degree[v]:
                joined[e] = used[v] = used[graph.neighbour[e]] = True
