"""Two threads that make each sweep together, which shortens an anneal.

They meet after every phase, far too often to sleep, so they spin. Each gives up on a partner that
stays away, and the leader then sweeps alone. No mishap between them can do worse than warm a cut,
since any bits are a cut and values are counted afterwards.
"""

import math
from collections.abc import Callable
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy import uint64

from cutwright.heuristics.flips.lanes import Noise, sweep
from cutwright.heuristics.flips.packing import Packed
from cutwright.heuristics.flips.phases import FREE_PHASES, Phases
from cutwright.support import clock
from cutwright.support.arrays import Array, Floats
from cutwright.support.jit import bare_kernel, inline
from cutwright.support.sides import claim, prefetch
from cutwright.support.signals import copy_span, observe, publish, relax

LEADER, HELPER, COUNT, DONE, SIGNALS = 16, 32, 48, 64, 80
"""Places among the signals, two cache lines apart."""

JOB = 2**32
"""A signal is the job's number times this, plus the steps that the thread has taken in it."""

OVER, DISMISSED = JOB - 1, 2**63 - 1

MOST_SWEEPS = 4096
"""In one job."""

PATIENCE, PATIENCE_PER_ENTRY = 30_000, 0.05
"""Looks at a signal before giving up: about half a millisecond, and more on a large graph."""

IDLE_PATIENCE = 20
"""Between jobs the helper waits so many times as long. Were it to return to the interpreter after
each, the two would wake each other for its lock, which costs about 5% of their time."""

STEADY_SWEEPS = 2
"""The splits move once in so many sweeps, since the helper must then fetch them again."""

TRIALS, TRIAL_SECONDS, CLEAR_GAIN = 3, 5e-4, 1.3
"""How often and for what nominal time a team is timed beside one thread. A clear gain ends it."""

HANDFUL, LAG, LINE = 1024, 400, 8
"""In vertices: those laid out at a time, how long after that the other asks for them, and a cache
line. Between cores that share no cache, handing a phase over at its end costs a sixth more."""

Span = tuple[int, int]


class Desk(NamedTuple):
    """What both threads work on."""

    spins: Array
    copies: Array
    """Each thread sweeps its own. Streaming a part across is quicker than sharing its lines."""
    runs: Array
    """A copy for each thread, in which it cuts the runs down to the vertices that it sweeps."""
    splits: Array
    """For each phase, the helper's first piece. It moves to give the quicker core more to do."""
    levels: Floats
    tilts: Floats
    signals: Array
    patience: int


@inline
def _wait(desk: Desk, whom: int, least: int, patience: int) -> int:
    """The signal once it has reached `least`, or what it is when patience ends."""
    seen = observe(desk.signals, whom)
    for _ in range(patience):
        if seen >= least:
            break
        relax()
        seen = observe(desk.signals, whom)
    return int(seen)


@inline
def _part(phases: Phases, runs: Array, first: int, last: int) -> Packed:
    """The sweep of these pieces alone, whose runs are written into a thread's `runs`."""
    firsts, heads = phases.firsts, phases.heads
    low = high = firsts[first, 2]
    while heads[high] < firsts[last, 1]:
        runs[high, 0] = min(heads[high + 1], firsts[last, 1]) - max(heads[high], firsts[first, 1])
        high += 1
    _, heat, entries = phases.packed
    return Packed(runs[low:high], heat[low:high], entries[firsts[first, 0] :])


@inline
def _sweep_pieces(
    phases: Phases, noise: Noise, desk: Desk, side: int, k: int, mine: Span, theirs: Span
) -> None:
    """Make sweep `k` of one side's pieces in its copy, and lay the result out for the other.

    Meanwhile ask for what the other will have laid out by then, if it keeps the same pace.
    """
    spins, firsts, (first, end) = desk.copies[side], phases.firsts, mine
    begin, other = firsts[first, 1], firsts[theirs[0], 1]
    ratio, asked = (firsts[theirs[1], 1] - other) / max(firsts[end, 1] - begin, 1), other
    while first < end:
        last = first + 1
        while last < end and firsts[last, 1] < firsts[first, 1] + HANDFUL:
            last += 1
        for i in range(firsts[first, 1], firsts[last, 1], LINE):
            claim(desk.spins, uint64(i))
        part = _part(phases, desk.runs[side], first, last)
        sweep(part, noise, spins, desk.levels[k : k + 1], desk.tilts[k : k + 1])
        copy_span(spins, desk.spins, firsts[first, 1], firsts[last, 1])
        while asked < other + ratio * (firsts[last, 1] - begin - LAG):
            prefetch(desk.spins, uint64(asked))
            asked += LINE
        first = last


