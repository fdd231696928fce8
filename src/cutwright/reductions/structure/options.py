"""Products between choices that are a graph on the items times a table on their options."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array, eye_array, kron
from scipy.sparse.csgraph import connected_components

from cutwright.core.row_problem import Factors
from cutwright.support.arrays import Array, Floats


class Shared(NamedTuple):
    """An edge adds its weight times the table's entry for the options of its two items.

    The items in the graph come first, and all have `width` cells, in the table's order.
    """

    graph: Any
    width: int
    table: Floats
    """Symmetric. It is empty in place of the identity, as in colourings and cuts."""

    @classmethod
    def none(cls, items: int) -> Shared:
        return cls(csr_array((items, items)), 0, np.zeros((0, 0)))


def shared_of(factors: Factors, items: int, linear: Floats) -> Shared:
    """For factors on the first items. The products of an item with itself go into `linear`."""
    variables, i, j, weights, table = factors
    own = np.bincount(i[i == j], weights[i == j], len(variables))
    linear[: variables.size] += np.outer(own, table.diagonal()).ravel()
    half = coo_array((weights[i != j], (i[i != j], j[i != j])), shape=(items, items)).tocsr()
    apart, width = table[0, -1], len(table)
    if np.array_equal(table - apart, (table[0, 0] - apart) * np.eye(width)):
        return Shared((half + half.T) * (table[0, 0] - apart), width, np.zeros((0, 0)))
    return Shared(half + half.T, width, np.ascontiguousarray(table, np.float64))


def interchangeable(links: Any, shared: Shared, items: int) -> tuple[Array, Shared] | None:
    """An order of the cells in which all products only ask whether two items chose alike.

    The items must have equally many cells. None if there is no such order.
    """
    cells = links.shape[0]
    width, pairs = cells // items, links.tocoo()
    if len(shared.table):
        return None
    order = np.arange(cells)
    if (pairs.row % width != pairs.col % width).any():
        if shared.graph.nnz:
            return None
        # Linked cells are then one option, which gets its name from the first of them.
        option = connected_components(links, directed=False)[1].reshape(items, width)
        order = (np.argsort(option, axis=1) + order[::width, None]).ravel()
        links = links[order][:, order]
    graph = links[::width][:, ::width]
    if graph.nnz * width != links.nnz or (kron(graph, eye_array(width), "csr") != links).nnz:
        return None
    return order, Shared(graph + shared.graph, width, shared.table)
