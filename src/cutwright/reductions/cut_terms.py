"""A quadratic objective over bits as a cut: weights across it, linear terms and a constant."""

from typing import NamedTuple

import numpy as np

from cutwright.modelling.statement import Statement
from cutwright.modelling.terms import NONE, Couplings, Edges, Pairwise, Terms
from cutwright.support.arrays import Floats, Indices
from cutwright.support.numeric import exact_sum


class CutTerms(NamedTuple):
    """`w` across the cut, plus `linear @ cut`, plus `constant`."""

    u: Indices
    v: Indices
    w: Floats
    linear: Floats | None = None
    constant: float = 0.0


def cut_terms(statement: Statement) -> CutTerms:
    """In float64, which is exact for a statement on a `Grid`. Checkpoints hash these numbers."""
    parts = [_as_cut(terms, statement.n) for terms in statement.objective]
    constant = float(statement.constant) + sum(part.constant for part in parts)
    linear = sum((part.linear for part in parts if part.linear is not None), np.zeros(1))
    none = np.zeros(0, np.int32)
    parts = parts or [CutTerms(none, none, np.zeros(0))]
    u, v, w = (
        parts[0][:3] if len(parts) == 1 else map(np.concatenate, list(zip(*parts, strict=True))[:3])
    )
    return CutTerms(u, v, w, linear if linear.any() else None, constant)


def _as_cut(terms: Terms, n: int) -> CutTerms:
    """With `c` 1 across the cut: `x[i] x[j] = (x[i] + x[j] - c) / 2`, `s[i] s[j] = 1 - 2c`."""
    if isinstance(terms, Pairwise):
        terms = terms.expanded()
    weights = np.asarray(terms.weights, np.float64)
    if isinstance(terms, Edges):
        return CutTerms(terms.u, terms.v, weights)
    if isinstance(terms, Couplings):
        u, v, pair = terms.u, terms.v, terms.u != terms.v
        fields = np.bincount(u[~pair], 2 * weights[~pair], n).astype(np.float64)
        constant = exact_sum(np.where(pair, weights, -weights))
        return CutTerms(u[pair], v[pair], -2 * weights[pair], fields, constant)
    u, v = terms.variables[:, 0], terms.variables[:, -1]
    v = np.where(v == NONE, u, v)
    pair, linear = u != v, np.bincount(u, weights / 2, n) + np.bincount(v, weights / 2, n)
    return CutTerms(u[pair], v[pair], weights[pair] / -2, linear.astype(np.float64))
