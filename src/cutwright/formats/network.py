"""Vertices and edges with names and attributes, gathered one by one and within the limits."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from cutwright.formats.attributes import Attributes, attribute_weights
from cutwright.formats.entries import Entries
from cutwright.formats.fields import is_number, parse_label, parse_number, shown
from cutwright.formats.listing import count_mirrored, crisp, listed_graph, warn_of_loops
from cutwright.formats.source import Source
from cutwright.formats.square import one_triangle
from cutwright.modelling.graph import Graph


class Network:
    def __init__(self, source: Source):
        self._source = source
        self._index: dict[Hashable, int] = {}
        self._names: dict[int, str] = {}
        self._vertex_weights: dict[int, float] = {}
        self._ends: list[int] = []
        self._attributes: list[Attributes] = []
        self._directed: list[bool] = []

    def add_vertex(self, key: Hashable, name: str | None = None, line: int | None = None) -> int:
        """Edges know the vertex by its `key`, which is also its label unless it has a `name`."""
        if key not in self._index:
            self._source.admit_so_far(line, vertices=len(self._index) + 1)
        position = self._index.setdefault(key, len(self._index))
        if name is not None:
            self._names[position] = name
        return position

    def weigh_vertex(self, key: Hashable, values: Mapping[str, str]) -> None:
        """A vertex's attribute `weight` is carried along, for a `Budget`."""
        if is_number(text := values.get("weight", "").strip()):
            self._vertex_weights[self._index[key]] = parse_number(text)

    def add_edge(
        self,
        u: Hashable,
        v: Hashable,
        values: Mapping[str, str],
        *,
        directed: bool = False,
        line: int | None = None,
    ) -> None:
        self._source.admit_so_far(line, edges=len(self._directed) + 1)
        self._ends += (self.add_vertex(u, line=line), self.add_vertex(v, line=line))
        self._attributes.append(Attributes(line, values))
        self._directed.append(directed)

    def __contains__(self, key: Hashable) -> bool:
        return key in self._index

    def graph(self) -> Graph:
        """Arcs are edges. Where two run against each other, the graph is read as a matrix."""
        source, labels = self._source, self._labels()
        u, v = np.array(self._ends, np.int64).reshape(-1, 2).T
        weights: Any = attribute_weights(source, self._attributes)
        arcs = np.array(self._directed, bool)
        sizes = {label: self._vertex_weights.get(i, 1) for i, label in enumerate(labels)}
        vertex_weights = sizes if self._vertex_weights else None
        if not count_mirrored(u[arcs], v[arcs]):
            if arcs.any():
                source.warn("the graph is directed, and each arc is read as an edge")
            ends = np.minimum(u, v), np.maximum(u, v)
            return listed_graph(source, *ends, weights, labels, vertex_weights=vertex_weights)
        warn_of_loops(source, u, v)
        w = crisp(source, weights)
        paired = one_triangle(source, Entries(u[arcs], v[arcs], w[arcs]), labels)
        u, v, w = (np.append(a, b[~arcs]) for a, b in zip(paired, (u, v, w), strict=True))
        return Graph.from_arrays(u, v, w, labels=labels, vertex_weights=vertex_weights)

    def _labels(self) -> Sequence[Hashable]:
        keys = [parse_label(key) if isinstance(key, str) else key for key in self._index]
        if len(set(keys)) < len(keys):  # 7 beside "7"
            keys = list(self._index)
        names = [parse_label(self._names[i]) if i in self._names else x for i, x in enumerate(keys)]
        seen = set()
        for name in names:
            if name in seen:
                self._source.warn(
                    f"two vertices are called {shown(str(name))}, so all go by their ids"
                )
                return keys
            seen.add(name)
        return names
