"""TSPLIB: the complete graph of a tour problem's distances, or a Hamiltonian problem's edges."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cutwright.formats.entries import parse_vertex, read_numbers
from cutwright.formats.fields import parse_counts, shown
from cutwright.formats.source import Line, Source
from cutwright.formats.square import graph_of, nonzero_entries
from cutwright.modelling.graph import Graph
from cutwright.support.arrays import Array, Floats

KEYWORD = re.compile(r"(?i)([A-Z][A-Z_]+)\s*(?::\s*(.*))?")

# The specification's own constants, on which its published distances depend.
PI = 3.141592
EARTH_RADIUS = 6378.388
XRAY2_SPEEDS = (1.25, 1.5, 1.15)
LARGEST_COORDINATE = 1e15
"""Beyond this, a rounded distance would not fit a whole number."""


def _nearest(x: Floats) -> Floats:
    return np.floor(x + 0.5)


def _length(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.sqrt(np.square(a - b).sum(axis=1)))


def _geographical(a: Floats, b: Floats) -> Floats:
    """Coordinates are degrees.minutes of latitude and longitude."""
    a, b = (PI * (np.trunc(x) + 5 * (x - np.trunc(x)) / 3) / 180 for x in (a, b))
    q1, q2, q3 = np.cos(a[1] - b[:, 1]), np.cos(a[0] - b[:, 0]), np.cos(a[0] + b[:, 0])
    cosine = np.clip(((1 + q1) * q2 - (1 - q1) * q3) / 2, -1, 1)
    return np.asarray(np.floor(EARTH_RADIUS * np.arccos(cosine) + 1))


def _xray(a: Floats, b: Floats, speeds: tuple[float, ...] = (1, 1, 1)) -> Floats:
    """The time that the slowest of a diffractometer's three motors takes."""
    turns = np.abs(a - b)
    turns[:, 0] = np.minimum(turns[:, 0], np.abs(turns[:, 0] - 360))
    return _nearest(100 * (turns / speeds).max(axis=1))


class Metric(NamedTuple):
    dimensions: int
    distances: Callable[[Floats, Floats], Floats]
    """From one point to each of many."""


METRICS = {
    **{f"EUC_{d}D": Metric(d, lambda a, b: _nearest(_length(a, b))) for d in (2, 3)},
    **{f"MAN_{d}D": Metric(d, lambda a, b: _nearest(np.abs(a - b).sum(axis=1))) for d in (2, 3)},
    **{f"MAX_{d}D": Metric(d, lambda a, b: _nearest(np.abs(a - b).max(axis=1))) for d in (2, 3)},
    "CEIL_2D": Metric(2, lambda a, b: np.ceil(_length(a, b))),
    "ATT": Metric(2, lambda a, b: np.ceil(np.sqrt(np.square(a - b).sum(axis=1) / 10))),
    "GEO": Metric(2, _geographical),
    "XRAY1": Metric(3, _xray),
    "XRAY2": Metric(3, lambda a, b: _xray(a, b, XRAY2_SPEEDS)),
}

# A triangle by columns is the other triangle by rows.
TRIANGLES: dict[str, Callable[[int], tuple[Array, Array]]] = {
    **dict.fromkeys(["UPPER_ROW", "LOWER_COL"], lambda n: np.triu_indices(n, 1)),
    **dict.fromkeys(["LOWER_ROW", "UPPER_COL"], lambda n: np.tril_indices(n, -1)),
    **dict.fromkeys(["UPPER_DIAG_ROW", "LOWER_DIAG_COL"], lambda n: np.triu_indices(n)),
    **dict.fromkeys(["LOWER_DIAG_ROW", "UPPER_DIAG_COL"], lambda n: np.tril_indices(n)),
}


class Parts:
    """A file's `KEY : value` lines, and the lines of each of its sections."""

    def __init__(self, source: Source):
        self.source = source
        self.values: dict[str, Line] = {}
        self.sections: dict[str, list[Line]] = {}
        section: list[Line] | None = None
        for line in source.lines():
            keyword = KEYWORD.fullmatch(line.text)
            if keyword and keyword[1].upper() == "EOF":
                break
            if keyword:
                key = keyword[1].upper()
                self.values[key] = line._replace(text=(keyword[2] or "").upper())
                section = self.sections.setdefault(key, []) if key.endswith("SECTION") else None
            elif section is not None:
                section.append(line)
            else:
                raise source.error(f"expected `KEY : value`, found {shown(line.text)}", line.number)

    def value(self, key: str) -> Line:
        if key not in self.values:
            raise self.source.error(f"{key} is missing")
        return self.values[key]

    def numbers(self, section: str, count: int) -> Array:
        start = self.value(section)
        numbers = read_numbers(self.source, self.sections[section])
        if len(numbers) != count:
            message = f"{section} should hold {count} numbers, but holds {len(numbers)}"
            raise self.source.error(message, start.number)
        return numbers


