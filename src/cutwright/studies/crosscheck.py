"""Solve one model by several routes, and mark where they disagree."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from cutwright.api.model import Model, check_model
from cutwright.api.result import Result
from cutwright.api.solve import solve
from cutwright.engine.methods import METHODS
from cutwright.engine.outcome import Outcome
from cutwright.studies.routes import ENGINES, follow, takes
from cutwright.studies.samplers import Sampler, as_sampler
from cutwright.support import display
from cutwright.support.errors import CutwrightError
from cutwright.support.numeric import show

DEFAULT_ROUTES = (*ENGINES, "exact", "search", "tabu")

HEURISTIC_SHARE = 0.1
"""A heuristic uses all the time that it gets, so it gets this share of the limit."""

Mark = Literal["", "short", "conflict", "refused"]


class Check(NamedTuple):
    """One route's answer, and how it stands against the others."""

    route: str
    result: Result
    mark: Mark
    """`short`: it found a worse answer than another route, or none. `conflict`: another route's
    answer refutes its bound or its claim that there is none. `refused`: it does not take this
    model."""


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
    model: Model, routes: Iterable[Any] = DEFAULT_ROUTES, *, time_limit: float = 5, seed: int = 0
) -> CrossCheck:
    """Solve a model by each route: a method's name, or "formulation/solver" such as "spin/scip".

    A formulation is solved as the user stated it, with no reduction and no answer from
    another route. Each prover gets `time_limit` seconds, and each heuristic a tenth of that.
    A route may also be a dimod sampler, or a pair of one and its keywords, which gets it all.
    """
    check_model(model, "cross_check")
    if not (isinstance(time_limit, numbers.Real) and 0 < time_limit < math.inf):
        raise CutwrightError(f"time_limit must be a finite number above 0, not {time_limit!r}")
    if not (isinstance(seed, numbers.Integral) and seed >= 0):
        raise CutwrightError(f"seed must be a whole number from 0 up, not {seed!r}")
    if routes is DEFAULT_ROUTES:
        routes = [route for route in routes if takes(route, model.statement)]
    given = [routes] if isinstance(routes, str) or as_sampler(routes) else routes
    routes, known = [as_sampler(route) or route for route in given], [*ENGINES, *METHODS]
    for route in (r for r in routes if not isinstance(r, Sampler) and r not in known):
        raise CutwrightError(f"unknown route {route!r}; choose from {', '.join(known)}")
    checks = []
    for route in routes:
        name = route.name if isinstance(route, Sampler) else route
        try:
            checks.append(Check(name, _follow(model, route, time_limit, seed), ""))
        except CutwrightError as why:
            refusal = Result.of(model, Outcome("unknown", method=name, reason=str(why)))
            checks.append(Check(name, refusal, "refused"))
        if checks[-1].result.interrupted:
            break
    return compare_checks(model, checks)


def compare_checks(model: Model, checks: Sequence[Check]) -> CrossCheck:
    """Mark each answer against the best that any of them holds, both counted exactly."""
    statement, sense = model.statement, model.sense
    points = [check.result.point for check in checks if check.result.point is not None]
    if not points:
        return CrossCheck(tuple(checks))
    winner = max(points, key=lambda point: sense * statement.exact_value(point))
    best = statement.exact_value(winner)

    def mark(result: Result) -> Mark:
        point, bound = result.point, result.bound
        short = point is None or not statement.settles(point, statement.exact_value(point), best)
        if result.status == "infeasible" or (result.status == "optimal" and short):
            return "conflict"
        bounded = result.status != "optimal" and bound is not None and math.isfinite(bound)
        if bounded and sense * (best - Fraction(bound or 0)) > statement.allowance(winner):
            return "conflict"
        return "short" if short else ""

    return CrossCheck(tuple(c._replace(mark=c.mark or mark(c.result)) for c in checks))


def _follow(model: Model, route: str | Sampler, seconds: float, seed: int) -> Result:
    if isinstance(route, Sampler):
        return route.solve(model, time_limit=seconds, seed=seed)
    if route in ENGINES:
        return Result.of(model, follow(model.statement, route, seconds, seed))
    share = 1 if METHODS[route].proves else HEURISTIC_SHARE
    return solve(model, route, time_limit=share * seconds, seed=seed)
