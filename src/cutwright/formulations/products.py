"""Products that a solver does not take, each as a helper variable with rows that define it.

No coefficient changes, so nothing is rounded, and the user's variables stay as they are.
"""

from __future__ import annotations

import numpy as np

from cutwright.formulations.stacking import stacked_terms
from cutwright.modelling.rows import Rows
from cutwright.modelling.terms import NONE, Monomials, Variables
from cutwright.reductions.bits import Encoding
from cutwright.support.arrays import Array

Part = tuple[list[Array], Array | float]
"""A term in each of some rows: the variables that it multiplies, and its weights."""


class Helpers:
    """The variables so far, and the `rows` that define the new ones."""

    def __init__(self, variables: Variables, *, linear: bool):
        self.variables, self.linear = variables, linear
        self.rows: list[Rows] = []
        self._bits: dict[int, tuple[Array, Array]] = {}

    def shortened(self, terms: Monomials, degree: int) -> Monomials:
        """With helpers for the leading factors of each product of more than `degree`."""
        factors = terms.variables
        while factors.shape[1] > degree:
            long = factors[:, -1] != NONE
            rest = factors[:, :-1].copy()
            if long.any():
                keys = factors[long, 0].astype(np.int64) << 32 | factors[long, 1]
                keys, which = np.unique(keys, return_inverse=True)
                rest[long] = factors[long, 1:]
                rest[long, 0] = self._products(keys >> 32, keys & 0xFFFFFFFF)[which]
            factors = rest
        return Monomials(factors, terms.weights)

    def bits_of(self, owners: Array) -> None:
        """Give each variable bits that add up to it, which also keeps a spin from being 0."""
        owners = np.array([i for i in np.unique(owners).tolist() if i not in self._bits], np.int64)
        if not len(owners):
            return
        own = self.variables
        code = Encoding.of(
            Variables(range(len(owners)), own.low[owners], own.high[owners], own.spin[owners])
        )
        bits = self._add(np.zeros_like(code.values), np.ones_like(code.values))
        pieces = zip(
            np.split(bits, code.start[1:-1]), np.split(code.values, code.start[1:-1]), strict=True
        )
        self._bits.update(zip(owners.tolist(), pieces, strict=True))
        self._sums(owners, np.diff(code.start), bits, code.values, code.low, [])

    def _products(self, a: Array, b: Array) -> Array:
        low, high = self.variables.low, self.variables.high
        is_bit = (low == 0) & (high == 1)
        a, b = np.where(is_bit[a], a, b), np.where(is_bit[a], b, a)
        ends = Monomials(np.stack([a, b], axis=1), np.ones(len(a))).reach(self.variables)
        made, easy = self._add(*ends), is_bit[a]
        self._with_bit(made[easy], a[easy], b[easy])
        y, a, b = made[~easy], a[~easy], b[~easy]
        if self.linear:
            self._through_bits(y, a, b)
        else:
            self._define([([y], 1), ([a, b], -1)], 0, 0)
        return made

    def _with_bit(self, y: Array, bit: Array, other: Array) -> None:
        """McCormick's rows, which are exact where one factor is a bit."""
        low, high = (end[other].astype(float) for end in (self.variables.low, self.variables.high))
        for sign, near, far in ((1, high, low), (-1, low, high)):
            own = near != 0
            self._define([([y[own]], sign), ([bit[own]], -sign * near[own])], -np.inf, 0)
            self._define(
                [([y], sign), ([other], -sign), ([bit], -sign * far)], -np.inf, -sign * far
            )

    def _through_bits(self, y: Array, a: Array, b: Array) -> None:
        """`a` is its lowest value plus its bits' values, and each bit multiplies `b` by itself."""
        if not len(y):
            return
        self.bits_of(a)
        pieces = [self._bits[i] for i in a.tolist()]
        bits, values = map(np.concatenate, zip(*pieces, strict=True))
        counts = np.array([len(own) for own, _ in pieces])
        lowest: Part = [b], -self.variables.low[a]
        self._sums(y, counts, self._products(bits, b.repeat(counts)), values, 0, [lowest])

    def _sums(
        self,
        y: Array,
        counts: Array,
        parts: Array,
        values: Array,
        end: Array | float,
        more: list[Part],
    ) -> None:
        """`y`, with `more`, less its `counts` of the `parts` times their `values`, is `end`."""
        self._define([([y], 1), *more], end, end)
        rows = self.rows.pop()
        row = np.append(rows.row, np.arange(len(y), dtype=np.int32).repeat(counts))
        terms = stacked_terms([rows.terms, Monomials.linear(parts, -values)])
        self.rows.append(Rows(rows.variables, row, terms, rows.low, rows.high, rows.names))

    def _add(self, low: Array, high: Array) -> Array:
        first = len(self.variables)
        self.variables = self.variables.followed_by(low.astype(np.int64), high.astype(np.int64))
        return np.arange(first, len(self.variables), dtype=np.int32)

    def _define(self, parts: list[Part], low: Array | float, high: Array | float) -> None:
        count = len(parts[0][0][0])
        terms = [Monomials(np.stack(x, axis=1), np.broadcast_to(w, count)) for x, w in parts]
        row = np.tile(np.arange(count, dtype=np.int32), len(parts))
        least, most = (np.broadcast_to(end, count) + 0.0 for end in (low, high))
        names = ["link"] * count
        self.rows.append(Rows(self.variables, row, stacked_terms(terms), least, most, names))
