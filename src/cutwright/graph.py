"""An undirected graph with labelled vertices and weighted edges."""

from __future__ import annotations

import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from cutwright.arrays import Array, Indices
from cutwright.errors import CutwrightError, warn


class Graph:
    """An immutable undirected graph, from edges `(u, v)` or `(u, v, weight)`.

    Labels are any hashable. An edge without a weight weighs 1. Self-loops never count in a cut
    and are dropped. Repeated edges are parallel edges, so their weights add, with a warning.
    `vertices` names vertices that may have no edge, and fixes their order.

    >>> Graph([("a", "b", 2), ("b", "c")])
    Graph(3 vertices, 2 edges)
    """

    labels: Sequence[Hashable]
    u: Indices
    v: Indices
    weights: Array
    vertex_weights: Mapping[Hashable, float] | None

    def __init__(self, edges: Iterable[Sequence[Any]] = (), vertices: Iterable[Hashable] = ()):
        index = {label: i for i, label in enumerate(dict.fromkeys(vertices))}
        u, v, weights = [], [], []
        for edge in edges:
            try:
                if isinstance(edge, str | bytes) or len(edge) not in (2, 3):
                    raise TypeError
                u.append(index.setdefault(edge[0], len(index)))
                v.append(index.setdefault(edge[1], len(index)))
            except TypeError:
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
        `vertex_weights` is only carried along, ready for a `Budget`.
        """
        if len(u) != len(v) or (w is not None and len(w) != len(u)):
            raise CutwrightError("u, v and w must have the same length")
        if labels is None:
            labels, u, v = _number_labels(u, v)
        else:
            labels = labels if isinstance(labels, range) else tuple(labels)
            if not isinstance(labels, range) and len(set(labels)) != len(labels):
                raise CutwrightError("labels must be distinct")
            u, v = _positions(u, len(labels)), _positions(v, len(labels))
        graph = cls.__new__(cls)
        graph._fill(labels, u, v, np.ones(len(u), np.int64) if w is None else w, vertex_weights)
        return graph

    def _fill(
        self,
        labels: Sequence[Hashable],
        u: Indices,
        v: Indices,
        weights: Any,
        vertex_weights: Mapping[Hashable, float] | None,
    ) -> None:
        def name(edge: int) -> str:
            return f"({labels[u[edge]]!r}, {labels[v[edge]]!r})"

        proper = u != v
        packed = _pack_weights(weights, name)[proper]
        u, v = u[proper], v[proper]
        repeats = _repeated_edges(u, v, len(labels))
        if len(repeats):
            warn(f"{len(repeats)} repeated edge(s), such as {name(repeats[0])}: their weights add")
        for array in (u, v, packed):
            array.flags.writeable = False
        vars(self).update(labels=labels, u=u, v=v, weights=packed, vertex_weights=vertex_weights)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Graph is immutable")

    @property
    def num_vertices(self) -> int:
        return len(self.labels)

    @property
    def num_edges(self) -> int:
        return len(self.u)

    def __repr__(self) -> str:
        return f"Graph({self.num_vertices} vertices, {self.num_edges} edges)"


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
        ends = np.array([index.setdefault(x, len(index)) for x in both], np.int32)
        labels = tuple(index)
    return labels, ends[: len(u)].astype(np.int32), ends[len(u) :].astype(np.int32)


def _repeated_edges(u: Indices, v: Indices, count: int) -> Array:
    """Positions of the edges whose ends an earlier edge already joins."""
    keys = np.minimum(u, v).astype(np.int64) * count + np.maximum(u, v)
    if np.diff(np.sort(keys)).all():
        return np.empty(0, np.intp)
    order = np.argsort(keys, kind="stable")
    return np.sort(order[1:][np.diff(keys[order]) == 0])


def _pack_weights(weights: Any, name: Any) -> Array:
    """Weights as int64 when all are whole numbers that fit, else float64."""
    if getattr(getattr(weights, "dtype", None), "kind", "O") not in "biuf":
        for edge, weight in enumerate(weights):
            if not isinstance(weight, numbers.Real):
                raise CutwrightError(f"edge {name(edge)} has weight {weight!r}, not a number")
    packed = np.asarray(weights)
    if packed.dtype.kind in "bi" or not len(packed):
        return packed.astype(np.int64)
    packed = packed.astype(np.float64)
    for edge in np.flatnonzero(~np.isfinite(packed))[:1]:
        raise CutwrightError(f"edge {name(edge)} has weight {packed[edge]}, not a finite number")
    return packed
