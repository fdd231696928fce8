"""One thread's share of the search: its random numbers, its work count and its way out."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from cutwright.core.run import Run
from cutwright.support.arrays import Array

SLICE = 200_000
"""Vertices and edges that one kernel call visits: a few milliseconds, even out of cache."""

CALL = 3_000
"""What the Python around a kernel call costs, in the same unit."""


class Stopped(Exception):
    """The run has stopped, and the cut in the making is dropped."""


@dataclass(eq=False)
class Effort:
    """Work is counted, not timed, so that a seed gives the same cut on any machine."""

    run: Run[Any]
    rng: np.random.Generator
    work: int = 0

    def spend(self, work: int) -> None:
        self.work += work + CALL
        if self.run.stopped:
            raise Stopped

    def spans(self, start: Array) -> Iterator[tuple[int, int]]:
        """Ranges of vertices that are each a slice of work, given where their edges start."""
        n, first = len(start) - 1, 0
        while first < n:
            last = min(n, first + SLICE // 4)
            if start[last] - start[first] > SLICE:
                last = max(first + 1, int(start.searchsorted(start[first] + SLICE)))
            self.spend(last - first + int(start[last] - start[first]))
            yield first, last
            first = last

    def seed(self) -> int:
        """A start for `randomness.advance`."""
        return int(self.rng.random() * 2.0**53)

    def between(self, low: float, high: float) -> float:
        """A random number whose logarithm is uniform."""
        return float(low * (high / low) ** self.rng.random())

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability
