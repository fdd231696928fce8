"""A table that is an adjacency matrix, with labels above, on the left, on both or on neither."""

import functools
import re
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from cutwright.formats.cells import Row, Table, below_title, counts_from_zero
from cutwright.formats.edge_table import table_decimal
from cutwright.formats.entries import numbered
from cutwright.formats.fields import is_number, parse_label, parse_number
from cutwright.formats.options import either, option
from cutwright.formats.source import Source
from cutwright.formats.square import AS_QUBO, MATRIX_FORMATS, matrix_content, nonzero_entries
from cutwright.formats.weights import is_weight
from cutwright.modelling.graph import Graph
from cutwright.modelling.qubo_terms import QuboTerms
from cutwright.support.errors import CutwrightError

EDGE_COLUMNS = 3
"""A square this small may just as well be an edge list."""
VERTEX_NUMBER = re.compile(r"[0-9]+(\.0+|\.[0-9]+e\+[0-9]+)?")


class Square(NamedTuple):
    names: list[str] | None
    rows: list[Row]
    """Without their labels, and in the order of the columns."""
    certain: bool
    """Whether it could be nothing but a matrix."""


def find_square(source: Source, table: Table) -> Square | None:
    if (triangle := _bare_triangle(source, table.rows)) is not None:
        return triangle
    rows = _below_size(source, below_title(table.rows))
    if not rows:
        return None
    header = source.options.header
    top, side = rows[0].cells, [row.cells[0] for row in rows]
    width = max(len(row.cells) for row in rows)
    if header is not False and width <= len(rows) and (square := _labelled_both_ways(rows)):
        if header is None and _may_have_no_labels(top, square):
            source.warn(f"the first row and column are taken as labels; {either('header')}")
        return square
    if width == len(set(top)) == len(rows) - 1 and header is not False and all(top):
        square = Square(top, rows[1:], False)
        if header or not any(map(is_number, top)) or _has_numbers_for_names(source, square):
            return square
    if width - 1 == len(set(side)) == len(rows) and all(side) and not any(map(is_number, side)):
        return Square(side, _unlabelled(rows), False)
    corner = not top[0] and not all(is_number(cell) or not cell for cell in top)
    return Square(None, rows, False) if width == len(rows) and not corner else None


def _bare_triangle(source: Source, rows: list[Row]) -> Square | None:
    """Rows of numbers that end at the diagonal or, for a QUBO, begin there."""
    n, lengths = len(rows), [len(row.cells) for row in rows]
    if n <= EDGE_COLUMNS and source.options.format not in MATRIX_FORMATS:
        return None
    lower = lengths == list(range(1, n + 1))
    upper = lengths == list(range(n, 0, -1)) and source.options.format == "qubo-matrix"
    if not n or not (lower or upper) or not all(is_number(row.cells[0]) for row in rows):
        return None
    if upper:
        rows = [row._replace(cells=[""] * i + row.cells) for i, row in enumerate(rows)]
    return Square(None, rows, False)


def _below_size(source: Source, rows: list[Row]) -> list[Row]:
    """Without a first line `n n` above n rows of n entries."""
    n = len(rows) - 1
    large = n > EDGE_COLUMNS or (n > 0 and source.options.format in MATRIX_FORMATS)
    sized = large and rows[0].cells == [str(n)] * 2 and len(rows[1].cells) == n
    return rows[1:] if sized else rows


def _may_have_no_labels(top: list[str], square: Square) -> bool:
    """The first row of any symmetric matrix repeats its first column, as labels do."""
    names, rows, corner = top[1:], square.rows, top[0]
    if names != square.names or not all(map(is_number, names)) or counts_from_zero(names):
        return False
    if any(row.cell(j) != rows[j].cell(i) for i, row in enumerate(rows) for j in range(i)):
        return False
    if all(row.cell(i) == corner for i, row in enumerate(rows)):  # such as a dash
        return True
    odd_corner = bool(corner) and (is_weight(corner) or not corner.isidentifier())
    return not counts_from_zero(["0", *names]) and (
        odd_corner or not all(map(str.isdecimal, names))
    )


def _has_numbers_for_names(source: Source, square: Square) -> bool:
    """Whether the first of n + 1 rows of n numbers holds the labels."""
    names = square.names or []
    small = len(names) <= EDGE_COLUMNS and source.options.format not in MATRIX_FORMATS
    if small and not looks_like_matrix(square):
        return False
    return counts_from_zero(names) or _ask_for_header(source, square)


def _ask_for_header(source: Source, square: Square) -> bool:
    if not all(is_number(cell) or not cell for row in square.rows for cell in row.cells):
        return False
    columns = [1, 2, 3][: len(square.rows)]
    raise source.error(
        f"there is one row more than a square matrix has; if the first holds labels, use "
        f"{option('header', True)}; for rows of edges, use {option('columns', columns)}"
    )


