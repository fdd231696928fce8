"""A population of answers that give each item a label, bred in epochs of growing length.

Members must stay a distance apart that shrinks to nothing during an epoch, so the population
converges when the epoch ends, however long that is.
"""

import math
from abc import abstractmethod
from collections.abc import Generator, Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cutwright.core.run import Run
from cutwright.core.walks import SLICE, Walker
from cutwright.support.arrays import Array, Cut, Floats

GROWTH = 3.0
"""Each epoch is so much longer than the last, which leaves most of the time to the final one."""

MOST_MEMBERS = 24
"""More were no better on assignment problems of up to 100 items, in a minute."""

MOST_CHILDREN = 3000
"""An epoch with time for more gives each child a longer search."""

SPACING = 0.5
"""The distance that members keep at first, as a share of their mean distance."""

MEMORY, CURIOSITY = 0.9, 0.02
"""How much of a method's credit outlasts one use, and the credit that a useless one keeps."""

OVERHEAD = 1e-4
"""The nominal seconds that Python takes for a child."""


class Member(NamedTuple):
    value: float
    labels: Array


Breeding: TypeAlias = Generator[float, None, Member]
"""Yields the nominal seconds of each slice of work, and returns what it found."""


class Breeder(Walker):
    """Subclasses make and improve members, by `methods` ways among which this class chooses."""

    def __init__(self, run: Run[Any], thread: int, methods: int, effort: float):
        """`effort` is the nominal seconds under which a child's search is too short to pay."""
        super().__init__(run, thread, np.zeros(run.problem.n, np.bool_))
        self.effort, self.credit = effort, np.full(methods, 0.5)
        self.members: list[Member] = []
        self.most_members = MOST_MEMBERS
        self.guests: list[Array] = []
        self.leader: Member | None = None

    @abstractmethod
    def fresh(self, number: int, effort: float) -> Breeding:
        """The member with this number in a new population."""

    @abstractmethod
    def child(self, method: int, mother: Array, father: Array, effort: float) -> Breeding: ...

    @abstractmethod
    def adopt(self, labels: Array) -> Breeding:
        """The member with these labels."""

    @abstractmethod
    def point(self, value: float, labels: Array) -> Cut | None:
        """None if the labels are not feasible."""

    @abstractmethod
    def labels(self, point: Cut) -> Array: ...

    def distances(self, labels: Array, others: Array) -> Array:
        return np.asarray((others != labels).sum(axis=1))

    def note(self, value: float, labels: Array) -> None:
        """Report an answer, also from the middle of a search."""
        if self.leader is None or value > self.leader.value:
            self.leader = Member(value, labels.copy())
        if value > self.value and (point := self.point(value, labels)) is not None:
            self.keep(value, point)

    def welcome(self, point: Cut) -> None:
        self.guests = [*self.guests[1 - MOST_MEMBERS :], self.labels(point)]

    def population(self) -> list[Cut]:
        points = [self.point(*member) for member in self.members]
        return [*super().population(), *(point for point in points if point is not None)]

    def steps(self) -> Iterator[float]:
        work = SLICE
        while True:
            budget = self.fitted(work, 1.0)
            self.spent, self.budget, self.left_at_start = 0.0, budget, self.left
            for seconds in self._epoch(budget):
                self.spent += seconds
                yield seconds
            work = max(GROWTH * work, self.spent)

    @property
    def progress(self) -> float:
        """The share of the epoch that is done. The last one ends with the run."""
        left = min(self.budget - self.spent, self.left)
        return self.spent / (self.spent + max(left, 0.0)) if self.spent else 0.0

    def _epoch(self, budget: float) -> Iterator[float]:
        effort = max(min(self.effort, budget), budget / MOST_CHILDREN)
        count = min(math.ceil(math.sqrt(budget / effort) / 2), self.most_members)
        self.members, champion = [], self.leader
        while self.guests:
            self._join((yield from self.adopt(self.guests.pop())), 1, count)
        for number in range(count):
            yield OVERHEAD
            self._join((yield from self.fresh(number, effort)), 1, count)
        everyone = np.array([member.labels for member in self.members])
        spacing = SPACING * self.distances(everyone[0], everyone).sum() / max(len(everyone) - 1, 1)
        while (progress := self.progress) < 1:
            yield OVERHEAD
            if champion is not None and (progress > 0.7 or count == 1):
                member, champion = champion, None
            elif self.guests:
                member = yield from self.adopt(self.guests.pop())
            else:
                member = yield from self._breed(effort)
            self._join(member, max(spacing * (1 - progress), 1), max(count, 2))

    def _breed(self, effort: float) -> Breeding:
        odds = np.cumsum(self.credit**2 + CURIOSITY * self.credit.max() ** 2 + 1e-9)
        method = int(np.searchsorted(odds, self.rng.random() * odds[-1]))
        order = self.rng.permutation(len(self.members))
        mother, father = self.members[order[0]], self.members[order[-1]]
        child = yield from self.child(method, mother.labels, father.labels, effort)
        values = [member.value for member in self.members]
        beaten = 0 if child.value == mother.value else sum(child.value > v for v in values)
        self.credit[method] += (1 - MEMORY) * (beaten / len(values) - self.credit[method])
        return child

    def _join(self, new: Member, spacing: float, count: int) -> None:
        """The newcomer replaces those too near to it, or else the worst, if it is as good."""
        self.note(*new)
        if self.members:
            everyone = np.array([member.labels for member in self.members])
            near = self.distances(new.labels, everyone) < spacing
            if any(self.members[k].value > new.value for k in np.flatnonzero(near)):
                return
            self.members = [self.members[k] for k in np.flatnonzero(~near)]
        self.members = sorted([new, *self.members], key=lambda member: -member.value)[:count]


def temperature(losses: Floats, moves: float) -> float:
    """The temperature at which so many of the moves with these positive losses are accepted."""
    low, high = math.log(losses.min() / 20), math.log(losses.max() * 2)
    for _ in range(16):
        middle = (low + high) / 2
        taken = np.exp(np.maximum(losses / -math.exp(middle), -50)).sum()
        low, high = (middle, high) if taken < moves else (low, middle)
    return math.exp(high)
