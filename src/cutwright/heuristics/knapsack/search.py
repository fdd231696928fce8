"""Each thread breeds a few good points, and improves every child by tabu search."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from cutwright.core.problem import Adjacency
from cutwright.core.row_problem import RowProblem
from cutwright.core.run import Exchange, Run
from cutwright.core.walks import SLICE, Walker, walk
from cutwright.heuristics.knapsack.tabu import RECORD, Point, Sack, Style, swing
from cutwright.reductions.structure.knapsack import Knapsack
from cutwright.support.arrays import Cut, Floats

STEP, VISIT = 5e-8, 8e-10
"""Nominal seconds: a step, and each variable that it weighs, for the objective or for a row."""

DENSE = 0.25
"""From this share of all pairs on, adding a full row of weights is quicker than a sparse one."""

POOL, PATIENCE = 10, 30
"""The points that a thread breeds, and the children in a row that may fail before a restart."""

DEPTH, LEAST_DEPTH = 10, 2000
"""A tabu search ends after so many steps a variable without a record, and no fewer in all."""


def solve(run: Run[RowProblem], structure: Knapsack, exchange: Exchange | None = None) -> None:
    pairs = _padded(structure.pairs)
    walk(run, [_Walker(run, k, structure, pairs) for k in range(run.threads)], exchange)


def _padded(pairs: Adjacency) -> Adjacency:
    """Dense pairs with their zeros written out. The kernel reads no neighbours of full rows."""
    n = len(pairs.start) - 1
    if len(pairs.weight) < DENSE * n * n:
        return pairs
    full = csr_array(pairs[::-1], shape=(n, n)).toarray().ravel()
    return Adjacency(np.arange(n + 1, dtype=pairs.start.dtype) * n, pairs.neighbour[:0], full)


class _Walker(Walker):
    def __init__(self, run: Run[RowProblem], thread: int, found: Knapsack, pairs: Adjacency):
        self.n = n = run.problem.n
        super().__init__(run, thread, np.zeros(n, np.bool_))
        self.found, self.pairs, self.feasible = found, pairs, run.problem.feasible
        self.matrix = csr_array(found.pairs[::-1], shape=(n, n))
        self.strongest = float((np.abs(found.linear) + abs(self.matrix).sum(1)).max()) or 1.0
        self.sack = self._unpriced()
        self.pool: list[tuple[float, Cut]] = []

    def welcome(self, point: Cut) -> None:
        self._admit(point)

    def population(self) -> list[Cut]:
        return super().population() + [point for _, point in self.pool]

    def steps(self) -> Iterator[float]:
        start, failures = np.zeros(self.n, np.bool_), 0
        if self.feasible(start):
            self.keep(0.0, start)
        while True:
            point = self._point(start)
            yield from self._improve(point)
            reached = point.tallies[RECORD] > -np.inf
            failures = 0 if reached and self._admit(point.best < 0) else failures + 1
            if failures >= PATIENCE:
                self.pool, self.sack, failures = [], self._unpriced(), 0
            start = self._child(point.direction < 0)

    def _unpriced(self) -> Sack:
        """Stiff enough at first that no gain pays for an item too many."""
        sizes, low, high = self.found.sizes, self.found.low, self.found.high
        item = np.abs(sizes).sum(1) / np.count_nonzero(sizes, axis=1)
        smallest = np.abs(sizes).min(1, where=sizes != 0, initial=np.inf)
        stiffest = 1e3 * self.strongest / np.maximum(smallest, 1e-4 * item) ** 2
        return Sack(sizes, low, high, np.zeros(len(low)), self.strongest / item**2, stiffest, item)

    def _field(self, x: Cut) -> tuple[Floats, float]:
        field = self.found.linear + self.matrix @ x.astype(np.float64)
        return field, float(field[x].sum() + self.found.linear[x].sum()) / 2

    def _point(self, x: Cut) -> Point:
        (field, value), loads = self._field(x), self.found.sizes[:, x].sum(1)
        free_at, score, gain, best = np.zeros((4, self.n))
        tallies = np.array([value, -np.inf, 0])
        return Point(1.0 - 2 * x, field, loads, free_at, score, gain, best, tallies)

    def _improve(self, point: Point) -> Iterator[float]:
        each = STEP + VISIT * self.n * (1 + len(self.found.low))
        depth = max(DEPTH * self.n, LEAST_DEPTH)
        steps, style, idle = max(1, min(int(SLICE / each), depth)), self._style(), 0
        while idle < depth:
            before = point.tallies[RECORD]
            swing(self.pairs, self.sack, point, style, steps, int(self.rng.integers(2**63)))
            record = point.tallies[RECORD]
            idle = 0 if record > before else idle + steps
            # Real sizes add up with rounding, so the problem has the last word.
            if record > max(before, self.value) and self.feasible(point.best < 0):
                self.keep(record, point.best < 0)
            yield steps * each

    def _style(self) -> Style:
        """Drawn anew for each child, since no one style suits all problems."""
        ones = self.n // 2 if self.best is None else int(self.best.sum())
        stay = 6 * 2 ** self.rng.uniform(0, 2.5) * max(1, self.n / 1000)
        stay_in, stay_out = (int(min(stay, 1 + side / 2)) for side in (ones, self.n - ones))
        return Style(stay_in, stay_out, self.rng.uniform(0.6, 1.6))

    def _child(self, last: Cut) -> Cut:
        if len(self.pool) < POOL:
            return np.where(self.rng.random(self.n) < self.rng.random(), self._shuffled(last), last)
        first, second = (self.pool[k][1] for k in self.rng.choice(POOL, 2, replace=False))
        return np.asarray(np.where(self.rng.random(self.n) < 0.5, first, second))

    def _shuffled(self, x: Cut) -> Cut:
        return x.take(self.rng.permutation(self.n))

    def _admit(self, x: Cut) -> bool:
        """Whether a point is feasible, new to the pool, and better than the worst of a full one."""
        if any(np.array_equal(x, other) for _, other in self.pool) or not self.feasible(x):
            return False
        value = self._field(x)[1]
        self.keep(value, x)
        if len(self.pool) == POOL and value <= self.pool[-1][0]:
            return False
        self.pool = sorted([*self.pool, (value, x)], key=lambda entry: -entry[0])[:POOL]
        return True
