"""A flat array of polynomials, held as arrays of terms.

Like terms are joined only to save room, so a small coefficient is never lost beside a large one.
Arithmetic on whole numbers is exact: a product that a float cannot hold becomes two terms.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cutwright.modelling.expressions.axes import MisfitError
from cutwright.modelling.terms import NONE
from cutwright.support.arrays import Array, Floats
from cutwright.support.sums import EXACT_RANGE, exact_products

MOST_TERMS = 50_000_000
"""Building and solving take some 100 bytes a term, so more would fill a laptop's memory."""

GROWTH = 8
"""Like terms are looked for once sums or a product multiply the number of terms by this."""

FEW_TERMS = 256
"""Up to this many terms cost less to carry along than to sort."""

BINADES = 16
"""Real coefficients are joined if within 2**16 of each other: the smaller keeps 11 digits."""


def check_size(terms: float) -> None:
    if terms > MOST_TERMS:
        raise MisfitError(
            f"this would expand to {int(terms):,} terms, and the limit is {MOST_TERMS:,}"
        )


@dataclass(frozen=True, eq=False)
class Cells:
    """Cell c is the sum of the terms from `start[c]` up to `start[c + 1]`.

    Term k is `weights[k]` times the variables whose ids are in row k of `ids`. `NONE` may stand
    anywhere in a row, and a constant has nothing else.
    """

    start: Array
    ids: Array
    weights: Floats
    settled: int = 0
    """For a sum: the length of its longest part when like terms were last looked for."""

    @classmethod
    def of_variables(cls, ids: Array) -> Cells:
        return cls(np.arange(ids.size + 1), ids.reshape(-1, 1), np.ones(ids.size))

    @classmethod
    def of_numbers(cls, numbers: Floats) -> Cells:
        kept = numbers != 0
        return cls(_starts(kept), np.zeros((np.count_nonzero(kept), 0), np.int64), numbers[kept])

    @classmethod
    def of_terms(cls, size: int, cell: Array, ids: Array, weights: Floats) -> Cells:
        if size > 1 and (cell[1:] < cell[:-1]).any():
            order = np.argsort(cell, kind="stable")
            ids, weights = ids.take(order, 0), weights.take(order)
        return cls(_starts(np.bincount(cell, minlength=size)), ids, weights)

    @property
    def size(self) -> int:
        return len(self.start) - 1

    @cached_property
    def counts(self) -> Array:
        return np.asarray(self.start[1:] - self.start[:-1])

    @cached_property
    def one_each(self) -> bool:
        """Whether each cell is one term, as in an array of variables."""
        return len(self.weights) == self.size and bool((self.start[1:] > self.start[:-1]).all())

    @property
    def cell(self) -> Array:
        """The cell of each term."""
        return np.arange(self.size).repeat(self.counts)

    @property
    def constant(self) -> Array:
        """Which terms have no variable."""
        mask = np.ones(len(self.weights), bool)
        for column in self.ids.T:
            mask &= column == NONE
        return mask

    def take(self, cells: Array) -> Cells:
        if self.one_each:
            check_size(len(cells))
            start = np.arange(len(cells) + 1)
            return Cells(start, self.ids.take(cells, 0), self.weights.take(cells))
        counts = self.counts.take(cells)
        start = _starts(counts)
        check_size(start[-1])
        terms = _runs(self.start.take(cells), counts, start)
        return Cells(start, self.ids.take(terms, 0), self.weights.take(terms))

    def only(self, kept: Array) -> Cells:
        """With the terms that a mask keeps."""
        if kept.all():
            return self
        places = np.flatnonzero(kept)  # far quicker than a mask on the rows of a matrix
        start = np.searchsorted(places, self.start)
        return Cells(start, self.ids.take(places, 0), self.weights.take(places))

    def summed(self, size: int) -> Cells:
        """The sums of `size` equal runs of cells."""
        step = self.size // max(size, 1)
        return replace(self, start=self.start[::step].copy() if step else np.zeros(size + 1, int))

    def scaled(self, factors: Floats | float) -> Cells:
        """Each term times its factor."""
        weights, split, lost = products(self.weights, factors)
        scaled = replace(self, weights=weights)
        if len(split):
            rest = Cells.of_terms(self.size, self.cell[split], self.ids[split], lost)
            scaled = added([scaled, rest])
        return scaled.only(scaled.weights != 0)

    def times(self, other: Cells) -> Cells:
        """The product, cell by cell."""
        a, b = self, other
        if a.one_each and b.one_each:
            ids = np.concatenate([a.ids, b.ids], axis=1)
            return Cells(a.start, ids, a.weights).scaled(b.weights)
        terms = float(a.counts.astype(np.float64) @ b.counts)
        if terms > GROWTH * (len(a.weights) + len(b.weights) + FEW_TERMS):
            a = a.joined()
            b = a if other is self else b.joined()
            terms = float(a.counts.astype(np.float64) @ b.counts)
        if a is b:
            check_size((terms + len(a.weights)) / 2)
            return _squared(a)
        check_size(terms)
        partners = b.counts.repeat(a.counts)
        left = np.arange(len(partners)).repeat(partners)
        right = _runs(b.start[:-1].repeat(a.counts), partners, _starts(partners))
        ids = np.concatenate([a.ids.take(left, 0), b.ids.take(right, 0)], axis=1)
        product = Cells(_starts(a.counts * b.counts), ids, a.weights.take(left))
        return product.scaled(b.weights.take(right))

    def compact(self) -> Cells:
        """Joined if it has grown much, so that `total += rate * total` does not double it."""
        grown = self.settled and len(self.weights) > GROWTH * self.settled + FEW_TERMS
        return self.joined() if grown else self

    def joined(self) -> Cells:
        """With like terms joined where that is exact, or they are reals of one sign and scale."""
        if not len(self.weights):
            return self
        ids, cell, weights = np.sort(self.ids, axis=1), self.cell, self.weights
        ids = ids[:, (ids != NONE).any(axis=0)]
        scale = np.sign(weights) * (2000 + np.frexp(weights)[1] // BINADES)
        kind = np.where(weights == np.rint(weights), 0, scale).astype(np.int16)
        keys = [kind, *ids.T[::-1], cell]
        order = np.lexsort(keys)
        first = np.zeros(len(order), bool)
        first[0] = True
        for key in keys:
            first[1:] |= np.diff(key.take(order)) != 0
        group, weights = np.cumsum(first) - 1, weights.take(order)
        first |= (np.bincount(group, np.abs(weights)) >= EXACT_RANGE).take(group)
        heads = np.flatnonzero(first)
        sums, kept = np.add.reduceat(weights, heads), order.take(heads)
        result = Cells.of_terms(self.size, cell.take(kept), ids.take(kept, 0), sums)
        return result.only(sums != 0)


def _squared(cells: Cells) -> Cells:
    """Each pair of terms once, doubled: half of what the plain product would hold."""
    own = np.arange(len(cells.weights))
    partners = cells.start[1:].repeat(cells.counts) - own
    start = _starts(partners)
    right, weights = _runs(own, partners, start), (2 * cells.weights).repeat(partners)
    weights[start[:-1]] = cells.weights
    ids = np.concatenate([cells.ids.repeat(partners, 0), cells.ids.take(right, 0)], axis=1)
    return Cells(start.take(cells.start), ids, weights).scaled(cells.weights.take(right))


def products(a: Floats, b: Floats | float) -> tuple[Floats, Array, Floats]:
    """`a * b`, the places at which whole numbers were rounded, and what was lost there."""
    with np.errstate(over="ignore", invalid="ignore"):
        product = a * b
    large = np.flatnonzero(np.abs(product) >= EXACT_RANGE)
    if not len(large):
        return product, large, product[:0]
    large = large[np.isfinite(product[large])]
    a, b = a[large], np.broadcast_to(b, product.shape)[large]
    lost = exact_products(a, b)[len(large) :]
    split = (a % 1 == 0) & (b % 1 == 0) & (lost != 0)
    return product, large[split], lost[split]


def added(parts: Sequence[Cells]) -> Cells:
    """The sum, cell by cell."""
    if len(parts) == 1:
        return parts[0]
    ids, weights = _all_terms(parts)
    if parts[0].size == 1:
        total = Cells(np.array([0, len(weights)]), ids, weights)
    else:
        cell = np.concatenate([part.cell for part in parts])
        total = Cells.of_terms(parts[0].size, cell, ids, weights)
    return replace(total, settled=max(part.settled or len(part.weights) for part in parts))


def chained(parts: Sequence[Cells]) -> Cells:
    """The cells of one part after those of another."""
    return Cells(_starts(np.concatenate([part.counts for part in parts])), *_all_terms(parts))


def _all_terms(parts: Sequence[Cells]) -> tuple[Array, Floats]:
    count = sum(len(part.weights) for part in parts)
    check_size(count)
    ids, at = np.full((count, max(part.ids.shape[1] for part in parts)), NONE, np.int64), 0
    for part in parts:
        length, width = part.ids.shape
        ids[at : at + length, :width] = part.ids
        at += length
    return ids, np.concatenate([part.weights for part in parts])


def _starts(counts: Array) -> Array:
    start = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=start[1:])
    return start


def _runs(firsts: Array, counts: Array, start: Array) -> Array:
    """`counts[k]` numbers from `firsts[k]` up, for each k. `start` is where each run begins."""
    runs: Array = (firsts - start[:-1]).repeat(counts)
    runs += np.arange(len(runs))
    return runs
