"""What each item would be worth at each place, kept up to date as items swap."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cutwright.core.links import Links, entry, spread
from cutwright.reductions.structure.permutation import Permutation
from cutwright.support.arrays import Array, Cut, Floats
from cutwright.support.jit import bare_kernel, inline


class Landscape(NamedTuple):
    """A `Permutation` for kernels. Cells that are not allowed carry a fine in `linear`."""

    linear: Floats
    first: Floats
    second: Floats
    """With `first`, the two matrices of each layer."""
    links: Links
    idle: Cut
    """Items that are alike and have no products: swapping two of them changes nothing."""

    @classmethod
    def of(cls, found: Permutation) -> Landscape:
        n, (u, v, w) = found.size, found.links
        first, second = (np.array([x[k] for x in found.layers]).reshape(-1, n, n) for k in (0, 1))
        linked = (np.bincount(u, np.abs(w), n * n) + np.bincount(v, np.abs(w), n * n)).reshape(n, n)
        reach = linked.max(axis=1) + np.abs(second).max(axis=(1, 2)) @ np.abs(first).sum(axis=2)
        linear = found.linear - found.linear.max(axis=1, keepdims=True)
        fine = np.ceil(4 * (reach.max() - linear.min())) + 1
        linear = np.where(found.allowed, linear, -fine)
        idle = (reach == 0) & (linear == linear[reach.argmin()]).all(axis=1)
        return cls(linear, first, second, Links.both_ways(n * n, u, v, w), idle)

    @property
    def swap_seconds(self) -> float:
        """The nominal time to update the fields after a swap."""
        n = len(self.linear)
        rows = min(2 * np.count_nonzero(self.first) / n, len(self.first) * n)
        return float(6e-8 + rows * (4e-9 + 1.2e-10 * n) + 3e-9 * len(self.links.weight) / n**2)


class State(NamedTuple):
    places: Array
    field: Floats
    cells: Floats
    """The same numbers as `field`, in one row."""
    best: Array
    values: Floats
    """Of `places` and of `best`."""
    random: Array
    shift: Floats
    """Room for one row."""

    @classmethod
    def empty(cls, n: int, rng: np.random.Generator) -> State:
        seed, field = rng.integers(2**63, size=1), np.zeros((n, n))
        return cls(np.arange(n), field, field.ravel(), np.arange(n), np.zeros(2), seed, np.zeros(n))


@inline
def add_scaled(row: Floats, factor: float, other: Floats) -> None:
    if factor != 0:
        for k in range(len(row)):
            row[k] += factor * other[k]


@bare_kernel
def put(land: Landscape, state: State, begin: int, end: int) -> None:
    """Add these items to the fields, which start as `linear`, and to the value."""
    n = len(state.places)
    for item in range(begin, end):
        place = state.places[item]
        state.values[0] += state.field[item, place]
        for t in range(len(land.first)):
            for other in range(n):
                add_scaled(state.field[other], land.first[t, item, other], land.second[t, place])
        spread(land.links, item * n + place, 1.0, state.cells)


@inline
def gain(land: Landscape, state: State, r: int, s: int) -> float:
    field, a, b = state.field, state.places[r], state.places[s]
    total: float = field[r, b] + field[s, a] - field[r, a] - field[s, b]
    for t in range(len(land.first)):
        total += land.first[t, r, s] * (land.second[t, a, b] + land.second[t, b, a])
    return total


@inline
def linked_gain(land: Landscape, state: State, r: int, s: int) -> float:
    """What `gain` leaves out: the link between the two items, before and after."""
    n, a, b = len(state.places), state.places[r], state.places[s]
    return entry(land.links, r * n + a, s * n + b) + entry(land.links, r * n + b, s * n + a)


@bare_kernel
def swap(land: Landscape, state: State, r: int, s: int, change: float) -> None:
    places, shift = state.places, state.shift
    n, a, b = len(places), places[r], places[s]
    for t in range(len(land.first)):
        new, old = land.second[t, b], land.second[t, a]
        for place in range(n):
            shift[place] = new[place] - old[place]
        for item in range(n):
            add_scaled(state.field[item], land.first[t, r, item] - land.first[t, s, item], shift)
    if len(land.links.weight):
        for cell, sign in (
            (r * n + a, -1.0),
            (s * n + b, -1.0),
            (r * n + b, 1.0),
            (s * n + a, 1.0),
        ):
            spread(land.links, cell, sign, state.cells)
    places[r], places[s] = b, a
    state.values[0] += change
    if state.values[0] > state.values[1]:
        state.values[1] = state.values[0]
        for item in range(n):
            state.best[item] = places[item]
