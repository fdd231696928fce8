"""A sparse symmetric matrix as kernels read it."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array

from cutwright.support.arrays import Array, Floats
from cutwright.support.jit import inline


class Links(NamedTuple):
    """Row `r` owns the entries `start[r]` to `start[r + 1]`, in order of column.

    The indices are unsigned, which spares Numba its check for negative ones.
    """

    start: Array
    column: Array
    weight: Floats

    @classmethod
    def of(cls, matrix: Any) -> Links:
        matrix = matrix.tocsr()
        matrix.sum_duplicates()
        indices = matrix.indptr.astype(np.uint64), matrix.indices.astype(np.uint32)
        return cls(*indices, matrix.data.astype(np.float64, copy=False))

    @classmethod
    def both_ways(cls, n: int, u: Array, v: Array, w: Floats) -> Links:
        half = coo_array((w, (u, v)), shape=(n, n)).tocsr()
        return cls.of(half + half.T)


@inline
def spread(links: Links, row: int, factor: float, field: Floats) -> None:
    """Add a multiple of a row to `field`."""
    for k in range(links.start[row], links.start[row + 1]):
        field[links.column[k]] += factor * links.weight[k]


@inline
def entry(links: Links, row: int, column: int) -> float:
    low, end = np.int64(links.start[row]), np.int64(links.start[row + 1])
    count = end - low
    while count > 1:
        half = count >> 1
        low += half * (links.column[low + half] <= column)
        count -= half
    return links.weight[low] if count and links.column[low] == column else 0.0
