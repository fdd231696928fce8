"""What the entries of a square matrix mean: a graph where it is symmetric, or a QUBO."""

from collections.abc import Hashable, Sequence

import numpy as np

from cutwright.formats.entries import Entries
from cutwright.formats.options import SYMMETRISE, option
from cutwright.formats.source import Source
from cutwright.modelling.adapters import SYMMETRY_TOLERANCE
from cutwright.modelling.graph import Graph
from cutwright.modelling.qubo_terms import QuboTerms
from cutwright.support.arrays import Array


def nonzero_entries(matrix: Array) -> Entries:
    u, v = np.nonzero(matrix)
    return Entries(u, v, matrix[u, v])


def graph_of(source: Source, entries: Entries, labels: Sequence[Hashable]) -> Graph:
    """The graph of a matrix that is symmetric or one triangle, or that the options symmetrise."""
    keep = (entries.u != entries.v) & (entries.w != 0)
    u, v, w = (column[keep] for column in entries)
    rule = source.options.symmetrise
    if rule is None and ((u < v).all() or (u > v).all()):
        return Graph.from_arrays(u, v, w, labels=labels)
    keys, pair = np.unique(np.minimum(u, v) * len(labels) + np.maximum(u, v), return_inverse=True)
    halves = np.zeros((2, len(keys)), w.dtype)
    np.add.at(halves, ((u > v).astype(np.intp), pair), w)
    u, v = np.divmod(keys, max(len(labels), 1))
    upper, lower = halves
    if rule is None:
        slack = 0 if w.dtype.kind == "i" else SYMMETRY_TOLERANCE * np.abs(w).max()
        for k in np.flatnonzero(np.abs(upper - lower) > slack)[:1]:
            a, b = labels[u[k]], labels[v[k]]
            raise source.error(
                f"the matrix is not symmetric: ({a}, {b}) is {upper[k]} but ({b}, {a}) is "
                f"{lower[k]}; combine the two with {option('symmetrise')}: {', '.join(SYMMETRISE)}"
            )
    return Graph.from_arrays(u, v, _combine(upper, lower, rule), labels=labels)


def _combine(upper: Array, lower: Array, rule: str | None) -> Array:
    if rule == "max":
        return np.where(np.abs(upper) >= np.abs(lower), upper, lower)
    return upper if rule is None else upper + lower if rule == "sum" else (upper + lower) / 2


def qubo_of(
    source: Source, entries: Entries, labels: Sequence[Hashable], offset: float = 0
) -> QuboTerms:
    """The QUBO that minimises the sum of `w * x[u] * x[v]` over the entries."""
    terms: dict[tuple[Hashable, Hashable], float] = {(label, label): 0 for label in labels}
    seen = set()
    for u, v, w in zip(*(column.tolist() for column in entries), strict=True):
        pair = (labels[min(u, v)], labels[max(u, v)])
        terms[pair] = terms.get(pair, 0) + w
        seen.add(pair)
    if repeats := len(entries.u) - len(seen):
        source.warn(f"{repeats} pair(s) of variables are listed more than once: their terms add")
    return QuboTerms.of(terms, offset)
