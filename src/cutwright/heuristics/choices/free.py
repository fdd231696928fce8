"""A population of choices, whose children are improved by tabu search or by annealing."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cutwright.core.evolution import Breeder, Breeding, Member, temperature
from cutwright.core.run import Run
from cutwright.core.walks import SLICE
from cutwright.heuristics.choices import moves
from cutwright.heuristics.choices.classes import apart, renamed, take_classes
from cutwright.heuristics.choices.fields import Landscape, State, put
from cutwright.reductions.structure.choice import Choices
from cutwright.support.arrays import Array, Cut

SWEEPS = 1000
"""A child's search takes at least the time of so many cool sweeps."""

METHODS = (0.0, 0.25, 0.45, 0.65)
"""How far from cold to hot a child's anneal starts. At 0 it gets a tabu search instead."""

FEW_MEMBERS = 4
"""Hard colourings fall sooner to so small a population, which every other thread keeps."""

HOT, COLD = 0.5, 0.005
"""How many worsening moves an item would be accepted at a local optimum."""

STAGES = 32
"""The fewest temperatures in an anneal."""

SAMPLE = 20_000
"""So many losses are enough to set the temperatures."""


class Chooser(Breeder):
    """What the searches with and without constraints share."""

    def __init__(self, run: Run[Any], thread: int, found: Choices, land: Landscape, methods: int):
        looking = moves.ITEM_SECONDS + moves.CELL_SECONDS * len(found.linear) / found.items
        self.sweep = found.items * (looking + land.move_seconds / 10)
        super().__init__(run, thread, methods, SWEEPS * self.sweep)
        self.found, self.land, self.owners = found, land, found.owners
        self.state = State.empty(land, self.rng)
        self.cold = self.hot = 0.0
        self.next_item = 0

    def point(self, value: float, labels: Array) -> Cut | None:
        return self.found.point(labels) if -np.inf < value >= self.found.least else None

    def labels(self, point: Cut) -> Array:
        return self.found.labels(point)

    def random(self) -> Array:
        return self.rng.integers(np.diff(self.land.start))

    def mixed(self, mother: Array, father: Array) -> Array:
        """Each item follows one parent. Parents that are nearly alike get some noise."""
        child = np.where(self.rng.random(len(mother)) < 0.5, mother, father)
        if np.count_nonzero(mother != father) > len(mother) // 50:
            return child
        return np.where(self.rng.random(len(child)) < 0.2 * self.rng.random(), self.random(), child)

    def load(self, labels: Array) -> Iterator[float]:
        land, state, items = self.land, self.state, len(labels)
        state.taken[:], state.field[:], state.values[0] = land.start[:-1] + labels, land.linear, 0
        count = int(SLICE / land.move_seconds) + 1
        for begin in range(0, items, count):
            put(land, state, begin, min(begin + count, items))
            yield min(count, items - begin) * land.move_seconds
        state.best[:], state.values[1] = state.taken, state.values[0]

    def outcome(self) -> Member:
        return Member(float(self.state.values[1]), self.state.best - self.land.start[:-1])

    def calibrate(self) -> Iterator[float]:
        """Set the temperatures by the losses at about a local optimum of the objective alone."""
        for _ in range(int(30 * self.sweep / SLICE) + 1):
            seconds = min(30 * self.sweep, SLICE)
            self.next_item = moves.anneal(self.land, self.state, 0.0, self.next_item, seconds)
            yield seconds
        self.set_temperatures()

    def set_temperatures(self) -> None:
        """By what the moves from the present answer would change."""
        losses = np.abs(self.state.field[self.state.taken[self.owners]] - self.state.field)
        losses = losses[losses > 0]
        sample = losses[:: len(losses) // SAMPLE + 1] if len(losses) else np.ones(1)
        share = self.found.items * len(sample) / max(len(losses), 1)
        self.cold, self.hot = (temperature(sample, count * share) for count in (COLD, HOT))

    def cool(self, warmth: float, seconds: float) -> Iterator[float]:
        """Anneal, in stages whose temperatures fall evenly."""
        stages, done = max(STAGES, int(seconds / SLICE)), 0.0
        first = self.cold + warmth * (self.hot - self.cold)
        for heat in np.linspace(first, self.cold, stages).tolist():
            self.stage(heat, seconds / stages)
            done += seconds / stages
            if done >= SLICE:
                yield from self.report(done)
                done = 0.0
        self.stage(0.0, min(3 * self.sweep, SLICE))
        yield from self.report(done)

    def stage(self, heat: float, seconds: float) -> None:
        self.next_item = moves.anneal(self.land, self.state, heat, self.next_item, seconds)

    def report(self, seconds: float) -> Iterator[float]:
        if self.state.values[1] > self.value:
            self.note(*self.outcome())
        yield seconds


class FreeChooser(Chooser):
    def __init__(self, run: Run[Any], thread: int, found: Choices, land: Landscape):
        super().__init__(run, thread, found, land, len(METHODS))
        self.free, self.listed = np.zeros(len(found.linear), np.int64), self.state.taken.copy()
        self.now = 0
        if found.options > 2 and thread % 2 == 0:
            self.most_members = FEW_MEMBERS

    def distances(self, labels: Array, others: Array) -> Array:
        options = self.found.options
        return apart(labels, others, options) if options else super().distances(labels, others)

    def adopt(self, labels: Array) -> Breeding:
        yield from self.load(labels)
        return self.outcome()

    def fresh(self, number: int, effort: float) -> Breeding:
        yield from self.load(self.random())
        if not self.hot:
            yield from self.calibrate()
        tabu = number % 2 and self.credit.argmax() == 0
        yield from self._tabu(effort) if tabu else self.cool(1.0, effort)
        return self.outcome()

    def child(self, method: int, mother: Array, father: Array, effort: float) -> Breeding:
        options, warmth = self.found.options, METHODS[method]
        if options > 2 and not warmth and mother is not father:
            labels = self.random()
            take_classes(np.array([mother, father]), options, labels)
        else:
            labels = self.mixed(mother, self._like(father, mother))
        yield from self.load(labels)
        yield from self.cool(warmth, effort) if warmth else self._tabu(effort)
        yield from self.load(self.outcome().labels)
        for parent in (mother, father):
            yield self._merge(parent)
        return self.outcome()

    def _like(self, labels: Array, other: Array) -> Array:
        return renamed(labels, other, self.found.options) if self.found.options else labels

    def _merge(self, parent: Array) -> float:
        start, taken = self.land.start[:-1], self.state.taken
        other = start + self._like(parent, taken - start)
        moves.merge(self.land, self.state, other, self.owners, other != taken, self.listed)
        return 5 * self.sweep

    def _tabu(self, seconds: float) -> Iterator[float]:
        self.free[:], slices = 0, int(seconds / SLICE) + 1
        for _ in range(slices):
            tables = self.free, self.listed
            self.now = moves.tabu(self.land, self.state, *tables, self.now, seconds / slices)
            yield from self.report(seconds / slices)