def recognise(source: Source) -> bool:
    return any(re.match(r"(?i)DIMENSION\s*:", line.text) for line in source.head)


def read(source: Source) -> Graph:
    parts = Parts(source)
    dimension = parts.value("DIMENSION")
    counts = parse_counts(dimension.text)
    if counts is None or len(counts) != 1:
        raise source.error(f"DIMENSION is {shown(dimension.text)}, not a count", dimension.number)
    n = counts[0]
    source.admit(dimension.number, vertices=n)
    if "EDGE_DATA_SECTION" in parts.sections and "EDGE_WEIGHT_TYPE" not in parts.values:
        return _listed_edges(parts, n)
    source.admit(dimension.number, edges=n * (n - 1) // 2)
    kind = parts.value("EDGE_WEIGHT_TYPE")
    if kind.text != "EXPLICIT" and kind.text not in METRICS:
        raise source.error(
            f"EDGE_WEIGHT_TYPE is {shown(kind.text)}, not one of EXPLICIT, {', '.join(METRICS)}",
            kind.number,
        )
    if "EDGE_DATA_SECTION" in parts.sections:
        source.warn("EDGE_DATA_SECTION is ignored: the graph is the complete one of the distances")
    if kind.text == "EXPLICIT":
        return _explicit(parts, n)
    metric = METRICS[kind.text]
    return _complete(
        parts, n, METRICS[f"EUC_{metric.dimensions}D"] if source.options.euclidean else metric
    )


def _explicit(parts: Parts, n: int) -> Graph:
    layout, labels = parts.value("EDGE_WEIGHT_FORMAT"), range(1, n + 1)
    if layout.text == "FULL_MATRIX":
        matrix = parts.numbers("EDGE_WEIGHT_SECTION", n * n).reshape(n, n)
        return graph_of(parts.source, nonzero_entries(matrix), labels)
    if layout.text not in TRIANGLES:
        raise parts.source.error(f"unknown EDGE_WEIGHT_FORMAT {shown(layout.text)}", layout.number)
    count = n * (n + 1 if "DIAG" in layout.text else n - 1) // 2
    weights = parts.numbers("EDGE_WEIGHT_SECTION", count)
    return Graph.from_arrays(*TRIANGLES[layout.text](n), weights, labels=labels)


def _complete(parts: Parts, n: int, metric: Metric) -> Graph:
    width = 1 + metric.dimensions
    table = parts.numbers("NODE_COORD_SECTION", n * width).reshape(n, width)
    table = table[np.argsort(table[:, 0])].astype(np.float64)
    first = 0 if n and table[0, 0] == 0 else 1
    line = parts.value("NODE_COORD_SECTION").number
    if not np.array_equal(table[:, 0], np.arange(first, first + n)):
        raise parts.source.error(f"the nodes are not numbered 1 to {n}, once each", line)
    if np.abs(table).max(initial=0) > LARGEST_COORDINATE:
        raise parts.source.error(f"a coordinate is beyond {LARGEST_COORDINATE:g}", line)
    u = np.repeat(np.arange(n, dtype=np.int32), np.arange(n - 1, -1, -1))
    v, w = np.empty_like(u), np.empty(len(u), np.int64)
    start = 0
    for i in range(n - 1):  # by rows, so that no temporary is as large as the graph
        row = slice(start, start := start + n - 1 - i)
        v[row] = np.arange(i + 1, n)
        w[row] = metric.distances(table[i, 1:], table[i + 1 :, 1:])
    return Graph.from_arrays(u, v, w, labels=range(first, first + n))


def _listed_edges(parts: Parts, n: int) -> Graph:
    """EDGE_LIST is pairs, ADJ_LIST is a vertex and its neighbours up to a -1. A -1 ends both."""
    source, labels = parts.source, range(1, n + 1)
    pairs = parts.value("EDGE_DATA_FORMAT").text == "EDGE_LIST"
    edges: set[tuple[int, int]] = set()
    tail = None
    for line in parts.sections["EDGE_DATA_SECTION"]:
        for field in line.text.split():
            vertex = None if field == "-1" else parse_vertex(source, field, labels, line.number)
            if vertex is None and tail is None:
                u, v = np.array(sorted(edges), np.int64).reshape(-1, 2).T - 1
                return Graph.from_arrays(u, v, labels=labels)
            if tail is None or vertex is None:
                tail = vertex
            else:
                edges.add((min(tail, vertex), max(tail, vertex)))
                tail = None if pairs else tail
    raise source.error("EDGE_DATA_SECTION has no closing -1: the file is cut short")
