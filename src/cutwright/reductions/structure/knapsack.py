"""A few cardinality or knapsack rows, under any objective."""

from dataclasses import dataclass

import numpy as np

from cutwright.core.problem import Adjacency
from cutwright.core.row_problem import RowProblem
from cutwright.core.steps import step_of
from cutwright.reductions.structure.literals import expandable
from cutwright.support.arrays import Floats

MOST_ROWS = 10
"""Each step of the search weighs every variable in every row."""

SMALL, LEAST_DENSITY = 1000, 0.02
"""With more variables than `SMALL`, such a step pays only if this share of all pairs counts."""

MOST_RARITY = 1000.0
"""The search must come upon feasible points: one in so many near the rows' ends, at the least."""


@dataclass(frozen=True, eq=False)
class Knapsack:
    """Maximise `linear` and `pairs` with `low <= sizes @ x <= high`. Sizes have either sign."""

    sizes: Floats
    low: Floats
    high: Floats
    linear: Floats
    pairs: Adjacency

    @property
    def description(self) -> str:
        counting = sum(len(np.unique(np.abs(row[row != 0]))) == 1 for row in self.sizes)
        kinds = {"cardinality": counting, "knapsack": len(self.sizes) - counting}
        return " and ".join(
            f"a {kind} row" if count == 1 else f"{count} {kind} rows"
            for kind, count in kinds.items()
            if count
        )


def recognise(problem: RowProblem) -> Knapsack | None:
    """Rows that are equal or opposite count as one."""
    if len(problem.products.row) or not 0 < len(problem.low) <= 2 * MOST_ROWS:
        return None
    if not expandable(problem) or not np.diff(problem.rows.start).all():
        return None
    flat, n = problem.expanded(), problem.n
    if n > SMALL and len(flat.w) < LEAST_DENSITY * n * n / 2:
        return None
    sizes, low, high = _joined(problem)
    if len(sizes) > MOST_ROWS or (low > high).any():
        return None
    if np.prod(list(map(_rarity, sizes, high - low))) > MOST_RARITY:
        return None
    return Knapsack(sizes, low, high, flat.linear, flat.adjacency)


def _joined(problem: RowProblem) -> tuple[Floats, Floats, Floats]:
    ends: dict[bytes, tuple[float, float]] = {}
    for row, low, high in zip(problem.matrix.toarray(), problem.low, problem.high, strict=True):
        if row[row != 0][0] < 0:
            row, low, high = 0.0 - row, -high, -low
        before = ends.get(row.tobytes(), (low, high))
        ends[row.tobytes()] = max(low, before[0]), min(high, before[1])
    lows, highs = np.array(list(ends.values())).T.copy()
    return np.array([np.frombuffer(row) for row in ends]), lows, highs


def _rarity(sizes: Floats, width: float) -> float:
    """About how many flips across the row's range it takes for one to land in it."""
    sizes = np.abs(sizes[sizes != 0])
    room = width + step_of(sizes, float(sizes.sum()))
    return max(2 * float(sizes.mean()) / room, 1.0) if room else np.inf
