"""Rows that each allow at most one of their literals: independent sets, packings and covers."""

from dataclasses import dataclass

import numpy as np

from cutwright.core.problem import Adjacency, Problem
from cutwright.core.row_problem import RowProblem
from cutwright.reductions.structure.literals import MOST_PAIRS, expandable, over_literals
from cutwright.support.arrays import Array, Cut, Floats


@dataclass(frozen=True, eq=False)
class Conflicts:
    """Maximise `linear` and `pairs` over the independent sets of `graph`, xor `flipped`."""

    flipped: Cut
    graph: Adjacency
    linear: Floats
    pairs: Adjacency
    """Without the pairs that conflict, which never count."""

    @property
    def description(self) -> str:
        count = len(self.graph.neighbour) // 2
        return f"{count:,} conflict{'' if count == 1 else 's'}"


def recognise(problem: RowProblem) -> Conflicts | None:
    if len(problem.products.row) or not len(problem.low) or not expandable(problem):
        return None
    found = _cliques(problem)
    if found is None:
        return None
    row, column, negated = found
    flipped = np.zeros(problem.n, np.bool_)
    flipped[column] = negated
    counts = np.bincount(row)
    if (flipped[column] != negated).any() or (counts * (counts - 1) // 2).sum() > MOST_PAIRS:
        return None
    first, second = pairs_within(counts)
    graph = Problem.build(problem.n, column[first], column[second], np.ones(len(first)))
    linear, pairs = over_literals(problem, flipped)
    return Conflicts(flipped, graph.adjacency, linear, _without(pairs, graph).adjacency)


def pairs_within(counts: Array) -> tuple[Array, Array]:
    """Every two positions that lie in the same run, for consecutive runs of these lengths."""
    positions = np.arange(counts.sum())
    later = np.repeat(np.cumsum(counts), counts) - positions - 1
    first = np.repeat(positions, later)
    return first, np.arange(len(first)) - np.repeat(np.cumsum(later) - later - positions - 1, later)


def _cliques(problem: RowProblem) -> tuple[Array, Array, Cut] | None:
    """The row, variable and sign of each literal in a binding row, if all are at-most-one rows."""
    row, (_, column, weight), count = problem.entry_rows, problem.rows, len(problem.low)
    least = np.bincount(row, np.minimum(weight, 0), count)
    most = np.bincount(row, np.maximum(weight, 0), count)
    capped, floored = problem.high < most, problem.low > least
    binding = capped | floored
    room = np.where(capped, problem.high - least, most - problem.low)
    if (capped & floored).any() or not binding.any() or (room < 0).any():
        return None
    kept = binding[row]
    row, column, weight = row[kept], column[kept], weight[kept]
    size, starts = np.abs(weight), np.flatnonzero(np.diff(row, prepend=-1))
    smallest = np.zeros(count)
    smallest[row[starts]] = np.minimum.reduceat(size, starts)
    # Each literal fits alone, and only the smallest can fit beside the smallest.
    fits_beside = size + smallest[row] <= room[row]
    if (size > room[row]).any() or np.bincount(row[fits_beside], minlength=1).max() > 1:
        return None
    return row, column, (weight < 0) == capped[row]


def _without(pairs: Problem, graph: Problem) -> Problem:
    if not len(pairs.w):
        return pairs
    own, barred = (part.u.astype(np.int64) * pairs.n + part.v for part in (pairs, graph))
    kept = ~np.isin(own, barred, assume_unique=True)
    return Problem(pairs.n, pairs.u[kept], pairs.v[kept], pairs.w[kept])
