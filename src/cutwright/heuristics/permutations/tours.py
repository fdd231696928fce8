"""Iterated local search on a tour, which accepts longer tours less and less in each epoch."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cutwright.core.run import Run
from cutwright.core.walks import EPOCH_GROWTH, SLICE, Walker
from cutwright.heuristics.permutations.segments import Roads, Trip, iterate
from cutwright.reductions.structure.permutation import Permutation
from cutwright.reductions.structure.tour import Tour
from cutwright.support.arrays import Array, Cut, Floats

NEIGHBOURS = 12
"""The legs that a move may add at each stop. Good tours seldom use a dearer one."""

HEAT = 0.5
"""The first temperature, as a share of the mean spread of the costs to a stop's neighbours."""


def map_of(costs: Floats) -> Roads:
    others = np.where(np.eye(len(costs), dtype=np.bool_), np.inf, costs)
    nearest = np.argsort(others, axis=1, kind="stable")[:, : min(NEIGHBOURS, len(costs) - 1)]
    symmetric = np.array_equal(costs, costs.T)
    return Roads(costs, nearest.copy(), symmetric, 1e-14 * float(np.abs(costs).max()))


class Tours(Walker):
    def __init__(self, run: Run[Any], thread: int, found: Permutation, tour: Tour, roads: Roads):
        super().__init__(run, thread, np.zeros(found.n, np.bool_))
        self.found, self.tour, self.roads, n = found, tour, roads, len(roads.costs)
        stops, where, held, best = np.zeros((4, n), np.int64)
        stack, stacked = np.zeros(n + 1, np.int64), np.zeros(n, np.bool_)
        seed = self.rng.integers(2**63, size=1)
        self.trip = Trip(stops, where, held, best, np.zeros(3), stack, stacked, seed)
        self.shortest = self.rng.permutation(n)

    def welcome(self, point: Cut) -> None:
        self._note(self.tour.stops(self.found.places(point)))

    def steps(self) -> Iterator[float]:
        near = np.take_along_axis(self.roads.costs, self.roads.nearest, axis=1)
        hot, work = HEAT * float(np.ptp(near, axis=1).mean()), SLICE
        self._note(self.shortest)
        while True:
            self._load(self.shortest)
            budget, spent = self.fitted(work, 1.0), 0.0
            while spent < budget:
                left = min(budget - spent, self.left)
                iterate(self.roads, self.trip, hot * left / (left + spent + SLICE), SLICE)
                self._note(self.trip.best)
                spent += SLICE
                yield SLICE
            work *= EPOCH_GROWTH

    def _length(self, stops: Array) -> float:
        return float(self.roads.costs[stops, np.roll(stops, -1)].sum())

    def _note(self, stops: Array) -> None:
        if (value := -self._length(stops)) > self.value:
            self.shortest = stops.copy()
            self.keep(value, self.found.point(self.tour.places(stops)))

    def _load(self, stops: Array) -> None:
        trip = self.trip
        trip.stops[:] = trip.held[:] = trip.best[:] = trip.stack[1:] = stops
        trip.where[:], trip.lengths[:] = np.argsort(stops), self._length(stops)
        trip.stack[0], trip.stacked[:] = len(stops), True
