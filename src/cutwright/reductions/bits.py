"""Integers and spins written in bits: a variable is its lowest value plus its bits' values."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cutwright.modelling.rows import Rows
from cutwright.modelling.statement import Group, Rule, Statement
from cutwright.modelling.terms import NONE, Monomials, Pairwise, Terms, Variables
from cutwright.reductions.steps import Step
from cutwright.support.arrays import Array
from cutwright.support.errors import CutwrightError
from cutwright.support.sums import exact_total

MOST_TERMS = 200_000_000
"""More terms than this, at some 40 bytes each while they are made, would not fit in memory."""


def bit_values(width: int) -> list[int]:
    """The fewest numbers whose subsets add up to each of 0 to `width`, and to no more."""
    powers = [1 << bit for bit in range(width.bit_length() - 1)]
    return [*powers, width - sum(powers)] if width else []


class Encoding(NamedTuple):
    """Variable i owns the bits `start[i]` to `start[i + 1]`. A fixed variable has none."""

    low: Array
    start: Array
    values: Array

    @classmethod
    def of(cls, variables: Variables) -> Encoding:
        widths = (variables.high - variables.low).tolist()
        spins = variables.spin.tolist()
        each = [[w] if spin and w else bit_values(w) for w, spin in zip(widths, spins, strict=True)]
        values = np.array([value for own in each for value in own], np.int64)
        return cls(np.array(variables.low), np.cumsum([0, *map(len, each)]), values)

    def decode(self, bits: Array) -> Array:
        sums = np.append(0, np.cumsum(self.values * bits))
        return np.asarray(self.low + np.diff(sums[self.start]))

    def encode(self, point: Array) -> Array:
        rest, bits = point - self.low, np.zeros(len(self.values), np.bool_)
        counts = np.diff(self.start)
        for place in range(int(counts.max(initial=0)) - 1, -1, -1):
            owners = np.flatnonzero(counts > place)
            own = self.start[owners] + place
            bits[own] = rest[owners] >= 1 << place
            rest[owners] -= self.values[own] * bits[own]
        return bits

    def multiplied_out(self, terms: Monomials) -> tuple[Array, Monomials]:
        """The terms in bits, constants among them, and the original term that each comes from."""
        low, counts = np.append(self.low, 1), np.append(np.diff(self.start), 0)
        choices, values = counts + (low != 0), np.append(self.values, 0)
        size = choices.astype(np.float64).take(terms.variables).prod(axis=1).sum()
        if size > MOST_TERMS:
            raise CutwrightError(
                f"written in bits, the integers' products make {size:,.0f} terms; "
                "narrow their ranges"
            )
        source, weights = np.arange(len(terms.weights)), terms.weights.astype(np.float64)
        bits = np.zeros((len(source), 0), np.int32)
        for column in terms.variables.T:
            repeats = choices.take(column[source])
            old = np.repeat(np.arange(len(source)), repeats)
            place = np.arange(len(old)) - np.repeat(np.cumsum(repeats) - repeats, repeats)
            source = source[old]
            owner = column[source]
            bit = np.where(place < counts.take(owner), self.start.take(owner) + place, NONE)
            weights = weights[old] * np.where(bit == NONE, low.take(owner), values.take(bit))
            bits = np.column_stack([bits[old], bit.astype(np.int32)])
        return source, Monomials(bits, weights)


def in_bits(statement: Statement) -> Step:
    """Hard rows only. In the new terms no variable repeats."""
    if statement.sided:
        return Step(statement)
    encoding, plain = Encoding.of(statement.variables), statement.variables.all_binary
    variables = statement.variables if plain else Variables.binary(range(len(encoding.values)))
    first = encoding.start[:-1].astype(np.int32)

    def written(terms: Monomials) -> tuple[Array, Monomials]:
        if plain:
            return np.arange(len(terms.weights)), without_repeats(terms)
        source, expanded = encoding.multiplied_out(terms)
        return source, without_repeats(expanded)

    def rewritten(rule: Rule) -> Rule:
        rows = rule.rows
        if rows is not None:
            source, terms = written(rows.terms)
            row, fixed = rows.row[source], terms.variables[:, 0] == NONE
            shift = np.bincount(row[fixed], terms.weights[fixed], len(rows))
            ends = rows.low - shift, rows.high - shift
            rows = Rows(variables, row[~fixed], terms.where(~fixed), *ends, rows.names)
        pins = tuple((int(first[i]), inside) for i, inside in rule.pins)
        ties = tuple((int(first[a]), int(first[b]), apart) for a, b, apart in rule.ties)
        return replace(rule, rows=rows, pins=pins, ties=ties)

    objective: list[Terms] = []
    constant = statement.constant
    for terms in statement.objective:
        if isinstance(terms, Monomials):
            _, terms = written(terms)
            fixed = terms.variables[:, 0] == NONE
            constant += exact_total(terms.weights[fixed]) or 0
            objective.append(terms.where(~fixed) if fixed.any() else terms)
        elif isinstance(terms, Pairwise):
            objective.append(replace(terms, variables=first.take(terms.variables)))
        else:
            objective.append(replace(terms, u=first.take(terms.u), v=first.take(terms.v)))
    binary = replace(
        statement,
        variables=variables,
        objective=tuple(objective),
        constant=constant,
        rules=tuple(map(rewritten, statement.rules)),
        groups=tuple(Group(kind, first.take(own)) for kind, own in statement.groups),
    )
    return Step(binary, encoding.decode, encoding.encode)


def without_repeats(terms: Monomials) -> Monomials:
    """A bit times itself is the bit. Each row comes out in falling order, no wider than needed."""
    variables = terms.variables
    if variables.shape[1] == 2:
        high, low = np.maximum(*variables.T), np.minimum(*variables.T)
        variables = np.stack([high, np.where(low == high, NONE, low)], axis=1)
    elif variables.shape[1] > 2:
        variables = -np.sort(-variables, axis=1)
        variables[:, 1:][variables[:, 1:] == variables[:, :-1]] = NONE
        variables = -np.sort(-variables, axis=1)
    width = max(sum(int(column.max(initial=NONE)) != NONE for column in variables.T), 1)
    return Monomials(variables[:, :width], terms.weights)
