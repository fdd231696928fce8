"""The table of formats, which are recognised by their content and imported when tried."""

import dataclasses
from importlib import import_module
from typing import Any, TypeAlias

from cutwright.formats.options import Options
from cutwright.formats.source import File, Source
from cutwright.modelling.graph import Graph
from cutwright.modelling.qubo_terms import QuboTerms
from cutwright.modelling.statement import Statement
from cutwright.support.errors import CutwrightError

Content: TypeAlias = Graph | QuboTerms | Statement

FORMATS = {
    "cqm": "models.cqm",
    "bqm": "bqm",
    "npy": "numpy_files",
    "xlsx": "workbook",
    "graphml": "graphml",
    "gexf": "gexf",
    "json": "json_graph",
    "graph6": "graph6",
    "gml": "gml",
    "adjlist": "neighbours",
    "konect": "konect",
    "pajek": "pajek",
    "coo": "coo",
    "ising": "coo",
    "mtx": "matrix_market",
    "lp": "models.lp",
    "mps": "models.mps",
    "qplib": "models.qplib",
    "qaplib": "models.qaplib",
    "qubo": "qbsolv",
    "dimacs": "dimacs",
    "tsplib": "tsplib",
    "biqmac": "biqmac",
    "metis": "metis",
    "gset": "gset",
    "csv": "delimited",
    "edges": "delimited",
    "matrix": "delimited",
    "qubo-matrix": "delimited",
}
"""Name, and the module with `recognise(source)` and `read(source)`. The first to recognise wins."""

HOLDERS = {
    "edges": ("npy", "xlsx", "json"),
    "matrix": ("npy", "xlsx", "json", "mtx"),
    "qubo-matrix": ("npy", "xlsx", "json", "mtx"),
}
"""These names say what a table means. Besides delimited text, such files may hold one."""

ALIASES = {
    "rudy": "gset",
    "sparse": "biqmac",
    "tsp": "tsplib",
    "matrix-market": "mtx",
    "qbsolv": "qubo",
    "edgelist": "edges",
    "tsv": "csv",
    "qs": "biqmac",
    "npz": "npy",
    "net": "pajek",
    "sparse6": "graph6",
    "qubo_matrix": "qubo-matrix",
}


def read_content(path: File, format: str | None = None, **options: Any) -> Content:
    """What a file holds, as plain data. The options are the fields of `Options`."""
    known = [field.name for field in dataclasses.fields(Options)]
    for name in options.keys() - known:
        raise CutwrightError(f"read has no option {name!r}; choose from {', '.join(known)}")
    if format is not None:
        format = ALIASES.get(str(format).lower(), str(format).lower())
        if format not in FORMATS:
            raise CutwrightError(f"unknown format {format!r}; choose from {', '.join(FORMATS)}")
    source = Source(path, Options(format=format, **options))
    names = FORMATS if format is None else [*HOLDERS.get(format, ()), format]
    modules = ((name, import_module(f"cutwright.formats.{FORMATS[name]}")) for name in names)
    module = next(module for name, module in modules if name == format or module.recognise(source))
    try:
        content: Content = module.read(source)
    except CutwrightError as error:
        if str(error).startswith(source.name):
            raise
        raise source.error(str(error)) from None
    return content
