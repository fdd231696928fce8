"""The best cut of each of several basins, and mixtures of them to anneal from."""

import threading
from collections.abc import Iterable

import numpy as np
from numpy import uint64

from cutwright.core.problem import Problem
from cutwright.heuristics.flips.population import in_lanes
from cutwright.support.arrays import Array, Cut
from cutwright.support.vectors import LANES

MEMBERS, RADIUS = 16, 0.06
"""Cuts that differ in less than this share of the vertices lie in one basin. Vertices that cost
nothing to move already make about half of that."""


class Elite:
    def __init__(self, problem: Problem, cuts: Iterable[Cut]):
        self.problem = problem
        self.members: list[tuple[float, Cut]] = []
        """Values and cuts, from best to worst. Replaced whole, so threads read it unlocked."""
        self._lock = threading.Lock()
        for cut in cuts:
            self.add(cut)

    @property
    def cuts(self) -> list[Cut]:
        return [cut for _, cut in self.members]

    def add(self, cut: Cut) -> None:
        value = self.problem.value(cut)
        with self._lock:
            self._add(value, cut)

    def join(self, other: "Elite") -> None:
        for member in other.members:
            self._add(*member)

    def _add(self, value: float, cut: Cut) -> None:
        """Unless a better cut is near, put this one in place of those that are."""
        far = []
        for worth, member in self.members:
            apart = np.count_nonzero(cut ^ member) / len(cut)
            if RADIUS <= apart <= 1 - RADIUS:
                far.append((worth, member))
            elif worth > value:
                return
        self.members = sorted([(value, cut), *far], key=lambda each: -each[0])[:MEMBERS]

    def mixtures(self, rng: np.random.Generator) -> Array:
        """In each lane, a cut that takes each vertex's side from one of two members at random."""
        cuts = self.cuts
        n, pairs = len(cuts[0]), rng.integers(len(cuts), size=(LANES, 2))
        firsts = in_lanes([cuts[a] for a, _ in pairs])
        seconds = in_lanes(
            [cuts[b] ^ (2 * np.count_nonzero(cuts[a] ^ cuts[b]) > n) for a, b in pairs]
        )
        second_counts = rng.integers(2**64, size=n, dtype=uint64)
        return np.asarray(firsts & ~second_counts | seconds & second_counts)
