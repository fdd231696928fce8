"""Quadratic unconstrained binary optimisation, and its Ising form, as a model."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, Literal

from cutwright.api.model import Model
from cutwright.modelling.qubo_terms import QuboTerms


class Qubo(Model):
    """Minimise the energy of a dimod BQM, a dict `{(i, j): q}` or a square matrix, plus `offset`.

    The side is the set of variables at 1 (or at +1, for a BQM over spins). A dict or matrix
    stands for the sum of `q * x[i] * x[j]` over all its entries, with `x` in {0, 1}: the diagonal
    is linear, and the entries `(i, j)` and `(j, i)` add. `labels` names a matrix's rows.
    `maximise=True` seeks the highest energy.

    >>> Qubo({("a", "a"): -1, ("b", "b"): -2, ("a", "b"): 4}).value({"a", "b"})
    1
    """

    sense = -1
    vartype: Literal["BINARY", "SPIN"]
    terms: QuboTerms

    def __init__(
        self,
        coefficients: Any,
        offset: float = 0,
        *,
        labels: Sequence[Hashable] | None = None,
        maximise: bool = False,
    ):
        terms = coefficients
        if not isinstance(terms, QuboTerms):
            terms = QuboTerms.of(coefficients, offset, labels)
        statement = replace(terms, maximise=maximise or terms.maximise).statement()
        vars(self).update(
            statement=statement, sense=statement.sense, vartype=terms.vartype, terms=terms
        )

    def _arguments(self) -> str:
        variables = f"{len(self.labels)} {self.vartype.lower()} variables"
        return variables + ", maximise=True" * (self.sense > 0)
