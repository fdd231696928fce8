"""The steps that one thread takes on a population: anneals, polishes and children."""

import numpy as np
from numpy import uint64

from cutwright.core.run import Run
from cutwright.heuristics.flips.cooling import Cooling, Sweeper, anneal
from cutwright.heuristics.flips.counting import Counter, lane_values
from cutwright.heuristics.flips.crossover import contract, merge
from cutwright.heuristics.flips.landscape import Landscape
from cutwright.heuristics.flips.lanes import new_noise
from cutwright.heuristics.flips.pace import SLICE
from cutwright.heuristics.flips.population import Population, in_lanes
from cutwright.heuristics.flips.selection import COST_SWEEPS, QUENCH_SWEEPS, Seat, Selection
from cutwright.support.arrays import Array, Cut, Floats
from cutwright.support.vectors import LANES

SAME_LANES = np.repeat(np.arange(LANES), 2).reshape(LANES, 2)

REHEAT = 0.35, 0.65
"""Shares of the hot temperature at which a cut changes in many places, but does not melt."""

POLISH = 0.5, 0.68
"""The same for copies of one cut. They may be hotter, since it picks from all their parts."""

FEWEST_MERGES = 12
"""A polish merges a lane for each of its sweeps, and at least so many."""

MOST_PARENTS, ELITE_SHARE = 6, 0.45
"""More parents leave too large a graph. This share of the children go to improve the best cut."""

HEAVY_ENTRIES = 0.3, 3.0
"""A child that contracts heavy edges alone takes this many a vertex: pairs to large clusters."""

CHILD_SWEEPS, CHILD_MERGES = 60, 32
"""A contracted graph is small and easy: longer anneals find no more, nor do its worse lanes."""

CHILD_HEAT, CHILD_TILT = 1.8, 0.6
"""Over the usual start. A full tilt would keep the few huge groups molten."""

MERGE_SWEEPS, CONTRACT_SWEEPS, CALL_COST = 1.0, 20.0, 2e-4
"""What merging one lane and contracting cost in sweeps, and a child's Python calls in seconds."""


