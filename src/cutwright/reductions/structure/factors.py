"""The objective of a permutation as products of a matrix on items and a matrix on places.

A layer `(A, B)` adds `A[i, j] * B[a, b]` for each pair of items `i < j` at places `a` and `b`.
Its two matrices have no diagonal, and are both symmetric or both antisymmetric.
"""

from typing import TypeAlias

import numpy as np
from scipy.sparse import coo_array

from cutwright.support.arrays import Array, Floats

Layer: TypeAlias = tuple[Floats, Floats]

GRID_ERROR = 8.0
"""By so many steps an entry of a product can be off once real weights are rounded to the grid."""


def layers_of(first: Floats, second: Floats) -> list[Layer]:
    """For the sum of `first[i, j] * second[a, b]` over all `i != j`."""
    layers = [(first + sign * first.T, (second + sign * second.T) / 2) for sign in (1, -1)]
    for layer in layers:
        for matrix in layer:
            np.fill_diagonal(matrix, 0)
    return [layer for layer in layers if layer[0].any() and layer[1].any()]


def recovered(
    n: int, items: tuple[Array, Array], places: tuple[Array, Array], w: Floats, rounded: bool
) -> list[Layer] | None:
    """The layers of terms that each join two items at two places, if they are such a product."""
    (i, j), (a, b) = items, places
    rows = np.minimum(i, j) * n + np.maximum(i, j)
    columns = np.minimum(a, b) * n + np.maximum(a, b)
    error = GRID_ERROR * rounded + 1e-13 * np.abs(w).max(initial=0)
    layers = []
    for sign in (1, -1):
        signed = np.where((i < j) == (a < b), w, sign * w)
        vectors = _rank_one(coo_array((signed, (rows, columns)), shape=(n * n, n * n)), error)
        if vectors is None:
            return None
        first, second = (vector.reshape(n, n) for vector in vectors)
        if first.any():
            layers.append((first + sign * first.T, (second + sign * second.T) / 2))
    return layers


def _rank_one(entries: coo_array, error: float) -> tuple[Floats, Floats] | None:
    """A column and a row whose product is the matrix. They are whole if the matrix is."""
    matrix = entries.tocsr().tocoo()
    kept = np.abs(matrix.data) > error
    if not kept.any():
        return np.zeros(matrix.shape[0]), np.zeros(matrix.shape[0])
    row, column, data = matrix.row[kept], matrix.col[kept], matrix.data[kept]
    pivot = np.abs(data).argmax()
    down, across = column == column[pivot], row == row[pivot]
    first = np.bincount(row[down], data[down], matrix.shape[0]).astype(np.float64)
    if np.array_equal(first, np.rint(first)) and abs(data[pivot]) < 2**53:
        first /= np.gcd.reduce(first.astype(np.int64))
    second = np.bincount(column[across], data[across], len(first)) / first[row[pivot]]
    products = first[row] * second[column]
    if np.abs(products - data).max() > error:
        return None
    # The matrix must also have an entry wherever the product has one that is not negligible.
    sizes = np.sort(np.abs(second))
    small = np.searchsorted(sizes, 3 * error / np.abs(first[first != 0]), side="right")
    expected = (len(sizes) - small).sum()
    return (first, second) if np.count_nonzero(np.abs(products) > 3 * error) >= expected else None
