"""METIS: `n m [fmt [ncon]]`, then one line a vertex, with its weights and its neighbours."""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from cutwright.formats.entries import Entries, numbered, numbers_on, parse_vertex
from cutwright.formats.fields import parse_counts, shown
from cutwright.formats.source import COMMENTS, Line, Source
from cutwright.modelling.graph import Graph
from cutwright.support.errors import CutwrightError

SUFFIXES = (".graph", ".metis")
CODES = (0, 1, 10, 11, 100, 101, 110, 111)


class Layout(NamedTuple):
    n: int
    m: int
    sizes: int
    """How many numbers come first on a line, before the vertex's weights."""
    vertex_weights: int
    stride: int
    """Numbers a neighbour: 2 with edge weights."""


def _layout(header: Line) -> Layout | None:
    counts = parse_counts(header.text) if not set(",;") & set(header.text) else None
    if counts is None or not 2 <= len(counts) <= 4:
        return None
    n, m, code, constraints = (*counts, 0, 0)[:4]
    if code not in CODES:
        return None
    return Layout(n, m, code // 100, code // 10 % 10 * (constraints or 1), 1 + code % 10)


def recognise(source: Source) -> bool:
    layout = _layout(source.head[0])
    if layout is None or source.options.header is False:
        return False
    rows = [parse_counts(line.text) for line in source.head[1:]]
    widths = [len(row) for row in rows if row]
    if len(set(widths)) > 1 and not set(widths) <= {2, 3}:
        usual = max(widths.count(2), widths.count(3))
        if len(widths) == len(rows) and (source.suffix in SUFFIXES or usual < len(widths) - 1):
            return True
    # Lines of two or three numbers may be edges, unless they are a whole, mirrored adjacency.
    if not widths or not _one_line_a_vertex(source, layout.n):
        return False
    try:
        _adjacency(source, layout)
    except CutwrightError:
        if source.suffix in SUFFIXES and (len(set(widths)) > 1 or _adds_up(layout, widths)):
            return True
        return min(widths) > max(3, len(source.head[0].text.split()))  # so neither edges nor square
    return True


def _adds_up(layout: Layout, widths: list[int]) -> bool:
    """Whether lines of one width hold just the numbers that the header promises."""
    lead = layout.sizes + layout.vertex_weights
    return layout.n * (widths[0] - lead) == 2 * layout.m * layout.stride


def _one_line_a_vertex(source: Source, n: int) -> bool:
    """A count of lines, which spares most edge lists a trial reading."""
    text = source.text
    comments = text.count("%") + text.count("#") + source.head[0].number
    return text.rstrip().count("\n") - comments < n <= text.count("\n")


def read(source: Source) -> Graph:
    header = source.head[0]
    layout = _layout(header)
    if layout is None:
        raise source.error(
            f"expected `n m [fmt [ncon]]`, found {shown(header.text)}", header.number
        )
    source.admit(header.number, vertices=layout.n, edges=layout.m)
    labels = numbered(source, layout.n)
    (u, v, w), vertex_weights = _adjacency(source, layout)
    if layout.vertex_weights > 1:
        source.warn(f"each vertex has {layout.vertex_weights} weights, and only the first is kept")
    if layout.sizes:
        source.warn("the vertices' sizes, which measure communication, are left out")
    weights: Any = dict(zip(labels, vertex_weights, strict=True)) if layout.vertex_weights else None
    return Graph.from_arrays(u, v, w, labels=labels, vertex_weights=weights)


def _vertex_lines(source: Source, n: int) -> Iterator[Line]:
    """One line a vertex. A blank one is a vertex without neighbours."""
    header = source.head[0]
    lines = (line for line in source.all_lines(header) if not line.text.startswith(COMMENTS))
    count = 0
    for line in itertools.islice(lines, n):
        count += 1
        yield line
    for line in lines:
        if line.text:
            raise source.error(f"more lines than the header's {n} vertices", line.number)
    if count < n - 1:  # an editor may have dropped a last, blank line
        raise source.error(
            f"the header promises {n} vertices but {count} follow: the file is cut short",
            header.number,
        )


def _adjacency(source: Source, layout: Layout) -> tuple[Entries, list[float]]:
    """Each edge once, by position, and the first weight of each vertex."""
    labels, lead = numbered(source, layout.n), layout.sizes + layout.vertex_weights
    neighbours: list[float] = []
    weights: list[float] = []
    degrees, vertex_weights, numbers = [], [], []
    for line in _vertex_lines(source, layout.n):
        row = numbers_on(source, line)
        if len(row) < lead or (len(row) - lead) % layout.stride:
            raise source.error(f"a weight is missing from {shown(line.text)}", line.number)
        ends = row[lead :: layout.stride]
        for end in ends:
            if not isinstance(end, int) or end not in labels:
                parse_vertex(source, str(end), labels, line.number)
        neighbours += ends
        weights += row[lead + 1 :: 2] if layout.stride == 2 else [1] * len(ends)
        vertex_weights += row[layout.sizes : lead][:1]
        degrees.append(len(ends))
        numbers.append(line.number)
    if len(neighbours) != 2 * layout.m or (lead and len(degrees) < layout.n):
        raise source.error(
            f"the header promises {layout.m} edges, each listed at both ends, but the lines of "
            f"{len(degrees)} vertices list {len(neighbours)} neighbours",
            source.head[0].number,
        )
    u = np.repeat(np.arange(len(degrees)), degrees)
    arcs = Entries(u, np.array(neighbours, np.int64) - labels.start, np.array(weights))
    _check_mirrored(source, arcs, labels, numbers)
    return Entries(*(column[arcs.u < arcs.v] for column in arcs)), vertex_weights


def _check_mirrored(source: Source, arcs: Entries, labels: range, lines: list[int]) -> None:
    u, v, w = arcs
    key, mirror = u * len(labels) + v, v * len(labels) + u
    out, back = np.lexsort((w, key)), np.lexsort((w, mirror))
    for k in np.flatnonzero((key[out] != mirror[back]) | (w[out] != w[back]))[:1]:
        arc = out[k] if key[out[k]] <= mirror[back[k]] else back[k]
        a, b = labels[u[arc]], labels[v[arc]]
        for other in w[(key == mirror[arc]) & (w != w[arc])][:1]:
            raise source.error(f"edge {a}-{b} has two weights, {w[arc]} and {other}", lines[u[arc]])
        raise source.error(f"vertex {a} lists {b}, but {b} does not list {a}", lines[u[arc]])
    for arc in np.flatnonzero(u == v)[:1]:
        raise source.error(f"vertex {labels[u[arc]]} lists itself", lines[u[arc]])
