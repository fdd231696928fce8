"""Read a graph or a QUBO from a file, whose format is recognised by its content."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Any

from cutwright.support.errors import CutwrightError

if TYPE_CHECKING:
    from cutwright.api.qubo import Qubo
    from cutwright.formats.source import File
    from cutwright.modelling.graph import Graph

FORMATS = {
    "bqm": "bqm",
    "xlsx": "workbook",
    "graphml": "graphml",
    "mtx": "matrix_market",
    "qubo": "qbsolv",
    "dimacs": "dimacs",
    "tsplib": "tsplib",
    "biqmac": "biqmac",
    "metis": "metis",
    "gset": "gset",
    "csv": "delimited",
    "edges": "delimited",
    "matrix": "delimited",
}
"""Name, and the module with `recognise(source)` and `read(source)`. The first to recognise wins."""

ALIASES = {
    "rudy": "gset",
    "sparse": "biqmac",
    "tsp": "tsplib",
    "matrix-market": "mtx",
    "qbsolv": "qubo",
    "edgelist": "edges",
    "tsv": "csv",
}


def read(path: File, format: str | None = None, **options: Any) -> Graph | Qubo:
    """Read a `Graph`, or a `Qubo` from a QUBO format.

    `path` may also be an open file, or "-" for standard input, and may be gzipped. `format`
    overrides what the content suggests. The options settle what a file leaves open: `encoding`,
    `delimiter`, `decimal`, `header`, `columns`, `sheet`, `symmetrise`, `zero_based`,
    `euclidean`; and move the limits `max_vertices`, `max_edges`, `max_bytes`.

    >>> import io
    >>> read(io.StringIO("3 2\\n1 2 5\\n2 3 -1\\n"))
    Graph(3 vertices, 2 edges)
    """
    from importlib import import_module

    from cutwright.formats.options import Options
    from cutwright.formats.source import Source

    known = [field.name for field in dataclasses.fields(Options)]
    for name in options.keys() - known:
        raise CutwrightError(f"read has no option {name!r}; choose from {', '.join(known)}")
    if format is not None:
        format = ALIASES.get(str(format).lower(), str(format).lower())
        if format not in FORMATS:
            raise CutwrightError(f"unknown format {format!r}; choose from {', '.join(FORMATS)}")
    source = Source(path, Options(format=format, **options))
    names = FORMATS if format is None else [format]
    modules = (import_module(f"{__name__}.{FORMATS[name]}") for name in names)
    module = next(module for module in modules if format or module.recognise(source))
    try:
        content: Graph | Qubo = module.read(source)
    except CutwrightError as error:
        if str(error).startswith(source.name):
            raise
        raise source.error(str(error)) from None
    return content
