"""Solve one model by several routes, and mark where they disagree."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from cutwright.api.model import Model
from cutwright.api.result import Result
from cutwright.api.solve import solve
from cutwright.core.problem import PROOF_TOLERANCE
from cutwright.core.run import Run
from cutwright.engine.methods import METHODS
from cutwright.engine.outcome import Status
from cutwright.exact import highs, outside, scip
from cutwright.exact.job import Job
from cutwright.formulations.catalogue import formulate
from cutwright.formulations.cut_form import Statement
from cutwright.formulations.decoding import cut_of_pyomo
from cutwright.formulations.program import flatten, linearised
from cutwright.reductions.lowering import Contradiction, Lowering, lower
from cutwright.studies.verification import rounding_error
from cutwright.support import clock, display
from cutwright.support.errors import CutwrightError
from cutwright.support.numeric import show

ENGINES = {
    "linear/highs": highs.optimise,
    "linear/scip": scip.optimise,
    "spin/scip": scip.optimise,
    "hypercube/scip": scip.optimise,
    "diagonal/scip": scip.optimise,
}
"""Each formulation with each solver that takes it."""

DEFAULT_ROUTES = (*ENGINES, "exact", "search", "tabu")

PROVERS = ("auto", "exact", "scip", "highs", "sdp")

HEURISTIC_SHARE = 0.1
"""A heuristic uses all the time that it gets, so it gets this share of the limit."""

Mark = Literal["", "short", "conflict", "refused"]


class Check(NamedTuple):
    """One route's answer, and how it stands against the others."""

    route: str
    result: Result
    mark: Mark
    """`short`: it found a worse cut than another route, or none. `conflict`: another route's cut
    refutes its bound or its claim that there is none. `refused`: it does not take this model."""


@dataclass(frozen=True)
class CrossCheck:
    """The answers of all routes. It prints as a table."""

    checks: tuple[Check, ...]

    @property
    def agree(self) -> bool:
        """Whether all the routes that take the model reach the same value, and none is refuted."""
        return all(check.mark in ("", "refused") for check in self.checks)

    def _rows(self) -> list[Sequence[str]]:
        rows: list[Sequence[str]] = [("route", "status", "value", "bound", "seconds", "")]
        for route, result, mark in self.checks:
            figures = ["-" if x is None else show(x) for x in (result.value, result.bound)]
            note = f"refused: {result.reason}" if mark == "refused" else mark and f"<-- {mark}"
            rows.append((route, result.status, *figures, f"{result.seconds:.2f}", note))
        return rows

    def __str__(self) -> str:
        summary = "The routes agree." if self.agree else "The routes disagree."
        return f"{display.text_table(self._rows())}\n{summary}"

    def _repr_html_(self) -> str:
        return display.html_table(self._rows(), header=True)


def cross_check(
    model: Model, routes: Iterable[str] = DEFAULT_ROUTES, *, time_limit: float = 5, seed: int = 0
) -> CrossCheck:
    """Solve a model by each route: a method's name, or "formulation/solver" such as "spin/scip".

    A formulation is solved as the user stated it, with no reduction and no cut from another
    route. Each prover gets `time_limit` seconds, and each heuristic a tenth of that.
    """
    if not isinstance(model, Model):
        raise CutwrightError(f"expected a MaxCut, MinCut or Qubo, not {type(model).__name__}")
    if not (isinstance(time_limit, numbers.Real) and 0 < time_limit < math.inf):
        raise CutwrightError(f"time_limit must be a finite number above 0, not {time_limit!r}")
    if not (isinstance(seed, numbers.Integral) and seed >= 0):
        raise CutwrightError(f"seed must be a whole number from 0 up, not {seed!r}")
    routes, known = [routes] if isinstance(routes, str) else list(routes), [*ENGINES, *METHODS]
    for route in (route for route in routes if route not in known):
        raise CutwrightError(f"unknown route {route!r}; choose from {', '.join(known)}")
    checks = []
    for route in routes:
        try:
            checks.append(Check(route, _follow(model, route, time_limit, seed), ""))
        except CutwrightError as why:
            refusal = Result(model, "unknown", None, None, None, method=route, reason=str(why))
            checks.append(Check(route, refusal, "refused"))
        if checks[-1].result.interrupted:
            break
    return compare_checks(model, checks)


def compare_checks(model: Model, checks: Sequence[Check]) -> CrossCheck:
    """Mark each answer against the best cut that any of them holds."""
    values = [model.sense * c.result.value for c in checks if c.result.value is not None]
    if not values:
        return CrossCheck(tuple(checks))
    slack = rounding_error(model) and PROOF_TOLERANCE * Statement.of(model).total
    beaten = max(values) - max(slack, rounding_error(model))

    def mark(result: Result) -> Mark:
        if result.status == "infeasible":
            return "conflict"
        if result.bound is not None and model.sense * result.bound < beaten:
            return "conflict"
        return "short" if result.value is None or model.sense * result.value < beaten else ""

    return CrossCheck(tuple(c._replace(mark=c.mark or mark(c.result)) for c in checks))


def _follow(model: Model, route: str, seconds: float, seed: int) -> Result:
    if route in METHODS:
        share = 1 if route in PROVERS else HEURISTIC_SHARE
        return solve(model, route, time_limit=share * seconds, seed=seed)
    start = clock.now()
    try:
        lowering = lower(model)
    except Contradiction as why:
        return Result(model, "infeasible", None, None, None, method=route, reason=str(why))
    run = Run(lowering.problem, deadline=start + seconds, seed=seed)
    try:
        with suppress(outside.Stopped):
            _solve_formulation(lowering, route, run)
    except KeyboardInterrupt:
        run.interrupt()
    return replace(_result(lowering, run, route, clock.now() - start), interrupted=run.interrupted)


def _solve_formulation(lowering: Lowering, route: str, run: Run) -> None:
    """The run serves only to recount the solver's cut and to round its bound."""
    model, poll = lowering.model, outside.poll_for(run)
    stated = Statement.of(model).merged()
    whole_graph = stated.as_graph()
    scale = outside.weight_scale(whole_graph)
    limits = outside.conditioned(stated.limits)
    statement = replace(stated.maximised(scale), constant=0.0, limits=limits, poll=poll)
    m = formulate(statement, route.partition("/")[0])
    program = flatten(m, poll)
    if all(program.binary):
        program = linearised(program, poll)
    job = Job(program, seconds=run.remaining, seed=run.seed)
    job.carry_out(ENGINES[route], lambda: run.stopped)
    bound, point = job.bound, job.point
    if point is not None:
        for label, value in zip(model.labels, point.tolist(), strict=False):
            m.x[label].set_value(value, skip_validation=True)
        cut = cut_of_pyomo(statement, m)
        if not model._broken(cut):
            run.offer(lowering.restrict(cut))
    margin = outside.bound_margin(whole_graph, job.program)
    run.tighten(lowering.to_problem(stated.constant) + bound / scale + margin)


def _result(lowering: Lowering, run: Run, route: str, seconds: float) -> Result:
    model = lowering.model
    bound = lowering.model_bound(run.bound) if math.isfinite(run.bound) else None
    status: Status = "infeasible" if run.proved else "unknown"
    cut = value = None
    if run.best is not None:
        cut = lowering.lift(run.best)
        value = model._recount(cut)
        status, bound = ("optimal", value) if run.proved else ("feasible", bound)
    return Result(model, status, value, bound, cut, seconds, method=route, seed=run.seed)
