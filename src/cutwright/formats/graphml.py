"""GraphML, read by networkx. An edge weighs its attribute `weight`, or 1 if no edge has one."""

import codecs
import io
import re
from typing import Any

import numpy as np

from cutwright.formats.entries import Entries
from cutwright.formats.fields import parse_label
from cutwright.formats.options import option
from cutwright.formats.source import Source
from cutwright.formats.square import graph_of
from cutwright.formats.weights import parse_weight
from cutwright.modelling.graph import Graph
from cutwright.support.errors import CutwrightError, require


def recognise(source: Source) -> bool:
    start = source.data[:4096].replace(b"\x00", b"").removeprefix(codecs.BOM_UTF8)
    return bool(re.match(rb"(?s)[\xfe\xff\s]*(<[?!].*)?<graphml\b", start))


def read(source: Source) -> Graph:
    networkx = require("networkx")
    with source.blamed_for_errors("a GraphML file"):
        graph = networkx.read_graphml(io.BytesIO(_xml(source)))
    source.admit(vertices=len(graph), edges=graph.number_of_edges())
    labels = [parse_label(node) for node in graph]
    index = {node: position for position, node in enumerate(graph)}
    ends = np.array([(index[u], index[v]) for u, v in graph.edges()], np.int64).reshape(-1, 2)
    weights = _weights(source, graph)
    if not graph.is_directed():
        return Graph.from_arrays(ends[:, 0], ends[:, 1], weights, labels=labels)
    if not all(isinstance(weight, int | float) for weight in weights):
        raise source.error("a directed graph needs crisp weights; make it undirected")
    arcs = Entries(ends[:, 0], ends[:, 1], np.array(weights))
    if any(u != v and graph.has_edge(v, u) for u, v in graph.edges()):
        return graph_of(source, arcs, labels)
    source.warn("the graph is directed, and each arc is read as an edge")
    return Graph.from_arrays(*arcs, labels=labels)


def _xml(source: Source) -> bytes:
    """A declaration of UTF-8 is not trusted: editors save in other encodings and leave it."""
    declared = re.match(rb"""<\?xml[^>]*encoding=["'](?!(?i:utf))""", source.data)
    if declared and source.options.encoding is None:
        return source.data
    return re.sub(r"^\s*<\?xml[^>]*>", "", source.text).encode()


def _weights(source: Source, graph: Any) -> list[Any]:
    defaults = graph.graph.get("edge_default", {})
    names = {name for *_, given in graph.edges(data=True) for name in given} | set(defaults)
    wanted = str((source.options.columns or ("", "", "weight"))[-1]).lower()
    name = next((name for name in sorted(names) if name.lower() == wanted), None)
    if name is None:
        if unused := sorted(names - {"id", "label"}):
            source.warn(
                f"no edge attribute is called {wanted!r}, so every edge weighs 1; choose "
                f"with {option('columns')}, as in source,target,{unused[0]}"
            )
        return [1] * graph.number_of_edges()
    weights = []
    for u, v, weight in graph.edges(data=name, default=defaults.get(name, 1)):
        try:
            weights.append(parse_weight(str(weight).strip(), "."))
        except CutwrightError as error:
            raise source.error(f"edge ({u!r}, {v!r}): {error}") from None
    return weights
