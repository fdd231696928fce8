"""Quadratic unconstrained binary optimisation, and its Ising form, as a model."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any, Literal

import numpy as np

from cutwright.api.model import Model, Objective
from cutwright.modelling.adapters import Entries
from cutwright.modelling.qubo_terms import QuboTerms
from cutwright.support.arrays import Array, Cut
from cutwright.support.numeric import exact_sum


class Qubo(Model):
    """Minimise the energy of a dimod BQM, a dict `{(i, j): q}` or a square matrix, plus `offset`.

    The side is the set of variables at 1 (or at +1, for a BQM over spins). A dict or matrix
    stands for the sum of `q * x[i] * x[j]` over all its entries, with `x` in {0, 1}: the diagonal
    is linear, and the entries `(i, j)` and `(j, i)` add. `labels` names a matrix's rows.

    >>> Qubo({("a", "a"): -1, ("b", "b"): -2, ("a", "b"): 4}).value({"a", "b"})
    1
    """

    sense = -1
    vartype: Literal["BINARY", "SPIN"]
    _terms: Entries
    """The user's coefficients, with linear ones on the diagonal."""
    _offsets: Array

    def __init__(
        self, coefficients: Any, offset: float = 0, *, labels: Sequence[Hashable] | None = None
    ):
        terms = coefficients
        if not isinstance(terms, QuboTerms):
            terms = QuboTerms.of(coefficients, offset, labels)
        vars(self).update(
            labels=terms.entries.labels,
            vartype=terms.vartype,
            _terms=terms.entries,
            _offsets=terms.offsets,
        )

    @cached_property
    def _objective(self) -> Objective:
        """With `c` 1 across the cut: `x[i] x[j] = (x[i] + x[j] - c) / 2`, `s[i] s[j] = 1 - 2c`."""
        n, (_, rows, columns, values) = len(self.labels), self._terms
        pair = rows != columns
        u, v = rows[pair].astype(np.int32), columns[pair].astype(np.int32)
        values = values.astype(np.float64)
        offset = float(exact_sum(self._offsets))
        if self.vartype == "SPIN":
            w, linear = -2 * values[pair], np.bincount(rows[~pair], 2 * values[~pair], n)
            offset += exact_sum(np.where(pair, values, -values))
        else:
            w = values[pair] / -2
            linear = np.bincount(rows, values / 2, n) + np.bincount(columns, values / 2, n)
        return Objective(u, v, w, linear.astype(np.float64) if linear.any() else None, offset)

    def _recount(self, cut: Cut) -> float:
        _, rows, columns, values = self._terms
        first, second = cut.take(rows), cut.take(columns)
        if self.vartype == "SPIN":
            terms = np.where(np.where(rows == columns, first, first == second), values, -values)
        else:
            terms = values[first & second]
        return exact_sum(np.append(terms, self._offsets))

    def _arguments(self) -> str:
        return f"{len(self.labels)} {self.vartype.lower()} variables"
