"""Matrix Market, coordinate or array. SciPy's reader refuses the zero-based files in the wild."""

import itertools
import re

import numpy as np

from cutwright.formats.entries import (
    Entries,
    check_count,
    entries_below,
    numbered,
    read_entries,
    read_numbers,
)
from cutwright.formats.fields import parse_counts, shown, split_numbers
from cutwright.formats.options import either
from cutwright.formats.qubo_notes import with_notes
from cutwright.formats.source import Line, Source
from cutwright.formats.square import DIAGONAL_LEFT_OUT, doubled, matrix_content, qubo_of
from cutwright.modelling.graph import Graph
from cutwright.modelling.qubo_terms import QuboTerms

FIELDS = ("real", "double", "integer", "unsigned-integer", "pattern")


def recognise(source: Source) -> bool:
    return _has_banner(source) or _size_without_banner(source)


def _has_banner(source: Source) -> bool:
    return source.text[:200].lstrip().lstrip('%"').lstrip().lower().startswith("matrixmarket")


def _size_without_banner(source: Source) -> bool:
    """Whether the first line is `n n count`, and so many entries follow."""
    header = source.head[0]
    counts = parse_counts(header.text)
    if counts is None or len(counts) != 3 or source.options.header is False:
        return False
    if source.options.format and source.suffix != ".mtx" and len(source.head) == 3:
        return False  # the matrix is these very rows
    rows, columns, stored = counts
    if source.suffix == ".mtx" and len(source.head) > 1 and _width(source.head[1]) == 2:
        return True
    if rows != columns or source.options.columns is not None:
        return False
    entries = entries_below(source, header, range(rows + 1))
    if entries is None or len(entries.u) != stored:
        return False
    if source.suffix != ".mtx" and _width(source.head[1]) == 3 and not source.options.header:
        source.warn(
            f"{shown(header.text)} is read as the size of a matrix and its count of entries, "
            f"not as an edge; {either('header')}",
            header.number,
        )
    return True


def _width(line: Line) -> int:
    return len(split_numbers(line.text))


def read(source: Source) -> Graph | QuboTerms:
    content = _content(source)
    return content if isinstance(content, Graph) else with_notes(source, content)


def _content(source: Source) -> Graph | QuboTerms:
    if _has_banner(source):
        dense, field, symmetric = _banner(source)
    else:
        dense, symmetric = False, False
        field = "pattern" if _width(source.head[-1]) == 2 else "real"
    header = source.head[0] if dense else _size_line(source)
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
    if not symmetric:
        return matrix_content(source, entries, labels, mostly_graphs=True)
    u, v, w = (column[entries.w != 0] for column in entries)
    if source.options.format == "qubo-matrix":
        return qubo_of(source, doubled(Entries(u, v, w)), labels)
    if (u == v).any() and source.options.format != "matrix":
        source.warn(DIAGONAL_LEFT_OUT)
    return Graph.from_arrays(u, v, w, labels=labels)


def _size_line(source: Source) -> Line:
    """The first line of data, unless the size stands in a comment just above it."""
    first = source.head[0]
    for note in list(source.notes())[-1:]:
        counts, own = parse_counts(note.text), parse_counts(first.text)
        is_size = own is not None and len(own) == 3 and own[0] == own[1]
        if counts is None or len(counts) != 3:
            break
        if not is_size or counts[2] == sum(1 for _ in source.lines()):
            return note
    return first


def _banner(source: Source) -> tuple[bool, str, bool]:
    """Whether the matrix is dense, its kind of number, and whether one triangle stands for both."""
    banner = next(line for line in source.all_lines() if line.text or line.end == len(source.text))
    match re.findall(r"[a-z-]+", banner.text.lower()):
        case [_, "matrix", "coordinate" | "array" as layout, field, symmetry, *_]:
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
    for line in itertools.islice(source.lines(header), 1):
        if _width(line) != (2 if field == "pattern" else 3):
            raise source.error(f"{shown(line.text)} is no entry of a {field} matrix", line.number)
    labels = numbered(source, n)
    entries = read_entries(source, header, stored, range(labels.stop))
    if labels.start and stored and min(entries.u.min(), entries.v.min()) == 0:
        if max(entries.u.max(), entries.v.max()) == n:
            read_entries(source, header, stored, labels)  # raises, naming the line
        source.warn("it counts from 0, against the format's rule, and so do its labels")
        labels = range(n)
    return labels, entries.shifted(labels.start)
