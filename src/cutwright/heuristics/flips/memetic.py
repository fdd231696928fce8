"""The memetic search: anneal 64 cuts, improve them until they stall, and keep the champion."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from cutwright.heuristics.flips.breeder import Breeder
from cutwright.heuristics.flips.breeding import PATIENCE, Breeding
from cutwright.heuristics.flips.cooling import PROBE_SWEEPS, Cooling, lane_mobility
from cutwright.heuristics.flips.landscape import Landscape
from cutwright.heuristics.flips.pace import Pace
from cutwright.heuristics.flips.pairing import Pairing
from cutwright.heuristics.flips.population import Population
from cutwright.heuristics.flips.restarts import round_of_restarts
from cutwright.heuristics.flips.selection import basins_matter
from cutwright.support.arrays import Cut
from cutwright.support.climbing import climb
from cutwright.support.vectors import LANES

MELTING_BUDGET, PROBE_BUDGET = 300, 1000
"""The sweeps that it pays to have before 60 go to find the melting point, and 130 to find both."""

HUB_THRIFT, PLAIN_THRIFT = 3, 5
"""It takes so many times as many where the weights are of one size, with hubs and without, since
the guess is then seldom far out."""

EARLY, SHARED_HASTE = 3, 1.6
"""An epoch is early while so many times its work is left. Threads that share one end it so many
times as soon, with cuts as good."""

ANNEAL_SHARES = (400, 1500, 4000, 20_000), (1.0, 0.85, 0.85, 0.65)
LATTICE_ANNEAL_SHARES = (35, 45, 1000), (1.0, 0.35, 0.25)
"""The anneal's share of an epoch of so many sweeps. The rest needs room to pay at all, and pays
far more on lattices, where every region of a child can come from another parent."""

SPARE_SHARE, MOST_OVERRUN = 0.02, 30
"""On lattices and with mixed weights, breeding that still gains may overrun a short epoch: by this
share of all the work left, and to this many times its length. Elsewhere an anneal gains more."""

MEETING_SHARE = 0.25
"""The most work for breeding the champions, over that of the epoch before."""

ROUND_MEETING_SHARE, ROUND_ANNEAL_SHARE = 0.15, 0.05
"""The same after a round, and the share of one that a typical anneal in it takes."""

LAST_MOMENTS = 0.03
"""With less work left, only the cut that breeding ends with is handed in, which saves recounts."""

THREADED_SWEEP = 2e-6
"""Where a sweep is quicker than this, threads only queue for the interpreter."""


class Memetic:
    def __init__(
        self,
        pace: Pace,
        landscape: Landscape,
        trade: Callable[[], None],
        rounds_from: float = math.inf,
    ):
        """An epoch of `rounds_from` work or more is a round of restarts."""
        self.rounds_from = rounds_from
        self.pace, self.run, self.landscape, self.trade = pace, pace.run, landscape, trade
        threads = self.run.threads if landscape.sweep_cost > THREADED_SWEEP else 1
        self.breeders = [Breeder(self.run, landscape, thread) for thread in range(threads)]
        self.pairing = Pairing(pace, landscape, self.breeders)
        pace.start_timing()
        work = pace.left  # read at once, since time that passes with nothing charged lowers it
        measure = partial(self._measure_cooling, work / landscape.sweep_cost)
        tasks: list[Callable[[], Any]] = [measure, *self.pairing.preparations(work)]
        self.cooling: Cooling = self.run.in_threads(tasks)[0]
        self.breeding = Breeding(pace, self.breeders, self.cooling, self._report)
        self.champions: list[Cut] = []
        self.population: Population | None = None
        self.offered = -math.inf

    def _measure_cooling(self, sweeps_left: float) -> Cooling:
        landscape, breeder = self.landscape, self.breeders[0]
        if not landscape.mixed:
            sweeps_left /= HUB_THRIFT if landscape.has_hubs else PLAIN_THRIFT
        if sweeps_left < MELTING_BUDGET:
            return Cooling.guessed(landscape)
        spins = breeder.random_spins(landscape.n)

        def mobility(temperature: float) -> float:
            if self.run.stopped:
                return 0.0
            self.pace.charge(PROBE_SWEEPS * landscape.sweep_cost)
            return lane_mobility(landscape, breeder.noise, spins, temperature)

        return Cooling.measured(landscape.scale, mobility, sweeps_left < PROBE_BUDGET)

    def cuts(self) -> list[Cut]:
        """The champions, and the better half of the population."""
        now = self.population
        return self.champions + ([now.cut(k) for k in now.ranking()[: LANES // 2]] if now else [])

    def welcome(self, cuts: list[Cut]) -> None:
        self.champions = (self.champions + cuts)[-(LANES - 1) :]

    def epoch(self, work: float) -> None:
        if work >= self.rounds_from:
            self._round(work)
        elif len(self.breeders) == 1 or self.pace.left < EARLY * work:
            self._start(work)
        elif basins_matter(self.landscape, self._annealing(work) / self.landscape.sweep_cost):
            self._start_apart(work / SHARED_HASTE)
        else:
            self._start(work, SHARED_HASTE)

    def _annealing(self, work: float) -> float:
        shares = LATTICE_ANNEAL_SHARES if self.landscape.lattice_like else ANNEAL_SHARES
        return work * float(np.interp(work / self.landscape.sweep_cost, *shares))

    def _room(self, work: float, annealing: float) -> float:
        """The most work for what follows the anneal of an epoch that is not the last."""
        overruns = self.landscape.lattice_like or self.landscape.mixed
        spare = min(SPARE_SHARE * self.pace.left, MOST_OVERRUN * work) if overruns else 0
        return max(work - annealing, spare)

    def _sweeps(self, work: float) -> int:
        return max(1, int(work / self.landscape.sweep_cost))

    def _start(self, work: float, haste: float = 1) -> None:
        """Anneal from random cuts, improve the result, and breed its best with the champions."""
        work /= haste
        lattice = self.landscape.lattice_like
        # Shared work goes further, so its steps are sized as those of one thread's longer epoch.
        worth = SHARED_HASTE if len(self.breeders) > 1 and not lattice else 1
        annealing = self._annealing(worth * work) / worth
        sweeps, population = self._sweeps(worth * annealing), self._anneal(annealing)
        most = math.inf if self.pace.left < work else self._room(work, annealing)
        patience = math.ceil(PATIENCE / (1 if lattice else haste))
        replace(self.breeding, patience=patience).improve(population, sweeps, most)
        self._conclude([population], sweeps, work)

    def _start_apart(self, work: float) -> None:
        """The same with a population for each thread, and so a chance each at the best basin."""
        annealing = self._annealing(work)
        sweeps, most = self._sweeps(annealing), self._room(work, annealing)

        def start(alone: Breeding) -> Population:
            population = alone.annealed(self.cooling, annealing)
            alone.improve(population, sweeps, most)
            return population

        self._conclude(self._unbound().apart(start, annealing + most), sweeps, work)

    def _unbound(self) -> Breeding:
        """For threads that wait for no other. A run that must repeat hears of no cut until all are
        in, since a tie goes to the first."""
        return replace(self.breeding, report=self._offer if self.pace.timed else lambda _: None)

    def _conclude(self, populations: list[Population], sweeps: int, work: float) -> None:
        for population in populations:
            self._publish(population)
        if not self.pace.over:
            bests = [population.best() for population in populations]
            self._meet_champions(bests, sweeps, MEETING_SHARE * work)

    def _round(self, work: float) -> None:
        elite = round_of_restarts(self._unbound(), self.champions, work)
        self.champions, self.population = elite.cuts, None
        self._hand_in(self.champions[0].copy())
        self.trade()
        if not self.pace.over:
            sweeps = self._sweeps(ROUND_ANNEAL_SHARE * work)
            self._meet_champions([], sweeps, ROUND_MEETING_SHARE * work)

    def _anneal(self, work: float) -> Population:
        """The best 64 of the cuts that all the threads end with."""
        tasks = self.pairing.anneals(self.cooling, work, self.pace.due(work))
        annealed = [each for each in self.breeding.on_threads(tasks) if each is not None]
        population, *others = sorted(annealed, key=lambda each: -each.values.max())
        self._report(population)
        for other in others:
            for worst, best in zip(population.ranking()[::-1], other.ranking(), strict=True):
                if other.values[best] <= population.values[worst] or self.run.stopped:
                    break
                population.put(worst, other.cut(best), other.values[best])
        return population

    def _offer(self, population: Population) -> None:
        self.population = population
        if population.values.max() > self.offered:
            self.offered = population.values.max()
            self._hand_in(population.best())

    def _hand_in(self, cut: Cut) -> None:
        # In float64, which sees the gains that float32 lanes round away.
        climb(self.landscape.network, cut, stopped=lambda: self.run.stopped)
        self.run.offer(cut)

    def _publish(self, population: Population) -> None:
        self._offer(population)
        self.trade()

    def _report(self, population: Population) -> None:
        if self.pace.left > LAST_MOMENTS:
            self._publish(population)

    def _meet_champions(self, newcomers: list[Cut], anneal_sweeps: int, most: float) -> None:
        """Breed the best of stalled populations with the earlier ones, of which the better stay."""
        parents = [*newcomers, *self.champions][:LANES]
        self.champions = parents
        if len(parents) > 1:
            population = Population.repeating(self.landscape, parents)
            kept = [lane for lane in population.ranking() if lane < len(parents)][: LANES // 2]
            self.champions, before = [parents[lane] for lane in kept], population.values.max()
            self.breeding.breed(population, anneal_sweeps, most)
            self._publish(population)
            if population.values.max() > before:
                self.welcome([population.best()])
