"""Annealing under conflicts and capacities, which may be broken for a fine.

After each sweep the fines of broken constraints rise and the others fall, so the search keeps
crossing the edge of the feasible region, where the best answers lie.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cutwright.core.links import Links, spread
from cutwright.core.walks import LOG_UNIFORM, VARIATES
from cutwright.heuristics.choices.fields import Landscape, State, crossed, interplay, move, record
from cutwright.reductions.structure.choice import Choices
from cutwright.support.arrays import Array, Floats
from cutwright.support.jit import bare_kernel, inline
from cutwright.support.randomness import advance, below

TRIAL_SECONDS, SWAP_SECONDS = 1.5e-8, 5e-8
"""The nominal time to judge a move, and a swap."""

RISE, FALL = 1.02, 0.99
"""How a fine changes in a sweep. Each constraint thus holds about two thirds of the time."""

CURVE = 0.5
"""The weight of the excess squared. Without it, items that attract each other pile up."""

FINE_RANGE = 1e6
"""Fines stay within this factor of the temperature, so that they can come back."""


class Rules(NamedTuple):
    conflicts: Links
    sizes: Links
    """For each cell, what it adds to each load."""
    low: Floats
    high: Floats
    unit: Floats
    """The mean size in each capacity."""
    home: Array
    """The first capacity of each cell, or -1. A swap exchanges the homes of two items."""

    @classmethod
    def of(cls, found: Choices) -> Rules:
        matrix, low, high = found.capacities
        sizes, counts = Links.of(matrix), np.diff(matrix.indptr)
        unit = abs(matrix).sum(axis=0) / np.maximum((matrix != 0).sum(axis=0), 1)
        home = np.where(counts, np.append(matrix.indices, 0)[matrix.indptr[:-1]], -1)
        unit = np.where(unit, unit, 1.0)
        return cls(Links.of(found.conflicts), sizes, low, high, unit, home.astype(np.int64))


class Ledger(NamedTuple):
    clashes: Floats
    """How many taken cells each cell conflicts with."""
    loads: Floats
    fines: Floats
    """For the mean size too much in each capacity and, last, for a conflict."""
    broken: Floats
    """How many capacities and conflicts are."""


@inline
def _excess(rules: Rules, row: int, load: float) -> float:
    return float(max(load - rules.high[row], rules.low[row] - load, 0.0))


@inline
def _shift(rules: Rules, ledger: Ledger, cell: int, sign: float) -> float:
    """Add a cell to the loads or take it out, and return by how much the fines rise."""
    sizes, total = rules.sizes, 0.0
    for k in range(sizes.start[cell], sizes.start[cell + 1]):
        row = sizes.column[k]
        before = _excess(rules, row, ledger.loads[row])
        ledger.loads[row] += sign * sizes.weight[k]
        after = _excess(rules, row, ledger.loads[row])
        steepness = 1 + CURVE * (after + before) / rules.unit[row]
        total += (after - before) * steepness * ledger.fines[row] / rules.unit[row]
        ledger.broken[0] += int(after > 0) - int(before > 0)
    return total


@inline
def _trade(rules: Rules, ledger: Ledger, old: int, new: int) -> float:
    return _shift(rules, ledger, old, -1.0) + _shift(rules, ledger, new, 1.0)


@inline
def _worth(state: State, ledger: Ledger, cell: int) -> float:
    return float(state.field[cell] - ledger.fines[-1] * ledger.clashes[cell])


@bare_kernel
def _settle(land: Landscape, rules: Rules, state: State, ledger: Ledger, i: int, new: int) -> None:
    """Finish a move whose loads are booked."""
    old = state.taken[i]
    ledger.broken[0] += ledger.clashes[new] - ledger.clashes[old]
    ledger.broken[1] += ledger.clashes[new] - ledger.clashes[old]
    spread(rules.conflicts, old, -1.0, ledger.clashes)
    spread(rules.conflicts, new, 1.0, ledger.clashes)
    move(land, state, i, new)


@inline
def _partner(land: Landscape, rules: Rules, state: State, i: int, new: int, j: int) -> int:
    """The cell of item j that makes room for item i's `new` one by taking i's home; or -1."""
    if j != i and rules.home[state.taken[j]] == rules.home[new]:
        for cell in range(land.start[j], land.start[j + 1]):
            if rules.home[cell] == rules.home[state.taken[i]] and cell != state.taken[j]:
                return cell
    return -1


@inline
def _revise(rules: Rules, ledger: Ledger, heat: float) -> None:
    last = len(rules.low)
    for row in range(last + 1):
        excess = _excess(rules, row, ledger.loads[row]) if row < last else ledger.broken[1]
        fine = ledger.fines[row] * (RISE if excess > 0 else FALL)
        ledger.fines[row] = min(max(fine, heat / 4), heat * FINE_RANGE)


@bare_kernel
def anneal(
    land: Landscape, rules: Rules, state: State, ledger: Ledger, heat: float, i: int, seconds: float
) -> int:
    """Sweep on from item i at one temperature, and return the item to go on from.

    Each item tries one other cell. If that fails and fills a capacity, it tries a swap.
    """
    random, items = state.random[0], len(state.taken)
    while seconds > 0:
        random, old, size = advance(random), state.taken[i], land.start[i + 1] - land.start[i]
        new = land.start[i] + below(random, size - 1)
        new += (new >= old) & (size > 1)
        random = advance(random)
        needed = heat * LOG_UNIFORM[below(random, VARIATES)]
        gain = _worth(state, ledger, new) - _worth(state, ledger, old)
        fined = _trade(rules, ledger, old, new)
        done = gain - fined >= needed
        seconds -= TRIAL_SECONDS
        for _ in range(2 * size if not done and fined > 0 else 0):
            random = advance(random)
            j = below(random, items)
            other = _partner(land, rules, state, i, new, j)
            if other >= 0:
                held = state.taken[j]
                gain += _worth(state, ledger, other) - _worth(state, ledger, held)
                gain += interplay(land, state, i, new, j, other)
                gain -= ledger.fines[-1] * crossed(rules.conflicts, old, new, held, other)
                done = gain - fined - _trade(rules, ledger, held, other) >= needed
                if done:
                    _settle(land, rules, state, ledger, j, other)
                else:
                    _trade(rules, ledger, other, held)
                seconds -= SWAP_SECONDS + done * land.move_seconds
                break
        if done:
            _settle(land, rules, state, ledger, i, new)
            seconds -= land.move_seconds
        else:
            _trade(rules, ledger, new, old)
        if ledger.broken[0] == 0:
            record(state)
        i += 1
        if i == items:
            i = 0
            _revise(rules, ledger, heat)
    state.random[0] = random
    return i
