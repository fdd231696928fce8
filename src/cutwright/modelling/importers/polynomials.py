"""Polynomials as lists of terms in Python's own numbers, and their way into arrays."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import zip_longest
from typing import TypeAlias

import numpy as np

from cutwright.modelling.terms import NONE, Monomials
from cutwright.support.sums import EXACT_RANGE, as_whole_if_so

Number: TypeAlias = int | float | Fraction
Term: TypeAlias = tuple[tuple[int, ...], Number]
"""The variables that are multiplied, none for a constant, and their weight."""


def size(number: Number) -> Number:
    """`abs`, whose type mypy loses on a union."""
    return -number if number < 0 else number


def divided(number: Number, divisor: int) -> Number:
    """Without the rounding of a large whole number to a float."""
    small = isinstance(number, float) or size(number) < EXACT_RANGE
    return number / divisor if small else Fraction(number) / divisor


def as_written(number: Number) -> Fraction:
    """The decimal that a float stands for, so that 2.3 less 0.3 is 2."""
    return Fraction(repr(number) if isinstance(number, float) and number % 1 else number)


def substituted(terms: Sequence[Term], values: Mapping[int, Number]) -> Iterator[Term]:
    """The terms with numbers in place of some variables."""
    for variables, weight in terms:
        for variable in variables:
            if variable in values:
                weight = as_written(weight) * as_written(values[variable])
        yield tuple(variable for variable in variables if variable not in values), weight


def is_rounded(number: Number) -> bool:
    """Whether a float would lose digits of a number that is too large to have a fraction."""
    return size(number) >= EXACT_RANGE / 2 and float(number) != number


def unrounded(terms: Sequence[Term]) -> Iterator[Term]:
    """The terms, each as several where its weight has more digits than one float."""
    for variables, weight in terms:
        while is_rounded(weight):
            yield variables, float(weight)
            weight -= int(float(weight))
        yield variables, weight


def real_monomials(terms: Sequence[Term]) -> Monomials:
    columns = list(zip_longest(*(variables for variables, _ in terms), fillvalue=NONE)) or [()]
    weights = np.array([weight for _, weight in terms], np.float64)
    return Monomials(np.ascontiguousarray(np.array(columns, np.int32).T), weights)


def exact_monomials(terms: Sequence[Term]) -> Monomials:
    """With int64 weights where all are whole and fit."""
    monomials = real_monomials(terms)
    if np.abs(monomials.weights).max(initial=0) < EXACT_RANGE / 2:
        return Monomials(monomials.variables, as_whole_if_so(monomials.weights))
    if all(weight % 1 == 0 and size(weight) < 2**63 for _, weight in terms):
        return Monomials(monomials.variables, np.array([int(w) for _, w in terms], np.int64))
    return real_monomials(list(unrounded(terms)))
