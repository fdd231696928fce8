"""One thread's annealing: a point, its row weights, and the temperatures that suit the problem."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from cutwright.core.walks import SLICE
from cutwright.heuristics.rows import chains
from cutwright.heuristics.rows.layout import Columns, Objective
from cutwright.heuristics.rows.state import (
    BEST,
    PRESSURE,
    UPHILL,
    WORK,
    State,
    recount,
    sort_members,
)
from cutwright.support.arrays import Array, Floats

RATE = 3e8
"""The work of a nominal second. A unit is about one entry priced."""

RECOUNT_EVERY = 50
"""Real rows gather rounding, which is cleared after so many recounts' worth of work."""

T = dict(
    share=0.5,
    depth=4,
    cand=16,
    focus=0.2,
    rise=0.1,
    period=16,
    rate=0.02,
    noise=1.0,
    hot=0.3,
    cold=0.003,
    verbose=0,
)


class Annealer:
    """Its generators yield the nominal seconds of each slice of work."""

    def __init__(self, objective: Objective, columns: Columns, rng: np.random.Generator) -> None:
        self.objective, self.columns, self.rng = objective, columns, rng
        self.state = State.of(columns, int(rng.integers(2**62)))
        self.everything = np.arange(len(columns.most))
        self.size = len(columns.most) + len(columns.row) + len(objective.weight) / 4
        self.least, self.most = _scales(objective, columns)
        self.hot, self.cold = self.most, self.least
        self.dials = np.array(
            [
                0,
                T["share"],
                0,
                0,
                T["depth"],
                T["cand"],
                T["focus"],
                T["rise"],
                T["period"],
                T["rate"],
                T["noise"],
            ],
            float,
        )
        self.state.gauges[PRESSURE] = self.most
        self.recounted = self.reported = 0.0

    @property
    def work(self) -> float:
        return float(self.state.gauges[WORK])

    @property
    def best_value(self) -> float:
        """Of `state.best`, the best feasible point since `forget`; minus infinity for none."""
        return float(self.state.gauges[BEST])

    def place(self, x: Floats) -> None:
        self.state.x[:] = x
        self.forget()
        sort_members(self.columns, self.state)
        self._recount()

    def forget(self) -> None:
        self.state.gauges[BEST] = -math.inf

    def _recount(self) -> None:
        recount(self.objective, self.columns, self.state)
        self.state.gauges[WORK] += self.size
        self.recounted = self.work

    def hold(self, temperature: float, seconds: float, active: Array) -> Iterator[float]:
        """Walk at one temperature."""
        self.dials[chains.TEMPERATURE] = temperature
        self.dials[chains.LEAST_PRESSURE] = temperature / 16
        self.dials[chains.MOST_PRESSURE] = 16 * max(self.most, temperature)
        until = self.work + seconds * RATE
        while self.work < until:
            some = min(SLICE * RATE, until - self.work)
            chains.walk(self.objective, self.columns, self.state, self.dials, active, some)
            if self.work > self.recounted + RECOUNT_EVERY * max(self.size, SLICE * RATE / 10):
                self._recount()
            done, self.reported = self.work - self.reported, self.work
            yield done / RATE

    def survey(self, seconds: float) -> Iterator[float]:
        """Anneal over all scales, and keep the range in which the point melts and freezes."""
        count = min(max(math.ceil(2 * math.log2(self.most / self.least)), 8), 48)
        ladder, uphill = np.geomspace(self.most, self.least, count), np.zeros(count)
        for k, temperature in enumerate(ladder):
            self.state.gauges[UPHILL] = 0
            yield from self.hold(temperature, seconds / count, self.everything)
            uphill[k] = self.state.gauges[UPHILL]
        if uphill.max() >= 16:
            self.hot = ladder[np.flatnonzero(uphill >= T["hot"] * uphill.max())[-1]]
            self.cold = ladder[np.flatnonzero(uphill >= T["cold"] * uphill.max())[-1]] / 1.4

    def anneal(self, heat: float, seconds: float, active: Array) -> Iterator[float]:
        """Cool from a share of the way between cold and hot, then quench."""
        start = self.cold * (self.hot / self.cold) ** heat
        count = int(min(max(8 * seconds / SLICE, 6), 64))
        active = self.rng.permutation(active)
        for temperature in np.geomspace(start, self.cold, count):
            yield from self.hold(temperature, 0.9 * seconds / count, active)
        count = math.ceil(math.log(max(self.cold / self.least, 1), 4)) + 1
        for temperature in np.geomspace(self.cold / 2, self.least / 2, count):
            yield from self.hold(temperature, 0.1 * seconds / count, self.everything)


def _scales(objective: Objective, columns: Columns) -> tuple[float, float]:
    """Temperatures at which hardly any step downwards is taken, and at which most are."""
    most, n = columns.most, len(columns.most)
    owner = np.repeat(np.arange(n), np.diff(objective.start))
    top = max(np.abs(part).max(initial=0) for part in (objective.linear, objective.weight)) or 1.0
    terms = (objective.weight / top * most[objective.partner]) ** 2
    reach = most * (np.abs(objective.linear) + top * np.sqrt(np.bincount(owner, terms, n)))
    sizes = [np.abs(objective.linear), np.abs(objective.weight)]
    if len(objective.items):
        items, options = (np.abs(part[part != 0]) for part in (objective.items, objective.options))
        reach[objective.variables] += items.max() * options.max() * len(objective.items) ** 0.5
        sizes.append(items * options.min())
    if not reach.any():
        return 0.1, 1.0
    least = min(np.quantile(part[part > 0], 0.02) for part in sizes if part.any())
    return float(min(least / 16, reach.max() / 1024)), float(reach.max())
