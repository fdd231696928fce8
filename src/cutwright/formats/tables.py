"""A table is a matrix or an edge list, whichever file it came from."""

from collections.abc import Iterable, Iterator

from cutwright.formats.adjacency import (
    EDGE_COLUMNS,
    find_square,
    is_adjacency,
    looks_like_matrix,
    question_small_square,
    read_matrix,
    unless_rows_are_edges,
)
from cutwright.formats.cells import Row, Table
from cutwright.formats.columns import has_index
from cutwright.formats.edge_table import read_edges
from cutwright.formats.headers import HEADER_ROWS, named_header, plain_name, roles_of
from cutwright.formats.source import COMMENTS, HEAD_LINES, Source
from cutwright.formats.square import MATRIX_FORMATS, QUBO_OR_GRAPH
from cutwright.modelling.graph import Graph
from cutwright.modelling.qubo_terms import QuboTerms

WIDEST_EDGE_TABLE = HEAD_LINES - HEADER_ROWS
"""So many rows of so many columns, without a header that names the ends, begin a matrix."""


def content_of_table(source: Source, table: Table) -> Graph | QuboTerms:
    options = source.options
    if options.format not in MATRIX_FORMATS and (
        options.format == "edges" or options.columns is not None
    ):
        return read_edges(source, table)
    square = find_square(source, table)
    if options.format in MATRIX_FORMATS:
        if square is None:
            raise source.error("the table is not square, or its rows and columns differ in labels")
        return read_matrix(source, table, square)
    if square is None:
        return read_edges(source, table)
    if not square.certain and named_header(table.rows) is not None and not is_adjacency(square):
        if all(len(name) == 1 for name in square.names or ["none"]):  # variables u, v and w
            source.warn(f"taken as edges; if it is a matrix, {QUBO_OR_GRAPH}")
        return read_edges(source, table)
    if looks_like_matrix(square):
        return read_matrix(source, table, square)
    if not square.certain:
        question_small_square(source, square)
        return read_edges(source, table)
    if len(square.rows) > EDGE_COLUMNS or not has_index(table.rows):
        return read_matrix(source, table, square)
    with unless_rows_are_edges(source):
        return read_matrix(source, table, square)


def within_limits(source: Source, rows: Iterable[Row]) -> Iterator[Row]:
    """Stop a long table soon after it passes a limit. The exact counts are checked later."""
    top: list[Row] = []
    ends: list[int] = []
    labels: set[str] = set()
    count, most = 0, source.options.max_vertices
    for row in rows:
        yield row
        if row.cells[0].startswith(COMMENTS):
            continue
        count += 1
        if count <= HEAD_LINES:
            top.append(row)
            if count == HEAD_LINES:
                ends = _likely_ends(source, top)
            continue
        if most < 2 * count:  # till then, the rows cannot name too many
            labels.update(map(row.cell, ends))
        if count % HEADER_ROWS == 0:
            edges, vertices = count - HEAD_LINES, len(labels) - HEADER_ROWS
            source.admit_so_far(row.number, edges=edges, vertices=vertices)


def _likely_ends(source: Source, top: list[Row]) -> list[int]:
    """The columns of the vertices. A matrix has none, and its width tells its size."""
    if wanted := (source.options.columns or ())[:2]:
        names = {plain_name(x): i for row in top[HEADER_ROWS::-1] for i, x in enumerate(row.cells)}
        found = (names.get(plain_name(x)) if isinstance(x, str) else x - 1 for x in wanted)
        return [column for column in found if column is not None and column >= 0]
    if (position := named_header(top)) is not None:
        roles = roles_of(top[position])
        return [roles["source"][0], roles["target"][0]]
    width = max(len(row.cells) for row in top)
    if width > WIDEST_EDGE_TABLE:
        source.admit_so_far(vertices=width - 1, edges=(width - 1) * (width - 2) // 2)
    return [0, 1] if width <= EDGE_COLUMNS else [1, 2] if has_index(top) else []
