"""A problem with rows as a cut, and the reverse, so that each can use the other's methods."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from cutwright.core.problem import Limit, Problem
from cutwright.core.row_problem import RowProblem
from cutwright.support.arrays import Cut

P = TypeVar("P")

MOST_ENTRIES = 20_000_000
"""A cut holds a size for every vertex in every limit, and all its factors' terms."""


class View(NamedTuple, Generic[P]):
    """Each answer is worth the same in `problem` as in the original."""

    problem: P
    lift: Callable[[Cut], Cut]
    restrict: Callable[[Cut], Cut]


def fits_a_cut(problem: RowProblem) -> bool:
    entries = problem.n * len(problem.low) + sum(factors.size for factors in problem.factors)
    return not len(problem.products.row) and entries <= MOST_ENTRIES


def as_cut(problem: RowProblem) -> View[Problem]:
    """With one more vertex, the last, that stands for 0. See `fits_a_cut` first."""
    flat, n = problem.expanded(), problem.n
    spokes = flat.linear + (np.bincount(flat.u, flat.w, n) + np.bincount(flat.v, flat.w, n)) / 2
    u, v = np.append(flat.u, np.arange(n)), np.append(flat.v, np.full(n, n))
    sizes = np.column_stack([flat.matrix.toarray(), np.zeros(len(flat.low))])
    limits = tuple(map(Limit, sizes, flat.low.tolist(), flat.high.tolist()))
    w = np.append(flat.w / -2, spokes)
    cut = Problem.build(n + 1, u, v, w, flat.offset, limits, n, flat.tolerance)
    return View(cut, lambda side: side[:n] ^ side[n], lambda bits: np.append(bits, False))


def as_rows(problem: Problem) -> View[RowProblem]:
    """Over the vertices other than the anchor."""
    kept = np.arange(problem.n) != problem.anchor
    n, u, v, w = problem.n, problem.u, problem.v, problem.w
    linear = (np.bincount(u, w, n) + np.bincount(v, w, n))[kept]
    place, inner = np.cumsum(kept) - 1, kept[u] & kept[v]
    sizes = np.array([limit.sizes[kept] for limit in problem.limits]).reshape(-1, len(linear))
    rows = RowProblem.build(
        linear,
        (place[u[inner]], place[v[inner]], -2 * w[inner]),
        (*np.nonzero(sizes), sizes[sizes != 0]),  # type: ignore[arg-type]
        np.array([limit.low for limit in problem.limits]),
        np.array([limit.high for limit in problem.limits]),
        offset=problem.offset,
        tolerance=problem.tolerance,
    )

    def lift(bits: Cut) -> Cut:
        side = np.zeros(n, np.bool_)
        side[kept] = bits
        return side

    return View(rows, lift, lambda side: side[kept])
