"""Sums and products of floats without rounding, and rounding in a chosen direction."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from cutwright.support.arrays import Array, Floats

EXACT_RANGE = 2.0**53
"""Sums of whole numbers below this are exact in float64."""

SHORT_SUM = 12
"""Up to this many terms, Python's fractions are quicker than arrays."""


def exact_total(terms: Array) -> Fraction:
    """The sum of whole or real numbers, whatever their sizes."""
    if terms.dtype.kind in "iub":
        whole = terms.astype(np.int64, copy=False)
        return Fraction((int((whole >> 32).sum()) << 32) + int((whole & 0xFFFFFFFF).sum()))
    if len(terms) <= SHORT_SUM:
        return sum(map(Fraction, terms.tolist()), Fraction())
    bits = 52 - len(terms).bit_length()
    parts = (int(limb.sum()) * Fraction(2) ** power for limb, power in limbs(terms, bits))
    return sum(parts, Fraction())


def limbs(numbers: Array, bits: int) -> Iterator[tuple[Floats, int]]:
    """Pairs `(limb, power)`, largest first, such that the numbers add up from `limb * 2**power`.

    A limb holds whole numbers below `2**bits`, each with the sign of its number.
    """
    if numbers.dtype.kind == "i" and np.abs(numbers, dtype=np.float64).max(initial=0) >= 2**53:
        sign, sizes = np.sign(numbers), np.abs(numbers).astype(np.uint64)
        for power in range(63 // bits * bits, -1, -bits):
            yield sign * (sizes >> np.uint64(power) & np.uint64(2**bits - 1)).astype(float), power
        return
    rest = numbers.astype(np.float64)
    while largest := max(rest.max(initial=0), -rest.min(initial=0)):
        power = math.frexp(largest)[1] - bits
        limb = np.trunc(np.ldexp(rest, -power))
        rest -= np.ldexp(limb, power)
        yield limb, power


def exact_products(a: Array, b: Array) -> Floats:
    """Floats that add up to `a @ b`: each product, then what it lost in rounding (Dekker)."""
    (a, a_power), (b, b_power) = np.frexp(a), np.frexp(b)
    product = a * b
    (a_high, a_low), (b_high, b_low) = _halves(a), _halves(b)
    lost = a_low * b_low - (((product - a_high * b_high) - a_low * b_high) - a_high * b_low)
    both: Floats = np.ldexp(np.stack([product, lost]), a_power + b_power).ravel()
    return both


def _halves(numbers: Floats) -> tuple[Floats, Floats]:
    spread = numbers * (2.0**27 + 1)
    high = spread - (spread - numbers)
    return high, numbers - high


def rounded(number: Fraction, direction: int) -> float:
    """The nearest float at or above the number if `direction` is 1, and at or below it if -1."""
    near = float(number)
    short = direction * (number - Fraction(near)) > 0
    return math.nextafter(near, direction * math.inf) if short else near


def is_whole(numbers: Array) -> bool:
    return numbers.dtype.kind in "iub" or np.array_equal(numbers, np.rint(numbers))


def as_whole_if_so(numbers: Array) -> Array:
    """The numbers as int64 where all are whole and fit, so that values come out as `int`."""
    fits = np.abs(numbers).max(initial=0) < 2.0**63
    return numbers.astype(np.int64) if fits and is_whole(numbers) else numbers
