"""Put a Statement's numbers on a grid on which float64 adds without rounding.

Coefficients with a common unit become whole counts of it. Others, and counts too large to add,
are rounded in the objective's favour, so that a bound on the grid is a bound on the Statement.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from cutwright.modelling.rows import Rows
from cutwright.modelling.statement import Statement
from cutwright.modelling.terms import NONE, Couplings, Edges, Monomials, Pairwise, Terms, Variables
from cutwright.support import tolerance
from cutwright.support.arrays import Array, Floats
from cutwright.support.errors import CutwrightError
from cutwright.support.sums import EXACT_RANGE

ROOM = 2.0**50
"""The most grid steps that a problem's weights add up to. Provers work with a few times that."""

CUT_GROWTH = 4
"""How many times more steps a product or a coupling takes once it is written as a cut."""

UP = 1 + 2.0**-30
"""Covers the rounding in a sum that only sizes an error."""


@dataclass(frozen=True, eq=False)
class Grid:
    """No point's terms are better than `scale` times their value in `statement`, plus `error`."""

    statement: Statement
    """Maximised, without the constant, and with the rows as solvers take them."""
    scale: Fraction
    error: Fraction
    exact: bool
    """Whether the weights are counts of the unit, so that nothing was rounded."""

    @classmethod
    def of(cls, statement: Statement) -> Grid:
        variables, unit = statement.variables, statement.unit
        total = sum(_room_taken(terms, variables) for terms in statement.objective)
        if not total < 1e305:
            raise CutwrightError("the objective's terms can overflow; scale them down")
        exact = unit is not None and total * unit.error <= unit.size / 16
        if unit is not None and exact and total <= Fraction(ROOM) * unit.size:
            scale = unit.size or Fraction(1)
            parts = [
                (_counted(terms, statement.sense, scale), 0.0) for terms in statement.objective
            ]
            reaches = (_reach(terms, variables) for terms in statement.objective)
            error = unit.error and unit.error * sum(reaches)
        else:
            power = max(math.frexp(total / ROOM)[1], -1074) if total / ROOM else -1074
            exact, scale, error = False, Fraction(2) ** power, 0.0
            parts = [_rounded(terms, statement, power) for terms in statement.objective]
        lost = Fraction(UP * sum(steps for _, steps in parts)) * scale + Fraction(UP * error)
        rules = tuple(
            rule if rule.rows is None else replace(rule, rows=_for_solvers(rule.rows))
            for rule in statement.rules
        )
        objective = tuple(terms for terms, _ in parts)
        gridded = replace(statement, sense=1, objective=objective, constant=0, rules=rules)
        return cls(gridded, scale, lost, exact)


def _reach(terms: Terms, variables: Variables) -> float:
    """The most that these terms add up to in size."""
    sizes = np.abs(terms.weights, dtype=np.float64)
    if isinstance(terms, Edges | Couplings):
        return float(sizes.sum())
    least, most = terms.reach(variables)
    return float((sizes * (most - least + np.maximum(least, 0) - np.minimum(most, 0))).sum())


def _room_taken(terms: Terms, variables: Variables) -> float:
    """The most that these terms add up to once they are written in bits and as a cut."""
    if not isinstance(terms, Monomials):
        return _reach(terms, variables) * (1 if isinstance(terms, Edges) else CUT_GROWTH)
    sizes = np.abs(terms.weights, dtype=np.float64) * _growth(terms, variables)
    if terms.variables.shape[1] > 2:
        sizes *= np.where(terms.degrees > 2, 2 * terms.degrees**3, 1)
    return CUT_GROWTH * float(sizes.sum())


def _growth(terms: Monomials, variables: Variables) -> Floats | float:
    """The sum of the sizes of the coefficients that each product has in bits."""
    if variables.all_binary:
        return 1.0
    each = np.append(np.abs(variables.low) + (variables.high - variables.low), 1.0)
    growth: Floats = each.take(terms.variables).prod(axis=1)
    return growth


