"""Prove a sparse symmetric matrix positive definite, by a factorisation that can be stopped.

Vertices of least degree are eliminated while that is cheap, and BLAS factorises the dense core
that remains, tile by tile. Together they are one Cholesky factorisation, in some order of pivots.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack, solve_triangular

from cutwright.core.problem import Adjacency
from cutwright.support.arrays import Array, Floats, Indices
from cutwright.support.jit import inline, kernel

LARGEST_CORE = 8000
"""Half a gigabyte, and some five seconds on one core."""

HOPELESS_ORDER, HOPELESS_ENTRIES = 12_000, 3_000_000
"""A matrix that is still this large when it is this full will not shrink to the largest core."""

MOST_ENTRIES = 40_000_000
"""Room for the sparse rows and their fill: half a gigabyte again."""

BLAS_ADVANTAGE = 200
"""How many dense operations cost as much as one visit to a sparse entry."""

VISITS_AT_ONCE = 1_000_000
"""A few milliseconds."""

TILE_WIDTH, TILE_HEIGHT = 128, 384
"""Large enough for BLAS to run near its peak; some 20 ms in the largest core."""


class Unfinished(Exception):
    """The factorisation was stopped, or would need too much memory."""


class Rows(NamedTuple):
    """The uneliminated matrix. Row `i` has `length[i]` entries from `start[i]`; -1 once gone."""

    diagonal: Floats
    start: Array
    length: Array
    room: Array
    column: Indices
    value: Floats
    used: Array
    """One number: where the free part of `column` and `value` begins."""


def is_positive_definite(
    matrix: Adjacency, diagonal: Floats, factors: Floats, stopped: Callable[[], bool]
) -> bool:
    """Whether Cholesky's method succeeds on `matrix + diag(diagonal) + factors @ factors.T`."""
    rows = _rows(matrix, diagonal)
    if not factors.size:
        rows = _eliminate_sparse_part(rows, stopped)
    core = np.flatnonzero(rows.length >= 0)
    if not factors.size and not (rows.diagonal[core] > 0).all():
        return False
    if len(core) > LARGEST_CORE:
        raise Unfinished
    position = np.cumsum(rows.length >= 0) - 1
    dense = np.zeros((len(core), len(core)))
    for first in range(0, len(core), TILE_WIDTH):
        _check(stopped)
        _scatter(rows, core[first : first + TILE_WIDTH], position, dense)
    return _factorise_dense(dense, factors[core], stopped)


def core_size(matrix: Adjacency, stopped: Callable[[], bool]) -> int:
    """The order of the dense core that a matrix with these entries leaves."""
    pattern = matrix._replace(weight=np.zeros(len(matrix.weight)))
    rows = _eliminate_sparse_part(_rows(pattern, np.ones(len(matrix.start) - 1)), stopped)
    return int((rows.length >= 0).sum())


def rounding_allowance(diagonal: Floats) -> float:
    """How far below zero `s @ A @ s` can be, for signs `s`, if A with this diagonal factorised.

    The computed factor is the exact one of A + E, where `|E[i, j]|` is at most about
    `(n + 1) * eps / 2 * sqrt(A[i, i] * A[j, j])`, whatever the order of the sums (Demmel's
    bound). Four times that also covers forming A, and divisions done through reciprocals.
    """
    return 2 * (len(diagonal) + 4) * math.ulp(1.0) * float(np.sqrt(diagonal).sum()) ** 2


def _check(stopped: Callable[[], bool]) -> None:
    if stopped():
        raise Unfinished


def _rows(matrix: Adjacency, diagonal: Floats) -> Rows:
    length = np.diff(matrix.start)
    entries = matrix.neighbour.copy(), matrix.weight.copy(), matrix.start[-1:].copy()
    return Rows(diagonal.copy(), matrix.start[:-1].copy(), length, length.copy(), *entries)


