"""Matrix Market, coordinate or array. SciPy's reader refuses the zero-based files in the wild."""

import numpy as np

from cutwright.formats.entries import Entries, check_count, numbered, read_entries, read_numbers
from cutwright.formats.fields import parse_counts, shown
from cutwright.formats.source import Line, Source
from cutwright.formats.square import graph_of
from cutwright.modelling.graph import Graph

FIELDS = ("real", "double", "integer", "unsigned-integer", "pattern")


def recognise(source: Source) -> bool:
    return source.text[:200].lstrip().lstrip("%").lower().startswith("matrixmarket")


def read(source: Source) -> Graph:
    dense, field, symmetric = _banner(source)
    header = source.head[0]
    counts = parse_counts(header.text)
    if counts is None or len(counts) != (2 if dense else 3):
        raise source.error(f"expected the matrix's size, found {shown(header.text)}", header.number)
    n = counts[0]
    if n != counts[1]:
        raise source.error(
            f"the matrix is {n} by {counts[1]}, not square, so it is no graph", header.number
        )
    stored = counts[2] if not dense else n * (n + 1) // 2 if symmetric else n * n
    source.admit(header.number, vertices=n, edges=stored if symmetric else stored // 2)
    if dense:
        labels = numbered(source, n)
        entries = _array(source, header, n, stored, symmetric)
    else:
        labels, entries = _coordinates(source, header, n, stored, field)
    if symmetric:
        return Graph.from_arrays(*(column[entries.w != 0] for column in entries), labels=labels)
    return graph_of(source, entries, labels)


def _banner(source: Source) -> tuple[bool, str, bool]:
    """Whether the matrix is dense, its kind of number, and whether one triangle stands for both."""
    banner = next(line for line in source.all_lines() if line.text or line.end == len(source.text))
    match banner.text.lower().split():
        case [_, "matrix", "coordinate" | "array" as layout, field, symmetry]:
            if field in FIELDS and symmetry in ("general", "symmetric"):
                return layout == "array", field, symmetry == "symmetric"
            raise source.error(f"a {field} {symmetry} matrix is no weighted graph", banner.number)
    raise source.error(
        f"expected `%%MatrixMarket matrix coordinate real symmetric` or the like, "
        f"found {shown(banner.text)}",
        banner.number,
    )


def _array(source: Source, header: Line, n: int, stored: int, symmetric: bool) -> Entries:
    values = read_numbers(source, source.lines(header))
    check_count(source, header, stored, len(values))
    column, row = np.triu_indices(n) if symmetric else np.divmod(np.arange(stored), max(n, 1))
    return Entries(row, column, values)


def _coordinates(
    source: Source, header: Line, n: int, stored: int, field: str
) -> tuple[range, Entries]:
    for line in source.head[1:2]:
        if len(line.text.split()) != (2 if field == "pattern" else 3):
            raise source.error(f"{shown(line.text)} is no entry of a {field} matrix", line.number)
    labels = numbered(source, n)
    entries = read_entries(source, header, stored, range(labels.stop))
    if labels.start and stored and min(entries.u.min(), entries.v.min()) == 0:
        if max(entries.u.max(), entries.v.max()) == n:
            read_entries(source, header, stored, labels)  # raises, naming the line
        source.warn("it counts from 0, against the format's rule, and so do its labels")
        labels = range(n)
    return labels, entries.shifted(labels.start)
