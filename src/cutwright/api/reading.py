"""Files in: a graph, or a model."""

from typing import Any

from cutwright.api.qubo import Qubo
from cutwright.formats.catalogue import read_content
from cutwright.formats.source import File
from cutwright.modelling.graph import Graph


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
    content = read_content(path, format, **options)
    return content if isinstance(content, Graph) else Qubo(content)
