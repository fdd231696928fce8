"""What each cell would be worth to its item, kept up to date as items move."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cutwright.core.links import Links, entry, spread
from cutwright.reductions.structure.choice import Choices
from cutwright.support.arrays import Array, Floats
from cutwright.support.jit import bare_kernel, inline

ENTRY_SECONDS, MOVE_SECONDS = 8e-10, 3e-8
"""The nominal time to update one field, and what a move takes beside."""


class Landscape(NamedTuple):
    """The objective of `Choices`, for kernels."""

    start: Array
    linear: Floats
    links: Links
    graph: Links
    width: int
    table: Floats
    ceiling: Floats
    """No cell of each item is ever worth more."""
    move_seconds: float
    """The mean nominal time of a move."""

    @classmethod
    def of(cls, found: Choices) -> Landscape:
        graph, width, table = found.shared
        high, low = (table.max(), table.min()) if len(table) else (1.0, 0.0)
        most = found.linear + found.links.maximum(0).sum(axis=1)
        ceiling = np.maximum.reduceat(most, found.start[:-1])
        ceiling += high * graph.maximum(0).sum(axis=1) + low * graph.minimum(0).sum(axis=1)
        entries = 2 * (found.links.nnz + found.conflicts.nnz) / len(found.linear)
        entries += graph.nnz / found.items * (4 + len(table) / 4 if len(table) else 2)
        links, seconds = Links.of(found.links), MOVE_SECONDS + ENTRY_SECONDS * entries
        return cls(
            found.start, found.linear, links, Links.of(graph), width, table, ceiling, seconds
        )


class State(NamedTuple):
    taken: Array
    """The cell of each item."""
    field: Floats
    best: Array
    values: Floats
    """Of `taken` and of `best`."""
    random: Array

    @classmethod
    def empty(cls, land: Landscape, rng: np.random.Generator) -> State:
        taken, seed = land.start[:-1].copy(), rng.integers(2**63, size=1)
        return cls(taken, land.linear.copy(), taken.copy(), np.zeros(2), seed)


@inline
def _add(land: Landscape, field: Floats, item: int, cell: int, sign: float) -> None:
    spread(land.links, cell, sign, field)
    graph, width, option = land.graph, np.uint64(land.width), cell - land.start[item]
    if not len(land.table):
        column = field[option:]
        for k in range(graph.start[item], graph.start[item + 1]):
            column[graph.column[k] * width] += sign * graph.weight[k]
        return
    for k in range(graph.start[item], graph.start[item + 1]):
        row, own, weight = field[graph.column[k] * width :], land.table[option], graph.weight[k]
        for other in range(land.width):
            row[other] += sign * weight * own[other]


@bare_kernel
def put(land: Landscape, state: State, begin: int, end: int) -> None:
    """Add these items to the fields, which start as `linear`, and to the value."""
    for item in range(begin, end):
        state.values[0] += state.field[state.taken[item]]
        _add(land, state.field, item, state.taken[item], 1.0)


@inline
def move(land: Landscape, state: State, item: int, cell: int) -> None:
    old = state.taken[item]
    state.values[0] += state.field[cell] - state.field[old]
    state.taken[item] = cell
    _add(land, state.field, item, old, -1.0)
    _add(land, state.field, item, cell, 1.0)


@inline
def record(state: State) -> None:
    if state.values[0] > state.values[1]:
        state.values[1] = state.values[0]
        for item in range(len(state.taken)):
            state.best[item] = state.taken[item]


@inline
def crossed(links: Links, old: int, new: int, other_old: int, other_new: int) -> float:
    """What two moves add together beyond what each adds alone."""
    kept = entry(links, old, other_old) + entry(links, new, other_new)
    return kept - entry(links, old, other_new) - entry(links, new, other_old)


@inline
def interplay(land: Landscape, state: State, i: int, new: int, j: int, other: int) -> float:
    """The same for the whole objective."""
    total = crossed(land.links, state.taken[i], new, state.taken[j], other)
    weight, table = entry(land.graph, i, j), land.table
    if weight == 0:
        return total
    a, b = state.taken[i] - land.start[i], new - land.start[i]
    c, d = state.taken[j] - land.start[j], other - land.start[j]
    if len(table):
        return float(total + weight * (table[a, c] + table[b, d] - table[a, d] - table[b, c]))
    return total + weight * (int(a == c) + int(b == d) - int(a == d) - int(b == c))
