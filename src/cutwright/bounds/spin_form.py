"""A problem in spins, and the bound that a dual solution of its relaxation proves.

With `s = 1 - 2 * cut`, a cut is worth `offset + sum(w) / 2 - s @ W @ s / 4`, and a limit reads
`|q @ s| <= radius`. If `W + diag(y) + sum(m * outer(q, q))` is positive semidefinite for some
`m >= 0`, then `-s @ W @ s <= sum(y) + sum(m * radius**2)` for every feasible cut.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from cutwright.bounds import cholesky
from cutwright.core.problem import Adjacency, Limit, Problem
from cutwright.support.arrays import Floats

EPSILON = math.ulp(1.0)


@dataclass(frozen=True, eq=False)
class SpinForm:
    """Limits without an anchor add a last vertex, which stands for "not in the side"."""

    problem: Problem
    unit: float
    """The power of two by which weights are divided, to keep clear of overflow and underflow."""
    matrix: Adjacency
    normals: Floats
    """A column `q` for each limit: its sizes scaled to length one, and its centre at the anchor."""
    radii: Floats

    @classmethod
    def of(cls, problem: Problem, with_limits: bool = True) -> Self:
        unit = 2.0 ** (math.frexp(float(np.abs(problem.w).max(initial=0)))[1] - 1)
        start, neighbour, weight = problem.adjacency
        limits = problem.limits if with_limits else ()
        if limits and problem.anchor is None:
            start = np.append(start, start[-1])
        n = len(start) - 1
        normals, radii = np.zeros((n, len(limits))), np.zeros(len(limits))
        for i, limit in enumerate(limits):
            normals[:, i], radii[i] = _ball(limit, n, problem.anchor)
        return cls(problem, unit, Adjacency(start, neighbour, weight / unit), normals, radii)

    @property
    def n(self) -> int:
        return len(self.normals)

    def dual_value(self, diagonal: Floats, multipliers: Floats) -> float:
        """The bound, less the offset, that would follow if the matrix were semidefinite."""
        dual = math.fsum(diagonal) + math.fsum(multipliers * self.radii**2)
        return float(self.problem.w.sum()) / 2 + self.unit * dual / 4

    def prove(
        self, diagonal: Floats, multipliers: Floats, stopped: Callable[[], bool]
    ) -> float | None:
        """A bound with every rounding error allowed for, or None if the matrix is not definite."""
        factors = self.normals * np.sqrt(multipliers)
        if not cholesky.is_positive_definite(self.matrix, diagonal, factors, stopped):
            return None
        magnitudes = np.abs(diagonal) + (factors**2).sum(axis=1)
        error = self.unit * cholesky.rounding_allowance(magnitudes) / 4
        value = self.dual_value(diagonal, multipliers)
        summing = 64 * EPSILON * (self.problem.total + abs(value))  # NumPy sums pairwise
        return math.nextafter(self.problem.offset + (value + error + summing), math.inf)


def _ball(limit: Limit, n: int, anchor: int | None) -> tuple[Floats, float]:
    """`q` and `radius`, widened by what rounding can do to them and to `Limit.holds`."""
    least, most = limit.reach()
    low, high = max(limit.low, least), min(limit.high, most)
    normal = np.zeros(n)
    normal[: len(limit.sizes)] = limit.sizes
    largest = float(np.abs(normal).max()) or 1.0
    length = largest * (float(np.linalg.norm(normal / largest)) or 1.0)
    normal[n - 1 if anchor is None else anchor] += low + high - (least + most)
    return normal / length, (max(high - low, 0) + 8 * n * EPSILON * (most - least)) / length
