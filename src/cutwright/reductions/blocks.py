"""Split a problem without limits into its biconnected components, which are independent."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cutwright.core.problem import Adjacency, Problem
from cutwright.support.arrays import Array, Cut, Floats
from cutwright.support.jit import kernel


class Forest(NamedTuple):
    """A depth-first forest. A root is its own parent."""

    order: Array
    parent: Array
    rank: Array
    """The inverse of `order`."""


class Block(NamedTuple):
    problem: Problem
    """Without an offset."""
    vertices: Array
    """The whole problem's vertex for each of the block's."""
    edges: Array
    """The same for the edges."""


@dataclass(frozen=True, eq=False)
class Blocks:
    """The optimum of `whole` is its offset plus the optima of the blocks.

    A block is built only when it is asked for, as there may be very many.
    """

    whole: Problem
    forest: Forest
    edges: Array
    start: Array
    """Block `i` has `edges[start[i]:start[i + 1]]`."""
    orders: Array
    """The number of vertices in each block."""

    def __len__(self) -> int:
        return len(self.start) - 1

    def __getitem__(self, i: int) -> Block:
        edges = self.edges[self.start[i] : self.start[i + 1]]
        ends = np.stack([self.whole.u[edges], self.whole.v[edges]])
        vertices, positions = np.unique(ends, return_inverse=True)
        u, v = positions.reshape(2, -1).astype(np.int32)
        return Block(Problem(len(vertices), u, v, self.whole.w[edges]), vertices, edges)

    def totals(self, per_edge: Floats) -> Floats:
        """The sum over each block of a number given for each edge."""
        return np.add.reduceat(per_edge[self.edges], self.start[:-1])

    def lift(self, across: Cut) -> Cut:
        """The cut with these edges across it, which must be a cut within each block."""
        u, v, parent = self.whole.u[across], self.whole.v[across], self.forest.parent
        cut = np.zeros(self.whole.n, np.bool_)
        cut[u[parent[u] == v]] = cut[v[parent[v] == u]] = True
        _follow_parents(self.forest, cut)
        return cut


def split(problem: Problem) -> Blocks:
    """Hopcroft and Tarjan's algorithm, in linear time."""
    forest = Forest(*(np.full(problem.n, -1, np.int64) for _ in Forest._fields))
    lowest, label = np.zeros((2, problem.n), np.int64)
    _search_depth_first(problem.adjacency, problem.adjacency.start.copy(), forest, lowest)
    count = _label_blocks(forest, lowest, label)
    deeper = np.where(forest.rank[problem.u] > forest.rank[problem.v], problem.u, problem.v)
    block = label[deeper]
    start = np.append(0, np.cumsum(np.bincount(block, minlength=count)))
    orders = 1 + np.bincount(label[forest.parent != np.arange(problem.n)], minlength=count)
    return Blocks(problem, forest, np.argsort(block, kind="stable"), start, orders)


@kernel
def _search_depth_first(graph: Adjacency, cursor: Array, forest: Forest, lowest: Array) -> None:
    """Grow the forest, and find the lowest rank that an edge from each subtree reaches."""
    order, parent, rank = forest
    count = 0
    for root in range(len(order)):
        if rank[root] >= 0:
            continue
        vertex = parent[root] = root
        while True:
            if rank[vertex] < 0:
                rank[vertex] = lowest[vertex] = count
                order[count] = vertex
                count += 1
            if cursor[vertex] < graph.start[vertex + 1]:
                other = graph.neighbour[cursor[vertex]]
                cursor[vertex] += 1
                if rank[other] < 0:
                    parent[other] = vertex
                    vertex = other
                else:
                    lowest[vertex] = min(lowest[vertex], rank[other])
            elif vertex == root:
                break
            else:
                lowest[parent[vertex]] = min(lowest[parent[vertex]], lowest[vertex])
                vertex = parent[vertex]


@kernel
def _label_blocks(forest: Forest, lowest: Array, label: Array) -> int:
    """Give each vertex the block of the edge to its parent, and count the blocks."""
    count = 0
    for vertex in forest.order:
        parent = forest.parent[vertex]
        if parent == vertex:
            continue
        if lowest[vertex] >= forest.rank[parent]:
            label[vertex] = count
            count += 1
        else:
            label[vertex] = label[parent]
    return count


@kernel
def _follow_parents(forest: Forest, cut: Cut) -> None:
    """Turn "lies opposite to its parent" into a side."""
    for vertex in forest.order:
        cut[vertex] ^= cut[forest.parent[vertex]]
