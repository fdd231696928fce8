"""A plain annealer that behaves as outside ones do: single flips, in order, cooled geometrically.

It differs only in cost: long rows are kept as loads, and sweeps too hot or too cold to matter are
left out.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from cutwright.formulations.tuning.lean import Lean, Setting
from cutwright.support.arrays import Array, Floats
from cutwright.support.jit import kernel
from cutwright.support.randomness import advance, below

MOLTEN, QUICK_COOLING = 0.3, 0.8
"""While this share of the flips is taken nothing is decided, and a sweep cools by so much."""

FROZEN = 6
"""A read ends after so many sweeps in which no flip has changed the energy."""

DECADES = 9
"""Of temperature, after which a read ends anyway."""

HOPELESS = 12.0
"""A flip that costs so many temperatures is not drawn for."""

DENSE = 5
"""A full row of couplings is added up about so many times faster, for each entry."""

VISIT, DRAW = 4, 16
"""The work of looking at a flip and of drawing for it, where adding one coupling is 1."""


class Sparse(NamedTuple):
    """For each bit, its entries. A bit with one for every bit has them in order."""

    start: Array
    place: Array
    value: Floats


class Annealer:
    def __init__(self, lean: Lean):
        self.lean, n, squares = lean, lean.n, lean.made.squares
        shape = len(squares.target), n
        self.rows = csr_array((squares.factors, (squares.row, squares.variables)), shape=shape)
        self.short = np.diff(self.rows.indptr) == 2
        first = self.rows.indptr[:-1][self.short]
        self.ends = self.rows.indices[first], self.rows.indices[first + 1]
        self.factors = self.rows.data[first], self.rows.data[first + 1]
        long = csr_array(self.rows * ~self.short[:, None])
        long.eliminate_zeros()
        self.columns, self.squared = sparse(long.T.tocsr()), (self.rows * self.rows).T.tocsr()
        _, u, v, couplings = lean.cost[:4]
        self.objective = csr_array((couplings, (u, v)), shape=(n, n))
        u, v = (
            np.append(e, own).astype(np.int64) for e, own in zip((u, v), self.ends, strict=True)
        )
        keys = np.stack([u * n + v, v * n + u])
        if DENSE * keys.size > n * n:
            distinct, places = np.arange(n * n), keys
        else:
            distinct, places = np.unique(keys, return_inverse=True)
        own, self.places = np.split(places.reshape(keys.shape), [len(couplings)], axis=1)
        base = np.bincount(own.ravel(), np.tile(couplings, 2), len(distinct)).astype(np.float64)
        start = np.searchsorted(distinct, np.arange(n + 1) * n)
        self.pairs = Sparse(start, (distinct % n).astype(np.uint32), base)
        self.swings = np.bincount(distinct // n, np.abs(base), n)

    def sample(self, setting: Setting, reads: int, pace: float, seed: int) -> tuple[Array, int]:
        """States after `pace` sweeps for each decade of temperature, and the work they took."""
        lean, double = self.lean, self.lean.made.squares.double
        weights = lean.weights(setting)
        centres = setting.anchors - lean.shifts(setting, weights) - double / 2
        weights = np.where(double, weights / 2, weights)
        linear, pairs = lean.cost.linear.copy(), self.pairs
        if self.short.any():
            own, centre = weights[self.short], centres[self.short]
            for bits, a in zip(self.ends, self.factors, strict=True):
                linear += np.bincount(bits, own * a * (a - 2 * centre), lean.n)
            products = np.tile(2 * own * self.factors[0] * self.factors[1], 2)
            added = np.bincount(self.places.ravel(), products, len(pairs.value))
            pairs = pairs._replace(value=pairs.value + added)
        hot = float((self.swings / 2 + 2 * (self.squared @ weights)).max())
        states = np.random.default_rng(seed).integers(2, size=(reads, lean.n), dtype=np.int8)
        work = _anneal(states, linear, pairs, self.columns, weights, centres, hot, pace, seed)
        return states, work + DENSE * reads * len(weights) + reads * self.objective.nnz // 2

    def costs(self, states: Array, loads: Floats) -> Floats:
        """The objective with its soft rows, but for a constant."""
        lean, x = self.lean, states.T.astype(np.float64)
        soft = np.flatnonzero(lean.made.prices)
        excess = loads[soft] - loads[soft].clip(lean.low[soft, None], lean.high[soft, None])
        fines = (lean.made.prices[soft, None] * excess**2).sum(axis=0)
        return np.asarray((x * (self.objective @ x + lean.cost.linear[:, None])).sum(0) + fines)


def sparse(matrix: csr_array) -> Sparse:
    matrix.sum_duplicates()
    start, index = matrix.indptr.astype(np.int64), matrix.indices.astype(np.uint32)
    return Sparse(start, index, matrix.data.astype(np.float64))


@kernel
def spread(totals: Floats, index: Array, value: Floats, sign: float) -> int:
    """Add a bit's entries to the totals, and return the work."""
    if len(value) == len(totals):
        for k in range(len(value)):
            totals[k] += sign * value[k]
        return len(value) // DENSE
    for k in range(len(value)):
        totals[index[k]] += sign * value[k]
    return len(value)


@kernel
def _anneal(
    states: Array,
    linear: Floats,
    pairs: Sparse,
    columns: Sparse,
    weights: Floats,
    centres: Floats,
    hot: float,
    pace: float,
    seed: int,
) -> int:
    (start, partner, coupling), (first, row, factor) = pairs, columns
    work, random, cooling = 0, seed, 0.1 ** (1 / pace)
    for x in states:
        fields, misses, heat, still = linear.copy(), -centres, hot, 0
        for j in np.flatnonzero(x):
            a, b, c, d = start[j], start[j + 1], first[j], first[j + 1]
            work += spread(fields, partner[a:b], coupling[a:b], 1.0)
            spread(misses, row[c:d], factor[c:d], 1.0)
        while still < FROZEN and heat > hot * 0.1**DECADES:
            flips, still = 0, still + 1
            for i in range(len(x)):
                sign = 1.0 - 2 * x[i]
                change = sign * fields[i]
                for k in range(first[i], first[i + 1]):
                    change += weights[row[k]] * factor[k] * (factor[k] + 2 * sign * misses[row[k]])
                if change > HOPELESS * heat:
                    continue
                if change > 0:
                    random, work = advance(random), work + DRAW
                    if below(random, 2**30) >= 2**30 * math.exp(-change / heat):
                        continue
                    still = 0
                x[i], flips = 1 - x[i], flips + 1
                still = 0 if change < -1e-9 * heat else still
                a, b = start[i], start[i + 1]
                work += DRAW + spread(fields, partner[a:b], coupling[a:b], sign)
                for k in range(first[i], first[i + 1]):
                    misses[row[k]] += sign * factor[k]
            work += VISIT * len(x) + 2 * len(row)
            heat *= min(QUICK_COOLING, cooling) if flips > MOLTEN * len(x) else cooling
    return work
