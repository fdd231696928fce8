"""Taillard's robust tabu search, with the gain of every swap in a table.

Row d of the table holds the swaps of item i with item i + d + 1, counted round the end. All rows
are thus equally long and read their operands in order, so that the loops vectorise.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cutwright.heuristics.permutations.fields import Landscape, State, gain, linked_gain, swap
from cutwright.support.arrays import Floats
from cutwright.support.jit import bare_kernel, inline
from cutwright.support.randomness import advance, below

VECTOR = 8
"""Rows are padded to a multiple of this, so that no loop ends in single steps."""

BLOCK = 64
"""The table is scanned in blocks, and one is read entry by entry only if it holds a better swap."""


class Table(NamedTuple):
    gains: Floats
    free: Floats
    """The step from which each swap is allowed."""
    linked: Floats
    """The part of each gain that is a link between the two items."""
    left: Floats
    """The step from which each item may return to each place."""
    changes: Floats
    """Room for how a swap changes the two factors, twice over."""
    width: int

    @classmethod
    def empty(cls, n: int) -> Table:
        width = -(-n // VECTOR) * VECTOR
        size = -(-(n // 2 * width) // BLOCK) * BLOCK
        gains, free, linked = np.full(size, -np.inf), np.zeros(size), np.zeros(size)
        return cls(gains, free, linked, np.zeros((n, n)), np.zeros((2, n + width)), width)


def step_seconds(land: Landscape) -> float:
    """The nominal time of a step."""
    n = len(land.linear)
    each = 3e-9 if len(land.links.weight) else 1.5e-10 * (1 + len(land.first))
    return land.swap_seconds + 1e-7 + 1.5e-8 * n + each * n * n / 2


@bare_kernel
def refresh(land: Landscape, state: State, table: Table, r: int) -> None:
    """Work out all the swaps of an item anew."""
    n, places = len(state.places), state.places
    for s in range(n):
        if s == r or (land.idle[r] and land.idle[s]):
            continue
        ahead = s - r if s > r else s - r + n
        forward = 2 * ahead < n or (2 * ahead == n and r < s)
        k = (ahead - 1) * table.width + r if forward else (n - ahead - 1) * table.width + s
        table.gains[k] = gain(land, state, r, s)
        table.free[k] = min(table.left[r, places[s]], table.left[s, places[r]])
        if len(land.links.weight):
            table.linked[k] = linked_gain(land, state, r, s)
            table.gains[k] += table.linked[k]


@bare_kernel
def fill(land: Landscape, state: State, table: Table) -> None:
    for item in range(len(state.places)):
        refresh(land, state, table, item)


@inline
def _update(land: Landscape, state: State, table: Table, r: int, s: int) -> None:
    """After a swap, mend the gains of the swaps of other items, from the layers alone."""
    places, width, u, v = state.places, table.width, table.changes[0], table.changes[1]
    n = len(places)
    for t in range(len(land.first)):
        new, old = land.second[t, places[r]], land.second[t, places[s]]
        for i in range(n):
            u[i] = u[i + n] = land.first[t, r, i] - land.first[t, s, i]
            v[i] = v[i + n] = new[places[i]] - old[places[i]]
        for d in range(n // 2):
            row, far_u, far_v = table.gains[d * width :], u[d + 1 :], v[d + 1 :]
            for i in range(width):
                row[i] += (u[i] - far_u[i]) * (far_v[i] - v[i])


@inline
def _recount(land: Landscape, state: State, table: Table) -> None:
    """The same where there are links, which change the gains in no pattern."""
    n = len(state.places)
    for d in range(n // 2):
        for i in range(n):
            k, j = d * table.width + i, i + d + 1
            if table.gains[k] > -np.inf:
                table.gains[k] = gain(land, state, i, j if j < n else j - n) + table.linked[k]


@inline
def _choose(table: Table, now: float, record: float) -> int:
    """The best swap that is allowed or gains more than `record`; -1 if there is none."""
    best, chosen = -np.inf, -1
    for begin in range(0, len(table.gains), BLOCK):
        gains, free = table.gains[begin:], table.free[begin:]
        better, high = 0, max(best, record)
        for k in range(BLOCK):
            better += gains[k] > (best if free[k] <= now else high)
        if better:
            for k in range(BLOCK):
                if gains[k] > best and (free[k] <= now or gains[k] > record):
                    best, chosen = gains[k], begin + k
    return chosen


@bare_kernel
def search(land: Landscape, state: State, table: Table, begin: int, end: int, tenure: int) -> None:
    """Make these steps. An item may not go back to a place for up to `tenure` of them."""
    n, places = len(state.places), state.places
    for now in range(begin, end):
        k = _choose(table, float(now), state.values[1] - state.values[0])
        if k < 0:
            continue
        r = k % table.width
        s = (r + k // table.width + 1) % n
        for item in (r, s):
            state.random[0] = advance(state.random[0])
            table.left[item, places[item]] = now + 2 + below(state.random[0], tenure)
        swap(land, state, r, s, table.gains[k])
        if len(land.links.weight):
            _recount(land, state, table)
        else:
            _update(land, state, table, r, s)
        refresh(land, state, table, r)
        refresh(land, state, table, s)
