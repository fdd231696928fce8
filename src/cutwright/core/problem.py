"""The crisp problem that every solver sees: maximise the weight across a cut."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cutwright.core.steps import Stepped, step_of
from cutwright.support.arrays import Array, Cut, Floats, Indices

COARSE = 1e-9
"""A step below this share of the total weight is the grid of real weights, not their unit."""


@dataclass(frozen=True, eq=False)
class Limit:
    """`low <= sizes @ cut <= high`. Sizes may be zero or negative; the ends may be infinite."""

    sizes: Floats
    low: float
    high: float

    def holds(self, cut: Cut) -> bool:
        return self.low <= float(self.sizes[cut].sum()) <= self.high

    def reach(self) -> tuple[float, float]:
        """The least and the most that any side adds up to."""
        return float(np.minimum(self.sizes, 0).sum()), float(np.maximum(self.sizes, 0).sum())


class Adjacency(NamedTuple):
    """Both directions of every edge: vertex `i` owns entries `start[i]` to `start[i + 1]`."""

    start: Array
    neighbour: Indices
    weight: Floats


@dataclass(frozen=True, eq=False)
class Problem(Stepped):
    """Maximise `offset` plus the weight of the edges across the cut, within `limits`.

    Edges are distinct, with `u < v` and non-zero weights of either sign. `anchor`, where there
    is one, is a vertex that must stay out of the side. Only a problem with limits has one:
    without limits a cut and its mirror image are the same solution.
    """

    n: int
    u: Indices
    v: Indices
    w: Floats
    offset: float = 0.0
    limits: tuple[Limit, ...] = ()
    anchor: int | None = None
    tolerance: float = 0.0
    leeway: float = 0.0

    @classmethod
    def build(
        cls,
        n: int,
        u: Array,
        v: Array,
        w: Array,
        offset: float = 0.0,
        limits: tuple[Limit, ...] = (),
        anchor: int | None = None,
        tolerance: float = 0.0,
    ) -> Problem:
        """Add up parallel edges, and drop loops and zero weights."""
        bits = int(n).bit_length()
        keys = np.minimum(u, v).astype(np.int64)
        keys <<= bits
        keys |= np.maximum(u, v).astype(np.int32)
        w = np.asarray(w, np.float64)
        if not (keys[1:] > keys[:-1]).all():
            keys, w = _sorted_and_summed(keys, 2 * bits, w)
        low, high = (keys >> bits).astype(np.int32), (keys & (1 << bits) - 1).astype(np.int32)
        keep = (low != high) & (w != 0)
        low, high, w = (low, high, w.copy()) if keep.all() else (low[keep], high[keep], w[keep])
        anchor = anchor if limits else None
        return cls(n, low, high, w, float(offset), limits, anchor, tolerance)

    def value(self, cut: Cut) -> float:
        across = cut.take(self.u) != cut.take(self.v)
        return self.offset + float((self.w * across).sum())

    def feasible(self, cut: Cut) -> bool:
        if self.anchor is not None and cut[self.anchor]:
            return False
        return all(limit.holds(cut) for limit in self.limits)

    @cached_property
    def adjacency(self) -> Adjacency:
        from scipy.sparse import coo_array

        upper = coo_array((self.w, (self.u, self.v)), shape=(self.n, self.n)).tocsr()
        both = (upper + upper.T).tocsr()
        return Adjacency(both.indptr.astype(np.int64), both.indices.astype(np.int32), both.data)

    @property
    def size(self) -> int:
        return self.n + len(self.w)

    @property
    def mean_degree(self) -> float:
        return 2 * len(self.w) / max(self.n, 1)

    @cached_property
    def total(self) -> float:
        """The sum of the absolute weights: the scale against which errors are measured."""
        return float(np.abs(self.w).sum())

    @cached_property
    def positive_total(self) -> float:
        """The sum of the positive weights, which no cut's weight passes but for rounding."""
        return float(np.maximum(self.w, 0).sum())

    @cached_property
    def step(self) -> float:
        return step_of(self.w, self.total)

    @property
    def unit(self) -> float:
        """`step` where searches gain by counting in it, and 0 for real weights."""
        fine = self.tolerance and self.step < COARSE * self.total
        return 0.0 if fine or self.step < min(0.125, COARSE * self.total) else self.step


def _sorted_and_summed(keys: Array, key_bits: int, w: Floats) -> tuple[Array, Floats]:
    """The distinct keys in order, each with the sum of its weights. Overwrites `keys`."""
    bits = len(keys).bit_length()
    if key_bits + bits < 64:  # sorting keys with their positions inside is far quicker than argsort
        keys <<= bits
        keys |= np.arange(len(keys))
        keys.sort()
        w = w.take(keys & (1 << bits) - 1)
        keys >>= bits
    else:
        order = np.argsort(keys)
        keys, w = keys.take(order), w.take(order)
    fresh = keys[1:] != keys[:-1]
    if fresh.all():
        return keys, w
    first = np.flatnonzero(np.append(True, fresh))
    return keys.take(first), np.add.reduceat(w, first)