def _eliminate_sparse_part(rows: Rows, stopped: Callable[[], bool]) -> Rows:
    """Pivot in passes over the shortest rows, until a pivot is not positive or BLAS is faster."""
    marks = np.full((2, len(rows.length)), -1, np.int64)
    longest = 0
    while len(alive := np.flatnonzero(rows.length >= 0)) and (rows.diagonal[alive] > 0).all():
        lengths = rows.length[alive]
        longest = max(longest + 1 + longest // 8, int(lengths.min()))
        if BLAS_ADVANTAGE * longest * lengths.mean() > len(alive) ** 2:
            break
        if len(alive) > HOPELESS_ORDER and lengths.sum() > HOPELESS_ENTRIES:
            raise Unfinished
        pivots = alive[lengths <= longest]
        while len(pivots):
            _check(stopped)
            done = _eliminate(rows, pivots, longest, marks)
            pivots, rows = pivots[done:], rows if done else _with_more_room(rows)
    return rows


def _with_more_room(rows: Rows) -> Rows:
    size, used = 2 * len(rows.column) + 1024, rows.used[0]
    if size > MOST_ENTRIES:
        raise Unfinished
    column, value = np.empty(size, np.int32), np.empty(size)
    column[:used], value[:used] = rows.column[:used], rows.value[:used]
    return rows._replace(column=column, value=value)


@kernel
def _eliminate(rows: Rows, pivots: Array, longest: int, marks: Array) -> int:
    """Take pivots until it is time to poll or to find room; return how many were dealt with."""
    visits = 0
    for done in range(len(pivots)):
        pivot = pivots[done]
        if rows.length[pivot] > longest or not rows.diagonal[pivot] > 0:
            continue
        first, last = rows.start[pivot], rows.start[pivot] + rows.length[pivot]
        need = 0
        for entry in range(first, last):
            need += rows.length[rows.column[entry]] + last - first
        if visits > VISITS_AT_ONCE or rows.used[0] + 2 * need > len(rows.column):
            return done
        visits += need
        root = math.sqrt(rows.diagonal[pivot])
        for entry in range(first, last):
            rows.value[entry] /= root
            marks[0, rows.column[entry]] = entry
        for entry in range(first, last):
            _update_row(rows, pivot, entry, marks)
        for entry in range(first, last):
            marks[0, rows.column[entry]] = -1
        rows.length[pivot] = -1
    return len(pivots)


@inline
def _update_row(rows: Rows, pivot: int, entry: int, marks: Array) -> None:
    """Subtract a multiple of the pivot's row from the row that its `entry` names.

    `marks[0]` holds each column's entry in the pivot's row, and `marks[1]` the last `entry`
    whose row already had that column.
    """
    column, value = rows.column, rows.value
    row, factor = column[entry], value[entry]
    rows.diagonal[row] -= factor * factor
    old, need = rows.start[row], rows.length[row] + rows.length[pivot]
    if need > rows.room[row]:
        rows.start[row], rows.room[row] = rows.used[0], 2 * need
        rows.used[0] += 2 * need
    end = rows.start[row]
    for source in range(old, old + rows.length[row]):
        other = column[source]
        if other != pivot:
            column[end], value[end] = other, value[source]
            if marks[0, other] >= 0:
                value[end] -= factor * value[marks[0, other]]
                marks[1, other] = entry
            end += 1
    for source in range(rows.start[pivot], rows.start[pivot] + rows.length[pivot]):
        if source != entry and marks[1, column[source]] != entry:
            column[end], value[end] = column[source], -factor * value[source]
            end += 1
    rows.length[row] = end - rows.start[row]


@kernel
def _scatter(rows: Rows, chosen: Array, position: Array, dense: Floats) -> None:
    for row in chosen:
        dense[position[row], position[row]] = rows.diagonal[row]
        for entry in range(rows.start[row], rows.start[row] + rows.length[row]):
            if rows.column[entry] < row:
                dense[position[row], position[rows.column[entry]]] = rows.value[entry]


def _factorise_dense(lower: Floats, factors: Floats, stopped: Callable[[], bool]) -> bool:
    """Left-looking Cholesky, in place, of the lower triangle plus `factors @ factors.T`."""

    def reduced(rows: slice, columns: slice) -> Floats:
        _check(stopped)
        tile = (
            lower[rows, columns] - lower[rows, : columns.start] @ lower[columns, : columns.start].T
        )
        return tile + factors[rows] @ factors[columns].T if factors.size else tile

    for first in range(0, len(lower), TILE_WIDTH):
        columns = slice(first, first + TILE_WIDTH)
        corner, failure = lapack.dpotrf(reduced(columns, columns), lower=True)
        if failure or not np.isfinite(corner).all():
            return False
        for top in range(first + TILE_WIDTH, len(lower), TILE_HEIGHT):
            rows = slice(top, top + TILE_HEIGHT)
            tile = reduced(rows, columns).T
            lower[rows, columns] = solve_triangular(corner, tile, lower=True, check_finite=False).T
    return True
