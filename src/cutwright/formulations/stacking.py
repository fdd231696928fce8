"""The rows of many rules as one table."""

import bisect
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, chain
from typing import Any

import numpy as np

from cutwright.formulations.like_terms import joined_terms, runs
from cutwright.modelling.rows import Rows
from cutwright.modelling.statement import Rule
from cutwright.modelling.terms import NONE, Monomials, Variables
from cutwright.support.errors import CutwrightError
from cutwright.support.tolerance import ROW_MOST


class _Names(Sequence[str]):
    """Names one after another. Arrays of constraints spell theirs only when asked."""

    def __init__(self, parts: Sequence[Sequence[str]]):
        self.parts, self.starts = parts, [0, *accumulate(map(len, parts))]

    def __len__(self) -> int:
        return self.starts[-1]

    def __getitem__(self, r: Any) -> Any:
        part = bisect.bisect_right(self.starts, r) - 1
        return self.parts[part][r - self.starts[part]]

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(self.parts)


def rows_of(rule: Rule, variables: Variables) -> Rows:
    """Pins and ties become equations."""
    if rule.rows is not None:
        return rule.rows
    lines = [((i, i), (1, 0), inside) for i, inside in rule.pins]
    lines += [((a, b), (1, 1 if apart else -1), apart) for a, b, apart in rule.ties]
    places, weights, ends = (np.array([line[k] for line in lines], float).ravel() for k in range(3))
    row = np.arange(len(lines), dtype=np.int32).repeat(2)[weights != 0]
    terms = Monomials.linear(places, weights).where(weights != 0)
    return Rows(variables, row, terms, ends, ends, [rule.name] * len(lines))


def stacked_terms(parts: Sequence[Monomials]) -> Monomials:
    """The terms of any number of parts, with float weights."""
    weights = np.concatenate([np.zeros(0), *(part.weights for part in parts)])
    width = max((part.variables.shape[1] for part in parts), default=1)
    variables, first = np.full((len(weights), width), NONE, np.int32), 0
    for part in parts:
        count, degree = part.variables.shape
        variables[first : first + count, :degree] = part.variables
        first += count
    return Monomials(variables, weights)


def stacked(parts: Sequence[Rows], variables: Variables) -> Rows:
    names = _Names([part.names for part in parts])
    row = np.concatenate([np.zeros(0, np.int32), *(part.row for part in parts)])
    row += np.repeat(np.array(names.starts[:-1], np.int32), [len(part.row) for part in parts])
    low = np.concatenate([np.zeros(0), *(part.low for part in parts)])
    high = np.concatenate([np.zeros(0), *(part.high for part in parts)])
    return Rows(variables, row, stacked_terms([part.terms for part in parts]), low, high, names)


def tidied(rows: Rows) -> Rows:
    """The terms in the order of the rows, like ones joined. Like terms must be spelt alike."""
    variables = rows.terms.variables
    places, sums, lost = joined_terms([rows.row, *variables.T], rows.terms.weights)
    if lost > ROW_MOST:
        _refuse_rounded(rows)
    return replace(rows, row=rows.row.take(places), terms=Monomials(variables[places], sums))


def _refuse_rounded(rows: Rows) -> None:
    """Joining must not move a row by more than a row may be missed."""
    order, starts = runs(rows.row)
    for own in np.split(order, starts[1:]):
        if joined_terms(list(rows.terms.variables[own].T), rows.terms.weights[own])[2] > ROW_MOST:
            raise CutwrightError(
                f"like terms of constraint {rows.names[rows.row[own[0]]]} differ so much in size "
                "that no float64 holds their sum; scale or round its numbers"
            )
