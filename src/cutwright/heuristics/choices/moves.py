"""Annealing, tabu search and the merging of two answers, where every choice is feasible."""

import numpy as np

from cutwright.core.walks import LOG_UNIFORM, VARIATES
from cutwright.heuristics.choices.fields import Landscape, State, move, record
from cutwright.support.arrays import Array
from cutwright.support.jit import bare_kernel, inline
from cutwright.support.randomness import advance, below

ITEM_SECONDS, CELL_SECONDS = 3e-9, 1e-9
"""The nominal time to look at an item, and at one of its cells."""

TENURE, TENURE_SHARE = 10, 0.6
"""Galinier and Hao's tenure: up to so many steps, and this share of the discontented items."""

LONGEST_SHARE = 0.05
"""Where nearly all items are discontented, as in a cut, at most this share of them counts."""


@bare_kernel
def anneal(land: Landscape, state: State, heat: float, item: int, seconds: float) -> int:
    """Sweep on from this item at one temperature, and return the item to go on from.

    An item goes to its best cell once noise is added to the others: nearly a heat bath.
    """
    field, random, items = state.field, state.random[0], len(state.taken)
    while seconds > 0:
        random = advance(random)
        old, noise = state.taken[item], below(random, VARIATES)
        begin, end = land.start[item], land.start[item + 1]
        best, chosen = field[np.uint64(old)], old
        for cell in range(begin, end):
            worth = field[np.uint64(cell)] - heat * LOG_UNIFORM[(noise + cell) & (VARIATES - 1)]
            better = (worth >= best) & (cell != old)
            best, chosen = worth if better else best, cell if better else chosen
        seconds -= ITEM_SECONDS + CELL_SECONDS * (end - begin)
        if chosen != old:
            move(land, state, item, chosen)
            seconds -= land.move_seconds
        item += 1
        if item == items:
            item = 0
            record(state)
    state.random[0] = random
    record(state)
    return item


@inline
def _discontented(land: Landscape, state: State, listed: Array) -> int:
    """List the items that another cell might suit better."""
    count = np.uint64(0)
    for item in range(len(state.taken)):
        listed[count] = item
        count += np.uint64(state.field[np.uint64(state.taken[item])] < land.ceiling[item])
    return int(np.int64(count))


@bare_kernel
def tabu(
    land: Landscape, state: State, free: Array, listed: Array, now: int, seconds: float
) -> int:
    """Take the best move to a cell that is `free` by now, and so on. Returns the last step."""
    field, random, items = state.field, state.random[0], len(state.taken)
    while seconds > 0:
        now += 1
        count, aspired = _discontented(land, state, listed), state.values[1] - state.values[0]
        best, ties, mover, chosen, seen = -np.inf, 0, 0, 0, 0
        for item in listed[:count]:
            old = state.taken[item]
            here = field[old]
            seen += land.start[item + 1] - land.start[item]
            for cell in range(land.start[item], land.start[item + 1]):
                gain = field[np.uint64(cell)] - here
                if gain >= best and cell != old and (free[cell] <= now or gain > aspired):
                    random, ties = advance(random), ties + 1 if gain == best else 1
                    if below(random, ties) == 0:
                        best, mover, chosen = gain, item, cell
        seconds -= land.move_seconds + CELL_SECONDS * (items + seen) + ITEM_SECONDS * count
        if ties:
            if best <= 0:
                record(state)
            random = advance(random)
            tenure = below(random, TENURE) + int(TENURE_SHARE * count)
            if 2 * count > items:
                tenure = 2 + below(random, TENURE + int(2 * LONGEST_SHARE * seen))
            free[state.taken[mover]] = now + 1 + tenure
            move(land, state, mover, chosen)
    state.random[0] = random
    record(state)
    return now


@inline
def _follow(neighbours: Array, owners: Array, waiting: Array, queue: Array, end: int) -> int:
    for neighbour in neighbours:
        item = owners[neighbour] if len(owners) else neighbour
        if waiting[item]:
            waiting[item], queue[end] = False, item
            end += 1
    return end


@bare_kernel
def merge(
    land: Landscape, state: State, other: Array, owners: Array, waiting: Array, queue: Array
) -> None:
    """Take over the `other` answer's cells in each connected region where they are better.

    `waiting` marks the items that differ. The region with most of them, if any, stays as it is.
    """
    links, graph, differing = land.links, land.graph, waiting.sum()
    for first in range(len(other)):
        if not waiting[first]:
            continue
        waiting[first], queue[0], done, end = False, first, 0, 1
        while done < end:
            item, done = queue[done], done + 1
            near = graph.column[graph.start[item] : graph.start[item + 1]]
            end = _follow(near, owners[:0], waiting, queue, end)
            for cell in (state.taken[item], other[item]):
                near = links.column[links.start[cell] : links.start[cell + 1]]
                end = _follow(near, owners, waiting, queue, end)
        before = state.values[0]
        for _ in range(2 * (2 * end <= differing)):
            for item in queue[:end]:
                cell, other[item] = other[item], state.taken[item]
                move(land, state, item, cell)
            if state.values[0] > before:
                break
    record(state)
