"""What the entries of a square matrix mean: a graph where it is symmetric, or a QUBO."""

from collections.abc import Hashable, Sequence

import numpy as np

from cutwright.formats.entries import Entries
from cutwright.formats.options import option
from cutwright.formats.source import Source
from cutwright.modelling.adapters import SYMMETRY_TOLERANCE
from cutwright.modelling.graph import Graph
from cutwright.modelling.qubo_terms import QuboTerms
from cutwright.support.arrays import Array

AS_QUBO = option("format", "qubo-matrix")
QUBO_OR_GRAPH = f"read it as a QUBO with {AS_QUBO}, or as a graph with {option('format', 'matrix')}"
DIAGONAL_LEFT_OUT = f"the diagonal is left out, since no cut counts it; {QUBO_OR_GRAPH}"
MATRIX_FORMATS = ("matrix", "qubo-matrix")


def nonzero_entries(matrix: Array) -> Entries:
    u, v = np.nonzero(matrix)
    return Entries(u, v, matrix[u, v])


def matrix_content(
    source: Source, entries: Entries, labels: Sequence[Hashable], *, mostly_graphs: bool = False
) -> Graph | QuboTerms:
    """A graph has no use for a diagonal, so a matrix with one may be a QUBO.

    In a format that holds `mostly_graphs`, that is worth a warning and no more.
    """
    options = source.options
    if options.format == "qubo-matrix":
        if options.symmetrise is not None:
            raise source.error("a QUBO's matrix counts as it stands, so `symmetrise` cannot apply")
        return qubo_of(source, entries, labels, mirrored=True)
    if options.format == "matrix":
        return graph_of(source, entries, labels)
    diagonal = entries.w[(entries.u == entries.v) & (entries.w != 0)]
    similarities = len(diagonal) == len(labels) and (diagonal == 1).all()
    if len(diagonal) and not (mostly_graphs or similarities or options.symmetrise):
        raise source.error(f"the matrix has a diagonal, which no cut counts; {QUBO_OR_GRAPH}")
    graph = graph_of(source, entries, labels, f"; or read a QUBO with {AS_QUBO}")
    if len(diagonal):
        source.warn(DIAGONAL_LEFT_OUT)
    return graph


def graph_of(source: Source, entries: Entries, labels: Sequence[Hashable], hint: str = "") -> Graph:
    """The graph of a matrix that is symmetric or one triangle, or that the options symmetrise."""
    return Graph.from_arrays(*one_triangle(source, entries, labels, hint), labels=labels)


def one_triangle(
    source: Source, entries: Entries, labels: Sequence[Hashable], hint: str = ""
) -> Entries:
    keep = (entries.u != entries.v) & (entries.w != 0)
    u, v, w = (column[keep] for column in entries)
    rule = source.options.symmetrise
    if rule is None and ((u < v).all() or (u > v).all()):
        return Entries(u, v, w)
    if w.dtype.kind == "i" and np.abs(w.astype(float)).sum() >= 2**63:
        raise source.error("the whole weights add up to more than 2**63")
    pairs = np.minimum(u, v).astype(np.int64) * len(labels) + np.maximum(u, v)
    keys, pair = np.unique(pairs, return_inverse=True)
    halves = np.zeros((2, len(keys)), w.dtype)
    np.add.at(halves, ((u > v).astype(np.intp), pair), w)
    u, v = np.divmod(keys, max(len(labels), 1))
    upper, lower = halves
    if rule is None:
        for k in np.flatnonzero(_differ(upper, lower))[:1]:
            a, b = labels[u[k]], labels[v[k]]
            raise source.error(
                f"the matrix is not symmetric: ({a}, {b}) is {upper[k]} but ({b}, {a}) is "
                f"{lower[k]}; combine the two with {option('symmetrise', 'sum')}, mean or max{hint}"
            )
    return Entries(u, v, _combine(upper, lower, rule))


def _differ(upper: Array, lower: Array) -> Array:
    """By more than rounding explains. One huge entry must not excuse the ordinary ones."""
    if upper.dtype.kind == "i" or not len(upper):
        return np.asarray(upper != lower)
    sizes = np.maximum(np.abs(upper), np.abs(lower))
    scale = np.maximum(sizes, np.quantile(sizes, 0.5, method="lower"))
    return np.asarray(np.abs(upper - lower) > SYMMETRY_TOLERANCE * scale)


def _combine(upper: Array, lower: Array, rule: str | None) -> Array:
    if rule == "max":
        return np.where(np.abs(upper) >= np.abs(lower), upper, lower)
    return upper if rule is None else upper + lower if rule == "sum" else (upper + lower) / 2


def qubo_of(
    source: Source,
    entries: Entries,
    labels: Sequence[Hashable],
    *,
    mirrored: bool = False,
) -> QuboTerms:
    """The sum of `w * x[u] * x[v]` over the entries. `mirrored` expects (v, u) beside (u, v)."""
    terms: dict[tuple[Hashable, Hashable], float] = {(label, label): 0 for label in labels}
    seen = set()
    for u, v, w in zip(*(column.tolist() for column in entries), strict=True):
        pair = (labels[min(u, v)], labels[max(u, v)])
        terms[pair] = terms.get(pair, 0) + w
        seen.add(pair)
    if not mirrored and (repeats := len(entries.u) - len(seen)):
        source.warn(f"{repeats} pair(s) of variables are listed more than once: their terms add")
    return QuboTerms.of(terms)


def doubled(entries: Entries) -> Entries:
    """The terms of xᵀQx, from one triangle of a symmetric Q."""
    u, v, w = entries
    exact = w.astype(object)  # twice a whole number may not fit in int64
    return Entries(u, v, np.where(u == v, exact, 2 * exact))
