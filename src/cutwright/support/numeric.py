"""Users' numbers, of any Python or NumPy type, as int64 or float64; and exact sums of them."""

import math
import numbers
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import numpy as np

from cutwright.support.arrays import Array
from cutwright.support.errors import CutwrightError, warn

NUMBER_TYPES = (float, int, numbers.Real, Decimal, np.bool_)  # the first two are quick to test

LARGEST_TOTAL = 1e300
"""Leaves solvers room to add and scale weights before float64 overflows, at 1.8e308."""

LONG_SUM = 100_000
"""From this many terms, `math.fsum` would show in a short time limit."""

Describe = Callable[[int], str]
"""Says whose the number at a position is, as in "edge ('a', 'b') has weight"."""


def as_float(value: object) -> float:
    """NaN for what is not a number, and infinity for what is too large."""
    try:
        return float(value) if isinstance(value, NUMBER_TYPES) else math.nan
    except (OverflowError, ValueError):
        return math.inf


def check_option(name: str, value: Any, kind: type, least: float) -> None:
    """An option is None, or a `numbers.Integral` or `numbers.Real` from `least` up."""
    if value is not None and not (isinstance(value, kind) and as_float(value) >= least):
        what = "a whole number" if kind is numbers.Integral else "a number"
        floor = f" from {least} up" if least > -math.inf else ""
        raise CutwrightError(f"{name} must be {what}{floor}, not {value!r}")


def pack_numbers(values: Any, describe: Describe) -> Array:
    """A checked copy: int64 if all are of whole-number types and fit, else float64."""
    dtype = getattr(values, "dtype", None)
    if not (isinstance(dtype, np.dtype) and dtype.kind in "biuf"):
        values = list(values)
        _check_types(values, describe)
    if np.ma.is_masked(values):
        raise CutwrightError(f"{describe(int(values.mask.argmax()))} masked, not a number")
    given = np.asarray(values)
    if given.ndim != 1:
        raise CutwrightError(f"expected a flat array of numbers, not one of shape {given.shape}")
    if given.dtype.kind == "f" and isinstance(values, list) and (given >= 2.0**63).any():
        given = np.array(values, object)  # NumPy has rounded any whole number this large
    kind = given.dtype.kind
    if not len(given) or kind in "bi" or (kind == "u" and given.max() < 2**63):
        return given.astype(np.int64)
    packed = given.astype(np.float64) if kind == "f" else _round_to_floats(given, describe)
    check_finite(packed, describe)
    return packed


def _check_types(values: list[Any], describe: Describe) -> None:
    if not all(issubclass(kind, NUMBER_TYPES) for kind in set(map(type, values))):
        i = next(i for i, value in enumerate(values) if not isinstance(value, NUMBER_TYPES))
        raise CutwrightError(f"{describe(i)} {values[i]!r}, not a number")


def _round_to_floats(given: Array, describe: Describe) -> Array:
    values = given.tolist()
    floats = list(map(as_float, values))
    for i, (value, rounded) in enumerate(zip(values, floats, strict=True)):
        if isinstance(value, int) and value != rounded and math.isfinite(rounded):
            warn(f"{describe(i)} {value}, which needs over 64 bits and is rounded to {rounded}")
            break
    return np.array(floats)


def rounded_away(values: Any, packed: Any) -> float:
    """By how much, in all, `pack_numbers` has moved whole numbers that it had to make floats."""
    floats = isinstance(packed, np.ndarray) and packed.dtype.kind == "f"
    if not floats or getattr(getattr(values, "dtype", None), "kind", "O") == "f":
        return 0.0
    if np.abs(packed).max(initial=0) < 2.0**53:
        return 0.0
    whole = (int(value) for value in values if isinstance(value, numbers.Integral))
    return float(sum(abs(value - int(float(value))) for value in whole))


def check_finite(values: Array, describe: Describe) -> None:
    """Refuse NaN, infinity, and numbers so large that their sum could overflow."""
    sizes = np.abs(values)
    with np.errstate(over="ignore"):
        if sizes.sum() < LARGEST_TOTAL:
            return
    i = int(sizes.argmax())
    if not math.isfinite(values[i]):
        raise CutwrightError(f"{describe(i)} {values[i]}, not a finite number")
    raise CutwrightError(
        f"{describe(i)} {values[i]}: sums beyond {LARGEST_TOTAL} overflow, so scale them down"
    )


def exact_sum(terms: Array) -> float:
    """A sum that cannot overflow for whole numbers, and is all but exactly rounded for reals."""
    if terms.dtype.kind == "i":
        return (int((terms >> 32).sum()) << 32) + int((terms & 0xFFFFFFFF).sum())
    return math.fsum(terms) if len(terms) < LONG_SUM else float(terms.sum(dtype=np.longdouble))


def show(number: float) -> str:
    """For people: whole numbers in full, and reals without the noise of their last digits."""
    return str(number) if isinstance(number, int) else f"{number:.14g}"
