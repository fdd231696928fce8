"""A Statement without some of its points. Its answers are the original's as they stand."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cutwright.modelling.rows import Rows
from cutwright.modelling.statement import Rule, Statement
from cutwright.modelling.terms import Monomials, Variables, joined
from cutwright.support.arrays import Array

NAME = "another answer"


def without(statement: Statement, points: Sequence[Array]) -> Statement:
    """A cut takes its mirror image with it."""
    mirrors = [~point for point in points] if statement.mirrors else []
    rules = (Rule(NAME, _away_from(statement.variables, point)) for point in (*points, *mirrors))
    return replace(statement, rules=(*statement.rules, *rules))


def _away_from(variables: Variables, point: Array) -> Rows:
    """The distances from the point add up to 1 or more. Within its range, one is squared."""
    point = point.astype(np.int64)
    slope = np.where(point == variables.low, 1.0, -1.0)
    within = np.flatnonzero((variables.low < point) & (point < variables.high))
    slope[within] = -2.0 * point[within]
    parts = [Monomials.linear(np.arange(len(point)), slope)]
    if len(within):
        parts.append(
            Monomials(np.stack([within] * 2, axis=1).astype(np.int32), np.ones(len(within)))
        )
    there = sum(int(a) * b for a, b in zip(slope.tolist(), point.tolist(), strict=True))
    there += sum(x * x for x in point[within].tolist())
    return Rows.single(variables, joined(parts), there + 1, np.inf, NAME)
