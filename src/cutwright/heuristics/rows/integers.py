"""Integers found again among their bits, so that a step from 7 to 8 is one move and not four."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cutwright.core.row_problem import RowProblem
from cutwright.support.arrays import Array, Cut, Floats

EXACT_MATCH, REAL_MATCH = 1e-13, 1e-9
"""Columns are proportional within this share: rounding alone, or the grid of a real objective."""

LARGEST_BIT = 2.0**50


@dataclass(frozen=True, eq=False)
class Integers:
    """Bit `b` adds `size[b]` to the variable `owner[b]`. A variable's bits lie side by side.

    Their sizes are 1, 2, 4 and so on, but for the last, which may be smaller.
    """

    owner: Array
    size: Floats

    @classmethod
    def of(cls, problem: RowProblem) -> Integers:
        ratios, size = _ratios(problem), np.ones(problem.n)
        first = np.ones(problem.n, np.bool_)
        match = REAL_MATCH if problem.tolerance else EXACT_MATCH
        for bit in np.flatnonzero((ratios > 0) & (ratios < 2.5)).tolist():
            doubled = first[bit] or size[bit] == 2 * size[bit - 1]
            whole = np.rint(wanted := ratios[bit] * size[bit])
            fits = 1 <= whole <= min(2 * size[bit], LARGEST_BIT)
            if doubled and fits and abs(wanted - whole) <= match * whole:
                first[bit + 1], size[bit + 1] = False, whole
        return cls(np.cumsum(first) - 1, size).checked(problem)

    def checked(self, problem: RowProblem) -> Integers:
        """Without the integers whose bits are not in proportion in every row."""
        if self.first.all():
            return self
        matrix = problem.matrix
        wanted = matrix[:, np.flatnonzero(self.first)[self.owner]].multiply(self.size)
        wrong = (abs(matrix - wanted) > EXACT_MATCH * abs(matrix)).tocoo().col
        split = np.isin(self.owner, self.owner[wrong])
        return Integers(np.cumsum(self.first | split) - 1, np.where(split, 1.0, self.size))

    @cached_property
    def first(self) -> Cut:
        """Which bits are the lowest of their variable."""
        return np.asarray(np.diff(self.owner, prepend=-1) > 0)

    @cached_property
    def most(self) -> Floats:
        return self.values(np.ones(len(self.owner), np.bool_))

    def values(self, point: Cut) -> Floats:
        return np.bincount(self.owner, self.size * point).astype(np.float64)

    def bits(self, values: Floats) -> Cut:
        if len(values) == len(self.owner):
            return values > 0
        last = np.append(self.first[1:], True)
        topped = values > self.most - self.size[last]
        rest = (values - topped * self.size[last])[self.owner]
        return np.asarray(np.where(last, topped[self.owner], rest // self.size % 2 > 0))

    def terms(self, u: Array, v: Array, weight: Floats) -> tuple[Cut, Array, Array, Floats]:
        """Which products of bits stand for products of variables; those variables and weights.

        The product of a variable's two lowest bits stands for its square.
        """
        square = self.first[u] & (v == u + 1) & ~self.first[v]
        kept = square | (self.first[u] & self.first[v])
        weight = np.where(square, weight / (2 * self.size[v]), weight)
        return kept, self.owner[u[kept]], self.owner[v[kept]], weight[kept]


def _ratios(problem: RowProblem) -> Floats:
    """What each bit's column is multiplied by to give the next one, or 0 if nothing does that."""
    one, other = (_projected_ratios(problem, np.random.default_rng(seed)) for seed in range(2))
    match = REAL_MATCH if problem.tolerance else EXACT_MATCH
    with np.errstate(invalid="ignore"):
        alike = np.abs(one - other) <= match * np.abs(one)
    for factors in problem.factors:
        held = np.isin(np.arange(problem.n), factors.variables)
        alike &= ~held[1:] & ~held[:-1]
    return np.where(alike, one, 0.0)


def _projected_ratios(problem: RowProblem, rng: np.random.Generator) -> Floats:
    """The ratios of neighbouring slopes, in a random blend of objective and rows, at a random spot.

    Each of two neighbours is taken at one half for the other's slope, which cancels the square.
    """
    n, (row, a, b, product) = problem.n, problem.products
    sizes = np.bincount(problem.entry_rows, np.abs(problem.rows.weight), len(problem.low))
    sizes = sizes + np.bincount(row, np.abs(product), len(sizes))
    blend = rng.uniform(1, 2, len(sizes)) / np.where(sizes > 0, sizes, 1)
    share, spot = rng.uniform(1, 2) / (problem.total or 1), rng.uniform(1, 2, n)
    slope, link = share * problem.linear + blend @ problem.matrix, np.zeros(n)
    for u, v, w in ((problem.u, problem.v, share * problem.w), (a, b, blend[row] * product)):
        beside = v == u + 1
        slope += np.bincount(u, w * spot[v], n) + np.bincount(v, w * spot[u], n)
        link += np.bincount(u[beside], w[beside], n)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        above = slope[1:] - link[:-1] * (spot[:-1] - 0.5)
        return np.asarray(above / (slope[:-1] - link[:-1] * (spot[1:] - 0.5)))
