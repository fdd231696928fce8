"""Annealing of 64 cuts at once.

A population is one `uint64` a vertex, whose bit `k` is the vertex's side in cut `k`. A vertex is
updated in all cuts together: in 8-bit lanes where its weights are whole and their absolute sum
fits, else in float32. The choice is made for each vertex, so a few hubs do not slow the rest.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy import float32, int8, uint32, uint64

from cutwright.support import vectors
from cutwright.support.arrays import Array, Floats
from cutwright.support.jit import bare_kernel, inline
from cutwright.support.randomness import advance
from cutwright.support.vectors import (
    LANES,
    add_where,
    at_least,
    load,
    negate_where,
    repeat,
)

NOISE_BITS = 12
"""4,096 variates reach six times the temperature, and their table stays in the L1 cache."""
NOISE_SIZE = 2**NOISE_BITS + LANES

NOISE_POWER = 0.8
"""Exponential variates would give Metropolis's rule. A lighter tail anneals a little better."""

COLDEST_RUNG, RUNGS_PER_E, RUNGS = 0.1, 32, 224
"""Temperatures for 8-bit lanes come from a ladder in steps of 3%. The lowest rung accepts no loss
at all, and the highest (106) almost any."""

BYTE_REACH = 127

HEAT_GRADES = 4
"""Heat is rounded to quarters, so that vertices of about the same strength form a run."""

BLOCK, STRIDE = 2**15, 8
"""Vertices are reordered only within blocks, which keeps a large graph's locality. Neighbours in a
row would wait for each other's result, so every eighth vertex is taken."""


class Network(NamedTuple):
    """A graph as the kernels read it. Unsigned positions spare Numba's check for negative ones."""

    start: Array
    neighbour: Array
    weight: Floats


class Packed(NamedTuple):
    """A network in the form that a sweep reads. A word holds a float32, or four equal bytes."""

    runs: Array
    """Rows (vertex count, degree, whether bytes do) for vertices that are alike."""
    heat: Floats
    """For each run, the logarithm of its vertices' strength over that of a typical vertex."""
    entries: Array
    """Pairs: a vertex and its weight sum as a word, then each neighbour and -2 times its weight."""


class Noise(NamedTuple):
    """The least gain to accept, as negated random variates: no `exp` and no branch."""

    real: Array
    """At temperature 1."""
    byte: Array
    """At each rung of the ladder."""
    state: Array


@cache
def _noise_tables() -> tuple[Array, Array]:
    quantiles = -((-np.log((np.arange(NOISE_SIZE) + 0.5) / NOISE_SIZE)) ** NOISE_POWER)
    real = np.random.default_rng(0).permutation(quantiles).astype(float32)
    ladder = (COLDEST_RUNG * np.exp(np.arange(RUNGS) / RUNGS_PER_E)).astype(float32)
    return real, np.maximum(np.outer(ladder, real), -BYTE_REACH).astype(int8).ravel()


def new_noise(rng: np.random.Generator) -> Noise:
    return Noise(*_noise_tables(), rng.integers(2**63, size=1, dtype=uint64))


def pack(network: Network, heat: Floats) -> Packed:
    """Order the vertices so that alike ones follow each other, and loops have steady lengths."""
    n = len(heat)
    grade = np.rint(heat * HEAT_GRADES).clip(-127, 127)
    keys = (np.minimum(np.diff(network.start), 255) * 256 + grade + 128).astype(np.uint16)
    order = np.empty(n, np.int64)
    for first in range(0, n, BLOCK):
        block = np.arange(first, min(first + BLOCK, n))
        block = np.concatenate([block[k::STRIDE] for k in range(STRIDE)])
        order[first : first + BLOCK] = block[np.argsort(keys[block], kind="stable")]
    entries = np.empty(2 * (n + len(network.weight)), uint32)
    runs, run_heat = np.empty((n, 3), uint32), np.empty(n)
    count = _pack(network, order, grade / HEAT_GRADES, Packed(runs, run_heat, entries))
    return Packed(runs[:count].copy(), run_heat[:count].copy(), entries)


@inline
def _word(number: float, narrow: bool) -> uint32:
    """Doubled weights may wrap around, as may partial sums: only the finished sum has to fit."""
    if narrow:
        return uint32((np.int64(number) & 0xFF) * 0x1010101)
    return float32(number).view(uint32)


