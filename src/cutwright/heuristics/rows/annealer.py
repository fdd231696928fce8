"""One thread's annealing: a point, its row weights, and the temperatures that suit the problem."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from cutwright.core.walks import SLICE
from cutwright.heuristics.rows.chains import Style, walk
from cutwright.heuristics.rows.layout import Columns, Objective
from cutwright.heuristics.rows.regions import lock_blocked
from cutwright.heuristics.rows.state import (
    BEST,
    OPENED,
    PRESSURE,
    SCALE,
    TEMPERATURE,
    UPHILL,
    WORK,
    State,
    recount,
    sort_members,
)
from cutwright.support.arrays import Cut, Floats

RATE = 2e8
"""The work of a nominal second. A unit is about one entry priced."""

RECOUNT_EVERY = 50
"""Real rows gather rounding, which is cleared after so many recounts' worth of work."""

STYLES = (
    Style(feasible=0.5, rise=0.1, focus=0.2, depth=4.0, candidates=16, spread=0.2, tenure=0),
    Style(feasible=0.02, rise=0.03, focus=0.2, depth=2.0, candidates=48, spread=0.2, tenure=60),
    Style(feasible=0.04, rise=0.003, focus=0.2, depth=0.5, candidates=6, spread=0.8, tenure=60),
    Style(feasible=0.15, rise=0.3, focus=0.5, depth=2.0, candidates=48, spread=0.0, tenure=0),
    Style(feasible=1.0, rise=0.1, focus=0.2, depth=10.0, candidates=8, spread=0.2, tenure=0),
)
"""Each suits other rows: a mean, one for packing and partitioning, one for covering, one for rows
that are hard to meet, and one that stays feasible by long chains."""

HOT_SHARE, COLD_SHARE, FEWEST_UPHILL = 0.3, 0.005, 16
"""Anneals run between the temperatures with these shares of the most steps downwards, if a survey
saw enough of them to tell."""

FROST = 3.0
"""They end this factor colder still, where the last few surplus variables go."""

QUENCH_SHARE = 0.1
"""This share of an anneal goes to the scales below `cold`, where small terms are settled."""


class Annealer:
    """Its generators yield the nominal seconds of each slice of work."""

    def __init__(self, objective: Objective, columns: Columns, rng: np.random.Generator) -> None:
        self.objective, self.columns, self.rng = objective, columns, rng
        self.state, self.style = State.of(columns, int(rng.integers(2**62))), STYLES[0]
        self.active = np.arange(len(columns.most))
        self.size = len(columns.most) + 4 * len(columns.row) + len(objective.weight) / 4
        self.least, self.most = _scales(objective, columns)
        self.hot, self.cold = self.most, self.least
        self.state.gauges[PRESSURE] = self.state.gauges[SCALE] = self.most
        self.recounted = self.reported = 0.0

    @property
    def work(self) -> float:
        return float(self.state.gauges[WORK])

    @property
    def best_value(self) -> float:
        """Of `state.best`, the best feasible point since `forget`; minus infinity for none."""
        return float(self.state.gauges[BEST])

    def sweep_seconds(self) -> float:
        """How long it takes to open a chain at every active variable."""
        return len(self.active) * self.work / max(float(self.state.gauges[OPENED]), 1) / RATE

    def place(self, x: Floats) -> None:
        self.state.x[:] = x
        self.forget()
        sort_members(self.columns, self.state)
        self._recount()

    def forget(self) -> None:
        self.state.gauges[BEST] = -math.inf

    def confine(self, held: Cut | None) -> None:
        """Let all variables move but those `held`, and those that they leave no room to."""
        self.state.locked[:] = False if held is None else held
        if held is not None:
            lock_blocked(self.columns, self.state, np.zeros((len(self.columns.low), 2)))
        self.active = self.rng.permutation(np.flatnonzero(~self.state.locked))

    def _recount(self) -> None:
        recount(self.objective, self.columns, self.state)
        self.state.gauges[WORK] += self.size
        self.recounted = self.work

    def cool(self, first: float, last: float, seconds: float) -> Iterator[float]:
        """Walk from one temperature to another."""
        work, layout = max(seconds * RATE, 1.0), (self.objective, self.columns, self.state)
        until, cooling = self.work + work, math.log(last / first) / work
        self.state.gauges[TEMPERATURE] = first
        while self.work < until:
            some = min(SLICE * RATE, until - self.work)
            if len(self.active):
                walk(*layout, self.style, self.active, some, cooling)
            else:
                self.state.gauges[WORK] += some + 1
            if self.work > self.recounted + RECOUNT_EVERY * max(self.size, SLICE * RATE / 10):
                self._recount()
            done, self.reported = self.work - self.reported, self.work
            yield done / RATE

    def survey(self, seconds: float) -> Iterator[float]:
        """Anneal over all scales, and keep the range in which the point melts and freezes."""
        count = min(max(math.ceil(2 * math.log2(self.most / self.least)), 8), 48)
        ladder, uphill = np.geomspace(self.most, self.least, count), np.zeros(count)
        for k, temperature in enumerate(ladder.tolist()):
            self.state.gauges[UPHILL] = 0
            yield from self.cool(temperature, temperature, seconds / count)
            uphill[k] = self.state.gauges[UPHILL]
        if uphill.max() >= FEWEST_UPHILL:
            self.hot = float(ladder[uphill >= HOT_SHARE * uphill.max()][-1])
            self.cold = float(ladder[uphill >= COLD_SHARE * uphill.max()][-1]) / FROST

    def descend(self, seconds: float) -> Iterator[float]:
        """Walk cold, under a pressure that starts low, so that the cheapest repairs come first."""
        self.state.gauges[PRESSURE] = self.least
        return self.cool(self.least, self.least, seconds)

    def melt(self, seconds: float) -> Iterator[float]:
        return self.cool(self.most, self.hot, seconds)

    def anneal(self, heat: float, seconds: float) -> Iterator[float]:
        """Cool from a share of the way between cold and hot, then quench.

        What it meets while it still melts is forgotten, so that it need not return its start.
        """
        start = self.cold * (self.hot / self.cold) ** heat
        yield from self.cool(start, start, QUENCH_SHARE * seconds)
        self.forget()
        yield from self.cool(start, self.cold, (1 - 2 * QUENCH_SHARE) * seconds)
        yield from self.cool(self.cold, min(self.cold, self.least) / 2, QUENCH_SHARE * seconds)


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
