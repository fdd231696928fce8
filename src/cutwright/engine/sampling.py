"""A solve by an outside dimod sampler: tune, call, recount, adapt the penalties, call again."""

import inspect
import math
import numbers
import secrets
from dataclasses import replace
from typing import Any

import numpy as np

from cutwright.core.run import Run
from cutwright.engine.interrupts import stop_on_ctrl_c
from cutwright.engine.ledger import Ledger
from cutwright.engine.outcome import Outcome
from cutwright.engine.solving import Request
from cutwright.formulations.decoding import Tally
from cutwright.formulations.dimod_models import as_bqm
from cutwright.formulations.samples import read_samples
from cutwright.formulations.tuning.lean import Lean
from cutwright.formulations.tuning.tuner import adapted, tune
from cutwright.modelling.statement import Statement
from cutwright.reductions.one_hot import one_hot
from cutwright.support import clock
from cutwright.support.arrays import Array
from cutwright.support.errors import CutwrightError, warn
from cutwright.support.numeric import check_option

CALLS = 3
"""Few, since a call to hardware costs money. Without penalties to adapt, one is made."""

READS = 32
"""For a sampler that takes `num_reads`. Its own default of 1 says little about the penalties."""

TUNING_SHARE = 0.5
"""The most of a time limit that goes by before the first call."""


def solve(
    statement: Statement,
    request: Request,
    /,
    calls: int | None = None,
    repair: bool = False,
    **options: Any,
) -> tuple[Outcome, dict[str, Any]]:
    """The sampler is the request's `parameters`. Also the figures about its samples."""
    check_option("calls", calls, numbers.Integral, 1)
    if request.checkpoint is not None or request.solutions > 1:
        raise CutwrightError("a solve by a sampler takes neither a checkpoint nor solutions=")
    ledger, outward = Ledger(statement, request.target, request.callback), one_hot(statement)
    seconds = math.inf if request.time_limit is None else request.time_limit
    seed = secrets.randbelow(2**31) if request.seed is None else int(request.seed)
    limits: Run[Any] = Run(None, deadline=ledger.start + seconds, seed=seed)
    lean, tally = Lean(outward.statement), Tally(outward.statement, repair=repair)
    most = min(calls or (CALLS if lean.hard.any() else 1), request.iterations or math.inf)
    caller = _Caller(request.parameters, options, limits, int(most))
    if request.initial is not None:
        ledger.offer(request.initial)
    with stop_on_ctrl_c(limits):
        due = ledger.start + TUNING_SHARE * seconds
        setting = tune(lean, seed, lambda: limits.interrupted or ledger.done or clock.now() > due)
        while caller.may_call and not ledger.done:
            bqm = as_bqm(lean.made.labels, lean.qubo(setting, spin=False).energy, "BINARY")
            if (read := caller.call(bqm, outward.statement)) is None:
                continue
            points, occurrences, states = read
            tally.add(points, occurrences)
            if tally.best is not None:
                ledger.offer(outward.lift(tally.best))
            if states is not None:
                setting = adapted(lean, setting, states)
    method = request.method + " and repair" * bool(repair)
    outcome = replace(ledger.outcome(), method=method, seed=seed, interrupted=limits.interrupted)
    if outcome.point is None:
        outcome = replace(outcome, reason=tally.report or caller.fault or outcome.reason)
    return outcome, {**tally.figures, "calls": caller.calls}


class _Caller:
    """Counts the calls to a sampler, and turns its faults into warnings."""

    def __init__(self, sampler: Any, options: dict[str, Any], limits: Run[Any], most: int):
        self.sampler, self.options, self.limits, self.most = sampler, options, limits, most
        self.seeds = np.random.default_rng(limits.seed)
        self.calls = 0
        self.fault: str | None = None

    @property
    def may_call(self) -> bool:
        """The first call is made even if tuning has used up the time."""
        late = self.calls and self.limits.stopped
        return self.calls < self.most and not late and not self.limits.interrupted

    def call(self, bqm: Any, statement: Statement) -> tuple[Array, Array, Array | None] | None:
        """The points, how often each came, and the states of all bits if the sampler gave them."""
        labels = list(bqm.variables)
        self.calls += 1
        try:
            samples = self.sampler.sample(bqm, **self._keywords())
            return *read_samples(statement, samples), _states(samples, labels)
        except Exception as error:  # a remote sampler fails only when its answer is read
            name = type(self.sampler).__name__
            self.fault = f"call {self.calls} to {name} failed: {type(error).__name__}: {error}"
        warn(self.fault)
        return None

    def _keywords(self) -> dict[str, Any]:
        """A seed goes only to a sampler that lists it. OpenJij would give it to every read."""
        listed, keywords = getattr(self.sampler, "parameters", None) or (), dict[str, Any]()
        if "num_reads" in listed or "num_reads" in _named(self.sampler.sample):
            keywords["num_reads"] = READS
        if "seed" in listed:
            keywords["seed"] = int(self.seeds.integers(2**31))
        if "time_limit" in listed and 0 < self.limits.remaining < math.inf:
            keywords["time_limit"] = self.limits.remaining / (self.most - self.calls + 1)
        return keywords | self.options


def _named(function: Any) -> list[str]:
    try:
        return list(inspect.signature(function).parameters)
    except (TypeError, ValueError):
        return []


def _states(samples: Any, labels: list[Any]) -> Array | None:
    if not hasattr(samples, "record") or any(label not in samples.variables for label in labels):
        return None
    columns = [samples.variables.index(label) for label in labels]
    return np.asarray(samples.record.sample[:, columns] > 0).repeat(
        samples.record.num_occurrences, axis=0
    )
