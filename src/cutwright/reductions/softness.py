"""Soft rows as hard ones: a new integer measures each row's excess, and the objective pays it."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from cutwright.modelling.rows import Rows
from cutwright.modelling.statement import Rule, Soft, Statement
from cutwright.modelling.terms import NONE, Monomials, Variables, joined
from cutwright.reductions.steps import Step
from cutwright.support import tolerance
from cutwright.support.arrays import Array, Floats

FINEST = 2.0**-24
"""Without a unit this coarse, an excess is measured in this share of its range, rounded down."""

FINEST_LINEAR = 2.0**-36
"""An excess that is not squared can be counted in a unit as fine as this."""


def excess_unit(rows: Rows, finest: float = FINEST) -> float | None:
    """What each excess is a whole multiple of, if that is no finer than a share of its range."""
    numbers = np.concatenate([rows.terms.weights, rows.low, rows.high])
    unit = tolerance.unit_of(numbers[np.isfinite(numbers)])
    if unit is None or 0 < unit.size < finest * _widest(rows).max():
        return None
    return float(unit.size) or 1.0


def _widest(rows: Rows) -> Floats:
    least, most = rows.reach()
    return np.asarray(np.maximum(np.maximum(most - rows.high, rows.low - least), 0))


def hardened(statement: Statement, *, real: bool = False) -> Step:
    """The excesses follow the statement's own variables, a rule after a rule.

    `real` is for those who will let an excess without a unit be continuous: it is not rounded.
    """
    soft = [
        (rule.name, rule.rows, rule.soft) for rule in statement.rules if rule.rows and rule.soft
    ]
    if not soft:
        return Step(
            replace(statement, rules=statement.hard_rules) if statement.rules else statement
        )
    measures = [_Measure(rows, cost, real) for _, rows, cost in soft]
    tops = np.concatenate([measure.top for measure in measures])
    variables = statement.variables.followed_by(np.zeros_like(tops), tops)
    rules = [rule.over(variables) for rule in statement.hard_rules]
    objective, first = list(statement.objective), statement.n
    for (name, rows, _), measure in zip(soft, measures, strict=True):
        own = first + np.arange(len(rows), dtype=np.int32)
        rules += [Rule(name, side) for side in measure.sides(variables, own)]
        objective.append(measure.cost(own, statement.sense))
        first += len(rows)
    error = statement.sense * sum(Fraction(measure.error) for measure in measures)
    hard = replace(
        statement,
        variables=variables,
        objective=tuple(objective),
        constant=statement.constant + error,
        rules=tuple(rules),
    )

    def restrict(point: Array) -> Array:
        return np.concatenate([point, *(measure.at(point) for measure in measures)])

    return Step(hard, lambda point: point[: statement.n], restrict)


def _snapped(ends: Floats, unit: tolerance.Unit) -> Floats:
    """As the decimals that they stand for: to pass 0.3 / 0.1 by its last digit is no whole unit."""
    counts = np.rint(ends / float(unit.size))
    return np.asarray(counts * float(unit.size.numerator) / float(unit.size.denominator))


class _Measure:
    """The excesses of one rule's rows, each from 0 to `top` units."""

    def __init__(self, rows: Rows, soft: Soft, real: bool):
        step = excess_unit(rows, FINEST if real or soft.power == 2 else FINEST_LINEAR)
        numbers = np.concatenate([rows.terms.weights, rows.low, rows.high])
        unit = tolerance.unit_of(numbers[np.isfinite(numbers)])
        whole = step is not None
        if whole and unit is not None and unit.computed:
            rows = replace(rows, low=_snapped(rows.low, unit), high=_snapped(rows.high, unit))
        self.rows, self.soft = rows, soft
        (least, most), widest = rows.reach(), _widest(rows)
        self.unit = step or (1.0 if real else FINEST * float(widest.max()) or 1e-300)
        self.free = 0.0 if whole or real else self.unit
        """An excess that costs nothing, so that a rounded cost is never too high."""
        self.top = np.ceil(widest / self.unit * (1 - 1e-12)).astype(np.int64)
        drift = 2.0**-48 * float(np.abs(numbers[np.isfinite(numbers)]).sum() + (most - least).sum())
        self.price = float(soft.weight) * self.unit**soft.power
        rounds = not whole or (unit is not None and unit.error > 0)
        rounds |= self.price != Fraction(soft.weight) * Fraction(self.unit) ** soft.power
        slope = soft.power * float(widest.max() + drift) ** (soft.power - 1)
        self.error = 4 * soft.weight * slope * drift * rounds

    def sides(self, variables: Variables, own: Array) -> list[Rows]:
        """The rows that the excess relaxes upwards, and those that it relaxes downwards."""
        rows, none = self.rows, np.full(len(self.rows), np.inf)
        row = np.append(rows.row, np.arange(len(rows))).astype(np.int32)
        sides = []
        for sign, low, high in (
            (-1, -none, rows.high + self.free),
            (1, rows.low - self.free, none),
        ):
            terms = joined([rows.terms, Monomials.linear(own, np.full(len(own), sign * self.unit))])
            side = Rows(variables, row, terms, low, high, rows.names)
            sides.append(side.only(np.isfinite(low) | np.isfinite(high)))
        return [side for side in sides if len(side)]

    def cost(self, own: Array, sense: int) -> Monomials:
        second = own if self.soft.power == 2 else np.full_like(own, NONE)
        return Monomials(np.stack([own, second], axis=1), np.full(len(own), -sense * self.price))

    def at(self, point: Array) -> Array:
        rows = self.rows
        loads: Floats = rows.sums(rows.terms.weights * rows.terms.multipliers(point))
        units = np.maximum(np.maximum(loads - rows.high, rows.low - loads), 0) / self.unit
        return np.minimum(np.floor(units) if self.free else np.rint(units), self.top).astype(int)
