"""nauty's graph6 and sparse6, one graph a line, decoded by networkx. Vertices count from 0."""

import numpy as np

from cutwright.formats.listing import listed_graph
from cutwright.formats.source import Source
from cutwright.modelling.graph import Graph
from cutwright.support.errors import require

BANNERS = (">>graph6<<", ">>sparse6<<")
FIRST, LONG = ord("?"), 63
"""A character stands for six bits, counted from this one. The largest begins a longer count."""


def recognise(source: Source) -> bool:
    return source.text.startswith(BANNERS) or source.suffix in (".g6", ".s6")


def read(source: Source) -> Graph:
    networkx = require("networkx")
    text = source.one_of(source.text.split()).removeprefix(BANNERS[0]).removeprefix(BANNERS[1])
    with source.blamed_for_errors("graph6 or sparse6"):
        source.admit(vertices=_count(text.removeprefix(":")))
        decode = networkx.from_sparse6_bytes if text[0] == ":" else networkx.from_graph6_bytes
        graph = decode(text.encode("ascii"))
    source.admit(edges=graph.number_of_edges())
    u, v = np.array(list(graph.edges()), np.int64).reshape(-1, 2).T
    return listed_graph(source, u, v, np.ones_like(u), range(len(graph)))


def _count(text: str) -> int:
    """The number of vertices, in one, three or six characters."""
    six = [ord(character) - FIRST for character in text[:8]]
    if not all(0 <= bits <= LONG for bits in six):
        raise ValueError("it has a character outside ? to ~")
    digits = six[:1] if six[0] < LONG else six[1:4] if six[1] < LONG else six[2:]
    return sum(digit << 6 * place for place, digit in enumerate(reversed(digits)))
