"""Build a cut by placing one vertex at a time on the side where it cuts more weight."""

import numpy as np

from cutwright.core.problem import Adjacency, Problem
from cutwright.heuristics.published.ranking import Candidates, all_candidates, draw, take
from cutwright.heuristics.published.rounds import WORK, Round
from cutwright.support.arrays import Cut, Floats
from cutwright.support.jit import bare_kernel, inline

GIVEN, GAIN, DIFFERENCE = range(3)
"""The next vertex: by position, by the weight that it adds, or by what its side matters."""


def construct(
    problem: Problem, cut: Cut, order: int, share: float, rng: np.random.Generator
) -> Round:
    """Fill the empty `cut`, drawing each vertex from the best `share` of those left."""
    candidates, joined = all_candidates(problem.n), np.zeros((problem.n, 2))
    while candidates.left[0]:
        _place_some(problem.adjacency, cut, candidates, joined, order, share, rng)
        yield cut


@bare_kernel
def _place_some(
    graph: Adjacency,
    cut: Cut,
    candidates: Candidates,
    joined: Floats,
    order: int,
    share: float,
    rng: np.random.Generator,
) -> None:
    """`joined[v, s]` is the weight between `v` and the vertices placed on side `s`."""
    work = 0
    while candidates.left[0] and work < WORK:
        if order == GIVEN:
            v, effort = len(cut) - candidates.left[0], 1
        else:
            v, effort = draw(candidates, share, rng)
        take(candidates, v)
        cut[v] = joined[v, 0] > joined[v, 1]
        _tell_neighbours(graph, v, 1 if cut[v] else 0, candidates, joined, order)
        work += effort + graph.start[v + 1] - graph.start[v]


@inline
def _tell_neighbours(
    graph: Adjacency, v: int, side: int, candidates: Candidates, joined: Floats, order: int
) -> None:
    for e in range(graph.start[v], graph.start[v + 1]):
        u = graph.neighbour[e]
        if candidates.slot[u] >= 0:
            joined[u, side] += graph.weight[e]
            outside, inside = joined[u, 0], joined[u, 1]
            score = max(outside, inside) if order == GAIN else abs(outside - inside)
            candidates.score[candidates.slot[u]] = score
