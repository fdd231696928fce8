"""A walker's point with all that is kept up to date about it, and the steps that change it."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from cutwright.heuristics.rows.layout import Columns, Objective
from cutwright.support.arrays import Array, Floats
from cutwright.support.jit import bare_kernel, inline
from cutwright.support.randomness import advance, below

LOAD, LOW, HIGH, UNDER, OVER, BASE, CHARGE, BEFORE = range(8)
"""A row's record, which fills one cache line. UNDER and OVER are the weights of its two ends,
CHARGE is what it costs now, and BEFORE what it cost when the current chain began."""

BASE_SHARE = 0.25
"""A broken row is charged this share of a typical term besides its excess, however small."""

VALUE, BEST, TEMPERATURE, PRESSURE, SCALE, ADDED, WORK, UPHILL, OPENED = range(9)
"""The gauges. PRESSURE turns charges into the objective's terms, SCALE is about the largest
gain of a step, and the last four are tallies."""

SEED, BROKEN, CHANGED, PENDING, CURSOR = range(5)
"""The counters."""

LONGEST_CHAIN = 64


class State(NamedTuple):
    x: Floats
    field: Floats
    """The objective's slope along each variable."""
    slope: Floats
    records: Floats
    members: Array
    """Each row's entries: those that can raise it, those that can lower it, and those that may
    do either. `splits` holds where the second and the third kind begin."""
    splits: Array
    place: Array
    """Where each entry is in `members`."""
    broken: Array
    broken_place: Array
    best: Floats
    changed: Array
    """The variables in which `x` may differ from `best`."""
    is_changed: Array
    chain: Array
    steps: Floats
    locked: Array
    """The variables of the current chain, and those outside the region that is searched."""
    moved: Floats
    """How many chains had been opened when each variable last moved."""
    pending: Array
    """Rows that the current chain has made worse."""
    gauges: Floats
    counters: Array

    @classmethod
    def of(cls, columns: Columns, seed: int) -> State:
        n, m, entries = len(columns.most), len(columns.low), len(columns.row)
        records = np.zeros((m, 8))
        records[:, LOW], records[:, HIGH] = columns.low, columns.high
        records[:, UNDER] = records[:, OVER] = 1 / columns.unit
        records[:, BASE] = BASE_SHARE * columns.unit
        longest = int(np.diff(columns.start).max(initial=0))
        return cls(
            x=np.zeros(n),
            field=np.zeros(n),
            slope=np.zeros(entries),
            records=records,
            members=np.zeros(entries, np.uint32),
            splits=np.zeros((m, 2), np.uint32),
            place=np.zeros(entries, np.uint32),
            broken=np.zeros(m, np.uint32),
            broken_place=np.zeros(m, np.int32),
            best=np.zeros(n),
            changed=np.zeros(n, np.uint32),
            is_changed=np.zeros(n, np.bool_),
            chain=np.zeros(LONGEST_CHAIN, np.uint32),
            steps=np.zeros(LONGEST_CHAIN),
            locked=np.zeros(n, np.bool_),
            moved=np.full(n, -np.inf),
            pending=np.zeros(min(LONGEST_CHAIN * longest, entries) + 1, np.uint32),
            gauges=np.zeros(9),
            counters=np.array([seed, 0, 0, 0, 0], np.int64),
        )


@inline
def draw(state: State, count: Any) -> Any:
    """A random whole number below `count`."""
    state.counters[SEED] = advance(state.counters[SEED])
    return below(state.counters[SEED], count)


@inline
def charge(records: Floats, r: Any, load: float) -> Any:
    """What a row costs at this load."""
    if load > records[r, HIGH]:
        return records[r, OVER] * (load - records[r, HIGH] + records[r, BASE])
    if load < records[r, LOW]:
        return records[r, UNDER] * (records[r, LOW] - load + records[r, BASE])
    return 0.0


@inline
def push(columns: Columns, state: State, e: Any, step: float) -> Any:
    """What a step of an entry's variable adds to its row."""
    if len(columns.target):
        return step * (state.slope[e] + columns.curve[e] * step)
    return step * state.slope[e]


@inline
def shift_slopes(columns: Columns, state: State, j: Any, step: float) -> None:
    for k in range(columns.product_start[j], columns.product_start[j + 1]):
        state.slope[columns.target[k]] += step * columns.weight[k]


