"""Rows over bits whose large sizes would hide the small ones in a solver's tolerance.

A big M is cut down to what its row needs. What is still too large can be written out in digits.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from cutwright.formulations.program import Program, Row
from cutwright.reductions.bits import bit_values
from cutwright.support.arrays import Floats

LARGEST_WHOLE_SIZE = 1e4
"""Beyond this, a column within the tolerance of 0 or 1 can hide a good part of a unit of load."""

BASE = 256
"""The carries of a hundred digits or so stay within `LARGEST_WHOLE_SIZE`."""

LONGEST = 3000
"""The carries of a longer row are themselves too large to trust."""

REAL_DIGITS = 48
"""Binary digits that are kept of a real row's largest size."""


def suits_solver(sizes: Sequence[float]) -> bool:
    largest = max(map(abs, sizes), default=0.0)
    return largest <= LARGEST_WHOLE_SIZE and all(map(float.is_integer, sizes))


def trimmed(sizes: Floats, low: float, high: float) -> tuple[Floats, float, float]:
    """A row with one end, with no size above the most by which that end can be passed.

    The same points meet it, up to the last digit of its end.
    """
    if math.isfinite(low) == math.isfinite(high):
        return sizes, low, high
    if math.isfinite(low):
        sizes, low, high = trimmed(-sizes, -high, -low)
        return -sizes, -high, -low
    excess = math.fsum([*sizes[sizes > 0].tolist(), -high])
    if excess <= 0:
        return sizes, low, high
    large = sizes[sizes > excess]
    high = math.fsum([high, *(-large).tolist(), *[excess] * len(large)])
    return np.clip(sizes, -excess, excess), low, high


def with_digits(program: Program, rows: list[Row]) -> Program:
    """The program with these rows, up to `LONGEST`, in small whole sizes and new carry columns."""
    added, count = list[Row](), len(program.cost)
    for columns, sizes, low, high in (row for row in rows if len(row.columns) <= LONGEST):
        whole = all(map(float.is_integer, sizes))
        power = 0 if whole else REAL_DIGITS - math.frexp(max(map(abs, sizes)))[1]
        for sign, end in ((1, high), (-1, low)):
            if math.isfinite(end):
                factor = sign * Fraction(2) ** power
                *floors, most = (math.floor(factor * Fraction(x)) for x in (*sizes, end))
                count = _add_digits(dict(zip(columns, floors, strict=True)), most, count, added)
    new = count - len(program.cost)
    cost, binary = [*program.cost, *[0.0] * new], [*program.binary, *[True] * new]
    return program._replace(cost=cost, binary=binary, rows=[*program.rows, *added])


def _add_digits(sizes: dict[int, int], high: int, count: int, rows: list[Row]) -> int:
    """State `sizes @ x <= high`, with carries from column `count` on. Returns the new count.

    It holds if and only if the last digits' excess, in whole `BASE`s rounded up, fits the rest.
    """
    while max(map(abs, sizes.values()), default=0) > LARGEST_WHOLE_SIZE:
        rest = {column: (size + BASE // 2) // BASE for column, size in sizes.items()}
        last = {column: size - BASE * rest[column] for column, size in sizes.items()}
        high, end = divmod(high, BASE)
        least, most = (-((end - load) // BASE) for load in _reach(last))
        carries = dict(enumerate(bit_values(most - least), count))
        last |= {column: -BASE * value for column, value in carries.items()}
        rows += _at_most(last, end + BASE * least)
        sizes, high, count = rest | carries, high - least, count + len(carries)
    rows += _at_most(sizes, high)
    return count


def _reach(sizes: dict[int, int]) -> tuple[int, int]:
    return sum(min(x, 0) for x in sizes.values()), sum(max(x, 0) for x in sizes.values())


def _at_most(sizes: dict[int, int], high: int) -> list[Row]:
    """No row if it always holds."""
    kept, (least, most) = {column: x for column, x in sizes.items() if x}, _reach(sizes)
    if high >= most:
        return []
    return [Row(tuple(kept), tuple(map(float, kept.values())), -math.inf, max(high, least - 1.0))]