def _counted(terms: Terms, sense: int, unit: Fraction) -> Terms:
    if isinstance(terms, Pairwise):
        own = tolerance.unit_of(terms.table.ravel())
        size = own.size if own is not None and own.size else None
        if size is None or not terms.weights.any():
            return replace(terms, weights=np.zeros(len(terms.i)), table=np.zeros(terms.table.shape))
        terms, unit = replace(terms, table=_counts(terms.table, size)), unit / size
    return replace(terms, weights=_counts(terms.weights, sense * unit))


def _counts(numbers: Array, unit: Fraction) -> Floats:
    if abs(unit) == 1 and numbers.dtype.kind == "i":
        return np.multiply(numbers, int(unit), dtype=np.float64)
    if numbers.dtype.kind == "i" and unit.denominator == 1 and abs(unit) < 2**63:
        return np.asarray(numbers // int(unit), np.float64)
    return np.asarray(np.rint(numbers / float(unit)), np.float64)


def _rounded(terms: Terms, statement: Statement, power: int) -> tuple[Terms, float]:
    """The terms in steps of `2 ** power`, and how many steps a point can lose by that."""
    if isinstance(terms, Pairwise):
        return _rounded_factors(terms, statement.sense, power)
    weights = statement.sense * terms.weights.astype(np.float64)
    if terms.weights.dtype.kind == "i":
        weights = np.where(np.abs(weights) < EXACT_RANGE, weights, np.nextafter(weights, np.inf))
    least, most = terms.reach(statement.variables)
    weights[(least == 0) & (most == 0)] = 0  # they take no room, so in steps they could overflow
    steps = np.ldexp(weights, -power)
    raised = np.maximum(np.ceil(steps), np.where(weights > 0, 1.0, -np.inf))
    moved = (raised != steps) | (np.abs(weights) >= EXACT_RANGE)
    lost = 2 * float(np.maximum(-least[moved], 0).sum()) if (least < 0).any() else 0.0
    return replace(terms, weights=raised + 0.0), lost


def _rounded_factors(terms: Pairwise, sense: int, power: int) -> tuple[Terms, float]:
    """The two factors share the digits. A factor that is whole and small enough keeps its own."""
    first, second = sense * terms.weights.astype(np.float64), terms.table.astype(np.float64)
    if not first.any() or not second.any():
        return replace(terms, weights=0 * first, table=0 * second), 0.0
    means = [math.frexp(float(np.abs(factor[factor != 0]).mean()))[1] for factor in (first, second)]
    own = means[1] - (means[0] + means[1] - power) // 2
    if np.array_equal(second, np.rint(second)):
        own = max(own, 0)
    elif np.array_equal(first, np.rint(first)):
        own = min(own, power)
    exact = np.ldexp(first, own - power), np.ldexp(second, -own)
    a, b = (np.trunc(factor) for factor in exact)
    a_error, b_error = (float(np.abs(x - y).sum()) for x, y in zip(exact, (a, b), strict=True))
    a_size, b_size = (float(np.abs(factor).sum()) for factor in exact)
    return replace(terms, weights=a, table=b), a_error * b_size + a_size * b_error + 2


def _for_solvers(rows: Rows) -> Rows:
    """Scaled rows, widened by what writing their variables in bits can round away."""
    weights, low, high, _, exact = rows.scaled
    if not rows.variables.all_binary:
        totals = rows.sums(np.abs(weights) * _growth(rows.terms, rows.variables))
        counts = rows.sums((rows.terms.variables != NONE).sum(axis=1) * 64.0) + 8
        error = np.where(exact & (totals < EXACT_RANGE / 2), 0, counts * np.spacing(totals))
        low, high = low - error, high + error
    return replace(rows, terms=Monomials(rows.terms.variables, weights), low=low, high=high)
