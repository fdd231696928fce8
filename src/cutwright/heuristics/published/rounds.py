"""Rounds of a method, played within a run's limits and on its threads.

A round is a generator. Every few milliseconds it yields a feasible cut, or None while it has
none, and the last cut that it yields is its answer. Only this module polls and offers.
"""

import itertools
import math
import threading
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np

from cutwright.core.run import Run
from cutwright.support import clock
from cutwright.support.arrays import Cut

Round: TypeAlias = Iterator[Cut | None]

WORK = 400_000
"""Edge or vertex visits in one call of a kernel: 20 ms even if each one misses the cache."""

OFFER_SPACING = 10
"""An offer recounts every edge. Waiting this many times its cost keeps offers to a tenth."""


def round_numbers(run: Run, own_rule: int) -> Iterator[int]:
    """0, 1, 2, ...: up to `iterations`, else without end if there is a deadline."""
    if run.iterations is None and run.deadline < math.inf:
        return itertools.count()
    return iter(range(run.iterations or own_rule))


def restart(run: Run, start: Callable[[np.random.Generator], Round], own_rule: int) -> None:
    """Play independent rounds. The answer does not depend on the number of threads."""
    referee, numbers, lock = Referee(run), round_numbers(run, own_rule), threading.Lock()

    def keep_playing() -> None:
        while True:
            with lock:
                number = next(numbers, None)
            if number is None or (number and run.stopped):
                return
            referee.play(number, start(run.rng(number)))

    run.in_threads([keep_playing] * run.threads)


class Referee:
    """Offers the cuts of numbered rounds. Of equal cuts the earliest round's is kept."""

    def __init__(self, run: Run):
        self._run = run
        self._lock = threading.Lock()
        self._leader = -1

    def play(self, number: int, steps: Round) -> Cut | None:
        """Play a round until it ends or the run stops, and return its last cut."""
        last, next_offer = None, clock.now()
        for cut in steps:
            last = last if cut is None else cut
            if self._run.stopped:
                break
            if cut is not None and (before := clock.now()) >= next_offer:
                self._offer(number, cut)
                next_offer = before + OFFER_SPACING * (clock.now() - before)
        if last is not None:
            self._offer(number, last)
        return last

    def play_together(self, rounds: Sequence[tuple[int, Round]]) -> list[Cut | None]:
        return self._run.in_threads([partial(self.play, *numbered) for numbered in rounds])

    def _offer(self, number: int, cut: Cut) -> None:
        run = self._run
        with self._lock:
            if run.offer(cut):
                self._leader = number
            elif number < self._leader and run.problem.value(cut) == run.value:
                run.best, self._leader = cut.copy(), number
