"""The search for a cut into parts without capacities: population annealing, then regions."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from cutwright.core.part_problem import PartProblem
from cutwright.core.run import Exchange, Run
from cutwright.core.walks import SLICE, Walker, walk
from cutwright.heuristics.parts import regions
from cutwright.heuristics.parts.lanes import MOST_PARTS, new_lanes, new_noise, rungs_of, sweep
from cutwright.heuristics.parts.terrain import Terrain
from cutwright.support.arrays import Array, Floats, Indices
from cutwright.support.vectors import LANES

PROBE_HOT, PROBE_RATIO, MOST_PROBES, PROBE_SWEEPS, SAMPLE = 0.5, 0.8, 40, 10, 1024
"""Temperatures are measured on the way down from half a typical field."""

HOT_UNREST, COLD_UNREST = 0.023, 0.001
"""Graphs set between these rates of losing moves, times the root of their mean degree."""

QUENCH_SHARE, QUENCH_DROP, FROZEN = 0.03, 4, 1e-12
"""The last sweeps cool this many times further, and the very last takes no loss."""

FIRST_SWEEPS, GROWTH, LONGEST_SWEEPS_PER_VERTEX = 100, 5, 80
"""Anneals start short, for a good cut at once. Past a length, several find more than one."""

SELECTIONS, SELECTION_GAP, PRESSURE = 150, 20, 2.0
"""How often in an anneal good lanes replace bad ones, at least how many sweeps apart, and how
strongly: 1 would keep the population in equilibrium."""

CHILD_SHARE, MOST_DISAGREEMENT, CHAMPIONS = 0.05, 0.5, 8
"""A child gets this share of an anneal's sweeps, if its parents agree on enough to build on."""

LATTICE_SWEEPS, BALL_SIZES, BALL_SWEEPS, BALL_ROUNDS = 2000, (100, 600), (100, 4000), 60
"""On a lattice, one anneal is followed by rounds of shorter ones in balls of random sizes."""

CALL_COST, COUNT_SWEEPS = 2e-5, 3
"""Nominal seconds for a slice's Python, and the sweeps that counting the lanes costs."""


def fits(problem: PartProblem) -> bool:
    return problem.parts <= MOST_PARTS and not (len(problem.sizes) or problem.barred)


def solve(run: Run[PartProblem], exchange: Exchange | None = None) -> None:
    if not run.stopped and len((terrain := Terrain.of(run.problem)).order):
        walk(run, [_Annealer(run, thread, terrain) for thread in range(run.threads)], exchange)


