"""Constraints as sparse rows, and whether a point meets them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cutwright.modelling.terms import Monomials, Variables, weighted
from cutwright.support import tolerance
from cutwright.support.arrays import Array, Cut, Floats, Indices
from cutwright.support.sums import EXACT_RANGE, exact_total


class Scaled(NamedTuple):
    """Rows as solvers take them. Every point that meets the stated rows meets these."""

    weights: Floats
    low: Floats
    high: Floats
    scale: Floats
    """What each row was multiplied by."""
    exact: Cut
    """Whether a row is in whole numbers with exact sums. The others are a little wider."""


@dataclass(frozen=True, eq=False)
class Rows:
    """`low[r] <=` the sum of the terms whose `row` is r `<= high[r]`. Ends may be infinite."""

    variables: Variables
    row: Indices
    terms: Monomials
    """With float64 weights."""
    low: Floats
    high: Floats
    names: Sequence[str]

    def __len__(self) -> int:
        return len(self.low)

    def sums(self, amounts: Array) -> Floats:
        """For each row, the sum of a number given for each term."""
        if len(self) == 1:
            return np.array([amounts.sum(dtype=np.float64)])
        return np.bincount(self.row, amounts, len(self)).astype(np.float64)

    def only(self, kept: Cut) -> Rows:
        """The rows that a mask keeps."""
        terms, number = kept.take(self.row), (np.cumsum(kept) - 1).astype(np.int32)
        return Rows(
            self.variables,
            number.take(self.row[terms]),
            self.terms.where(terms),
            self.low[kept],
            self.high[kept],
            [self.names[r] for r in np.flatnonzero(kept).tolist()],
        )

    @classmethod
    def single(
        cls, variables: Variables, terms: Monomials, low: float, high: float, name: str
    ) -> Rows:
        row = np.zeros(len(terms.weights), np.int32)
        return cls(variables, row, terms, np.array([low], float), np.array([high], float), [name])

    def reach(self) -> tuple[Floats, Floats]:
        """The least and the most that each row's terms add up to, each by itself."""
        first, second = (self.terms.weights * end for end in self.terms.reach(self.variables))
        return self.sums(np.minimum(first, second)), self.sums(np.maximum(first, second))

    @cached_property
    def scaled(self) -> Scaled:
        weights, (least, most) = self.terms.weights, self.terms.reach(self.variables)
        ends = weights * least, weights * most
        gains, losses = (self.sums(np.maximum(np.maximum(*e), 0)) for e in (ends, _negated(ends)))
        scale, exact = np.ones(len(self)), np.zeros(len(self), np.bool_)
        for places in range(tolerance.ROW_PLACES + 1):
            room = tolerance.DECIMAL_RANGE if places else EXACT_RANGE / 2
            open_ = ~exact & ((gains + losses) * 10.0**places < room)
            if not open_.any():
                break
            whole = weights == np.rint(weights)
            near = tolerance.nearly_whole(weights * 10.0**places) if places else whole
            found = open_ & (self.sums(~near) == 0)
            scale[found], exact[found] = 10.0**places, True
        near = weights * scale.take(self.row)
        rounded = np.where(exact.take(self.row), np.rint(near), near)
        reach = np.maximum(np.abs(least), np.abs(most))
        sizes = _Sizes(
            self.sums(np.ones(len(weights))),
            gains + losses,
            np.minimum(gains, losses),
            self.sums(np.abs(weights) * reach * (weights != np.rint(weights))),
            self.sums(np.abs(rounded - near) * reach),
        )
        low, high = (
            sign * _outward(sign * end, scale, exact, sizes)
            for sign, end in ((-1, self.low), (1, self.high))
        )
        return Scaled(rounded, low + 0.0, high + 0.0, scale, exact)

    def broken(self, point: Array) -> Cut:
        """Which rows a point breaks."""
        weights, low, high, _, exact = self.scaled
        multipliers = self.terms.multipliers(point)
        loads = self.sums(weights * multipliers)
        broken: Cut = (loads < low) | (loads > high)
        if not exact.all():
            own = self.sums(np.abs(weights * multipliers))
            error = (self.sums(multipliers != 0) + 2) * np.spacing(own)
            unsure = (loads - error < self.low) | (loads + error > self.high)
            for r in np.flatnonzero(~exact & ~broken & unsure).tolist():
                broken[r] = self._real_excess(r, multipliers) > 0
        return broken

    def excesses(self, point: Array) -> list[Fraction]:
        """By how much the point misses each row that it breaks."""
        multipliers = self.terms.multipliers(point)
        return [self._excess(r, multipliers) for r in np.flatnonzero(self.broken(point)).tolist()]

    def _excess(self, r: int, multipliers: Array) -> Fraction:
        own = self._terms_of(r)
        load = exact_total(weighted(self.terms.weights[own], multipliers[own]))
        ends = ((-1, float(self.low[r])), (1, float(self.high[r])))
        return max(
            (sign * (load - Fraction(end)) for sign, end in ends if np.isfinite(end)),
            default=Fraction(),
        )

    def _real_excess(self, r: int, multipliers: Array) -> Fraction:
        own = self._terms_of(r)
        weights = self.terms.weights[own]
        inexact = float(np.abs(weights * multipliers[own])[weights % 1 != 0].sum())
        return self._excess(r, multipliers) - Fraction(tolerance.row_allowance(inexact))

    def _terms_of(self, r: int) -> Array:
        order, start = self._by_row
        return order[start[r] : start[r + 1]]

    @cached_property
    def _by_row(self) -> tuple[Array, Array]:
        order = np.argsort(self.row, kind="stable")
        return order, np.searchsorted(self.row[order], np.arange(len(self) + 1))


def _negated(ends: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    return -ends[0], -ends[1]


class _Sizes(NamedTuple):
    """For each row, what its rounding depends on."""

    length: Floats
    total: Floats
    cancelling: Floats
    real: Floats
    """The total of the terms that are not whole."""
    moved: Floats
    """The most that rounding the scaled weights to whole numbers changes a load."""


def _outward(end: Floats, scale: Floats, exact: Cut, sizes: _Sizes) -> Floats:
    """Upper ends for the scaled rows, past all rounding in the rows that have any.

    The terms of a point that lies at the end add up, in size, to no more than `own`. Whole terms
    earn no tolerance, so that a big M does not loosen its row.
    """
    own = np.minimum(sizes.total, np.abs(end) + 2 * sizes.cancelling)
    allowed = tolerance.row_allowance(np.minimum(own, sizes.real))
    with np.errstate(over="ignore"):
        rounding = np.minimum((allowed + 2.0**-50 * np.abs(end)) * scale + sizes.moved, 0.25)
        whole = np.where(scale > 1, end * scale + rounding, np.floor(end))
    return np.where(exact, whole, end + (allowed + (sizes.length + 8) * 2.0**-52 * own))
