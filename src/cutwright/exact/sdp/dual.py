"""From rough multipliers to a proved bound. Nothing else in the package needs to be accurate.

For multipliers g, m >= 0, cliques b and limits abs(a @ x) <= r, let
`M = weights - sum(g * outer(b, b)) + sum(m * outer(a, a))`. Every feasible x has an energy of at
least `x @ M @ x + sum(g) - sum(m * r**2)`. As every `x[i]**2` is one, the diagonal of M can be
traded for a constant; once that makes the matrix positive definite, the constant is the bound.
"""

import math

import numpy as np

from cutwright.arrays import Array, Floats
from cutwright.exact.sdp.cliques import WIDEST, Cliques
from cutwright.exact.sdp.descent import Point
from cutwright.exact.sdp.form import EPSILON, Form
from cutwright.jit import kernel

GRID, LARGEST = 2**28, 16.0
"""The cliques' multipliers are cut to whole multiples of 1 / GRID, which add up exactly."""

LEAST_RADIUS = 1e-4
"""An equation's multiplier would be infinite; it is priced as a limit this wide instead."""


def lagrangian(form: Form, point: Point, unit: float) -> tuple[Floats, Floats, float]:
    """M before the limits, the diagonal that would make the vectors optimal, and sum(g)."""
    vectors, cliques = point.vectors.astype(np.float64), np.zeros((form.n, form.n), np.int64)
    multipliers = unit / GRID * _add_cliques(point.cliques, cliques)
    matrix = form.weights - unit / GRID * cliques
    gradient = matrix @ vectors
    if len(form.sizes):
        gradient += unit * form.sizes.T @ point.pulls
    radial = np.vecdot(gradient, vectors) / np.vecdot(vectors, vectors)
    return matrix, matrix.diagonal() - radial, multipliers


class Dual:
    """The Lagrangian at a point whose multipliers are in multiples of `unit`."""

    def __init__(self, form: Form, point: Point, unit: float):
        pulls = unit * point.pulls.astype(np.float64)
        matrix, diagonal, self._constant = lagrangian(form, point, unit)
        mass = float(np.abs(form.weights).sum()) + WIDEST**2 * self._constant
        for sizes, radius, pull in zip(form.sizes, form.radii, pulls, strict=True):
            multiplier = np.linalg.norm(pull) / max(radius, LEAST_RADIUS)
            matrix += multiplier * np.outer(sizes, sizes)
            diagonal += multiplier * sizes**2
            self._constant -= multiplier * radius**2
            mass += multiplier * (np.abs(sizes).sum() ** 2 + radius**2)
        self._error = (form.n + len(pulls) + 4) * EPSILON * mass
        self._constant += float(matrix.trace())
        self._matrix, self._diagonal = matrix, diagonal
        self.estimate = self._constant - float(diagonal.sum())
        """The energy that could be proved if the vectors were optimal."""

    def prove(self, energy: float) -> float:
        """A proved lower bound very near `energy`, or minus infinity if that is asking too much.

        Where Cholesky's method runs to its end in floating point, the least eigenvalue is at
        least -(n + 1) u trace, to first order in the unit roundoff u (Demmel; Rump).
        """
        n = len(self._diagonal)
        diagonal = self._diagonal + (self.estimate - energy) / n
        np.fill_diagonal(self._matrix, diagonal)
        try:
            factor = np.linalg.cholesky(self._matrix)
        except np.linalg.LinAlgError:
            return -math.inf
        trace = float(diagonal.sum())
        proved = self._constant - trace - self._error - n * (n + 4) * EPSILON * trace
        return proved if np.isfinite(factor).all() and math.isfinite(proved) else -math.inf

    def reach(self) -> float:
        """About the highest energy that `prove` will accept."""
        if not math.isfinite(self.estimate):
            return -math.inf
        np.fill_diagonal(self._matrix, self._diagonal)
        values = np.linalg.eigvalsh(self._matrix)
        n = len(values)
        return float(self.estimate + n * (values[0] - n * EPSILON * (values[-1] - values[0])))


@kernel
def _add_cliques(cliques: Cliques, matrix: Array) -> int:
    """Add each inequality's outer product, times its multiplier; return the multipliers' sum."""
    (literals, terms, multipliers), total = cliques, 0
    for c in range(len(terms)):
        if multipliers[c] > 0:
            multiplier = int(min(multipliers[c], LARGEST) * GRID)
            total += multiplier
            for p in range(terms[c]):
                for q in range(terms[c]):
                    left, right = literals[c, p], literals[c, q]
                    matrix[left >> 1, right >> 1] += (
                        -multiplier if (left ^ right) & 1 else multiplier
                    )
    return total
