"""The objective as something to minimise in floats."""

from dataclasses import replace

import numpy as np

from cutwright.modelling.statement import Statement
from cutwright.modelling.terms import Monomials, Pairwise, Terms
from cutwright.support.sums import EXACT_RANGE, is_whole

LAST_DIGIT = 2.0**-53
"""The share of itself by which one product or sum of floats can be off."""


def minimised(statement: Statement) -> tuple[Statement, float]:
    """With the factors multiplied out; and the most that this moves a value."""
    objective: list[Terms] = []
    blur = statement.blur
    for terms in statement.objective:
        if isinstance(terms, Pairwise):
            whole, terms = is_whole(terms.weights) and is_whole(terms.table), terms.expanded()
            blur += rounding_of(terms, 3, whole=whole)
        weights = terms.weights.astype(np.float64)
        if terms.weights.dtype.kind == "i" and np.abs(weights).max(initial=0) >= EXACT_RANGE:
            given, held = terms.weights.astype(object), np.frompyfunc(int, 1, 1)(weights)
            least, most = terms.reach(statement.variables)
            blur += float(np.abs(given - held).astype(float) @ np.maximum(most, -least))
        objective.append(
            replace(terms, weights=np.multiply(weights, -statement.sense, out=weights))
        )
    constant = -statement.sense * statement.constant
    return replace(statement, sense=-1, objective=tuple(objective), constant=constant), blur


def rounding_of(terms: Monomials, steps: int, *, whole: bool) -> float:
    """What so many steps can have cost terms over bits that were made from `whole` numbers."""
    total = float(np.abs(terms.weights).sum())
    return 0.0 if whole and total < EXACT_RANGE else steps * LAST_DIGIT * total
