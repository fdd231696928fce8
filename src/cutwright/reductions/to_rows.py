"""From a quadratic Statement in bits to a RowProblem with the same variables."""

import numpy as np

from cutwright.core.row_problem import Factors, RowProblem, RowProducts
from cutwright.modelling.rows import Rows
from cutwright.modelling.statement import Rule, Statement
from cutwright.modelling.terms import NONE, Monomials, Pairwise, Variables, joined
from cutwright.support.arrays import Array, Floats
from cutwright.support.sums import EXACT_RANGE


def to_rows(statement: Statement, tolerance: float = 0.0) -> RowProblem:
    """For a maximisation of monomials and factors."""
    none = Monomials(np.zeros((0, 2), np.int32), np.zeros(0))
    terms = joined([none, *(part for part in statement.objective if isinstance(part, Monomials))])
    factors = tuple(
        Factors(part.variables, part.i, part.j, part.weights, part.table)
        for part in statement.objective
        if isinstance(part, Pairwise) and part.size
    )
    first, second = terms.variables.T
    blocks = [rows for rule in statement.rules for rows in rows_of(rule, statement.variables)]
    starts = np.cumsum([0, *map(len, blocks)])
    numbered = (rows.row + start for rows, start in zip(blocks, starts, strict=False))
    row = np.concatenate([np.zeros(0, np.int32), *numbered])
    entries = joined([none, *(rows.terms for rows in blocks)])
    (u, v), weight = entries.variables.T, entries.weights
    low, high = (
        np.concatenate([[], *(getattr(r, end) for r in blocks)]) for end in ("low", "high")
    )
    plain = v == NONE
    return RowProblem.build(
        np.zeros(statement.n),
        (first, np.where(second == NONE, first, second), terms.weights),
        (row[plain], u[plain], weight[plain]),
        *_whole_ends(row, weight, low, high),
        products=_products(row[~plain], u[~plain], v[~plain], weight[~plain]),
        factors=factors,
        offset=float(statement.constant),
        tolerance=tolerance,
    )


def rows_of(rule: Rule, variables: Variables) -> list[Rows]:
    """A rule's rows, with its pins and ties as equalities."""
    equalities = [([i], [1.0], inside) for i, inside in rule.pins]
    equalities += [([a, b], [1.0, 1 if apart else -1], apart) for a, b, apart in rule.ties]
    made = [
        Rows.single(
            variables, Monomials.linear(np.array(own), np.array(sizes)), end, end, rule.name
        )
        for own, sizes, end in equalities
    ]
    return made if rule.rows is None else [rule.rows, *made]


def _whole_ends(row: Array, weight: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    whole = np.bincount(row, weight != np.rint(weight), len(low)) == 0
    whole &= np.bincount(row, np.abs(weight), len(low)) < EXACT_RANGE
    return np.where(whole, np.ceil(low), low) + 0.0, np.where(whole, np.floor(high), high) + 0.0


def _products(row: Array, u: Array, v: Array, weight: Floats) -> RowProducts:
    if not len(row):
        return RowProducts.none()
    keys = np.stack([row, np.minimum(u, v), np.maximum(u, v)])
    distinct, which = np.unique(keys, return_inverse=True, axis=1)
    sums = np.bincount(which.ravel(), weight).astype(np.float64)
    row, u, v = np.ascontiguousarray(distinct[:, sums != 0], np.int32)
    return RowProducts(row, u, v, sums[sums != 0])
