"""Tabu search for the largest independent set: add a vertex, else swap one, else force one in."""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from cutwright.core.problem import Adjacency
from cutwright.heuristics.conflicts.bits import (
    MORE,
    ONES,
    STRIDE,
    TWOS,
    WORDS,
    lowest,
    ones,
    ripple,
)
from cutwright.support.arrays import Array, Indices
from cutwright.support.jit import bare_kernel, inline
from cutwright.support.randomness import advance, below

RING = 256
"""Tabu vertices wait in a ring, by the step that frees them. Tenures stay well below this."""

SIZE, RECORD, STEP = range(3)


class Board(NamedTuple):
    """An independent set as bits."""

    members: Array
    closed: Array
    """The members, the tabu vertices and the padding."""
    counters: Array
    """How many members each vertex conflicts with."""
    choices: Array
    ranks: Array
    """Scratch: the vertices to choose from, and how many lie before each word."""
    ring: Indices
    uses: Array
    """How often each vertex has entered."""
    best: Array
    tallies: Array
    """The set's `SIZE`, the `RECORD` size, and the number of the `STEP`."""

    @classmethod
    def empty(cls, n: int) -> "Board":
        words = words_for(n)
        members, choices, ranks, best = np.zeros((4, words), np.int64)
        closed = np.packbits(np.arange(64 * words) >= n, bitorder="little").view("<i8")
        counters, ring = np.zeros(words // WORDS * STRIDE, np.int64), np.full(RING, -1, np.int32)
        uses, tallies = np.zeros(n, np.int64), np.zeros(3, np.int64)
        return cls(members, closed, counters, choices, ranks, ring, uses, best, tallies)


class Style(NamedTuple):
    tenure: int
    """A vertex that leaves stays out for up to twice this many steps."""
    kick_every: int
    """One step in so many forces in any vertex at all."""
    fair: bool
    """Whether the less used of two vertices enters. It finds sets that hide among high degrees."""


def words_for(n: int) -> int:
    return -(-n // (64 * WORDS)) * WORDS


def bit_rows(graph: Adjacency) -> Array:
    """Each vertex's neighbours as bits, row after row."""
    n, column = len(graph.start) - 1, graph.neighbour.astype(np.int64)
    rows = np.zeros(n * words_for(n), np.int64)
    first = np.repeat(np.arange(n) * words_for(n), np.diff(graph.start))
    np.add.at(rows, first + (column >> 6), 1 << (column & 63))
    return rows


@inline
def _move(rows: Array, board: Board, v: int, leaving: bool) -> None:
    words = len(board.members)
    board.members[v >> 6] ^= 1 << (v & 63)
    board.tallies[SIZE] += -1 if leaving else 1
    for block in range(words // WORDS):
        ripple(board.counters, block * STRIDE, rows, v * words + block * WORDS, leaving)


@inline
def _bar(board: Board, v: int, until: int) -> None:
    """Keep `v` closed until that step or the next vacant one. A full ring frees it at once."""
    for step in range(until, until + RING // 4):
        if board.ring[step & (RING - 1)] < 0:
            board.ring[step & (RING - 1)] = v
            return
    board.closed[v >> 6] &= ~(1 << (v & 63))


@inline
def _enter(rows: Array, board: Board, v: int, until: int) -> None:
    words, tallies = len(board.members), board.tallies
    for word in range(words):
        blockers = rows[uint64(v * words + word)] & board.members[word]
        while blockers:
            _move(rows, board, 64 * word + lowest(blockers), True)
            _bar(board, 64 * word + lowest(blockers), until)
            blockers &= blockers - 1
    _move(rows, board, v, False)
    board.closed[v >> 6] |= 1 << (v & 63)
    board.uses[v] += 1
    if tallies[SIZE] > tallies[RECORD]:
        tallies[RECORD] = tallies[SIZE]
        for word in range(words):
            board.best[word] = board.members[word]


@inline
def _gather(board: Board, blockers: int) -> int:
    """List the open vertices with so many blockers, up to 3, and count them."""
    counters, count, odd, two = board.counters, 0, -(blockers & 1), -(blockers >> 1)
    for block in range(len(board.members) // WORDS):
        for k in range(WORDS):
            at, word = uint64(block * STRIDE + k), uint64(block * WORDS + k)
            other = (counters[at + uint64(ONES)] ^ odd) | (counters[at + uint64(TWOS)] ^ two)
            bits = ~(other | counters[at + uint64(MORE)] | board.closed[word])
            board.choices[word], board.ranks[word] = bits, count
            count += ones(bits)
    return count


@inline
def _choice(board: Board, rank: int) -> int:
    word = -1
    for before in board.ranks:
        word += before <= rank
    bits = board.choices[word]
    for _ in range(rank - board.ranks[word]):
        bits &= bits - 1
    return int(64 * word + lowest(bits))


@bare_kernel
def wander(rows: Array, board: Board, style: Style, steps: int, state: int) -> None:
    first = board.tallies[STEP]
    board.tallies[STEP] += steps
    for step in range(first, first + steps):
        freed = board.ring[step & (RING - 1)]
        if freed >= 0:
            board.closed[freed >> 6] &= ~(1 << (freed & 63))
            board.ring[step & (RING - 1)] = -1
        count = blockers = 0
        while not count and blockers < 3:
            count, blockers = _gather(board, blockers), blockers + 1
        state = advance(state)
        kick = not count or (blockers > 1 and below(state, style.kick_every) == 0)
        state = advance(state)
        v = below(state, len(board.uses)) if kick else _choice(board, below(state, count))
        if style.fair and not kick:
            state = advance(state)
            other = _choice(board, below(state, count))
            v = other if board.uses[other] < board.uses[v] else v
        if not board.closed[v >> 6] >> (v & 63) & 1:
            state = advance(state)
            _enter(rows, board, v, step + 1 + style.tenure + below(state, style.tenure + 1))
