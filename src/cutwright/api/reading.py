"""Files in: a graph, a model or a solution."""

from typing import Any

from cutwright.api.model import Model
from cutwright.api.qubo import Qubo
from cutwright.api.stated import StatedModel
from cutwright.formats.catalogue import read_content
from cutwright.formats.solution import Solution, read_solution
from cutwright.formats.source import File
from cutwright.modelling.graph import Graph
from cutwright.modelling.statement import Statement


def read(path: File, format: str | None = None, **options: Any) -> Graph | Model:
    """Read a `Graph`, a `Qubo`, or a model with constraints, as the file has it.

    `path` may also be an open file, or "-" for standard input, and may be gzipped. `format`
    overrides what the content suggests. The options settle what a file leaves open: `encoding`,
    `delimiter`, `decimal`, `header`, `columns`, `comments`, `sheet`, `graph`, `symmetrise`,
    `zero_based`, `euclidean`; and move the limits `max_vertices`, `max_edges`, `max_bytes`.

    >>> import io
    >>> read(io.StringIO("3 2\\n1 2 5\\n2 3 -1\\n"))
    Graph(3 vertices, 2 edges)
    """
    content = read_content(path, format, **options)
    if isinstance(content, Graph):
        return content
    return StatedModel(content) if isinstance(content, Statement) else Qubo(content)


def load_solution(path: File, model: Model | None = None) -> Solution:
    """Read a saved solution, a list of labels, a table of labels and values, or a 0/1 vector.

    Given the `model`, the answer is in its own labels, whatever their type. A vector needs it.
    """
    return read_solution(path, None if model is None else model.statement)
