"""A table is an adjacency matrix or an edge list, whichever file it came from."""

from cutwright.formats.adjacency import find_square, looks_like_matrix, read_matrix
from cutwright.formats.cells import Table
from cutwright.formats.columns import named_header
from cutwright.formats.edge_table import read_edges
from cutwright.formats.source import Source
from cutwright.modelling.graph import Graph


def graph_of_table(source: Source, table: Table) -> Graph:
    options = source.options
    if options.format == "edges" or options.columns is not None:
        return read_edges(source, table)
    square = find_square(source, table)
    if options.format == "matrix":
        if square is None:
            raise source.error("the table is not square, or its rows and columns differ in labels")
        return read_matrix(source, table, square)
    is_matrix = square is not None and (
        square.certain or (named_header(table.rows) is None and looks_like_matrix(square))
    )
    return read_matrix(source, table, square) if square and is_matrix else read_edges(source, table)