class Breeder:
    """One thread's random numbers, and the steps that it takes with them."""

    def __init__(self, run: Run, landscape: Landscape, thread: int):
        self.run, self.landscape, self.rng = run, landscape, run.rng(thread)
        self.noise = new_noise(self.rng)
        self.counter = Counter(run.problem, landscape.network)
        self.work = 0.0
        """Nominal seconds spent since the last time that it was read and reset."""

    def random_spins(self, n: int) -> Array:
        return self.rng.bit_generator.random_raw(n)

    def annealed(
        self,
        cooling: Cooling,
        work: float,
        due: float,
        sweeper: Sweeper | None = None,
        seat: Seat | None = None,
        spins: Array | None = None,
    ) -> Population:
        """Random cuts or these `spins`, annealed with so much work, or until they are `due`."""
        plain = sweeper or Sweeper.alone(self.landscape, self.noise)
        cost = plain.cost

        def counted(spins: Array, levels: Floats, tilts: Floats) -> None:
            plain.sweep(spins, levels, tilts)
            self.work += len(levels) * cost

        sweeper, sweeps = plain._replace(sweep=counted), max(1, int(work / cost))
        spins = self.random_spins(self.landscape.n) if spins is None else spins
        selection = Selection(self.landscape, sweeper, cooling, sweeps, seat)
        left = sweeps - selection.cost
        for done in anneal(self.run, sweeper, spins, cooling, left, due, selection.stops):
            selection.apply(self.counter, spins, done)
            self.work += (COST_SWEEPS - QUENCH_SWEEPS) * cost
        spins = sweeper.by_vertex(spins)
        return Population(spins, self.counter.values(spins))

    def reheat(self, population: Population, cooling: Cooling, sweeps: int) -> None:
        """Let each cut take what it gains by a short anneal from where it is."""
        spins = population.spins.copy()
        self._anneal(self.landscape, spins, cooling.from_share(self.rng.uniform(*REHEAT)), sweeps)
        self._merge(self.landscape, population, spins, SAME_LANES)

    def gather(self, population: Population, best: int, others: list[int]) -> None:
        """Give one lane the better parts of others."""
        self._merge(self.landscape, population, population.spins, _into(best, others))

    def polish(self, population: Population, cooling: Cooling, sweeps: int) -> int:
        """Give the best cut the better parts of 64 short anneals from it. Returns its lane."""
        best = int(population.values.argmax())
        spins = in_lanes([population.cut(best)])
        self._anneal(self.landscape, spins, cooling.from_share(self.rng.uniform(*POLISH)), sweeps)
        lanes = Population(spins, self.counter.scores(spins)).ranking()
        pairs = _into(best, lanes[: max(sweeps, FEWEST_MERGES)])
        self._merge(self.landscape, population, spins, pairs)
        return best

    def absorb(self, into: Population, other: Array, lanes: list[int]) -> None:
        """Give these lanes of `into` the better parts of the same lanes of `other`."""
        if lanes:  # not in slices, so that what was found just before a deadline is kept
            merge(self.landscape.network, into.spins, other, SAME_LANES[lanes], into.values)
        self.work += MERGE_SWEEPS * self.landscape.sweep_cost * len(lanes)

    def children(self, population: Population, count: int) -> list[int]:
        """So many times, put a child that is no worse in a parent's lane. Returns those lanes."""
        lanes = set()
        for _ in range(count):
            if not self._has_time_for_child():
                break
            parents, least = self._choose_parents(population)
            population.put(parents[0], *self._child(population, parents, least))
            lanes.add(parents[0])
        return sorted(lanes)

    def first_child(self, population: Population) -> None:
        """Of the best cuts. On a lattice it gains more than a far longer anneal would."""
        if self._has_time_for_child():
            parents = population.ranking()[:MOST_PARENTS]
            population.put(parents[0], *self._child(population, parents, 0.0))

    def _has_time_for_child(self) -> bool:
        """Contracting cannot be interrupted, so none is begun that would pass the deadline."""
        needed = 1.4 * CONTRACT_SWEEPS * self.landscape.sweep_cost
        return not self.run.stopped and self.run.remaining >= needed

    def _choose_parents(self, population: Population) -> tuple[list[int], float]:
        """Lanes, and the least weight of an edge to contract.

        Where weights differ widely, half the children contract the heavy edges alone, so that
        clusters which no single flip can move are moved whole.
        """
        parents = self.rng.permutation(LANES)[: self.rng.integers(2, MOST_PARENTS + 1)].tolist()
        if self.rng.random() < ELITE_SHARE:
            parents[0] = int(population.values.argmax())
        if self.landscape.mixed and self.rng.random() < 0.5:
            return parents[:2], self.landscape.heaviest(self.rng.uniform(*HEAVY_ENTRIES))
        return parents, 0.0

    def _child(self, population: Population, parents: list[int], least: float) -> tuple[Cut, float]:
        """The first parent, with the groups that all parents share placed anew."""
        network, group = contract(self.landscape.network, population.spins, parents, least)
        groups = Landscape.of(network)
        self.work += CALL_COST + CONTRACT_SWEEPS * self.landscape.sweep_cost
        spins = self.random_spins(groups.n)
        sweeps = int(min(CHILD_SWEEPS, 1 + self.run.remaining / groups.sweep_cost / 3))
        self._anneal(groups, spins, Cooling.usual(CHILD_HEAT * groups.scale, CHILD_TILT), sweeps)
        lanes = Population(spins, lane_values(network, spins)).ranking()
        # Each goes straight into the parent. Merged with each other first, they would differ from
        # it in larger parts, each of which mixes gains with losses.
        flips = Population(np.zeros(groups.n, uint64), np.zeros(LANES))
        self._merge(groups, flips, spins, _into(0, lanes[: min(CHILD_MERGES, sweeps)]))
        cut = population.cut(parents[0]) ^ flips.cut(0).take(group)
        return cut, float(population.values[parents[0]] + flips.values[0])

    def _anneal(self, on: Landscape, spins: Array, cooling: Cooling, sweeps: int) -> None:
        sweeper = Sweeper.alone(on, self.noise)
        next(anneal(self.run, sweeper, spins, cooling, sweeps), None)
        self.work += sweeps * on.sweep_cost

    def _merge(self, on: Landscape, into: Population, other: Array, pairs: Array) -> None:
        cost = MERGE_SWEEPS * on.sweep_cost
        batch = max(1, int(SLICE / cost))
        for first in range(0, len(pairs), batch):
            if self.run.stopped:
                break
            merge(on.network, into.spins, other, pairs[first : first + batch], into.values)
        self.work += cost * len(pairs)


def _into(target: int, lanes: list[int]) -> Array:
    """The pairs that merge these lanes, one after the other, into one."""
    pairs = np.full((len(lanes), 2), target)
    pairs[:, 1] = lanes
    return pairs
