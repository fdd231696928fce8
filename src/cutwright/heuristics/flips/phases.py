"""A sweep cut into phases of vertices that no edge joins, so that two threads can share it.

Wherever a phase is split, and whichever part goes first, it ends as if one thread had made it.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint32, uint64

from cutwright.heuristics.flips.packing import (
    Network,
    Packed,
    Traits,
    ask_ahead,
    pack_in_order,
    sweep_order,
)
from cutwright.support.arrays import Array
from cutwright.support.jit import bare_kernel

FREE_PHASES = 63
"""A word has a bit for each phase. Vertices that fit none of these make a last, for one thread."""

MOST_PIECES, LEAST_PIECE = 1000, 500
"""A phase is split between two pieces: a sweep has so many, of at least so many entries."""


class Phases(NamedTuple):
    """Vertices are numbered anew, phase by phase, so that a thread's share is one stretch."""

    packed: Packed
    heads: Array
    """For each run and for the end, its first vertex."""
    firsts: Array
    """For each piece and for the end, a row: its first entry, first vertex and first run."""
    starts: Array
    """For each phase and for the end, its first piece."""
    place: Array
    """The new number of each of the network's vertices."""

    def even_splits(self) -> Array:
        """For each phase, the first piece of the second of two threads that are equally quick."""
        entries = self.firsts[:, 0]
        splits = entries.searchsorted((entries[self.starts[:-1]] + entries[self.starts[1:]]) // 2)
        splits[FREE_PHASES:] = self.starts[-1]
        return np.asarray(splits)


def phases_of(network: Network, traits: Traits) -> Phases:
    n, order = len(traits.kind), sweep_order(network, traits)
    phase = np.empty(n, np.uint8)
    _colour(network, order[::-1].copy(), np.zeros(n, uint64), phase)  # hubs first
    order = order[np.argsort(phase[order], kind="stable")]
    packed = pack_in_order(network, traits, order)
    entries, place = packed.entries, np.empty(n, np.intp)
    place[order] = np.arange(n)
    entries[::2] = place.astype(uint32)[entries[::2]]

    entry_of = _offsets(2 * np.diff(network.start)[order] + 2)
    run_heads, phase_heads = _offsets(packed.runs[:, 0]), _offsets(np.bincount(phase))
    piece = max(LEAST_PIECE, len(entries) // MOST_PIECES)
    piece_heads = entry_of.searchsorted(np.arange(0, len(entries), piece))
    heads = np.union1d(phase_heads, piece_heads)
    firsts = np.column_stack([entry_of[heads], heads, run_heads.searchsorted(heads, "right") - 1])
    return Phases(packed, run_heads, firsts, heads.searchsorted(phase_heads), place)


def _offsets(lengths: Array) -> Array:
    return np.append(0, lengths.cumsum(dtype=np.int64))


@bare_kernel
def _colour(network: Network, order: Array, barred: Array, phase: Array) -> None:
    """In this order, give each vertex the first phase that holds none of its neighbours."""
    start, neighbour, _ = network
    for k in range(len(order)):
        i, chosen = order[k], 0
        ask_ahead(network, order, k)
        while chosen < FREE_PHASES and barred[i] >> uint64(chosen) & uint64(1):
            chosen += 1
        phase[i] = chosen
        for e in range(start[i], start[i + 1]):
            barred[neighbour[e]] |= uint64(1) << uint64(chosen)
