"""From edge values to a cut: trust the most nearly whole edges."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from cutwright.support.arrays import Array, Cut, Floats


def round_edges(n: int, u: Array, v: Array, x: Floats) -> Cut:
    """The cut that agrees with `x` on a spanning forest of the edges furthest from one half."""
    doubt = 1 - np.abs(x - 0.5)
    forest = minimum_spanning_tree(coo_array((doubt, (u, v)), shape=(n, n))).tocoo()
    apart = coo_array((x > 0.5, (u, v)), shape=(n, n)).tocsr()
    a, b = forest.row, forest.col
    odd = n * (apart[a, b] | apart[b, a])
    ends = np.append(a, a + n), np.append(b + odd, b + n - odd)
    doubled = coo_array((np.ones(2 * len(a)), ends), shape=(2 * n, 2 * n))
    label = connected_components(doubled, directed=False)[1]
    return np.asarray(label[:n] > label[n:])
