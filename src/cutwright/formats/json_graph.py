"""A graph as JSON: networkx's node-link, adjacency and Cytoscape data, or a table of pandas."""

import json
import re
from collections.abc import Hashable
from typing import Any

from cutwright.formats.cells import Table, filled_rows
from cutwright.formats.network import Network
from cutwright.formats.source import Source
from cutwright.formats.tables import content_of_table
from cutwright.modelling.graph import Graph
from cutwright.modelling.qubo_terms import QuboTerms

START = re.compile(r'\s*(\{\s*"[^"\n]*"\s*:|\[\s*(\{\s*"|\[))')
NOT_ATTRIBUTES = ("source", "target", "id", "key")


def recognise(source: Source) -> bool:
    return bool(START.match(source.text))


def read(source: Source) -> Graph | QuboTerms:
    with source.blamed_for_errors("a graph or a table as JSON"):
        stored = json.loads(source.text)
        if isinstance(stored, dict) and "elements" in stored:
            parts = {name: [x["data"] for x in part] for name, part in stored["elements"].items()}
            nodes = [node | {"id": node.get("value", node["id"])} for node in parts["nodes"]]
            stored = stored | parts | {"nodes": nodes}
        if isinstance(stored, dict) and "nodes" in stored:
            return _network(source, stored).graph()
        rows = [[_text(cell) for cell in row] + [""] for row in _table_rows(stored)]
    return content_of_table(source, Table.of(filled_rows((0, row) for row in rows)))


def _network(source: Source, stored: dict[str, Any]) -> Network:
    network, directed = Network(source), bool(stored.get("directed"))
    keys = [_key(node.get("id", position)) for position, node in enumerate(stored["nodes"])]
    for key, node in zip(keys, stored["nodes"], strict=True):
        network.add_vertex(key)
        network.weigh_vertex(key, _values(node))
    if "adjacency" in stored:  # which lists an undirected edge at both its ends
        order = {key: position for position, key in enumerate(keys)}
        edges = [
            (u, _key(edge["id"]), edge)
            for u, listed in zip(keys, stored["adjacency"], strict=True)
            for edge in listed
            if directed or order[u] <= order[_key(edge["id"])]
        ]
    else:
        listed = stored["links"] if "links" in stored else stored["edges"]
        edges = [(_key(edge["source"]), _key(edge["target"]), edge) for edge in listed]
    for u, v, edge in edges:
        for end in (end for end in (u, v) if end not in network):
            raise source.error(f"no node has the id {end!r}")
        network.add_edge(u, v, _values(edge), directed=directed)
    return network


def _table_rows(stored: Any) -> list[list[Any]]:
    """From rows, from records, or from columns that map an index to cells, as `to_json` writes."""
    if isinstance(stored, list):
        if all(isinstance(row, list) for row in stored):
            return stored
        names = list(dict.fromkeys(name for record in stored for name in record))
        return [names, *([record.get(name) for name in names] for record in stored)]
    if not all(isinstance(column, dict) for column in stored.values()):
        raise ValueError("it has neither nodes nor columns")
    index = dict.fromkeys(key for column in stored.values() for key in column)
    return [["", *stored], *([key, *(x.get(key) for x in stored.values())] for key in index)]


def _key(label: Any) -> Hashable:
    """JSON has made a list of a tuple."""
    return tuple(map(_key, label)) if isinstance(label, list) else label


def _values(given: dict[str, Any]) -> dict[str, str]:
    return {name: str(value) for name, value in given.items() if name not in NOT_ATTRIBUTES}


def _text(cell: Any) -> str:
    return "" if cell is None else str(_key(cell))
