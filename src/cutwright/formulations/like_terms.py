"""Like terms added up, with what rounding loses on the way."""

import numpy as np

from cutwright.support.arrays import Array, Floats
from cutwright.support.sums import EXACT_RANGE, is_whole, limbs


def runs(keys: Array) -> tuple[Array, Array]:
    """The order that sorts keys from 0 up, and where in it each run of equal keys starts."""
    bits = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + bits < 64:
        packed = keys.astype(np.int64)  # with their positions inside: quicker than argsort
        packed <<= bits
        packed |= np.arange(len(keys))
        packed.sort()
        order = packed & (1 << bits) - 1
        ordered = np.right_shift(packed, bits, out=packed)
    else:
        order = np.argsort(keys)
        ordered = keys.take(order)
    fresh = np.ones(len(keys), np.bool_)
    np.not_equal(ordered[1:], ordered[:-1], out=fresh[1:])
    return order, np.flatnonzero(fresh)


def sums_by_index(index: Array, weights: Floats, count: int) -> tuple[Floats, float]:
    """The sum of the weights at each index, and by how much all sums together are rounded."""
    if is_whole(weights) and np.abs(weights).sum() < EXACT_RANGE:
        return np.bincount(index, weights, count).astype(np.float64), 0.0
    sums, lost = np.zeros(count), 0.0
    for limb, power in limbs(weights, 52 - len(weights).bit_length()):
        before, part = sums, np.ldexp(np.bincount(index, limb, count), power)
        sums = before + part
        arrived = sums - before
        lost += float(np.abs((before - (sums - arrived)) + (part - arrived)).sum())
    return sums, lost


def sums_by_key(keys: Array, weights: Floats) -> tuple[Array, Floats, float]:
    """For each key in order one place that has it, and its sum; then the rounding in all."""
    order, starts = runs(keys)
    if len(starts) == len(keys):
        return order, weights.take(order), 0.0
    places, lengths = order.take(starts), np.diff(starts, append=len(keys))
    sums, shared = weights.take(places), lengths > 1
    index = np.arange(np.count_nonzero(shared)).repeat(lengths[shared])
    sums[shared], lost = sums_by_index(index, weights[order[shared.repeat(lengths)]], index[-1] + 1)
    return places, sums, lost


def joined_terms(columns: list[Array], weights: Floats) -> tuple[Array, Floats, float]:
    """As `sums_by_key`, for each distinct row of columns from -1 up, and without zeros."""
    keys = np.zeros(len(weights), np.int64)
    for column in columns:
        width = int(column.max(initial=0)) + 2
        if int(keys.max(initial=0)) * width >= 2**62:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * width + (column + 1)
    places, sums, lost = sums_by_key(keys, weights)
    return places[sums != 0], sums[sums != 0], lost
