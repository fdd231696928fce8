"""Parts of an answer that belong together, to be taken out and searched again.

A region is a set of variables that are not 0. Those at 0 are free wherever the rest leaves room.
"""

from typing import Any

import numpy as np

from cutwright.heuristics.rows.layout import Columns, Objective
from cutwright.heuristics.rows.state import HIGH, LOAD, LOW, WORK, State, draw
from cutwright.support.arrays import Array, Floats
from cutwright.support.jit import bare_kernel, inline

TRIES = 12
"""After so many steps that find nothing new, a region goes on from somewhere else."""


@inline
def _in_a_row_with(columns: Columns, state: State, j: Any, used: bool) -> Any:
    """A variable from one of `j`'s rows, which is not 0 if `used`; `j` itself for want of one."""
    rows = np.int64(columns.start[j + 1] - columns.start[j])
    if rows:
        r = columns.row[columns.start[j] + draw(state, rows)]
        first = np.int64(columns.row_start[r])
        length = columns.row_start[r + 1] - first
        for _ in range(2 * length):
            k = np.int64(columns.variable[state.members[first + draw(state, length)]])
            state.gauges[WORK] += 1
            if state.x[k] or not used:
                return k
    return j


@bare_kernel
def grow(objective: Objective, columns: Columns, state: State, held: Array, region: Array) -> None:
    """Fill `region` with `held` variables that share rows or terms, and release them.

    It begins as random ones among them, which stand in where no neighbour is found.
    """
    for size in range(len(region)):
        found = region[size]
        for _ in range(TRIES if size else 0):
            j = region[draw(state, size)]
            partners = np.int64(objective.start[j + 1] - objective.start[j])
            for hop in range(2):
                if not hop and partners and draw(state, 2):
                    j = np.int64(objective.partner[objective.start[j] + draw(state, partners)])
                elif not held[j] or not hop:
                    j = _in_a_row_with(columns, state, j, hop > 0)
            if held[j]:
                found = j
                break
        region[size], held[found] = found, False


@bare_kernel
def lock_blocked(columns: Columns, state: State, room: Floats) -> None:
    """Lock each binary that would break a row whatever the unlocked variables did.

    `room` is zeros, and becomes how far they can lower and raise each row.
    """
    for e in range(len(columns.row)):
        j, r = columns.variable[e], columns.row[e]
        if state.locked[j]:
            continue
        if columns.fixed_sign[e]:
            change = columns.linear[e] * (1 - 2 * state.x[j])
            room[r, int(change > 0)] += change
        else:
            room[r, 0], room[r, 1] = -np.inf, np.inf
    for e in range(len(columns.row)):
        j, r = columns.variable[e], columns.row[e]
        if columns.fixed_sign[e] and not state.locked[j]:
            change = columns.linear[e] * (1 - 2 * state.x[j])
            load = state.records[r, LOAD] + change + room[r, int(change < 0)]
            over, under = load > state.records[r, HIGH], load < state.records[r, LOW]
            state.locked[j] = over if change > 0 else under
    state.gauges[WORK] += 2 * len(columns.row)
