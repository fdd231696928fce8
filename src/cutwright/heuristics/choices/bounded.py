"""A population of choices under conflicts and capacities."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cutwright.core.evolution import Breeding
from cutwright.core.run import Run
from cutwright.heuristics.choices import fines
from cutwright.heuristics.choices.fields import Landscape
from cutwright.heuristics.choices.free import Chooser
from cutwright.reductions.structure.choice import Choices
from cutwright.support.arrays import Array

METHODS = ((0.15, True), (0.4, True), (1.0, True), (0.15, False), (0.4, False))
"""How far from cold to hot a child's anneal starts, and whether it has a second parent."""

QUENCH = 0.25
"""The share of a child's effort that goes to setting the temperatures."""


class BoundedChooser(Chooser):
    """A member that is not feasible has the value minus infinity."""

    def __init__(
        self, run: Run[Any], thread: int, found: Choices, land: Landscape, rules: fines.Rules
    ):
        super().__init__(run, thread, found, land, len(METHODS))
        self.effort *= 4  # a sweep tries one cell an item, and judging it takes longer
        self.rules, rows = rules, len(rules.low)
        clashes = np.zeros(len(found.linear))
        self.ledger = fines.Ledger(clashes, np.zeros(rows), np.ones(rows + 1), np.zeros(2))

    def adopt(self, labels: Array) -> Breeding:
        yield from self._book(labels)
        return self.outcome()

    def fresh(self, number: int, effort: float) -> Breeding:
        if not self.hot:
            yield from self.calibrate()
        yield from self._book(self.random())
        yield from self.cool(1.0, effort)
        return self.outcome()

    def calibrate(self) -> Iterator[float]:
        """By a quench under the constraints: the objective alone may settle somewhere far away."""
        yield from self._book(self.random())
        self.set_temperatures()
        self.ledger.fines[:] = self.hot
        yield from self.cool(1.0, QUENCH * self.effort)
        self.set_temperatures()

    def child(self, method: int, mother: Array, father: Array, effort: float) -> Breeding:
        warmth, crossed = METHODS[method]
        yield from self._book(self.mixed(mother, father) if crossed else mother)
        self.state.values[1] = -np.inf
        yield from self.cool(warmth, effort)
        return self.outcome()

    def stage(self, heat: float, seconds: float) -> None:
        parts = self.land, self.rules, self.state, self.ledger
        self.next_item = fines.anneal(*parts, heat or self.cold / 4, self.next_item, seconds)

    def _book(self, labels: Array) -> Iterator[float]:
        yield from self.load(labels)
        ledger, rules, taken = self.ledger, self.rules, self.state.taken
        chosen = np.bincount(taken, minlength=len(ledger.clashes)).astype(np.float64)
        ledger.clashes[:] = self.found.conflicts @ chosen
        ledger.loads[:] = chosen @ self.found.capacities.sizes
        ledger.broken[:] = ledger.clashes[taken].sum() / 2
        ledger.broken[0] += ((ledger.loads < rules.low) | (ledger.loads > rules.high)).sum()
        if ledger.broken[0]:
            self.state.values[1] = -np.inf
