"""64 cuts in the lanes of one array."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy import uint64

from cutwright.heuristics.flips.counting import lane_values
from cutwright.heuristics.flips.crossover import copy_lanes
from cutwright.heuristics.flips.landscape import Landscape
from cutwright.support.arrays import Array, Cut, Floats
from cutwright.support.vectors import LANES


def in_lanes(cuts: Sequence[Cut]) -> Array:
    """Spins that hold the cuts in turn, over and over, until the lanes are full."""
    spins = np.zeros(len(cuts[0]), uint64)
    for first, cut in enumerate(cuts):
        spins |= cut * uint64(sum(1 << lane for lane in range(first, LANES, len(cuts))))
    return spins


@dataclass(eq=False)
class Population:
    spins: Array
    values: Floats

    @classmethod
    def repeating(cls, landscape: Landscape, cuts: list[Cut]) -> Population:
        spins = in_lanes(cuts)
        return cls(spins, lane_values(landscape.network, spins))

    def copy(self) -> Population:
        return Population(self.spins.copy(), self.values.copy())

    def cut(self, lane: int) -> Cut:
        return np.asarray(self.spins & uint64(1 << lane), np.bool_)

    def best(self) -> Cut:
        return self.cut(int(self.values.argmax()))

    def put(self, lane: int, cut: Cut, value: float) -> None:
        self.spins &= ~uint64(1 << lane)
        self.spins |= cut * uint64(1 << lane)
        self.values[lane] = value

    def copy_lanes(self, targets: Array, sources: Array) -> None:
        copy_lanes(self.spins, uint64(1) << targets.astype(uint64), self.spins.copy(), sources)
        self.values[targets] = self.values[sources]

    def ranking(self) -> list[int]:
        """The lanes from best to worst."""
        lanes: list[int] = (-self.values).argsort(kind="stable").tolist()
        return lanes
