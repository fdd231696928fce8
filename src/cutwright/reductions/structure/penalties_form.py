"""A cut as a QUBO over the vertices other than one, the ground."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from cutwright.core.problem import Problem
from cutwright.core.row_problem import RowProblem
from cutwright.reductions.views import View
from cutwright.support.arrays import Array, Cut, Floats, Indices

EQUAL = 1e-8
"""Couplings this close, as a ratio, differ by rounding alone."""

NOISE = 8
"""Real coefficients lie within so many steps of the grid from what their author meant."""


@dataclass(frozen=True, eq=False)
class Form:
    """Maximise `offset + gain @ x` less `cost * x[u] * x[v]`. A penalty's couplings are costs."""

    gain: Floats
    u: Indices
    v: Indices
    cost: Floats
    offset: float
    flipped: Cut
    """Whether a variable is 1 on the ground's side, rather than opposite."""
    ground: int
    problem: Problem

    @classmethod
    def of(cls, problem: Problem, ground: int) -> Form:
        n, u, v, w = problem.n, problem.u, problem.v, problem.w
        gain = np.delete(np.bincount(u, w, n) + np.bincount(v, w, n), ground)
        inner = (u != ground) & (v != ground)
        u, v = (ends - (ends > ground) for ends in (u[inner], v[inner]))
        flipped = np.zeros(n - 1, np.bool_)
        return cls(gain, u, v, 2 * w[inner], problem.offset, flipped, ground, problem)

    @property
    def n(self) -> int:
        return len(self.gain)

    def complemented(self, which: Cut) -> Form:
        if not which.any():
            return self
        n, u, v, cost = self.n, self.u, self.v, self.cost
        gain = self.gain - np.bincount(u, cost * which[v], n) - np.bincount(v, cost * which[u], n)
        return replace(
            self,
            gain=np.where(which, -gain, gain),
            cost=np.where(which[u] == which[v], cost, -cost),
            offset=self.offset + float(self.gain[which].sum() - cost[which[u] & which[v]].sum()),
            flipped=self.flipped ^ which,
        )

    def noise(self, terms: int = 1) -> float:
        """How far rounding may have moved a sum of so many terms."""
        return NOISE * terms * self.problem.step if self.problem.tolerance else 0.0

    def tidy(self, left: Floats, terms: int = 1) -> Floats:
        """What is `left` once penalties are taken away, on the grid and without its noise."""
        step, left = self.problem.step, np.where(np.abs(left) > self.noise(terms), left, 0.0)
        return np.asarray(np.rint(left / step) * step if step else left, np.float64)

    def view(
        self,
        gain: Floats,
        pairs: tuple[Array, Array, Array],
        entries: tuple[Array, Array, Array],
        ends: tuple[Array, Array],
        constant: float = 0.0,
    ) -> View[RowProblem]:
        """The problem with these rows and this objective, whose pairs are still costs."""
        offset, tolerance = self.offset + constant, self.problem.tolerance
        terms = pairs[0], pairs[1], -pairs[2]
        rows = RowProblem.build(gain, terms, entries, *ends, offset=offset, tolerance=tolerance)
        flipped, ground = self.flipped, self.ground
        return View(
            rows,
            lambda bits: np.insert(bits ^ flipped, ground, False),
            lambda side: np.delete(side ^ side[ground], ground) ^ flipped,
        )
