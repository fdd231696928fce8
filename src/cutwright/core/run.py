"""One solve in progress: its limits, its best cut and its bound. Methods share nothing else."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

import numpy as np

from cutwright.core.problem import Problem
from cutwright.support import clock
from cutwright.support.arrays import Cut

if TYPE_CHECKING:
    from cutwright.reductions.lowering import Lowering

T = TypeVar("T")


class Exchange(Protocol):
    """Where a search leaves its population and finds other cuts: a checkpoint, or other islands."""

    def trade(self, population: Callable[[], list[Cut]]) -> list[Cut]:
        """Hand over the population if that is due, and return the cuts that have come in."""


@dataclass(eq=False)
class Run:
    """A method is a function of a `Run`: it offers cuts and bounds, and returns once `stopped`.

    Values, bounds and the target are in the problem's terms, so larger is better. With neither
    a deadline nor `iterations`, a method ends by its own rule. Safe to share between threads.
    """

    problem: Problem
    deadline: float = math.inf
    """On `clock.now()`."""
    target: float = math.inf
    iterations: int | None = None
    seed: int = 0
    threads: int = 1
    parameters: Any = None
    """The typed parameter object of a published algorithm; None for its defaults."""
    verbose: bool = False
    """Whether outside solvers may print their logs."""
    lowering: Lowering | None = None
    """The model behind the problem, where this run is about all of it."""
    exchange: Exchange | None = None
    on_change: Callable[[Run], None] | None = None
    parent: Run | None = None

    best: Cut | None = field(default=None, init=False)
    value: float = field(default=-math.inf, init=False)
    bound: float = field(default=math.inf, init=False)
    """Minus infinity once the problem is proved infeasible."""
    certificate: Any = field(default=None, init=False)
    interrupted: bool = field(default=False, init=False)
    _halted: bool = field(default=False, init=False)
    _lock: threading.RLock = field(default_factory=threading.RLock, init=False)

    @property
    def remaining(self) -> float:
        return max(self.deadline - clock.now(), 0.0)

    @property
    def proved(self) -> bool:
        """Whether the best cut is proved optimal, or the problem infeasible."""
        if self.best is None:
            return self.bound == -math.inf
        return self.problem.closes(self.value, self.bound)

    @property
    def stopped(self) -> bool:
        """Poll this every few milliseconds."""
        return (
            self._halted
            or self.value >= self.target
            or clock.now() >= self.deadline
            or self.proved
            or (self.parent is not None and self.parent.stopped)
        )

    def stop(self) -> None:
        self._halted = True

    def interrupt(self) -> None:
        """Stop the whole solve, as Ctrl-C does: for solvers that catch the signal themselves."""
        self.interrupted = self._halted = True
        if self.parent is not None:
            self.parent.interrupt()

    def offer(self, cut: Cut) -> bool:
        """Recount a cut, and keep a copy if it is feasible and the best so far."""
        cut = np.array(cut, np.bool_)
        if not self.problem.feasible(cut):
            return False
        value = self.problem.value(cut)
        with self._lock:
            if value <= self.value:
                return False
            self.best, self.value = cut, value
            self._changed()
        return True

    def tighten(self, bound: float) -> None:
        """Record a proved upper bound on every feasible cut; minus infinity if there is none."""
        bound = self.problem.round_down(bound)
        with self._lock:
            if bound < self.bound:
                self.bound = bound
                self._changed()

    def _changed(self) -> None:
        if self.on_change is not None:
            self.on_change(self)

    def part(
        self,
        problem: Problem | None = None,
        *,
        seconds: float = math.inf,
        iterations: int | None = None,
        threads: int | None = None,
        on_change: Callable[[Run], None] | None = None,
    ) -> Run:
        """A run inside this one, which also stops when this one does.

        Without `problem` it is a phase of the same problem: it starts from this run's cut and
        bound and hands up its own. With one, handing up is left to `on_change` or the caller.
        """
        part = Run(
            problem or self.problem,
            deadline=min(self.deadline, clock.now() + seconds),
            iterations=iterations,
            seed=self.seed,
            threads=threads or self.threads,
            verbose=self.verbose,
            on_change=on_change,
            parent=self,
        )
        if problem is None:
            part.best, part.value, part.bound = self.best, self.value, self.bound
            part.lowering, part.on_change = self.lowering, self._take_from
            part.exchange = self.exchange
        return part

    def _take_from(self, phase: Run) -> None:
        with self._lock:
            if phase.value > self.value:
                self.best, self.value = phase.best, phase.value
                self._changed()
        self.tighten(phase.bound)

    def rng(self, *stream: int) -> np.random.Generator:
        """Random numbers that depend on the seed and on `stream` alone."""
        return np.random.default_rng([self.seed, *stream])

    def in_threads(self, tasks: Sequence[Callable[[], T]]) -> list[T]:
        """Run each task on a thread of its own. An error or Ctrl-C in one stops them all."""
        results: list[Any] = [None] * len(tasks)
        errors: list[BaseException] = []

        def work(i: int) -> None:
            try:
                results[i] = tasks[i]()
            except BaseException as error:
                errors.append(error)
                self.stop()

        others = [threading.Thread(target=work, args=(i,)) for i in range(1, len(tasks))]
        for thread in others:
            thread.start()
        if tasks:
            work(0)
        for thread in others:
            thread.join()
        if errors:
            raise errors[0]
        return results
