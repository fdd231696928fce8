"""Limits restated in whole numbers, so that breaking one misses it by at least 1."""

import math
from fractions import Fraction

import numpy as np

from cutwright.core.problem import Limit
from cutwright.support.arrays import Floats

LARGEST_DENOMINATOR = 10**6
"""Sizes are read as fractions with up to six decimals; a finer unit has too many slack bits."""

MISREADING = 1e-14
"""A fraction stands for a size within this share of it: well inside a budget's own rounding."""


def whole_limit(limit: Limit) -> Limit | None:
    """The limit that the same sides meet, with coprime whole sizes and ends within their reach.

    None if the sizes are not multiples of one unit.
    """
    found = whole_sizes(limit.sizes)
    if found is None:
        return None
    whole, unit = found
    least, most = Limit(whole, 0, 0).reach()
    low = math.ceil(Fraction(limit.low) / unit) if math.isfinite(limit.low) else least
    high = math.floor(Fraction(limit.high) / unit) if math.isfinite(limit.high) else most
    return Limit(whole, float(max(low, least)), float(min(high, most)))


def whole_sizes(given: Floats) -> tuple[Floats, Fraction] | None:
    """Coprime whole numbers with exact sums, and the unit that they count; None without one."""
    distinct, where = np.unique(given, return_inverse=True)
    sizes = [Fraction(size) for size in distinct.tolist()]
    base = Fraction(1)
    fractions = _as_fractions(sizes, base)
    if fractions is None:
        base = min(abs(size) for size in sizes if size)
        fractions = _as_fractions(sizes, base)
    if fractions is None:
        return None
    denominator = math.lcm(*(fraction.denominator for fraction in fractions))
    numerators = [int(fraction * denominator) for fraction in fractions]
    common = math.gcd(*numerators) or 1
    if sum(map(abs, numerators)) // common * len(where) >= 2**53:
        return None
    whole = np.array([numerator // common for numerator in numerators], np.float64)[where]
    return whole, base * common / denominator


def _as_fractions(sizes: list[Fraction], base: Fraction) -> list[Fraction] | None:
    """The sizes in units of `base`, if all have a small common denominator."""
    fractions, denominator = [], 1
    for size in sizes:
        fraction = (size / base).limit_denominator(LARGEST_DENOMINATOR)
        denominator = math.lcm(denominator, fraction.denominator)
        if denominator > LARGEST_DENOMINATOR or abs(fraction * base - size) > MISREADING * abs(
            size
        ):
            return None
        fractions.append(fraction)
    return fractions
