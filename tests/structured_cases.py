"""Small problems with conflicts or knapsack rows, and their optima by enumeration."""

import numpy as np

from cutwright.core.row_problem import RowProblem


def with_rows(linear, pairs, matrix, low, high):
    matrix = np.atleast_2d(np.asarray(matrix, float))
    return RowProblem.build(
        np.asarray(linear, float),
        (*np.nonzero(pairs), pairs[pairs != 0]),
        (*np.nonzero(matrix), matrix[matrix != 0]),
        np.broadcast_to(low, len(matrix)),
        np.broadcast_to(high, len(matrix)),
    )


def objective(rng, n, density, spread=0):
    """Whole coefficients of either sign, over `spread` powers of two."""
    terms = rng.integers(-6, 10, (n + 1, n)) * 2.0 ** rng.integers(0, spread + 1, (n + 1, n))
    return terms[n], np.triu(terms[:n] * (rng.random((n, n)) < density), 1)


def conflicting(rng, n, count, linear, pairs, negated=0.0):
    """Rows of two to four literals, at most one of which holds; some are written with >=."""
    signs, matrix = np.where(rng.random(n) < negated, -1, 1), np.zeros((count, n))
    for row in matrix:
        members = rng.choice(n, rng.integers(2, 5), replace=False)
        row[members] = signs[members]
    high, turned = 1 - (matrix < 0).sum(1), rng.random(count) < 0.3
    ends = np.where(turned, -high, -np.inf), np.where(turned, np.inf, high)
    return with_rows(linear, pairs, np.where(turned[:, None], -matrix, matrix), *ends)


def optimum(problem):
    x = (np.arange(2**problem.n)[:, None] >> np.arange(problem.n) & 1).astype(float)
    loads = x @ problem.matrix.toarray().T
    x = x[((problem.low <= loads) & (loads <= problem.high)).all(1)]
    return (x @ problem.linear + (x[:, problem.u] * x[:, problem.v]) @ problem.w).max(
        initial=-np.inf
    )


class Mailbox:
    """An exchange that delivers its points once, and keeps the last population."""

    def __init__(self, *points):
        self.points, self.population = list(points), []

    def trade(self, population):
        self.population = population()
        points, self.points = self.points, []
        return points
