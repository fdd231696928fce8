"""A population of permutations, whose children are improved by tabu search or by annealing."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from cutwright.core.evolution import Breeder, Breeding, Member, temperature
from cutwright.core.run import Run
from cutwright.core.walks import SLICE
from cutwright.heuristics.permutations import annealing, tabu
from cutwright.heuristics.permutations.fields import Landscape, State, put
from cutwright.reductions.structure.permutation import Permutation
from cutwright.support.arrays import Array, Cut

STEPS = 20
"""A child's search takes at least the time of so many tabu steps an item."""

TENURES = (0.3, 1.5)
"""The longest tenure, as a share of the items. Random tables favour short ones, and grids long."""

REHEATS = (0.3, 0.6)
"""A child's anneal starts this far from cold to hot."""

HOT, COLD = 1.0, 0.01
"""How many worsening swaps an item would be accepted at a local optimum."""

STAGES = 24
"""The fewest temperatures in an anneal."""

SAMPLE = 20_000
"""So many losses are enough to set the temperatures."""


class Swaps(Breeder):
    def __init__(self, run: Run[Any], thread: int, found: Permutation, land: Landscape):
        n = found.size
        self.step_seconds, self.swap_seconds = tabu.step_seconds(land), land.swap_seconds
        super().__init__(run, thread, len(TENURES) + len(REHEATS), STEPS * n * self.step_seconds)
        self.found, self.land = found, land
        self.state, self.table = State.empty(n, self.rng), tabu.Table.empty(n)
        self.cold = self.hot = 0.0

    def point(self, value: float, labels: Array) -> Cut | None:
        allowed = self.found.allowed[np.arange(len(labels)), labels].all()
        return self.found.point(labels) if allowed else None

    def labels(self, point: Cut) -> Array:
        return self.found.places(point)

    def distances(self, labels: Array, others: Array) -> Array:
        return np.asarray(((others != labels) & ~self.land.idle).sum(axis=1))

    def adopt(self, labels: Array) -> Breeding:
        yield from self._load(labels)
        return self._best()

    def fresh(self, number: int, effort: float) -> Breeding:
        yield from self._load(self._random())
        if not self.hot:
            yield from self._calibrate()
        yield from self._tabu(TENURES[0], effort) if number % 2 else self._anneal(1.0, effort)
        return self._best()

    def child(self, method: int, mother: Array, father: Array, effort: float) -> Breeding:
        yield from self._load(self._cross(mother, father))
        if method < len(TENURES):
            yield from self._tabu(TENURES[method], effort)
        else:
            yield from self._anneal(REHEATS[method - len(TENURES)], effort)
        return self._best()

    def _random(self) -> Array:
        allowed = self.found.allowed
        if allowed.all():
            return self.rng.permutation(len(allowed))
        costs = np.where(allowed, self.rng.random(allowed.shape), np.inf)
        return np.asarray(linear_sum_assignment(costs)[1])

    def _cross(self, mother: Array, father: Array) -> Array:
        """Half of the items stay with the mother, and the rest follow the father where they can.

        The half is at random, or has the places that are most alike one place: a region.
        """
        n, second = len(mother), self.land.second
        keys = self.rng.random(n)
        if len(second) and keys[0] < 0.5:
            keys = second[0, self.rng.integers(n), mother] + 1e-3 * keys
        kept = np.argsort(keys)[: n // 2] if self.rng.random() < 0.5 else np.argsort(keys)[n // 2 :]
        taken = np.zeros(n, np.bool_)
        taken[mother[kept]] = True
        child = np.where(taken[father], -1, father)
        child[kept] = mother[kept]
        taken[child[child >= 0]] = True
        child[child < 0] = self.rng.permutation(np.flatnonzero(~taken))
        if min((child != mother).sum(), (child != father).sum()) <= n // 10:
            moved = self.rng.permutation(n)[: self.rng.integers(n // 10, n // 3 + 1) + 2]
            child[moved] = child[np.roll(moved, 1)]
        return child

    def _load(self, places: Array) -> Iterator[float]:
        state, n = self.state, len(places)
        state.places[:], state.field[:], state.values[0] = places, self.land.linear, 0.0
        count = int(SLICE / self.swap_seconds) + 1
        for begin in range(0, n, count):
            put(self.land, state, begin, min(begin + count, n))
            yield min(count, n - begin) * self.swap_seconds
        state.best[:], state.values[1] = places, state.values[0]
        self.note(state.values[1], state.best)

    def _best(self) -> Member:
        return Member(float(self.state.values[1]), self.state.best.copy())

    def _calibrate(self) -> Iterator[float]:
        """Set the temperatures by the losses of the swaps at about a local optimum."""
        n = self.found.size
        yield from self._cool(np.zeros(STAGES), 4 * n * self.step_seconds)
        tabu.fill(self.land, self.state, self.table)
        losses = -self.table.gains[np.isfinite(self.table.gains) & (self.table.gains < 0)]
        sample = losses[:: len(losses) // SAMPLE + 1] if len(losses) else np.ones(1)
        share = np.count_nonzero(~self.land.idle) * len(sample) / max(len(losses), 1)
        self.cold, self.hot = (temperature(sample, moves * share) for moves in (COLD, HOT))

    def _anneal(self, warmth: float, seconds: float) -> Iterator[float]:
        shares = np.linspace(warmth, 0, max(STAGES, int(seconds / SLICE)))
        yield from self._cool(self.cold * (self.hot / self.cold) ** shares, 0.95 * seconds)
        yield from self._tabu(TENURES[0], 0.05 * seconds)

    def _cool(self, heats: Array, seconds: float) -> Iterator[float]:
        stage, done = min(seconds / len(heats), 2 * SLICE), 0.0
        for heat in heats:
            done += annealing.anneal(self.land, self.state, heat, stage, self.swap_seconds)
            if done >= SLICE:
                self.note(self.state.values[1], self.state.best)
                yield done
                done = 0.0
        yield done

    def _tabu(self, tenure: float, seconds: float) -> Iterator[float]:
        n, state = self.found.size, self.state
        self.table.left[:] = 0
        tabu.fill(self.land, state, self.table)
        yield 5e-9 * n * n
        steps, count = (int(time / self.step_seconds) + 1 for time in (seconds, SLICE))
        for begin in range(0, steps, count):
            end = min(begin + count, steps)
            tabu.search(self.land, state, self.table, begin, end, int(tenure * n) + 3)
            self.note(state.values[1], state.best)
            yield (end - begin) * self.step_seconds
