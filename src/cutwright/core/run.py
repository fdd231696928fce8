"""One solve in progress: its limits, its best cut and its bound. Methods share nothing else."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, Protocol, TypeVar, overload

import numpy as np

from cutwright.core.problem import Problem
from cutwright.core.steps import Stepped
from cutwright.support import clock
from cutwright.support.arrays import Cut

if TYPE_CHECKING:
    import typing_extensions

    P = typing_extensions.TypeVar("P", bound=Stepped, default=Problem)
else:
    P = TypeVar("P")
Q = TypeVar("Q", bound=Stepped)
T = TypeVar("T")


class Exchange(Protocol):
    """Where a search leaves its population and finds other cuts: a checkpoint, or other islands."""

    def trade(self, population: Callable[[], list[Cut]]) -> list[Cut]:
        """Hand over the population if that is due, and return the cuts that have come in."""


class Relay(NamedTuple):
    """An exchange as seen from another form of its problem."""

    exchange: Exchange | None
    lift: Callable[[Cut], Cut]
    restrict: Callable[[Cut], Cut]

    def trade(self, population: Callable[[], list[Cut]]) -> list[Cut]:
        if self.exchange is None:
            return []
        arrived = self.exchange.trade(lambda: list(map(self.lift, population())))
        return list(map(self.restrict, arrived))


@dataclass(eq=False)
class Run(Generic[P]):
    """A method is a function of a `Run`: it offers cuts and bounds, and returns once `stopped`.

    Values, bounds and the target are in the problem's terms, so larger is better. With neither
    a deadline nor `iterations`, a method ends by its own rule. Safe to share between threads.
    """

    problem: P
    deadline: float = math.inf
    """On `clock.now()`."""
    target: float = math.inf
    iterations: int | None = None
    seed: int = 0
    threads: int = 1
    on_change: Callable[[Run[P]], None] | None = None
    parent: Run[Any] | None = None

    best: Cut | None = field(default=None, init=False)
    value: float = field(default=-math.inf, init=False)
    bound: float = field(default=math.inf, init=False)
    """Minus infinity once the problem is proved infeasible."""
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
        return self.bound < math.inf and self.problem.closes(self.value, self.bound)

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
        cut = np.array(cut, self.problem.dtype)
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

    @overload
    def part(
        self, *, seconds: float = ..., iterations: int | None = ..., threads: int | None = ...
    ) -> Run[P]: ...

    @overload
    def part(
        self,
        problem: Q,
        *,
        seconds: float = ...,
        iterations: int | None = ...,
        threads: int | None = ...,
        on_change: Callable[[Run[Q]], None] | None = ...,
    ) -> Run[Q]: ...

    def part(
        self,
        problem: Any = None,
        *,
        seconds: float = math.inf,
        iterations: int | None = None,
        threads: int | None = None,
        on_change: Callable[[Run[Any]], None] | None = None,
    ) -> Run[Any]:
        """A run inside this one, which also stops when this one does.

        Without `problem` it is a phase of the same problem: it starts from this run's cut and
        bound and hands up its own. With one, handing up is left to `on_change` or the caller.
        """
        part: Run[Any] = Run(
            problem or self.problem,
            deadline=min(self.deadline, clock.now() + seconds),
            iterations=iterations,
            seed=self.seed,
            threads=threads or self.threads,
            on_change=on_change,
            parent=self,
        )
        if problem is None:
            part.best, part.value, part.bound = self.best, self.value, self.bound
            part.on_change = self._take_from
        return part

    def through(
        self,
        problem: Q,
        lift: Callable[[Cut], Cut],
        restrict: Callable[[Cut], Cut],
        *,
        same_values: bool = False,
    ) -> Run[Q]:
        """All of this run on another form of its problem, whose answers are lifted and offered.

        With `same_values`, each answer is worth the same in both, so bounds are shared too.
        """
        offered = None

        def hand_up(part: Run[Q]) -> None:
            nonlocal offered
            if part.best is not None and part.best is not offered:
                offered = part.best
                self.offer(lift(offered))
            if same_values:
                self.tighten(part.bound)

        part = self.part(problem, iterations=self.iterations)
        if self.best is not None:
            part.offer(restrict(self.best))
        part.bound = self.bound if same_values else math.inf
        part.on_change = hand_up
        return part

    def _take_from(self, phase: Run[P]) -> None:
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
