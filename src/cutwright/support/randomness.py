"""Random numbers inside kernels, from a state of one 64-bit word that stays in a register."""

from typing import Any

from cutwright.support.jit import inline

MULTIPLIER, INCREMENT = 6364136223846793005, 1442695040888963407
"""Knuth's constants for MMIX, which visit all 2**64 states."""


@inline
def advance(state: Any) -> Any:
    """The next state of a linear congruential generator, signed or unsigned as `state` is.

    Its low bits are poor: take the high ones, or read it through `below`.
    """
    return type(state)(state * MULTIPLIER + INCREMENT)


@inline
def below(state: Any, count: int) -> Any:
    """A whole number from 0 to `count - 1`, for a count of up to 2**32."""
    return (((state >> 33) & 0x7FFFFFFF) * count) >> 31
