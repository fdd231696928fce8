"""The edge contraction heuristic of Kahruman, Kolotoglu, Butenko and Hicks (2007).

On the complete graph, where a missing edge weighs 0, the ends of the lightest edge are merged
until two vertices are left. Those are the two sides.
"""

import math
from typing import NamedTuple

import numpy as np

from cutwright.core.problem import Adjacency, Problem
from cutwright.core.run import Run
from cutwright.heuristics.published.rounds import WORK, Referee, Round
from cutwright.heuristics.published.scope import refuse_beyond, refuse_limits
from cutwright.parameters import EdgeContraction
from cutwright.support.arrays import Array, Floats
from cutwright.support.jit import bare_kernel, inline

MOST_VERTICES = 10_000
"""The matrix then takes 800 MB."""


class Groups(NamedTuple):
    """A group goes by the name of one of its vertices."""

    weight: Floats
    """Between two groups; infinite for a group and itself, or one that is merged away."""
    lightest: Floats
    """No weight in a group's row is less. It is made exact only when it is the least of all."""
    group: Array
    """For each vertex."""


def solve(run: Run, parameters: EdgeContraction | None = None) -> None:
    """One construction, whatever the limits allow."""
    refuse_limits(run.problem, EdgeContraction.name)
    refuse_beyond(run.problem, EdgeContraction.name, MOST_VERTICES)
    Referee(run).play(0, _contract(run.problem))


def _contract(problem: Problem) -> Round:
    n = problem.n
    groups = Groups(np.empty((n, n)), np.full(n, -math.inf), np.arange(n))
    rows = max(WORK // n, 1)
    for first in range(0, n, rows):
        _fill(problem.adjacency, groups.weight, first, min(first + rows, n))
        yield None
    left = n
    while left > 2:
        left = _merge_some(groups, left)
        yield None
    yield groups.group == groups.group[0]


@bare_kernel
def _fill(graph: Adjacency, weight: Floats, first: int, end: int) -> None:
    for v in range(first, end):
        for u in range(len(weight)):
            weight[v, u] = math.inf if u == v else 0.0
        for e in range(graph.start[v], graph.start[v + 1]):
            weight[v, graph.neighbour[e]] = graph.weight[e]


@bare_kernel
def _merge_some(groups: Groups, left: int) -> int:
    """Returns how many groups are left."""
    for _ in range(WORK // (4 * len(groups.group)) + 1):
        a = _least(groups.lightest)
        b = _least(groups.weight[a])
        if groups.weight[a, b] > groups.lightest[a]:
            groups.lightest[a] = groups.weight[a, b]
        elif left > 2:
            _merge(groups, a, b)
            left -= 1
    return left


@inline
def _least(values: Floats) -> int:
    place, least = 0, math.inf
    for i in range(len(values)):
        if values[i] < least:
            place, least = i, values[i]
    return place


@inline
def _merge(groups: Groups, kept: int, gone: int) -> None:
    weight, lightest, group = groups
    for v in range(len(group)):
        if group[v] == v:
            weight[kept, v] = weight[v, kept] = weight[kept, v] + weight[gone, v]
            weight[v, gone] = math.inf
            lightest[v] = min(lightest[v], weight[kept, v])
        if group[v] == gone:
            group[v] = kept
    lightest[kept], lightest[gone] = -math.inf, math.inf
