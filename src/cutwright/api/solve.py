"""Solve a model: lower it, run a method within the limits, and recount what comes back."""

from __future__ import annotations

import math
import numbers
import os
import secrets
import signal
import threading
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from cutwright.api.model import Model
from cutwright.api.result import Progress, Result, Status
from cutwright.core.run import Run
from cutwright.engine.methods import find_method
from cutwright.reductions.lowering import Contradiction, Lowering, lower
from cutwright.support import clock
from cutwright.support.errors import CutwrightError
from cutwright.support.numeric import check_option

RECOUNT_SECONDS_PER_EDGE = 2e-8
"""Time kept back from the limit for the last offer and the recount."""


def solve(
    model: Model,
    method: Any = "auto",
    *,
    time_limit: float | None = None,
    target: float | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    initial: Iterable[Hashable] | Result | None = None,
    callback: Callable[[Progress], object] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    client: Any = None,
    verbose: bool = False,
) -> Result:
    """Find the best cut of `model` that the limits allow.

    The solve ends at `time_limit` seconds, at a cut as good as `target`, after `iterations`
    rounds of the method, at a proof, or at Ctrl-C, whichever comes first. The same `seed`,
    `iterations` and `threads` give the same cut. `initial` is a side that the answer will be no
    worse than. `callback` gets a `Progress` at each improvement, perhaps on another thread, and
    stops the solve by returning True. `checkpoint` is a file to resume from and to keep up to
    date. `client`, of Dask distributed, adds an island on each worker. `verbose` lets SCIP and
    HiGHS print their logs.

    >>> from cutwright import Graph, MaxCut
    >>> solve(MaxCut(Graph([("a", "b", 2), ("b", "c", 3), ("a", "c", 1)]))).value
    5
    """
    if not isinstance(model, Model):
        raise CutwrightError(f"solve takes a MaxCut, MinCut or Qubo, not {type(model).__name__}")
    check_option("time_limit", time_limit, numbers.Real, 0)
    check_option("target", target, numbers.Real, -math.inf)
    check_option("iterations", iterations, numbers.Integral, 1)
    check_option("seed", seed, numbers.Integral, 0)
    check_option("threads", threads, numbers.Integral, 1)
    if callback is not None and not callable(callback):
        raise CutwrightError(f"callback must be a function, not {callback!r}")
    name, function, parameters = find_method(method)
    if client is not None and name not in ("auto", "search"):
        raise CutwrightError(f"method {name!r} does not run on a cluster; 'auto' and 'search' do")
    seed = secrets.randbelow(2**31) if seed is None else int(seed)
    start = clock.now()
    try:
        lowering = lower(model)
    except Contradiction as why:
        return Result(
            model, "infeasible", None, None, None, method=name, seed=seed, reason=str(why)
        )
    problem = lowering.problem
    run = Run(problem, iterations=iterations, seed=seed, threads=threads or _cores())
    run.parameters, run.verbose, run.lowering = parameters, verbose, lowering
    if time_limit is not None:
        run.deadline = start + time_limit - RECOUNT_SECONDS_PER_EDGE * (problem.n + len(problem.w))
    if target is not None:
        run.target = lowering.to_problem(target) - (0 if problem.step else 1e-13 * problem.total)
    run.on_change = recorder = _Recorder(lowering, start, callback)
    if initial is not None:
        _offer_initial(run, lowering, initial.side if isinstance(initial, Result) else initial)
    with ExitStack() as stack, _stop_on_ctrl_c(run):
        if checkpoint is not None:
            _resume(run, lowering, checkpoint, stack)
        if client is not None:
            from cutwright.engine.islands import islands

            stack.enter_context(islands(run, client))
        if problem.n <= 1:
            _settle_by_inspection(run)
        else:
            function(run)
    if run.best is None and not run.proved:
        run.offer(np.zeros(problem.n, np.bool_))
    return _result(run, lowering, name, recorder)


def _resume(run: Run, lowering: Lowering, path: str | os.PathLike[str], stack: ExitStack) -> None:
    from cutwright.engine.checkpoint import Checkpoint

    record = run.on_change
    run.exchange = saved = Checkpoint(path, run, lowering)

    def record_and_save(run: Run) -> None:
        if record is not None:
            record(run)
        saved.save_if_due()

    run.on_change = record_and_save
    stack.callback(saved.save)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _offer_initial(run: Run, lowering: Lowering, side: Iterable[Hashable]) -> None:
    cut = lowering.model._cut(side)
    for constraint in lowering.model._broken(cut):
        raise CutwrightError(f"the initial side breaks {constraint!r}")
    run.offer(lowering.restrict(cut))


def _settle_by_inspection(run: Run) -> None:
    for inside in (False, True):
        run.offer(np.full(run.problem.n, inside))
    run.tighten(run.value)


@contextmanager
def _stop_on_ctrl_c(run: Run) -> Iterator[None]:
    """The first Ctrl-C lets the method hand in what it has; a second one does not wait."""

    def handle(*_: object) -> None:
        if run.interrupted:
            raise KeyboardInterrupt
        run.interrupt()

    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if ours:
        signal.signal(signal.SIGINT, handle)
    try:
        yield
    except KeyboardInterrupt:
        run.interrupt()
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)


class _Recorder:
    """Keeps the history of a run in the model's terms, and tells the user's callback."""

    def __init__(
        self, lowering: Lowering, start: float, callback: Callable[[Progress], object] | None
    ):
        self.lowering, self.start, self.callback = lowering, start, callback
        self.history: list[Progress] = []
        self.seconds_to_best = 0.0

    def __call__(self, run: Run) -> None:
        value = self.lowering.to_model(run.value) if math.isfinite(run.value) else None
        bound = self.lowering.model_bound(run.bound) if math.isfinite(run.bound) else None
        progress = Progress(clock.now() - self.start, value, bound)
        if not self.history or value != self.history[-1].value:
            self.seconds_to_best = progress.seconds
        self.history.append(progress)
        answer = None if self.callback is None else self.callback(progress)
        if answer is True or answer is np.True_:
            run.stop()


def _result(run: Run, lowering: Lowering, method: str, recorder: _Recorder) -> Result:
    model = lowering.model
    cut = None if run.best is None else lowering.lift(run.best)
    if cut is not None and model._broken(cut):  # a real-valued budget, missed by rounding
        cut = None
    value = None if cut is None else model._recount(cut)
    bound = lowering.model_bound(max(run.bound, run.value)) if math.isfinite(run.bound) else None
    status: Status
    reason = None
    if cut is not None:
        status = "optimal" if run.proved else "feasible"
        if run.proved:
            bound = value
        elif isinstance(value, int) and bound is not None and bound.is_integer():
            bound = int(bound)
    elif run.best is None and run.proved:
        stated = " and ".join(repr(constraint) for constraint, _ in model._rules)
        status, reason = "infeasible", f"no side meets {stated}"
    else:
        status, reason = "unknown", "no cut that meets the constraints was found within the limits"
    return Result(
        model,
        status,
        value,
        bound,
        cut,
        seconds=clock.now() - recorder.start,
        seconds_to_best=recorder.seconds_to_best,
        method=method,
        seed=run.seed,
        reason=reason,
        interrupted=run.interrupted,
        history=tuple(recorder.history),
        certificate=run.certificate,
    )
