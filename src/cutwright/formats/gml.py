"""GML: `graph [ node [ id 0 ] edge [ source 0 target 1 ] ]`.

networkx's reader refuses the nodes without labels and the parallel edges that real files have.
"""

import html
import re
from collections.abc import Iterator

from cutwright.formats.fields import parse_label, shown
from cutwright.formats.network import Network
from cutwright.formats.source import Source
from cutwright.modelling.graph import Graph

START = re.compile(r'(?:\s|#.*\n|\w+[ \t]+(?:"[^"]*"|[0-9.]+)\s)*+graph\s*\[')
TOKEN = re.compile(r'"[^"]*"|#.*|[\[\]"\n]|[^\s\[\]"]+')
KEY = re.compile(r"[A-Za-z_][\w.-]*")
DEEPEST = 3
"""So many of the keys above a list tell all that matters about its place."""

Item = tuple[int, tuple[str, ...], dict[str, str]]
"""A list that has closed: its line, the keys that lead to it, and its plain values."""


def recognise(source: Source) -> bool:
    return bool(START.match(source.text))


def read(source: Source) -> Graph:
    graphs: list[tuple[Network, list[Item], bool]] = []
    network, edges = Network(source), []
    for item in _lists(source):
        line, path, values = item
        if path == ("graph", "node"):
            key = _id(source, item, "id")
            if key in network:
                raise source.error(f"two nodes have the id {key}", line)
            network.add_vertex(key, values.get("label"), line)
            network.weigh_vertex(key, values)
        elif path == ("graph", "edge"):
            edges.append(item)
            source.admit_so_far(line, edges=len(edges))
        elif path == ("graph",):
            graphs.append((network, edges, values.get("directed", "0") != "0"))
            network, edges = Network(source), []
        elif path[-2:] in (("graph", "node"), ("graph", "edge")):
            raise source.error("a graph inside another cannot be read", line)
    network, edges, directed = source.one_of(graphs)
    for item in edges:
        u, v = _id(source, item, "source"), _id(source, item, "target")
        for end in (end for end in (u, v) if end not in network):
            raise source.error(f"no node has the id {end}", item[0])
        values = {name: x for name, x in item[2].items() if name not in ("source", "target")}
        network.add_edge(u, v, values, directed=directed, line=item[0])
    return network.graph()


def _id(source: Source, item: Item, name: str) -> int | str:
    line, path, values = item
    if name not in values:
        raise source.error(f"the {path[-1]} has no {name}", line)
    return parse_label(values[name])


def _lists(source: Source) -> Iterator[Item]:
    stack: list[Item] = [(1, (), {})]
    key = None
    for line, token in _tokens(source):
        _, path, values = stack[-1]
        if key is None and token == "]" and path:
            yield stack.pop()
        elif key is None and KEY.fullmatch(token):
            key = token
        elif key is None or token in ("]", '"'):
            expected = f"a value for {key}" if key else "a key"
            raise source.error(f"expected {expected}, found {shown(token)}", line)
        elif token == "[":
            stack.append((line, (*path[-DEEPEST:], key), {}))
            key = None
        else:
            text = html.unescape(token.strip('"'))
            values[key] = f"{values[key]}; {text}" if key in values else text  # a list of values
            key = None
    if key or len(stack) > 1:
        raise source.error("a bracket is never closed: the file is cut short", stack[-1][0])


def _tokens(source: Source) -> Iterator[tuple[int, str]]:
    line = 1
    for match in TOKEN.finditer(source.text):
        if match[0][0] not in "#\n":
            yield line, match[0]
        line += match[0].count("\n")
