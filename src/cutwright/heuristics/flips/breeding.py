"""What threads do with an annealed population: polish its best cut, and breed generations.

A generation is a cull, a reheat and some children.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np

from cutwright.heuristics.flips.breeder import Breeder
from cutwright.heuristics.flips.cooling import Cooling, Sweeper
from cutwright.heuristics.flips.nursery import Nursery
from cutwright.heuristics.flips.pace import Pace
from cutwright.heuristics.flips.population import Population
from cutwright.support.arrays import Array
from cutwright.support.vectors import LANES

T = TypeVar("T")

REHEAT_SHARE, FEWEST_REHEAT_SWEEPS, MOST_REHEAT_SWEEPS = 0.02, 20, 2000
"""A generation's sweeps over the anneal's, so that an epoch has room for some twenty."""

CHILDREN, REHEAT_CHILDREN, CULLED = 8, 3, 10
"""A generation of one or two threads makes this many children, its reheat takes as long as so many,
and it replaces so many of the worst cuts."""

GATHER_SHARE, GATHER_FROM = 0.03, 400
"""The lanes that the best cut takes parts from, over the sweeps of an anneal of so many."""

POLISH_SHARE, FEWEST_POLISH_SWEEPS, MOST_POLISH_SWEEPS = 0.03, 12, 300
"""A polish's sweeps over the anneal's."""

POLISH_PATIENCE = 4
"""Polishes without a gain after which a cut has none left to make."""

LEAST_BREEDING = 300
"""In sweeps. A generation takes longer, and but on lattices is not worth overrunning an epoch."""

PATIENCE = 12
"""Generations without a better cut after which a population has stalled."""


@dataclass
class Breeding:
    """Breeders that work on one population, and the pace that their work is charged to."""

    pace: Pace
    breeders: list[Breeder]
    cooling: Cooling
    report: Callable[[Population], None]
    """Called after each generation."""
    patience: int = PATIENCE

    def on_threads(self, tasks: Sequence[Callable[[], T]]) -> list[T]:
        """Run a task for each breeder, and charge the longest."""
        results = self.pace.run.in_threads(tasks)
        self.pace.charge(max(breeder.work for breeder in self.breeders))
        for breeder in self.breeders:
            breeder.work = 0.0
        return results

    def apart(self, task: Callable[["Breeding"], T], work: float) -> list[T]:
        """Give each breeder so much work to do by itself."""
        crews = [replace(self, pace=self.pace.part(work), breeders=[b]) for b in self.breeders]
        results = self.pace.run.in_threads([partial(task, crew) for crew in crews])
        self.pace.charge(max(crew.pace.spent for crew in crews) - self.pace.spent)
        return results

    def annealed(self, cooling: Cooling, work: float, spins: Array | None = None) -> Population:
        """By the first breeder alone, with more anneals to follow.

        It is not stretched to fill its time, since one stall early in a run would draw it out.
        """
        first, due = self.breeders[0], self.pace.due(work)
        sweeper = Sweeper.alone(first.landscape, first.noise)._replace(stretch=1)
        anneal = partial(first.annealed, cooling, work, due, sweeper, spins=spins)
        (population,) = self.on_threads([anneal])
        self.report(population)
        return population

    def improve(self, population: Population, anneal_sweeps: int, most: float) -> None:
        """All that follows an anneal, until it stalls or `most` work is done."""
        until = self.pace.spent + most
        self.harvest(population, anneal_sweeps)
        if not self.breeders[0].landscape.lattice_like:
            self.polish(population, anneal_sweeps, until - self.pace.spent)
        self.breed(population, anneal_sweeps, until - self.pace.spent)

    def harvest(self, population: Population, anneal_sweeps: int) -> None:
        """The first steps after an anneal, which gain the most for their work."""
        if anneal_sweeps >= GATHER_FROM:
            count = min(int(GATHER_SHARE * anneal_sweeps), LANES // 2)
            best, *others = population.ranking()[: count + 1]

            def gather(breeder: Breeder, own: Population) -> list[int]:
                share = others[self.breeders.index(breeder) :: len(self.breeders)]
                breeder.gather(own, best, share)
                return [best]

            self._on_copies(population, gather)
        if self.breeders[0].landscape.lattice_like:
            self.on_threads([partial(self.breeders[0].first_child, population)])
        self.report(population)

    def polish(self, population: Population, anneal_sweeps: int, most: float) -> None:
        """Polish the best cut until that stalls, or `most` work is done.

        Threads mostly gain in different places, so the first can take in all that they gained.
        """
        sweeps = int(POLISH_SHARE * anneal_sweeps)
        sweeps = min(max(sweeps, FEWEST_POLISH_SWEEPS), MOST_POLISH_SWEEPS)

        def once(breeder: Breeder, own: Population) -> list[int]:
            return [breeder.polish(own, self.cooling, sweeps)]

        best = population.values.max()
        self._until_stalled(
            lambda _: self._on_copies(population, once), best, most, POLISH_PATIENCE
        )

    def breed(self, population: Population, anneal_sweeps: int, most: float) -> None:
        """Run generations until they stall, or `most` work is done."""
        landscape = self.breeders[0].landscape
        if most < LEAST_BREEDING * landscape.sweep_cost and not landscape.lattice_like:
            return
        sweeps = int(REHEAT_SHARE * anneal_sweeps)
        sweeps = min(max(sweeps, FEWEST_REHEAT_SWEEPS), MOST_REHEAT_SWEEPS)
        best, others = population.values.max(), self.breeders[1:]
        if not (others and self.pace.timed):
            generation = partial(self._in_step, population, sweeps)
            self._until_stalled(generation, best, most, self.patience)
            return
        nursery = Nursery(population)

        def lead() -> None:
            try:
                generation = partial(self._freely, nursery, sweeps)
                self._until_stalled(generation, best, most, self.patience)
            finally:
                nursery.open = False

        helpers: list[Callable[[], None]] = [partial(nursery.assist, each) for each in others]
        self.pace.run.in_threads([lead, *helpers])
        for breeder in others:  # they worked in the time that the first was charged for
            breeder.work = 0.0
        self.report(population)

    def _until_stalled(
        self, generation: Callable[[bool], Population], best: float, most: float, patience: int
    ) -> None:
        """`generation` is told whether to cull, which the first does not."""
        idle, begin = 0, self.pace.spent
        rounding = 1e-9 * self.breeders[0].landscape.scale
        while idle < patience and self.pace.spent < begin + most and not self.pace.over:
            population = generation(self.pace.spent > begin)
            self.report(population)
            idle = 0 if population.values.max() > best + rounding else idle + 1
            best = population.values.max()

    def _freely(self, nursery: Nursery, sweeps: int, cull: bool) -> Population:
        """The first breeder's part of a generation, while the others make children throughout."""
        first = self.breeders[0]

        def reheat(population: Population) -> None:
            if cull:
                self._cull(population)
            first.reheat(population, self.cooling, sweeps)

        nursery.renew(first, reheat)
        while nursery.begun < CHILDREN and nursery.add_child(first):
            pass
        self.pace.charge(first.work)
        first.work = 0.0
        return nursery.copy()

    def _in_step(self, population: Population, sweeps: int, cull: bool) -> Population:
        """A generation that repeats. The first breeder reheats while the others make children."""
        if cull:
            self._cull(population)
        first, *others = self.breeders
        each = (CHILDREN + REHEAT_CHILDREN + 1) // 2

        def share(breeder: Breeder, own: Population) -> list[int]:
            if breeder is not first:
                return breeder.children(own, each)
            first.reheat(own, self.cooling, sweeps)
            return first.children(own, each - REHEAT_CHILDREN if others else CHILDREN)

        return self._on_copies(population, share)

    def _on_copies(
        self, population: Population, step: Callable[[Breeder, Population], list[int]]
    ) -> Population:
        """The first breeder takes the step on the population, and the others on copies. It then
        takes their gains, in the lanes that the step returns."""
        first, *others = self.breeders
        copies = [population.copy() for _ in others]
        crew = zip(self.breeders, [population, *copies], strict=True)
        changed = self.on_threads([partial(step, breeder, own) for breeder, own in crew])
        for copy, lanes in zip(copies, changed[1:], strict=True):
            first.absorb(population, copy.spins, lanes)
        return population

    def _cull(self, population: Population) -> None:
        ranking = np.array(population.ranking())
        sources = ranking[self.breeders[0].rng.integers(LANES // 2, size=CULLED)]
        population.copy_lanes(ranking[-CULLED:], sources)
