"""Selection during an anneal, as in population annealing: good lanes replace bad ones."""

import math
import threading
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import numpy as np

from cutwright.heuristics.flips.cooling import Cooling, Sweeper
from cutwright.heuristics.flips.counting import Counter
from cutwright.heuristics.flips.crossover import copy_lanes
from cutwright.heuristics.flips.landscape import Landscape
from cutwright.support.arrays import Array, Floats
from cutwright.support.jit import bare_kernel
from cutwright.support.vectors import LANES

FEWEST_SWEEPS, RATE = 60, 0.5
"""A shorter anneal has no sweep to spare. Others select this often for a root of their sweeps."""

SPAN = 0.15, 0.85
"""The part of an anneal in which cuts differ lastingly, and can still change."""

QUENCH_FROM, QUENCH_SWEEPS = 0.7, 3
"""Heat hides a cut's worth, so a copy is cooled from this point of the schedule, and counted."""

QUENCH_STEPS = np.arange(1, QUENCH_SWEEPS + 1) / QUENCH_SWEEPS

COST_SWEEPS = 6
"""The quench, the count and the copying together."""

TWO_TRIBES, SPARING, LONGEST = 0.3, 0.5, 3.0
"""In sweeps a vertex. The best basin often looks worse than others until late, so longer anneals
keep more: by tribes, which select apart, then by selecting late and seldom, and then by not
selecting. Graphs with hubs need only the tribes: they freeze early, so a poor lane stays poor."""

LATE_STOPS = 0.45, 0.9, 13
"""The span and the number of an anneal's selections, where it is sparing with them."""

COPIES, COPIES_IN_TRIBES = 4, 2
"""The lanes that each survivor fills."""

LONGEST_WAIT = 60.0
"""Seconds after which a pool gives up on a thread, which may never have started."""


def basins_matter(landscape: Landscape, sweeps: float) -> bool:
    """Whether an anneal is so long that the basin it ends in counts for more than its depth."""
    return not (sweeps < SPARING * landscape.n or landscape.has_hubs or landscape.lattice_like)


class Pool:
    """Where threads that anneal side by side select from all their lanes together."""

    def __init__(self, threads: int):
        self.laid: list[tuple[Array, Floats]] = [(np.empty(0), np.empty(0))] * threads
        self.shown = self.laid.copy()
        self.barrier = threading.Barrier(threads, self._show, LONGEST_WAIT)

    def _show(self) -> None:
        self.shown = self.laid.copy()


class Seat(NamedTuple):
    """One thread's place at a pool."""

    pool: Pool
    thread: int

    def keep_best(self, spins: Array, values: Floats, tribes: int) -> None:
        """Take this thread's share of everyone's best, or its own best once another has left.

        As many survive as would in so many tribes, but a pool is large enough to need none.
        """
        own = self.pool.laid[self.thread] = spins.copy(), values
        with suppress(threading.BrokenBarrierError):  # also raised if one left just after they met
            self.pool.barrier.wait()
        shown, masks = self.pool.shown, _masks(tribes)
        if shown[self.thread] is not own:
            keep_best(spins, values, tribes)
            return
        ranking = np.argsort(-np.concatenate([each for _, each in shown]), kind="stable")
        owners, lanes = np.divmod(ranking[self.thread :: len(shown)][: len(masks)], LANES)
        for owner, (origin, _) in enumerate(shown):
            copy_lanes(spins, masks[owners == owner], origin, lanes[owners == owner])

    def leave(self) -> None:
        self.pool.barrier.abort()


class Selection:
    """None is made on lattices, where breeding gains more from cuts that are unrelated."""

    def __init__(
        self,
        landscape: Landscape,
        sweeper: Sweeper,
        cooling: Cooling,
        sweeps: int,
        seat: Seat | None = None,
    ):
        self.sweeper, self.cooling, self.seat = sweeper, cooling, seat
        length = sweeps / landscape.n
        self.stops: list[float] = []
        if sweeps >= FEWEST_SWEEPS and not landscape.lattice_like:
            if not basins_matter(landscape, sweeps):
                self.stops = np.linspace(*SPAN, int(RATE * math.sqrt(sweeps))).tolist()
            elif length < LONGEST:
                self.stops = np.linspace(*LATE_STOPS).tolist()
        self.cost = COST_SWEEPS * len(self.stops)
        self.tribes = 1 if length < TWO_TRIBES else 2

    def apply(self, counter: Counter, spins: Array, progress: float) -> None:
        quenched, first = spins.copy(), max(progress, QUENCH_FROM)
        steps = first + (1 - first) * QUENCH_STEPS
        self.sweeper.sweep(quenched, *self.cooling.at(steps))
        values = counter.scores(self.sweeper.by_vertex(quenched))
        if self.seat is None:
            keep_best(spins, values, self.tribes)
        else:
            self.seat.keep_best(spins, values, self.tribes)


def keep_best(spins: Array, values: Floats, tribes: int) -> None:
    """Fill each tribe of lanes with its better half, or quarter if alone."""
    masks = _masks(tribes)
    survivors = np.zeros(len(masks), np.int64)
    _choose(values, LANES // tribes, survivors)
    copy_lanes(spins, masks, spins.copy(), survivors)


@bare_kernel
def _choose(values: Floats, tribe: int, survivors: Array) -> None:
    """List the best lanes of each `tribe` lanes in turn. A tie goes to the first."""
    places = len(survivors) * tribe // LANES
    for lane in range(LANES):
        first, rank = lane - lane % tribe, 0
        for other in range(first, first + tribe):
            rank += values[other] >= values[lane] if other < lane else values[other] > values[lane]
        if rank < places:
            survivors[lane // tribe * places + rank] = lane


@cache
def _masks(tribes: int) -> Array:
    """For each survivor, the lanes that it fills."""
    copies = COPIES_IN_TRIBES if tribes > 1 else COPIES
    return np.uint64(2**copies - 1) << np.arange(0, LANES, copies, dtype=np.uint64)
