"""DIMACS: `p edge n m`, then `e u v [weight]`; or arcs `a u v weight`, listed both ways."""

import re
from typing import Any

from cutwright.formats.entries import check_count, numbered, parse_entries, parse_vertex
from cutwright.formats.fields import parse_number, shown
from cutwright.formats.listing import listed_graph, warn_of_loops
from cutwright.formats.source import COMMENTS, Line, Source
from cutwright.formats.square import graph_of
from cutwright.modelling.graph import Graph
from cutwright.support.errors import CutwrightError

PROBLEM = re.compile(r"p\s+([A-Za-z]\S*)\s+([0-9]{1,100})\s+([0-9]{1,100})")
LETTER_COMMENTS = (*COMMENTS, "c", "C")


def first_line(source: Source) -> Line:
    """The first line that is no comment; in this family, the `p` line."""
    return next(source.lines(comments=LETTER_COMMENTS), source.head[0])


def recognise(source: Source) -> bool:
    return bool(PROBLEM.fullmatch(first_line(source).text))


def read(source: Source) -> Graph:
    header = first_line(source)
    problem = PROBLEM.fullmatch(header.text)
    if problem is None:
        raise source.error(f"expected `p edge n m`, found {shown(header.text)}", header.number)
    n, m = int(problem[2]), int(problem[3])
    source.admit(header.number, vertices=n, edges=m)
    labels = numbered(source, n)
    lines: dict[str, list[Line]] = {"e": [], "a": [], "n": []}
    for line in source.lines(header, LETTER_COMMENTS):
        if line.text[0] not in lines:
            raise source.error(f"expected `e u v`, found {shown(line.text)}", line.number)
        lines[line.text[0]].append(line._replace(text=line.text[1:].strip()))
    entries = parse_entries(source, lines["e"] or lines["a"], labels).shifted(labels.start)
    check_count(source, header, m, len(entries.u))
    if lines["a"] and lines["e"]:
        raise source.error("an arc among edges", lines["a"][0].number)
    if not lines["a"]:
        weights = _vertex_weights(source, lines["n"], labels)
        return listed_graph(source, *entries, labels, vertex_weights=weights)
    graph = graph_of(source, entries, labels)
    warn_of_loops(source, entries.u, entries.v)
    for line in lines["n"][:1]:
        source.warn("the `n` lines of a flow problem are left out", line.number)
    return graph


def _vertex_weights(source: Source, lines: list[Line], labels: range) -> dict[Any, float] | None:
    """A vertex without an `n` line weighs 1."""
    given: dict[Any, float] = {}
    for line in lines:
        label, weight = _vertex_weight(source, line, labels)
        if given.setdefault(label, weight) != weight:
            raise source.error(
                f"vertex {label} has two weights, {given[label]} and {weight}", line.number
            )
    return dict.fromkeys(labels, 1) | given if given else None


def _vertex_weight(source: Source, line: Line, labels: range) -> tuple[object, float]:
    vertex, weight = [*line.text.split(maxsplit=1), "", ""][:2]
    label = parse_vertex(source, vertex, labels, line.number)
    try:
        return label, parse_number(weight)
    except CutwrightError as error:
        raise source.error(f"the vertex weight {error}", line.number) from None
