"""The cut with the highest belief of reaching a given weight."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from cutwright.api.cuts import GraphModel
from cutwright.api.result import Result
from cutwright.engine.outcome import Status
from cutwright.studies.belief.levels import LEVEL_DIGITS, LevelSolver, uncertain_model
from cutwright.support import display
from cutwright.support.arrays import Cut
from cutwright.support.errors import CutwrightError
from cutwright.support.numeric import as_float, exact_sum, show
from cutwright.uncertain.criteria import weights_at_belief
from cutwright.uncertain.sums import condensed, last_level

RESOLUTION = 1e-6
"""`optimal` means that no cut has this much more belief: a step that a proof's tolerance sees."""

SOLVES_EXPECTED = 3
"""Each solve gets this fraction of the time left, as the steps converge superlinearly."""

SHORTEST_SHARE = 0.02
"""No solve starts with less than this share of the time limit left."""


@dataclass(frozen=True, eq=False)
class HighestBelief:
    """A cut, and the belief that it reaches `weight` (or stays within it, when minimising)."""

    model: GraphModel = field(repr=False)
    status: Status
    weight: float
    belief: float | None
    point: Cut | None = field(repr=False)
    seconds: float
    seed: int
    reason: str | None = None
    interrupted: bool = False

    @property
    def side(self) -> frozenset[Hashable]:
        return frozenset() if self.point is None else self.model.statement.side(self.point)

    @property
    def total(self) -> Any:
        """The uncertain variable of the cut's weight."""
        return None if self.point is None else self.model.total(self.point)

    def _summary(self) -> list[tuple[str, str]]:
        rows = display.status_rows(self.status, self.interrupted, self.reason)
        if self.point is not None:
            goal = f"{'at least' if self.model.sense > 0 else 'at most'} {show(self.weight)}"
            rows.append(("belief", f"{self.belief:.6g} of {goal}"))
            rows.append(("total", repr(self.total)))
            rows.append(("side", display.side_text(self.model.labels, self.point)))
        return rows

    def __str__(self) -> str:
        return display.text_table(self._summary())

    def _repr_html_(self) -> str:
        return display.html_table(self._summary())


def highest_belief(
    model: Any,
    weight: float,
    method: Any = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> HighestBelief:
    """The cut most believed to weigh at least `weight`, or at most that for a `MinCut`.

    Each step solves the model just above the belief of the best cut so far. The answer there
    either has more belief, or shows that no cut has. The arguments are those of `profile`.

    >>> from cutwright import Graph, Linear
    >>> highest_belief(Graph([("a", "b", Linear(0, 8)), ("b", "c", 9), ("a", "c", 2)]), 13).belief
    0.5
    """
    if not math.isfinite(as_float(weight)):
        raise CutwrightError(f"the weight to reach must be a finite number, not {weight!r}")
    options = {"method": method, "iterations": iterations, "seed": seed, "threads": threads}
    solver = LevelSolver(uncertain_model(model), time_limit, **options)
    first = solver.first_cut(0.5, solver.remaining / SOLVES_EXPECTED)
    status, cut, belief = first.status, first.point, None
    if cut is not None:
        status, cut, belief = _climb(solver, cut, float(weight))
    return HighestBelief(
        solver.model,
        status,
        float(weight),
        belief,
        cut,
        solver.seconds,
        solver.options["seed"],
        first.reason,
        solver.interrupted,
    )


def _climb(solver: LevelSolver, cut: Cut, weight: float) -> tuple[Status, Cut, float]:
    belief, parts = _belief_of(solver, cut, weight), SOLVES_EXPECTED
    try:
        while belief + RESOLUTION < 1:
            if solver.remaining <= 0 or solver.remaining < SHORTEST_SHARE * solver.time_limit:
                return "feasible", cut, belief
            result = solver.solve(belief + RESOLUTION, solver.remaining / parts, cut)
            found = cut if result.point is None else result.point
            before, reached = belief, _belief_of(solver, found, weight)
            if reached >= belief:
                cut, belief = found, reached
            if belief >= before + RESOLUTION / 2:
                continue
            if result.status == "optimal" or _falls_short(result, weight):
                break
            if parts == 1 or solver.remaining == math.inf:
                return "feasible", cut, belief
            parts = 1  # the cut seems settled: give its proof all that is left
    except KeyboardInterrupt:
        solver.interrupted = True
        return "feasible", cut, belief
    return "optimal", cut, belief


def _falls_short(result: Result, weight: float) -> bool:
    """Whether the result proves that no cut reaches the weight at its level."""
    return result.bound is not None and result.model.sense * (result.bound - weight) < 0


def _belief_of(solver: LevelSolver, cut: Cut, weight: float) -> float:
    sense = solver.model.sense
    terms = condensed(solver.weights.select(solver.model.across(cut)))

    def reaches(alpha: float) -> bool:
        return sense * (exact_sum(weights_at_belief(terms, alpha, sense)) - weight) >= 0

    return round(last_level(reaches), LEVEL_DIGITS)
