"""The default search: reduce the problem, then run ever longer epochs of what suits it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Protocol

import numpy as np

from cutwright.core.problem import Problem
from cutwright.core.run import Exchange, Run
from cutwright.heuristics.flips import restarts
from cutwright.heuristics.flips.chains import Chains
from cutwright.heuristics.flips.landscape import Landscape, network_of
from cutwright.heuristics.flips.memetic import Memetic
from cutwright.heuristics.flips.pace import Pace
from cutwright.reductions.elimination import Reduction, reduce
from cutwright.support.arrays import Cut
from cutwright.support.climbing import climb
from cutwright.support.vectors import LANES

FIRST_SWEEPS, GROWTH = 200, 8
"""Epochs start short, for a good cut at once, and grow fast, so the short ones cost little."""

LONGEST_SWEEPS_PER_VERTEX = 100
"""Past this, several anneals find more than one longer one."""

LATTICE_SWEEPS, LATTICE_SWEEPS_PER_VERTEX = 50_000, 3
"""On a lattice they do from the larger of these, since their champions breed so well."""

ROUND_SHARE = 0.7
"""An epoch of this share of a full round of restarts is run as one."""

DENSE_SHARE, LANES_DEGREE = 0.08, 400
"""From this density chains with kept fields join the lanes, and from this degree replace them."""

CHAIN_SWEEP_COST = 5e-11
"""Where chains search alone, work is planned in sweeps of this cost for each matrix entry."""

REDUCE_COST, THIN_REDUCE_COST = 4e-6, 6e-7
"""Reducing pays only with this many seconds an edge; sooner where many vertices will go."""

THIN_DEGREE, THIN_SHARE = 3, 0.15
"""That is so where this share of them have at most this degree."""

WIND_UP_COST = 3e-8
"""Seconds a vertex and an edge kept back to count the lanes, and to lift and recount the best."""


def solve(run: Run, exchange: Exchange | None = None) -> None:
    """For a problem without limits."""
    edges = len(run.problem.w)
    problem = _in_steps(run.problem)
    hurried = run.iterations is None and not _reducing_pays(problem, run.remaining)
    reduction = Reduction.identity(problem) if hurried else reduce(problem)

    def hand_up(core: Run) -> None:
        if core.best is not None:
            run.offer(reduction.lift(core.best))

    seconds = run.remaining - WIND_UP_COST * (problem.n + edges)
    if reduction.problem is run.problem:
        core = run.part(seconds=seconds, iterations=run.iterations)
    else:
        core = run.part(
            reduction.problem, seconds=seconds, iterations=run.iterations, on_change=hand_up
        )
    core.target = core.problem.offset + core.problem.positive_total
    if run.best is not None:
        core.offer(reduction.restrict(run.best))
    if len(core.problem.w):
        _search(core, reduction, exchange)
    else:
        core.offer(np.zeros(core.problem.n, np.bool_))


def _reducing_pays(problem: Problem, seconds: float) -> bool:
    n, edges = problem.n, len(problem.w)
    if seconds >= REDUCE_COST * edges:
        return True
    if seconds < THIN_REDUCE_COST * edges or problem.mean_degree > 2 * THIN_DEGREE:
        return False
    degrees = np.bincount(problem.u, None, n) + np.bincount(problem.v, None, n)
    return bool(np.count_nonzero(degrees <= THIN_DEGREE) >= THIN_SHARE * n)


def _in_steps(problem: Problem) -> Problem:
    """The same problem in whole weights where it has such, so that reducing it stays exact."""
    if problem.unit in (0, 1):
        return problem
    return replace(problem, w=np.rint(problem.w / problem.unit))


class Strategy(Protocol):
    def epoch(self, work: float, /) -> None:
        """Search afresh for about this many nominal seconds, and offer what is found."""

    def cuts(self) -> list[Cut]:
        """The cuts worth keeping."""

    def welcome(self, cuts: list[Cut]) -> None:
        """Take in cuts that were found elsewhere."""


def _search(core: Run, reduction: Reduction, exchange: Exchange | None) -> None:
    strategies: list[Strategy] = []

    def population() -> list[Cut]:
        return [reduction.lift(cut) for strategy in strategies for cut in strategy.cuts()]

    def trade() -> None:
        cuts = [reduction.restrict(cut) for cut in exchange.trade(population)] if exchange else []
        for cut in cuts:
            core.offer(cut)
        for strategy in strategies:
            strategy.welcome(cuts)

    n, degree = core.problem.n, core.problem.mean_degree
    dense = degree >= DENSE_SHARE * n and n > LANES // 2
    longest = LONGEST_SWEEPS_PER_VERTEX * max(n, LANES)
    if dense and degree > LANES_DEGREE:
        sweep_cost = CHAIN_SWEEP_COST * n * n
        pace = Pace(core, sweep_cost)
    else:
        landscape = Landscape.of(network_of(core.problem))
        sweep_cost = landscape.sweep_cost
        pace = Pace(core, sweep_cost)
        rounds_from = math.inf
        if not dense and landscape.lattice_like:
            longest = min(longest, max(LATTICE_SWEEPS, LATTICE_SWEEPS_PER_VERTEX * n))
        elif not dense:
            longest = restarts.SWEEPS_PER_VERTEX * max(n, restarts.FEWEST_VERTICES)
            rounds_from = ROUND_SHARE * longest * sweep_cost
        strategies.append(Memetic(pace, landscape, trade, rounds_from))
    if dense:
        strategies.append(Chains(pace, trade))
    if core.best is not None and core.best.any():
        for strategy in strategies:
            strategy.welcome([core.best])
    trade()
    pace.start_timing()
    for work in _epochs(pace, FIRST_SWEEPS * sweep_cost, longest * sweep_cost):
        for strategy in strategies:
            strategy.epoch(work / len(strategies))
        _try_empty_side(core, strategies)


def _try_empty_side(core: Run, strategies: list[Strategy]) -> None:
    """Search on from the empty side while nothing beats it.

    Where the weights are a Gram matrix, as in least squares and partitioning, its basin is one
    among exponentially many and no wider than they are, so no anneal from a random cut ends there.
    """
    if core.value <= core.problem.offset:
        cut = np.zeros(core.problem.n, np.bool_)
        if not core.stopped:
            climb(core.problem.adjacency, cut)
        core.offer(cut)
        for strategy in strategies:
            strategy.welcome([cut])


def _epochs(pace: Pace, shortest: float, longest: float) -> Iterator[float]:
    """Budgets that grow by about `GROWTH`, so that the last takes all that is left."""
    work = shortest / math.sqrt(GROWTH)
    while True:
        left = max(pace.left, shortest / FIRST_SWEEPS)
        final = left if left < 1.5 * longest else longest
        steps = max(0, round(math.log(final / work, GROWTH)) - 1)
        work = final / GROWTH**steps
        yield work
        if pace.over:
            return
