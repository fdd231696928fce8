"""An undirected graph with labelled vertices and weighted edges."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from cutwright.modelling import adapters
from cutwright.support.arrays import Array, Indices
from cutwright.support.errors import CutwrightError, warn
from cutwright.support.numeric import rounded_away
from cutwright.uncertain.array import WeightArray, pack_weights


class Graph:
    """An immutable undirected graph, from edges `(u, v)` or `(u, v, weight)`.

    Labels are any hashable. A weight is a number, an uncertain variable or a fuzzy number, and 1
    where none is given. Self-loops never count in a cut and are dropped. Repeated edges are
    parallel edges, so their weights add, with a warning.
    `vertices` names vertices that may have no edge, and fixes their order.

    >>> Graph([("a", "b", 2), ("b", "c")])
    Graph(3 vertices, 2 edges)
    """

    labels: Sequence[Hashable]
    u: Indices
    v: Indices
    weights: Array | WeightArray
    vertex_weights: Mapping[Hashable, float] | None
    blur: float = 0.0
    """By how much, in all, whole weights were rounded because no number type holds them."""

    def __init__(self, edges: Iterable[Sequence[Any]] = (), vertices: Iterable[Hashable] = ()):
        try:
            index = {label: i for i, label in enumerate(dict.fromkeys(vertices))}
        except TypeError:
            raise CutwrightError(f"vertices are hashable labels, not {vertices!r}") from None
        u, v, weights = [], [], []
        for edge in adapters.edge_rows(edges):
            try:
                if isinstance(edge, str | bytes) or len(edge) not in (2, 3):
                    raise TypeError
                u.append(index.setdefault(edge[0], len(index)))
                v.append(index.setdefault(edge[1], len(index)))
            except (TypeError, KeyError):
                raise CutwrightError(
                    f"an edge is (u, v) or (u, v, weight) with hashable labels, not {edge!r}"
                ) from None
            weights.append(edge[2] if len(edge) == 3 else 1)
        self._fill(tuple(index), np.array(u, np.int32), np.array(v, np.int32), weights, None)

    @classmethod
    def from_arrays(
        cls,
        u: Any,
        v: Any,
        w: Any = None,
        *,
        labels: Sequence[Hashable] | None = None,
        vertex_weights: Mapping[Hashable, float] | None = None,
    ) -> Graph:
        """Build a graph from parallel arrays of edge ends and weights.

        The entries of `u` and `v` are labels, or positions in `labels` when that is given.
        `w` holds numbers or weight objects, or comes from `Zigzag.array` and its like.
        `vertex_weights` is only carried along, ready for a `Budget`.
        """
        given = (u, v) if w is None else (u, v, w)
        if not all(hasattr(array, "__len__") and len(array) == len(u) for array in given):
            raise CutwrightError("u, v and w must be arrays of the same length")
        if labels is None:
            labels, u, v = _number_labels(u, v)
        else:
            labels = distinct_labels(labels)
            u, v = _positions(u, len(labels)), _positions(v, len(labels))
        graph = cls.__new__(cls)
        cls._fill(
            graph, labels, u, v, np.ones(len(u), np.int64) if w is None else w, vertex_weights
        )
        return graph

    @classmethod
    def from_networkx(cls, graph: Any, weight: Hashable | None = "weight") -> Graph:
        """An edge weighs its attribute `weight`, or 1 without it. Directed graphs are refused."""
        return cls(adapters.networkx_edges(graph, weight), graph.nodes)

    @classmethod
    def from_matrix(cls, matrix: Any, labels: Sequence[Hashable] | None = None) -> Graph:
        """From a symmetric or triangular adjacency matrix: NumPy, SciPy, DataFrame or lists.

        Zero means no edge, and the diagonal is ignored. Labels are a DataFrame's own, or count
        from 0.
        """
        labels, u, v, w = adapters.one_triangle(adapters.matrix_entries(matrix, labels))
        return cls.from_arrays(u, v, w, labels=labels)

    @classmethod
    def from_pandas(
        cls,
        table: Any,
        source: Hashable = "source",
        target: Hashable = "target",
        weight: Any = "weight",
    ) -> Graph:
        """From a DataFrame with one edge a row.

        `weight` is a column's name, an array such as `Zigzag.array(table.low, table.likely,
        table.high)`, or None for unit weights.
        """
        return cls.from_arrays(*adapters.table_columns(table, source, target, weight))

    def _fill(
        self,
        labels: Sequence[Hashable],
        u: Indices,
        v: Indices,
        weights: Any,
        vertex_weights: Mapping[Hashable, float] | None,
    ) -> None:
        vars(self).update(labels=labels, u=u, v=v, vertex_weights=vertex_weights)
        packed = pack_weights(weights, lambda edge: f"edge {self.edge_name(edge)} has weight")
        vars(self).update(blur=rounded_away(weights, packed))
        proper = u != v
        packed = packed.select(proper) if isinstance(packed, WeightArray) else packed[proper]
        if isinstance(packed, WeightArray) and not packed.blocks:
            packed = packed.crisp
        self.__setstate__({"u": u[proper], "v": v[proper], "weights": packed})
        repeats = _repeated_edges(self.u, self.v, len(labels))
        if len(repeats):
            example = self.edge_name(repeats[0])
            warn(f"{len(repeats)} repeated edge(s), such as {example}: their weights add")

    def edge_name(self, edge: int) -> str:
        return f"({self.labels[self.u[edge]]!r}, {self.labels[self.v[edge]]!r})"

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Arrays are read-only, also in a copy."""
        for value in state.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        vars(self).update(state)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Graph is immutable")

    def edges(self) -> Iterator[tuple[Hashable, Hashable, Any]]:
        """Each edge as `(u, v, weight)`, in the graph's labels."""
        ends = (map(self.labels.__getitem__, end.tolist()) for end in (self.u, self.v))
        return zip(*ends, self.weights.tolist(), strict=True)

    @property
    def num_vertices(self) -> int:
        return len(self.labels)

    @property
    def num_edges(self) -> int:
        return len(self.u)

    def __repr__(self) -> str:
        kind = ""
        if isinstance(self.weights, WeightArray):
            kind = "fuzzy " if self.weights.fuzzy else "uncertain "
        return f"Graph({self.num_vertices} vertices, {self.num_edges} {kind}edges)"


def distinct_labels(labels: Iterable[Hashable]) -> Sequence[Hashable]:
    """An immutable copy, in Python's own types."""
    if isinstance(labels, range):
        return labels
    labels = tuple(labels.tolist() if hasattr(labels, "tolist") else labels)
    try:
        if len(set(labels)) == len(labels):
            return labels
    except TypeError as error:
        raise CutwrightError(f"labels must be hashable: {error}") from None
    [(repeated, _)] = Counter(labels).most_common(1)
    raise CutwrightError(f"labels must be distinct, and {repeated!r} is repeated")


def _positions(ends: Any, count: int) -> Indices:
    ends = np.asarray(ends)
    if len(ends) and (ends.dtype.kind not in "iu" or ends.min() < 0 or ends.max() >= count):
        raise CutwrightError(f"with labels given, u and v hold positions from 0 to {count - 1}")
    return np.asarray(ends, np.int32)


def _number_labels(u: Any, v: Any) -> tuple[Sequence[Hashable], Indices, Indices]:
    if all(getattr(getattr(ends, "dtype", None), "kind", "O") == "i" for ends in (u, v)):
        distinct, ends = np.unique(np.concatenate([u, v]), return_inverse=True)
        labels = tuple(distinct.tolist())
    else:
        index: dict[Hashable, int] = {}
        both = [x.item() if isinstance(x, np.generic) else x for x in (*u, *v)]
        try:
            ends = np.array([index.setdefault(x, len(index)) for x in both], np.int32)
        except TypeError as error:
            raise CutwrightError(f"labels must be hashable: {error}") from None
        labels = tuple(index)
        if any(isinstance(label, float) and label != label for label in labels):
            raise CutwrightError("an edge has NaN for an end, which is not a label")
    return labels, ends[: len(u)].astype(np.int32), ends[len(u) :].astype(np.int32)


def _repeated_edges(u: Indices, v: Indices, count: int) -> Array:
    """Positions of the edges whose ends an earlier edge already joins."""
    keys = np.minimum(u, v).astype(np.int64) * count + np.maximum(u, v)
    if np.diff(np.sort(keys)).all():
        return np.empty(0, np.intp)
    order = np.argsort(keys, kind="stable")
    return np.sort(order[1:][np.diff(keys[order]) == 0])
