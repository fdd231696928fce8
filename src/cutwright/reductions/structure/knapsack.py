"""A single cardinality or knapsack row, under any objective."""

import math
from dataclasses import dataclass

import numpy as np

from cutwright.core.problem import Adjacency
from cutwright.core.row_problem import RowProblem
from cutwright.core.steps import step_of
from cutwright.reductions.structure.literals import expandable, over_literals
from cutwright.support.arrays import Cut, Floats


@dataclass(frozen=True, eq=False)
class Knapsack:
    """Maximise `linear` and `pairs` with `low <= sizes @ x <= high`, and answer `x ^ flipped`.

    Sizes are whole and not negative. No item can step over the range, so filling up in any order
    reaches it.
    """

    flipped: Cut
    sizes: Floats
    low: float
    high: float
    linear: Floats
    pairs: Adjacency

    @property
    def description(self) -> str:
        kind = "cardinality" if self.sizes.max() == 1 else "knapsack"
        return f"a {kind} row over {np.count_nonzero(self.sizes):,} variables"


def recognise(problem: RowProblem) -> Knapsack | None:
    """Rows that are multiples of each other count as one."""
    lengths = np.diff(problem.rows.start)
    if len(problem.products.row) or not len(lengths) or not expandable(problem):
        return None
    if not lengths[0] or (lengths != lengths[0]).any():
        return None
    columns, weights = (part.reshape(len(lengths), -1) for part in problem.rows[1:])
    if (columns != columns[0]).any():
        return None
    row = _joined(weights, problem.low, problem.high)
    if row is None:
        return None
    signed = np.zeros(problem.n)
    signed[columns[0]], low, high = row
    flipped, sizes = signed < 0, np.abs(signed)
    least, total = signed[flipped].sum(), sizes.sum()
    low, high = max(low - least, 0), min(high - least, total)
    if low > high or (low > 0 and high < total and high - low + 1 < sizes.max()):
        return None
    linear, pairs = over_literals(problem, flipped)
    return Knapsack(flipped, sizes, float(low), float(high), linear, pairs.adjacency)


def _joined(weights: Floats, lows: Floats, highs: Floats) -> tuple[Floats, float, float] | None:
    """The one row in whole numbers that says what these rows do, if there is one."""
    sizes, low, high = None, -math.inf, math.inf
    for row, *ends in zip(weights, lows, highs, strict=True):
        step = math.copysign(step_of(row, float(np.abs(row).sum())), row[0])
        if not step or (sizes is not None and not np.array_equal(sizes, row / step)):
            return None
        sizes, (bottom, top) = row / step, (np.array(ends) / step)[:: 1 if step > 0 else -1]
        low, high = max(low, np.ceil(bottom)), min(high, np.floor(top))
    return None if sizes is None else (sizes, low, high)
