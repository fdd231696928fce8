"""A QUBO's coefficients, checked: from a dimod BQM, a dict or a square matrix."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from cutwright.modelling.adapters import Entries, matrix_entries
from cutwright.modelling.graph import distinct_labels
from cutwright.modelling.statement import Statement
from cutwright.modelling.terms import Couplings, Monomials, Variables
from cutwright.support.arrays import Array
from cutwright.support.errors import CutwrightError
from cutwright.support.numeric import pack_numbers, rounded_away
from cutwright.support.sums import exact_total


@dataclass(frozen=True, eq=False)
class QuboTerms:
    """The `offsets`, and `q * x[i] * x[j]` for each entry; the diagonal is linear."""

    entries: Entries
    offsets: Array
    vartype: Literal["BINARY", "SPIN"] = "BINARY"
    maximise: bool = False
    blur: float = 0.0

    @classmethod
    def of(
        cls, coefficients: Any, offset: float = 0, labels: Sequence[Hashable] | None = None
    ) -> QuboTerms:
        """`coefficients` may also be `Entries`, which readers make."""
        vartype: Any = "BINARY"
        offsets = [offset]
        is_bqm = hasattr(coefficients, "to_numpy_vectors")
        if labels is not None and (is_bqm or isinstance(coefficients, Mapping)):
            raise CutwrightError("labels= is for a matrix; a BQM or a dict has its own labels")
        if is_bqm:
            vartype, terms = coefficients.vartype.name, _bqm_terms(coefficients)
            offsets.append(coefficients.offset)
        elif isinstance(coefficients, Entries):
            terms = coefficients
        elif isinstance(coefficients, Mapping):
            terms = _dict_terms(coefficients)
        elif isinstance(coefficients, list | tuple) or hasattr(coefficients, "shape"):
            terms = matrix_entries(coefficients, labels)
        else:
            kind = type(coefficients).__name__
            raise CutwrightError(f"Qubo takes a dimod BQM, a dict or a square matrix, not {kind}")
        values = pack_numbers(terms.values, terms.describe)
        entries = terms._replace(labels=distinct_labels(terms.labels), values=values)
        packed = pack_numbers(offsets, lambda _: "the offset is")
        blur = rounded_away(terms.values, values) + rounded_away(offsets, packed)
        return cls(entries, packed, vartype, blur=blur)

    def statement(self) -> Statement:
        labels, rows, columns, values = self.entries
        ends = np.asarray(rows, np.int32), np.asarray(columns, np.int32)
        spins = self.vartype == "SPIN"
        terms = Couplings(*ends, values) if spins else Monomials(np.stack(ends, axis=1), values)
        offset = exact_total(self.offsets)
        constant = int(offset) if self.offsets.dtype.kind == "i" else offset
        sense = 1 if self.maximise else -1
        return Statement(
            Variables.binary(labels), sense, (terms,), constant, sided=True, blur=self.blur
        )


def _bqm_terms(bqm: Any) -> Entries:
    labels = tuple(bqm.variables)
    linear, (rows, columns, quadratic), _ = bqm.to_numpy_vectors(labels)
    diagonal = np.arange(len(labels), dtype=np.int32)
    rows, columns = (np.append(diagonal, ends).astype(np.int32) for ends in (rows, columns))
    return Entries(labels, rows, columns, np.append(linear, quadratic))


def _dict_terms(coefficients: Mapping[Any, Any]) -> Entries:
    index: dict[Hashable, int] = {}
    ends = []
    for key in coefficients:
        if not isinstance(key, tuple) or len(key) != 2:
            raise CutwrightError(
                f"a QUBO's keys are pairs (i, j), with (i, i) for a linear term, not {key!r}"
            )
        ends += [index.setdefault(key[0], len(index)), index.setdefault(key[1], len(index))]
    rows, columns = np.array(ends, np.int32).reshape(-1, 2).T
    return Entries(tuple(index), rows, columns, np.fromiter(coefficients.values(), object))
