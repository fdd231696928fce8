"""G-set, as the generator rudy writes it: `n m`, then m lines `u v weight`, counted from 1."""

import itertools

import numpy as np

from cutwright.formats.cells import Row
from cutwright.formats.columns import named_header
from cutwright.formats.entries import Entries, load_entries, numbered, read_entries
from cutwright.formats.fields import is_number, parse_counts, shown, split_numbers
from cutwright.formats.options import option
from cutwright.formats.source import Line, Source
from cutwright.modelling.graph import Graph

TITLE_LINES = 3
QUBO_LOOPS = 3
"""A stray self-loop or two is an accident. This many, in a signed triangle, is a diagonal."""


def recognise(source: Source) -> bool:
    header = _header(source)
    counts = parse_counts(header.text)
    if counts is None or len(counts) not in (2, 3) or source.options.header is False:
        return False
    widths = [len(split_numbers(line.text)) for line in source.head if line.end > header.end]
    if header is not source.head[0]:  # below a title, which a table's header must not pass for
        return len(counts) == 2 and set(widths) == {3} and not _below_column_names(source, header)
    if len(counts) == 2:
        if not widths or widths[0] == 3 or 2 * widths.count(3) > len(widths):
            return header.text[0] not in ",;"
        if source.options.header or _heads_unweighted_edges(source, header, *counts):
            return True
    if source.options.header is None and _fits_as_counts(source, header, *counts[:2]):
        source.warn(
            f"{shown(header.text)} is read as an edge; if it holds the counts of vertices and "
            f"edges, use {option('header', True)}",
            header.number,
        )
    return False


def _bounds_the_vertices(source: Source, n: int) -> bool:
    """Whether the lines at the top, below the first, join vertices that are numbered up to n."""
    ends = [parse_counts(" ".join(split_numbers(line.text)[:2])) for line in source.head[1:]]
    return all(pair and max(pair) <= n for pair in ends)


def _fits_as_counts(source: Source, header: Line, n: int, m: int) -> bool:
    lines_below = source.text.rstrip().count("\n") - (header.number - 1)
    return 1 < m == lines_below and _bounds_the_vertices(source, n)


def _below_column_names(source: Source, header: Line) -> bool:
    above = [Row(x.number, split_numbers(x.text)) for x in source.head if x.end < header.end]
    return named_header([row for row in above if row.cells]) is not None


def _heads_unweighted_edges(source: Source, header: Line, n: int, m: int) -> bool:
    """Whether the first of many lines of two numbers holds counts, or is an edge like the rest."""
    entries = load_entries(source.text[header.end :]) if _bounds_the_vertices(source, n) else None
    if entries is None or (top := max(entries.u.max(), entries.v.max())) > n:
        return False
    if m > n + 1 and (m == len(entries.u) or top >= n - 1):
        return True
    if m == len(entries.u) == n:  # as an edge, it would be a self-loop
        return True
    if m == len(entries.u):
        raise source.error(
            f"{shown(header.text)} may be the counts of vertices and edges, or an edge; "
            f"say which with {option('header', True)} or {option('header', False)}",
            header.number,
        )
    return False


def _header(source: Source) -> Line:
    """The first line, or the first below a title."""
    for line in itertools.islice(source.head, TITLE_LINES + 1):
        fields = split_numbers(line.text)
        if fields and is_number(fields[0]) and all(map(is_number, fields[:2])):
            return line
        if len(fields) > 2 and is_number(fields[2]) and line is not source.head[0]:
            break
    return source.head[0]


def read_body(source: Source) -> tuple[range, Entries]:
    """The labels, and the entries by position."""
    header = _header(source)
    counts = parse_counts(header.text)
    if counts is None or len(counts) != 2:
        raise source.error(
            f"expected the counts of vertices and edges, found {shown(header.text)}", header.number
        )
    n, m = counts
    source.admit(header.number, vertices=n, edges=m)
    labels = numbered(source, n)
    return labels, read_entries(source, header, m, labels).shifted(labels.start)


def read(source: Source) -> Graph:
    labels, (u, v, w) = read_body(source)
    if loops := np.count_nonzero(u == v):
        signed_triangle = w.min() < 0 and ((u <= v).all() or (u >= v).all())
        if loops >= QUBO_LOOPS and signed_triangle and source.options.format is None:
            raise source.error(
                f"with {loops} entries on the diagonal this may be a Biq Mac QUBO; say which with "
                f"{option('format', 'biqmac')} or {option('format', 'gset')}"
            )
        source.warn(
            f"{loops} self-loop(s) never count in a cut; "
            f"if this is a Biq Mac QUBO, use {option('format', 'biqmac')}"
        )
    return Graph.from_arrays(u, v, w, labels=labels)
