"""Products of three or more bits, reduced exactly to products of two with helper bits.

In the objective a helper needs no constraint: at its best value the new terms equal the product,
and otherwise they are worse (Freedman and Drineas for a gain, Ishikawa for a cost). In a row, a
helper is tied to the product by linear rows.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations

import numpy as np

from cutwright.modelling.rows import Rows
from cutwright.modelling.statement import Rule, Statement
from cutwright.modelling.terms import NONE, Monomials, Terms, Variables, joined
from cutwright.reductions.steps import Step
from cutwright.support.arrays import Array


class _Helpers:
    """Each helper is 1 where at least so many of its own bits are."""

    def __init__(self, n: int):
        self.n = n
        self.meanings: list[tuple[Array, int]] = []

    def add(self, bits: Array, least: int) -> Array:
        self.meanings.append((bits, least))
        self.n += len(bits)
        return np.arange(self.n - len(bits), self.n, dtype=np.int32)

    def restrict(self, point: Array) -> Array:
        helpers = (point.take(bits).sum(axis=1) >= least for bits, least in self.meanings)
        return np.concatenate([point, *helpers])


def quadratic(statement: Statement, row_degree: int = 2) -> Step:
    """For a statement `in_bits`. The helpers follow its own variables."""
    helpers = _Helpers(statement.n)
    objective: list[Terms] = []
    for terms in statement.objective:
        high = isinstance(terms, Monomials) and terms.variables.shape[1] > 2
        objective.append(_in_objective(terms, statement.sense, helpers) if high else terms)  # type: ignore[arg-type]
    builders = [_in_rule(rule, helpers, row_degree) for rule in statement.rules]
    if not helpers.meanings:
        return Step(replace(statement, objective=tuple(objective)))
    variables = Variables.binary(range(helpers.n))
    rules = tuple(rule for build in builders for rule in build(variables))
    reduced = replace(statement, variables=variables, objective=tuple(objective), rules=rules)
    return Step(reduced, lambda point: point[: statement.n], helpers.restrict)


def _products(terms: Monomials, degree: int) -> tuple[Array, Array]:
    """The distinct products of one degree, and which of them each such term is."""
    bits, which = np.unique(
        terms.variables[terms.degrees == degree, :degree], return_inverse=True, axis=0
    )
    return bits, which.ravel()


def _pairs(first: Array, second: Array, weights: Array) -> Monomials:
    return Monomials(np.stack([first, second], axis=1), weights)


def _in_objective(terms: Monomials, sense: int, helpers: _Helpers) -> Monomials:
    degrees = terms.degrees
    parts = [Monomials(terms.variables[degrees <= 2, :2], terms.weights[degrees <= 2])]
    for degree in np.unique(degrees[degrees > 2]).tolist():
        bits, which = _products(terms, degree)
        weights = np.bincount(which, terms.weights[degrees == degree])
        gains, costs = sense * weights > 0, sense * weights < 0
        parts += _threshold(bits[gains], weights[gains], 1, degree - 1, helpers)
        bits, weights = bits[costs], weights[costs]
        parts += [_pairs(a, b, weights) for a, b in combinations(bits.T, 2)]
        for i in range(1, (degree - 1) // 2 + 1):
            slope = 1 if 2 * i + 1 == degree else 2
            parts += _threshold(bits, -weights, slope, 2 * i * slope - 1, helpers)
    return joined(parts)


def _threshold(
    bits: Array, weights: Array, slope: int, level: int, helpers: _Helpers
) -> list[Monomials]:
    """`weights * helper * (slope * sum(bits) - level)`, where the weights are gains."""
    if not len(bits):
        return []
    own = helpers.add(bits, level // slope + 1)
    pairs = [_pairs(own, column, slope * weights) for column in bits.T]
    return [Monomials.linear(own, -level * weights), *pairs]


def _in_rule(rule: Rule, helpers: _Helpers, most: int) -> Callable[[Variables], list[Rule]]:
    """The rule with helpers for its long products, and their rows, once all helpers are known."""
    rows = rule.rows
    if rows is None or rows.terms.variables.shape[1] <= most:
        return lambda variables: [rule.over(variables)]
    degrees, short, links = rows.terms.degrees, rows.terms.variables[:, :most].copy(), []
    for degree in np.unique(degrees[degrees > most]).tolist():
        bits, which = _products(rows.terms, degree)
        links.append((helpers.add(bits, degree), bits))
        short[degrees == degree] = NONE
        short[degrees == degree, 0] = links[-1][0][which]
    shorter = replace(rule, rows=replace(rows, terms=Monomials(short, rows.terms.weights)))
    return lambda variables: [
        shorter.over(variables),
        *(Rule(rule.name, r, inherent=True) for link in links for r in _ties(variables, *link)),
    ]


def _ties(variables: Variables, own: Array, bits: Array) -> list[Rows]:
    """A helper is at most each of its bits, and 1 where all of them are."""
    count, degree = bits.shape

    def rows(columns: list[Array], weights: list[int], high: int) -> Rows:
        terms = Monomials.linear(np.concatenate(columns), np.repeat(weights, count).astype(float))
        row = np.tile(np.arange(count, dtype=np.int32), len(columns))
        ends = np.full(count, -np.inf), np.full(count, float(high))
        return Rows(variables, row, terms, *ends, ["a product"] * count)

    at_most = [rows([own, column], [1, -1], 0) for column in bits.T]
    return [*at_most, rows([own, *bits.T], [-1] + [1] * degree, degree - 1)]