def _labelled_both_ways(rows: list[Row]) -> Square | None:
    """The corner is empty, left out or a name. With a number there, the first row is data."""
    top, n = rows[0].cells, len(rows) - 1
    if n < 2 or len(top) < n or (len(top) > n and is_number(top[0])):
        return None
    if all(len(row.cells) == n and not row.padded for row in rows):  # no room for labels
        return None
    names = top[-n:]
    for key in (str, str.casefold):
        by_label = {key(row.cells[0]): row for row in rows[1:]}
        if len(by_label) == n and set(map(key, names)) == set(by_label):
            ordered = [by_label[key(name)] for name in names]
            labels = [row.cells[0] for row in ordered]
            return Square(labels, _unlabelled(ordered), n > 2 or not top[0])
    return None


def _unlabelled(rows: list[Row]) -> list[Row]:
    return [row._replace(cells=row.cells[1:]) for row in rows]


def looks_like_matrix(square: Square) -> bool:
    n = len(square.rows)
    if n > EDGE_COLUMNS:
        return all(is_number(cell) or not cell for cell in square.rows[0].cells[1:])
    return is_adjacency(square)


def is_adjacency(square: Square) -> bool:
    """Symmetric, with zeros on its diagonal. As an edge list, it would repeat its first edge."""
    n = len(square.rows)
    return n > 1 and all(
        row.cell(j) == square.rows[j].cell(i) and is_number(row.cell(j))
        if i != j
        else not row.cell(j).strip("0.,e+-")
        for i, row in enumerate(square.rows)
        for j in range(n)
    )


def question_small_square(source: Source, square: Square) -> None:
    """Two or three rows of as many numbers may be edges or a matrix. These are read as edges."""
    rows, n = square.rows, len(square.rows)
    cells = [[row.cell(j) or "0" for j in range(n)] for row in rows]
    if not 1 < n <= EDGE_COLUMNS or not all(is_number(cell) for row in cells for cell in row):
        return
    ends = [cell for row in cells for cell in row[:2]]
    pairs = [(cells[i][j], cells[j][i]) for i in range(n) for j in range(i)]
    symmetric = all(a == b for a, b in pairs)
    triangle = any(all(not pair[k].strip("0.,e+-") for pair in pairs) for k in (0, 1))
    distinct = len({frozenset(row[:2]) for row in cells if row[0] != row[1]}) == n
    question = (
        f"these may be {n} edges or a matrix; read a QUBO's matrix with {AS_QUBO}, a graph's with "
        f"{option('format', 'matrix')}, or edges with {option('format', 'edges')}"
    )
    numbered = all(VERTEX_NUMBER.fullmatch(cell) for cell in ends)
    if any(cell[0] in "-\u2212" for cell in ends) or (
        (symmetric or triangle) and not (numbered and distinct)
    ):
        raise source.error(question)
    if not (distinct and all(map(str.isdecimal, ends))) or (n > 2 and (symmetric or triangle)):
        source.warn(f"taken as edges, but {question}")


@contextmanager
def unless_rows_are_edges(source: Source) -> Iterator[None]:
    """Around the reading of a small matrix that may also be two or three edges."""
    other = f"if its rows are edges, use {option('format', 'edges')}"
    try:
        yield
    except CutwrightError as error:
        raise CutwrightError(f"{error}; {other}") from None
    source.warn(f"taken as a matrix; {other}")


def read_matrix(source: Source, table: Table, square: Square) -> Graph | QuboTerms:
    """An empty cell is 0. A graph's diagonal may hold a dash or any other text."""
    n = len(square.rows)
    source.admit(vertices=n, edges=n * (n - 1) // 2)
    _check_lengths(source, square)
    texts = dict.fromkeys(cell for row in square.rows for cell in row.cells)
    parse = functools.cache(
        functools.partial(parse_number, decimal=table_decimal(source, table, texts))
    )
    matrix = []
    for i, row in enumerate(square.rows):
        cells = [row.cell(j) for j in range(n)]
        if source.options.format != "qubo-matrix" and not is_number(cells[i]):
            cells[i] = ""
        try:
            matrix.append([parse(cell) if cell else 0 for cell in cells])
        except CutwrightError as error:
            raise source.error(f"the entry {error}", row.number) from None
    labels: Sequence[Hashable] = (
        numbered(source, n) if square.names is None else [parse_label(x) for x in square.names]
    )
    return matrix_content(source, nonzero_entries(np.array(matrix)), labels)


def _check_lengths(source: Source, square: Square) -> None:
    """A row may end at the diagonal. Any other short row has lost cells, or has them shifted."""
    n = len(square.rows)
    if all(len(row.cells) <= i + 1 for i, row in enumerate(square.rows)):
        return
    for row in square.rows:
        if 0 < len(row.cells) < n and not row.padded and row.cells[0]:
            raise source.error(f"{len(row.cells)} entries where the matrix has {n}", row.number)
