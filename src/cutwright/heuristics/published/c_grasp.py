"""Continuous GRASP: Figure 2 of Commander, maximising f(x) = xᵀW(e - x) on the unit hypercube.

W has a zero diagonal, so f is linear in each coordinate. With the slopes kept up to date, a
line search is one comparison and ends at 0 or 1, which every grid contains.
"""

import math
from typing import NamedTuple

import numpy as np

from cutwright.core.problem import Adjacency, Problem
from cutwright.core.run import Run
from cutwright.heuristics.published.gains import below
from cutwright.heuristics.published.ranking import Candidates, all_candidates, draw, take
from cutwright.heuristics.published.rounds import WORK, Round, restart
from cutwright.heuristics.published.scope import refuse_limits
from cutwright.parameters import CGrasp
from cutwright.support.arrays import Array, Cut, Floats
from cutwright.support.jit import bare_kernel, inline

MOST_LOCAL_MOVES = 100
"""On a fine grid a local search could creep for ever; the next construction goes on from it."""

VALUE, RECORD, GRID = range(3)
STEPS, STALLED = range(2)


class Point(NamedTuple):
    x: Floats
    slope: Floats
    """The gradient of f."""


class Walk(NamedTuple):
    """One start of C-GRASP."""

    point: Point
    unfixed: Candidates
    direction: Floats
    best: Cut
    reals: Floats
    """The VALUE of f, less its value at the start; the RECORD value; the GRID's width h."""
    counters: Array
    """STEPS made, and how many of the last were STALLED."""


class Settings(NamedTuple):
    share: float
    steps: int
    directions: int
    patience: int
    least_gain: float


def solve(run: Run, parameters: CGrasp | None = None) -> None:
    refuse_limits(run.problem, CGrasp.name)
    problem, given = run.problem, parameters or CGrasp()
    least_gain = max(problem.least_gain, problem.drift)  # sums between corners are not exact
    settings = Settings(1 - given.alpha, given.steps, given.directions, given.patience, least_gain)

    def start(rng: np.random.Generator) -> Round:
        walk = walk_from(problem, rng.random(problem.n))
        while walk.counters[STEPS] < settings.steps:
            advance(problem.adjacency, walk, settings, rng)
            yield walk.best if walk.counters[STEPS] else walk.point.x > 0.5

    restart(run, start, given.starts)


def walk_from(problem: Problem, x: Floats) -> Walk:
    n = problem.n
    point, unfixed = Point(x, np.empty(n)), all_candidates(n)
    _count_slopes(problem.adjacency, point, unfixed)
    reals, counters = np.array([0.0, -math.inf, 1.0]), np.zeros(2, np.int64)
    return Walk(point, unfixed, np.empty(n), np.zeros(n, np.bool_), reals, counters)


@bare_kernel
def _count_slopes(graph: Adjacency, point: Point, unfixed: Candidates) -> None:
    for v in range(len(point.x)):
        slope = 0.0
        for e in range(graph.start[v], graph.start[v + 1]):
            slope += graph.weight[e] * (1 - 2 * point.x[graph.neighbour[e]])
        point.slope[v] = slope
    _unfix_all(point, unfixed)


@bare_kernel
def advance(graph: Adjacency, walk: Walk, settings: Settings, rng: np.random.Generator) -> None:
    """Fix coordinates one by one; each time that all are fixed, search locally and begin again."""
    work = 0
    while walk.counters[STEPS] < settings.steps and work < WORK:
        v, effort = draw(walk.unfixed, settings.share, rng)
        take(walk.unfixed, v)
        work += effort + _set_coordinate(graph, walk, v, _better_end(walk.point, v))
        if not walk.unfixed.left[0]:
            work += _search_locally(graph, walk, settings, rng)
            work += _judge(graph, walk, settings)
            _unfix_all(walk.point, walk.unfixed)


@inline
def _better_end(point: Point, v: int) -> float:
    """The line search along one coordinate."""
    rising = point.slope[v] > 0 or (point.slope[v] == 0 and point.x[v] > 0.5)
    return 1.0 if rising else 0.0


@inline
def _line_gain(point: Point, v: int) -> float:
    return float(point.slope[v] * (_better_end(point, v) - point.x[v]))


@inline
def _unfix_all(point: Point, unfixed: Candidates) -> None:
    unfixed.left[0] = len(point.x)
    for v in range(len(point.x)):
        unfixed.vertex[v] = unfixed.slot[v] = v
        unfixed.score[v] = _line_gain(point, v)


@inline
def _set_coordinate(graph: Adjacency, walk: Walk, v: int, value: float) -> int:
    """Returns the work."""
    point, unfixed = walk.point, walk.unfixed
    change = value - point.x[v]
    if not change:
        return 1
    point.x[v] = value
    walk.reals[VALUE] += change * point.slope[v]
    for e in range(graph.start[v], graph.start[v + 1]):
        u = graph.neighbour[e]
        point.slope[u] -= 2 * change * graph.weight[e]
        if unfixed.slot[u] >= 0:
            unfixed.score[unfixed.slot[u]] = _line_gain(point, u)
    return int(1 + graph.start[v + 1] - graph.start[v])


@inline
def _search_locally(
    graph: Adjacency, walk: Walk, settings: Settings, rng: np.random.Generator
) -> int:
    """Step along random ternary directions until too many in a row fail. Returns the work."""
    failures = moves = work = 0
    while failures < settings.directions and moves < MOST_LOCAL_MOVES:
        failures += 1
        work += 1
        if _draw_direction(walk, rng):
            work += len(graph.weight)
            if gain_along(graph, walk.point, walk.direction) > settings.least_gain:
                for v in range(len(walk.direction)):
                    _set_coordinate(graph, walk, v, walk.point.x[v] + walk.direction[v])
                failures, moves = 0, moves + 1
    return work


@inline
def _draw_direction(walk: Walk, rng: np.random.Generator) -> bool:
    """Draw h·d, with d in {-1, 0, 1}ⁿ. Returns False as soon as it leaves the hypercube."""
    for v in range(len(walk.direction)):
        walk.direction[v] = walk.reals[GRID] * (below(rng, 3) - 1)
        if not 0 <= walk.point.x[v] + walk.direction[v] <= 1:
            return False
    return True


@inline
def gain_along(graph: Adjacency, point: Point, step: Floats) -> float:
    """f(x + step) - f(x)."""
    gain = 0.0
    for v in range(len(step)):
        gain += step[v] * point.slope[v]
        for e in range(graph.start[v], graph.start[v + 1]):
            gain -= step[v] * graph.weight[e] * step[graph.neighbour[e]]
    return gain


@inline
def _judge(graph: Adjacency, walk: Walk, settings: Settings) -> int:
    """Keep a record point, or else count towards halving the grid. Returns the work."""
    point, work = walk.point, len(walk.best)
    walk.counters[STEPS] += 1
    walk.counters[STALLED] += 1
    if walk.reals[VALUE] > walk.reals[RECORD] + settings.least_gain:
        for v in range(len(point.x)):
            if 0 < point.x[v] < 1:  # a cut is a corner, and going to this one loses nothing
                work += _set_coordinate(graph, walk, v, _better_end(point, v))
            walk.best[v] = point.x[v] == 1
        walk.reals[RECORD], walk.counters[STALLED] = walk.reals[VALUE], 0
    elif walk.counters[STALLED] >= settings.patience:
        walk.reals[GRID] /= 2
        walk.counters[STALLED] = 0
    return work
