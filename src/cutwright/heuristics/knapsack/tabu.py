"""Tabu search by single flips, which swings to and fro across the ends of the rows.

Each row is priced by an augmented Lagrangian. Its multiplier follows the load, and its stiffness
keeps the load within about an item of the end. Both adapt, so no scale needs to be known.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from cutwright.core.problem import Adjacency
from cutwright.support.arrays import Array, Floats
from cutwright.support.jit import bare_kernel, inline
from cutwright.support.randomness import advance, below

FOLLOW = 0.03
"""The share of the way that a multiplier, and a row's usual item, move at each step."""

STIFFEN, SOFTEN = 1.1, 0.99
"""The load strays too far at one step in ten when these two balance."""

VALUE, RECORD, STEP = range(3)


class Sack(NamedTuple):
    """The rows, each with its price."""

    sizes: Floats
    low: Floats
    high: Floats
    multiplier: Floats
    stiffness: Floats
    stiffest: Floats
    item: Floats
    """The usual size of what has been flipped of late."""


class Point(NamedTuple):
    direction: Floats
    """1 for a variable at 0, and -1 for one at 1."""
    field: Floats
    loads: Floats
    free_at: Floats
    """The step from which a variable may flip again."""
    score: Floats
    gain: Floats
    """Scratch: each flip's worth with the prices, and its true gain if it ends feasible."""
    best: Floats
    """The `direction` of the best feasible point."""
    tallies: Floats
    """The `VALUE`, the `RECORD` value of `best`, and the number of the `STEP`."""


class Style(NamedTuple):
    stay_in: int
    stay_out: int
    """A variable keeps its new value for 1 step, and up to so many more."""
    reach: float
    """How many usual items the load may stray."""


@inline
def _excess(load: float, low: float, high: float) -> float:
    above, under = load - high, load - low
    return (above if above > 0 else 0.0) + (under if under < 0 else 0.0)


@inline
def _weigh(sack: Sack, point: Point) -> None:
    direction, score, gain, step = point.direction, point.score, point.gain, point.tallies[STEP]
    for v in range(len(direction)):
        gain[v] = direction[v] * point.field[v]
    for v in range(len(direction)):
        score[v] = gain[v] + (0.0 if point.free_at[v] <= step else -np.inf)
    for r in range(len(sack.low)):
        sizes, low, high, load = sack.sizes[r], sack.low[r], sack.high[r], point.loads[r]
        shift, half = sack.multiplier[r] / sack.stiffness[r], sack.stiffness[r] / 2
        for v in range(len(direction)):
            after = load + direction[v] * sizes[v]
            excess = _excess(after + shift, low, high)
            score[v] -= half * excess * excess
            gain[v] += 0.0 if (low <= after) & (after <= high) else -np.inf


@inline
def _note(point: Point) -> int:
    """Keep the best feasible neighbour if it is a record, and return it; otherwise -1."""
    gain, tallies, better = point.gain, point.tallies, 0
    needed = tallies[RECORD] - tallies[VALUE]
    for v in range(len(gain)):
        better += gain[v] > needed
    if not better:
        return -1
    chosen = _largest(gain, 0)
    for v in range(len(gain)):
        point.best[v] = point.direction[v]
    point.best[chosen] *= -1
    tallies[RECORD] = tallies[VALUE] + gain[chosen]
    return chosen


@inline
def _largest(values: Array, first: int) -> int:
    """Of equals, the next from `first` on."""
    chosen, most = first, values[first]
    for start, end in ((first, len(values)), (0, first)):
        for v in range(uint64(start), uint64(end)):
            if values[v] > most:
                chosen, most = int(np.int64(v)), values[v]
    return chosen


@inline
def _flip(pairs: Adjacency, point: Point, v: int) -> None:
    field, sign, start, end = point.field, point.direction[v], pairs.start[v], pairs.start[v + 1]
    point.tallies[VALUE] += sign * field[v]
    point.direction[v] = -sign
    if end - start == len(field):
        for k in range(len(field)):
            field[k] += sign * pairs.weight[uint64(start + k)]
    else:
        for k in range(uint64(start), uint64(end)):
            field[uint64(pairs.neighbour[k])] += sign * pairs.weight[k]


@inline
def _reprice(sack: Sack, point: Point, v: int, reach: float) -> None:
    for r in range(len(sack.low)):
        size, stiffness = sack.sizes[r, v], sack.stiffness[r]
        point.loads[r] -= point.direction[v] * size
        if size:
            sack.item[r] += FOLLOW * (abs(size) - sack.item[r])
        shift = sack.multiplier[r] / stiffness
        stray = _excess(point.loads[r] + shift, sack.low[r], sack.high[r]) - shift
        sack.multiplier[r] += FOLLOW * stiffness * stray
        stiffness *= STIFFEN if abs(stray) > reach * sack.item[r] else SOFTEN
        sack.stiffness[r] = min(max(stiffness, 1e-12 * sack.stiffest[r]), sack.stiffest[r])


@bare_kernel
def swing(pairs: Adjacency, sack: Sack, point: Point, style: Style, steps: int, state: int) -> None:
    for _ in range(steps):
        _weigh(sack, point)
        v, state = _note(point), advance(state)
        if v < 0:
            v = _largest(point.score, below(state, len(point.score)))
        _flip(pairs, point, v)
        _reprice(sack, point, v, style.reach)
        state = advance(state)
        stay = style.stay_in if point.direction[v] < 0 else style.stay_out
        point.tallies[STEP] += 1
        point.free_at[v] = point.tallies[STEP] + 1 + below(state, stay + 1)
