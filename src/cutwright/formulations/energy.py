"""Quadratic terms over bits as the coefficients of a dimod model, in bits or in spins."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cutwright.formulations.like_terms import sums_by_index, sums_by_key
from cutwright.modelling.terms import NONE, Couplings, Edges, Pairwise, Terms
from cutwright.support.arrays import Array, Floats
from cutwright.support.errors import CutwrightError
from cutwright.support.sums import exact_total


class Shares(NamedTuple):
    """What a term on two variables gives to their product, to each of them, and to the offset."""

    product: float
    each: float
    offset: float


PRODUCT = Shares(1, 0, 0), Shares(1 / 4, 1 / 4, 1 / 4)
EDGE = Shares(-2, 1, 0), Shares(-1 / 2, 0, 1 / 2)
COUPLING = Shares(4, -2, 1), Shares(1, 0, 0)
FIELD = Shares(0, 1, -1), Shares(0, 1 / 2, 0)
"""In bits, and in spins. All are powers of two, so only adding them up can round."""

LARGEST_TOTAL = 1e305
"""Leaves room for those shares."""


class Energy(NamedTuple):
    """`offset + linear @ x + couplings @ (x[u] * x[v])`, over distinct pairs with `u < v`."""

    linear: Floats
    u: Array
    v: Array
    couplings: Floats
    offset: float
    lost: float
    """The most that rounding has moved an energy, apart from the offset's own."""

    @classmethod
    def of(cls, parts: Iterable[Terms], offset: Fraction | int, n: int, *, spin: bool) -> Energy:
        """The sum of the parts, which have float weights."""
        none, empty = np.zeros(0, np.int32), np.zeros(0)
        singles, pairs = [(none, empty)], [(none, none, empty)]
        for u, v, weights, shares in (piece for terms in parts for piece in _pieces(terms)):
            with np.errstate(over="ignore"):
                if not np.abs(weights).sum() < LARGEST_TOTAL:
                    raise CutwrightError("the energy's terms can overflow; scale them down")
            product, each, constant = shares[spin]
            if each:
                singles += [(u, each * weights), (v, each * weights)]
            if constant:
                offset += Fraction(constant) * exact_total(weights)
            if product and (same := u == v).any():
                if spin:
                    offset += Fraction(product) * exact_total(weights[same])
                else:
                    singles.append((u[same], product * weights[same]))
                u, v, weights = u[~same], v[~same], weights[~same]
            if product:
                scaled = weights if product == 1 else product * weights
                pairs.append((np.minimum(u, v), np.maximum(u, v), scaled))
        index, amounts = map(np.concatenate, zip(*singles, strict=True))
        linear, lost = sums_by_index(index, amounts, n)
        u, v, amounts = map(np.concatenate, zip(*pairs, strict=True))
        places, couplings, more = sums_by_key(u.astype(np.int64) * n + v, amounts)
        return cls(linear, u.take(places), v.take(places), couplings, float(offset), lost + more)

    def without_zeros(self) -> Energy:
        if (kept := self.couplings != 0).all():
            return self
        return self._replace(u=self.u[kept], v=self.v[kept], couplings=self.couplings[kept])


def _pieces(terms: Terms) -> Iterator[tuple[Array, Array, Floats, tuple[Shares, Shares]]]:
    if isinstance(terms, Pairwise):
        terms = terms.expanded()
    if isinstance(terms, Edges):
        yield terms.u, terms.v, terms.weights, EDGE
    elif isinstance(terms, Couplings):
        for own, shares in ((terms.u == terms.v, FIELD), (terms.u != terms.v, COUPLING)):
            yield terms.u[own], terms.v[own], terms.weights[own], shares
    else:
        u, v = terms.variables[:, 0], terms.variables[:, -1]
        yield u, np.where(v == NONE, u, v), terms.weights, PRODUCT
