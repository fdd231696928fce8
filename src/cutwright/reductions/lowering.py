"""From a Statement to the problem that solvers see, and from its answers and bounds back."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce
from typing import Any

import numpy as np

from cutwright.core.problem import Problem
from cutwright.modelling.statement import Statement
from cutwright.modelling.terms import Pairwise
from cutwright.reductions.bits import in_bits
from cutwright.reductions.degree import quadratic
from cutwright.reductions.grid import Grid
from cutwright.reductions.softness import hardened
from cutwright.reductions.steps import Step
from cutwright.reductions.to_cut import to_cut
from cutwright.reductions.to_parts import to_parts
from cutwright.reductions.to_rows import to_rows
from cutwright.support import tolerance
from cutwright.support.arrays import Array, Cut
from cutwright.support.sums import rounded

IN_OWN_NUMBERS: list[Callable[[Statement], Step]] = [hardened]
ON_THE_GRID: list[Callable[[Statement], Step]] = [in_bits, quadratic]
"""The reductions that every statement goes through, in order."""

WIDE_RANGE = 8
"""From here on, a step of 1 can take four flips."""

PROOF_SHARE = 0.9
"""Provers may use this much of the tolerance. The rest is for the rounding to the grid."""

MOST_EXPANDED = 5_000_000
"""Factors without any constraint are multiplied out up to this many terms, and solved as a cut."""


@dataclass(frozen=True, eq=False)
class Lowering:
    """`to_model(problem.value(cut))` is the value of `lift(cut)`, up to the grid's rounding."""

    statement: Statement
    problem: Any
    """A `Problem` for a cut or a QUBO, a `PartProblem` for many parts, or a `RowProblem`."""
    grid: Grid
    constant: Fraction
    """Kept out of the problem, since adding it would round different answers alike."""
    lift: Callable[[Cut], Array]
    restrict: Callable[[Array], Array]
    """The problem's answer for a feasible point."""

    @property
    def is_cut(self) -> bool:
        return isinstance(self.problem, Problem)

    def to_model(self, value: float) -> Fraction:
        return self.constant + self.statement.sense * self.grid.scale * Fraction(value)

    def to_problem(self, value: float | Fraction) -> float:
        sense = self.statement.sense
        if isinstance(value, float) and math.isinf(value):
            return sense * value
        steps = sense * (Fraction(value) - self.constant) / self.grid.scale
        return float(min(max(steps, Fraction(-1e300)), Fraction(1e300)))

    def model_bound(self, bound: float) -> Fraction:
        """What a finite bound on the problem proves about the statement."""
        return self.statement.tightened(
            self.to_model(bound) + self.statement.sense * self.grid.error
        )

    @cached_property
    def ideal(self) -> float:
        """The problem's value if each of the statement's own terms had its way."""
        return rounded(self.grid.statement.ideal, 1)


def lower(statement: Statement, first: Step | None = None) -> Lowering:
    """`first` is a reduction to start with. Raises `Contradiction` if plainly no point is left."""
    hard = reduce(Step.then, IN_OWN_NUMBERS, first or Step(statement))
    grid = Grid.of(hard.statement)
    slack = PROOF_SHARE * tolerance.SHARE * (not grid.exact and statement.unit is None)
    constant = Fraction(hard.statement.constant)
    if statement.parts:
        grouped = to_parts(grid.statement, slack)
        return Lowering(statement, grouped.problem, grid, constant, grouped.lift, grouped.restrict)
    step = reduce(Step.then, ON_THE_GRID, hard._replace(statement=grid.statement))
    bits = step.statement
    if not _is_cut(bits) or _mostly_wide(statement):
        problem = to_rows(bits, slack)
        return Lowering(statement, problem, grid, constant, step.lift, _as_bits(step.restrict))
    merging = to_cut(bits, slack)
    return Lowering(
        statement,
        merging.problem,
        grid,
        constant,
        lambda cut: step.lift(merging.lift(cut)),
        lambda point: merging.restrict(step.restrict(point)),
    )


def _is_cut(bits: Statement) -> bool:
    expanded = sum(terms.size for terms in bits.objective if isinstance(terms, Pairwise))
    free = not any(rule.rows for rule in bits.rules)
    return bits.sided or (free and expanded <= MOST_EXPANDED)


def _mostly_wide(statement: Statement) -> bool:
    """Whether most variables are wide integers, which only the search for rows moves as such."""
    variables = statement.variables
    wide = np.count_nonzero(variables.high >= variables.low + WIDE_RANGE)
    return bool(2 * wide > statement.n)


def _as_bits(restrict: Callable[[Array], Array]) -> Callable[[Array], Cut]:
    return lambda point: restrict(point).astype(np.bool_)
