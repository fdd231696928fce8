"""Take out the vertices of a cut into parts whose edges can all have their way afterwards."""

from dataclasses import replace

import numpy as np

from cutwright.core.part_problem import FREE, PartProblem
from cutwright.core.problem import Adjacency, Problem
from cutwright.reductions.views import View
from cutwright.support.arrays import Array, Cut, Indices
from cutwright.support.jit import kernel


def peeled(problem: PartProblem) -> View[PartProblem]:
    """Such a vertex has one edge, or fewer edges than there are parts and all of them positive.

    Lifting keeps an answer's value, and restricting loses none. Rules on whole parts forbid it.
    """
    whole = View(problem, lambda part: part, lambda part: part)
    if problem.filled or problem.barred or len(problem.sizes):
        return whole
    graph, held = problem.graph, problem.pin != FREE
    held[problem.apart] = True
    order = _peel(graph.adjacency, held, problem.parts)
    if not len(order):
        return whole
    kept = np.ones(problem.n, np.bool_)
    kept[order] = False
    place, inner = (np.cumsum(kept) - 1).astype(np.int32), kept[graph.u] & kept[graph.v]
    n = problem.n - len(order)
    ends = place[graph.u[inner]], place[graph.v[inner]]
    core = replace(
        problem,
        n=n,
        graph=Problem(n, *ends, graph.w[inner], tolerance=graph.tolerance),
        pin=problem.pin[kept],
        apart=place[problem.apart],
        sizes=np.zeros((0, n)),
        offset=problem.offset + float(np.maximum(graph.w[~inner], 0).sum()),
    )

    def lift(small: Array) -> Array:
        part = np.full(problem.n, FREE, np.int32)
        part[kept] = small
        _put_back(graph.adjacency, order, problem.parts, part)
        return part

    return View(core, lift, lambda part: part[kept])


@kernel
def _peel(graph: Adjacency, held: Cut, parts: int) -> Array:
    """The vertices to take out, in order. A negative edge counts as `parts - 1` positive ones."""
    start, neighbour, weight = graph
    load, order, count = np.zeros(len(held), np.int64), np.empty(len(held), np.int64), 0
    for i in range(len(held)):
        for e in range(start[i], start[i + 1]):
            load[i] += 1 if weight[e] > 0 else parts - 1
        if load[i] < parts and not held[i]:
            order[count], count = i, count + 1
    done = 0
    while done < count:
        i, done = order[done], done + 1
        for e in range(start[i], start[i + 1]):
            j = neighbour[e]
            if load[j] >= parts and not held[j]:
                load[j] -= 1 if weight[e] > 0 else parts - 1
                if load[j] < parts:
                    order[count], count = j, count + 1
    return order[:count]


@kernel
def _put_back(graph: Adjacency, order: Array, parts: int, part: Indices) -> None:
    start, neighbour, weight = graph
    closed_to = np.full(parts, -1)
    for i in order[::-1]:
        choice = 0
        for e in range(start[i], start[i + 1]):
            other = part[neighbour[e]]
            if other != FREE and weight[e] < 0:
                choice = other
            elif other != FREE:
                closed_to[other] = i
        while closed_to[choice] == i:
            choice += 1
        part[i] = choice
