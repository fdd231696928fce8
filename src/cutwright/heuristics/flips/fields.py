"""Annealing and tabu search of one cut on a dense matrix, with every vertex's field kept.

Only a flip costs a pass over a row, and few flips are accepted, so on dense graphs this beats the
lanes, which sum every row in every sweep.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import uint64

from cutwright.heuristics.flips.lanes import NOISE_BITS, Noise
from cutwright.support.arrays import Array, Floats
from cutwright.support.jit import bare_kernel, inline
from cutwright.support.randomness import advance
from cutwright.support.vectors import LANES, at_least, load, lowest_lane, splat


class Chain(NamedTuple):
    """A cut as signs, padded with zeros to whole vectors. A flip gains `signs[i] * field[i]`."""

    signs: Array
    field: Array
    best_signs: Array
    values: Floats
    """The cut's value and that of the best one met, both over that of the empty side."""


@inline
def _flip(matrix: Array, signs: Array, field: Array, i: int) -> None:
    change = signs[i] + signs[i]
    signs[i] = -signs[i]
    for j in range(uint64(len(field))):
        field[j] -= change * matrix[i, j]


@inline
def _note(chain: Chain, value: float) -> None:
    chain.values[0] = value
    if value > chain.values[1]:
        chain.values[1] = value
        for j in range(len(chain.signs)):
            chain.best_signs[j] = chain.signs[j]


@bare_kernel
def move_to(matrix: Array, chain: Chain, signs: Array) -> None:
    """Flip whatever differs from `signs`, and forget the best cut met."""
    value = chain.values[0]
    for i in range(len(matrix)):
        if chain.signs[i] != signs[i]:
            value += chain.signs[i] * chain.field[i]
            _flip(matrix, chain.signs, chain.field, i)
    chain.values[1] = -np.inf
    _note(chain, value)


@bare_kernel
def metropolis(matrix: Array, chain: Chain, noise: Noise, temperatures: Floats) -> int:
    """One sweep at each temperature. Returns the number of flips."""
    signs, field, value = chain.signs, chain.field, chain.values[0]
    variates, state, flips = noise.real, noise.state[0], 0
    for temperature in temperatures:
        for i in range(uint64(len(matrix))):
            state = advance(state)
            gain = signs[i] * field[i]
            if gain >= temperature * variates[state >> uint64(64 - NOISE_BITS)]:
                value += gain
                flips += 1
                _flip(matrix, signs, field, i)
        _note(chain, value)
    noise.state[0] = state
    return flips


class Memory(NamedTuple):
    """A tabu search's state."""

    free_at: Array
    """The move from which each vertex may flip again."""
    score: Array
    """Scratch: each vertex's gain, or minus infinity where it may not flip."""


@inline
def _best_move(score: Array, first_block: Any) -> Any:
    """The position of the largest score. Starting at a random block varies the ties."""
    blocks, best = len(score) // LANES, first_block * LANES
    for k in range(first_block, first_block + blocks):
        base = (k - blocks * (k >= blocks)) * LANES
        while True:
            better = ~at_least(splat(score[best]), load(score, base))
            if not better:
                break
            best = base + lowest_lane(better)
    return best


@bare_kernel
def tabu(
    matrix: Array, chain: Chain, noise: Noise, memory: Memory, moves: tuple[int, int], tenure: int
) -> None:
    """For the moves in a range, take the best flip that is not tabu or beats the best cut."""
    signs, field, value = chain.signs, chain.field, chain.values[0]
    (free_at, score), state = memory, noise.state[0]
    for move in range(moves[0], moves[1]):
        record, now = chain.values[1] - value, np.int32(move)
        for j in range(uint64(len(matrix))):
            gain = signs[j] * field[j]
            score[j] = gain if (free_at[j] <= now) | (gain > record) else np.float32(-np.inf)
        state = advance(state)
        draw = np.int64(state >> uint64(33))
        i = _best_move(score, (draw >> 12) % (len(score) // LANES))
        value += signs[i] * field[i]
        _flip(matrix, signs, field, i)
        free_at[i] = move + 2 + tenure // 2 + draw % (tenure + 1)
        _note(chain, value)
    noise.state[0] = state
