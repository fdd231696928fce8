"""networkx's adjacency lists: a vertex and its neighbours on one line, or on a line each."""

import itertools
import re

from cutwright.formats.attributes import parse_attributes
from cutwright.formats.delimiters import rejoined
from cutwright.formats.fields import shown
from cutwright.formats.network import Network
from cutwright.formats.source import START, Line, Source
from cutwright.modelling.graph import Graph

STAMP = re.compile(r"#.*\n+# GMT \w{3} \w{3} .*\n+#.*\n")
"""The three comments that networkx begins with: the program, the time and the graph's name."""
NEIGHBOUR = re.compile(r"(.*?)\s+(\{.*\})")
COUNTED = re.compile(r"(.*?)\s+([0-9]{1,18})")
SPACES = "the file is cut short, or its labels hold spaces, which this format cannot tell apart"


def recognise(source: Source) -> bool:
    return bool(STAMP.match(source.text)) or source.suffix == ".adjlist"


def read(source: Source) -> Graph:
    stamp = STAMP.match(source.text)
    above = Line(stamp[0].count("\n"), "", stamp.end()) if stamp else START
    lines = list(source.lines(above, ("# ",) if stamp else ("#",)))
    if not (lines or stamp):
        raise source.error("the file holds no data")
    network = Network(source)
    multiline = any(NEIGHBOUR.fullmatch(line.text) for line in lines)
    if multiline or all(line.text.split()[1:] == ["0"] for line in lines):
        _add_blocks(source, lines, network)
    else:
        _add_lines(source, lines, network, complete=bool(stamp))
    return network.graph()


def _add_lines(source: Source, lines: list[Line], network: Network, complete: bool) -> None:
    """In a `complete` file every vertex has a line, which exposes labels that hold a space."""
    delimiter = source.options.delimiter
    rows = [(line.number, rejoined(line.text.split(delimiter), delimiter or " ")) for line in lines]
    if not complete and all(cells[0].endswith(":") for _, cells in rows):
        rows = [(number, [cells[0][:-1], *cells[1:]]) for number, cells in rows]
    for number, (u, *_) in rows:
        if complete and u in network:
            raise source.error(f"a second line for {shown(u)}; {SPACES}", number)
        network.add_vertex(u, line=number)
    for number, (u, *others) in rows:
        for v in others:
            if complete and v not in network:
                raise source.error(f"{shown(v)} has no line; {SPACES}", number)
            network.add_edge(u, v, {}, line=number)


def _add_blocks(source: Source, lines: list[Line], network: Network) -> None:
    """`vertex degree`, then so many lines of `neighbour {attributes}`."""
    rest = iter(lines)
    for head in rest:
        counted = COUNTED.fullmatch(head.text)
        if counted is None:
            raise source.error(
                f"expected a vertex and its degree, found {shown(head.text)}", head.number
            )
        network.add_vertex(counted[1], line=head.number)
        block = list(itertools.islice(rest, int(counted[2])))
        if len(block) < int(counted[2]):
            raise source.error("neighbours are missing: the file is cut short", head.number)
        for line in block:
            found = NEIGHBOUR.fullmatch(line.text)
            v, values = (found[1], parse_attributes(found[2])) if found else (line.text, {})
            network.add_edge(counted[1], v, values, line=line.number)
