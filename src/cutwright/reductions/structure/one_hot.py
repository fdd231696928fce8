"""The rows that allow at most one of their variables, however they are scaled or split."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from cutwright.core.row_problem import RowProblem
from cutwright.support.arrays import Array, Cut

ROUNDING = 1e-9
"""Of a row's end divided by its weight. Answers are recounted, so this only steers."""


@dataclass(frozen=True, eq=False)
class OneHot:
    """A problem's rows, sorted by kind. Rows that cannot fail are left out."""

    groups: Any
    """A SciPy matrix with a row of ones for each set of which at most one variable is 1."""
    exact: Cut
    """For each group, whether one variable must be 1."""
    barred: Cut
    """The variables that must be 0."""
    others: Array
    """The numbers of the remaining rows."""


def one_hot(problem: RowProblem) -> OneHot | None:
    """None if there is no group, if a row has products, or if a row plainly cannot hold."""
    if len(problem.products.row) or not len(problem.rows.weight):
        return None
    counting, least, most = _counts(problem)
    others = ~counting & can_fail(problem)
    if not (counting & (most <= 1)).any():
        return None
    rows = np.flatnonzero(counting)
    sets = problem.matrix[rows].astype(np.bool_).astype(np.float64)
    first, twin = _twins(sets)
    low, high = np.zeros(len(first)), np.diff(sets.indptr)[first].astype(np.float64)
    np.maximum.at(low, twin, least[rows])
    np.minimum.at(high, twin, most[rows])
    if (low > high).any():
        return None
    sets = sets[first]
    sizes = np.diff(sets.indptr)
    others[rows[((high > 1) & ((low > 0) | (high < sizes)))[twin]]] = True
    wide, pins = (high == 1) & (sizes > 1), (low == 1) & (sizes == 1)
    pinned, barred = sets.T @ pins > 0, sets.T @ (high == 0) > 0
    settled = wide & (sets @ pinned > 0)
    barred |= (sets.T @ settled > 0) & ~pinned
    kept = wide | (pins & (sets @ (sets.T @ wide) == 0))
    if not kept.any():
        return None
    return OneHot(
        sets[np.flatnonzero(kept)], ((low == 1) | settled)[kept], barred, np.flatnonzero(others)
    )


def can_fail(problem: RowProblem) -> Cut:
    """For each linear row, whether some point breaks it."""
    least, most = (
        np.bincount(problem.entry_rows, end(problem.rows.weight, 0), len(problem.low))
        for end in (np.minimum, np.maximum)
    )
    return (least < problem.low) | (most > problem.high)


def _counts(problem: RowProblem) -> tuple[Cut, Array, Array]:
    """The rows whose weights are all equal, and the least and most variables that each allows."""
    start, _, weight = problem.rows
    first = weight[np.minimum(start[:-1], len(weight) - 1)]
    unequal = np.bincount(problem.entry_rows, weight != first[problem.entry_rows], len(first))
    ends = problem.low / first, problem.high / first
    least, most = np.where(first > 0, ends, ends[::-1])
    counting = (unequal == 0) & (np.diff(start) > 0)
    return counting, np.ceil(least - ROUNDING), np.floor(most + ROUNDING)


def _twins(sets: Any) -> tuple[Array, Array]:
    """The first of each class of equal sets, in their order, and the class of each set."""
    marks = np.random.default_rng(0).integers(2**64, size=sets.shape[1], dtype=np.uint64)
    keys = np.add.reduceat(marks[sets.indices], sets.indptr[:-1])
    _, first, twin = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return first[order], np.argsort(order)[twin]
