"""The rank-two relaxation heuristic of Burer, Monteiro and Zhang (2001), known as CirCut.

Each vertex is an angle, and the energy Σ w·cos(θu - θv) is minimised. The best cut by a
diameter of the circle is then improved by local search, and perturbed into the next angles.
"""

import math
from collections.abc import Iterator

import numpy as np

from cutwright.core.problem import Adjacency, Problem
from cutwright.core.run import Run
from cutwright.heuristics.published.gains import Position, flip, position_at
from cutwright.heuristics.published.rounds import Round, restart
from cutwright.heuristics.published.scope import refuse_limits
from cutwright.parameters import RankTwo
from cutwright.support.arrays import Array, Cut, Floats
from cutwright.support.jit import bare_kernel

MOST_TRIALS = 400
"""Evaluations of the energy in one descent: CirCut's 200 steps, at about two trials each."""

CONVERGED = 1e-4
"""CirCut's relative fall of the energy below which a descent ends."""

ARMIJO = 0.01
"""The share of the first-order fall that a step must achieve."""

LONGEST_STEP = 4.0
"""CirCut's cap on the step, in units of the inverse of the largest curvature."""


def solve(run: Run, parameters: RankTwo | None = None) -> None:
    refuse_limits(run.problem, RankTwo.name)
    parameters = parameters or RankTwo()
    restart(run, lambda rng: _start(run.problem, parameters, rng), parameters.starts)


def _start(problem: Problem, parameters: RankTwo, rng: np.random.Generator) -> Round:
    angles = rng.uniform(0, 2 * math.pi, problem.n)
    best, record, failures = angles < math.pi, -math.inf, 0
    yield best
    while failures <= parameters.patience:
        yield from descend(problem, angles)
        position = position_at(problem, best_diameter(problem, angles))
        while improve(problem.adjacency, position):
            yield None
        value = problem.value(position.cut)
        failures += 1
        if value > record + problem.least_gain:
            best, record, failures = position.cut, value, 0
        yield best
        angles = math.pi * (position.cut + parameters.perturbation * rng.uniform(-1, 1, problem.n))


def descend(problem: Problem, angles: Floats) -> Iterator[None]:
    """Move `angles` down the gradient, with Armijo's backtracking."""
    energy, gradient, curvature = measure(problem, angles)
    step = 1.0
    for _ in range(MOST_TRIALS if curvature else 0):
        turn = gradient * (step / curvature)
        trial = measure(problem, angles - turn)
        yield None
        fall = energy - trial[0]
        if fall < ARMIJO * (turn * gradient).sum():
            step /= 2
            continue
        angles -= turn
        energy, gradient, curvature = trial
        step = min(2 * step, LONGEST_STEP)
        if fall <= CONVERGED * abs(energy) or not curvature:
            return


def measure(problem: Problem, angles: Floats) -> tuple[float, Floats, float]:
    """The energy, its gradient, and the largest size on its Hessian's diagonal."""
    gradient = np.empty(problem.n)
    energy, curvature = _measure(problem.adjacency, np.cos(angles), np.sin(angles), gradient)
    return energy, gradient, curvature


@bare_kernel
def _measure(graph: Adjacency, cos: Floats, sin: Floats, gradient: Floats) -> tuple[float, float]:
    energy = curvature = 0.0
    for v in range(len(cos)):
        x = y = 0.0
        for e in range(graph.start[v], graph.start[v + 1]):
            x += graph.weight[e] * cos[graph.neighbour[e]]
            y += graph.weight[e] * sin[graph.neighbour[e]]
        own = x * cos[v] + y * sin[v]
        energy, curvature = energy + own / 2, max(curvature, abs(own))
        gradient[v] = y * cos[v] - x * sin[v]
    return energy, curvature


def best_diameter(problem: Problem, angles: Floats) -> Cut:
    """Procedure-CUT: turn a diameter through half a circle, and keep the best cut on the way."""
    half_turns, remainder = np.divmod(angles, math.pi)
    cut: Cut = half_turns % 2 == 0
    order = np.argsort(remainder)
    cut[order[: _sweep(problem.adjacency, position_at(problem, cut), order)]] ^= True
    return cut


@bare_kernel
def _sweep(graph: Adjacency, position: Position, order: Array) -> int:
    """How many vertices, from the front of `order`, it is best to move."""
    gained, most, best = 0.0, 0.0, 0
    for i in range(len(order)):
        gained += position.gain[order[i]]
        flip(graph, position, order[i])
        if gained > most:
            most, best = gained, i + 1
    return best


@bare_kernel
def improve(graph: Adjacency, position: Position) -> bool:
    """One pass that moves each vertex, or both ends of an edge, if that gains; whether any did."""
    cut, gain, least = position
    improved = False
    for v in range(len(cut)):
        if gain[v] > least:
            flip(graph, position, v)
            improved = True
        for e in range(graph.start[v], graph.start[v + 1]):
            u = int(graph.neighbour[e])
            if gain[u] + gain[v] - graph.weight[e] * (2 - 4 * (cut[u] != cut[v])) > least:
                flip(graph, position, u)
                flip(graph, position, v)
                improved = True
    return improved