@inline
def _take_part(phases: Phases, noise: Noise, desk: Desk, side: int, job: int) -> int:
    """Sweep one part of every phase. Returns the sweeps done before the partner went missing."""
    firsts, starts, spins = phases.firsts, phases.starts, desk.copies[side]
    own, other = (HELPER, LEADER) if side else (LEADER, HELPER)
    step, count = job + 1, desk.signals[COUNT]
    copy_span(desk.spins, spins, 0, len(spins))
    publish(desk.signals, own, step)
    if not step <= _wait(desk, other, step, desk.patience) < job + OVER:
        return 0
    for k in range(count):
        for phase in range(len(starts) - 1):
            first, split, last = starts[phase], observe(desk.splits, phase), starts[phase + 1]
            front, back = (first, split), (split, last)
            mine, theirs = (back, front) if side else (front, back)
            _sweep_pieces(phases, noise, desk, side, k, mine, theirs)
            step += 1
            publish(desk.signals, own, step)
            late = observe(desk.signals, other) >= step
            if not step <= _wait(desk, other, step, desk.patience) < job + OVER:
                return k
            copy_span(desk.spins, spins, firsts[theirs[0], 1], firsts[theirs[1], 1])
            if not side and k % STEADY_SWEEPS == 0 and phase < FREE_PHASES:
                desk.splits[phase] = min(max(split + (-1 if late else 1), first), last)
    return int(count)


@bare_kernel
def _work(phases: Phases, noise: Noise, desk: Desk, side: int, last: int) -> int:
    """Lead the job after `last`, or help with jobs while they come. Returns the last job."""
    while True:
        if not side:
            publish(desk.signals, LEADER, last + JOB)
        job = _wait(desk, LEADER, last + JOB, IDLE_PATIENCE * desk.patience) // JOB * JOB
        if not last < job < DISMISSED - JOB:
            return last
        done, last = _take_part(phases, noise, desk, side, job), job
        if not side:
            desk.signals[DONE] = done
            publish(desk.signals, LEADER, job + OVER)
            return last


class Team:
    """Good for one stretch of work: one thread runs `assist`, and the other sweeps in `with`."""

    def __init__(self, phases: Phases, noise: Noise, helpers_noise: Noise):
        self.phases, self.noise, self.helpers_noise, self.job = phases, noise, helpers_noise, 0
        n, signals = len(phases.place), np.zeros(SIGNALS, np.int64)
        patience = PATIENCE + int(PATIENCE_PER_ENTRY * len(phases.packed.entries))
        spins, copies = np.zeros(n, uint64), np.zeros((2, n), uint64)
        levels, tilts = np.zeros((2, MOST_SWEEPS))
        runs, splits = np.stack([phases.packed.runs] * 2), phases.even_splits()
        self.desk = Desk(spins, copies, runs, splits, levels, tilts, signals, patience)

    def __enter__(self) -> "Team":
        return self

    def __exit__(self, *_: object) -> None:
        self.desk.signals[LEADER] = DISMISSED

    def assist(self, stopped: Callable[[], bool]) -> None:
        last = 0
        while self.desk.signals[LEADER] != DISMISSED and not stopped():
            last = _work(self.phases, self.helpers_noise, self.desk, 1, last)

    def sweep(self, spins: Array, levels: Floats, tilts: Floats) -> None:
        """As `lanes.sweep`, on spins that are numbered as the phases are."""
        self.desk.spins[:] = spins
        for first in range(0, len(levels), MOST_SWEEPS):
            self._lead(levels[first : first + MOST_SWEEPS], tilts[first : first + MOST_SWEEPS])
        spins[:] = self.desk.spins

    def _lead(self, levels: Floats, tilts: Floats) -> None:
        desk, count = self.desk, len(levels)
        desk.levels[:count], desk.tilts[:count], desk.signals[COUNT] = levels, tilts, count
        self.job = _work(self.phases, self.noise, desk, 0, self.job)
        if (done := desk.signals[DONE]) < count:
            sweep(self.phases.packed, self.noise, desk.spins, levels[done:], tilts[done:])

    def gain(self, sweep_cost: float) -> float:
        """How many times as fast as one thread the two are just now."""
        flat = np.zeros(math.ceil(TRIAL_SECONDS / sweep_cost))
        ratios = []
        for _ in range(TRIALS):
            began = clock.now()
            sweep(self.phases.packed, self.noise, self.desk.spins, flat, flat)
            between = clock.now()
            self._lead(flat, flat)
            ratios.append((between - began) / max(clock.now() - between, 1e-9))
            if ratios[-1] >= CLEAR_GAIN:
                return min(ratios[-1], 2.0)
        return min(median(ratios), 2.0)