class _Annealer(Walker):
    best: Array | None

    def __init__(self, run: Run[PartProblem], thread: int, terrain: Terrain):
        super().__init__(run, thread, np.zeros(run.problem.n, np.int32))
        self.problem, self.terrain, self.noise = run.problem, terrain, new_noise(self.rng)
        self.table = new_lanes(self.problem.n)
        self.lanes, self.cost = self.table.ravel(), terrain.sweep_cost
        self.champions: list[Indices] = []
        """The best results of anneals, best first."""
        self.hot = self.cold = terrain.field

    def welcome(self, point: Array) -> None:
        if self.problem.filled:
            point = self.terrain.filled(point)
        if self.problem.feasible(point):
            self.keep(self.problem.value(point), point)

    def population(self) -> list[Array]:
        return [*super().population(), *filter(self.problem.feasible, self.champions)]

    def steps(self) -> Iterator[float]:
        yield from self._measure()
        sweeps, longest = (
            float(FIRST_SWEEPS),
            LONGEST_SWEEPS_PER_VERTEX * max(self.problem.n, LANES),
        )
        if self.terrain.lattice_like:
            yield from self._on_a_lattice()
        while True:
            left = max(self.left / self.cost / (1 + 2 * CHILD_SHARE), FIRST_SWEEPS)
            final = left if left < 1.5 * longest else longest
            sweeps = final / GROWTH ** max(math.floor(math.log(final / sweeps, GROWTH)) - 1, 0)
            self._scatter()
            yield from self._anneal(self.terrain.order, sweeps, select=True)
            yield from self._breed(self._harvest(), CHILD_SHARE * sweeps)

    def _measure(self) -> Iterator[float]:
        """Find the temperatures between which the graph sets. That is also a first anneal."""
        terrain, temperatures, unrests = self.terrain, [], []
        sample = self.rng.choice(terrain.order, SAMPLE)
        wanted = np.array([HOT_UNREST, COLD_UNREST]) * math.sqrt(terrain.mean_degree)
        self._scatter()
        for k in range(MOST_PROBES):
            temperatures.append(PROBE_HOT * terrain.field * PROBE_RATIO**k)
            sweeps = int(min(max(self.left / self.cost / MOST_PROBES / 4, 1), PROBE_SWEEPS))
            yield from self._sweep(terrain.order, np.full(sweeps, temperatures[-1]))
            unrests.append(terrain.unrest(self.lanes, sample, temperatures[-1]) + FROZEN)
            if unrests[-1] < wanted[1]:
                break
        calm = np.maximum.accumulate(-np.log(unrests))
        self.hot, self.cold = np.exp(np.interp(-np.log(wanted), calm, np.log(temperatures)))
        self._harvest()
        yield COUNT_SWEEPS * self.cost

    def _scatter(self) -> None:
        self.table[:] = self.rng.integers(self.problem.parts, size=self.table.shape, dtype=np.int8)
        self.table[~self.terrain.free] = self.problem.pin[~self.terrain.free, None]

    def _sweep(self, order: Array, temperatures: Floats) -> Iterator[float]:
        """In slices, which on a large graph are less than a sweep."""
        terrain, rungs = self.terrain, rungs_of(temperatures)
        cost = self.cost * len(order) / len(terrain.order)
        pieces, batch = np.array_split(order, int(cost / SLICE) + 1), max(int(SLICE / cost), 1)
        for first in range(0, len(rungs), batch):
            some = rungs[first : first + batch]
            for piece in pieces:
                sweep(terrain.packed, self.noise, self.lanes, piece, terrain.parts, some)
                yield CALL_COST + len(some) * cost / len(pieces)

    def _anneal(self, order: Array, sweeps: float, select: bool = False) -> Iterator[float]:
        """In stages, which shorten if the time left would not do for the rest."""
        stages = int(min(max(sweeps / SELECTION_GAP, 1), SELECTIONS))
        ladder = np.linspace(self.hot, self.cold, stages + 1).tolist()
        cost = self.cost * len(order) / len(self.terrain.order) * (1 + 2 * QUENCH_SHARE)
        for stage, (warmer, colder) in enumerate(pairwise(ladder)):
            count = min(sweeps / stages, self.left / cost / (stages - stage) - COUNT_SWEEPS)
            yield from self._sweep(order, np.linspace(warmer, colder, max(round(count), 1)))
            if select:
                self._select(PRESSURE * (1 / colder - 1 / warmer))
                yield COUNT_SWEEPS * self.cost
        count = min(QUENCH_SHARE * sweeps, self.left / cost / 2)
        quench = np.geomspace(self.cold, self.cold / QUENCH_DROP, max(round(count), 1))
        yield from self._sweep(order, np.append(quench, FROZEN * self.cold))

    def _losses(self) -> Floats:
        losses = np.empty(LANES)
        regions.count_losses(self.terrain.graph, self.lanes, self.terrain.whole, 0, losses)
        return losses

    def _select(self, pressure: float) -> None:
        """Give each lane copies in proportion to its Boltzmann weight, by systematic sampling."""
        losses = self._losses()
        shares = np.cumsum(np.exp(pressure * (losses.min() - losses)))
        marks = (np.arange(LANES) + self.rng.random()) * shares[-1] / LANES
        copies = np.bincount(np.searchsorted(shares[:-1], marks), minlength=LANES)
        sources = np.repeat(np.arange(LANES), np.maximum(copies - 1, 0))
        self.table[:, copies == 0] = self.table[:, sources]

    def _harvest(self) -> Indices:
        part = self.table[:, self._losses().argmin()].astype(np.int32)
        self.terrain.climb(part)
        self.welcome(part)
        return part

    def _breed(self, part: Indices, sweeps: float) -> Iterator[float]:
        """Anneal again where an answer differs from the best one, and from another champion."""
        terrain, others = self.terrain, [] if self.best is None else [self.best]
        if self.champions:
            others.append(self.champions[self.rng.integers(len(self.champions))])
        for other in others:
            differs = regions.disagreement(part, other, terrain.parts) & terrain.free
            if 0 < differs.mean() <= MOST_DISAGREEMENT:
                part = max(part, other, key=self.problem.value).copy()
                yield from self._renew(part, differs, np.flatnonzero(differs), len(part), sweeps)
        ranked = sorted([*self.champions, part], key=self.problem.value, reverse=True)
        self.champions = ranked[:CHAMPIONS]

    def _on_a_lattice(self) -> Iterator[float]:
        """Far balls do not interact, so each can take the best of the lanes for itself."""
        terrain = self.terrain
        sweeps = min(LATTICE_SWEEPS, self.left / self.cost / 3)
        yield from self._anneal(terrain.order, sweeps, select=True)
        part = self._harvest()
        sweeps = min(max(self.left / self.cost / BALL_ROUNDS, BALL_SWEEPS[0]), BALL_SWEEPS[1])
        while True:
            if self.best is not None and self.value > self.problem.value(part):
                part = self.best.copy()
            seeds, size = self.rng.permutation(terrain.order), int(self.rng.integers(*BALL_SIZES))
            yield from self._renew(part, terrain.free, seeds, size, sweeps)

    def _renew(
        self, part: Indices, free: Array, seeds: Array, size: int, sweeps: float
    ) -> Iterator[float]:
        """Improve `part` in place, in regions of free vertices that grow from the seeds."""
        terrain = self.terrain
        found = regions.grown(terrain.graph, free, seeds, size)
        self.table[:] = part[:, None]
        order = terrain.order[found.region.take(terrain.order) != regions.NOWHERE]
        yield from self._anneal(order, sweeps)
        regions.take_best(terrain.graph, self.lanes, found, part)
        terrain.climb(part)
        self.welcome(part)
        yield 2 * COUNT_SWEEPS * self.cost
