"""A graph laid out for the sweep: its vertices in runs that are alike, each in the lanes that fit.

A vertex is updated in 8-bit or 16-bit lanes where its weights are whole and their absolute sum
fits, else in float32. Each vertex has its own kind, so hubs do not slow the rest.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import float32, uint32, uint64

from cutwright.support.arrays import Array, Floats
from cutwright.support.jit import bare_kernel, inline
from cutwright.support.sides import prefetch
from cutwright.support.tallies import tallies_pay

BYTE_REACH, SHORT_REACH = 2**7 - 1, 2**15 - 1

BYTES, SHORTS, REALS, COUNTS = range(4)
"""The last is bytes with equal positive weights, whose neighbours need only be counted. With
signs, counting would save too little."""

ROWS_AHEAD = 8
"""Rows of a network are asked for so long before their use, to cover a read from memory."""

HEAT_GRADES, MOST_GRADE = 4, 127
"""Heat is rounded to quarters, so that vertices of about the same strength form a run."""

KEYS = 4 * MOST_GRADE + 2
"""For sorting: each grade, counted or not. Degrees from the last key on are not told apart."""

BLOCK, STRIDE = 2**15, 4
"""Vertices are reordered only within blocks, which keeps a large graph's locality. Neighbours in a
row would wait for each other's result, so every fourth vertex is taken."""


class Network(NamedTuple):
    """A graph as the kernels read it. Unsigned positions spare Numba's check for negative ones."""

    start: Array
    neighbour: Array
    weight: Floats


class Packed(NamedTuple):
    """A network in the form that a sweep reads. A word holds a float32, or equal whole lanes."""

    runs: Array
    """Rows (vertex count, degree, kind, the weight that a count stands for) of alike vertices."""
    heat: Floats
    """Of each run."""
    entries: Array
    """Pairs: a vertex and its weight sum as a word, then each neighbour and -2 times its weight."""


class Traits(NamedTuple):
    """What makes vertices alike, beside their degree."""

    kind: Array
    heat: Floats
    """The logarithm of each vertex's strength over that of a typical one, in grades."""

    @classmethod
    def of(cls, network: Network, typical: float) -> "Traits":
        """`typical` is the strength at which heat is 0."""
        n = len(network.start) - 1
        traits = cls(np.empty(n, np.uint8), np.empty(n))
        _describe(network, typical, traits)
        return traits


@bare_kernel
def _describe(network: Network, typical: float, traits: Traits) -> None:
    (start, _, weight), (kind, heat) = network, traits
    last = grade = 0.0
    for i in range(len(kind)):
        reach, equal, whole = 0.0, tallies_pay(), True
        for e in range(start[i], start[i + 1]):
            reach += abs(weight[e])
            equal &= weight[e] == weight[start[i]]
            whole &= weight[e] == np.floor(weight[e])
        if reach != last:
            last, grade = reach, np.rint(HEAT_GRADES * math.log(reach / typical)) if reach else 0.0
        heat[i] = min(max(grade, -MOST_GRADE), MOST_GRADE) / HEAT_GRADES
        if not whole or reach > SHORT_REACH:
            kind[i] = REALS
        elif reach > BYTE_REACH:
            kind[i] = SHORTS
        else:
            kind[i] = COUNTS if equal and reach and weight[start[i]] > 0 else BYTES


def pack(network: Network, traits: Traits) -> Packed:
    return pack_in_order(network, traits, sweep_order(network, traits))


def sweep_order(network: Network, traits: Traits) -> Array:
    """Order the vertices so that alike ones follow each other, and loops have steady lengths."""
    order, spare = np.empty((2, len(traits.heat)), np.int64)
    _order(network.start, traits, order, spare, np.empty(KEYS + 1, np.int64))
    return order


@inline
def _key(start: Array, traits: Traits, i: int, by_degree: bool) -> int:
    if by_degree:
        return int(min(start[i + 1] - start[i], KEYS - 1))
    return int(2 * int(traits.heat[i] * HEAT_GRADES + MOST_GRADE) + (traits.kind[i] == COUNTS))


@bare_kernel
def _order(start: Array, traits: Traits, order: Array, spare: Array, places: Array) -> None:
    """A radix sort of each block, first by heat and kind and then by degree."""
    for first in range(0, len(order), BLOCK):
        at, last = first, min(first + BLOCK, len(order))
        for k in range(STRIDE):
            for i in range(first + k, last, STRIDE):
                order[at], at = i, at + 1
        source, target = order, spare
        for by_degree in (False, True):
            for key in range(len(places)):
                places[key] = 0
            for k in range(first, last):
                places[_key(start, traits, source[k], by_degree) + 1] += 1
            places[0] = first
            for key in range(1, len(places)):
                places[key] += places[key - 1]
            for k in range(first, last):
                key = _key(start, traits, source[k], by_degree)
                target[places[key]] = source[k]
                places[key] += 1
            source, target = target, source


def pack_in_order(network: Network, traits: Traits, order: Array) -> Packed:
    """A sweep that takes all the vertices in this order."""
    n = len(order)
    entries = np.empty(2 * (n + len(network.weight)), uint32)
    runs, run_heat = np.empty((n, 4), uint32), np.empty(n)
    count = _pack(network, order, traits, Packed(runs, run_heat, entries))
    return Packed(runs[:count].copy(), run_heat[:count].copy(), entries)


@inline
def _word(number: float, kind: int) -> uint32:
    """Doubled weights may wrap around, as may partial sums: only the finished sum has to fit."""
    if kind == REALS:
        return float32(number).view(uint32)
    if kind == SHORTS:
        return uint32((np.int64(number) & 0xFFFF) * 0x10001)
    return uint32((np.int64(number) & 0xFF) * 0x1010101)


@inline
def ask_ahead(network: Network, order: Array, k: int) -> None:
    """Start to fetch the rows that follow place `k` of an order, which lie far apart."""
    start, neighbour, weight = network
    prefetch(start, uint64(order[min(k + 2 * ROWS_AHEAD, len(order) - 1)]))
    i = order[min(k + ROWS_AHEAD, len(order) - 1)]
    for e in (uint64(start[i]), uint64(start[i + 1])):
        prefetch(neighbour, e)
        prefetch(weight, e)


@bare_kernel
def _pack(network: Network, order: Array, traits: Traits, packed: Packed) -> int:
    start, neighbour, weight = network
    runs, run_heat, entries = packed
    last, at = -1, 0
    for k in range(len(order)):
        i = order[k]
        ask_ahead(network, order, k)
        degree, kind, heat = start[i + 1] - start[i], traits.kind[i], traits.heat[i]
        unit = np.int64(weight[start[i]]) if kind == COUNTS else 1
        alike = (runs[last, 1], runs[last, 2], runs[last, 3]) == (degree, kind, unit)
        if last < 0 or not alike or run_heat[last] != heat:
            last += 1
            runs[last, 0], runs[last, 1], runs[last, 2], runs[last, 3] = 0, degree, kind, unit
            run_heat[last] = heat
        runs[last, 0] += 1
        head, total = at, 0.0
        for e in range(start[i], start[i + 1]):
            at += 2
            total += weight[e]
            entries[at], entries[at + 1] = neighbour[e], _word(-2 * weight[e], kind)
        entries[head], entries[head + 1] = i, _word(total, kind)
        at += 2
    return last + 1
