"""What the formulations of a cut start from: crisp arrays and rules, with the labels kept."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cutwright.core.problem import Limit, Problem
from cutwright.modelling.statement import Statement
from cutwright.reductions.cut_terms import cut_terms
from cutwright.reductions.lowering import lower
from cutwright.reductions.steps import Contradiction
from cutwright.reductions.to_cut import limits_of
from cutwright.support import tolerance
from cutwright.support.arrays import Floats, Indices
from cutwright.support.errors import CutwrightError
from cutwright.support.sums import is_whole

EDGES_BETWEEN_POLLS = 100
"""Pyomo builds this many edges in a few milliseconds."""


@dataclass(frozen=True, eq=False)
class CutForm:
    """Optimise `w` across the cut, plus `linear @ cut`, plus `constant`.

    Unlike a `Problem`, it keeps the user's vertices, sense, pins and ties, so that a person can
    read what is built from it.
    """

    labels: Sequence[Hashable]
    sense: int
    u: Indices
    v: Indices
    w: Floats
    linear: Floats
    constant: float = 0.0
    limits: tuple[Limit, ...] = ()
    """Only those that some side breaks. An end that every side meets is infinite."""
    pins: tuple[tuple[int, bool], ...] = ()
    ties: tuple[tuple[int, int, bool], ...] = ()
    criterion: Any = None
    poll: Callable[[], None] = lambda: None
    """Called now and then during a long build, which it may end by raising."""

    @classmethod
    def of(cls, statement: Statement) -> CutForm:
        """Constraints that plainly contradict each other are refused, with the reason."""
        if statement.rules:
            try:
                lower(statement)
            except Contradiction as why:
                raise CutwrightError(f"the model is infeasible: {why}") from None
        u, v, w, linear, constant = cut_terms(statement)
        rules = statement.rules
        return cls(
            statement.labels,
            statement.sense,
            u,
            v,
            w,
            np.zeros(statement.n) if linear is None else linear,
            constant,
            binding([_as_met(limit) for rule in rules for limit in limits_of(rule.rows)]),
            tuple(dict.fromkeys(pin for rule in rules for pin in rule.pins)),
            tuple(dict.fromkeys(tie for rule in rules for tie in rule.ties if tie[0] != tie[1])),
            statement.criterion,
        )

    @property
    def n(self) -> int:
        return len(self.labels)

    @property
    def total(self) -> float:
        """No two sides differ in value by more than this."""
        return float(np.abs(self.w).sum() + np.abs(self.linear).sum())

    @property
    def counts_only(self) -> bool:
        """Whether there is no tie, and no limit but on the number of vertices."""
        return not self.ties and all((limit.sizes == 1).all() for limit in self.limits)

    def merged(self) -> CutForm:
        """With parallel edges added up, and edges without weight dropped."""
        simple = Problem.build(self.n, self.u, self.v, self.w)
        return replace(self, u=simple.u, v=simple.v, w=simple.w)

    def as_graph(self) -> Problem:
        """The weights alone, with the linear terms as edges to one more vertex."""
        u, v = np.append(self.u, np.arange(self.n)), np.append(self.v, np.full(self.n, self.n))
        return Problem.build(self.n + 1, u, v, np.append(self.w, self.linear))

    def maximised(self, scale: float = 1.0) -> CutForm:
        """The same choice of side, as a maximisation of `sense * scale` times the value."""
        k = self.sense * scale
        return replace(
            self, sense=1, w=k * self.w, linear=k * self.linear, constant=k * self.constant
        )

    def at_vertices(self, amounts: Floats) -> Floats:
        """For each vertex, the sum of `amounts` over its edges."""
        sums = np.bincount(self.u, amounts, self.n) + np.bincount(self.v, amounts, self.n)
        return np.asarray(sums, np.float64)

    def edges(self) -> Iterator[tuple[Hashable, Hashable, float]]:
        """Each edge as (label, label, weight)."""
        for first in range(0, len(self.w), EDGES_BETWEEN_POLLS):
            self.poll()
            batch = slice(first, first + EDGES_BETWEEN_POLLS)
            columns = (column[batch].tolist() for column in (self.u, self.v, self.w))
            for a, b, weight in zip(*columns, strict=True):
                yield self.labels[a], self.labels[b], weight


def _as_met(limit: Limit) -> Limit:
    """With its ends moved in to whole numbers, or out past the rounding of real sizes."""
    if is_whole(limit.sizes):
        return Limit(limit.sizes, float(np.ceil(limit.low)), float(np.floor(limit.high)))
    total = float(np.abs(limit.sizes).sum())
    slack = min(tolerance.ROW_SHARE * total, tolerance.row_allowance(total))
    return Limit(limit.sizes, limit.low - slack, limit.high + slack)


def binding(limits: Sequence[Limit]) -> tuple[Limit, ...]:
    """Limits on the same sizes joined, without the ends and the limits that always hold."""
    joined: dict[bytes, Limit] = {}
    for limit in limits:
        key = limit.sizes.tobytes()
        other = joined.get(key, limit)
        joined[key] = Limit(limit.sizes, max(limit.low, other.low), min(limit.high, other.high))
    kept = []
    for limit in joined.values():
        least, most = limit.reach()
        if limit.low > least or limit.high < most:
            low = float(limit.low) if limit.low > least else -np.inf
            high = float(limit.high) if limit.high < most else np.inf
            kept.append(Limit(limit.sizes, low, high))
    return tuple(kept)
