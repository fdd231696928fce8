"""From edges as a file lists them to a graph, with a word on what that leaves out or adds up."""

import warnings
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from cutwright.formats.entries import Entries
from cutwright.formats.options import option
from cutwright.formats.source import Source
from cutwright.formats.square import one_triangle
from cutwright.modelling.graph import Graph
from cutwright.support.arrays import Array

QUBO_LOOPS = 3
"""A stray self-loop or two is an accident. This many, in a signed triangle, is a diagonal."""


def listed_graph(
    source: Source,
    u: Array,
    v: Array,
    weights: Any,
    labels: Sequence[Hashable],
    *,
    vertex_weights: Mapping[Hashable, float] | None = None,
    loop_hint: str | None = "",
) -> Graph:
    """`u` and `v` are positions. Without a `loop_hint`, the user knows of the self-loops."""
    if loop_hint is not None:
        warn_of_loops(source, u, v, loop_hint)
    mirrored = count_mirrored(u, v)
    if mirrored and source.options.symmetrise is not None:
        u, v, weights = one_triangle(source, Entries(u, v, crisp(source, weights)), labels)
    elif mirrored:
        source.warn(
            f"{mirrored} repeated edge(s) are listed in both directions, and like any repeats "
            f"their weights add; {option('symmetrise', 'max')} counts each once"
        )
    with warnings.catch_warnings():
        if mirrored:  # the graph's own warning would say less of the same
            warnings.filterwarnings("ignore", r"\d+ repeated edge")
        return Graph.from_arrays(u, v, weights, labels=labels, vertex_weights=vertex_weights)


def warn_of_loops(source: Source, u: Array, v: Array, hint: str = "") -> None:
    if loops := np.count_nonzero(u == v):
        source.warn(f"{loops} self-loop(s) never count in a cut{'; ' if hint else ''}{hint}")


def count_mirrored(u: Array, v: Array) -> int:
    """How many pairs occur both as (u, v) and as (v, u)."""
    up, down = u < v, u > v
    if not (up.any() and down.any()):
        return 0
    keys = np.minimum(u, v).astype(np.int64) * (int(max(u.max(), v.max())) + 1) + np.maximum(u, v)
    marked = np.sort(2 * keys[up | down] + down[up | down])
    return int(np.count_nonzero((np.diff(marked) == 1) & (marked[:-1] % 2 == 0)))


def is_signed_triangle(u: Array, v: Array, w: Array) -> bool:
    return bool(w.min() < 0 and ((u <= v).all() or (u >= v).all()))


def crisp(source: Source, weights: Any) -> Array:
    array = np.asarray(weights)
    if array.dtype.kind not in "if":
        raise source.error("uncertain and fuzzy weights need an undirected graph, each edge once")
    return array
