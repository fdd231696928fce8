"""The crisp problem that every solver sees: maximise the weight across a cut."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cutwright.core.steps import Stepped
from cutwright.support.arrays import Array, Cut, Floats, Indices

EXACT_RANGE = 2.0**53
"""Sums of whole numbers below this are exact in float64."""

PROOF_TOLERANCE = 1e-9
"""With real weights, `optimal` means that no cut is better by this share of the total weight."""

DECIMAL_DIGITS, DECIMAL_ERROR = 7, 1e-14
"""Weights of so many digits, each off by at most this share of itself, have a decimal unit."""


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
        return cls(n, low, high, w, float(offset), limits, anchor if limits else None)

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
        """A number of which every weight is an exact multiple, or 0 if none is small enough."""
        if not len(self.w):
            return 1.0
        scale = 2.0 ** min(52 - math.frexp(self.total)[1], 1000)
        scaled = self.w * scale
        whole = scaled.astype(np.int64)
        if not np.array_equal(whole, scaled):
            return 0.0
        step = float(np.gcd.reduce(whole)) / scale
        # Real weights are multiples of their last binary digit, which proves nothing.
        return step if step >= min(0.125, PROOF_TOLERANCE * self.total) else 0.0

    @cached_property
    def unit(self) -> float:
        """`step`, or else a decimal such as 0.1 that divides every weight up to rounding, or 0."""
        if self.step or not 1e-200 < self.total < 1e200:
            return self.step
        top = math.floor(math.log10(np.abs(self.w).max()))
        for digits in range(DECIMAL_DIGITS):
            scale = 10.0 ** (digits - top)
            if _nearly_whole(self.w[:64] * scale) and _nearly_whole(self.w * scale):
                return float(np.gcd.reduce(np.rint(self.w * scale).astype(np.int64))) / scale
        return 0.0

    def round_down(self, bound: float) -> float:
        """The largest value that a cut can have under a valid `bound`."""
        if not self.unit or not math.isfinite(bound):
            return bound
        if not self.step:
            error = 4 * DECIMAL_ERROR * self.total + 8 * math.ulp(abs(bound) + abs(self.offset))
            units = math.floor((bound - self.offset + error) / self.unit)
            return min(bound, self.offset + units * self.unit + error)
        steps = (bound - self.offset) / self.step
        rounding = 4 * math.ulp(abs(bound) + abs(self.offset)) / self.step
        return self.offset + math.floor(steps + min(rounding, 0.5)) * self.step

    def closes(self, value: float, bound: float) -> bool:
        """Whether a valid `bound` proves that no cut is better than `value`."""
        slack = self.step / 2 if self.step else PROOF_TOLERANCE * self.total
        return self.round_down(bound) <= value + slack


def _nearly_whole(numbers: Floats) -> bool:
    return bool((np.abs(numbers - np.rint(numbers)) <= DECIMAL_ERROR * np.abs(numbers)).all())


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