@bare_kernel
def shift_fields(objective: Objective, field: Floats, j: Any, step: float) -> float:
    """Returns the work done."""
    first, end = objective.start[j], objective.start[j + 1]
    if len(objective.table) and 4 * (end - first) > len(field):
        for k in range(len(field)):
            field[k] += step * objective.table[j, k]
        work = len(field) / 8
    else:
        for k in range(first, end):
            field[objective.partner[k]] += step * objective.weight[k]
        work = (end - first) / 2
    if len(objective.items) and objective.cell[j, 0] >= 0:
        item, option = objective.cell[j, 0], objective.cell[j, 1]
        for i in range(len(objective.items)):
            out, back = step * objective.items[item, i], step * objective.items[i, item]
            if out or back:
                work += len(objective.options)
                for a in range(len(objective.options)):
                    both = out * objective.options[option, a] + back * objective.options[a, option]
                    field[objective.variables[i, a]] += both
    return float(work)


@inline
def note_broken(state: State, r: Any) -> None:
    """Keep the list of broken rows in line with this row's charge."""
    at, counters = state.broken_place[r], state.counters
    if state.records[r, CHARGE] > 0:
        if at < 0:
            state.broken[counters[BROKEN]], state.broken_place[r] = r, counters[BROKEN]
            counters[BROKEN] += 1
    elif at >= 0:
        counters[BROKEN] -= 1
        last = state.broken[counters[BROKEN]]
        state.broken[at], state.broken_place[last] = last, at
        state.broken_place[r] = -1


@inline
def change_sides(state: State, e: Any, r: Any) -> None:
    """Move an entry from the raisers of its row to the lowerers, or back."""
    at = state.place[e]
    if at < state.splits[r, 0]:
        state.splits[r, 0] -= 1
        border = state.splits[r, 0]
    else:
        border = state.splits[r, 0]
        state.splits[r, 0] += 1
    other = state.members[border]
    state.members[at], state.place[other] = other, at
    state.members[border], state.place[e] = e, border


@inline
def keep_if_best(state: State) -> None:
    if state.counters[BROKEN] == 0 and state.gauges[VALUE] > state.gauges[BEST]:
        state.gauges[BEST] = state.gauges[VALUE]
        for k in range(state.counters[CHANGED]):
            j = state.changed[k]
            state.best[j], state.is_changed[j] = state.x[j], False
        state.counters[CHANGED] = 0


@bare_kernel
def recount(objective: Objective, columns: Columns, state: State) -> None:
    """Work out everything from `x`, but for `members`. That also clears real rows' rounding."""
    for e in range(len(state.slope)):
        state.slope[e] = columns.linear[e]
    for j in range(len(state.x)):
        state.field[j] = objective.linear[j]
        state.changed[j], state.is_changed[j] = j, True
    for r in range(len(state.records)):
        state.records[r, LOAD], state.broken_place[r] = 0.0, -1
    state.gauges[VALUE], state.counters[BROKEN], state.counters[CHANGED] = 0.0, 0, len(state.x)
    for j in range(len(state.x)):
        step = state.x[j]
        if step:
            state.gauges[VALUE] += step * (state.field[j] + objective.square[j] * step)
            shift_fields(objective, state.field, j, step)
            for e in range(columns.start[j], columns.start[j + 1]):
                state.records[columns.row[e], LOAD] += push(columns, state, e, step)
            shift_slopes(columns, state, j, step)
    for r in range(len(state.records)):
        cost = charge(state.records, r, state.records[r, LOAD])
        state.records[r, CHARGE] = state.records[r, BEFORE] = cost
        note_broken(state, r)
    keep_if_best(state)


@bare_kernel
def sort_members(columns: Columns, state: State) -> None:
    for r in range(len(state.records)):
        state.splits[r, 0], state.splits[r, 1] = columns.row_start[r], columns.row_start[r + 1]
    for e in range(len(columns.row)):
        if not columns.fixed_sign[e]:
            state.splits[columns.row[e], 1] -= 1
            state.place[e] = state.splits[columns.row[e], 1]
        else:
            state.place[e] = state.splits[columns.row[e], 0]
            state.splits[columns.row[e], 0] += 1
        state.members[state.place[e]] = e
    for e in range(len(columns.row)):
        if columns.fixed_sign[e] and (columns.linear[e] > 0) == (state.x[columns.variable[e]] > 0):
            change_sides(state, e, columns.row[e])
