"""A table that is an adjacency matrix, with labels above, on the left, on both or on neither."""

import functools
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from cutwright.formats.cells import Row, Table, below_title
from cutwright.formats.edge_table import table_decimal
from cutwright.formats.entries import numbered
from cutwright.formats.fields import is_number, parse_label, parse_number
from cutwright.formats.source import Source
from cutwright.formats.square import graph_of, nonzero_entries
from cutwright.modelling.graph import Graph
from cutwright.support.errors import CutwrightError

EDGE_COLUMNS = 3
"""A square this small may just as well be an edge list."""


class Square(NamedTuple):
    names: list[str] | None
    rows: list[Row]
    """Without their labels, and in the order of the columns."""
    certain: bool
    """Whether it could be nothing but a matrix."""


def find_square(source: Source, table: Table) -> Square | None:
    rows = below_title(table.rows)
    if not rows:
        return None
    header = source.options.header
    top, side = rows[0].cells, [row.cells[0] for row in rows]
    width = max(len(row.cells) for row in rows)
    if header is not False and width <= len(rows) and (square := _labelled_both_ways(rows)):
        return square
    if width == len(set(top)) == len(rows) - 1 and (header or not any(map(is_number, top))):
        return Square(top, rows[1:], False)
    if width - 1 == len(set(side)) == len(rows) and all(side) and not any(map(is_number, side)):
        return Square(side, _unlabelled(rows), False)
    corner = not top[0] and not all(is_number(cell) or not cell for cell in top)
    return Square(None, rows, False) if width == len(rows) and not corner else None


def _labelled_both_ways(rows: list[Row]) -> Square | None:
    """The corner is empty, left out or a name. With a number there, the first row is data."""
    top, n = rows[0].cells, len(rows) - 1
    if n < 2 or len(top) < n or (len(top) > n and is_number(top[0])):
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
    return [Row(number, cells[1:]) for number, cells in rows]


def looks_like_matrix(square: Square) -> bool:
    n = len(square.rows)
    if n > EDGE_COLUMNS:
        return all(is_number(cell) or not cell for cell in square.rows[0].cells[1:])
    # As an edge list, a symmetric square with zeros on its diagonal would repeat its first edge.
    return n > 1 and all(
        row.cell(j) == square.rows[j].cell(i) and is_number(row.cell(j))
        if i != j
        else not row.cell(j).strip("0.,e+-")
        for i, row in enumerate(square.rows)
        for j in range(n)
    )


def read_matrix(source: Source, table: Table, square: Square) -> Graph:
    """An empty cell is no edge. The diagonal is not read, so it may hold a dash."""
    n = len(square.rows)
    source.admit(vertices=n, edges=n * (n - 1) // 2)
    texts = dict.fromkeys(cell for row in square.rows for cell in row.cells)
    parse = functools.cache(
        functools.partial(parse_number, decimal=table_decimal(source, table, texts))
    )
    matrix = []
    for i, row in enumerate(square.rows):
        try:
            matrix.append([parse(row.cell(j)) if row.cell(j) and i != j else 0 for j in range(n)])
        except CutwrightError as error:
            raise source.error(f"the entry {error}", row.number) from None
    labels: Sequence[Hashable] = (
        numbered(source, n) if square.names is None else [parse_label(x) for x in square.names]
    )
    return graph_of(source, nonzero_entries(np.array(matrix)), labels)
