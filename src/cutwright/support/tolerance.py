"""When two values count as equal: the one rule behind `optimal`, `verify` and constraints.

Coefficients that are whole, or multiples of a common unit such as cents or eighths, compare
exactly. Otherwise an answer may fall short by `SHARE` of its own terms: the sizes of those that
it pays or gains, without the constant. The size of the rest of the model never counts.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple, TypeVar, cast

import numpy as np

from cutwright.support.arrays import Array, Cut, Floats

Size = TypeVar("Size", float, Floats)

SHARE = 1e-9

ROW_SHARE, ROW_MOST = 1e-12, 1e-7
"""Real terms may pass the end of a row by this share of themselves, so that 0.1 + 0.2 <= 0.3,
but by no more than `ROW_MOST` beyond their last digit."""

ROW_PLACES, PLACES = 9, 6
"""Numbers with up to so many decimal places, in a row and in an objective, have a unit."""

SMALLEST_DIGITS, LARGEST_DIGITS = 4, 7
"""So have numbers of any scale whose smallest, or whose largest, has no more digits."""

FINEST_BINARY, BINARY_DIGITS = Fraction(1, 1024), 2**32
"""Every float is a multiple of its last binary digit, which is no unit. A common divisor is one
if it is this coarse, or if the smallest number is at most so many times larger."""

DECIMAL_ERROR = 1e-14
"""A number within this share of a decimal stands for it, as 0.1 + 0.2 does for 0.3."""

DECIMAL_RANGE = 1 / (8 * DECIMAL_ERROR)
"""Up to this many units in all, those errors together stay far below one unit."""

STRAY, DECIMAL_COUNT = 1e-4, 1e15
"""A large count of a unit may stray from a whole number by this, or by its last binary digits.
Past 15 digits any number does that, so some smaller one must show that the unit is there."""

SAMPLE = 64
"""Most candidates for a unit fail on the first few numbers."""


class Unit(NamedTuple):
    """Every coefficient is a whole multiple of `size`, give or take `error` of itself."""

    size: Fraction
    error: float = 0.0
    computed: bool = False
    """Whether some coefficient is not the very float that its decimal would be typed as."""

    def times(self, other: Unit) -> Unit:
        """The unit of the products."""
        error = (1 + self.error) * (1 + other.error) - 1 + 2.0**-51 * bool(self.error + other.error)
        return Unit(self.size * other.size, error, self.computed or other.computed)

    def beside(self, other: Unit) -> Unit:
        """The unit that two sets of coefficients share."""
        a, b = self.size, other.size
        size = Fraction(math.gcd(a.numerator, b.numerator), math.lcm(a.denominator, b.denominator))
        return Unit(size, max(self.error, other.error), self.computed or other.computed)


def unit_of(numbers: Array) -> Unit | None:
    """The largest common unit, whose size is 0 if all numbers are; None for real numbers."""
    if numbers.dtype.kind in "iub":
        return Unit(Fraction(abs(_gcd(numbers.astype(np.int64, copy=False)))))
    sizes = np.abs(numbers if numbers.all() else numbers[numbers != 0])
    if not len(sizes):
        return Unit(Fraction())
    return _binary_unit(sizes) or _decimal_unit(sizes)


def common_unit(units: Sequence[Unit]) -> Unit | None:
    """What several sets of coefficients share.

    A set that holds only 0.1 has that float as its unit, and shares it with 1 only as a decimal.
    """
    joint = reduce(Unit.beside, units, Unit(Fraction()))
    sizes = [unit.size for unit in units if unit.size]
    if not sizes or joint.size >= min(FINEST_BINARY, min(sizes) / BINARY_DIGITS):
        return joint
    decimal = _decimal_unit(np.array([float(min(size, Fraction(1e300))) for size in sizes]))
    return None if decimal is None else decimal.times(joint._replace(size=Fraction(1)))


def _gcd(whole: Array) -> int:
    first = int(np.gcd.reduce(whole[:SAMPLE], initial=0))
    return first if first == 1 else int(np.gcd.reduce(whole, initial=0))


def _binary_unit(sizes: Floats) -> Unit | None:
    if sizes.max() < 2.0**63 and np.array_equal(sizes, whole := sizes.astype(np.int64)):
        return Unit(Fraction(_gcd(whole)))
    least = min(FINEST_BINARY, Fraction(sizes.min()) / BINARY_DIGITS)
    for some in (sizes[:SAMPLE], sizes):
        mantissas, powers = np.frexp(some)
        digits = np.ldexp(mantissas, 53).astype(np.int64)
        last = digits & -digits
        power = int((powers + np.frexp(last)[1]).min()) - 54
        size = _gcd(digits // last) * Fraction(2) ** power
        if size < least:
            return None
    return Unit(size)


def _decimal_unit(sizes: Floats) -> Unit | None:
    top, bottom = (math.floor(math.log10(size)) for size in (sizes.max(), sizes.min()))
    most = max(PLACES, SMALLEST_DIGITS - 1 - bottom, LARGEST_DIGITS - 1 - top)
    if most + top > 300 or most > 300:
        return None
    for places in range(max(-bottom - 1, 0), most + 1):
        scale = float(10**places)
        if _are_counts(sizes[:SAMPLE] * scale) and _are_counts(sizes * scale):
            counts = np.rint(sizes * scale)
            if not (counts[sizes != np.rint(sizes)] < DECIMAL_COUNT).any():
                return None
            common = _gcd(counts.astype(np.int64)) if counts.max() < DECIMAL_RANGE else 1
            error = float(np.abs(sizes * scale / counts - 1).max()) + 2.0**-50
            computed = not np.array_equal(counts / scale, sizes)
            return Unit(Fraction(common, 10**places), error, computed)
    return None


def _are_counts(sizes: Floats) -> bool:
    close = np.abs(sizes - np.rint(sizes)) <= np.maximum(STRAY, 2.0**-51 * sizes)
    return bool((close & nearly_whole(sizes)).all())


def nearly_whole(numbers: Floats) -> Cut:
    return np.asarray(np.abs(numbers - np.rint(numbers)) <= DECIMAL_ERROR * np.abs(numbers))


def allowance(unit: Unit | None, own: float) -> Fraction:
    """By how much another answer may be better and still count as equal to this one.

    `own` is the sum of the sizes of this answer's terms. Values with a unit differ by whole
    units or by the rounding of decimals alone, so a quarter of a unit tells the two apart.
    """
    share = Fraction(SHARE * own)
    if unit is None:
        return share
    return min(unit.size / 4, share) if unit.computed else unit.size / 4


def claim_allowance(unit: Unit | None, constant: float, value: Fraction, own: float) -> Fraction:
    """By how much a stated value may be off, as when printed to ten digits or held in a float."""
    if unit is not None and not unit.error and value % FINEST_BINARY == 0:
        return Fraction()
    finer = unit_of(np.array([constant % 1, 1.0]).round(PLACES))
    if unit is not None and finer is not None and constant == round(constant, PLACES):
        unit = unit._replace(size=min(unit.size, finer.size))
    last_digit = Fraction(math.ulp(float(value)))
    return max(min(allowance(unit, own), allowance(None, own)), last_digit)


def row_allowance(own: Size) -> Size:
    """By how much a row may be missed, given the sizes of its real terms."""
    return cast(Size, np.minimum(ROW_SHARE * own, ROW_MOST) + 2.0**-52 * own)