@bare_kernel
def _pack(network: Network, order: Array, heat: Floats, packed: Packed) -> int:
    start, neighbour, weight = network
    runs, run_heat, entries = packed
    last, at = -1, 0
    for i in order:
        total, reach, narrow = 0.0, 0.0, True
        for e in range(start[i], start[i + 1]):
            total += weight[e]
            reach += abs(weight[e])
            narrow &= weight[e] == np.floor(weight[e])
        narrow &= reach <= BYTE_REACH
        degree = start[i + 1] - start[i]
        alike = runs[last, 1] == degree and runs[last, 2] == narrow and run_heat[last] == heat[i]
        if last < 0 or not alike:
            last += 1
            runs[last, 0], runs[last, 1], runs[last, 2], run_heat[last] = 0, degree, narrow, heat[i]
        runs[last, 0] += 1
        entries[at], entries[at + 1] = i, _word(total, narrow)
        at += 2
        for e in range(start[i], start[i + 1]):
            entries[at], entries[at + 1] = neighbour[e], _word(-2 * weight[e], narrow)
            at += 2
    return last + 1


@inline
def _flip(spins: Array, degree: int, entries: Array, at: uint64, least: Any, like: Array) -> uint64:
    """Flip the vertex at entry `at` in the lanes where that gains at least `least`."""
    i, gain = entries[at], repeat(entries[at + uint64(1)], like)
    for _ in range(degree):
        at += uint64(2)
        gain = add_where(gain, spins[entries[at]], repeat(entries[at + uint64(1)], like))
    spins[i] ^= at_least(negate_where(gain, spins[i]), least)
    return at + uint64(2)


@inline
def _update_bytes(
    spins: Array, run: Any, degree: Any, entries: Array, table: Array, rung: int, state: uint64
) -> uint64:
    count, at = run
    for _ in range(count):
        state = advance(state)
        least = load(table, rung * NOISE_SIZE + np.int64(state >> uint64(64 - NOISE_BITS)))
        at = _flip(spins, degree, entries, at, least, table)
    return state


@inline
def _update_reals(
    spins: Array, run: Any, degree: Any, entries: Array, table: Array, scale: float, state: uint64
) -> uint64:
    count, at = run
    for _ in range(count):
        state = advance(state)
        least = vectors.times(load(table, state >> uint64(64 - NOISE_BITS)), scale)
        at = _flip(spins, degree, entries, at, least, table)
    return state


@bare_kernel
def sweep(packed: Packed, noise: Noise, spins: Array, levels: Floats, tilts: Floats) -> None:
    """One sweep for each level, in place.

    In sweep `k` the logarithm of a vertex's temperature is `levels[k] + tilts[k] * heat`.
    """
    runs, heat, entries = packed
    real, byte, state = noise.real, noise.byte, noise.state[0]
    for k in range(len(levels)):
        at = uint64(0)
        for r in range(len(runs)):
            run, degree = (runs[r, 0], at), np.int64(runs[r, 1])
            level = levels[k] + tilts[k] * heat[r]
            rung = int(min(max((level - math.log(COLDEST_RUNG)) * RUNGS_PER_E, 0.0), RUNGS - 1.0))
            if not runs[r, 2]:
                state = _update_reals(spins, run, degree, entries, real, math.exp(level), state)
            # A short loop of known length is unrolled, which saves a third of a vertex's cost.
            elif degree == 3:
                state = _update_bytes(spins, run, 3, entries, byte, rung, state)
            elif degree == 4:
                state = _update_bytes(spins, run, 4, entries, byte, rung, state)
            elif degree == 5:
                state = _update_bytes(spins, run, 5, entries, byte, rung, state)
            elif degree == 6:
                state = _update_bytes(spins, run, 6, entries, byte, rung, state)
            else:
                state = _update_bytes(spins, run, degree, entries, byte, rung, state)
            at += uint64(run[0] * (2 * degree + 2))
    noise.state[0] = state


def lane_values(network: Network, spins: Array) -> Floats:
    """The weight of each of the 64 cuts."""
    values = np.empty(LANES)
    _count(network, spins, values)
    return values / 2


@bare_kernel
def _count(network: Network, spins: Array, values: Floats) -> None:
    start, neighbour, weight = network
    across = vectors.splat(0.0)
    for i in range(len(spins)):
        for e in range(start[i], start[i + 1]):
            across = add_where(across, spins[i] ^ spins[neighbour[e]], vectors.splat(weight[e]))
    vectors.store(values, across)
