"""G-set, as the generator rudy writes it: `n m`, then m lines `u v weight`, counted from 1."""

import itertools
import re

import numpy as np

from cutwright.formats.cells import Row
from cutwright.formats.entries import Entries, entries_below, numbered, read_entries
from cutwright.formats.fields import is_number, parse_counts, shown, split_numbers
from cutwright.formats.headers import named_header
from cutwright.formats.listing import QUBO_LOOPS, is_signed_triangle, listed_graph
from cutwright.formats.options import either, option
from cutwright.formats.source import Line, Source
from cutwright.modelling.graph import Graph
from cutwright.support.errors import CutwrightError

TITLE_LINES = 3
FLAGS = (0, 1)
"""What follows the counts on a first line of three numbers."""
FEW_EDGES = 10
"""Among so few, any first edge may happen to look like counts."""
COUNTS_OR_EDGE = f"may be the counts of vertices and edges, or an edge; {either('header')}"


def recognise(source: Source) -> bool:
    header = _header(source)
    counts = parse_counts(header.text)
    if counts is None or len(counts) not in (2, 3) or source.options.header is False:
        return False
    widths = [len(split_numbers(line.text)) for line in source.head if line.end > header.end]
    if source.options.header:
        entries = _entries_within(source, header, counts[0])
        fits = entries is not None and len(entries.u) == counts[1]
        return fits or (len(counts) == 2 and not _has_other_labels(source, header, *counts))
    if len(counts) == 3:
        return bool(widths) and _heads_with_a_flag(source, header, widths[0], *counts)
    if header is not source.head[0]:  # below a title, which a table's header must not pass for
        return set(widths) == {3} and not _below_column_names(source, header)
    if not widths or widths[0] == 3 or 2 * widths.count(3) > len(widths):
        return header.text[0] not in ",;"
    return _heads_unweighted_edges(source, header, *counts)


def _entries_within(source: Source, header: Line, n: int) -> Entries | None:
    """The entries below the header, if they join vertices that are numbered up to n."""
    top = (split_numbers(line.text)[:2] for line in source.head if line.end > header.end)
    if not all((pair := parse_counts(" ".join(ends))) and max(pair) <= n for ends in top):
        return None
    return entries_below(source, header, range(n + 1))


def _has_other_labels(source: Source, header: Line, n: int, m: int) -> bool:
    """Whether the vertices have names or ids of their own, or the header is not counts at all."""
    if (n, m) == (0, 1):  # as pandas names two columns
        return True
    return any(source.lines(header)) and _entries_within(source, header, n) is None


def _heads_with_a_flag(source: Source, header: Line, width: int, n: int, m: int, flag: int) -> bool:
    """Whether `n m flag`, as the DIMACS tori begin, holds counts or is an edge like the rest."""
    entries = _entries_within(source, header, n)
    if entries is None or n < 2 or _below_column_names(source, header):
        return False
    ends = np.concatenate(entries[:2])
    if ends.min() == 0 and ends.max() == n:  # one vertex too many, from whichever they count
        return False
    if len(entries.u) != m:  # as an edge, it would weigh nothing and end far beyond all others
        return flag == 0 and m > n + 1 and len(entries.u) > FEW_EDGES
    if width == 2 or (flag in FLAGS and (m == n or m > n + 1)):
        return True
    if m < n and (flag not in FLAGS or m < 2):
        return False
    doubt = f"{shown(header.text)} is read as the counts of vertices and edges, not as an edge"
    if m < n and flag:
        raise source.error(f"{shown(header.text)} {COUNTS_OR_EDGE}", header.number)
    source.warn(f"{doubt}; {either('header')}", header.number)
    return True


def _below_column_names(source: Source, header: Line) -> bool:
    above = [Row(x.number, split_numbers(x.text)) for x in source.head if x.end < header.end]
    return named_header([row for row in above if row.cells]) is not None


def _heads_unweighted_edges(source: Source, header: Line, n: int, m: int) -> bool:
    """Whether the first of many lines of two numbers holds counts, or is an edge like the rest."""
    if (entries := _entries_within(source, header, n)) is None:
        return False
    top = max(entries.u.max(), entries.v.max())
    if m > n + 1 and (m == len(entries.u) or top >= n - 1):
        return True
    if m == len(entries.u) == n:  # as an edge, it would be a self-loop
        return True
    if m == len(entries.u):
        raise source.error(f"{shown(header.text)} {COUNTS_OR_EDGE}", header.number)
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


def read_body(source: Source, header: Line | None = None) -> tuple[range, Entries]:
    """The labels, and the entries by position."""
    header = header or _header(source)
    counts = parse_counts(header.text)
    if counts is None or len(counts) not in (2, 3):
        raise source.error(
            f"expected the counts of vertices and edges, found {shown(header.text)}", header.number
        )
    n, m = counts[:2]
    source.admit(header.number, vertices=n, edges=m)
    labels = numbered(source, n)
    return labels, read_entries(source, header, m, labels).shifted(labels.start)


def read(source: Source) -> Graph:
    try:
        labels, (u, v, w) = read_body(source)
    except CutwrightError as error:
        raise CutwrightError(f"{error}{_other_reading(source, str(error))}") from None
    loops = np.count_nonzero(u == v)
    if loops >= QUBO_LOOPS and source.options.format is None and is_signed_triangle(u, v, w):
        raise source.error(
            f"with {loops} entries on the diagonal this may be a Biq Mac QUBO; "
            + either("format", "biqmac", "gset")
        )
    hint = f"if this is a Biq Mac QUBO, use {option('format', 'biqmac')}"
    return listed_graph(source, u, v, w, labels, loop_hint=hint)


def _other_reading(source: Source, complaint: str) -> str:
    """The options for a file that only looked like this format."""
    if source.options.format or source.options.header:
        return ""
    hints = ""
    if re.search("out of the range(?!.*zero-based)|not a whole number", complaint):
        hints += f"; if the vertices have ids or names of their own, use {option('header', True)}"
    if len(source.head) > 1 and len({len(split_numbers(x.text)) for x in source.head}) == 1:
        hints += f"; if the first line is an edge, use {option('header', False)}"
    return hints
