"""The kinds of term that an objective is made of. Each counts itself at a point, unrounded.

A point is an array with the value of each variable, or a matrix with one such row a point.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from cutwright.support.arrays import Array, Floats, Indices
from cutwright.support.errors import CutwrightError
from cutwright.support.sums import exact_products, limbs

NONE = -1
"""Fills the row of a monomial that has fewer variables than the widest."""


@dataclass(frozen=True, eq=False)
class Variables:
    """Each takes the whole values from `low` to `high`, except that a spin is never 0."""

    labels: Sequence[Hashable]
    low: Array
    high: Array
    spin: Array

    @classmethod
    def binary(cls, labels: Sequence[Hashable]) -> Variables:
        fills = (np.int64(0), np.int64(1), np.False_)
        return cls(labels, *(np.broadcast_to(fill, len(labels)) for fill in fills))

    @classmethod
    def parts(cls, labels: Sequence[Hashable], parts: int) -> Variables:
        """The part of each vertex, from 0 up."""
        fills = (np.int64(0), np.int64(parts - 1), np.False_)
        return cls(labels, *(np.broadcast_to(fill, len(labels)) for fill in fills))

    def __len__(self) -> int:
        return len(self.labels)

    def followed_by(self, low: Array, high: Array) -> Variables:
        """With more integers after these, all known by position."""
        spin = np.append(self.spin, np.zeros(len(low), np.bool_))
        ends = np.append(self.low, low), np.append(self.high, high)
        return Variables(range(len(spin)), *ends, spin)

    @cached_property
    def all_binary(self) -> bool:
        return bool((self.low == 0).all() and (self.high == 1).all())

    @cached_property
    def index(self) -> dict[Hashable, int]:
        return {label: i for i, label in enumerate(self.labels)}

    @cached_property
    def names(self) -> list[str]:
        """The labels as distinct texts, for files."""
        texts = list(map(str, self.labels))
        return texts if len(set(texts)) == len(texts) else list(map(repr, self.labels))

    def position(self, label: Hashable) -> int:
        try:
            return self.index[label]
        except (KeyError, TypeError):
            raise CutwrightError(f"unknown label {label!r}") from None


@dataclass(frozen=True, eq=False)
class Edges:
    """`weights[k]` counts where the variables `u[k]` and `v[k]` differ."""

    u: Indices
    v: Indices
    weights: Array

    def multipliers(self, point: Array) -> Array:
        across: Array = point.take(self.u, -1) != point.take(self.v, -1)
        return across

    def at(self, point: Array) -> Array:
        """Numbers that add up to the value of these terms, exactly."""
        counted: Array = self.weights.take(np.flatnonzero(self.multipliers(point)))
        return counted

    def reach(self, variables: Variables) -> tuple[Array, Array]:
        """The least and the most that each weight is multiplied by."""
        return _filled(0, self.weights), _filled(1, self.weights)


@dataclass(frozen=True, eq=False)
class Couplings:
    """An Ising energy over binary variables, where 1 is the spin +1. `u == v` marks a field."""

    u: Indices
    v: Indices
    weights: Array

    def multipliers(self, point: Array) -> Array:
        first, second = point.take(self.u, -1), point.take(self.v, -1)
        return 2 * np.where(self.u == self.v, first, first == second).astype(np.int8) - 1

    def at(self, point: Array) -> Array:
        counted: Array = self.weights * self.multipliers(point)
        return counted

    def reach(self, variables: Variables) -> tuple[Array, Array]:
        return _filled(-1, self.weights), _filled(1, self.weights)


@dataclass(frozen=True, eq=False)
class Monomials:
    """`weights[k]` times the product of the variables in row k of `variables`.

    Like terms need not be joined, a variable may repeat within a row, and a row is filled up
    with `NONE` at its end. Every row has a variable. No product may be able to reach 2**53.
    """

    variables: Indices
    weights: Array

    @classmethod
    def linear(cls, variables: Array, weights: Array) -> Monomials:
        return cls(np.asarray(variables, np.int32).reshape(-1, 1), weights)

    def where(self, kept: Array) -> Monomials:
        return Monomials(self.variables[kept], self.weights[kept])

    @property
    def degrees(self) -> Array:
        counts: Array = (self.variables != NONE).sum(axis=1)
        return counts

    def multipliers(self, point: Array) -> Array:
        padded = np.concatenate([point, np.ones((*point.shape[:-1], 1), point.dtype)], -1)
        product: Array = padded.take(self.variables[:, 0], -1)
        for column in self.variables.T[1:]:
            product *= padded.take(column, -1)
        return product

    def at(self, point: Array) -> Array:
        multipliers = self.multipliers(point)
        active = np.flatnonzero(multipliers)
        return weighted(self.weights[active], multipliers[active])

    def reach(self, variables: Variables) -> tuple[Array, Array]:
        if variables.all_binary:
            return _filled(0, self.weights), _filled(1, self.weights)
        low, high = (np.append(end, 1.0) for end in (variables.low, variables.high))
        least = most = np.ones(len(self.weights))
        for column in self.variables.T:
            corners = [sofar * end.take(column) for sofar in (least, most) for end in (low, high)]
            least, most = np.minimum.reduce(corners), np.maximum.reduce(corners)
        first, second, *others = (*self.variables.T, NONE)
        square = (first == second) & (others[0] == NONE if others else True)
        return np.where(square, np.maximum(least, 0), least), most


@dataclass(frozen=True, eq=False)
class Pairwise:
    """The sum of `A[i, j] * B[a, b] * x[i, a] * x[j, b]`, kept as its two factors.

    `x` is the matrix of binary `variables`, `A` has `weights[k]` at `(i[k], j[k])`, and `B` is
    the dense `table`.
    """

    variables: Indices
    i: Indices
    j: Indices
    weights: Array
    table: Array

    @property
    def size(self) -> int:
        """How many terms it expands to."""
        return len(self.weights) * int(np.count_nonzero(self.table))

    def at(self, point: Array) -> Array:
        x, parts = point.take(self.variables).astype(np.float64), [np.zeros(0)]
        for limb, power in limbs(self.table, 52 - self.table.size.bit_length()):
            sums = np.einsum("kb,kb->k", (x @ limb).take(self.i, 0), x.take(self.j, 0))
            parts.append(weighted(self.weights, np.ldexp(sums, power)))
        return np.concatenate(parts)

    def reach(self, variables: Variables) -> tuple[Array, Array]:
        ends = (np.minimum(self.table, 0), np.maximum(self.table, 0))
        least, most = (end.sum(dtype=np.float64) * (1 + 2.0**-40) for end in ends)
        return _filled(least, self.weights), _filled(most, self.weights)

    def expanded(self) -> Monomials:
        """One monomial a term. Products of real factors are rounded."""
        a, b = np.nonzero(self.table)
        ends = self.variables[self.i][:, a].ravel(), self.variables[self.j][:, b].ravel()
        weights = np.outer(self.weights.astype(np.float64), self.table[a, b]).ravel()
        return Monomials(np.stack(ends, axis=1), weights)


Terms: TypeAlias = Edges | Couplings | Monomials | Pairwise


def joined(parts: Sequence[Monomials]) -> Monomials:
    """The terms of all parts, in order."""
    width = max(part.variables.shape[1] for part in parts)
    rows = [
        np.pad(part.variables, ((0, 0), (0, width - part.variables.shape[1])), constant_values=NONE)
        for part in parts
    ]
    return Monomials(np.concatenate(rows), np.concatenate([part.weights for part in parts]))


def weighted(weights: Array, multipliers: Array) -> Array:
    """Numbers that add up to `weights @ multipliers`, exactly."""
    if multipliers.dtype.kind == "b":
        return np.asarray(weights[multipliers])
    if multipliers.dtype.kind == "i" and np.abs(multipliers).max(initial=0) <= 1:
        return np.asarray(weights * multipliers)
    factors: Floats = multipliers.astype(np.float64)
    if weights.dtype.kind == "f":
        return exact_products(weights, factors)
    halves = np.fmod(weights, 2**32)  # whole weights may have more digits than a float
    parts = [exact_products(half.astype(float), factors) for half in (weights - halves, halves)]
    return np.concatenate(parts)


def _filled(value: float, like: Array) -> Array:
    return np.broadcast_to(value, len(like))
