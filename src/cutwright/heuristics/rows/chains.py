"""The move: change one variable, then mend one broken row after another until the whole pays.

Along one-hot rows that makes a swap, along flow rows a detour, along ordering rows an insertion.
A chain on trial changes the rows' loads only. The objective's fields change once it is accepted.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from cutwright.heuristics.rows.layout import Columns, Objective
from cutwright.heuristics.rows.state import (
    ADDED,
    BEFORE,
    BROKEN,
    CHANGED,
    CHARGE,
    CURSOR,
    HIGH,
    LOAD,
    LONGEST_CHAIN,
    LOW,
    OPENED,
    OVER,
    PENDING,
    PRESSURE,
    SCALE,
    TEMPERATURE,
    UNDER,
    UPHILL,
    VALUE,
    WORK,
    State,
    change_sides,
    charge,
    draw,
    keep_if_best,
    note_broken,
    push,
    shift_fields,
    shift_slopes,
)
from cutwright.support.arrays import Array
from cutwright.support.jit import bare_kernel, inline

LUCK = -np.log((np.arange(4096) + 0.5) / 4096)
"""Quantiles of the exponential distribution."""

ROWS_COMPARED = 4
"""Of so many rows that wait, the one with the fewest ways to mend it goes first."""

PERIOD = 16
"""So many chains are tried between two changes of the weights."""

PRESSURE_RATE, PRESSURE_RANGE = 0.02, 16.0
"""The pressure moves by up to this share a period. It stays between the temperature divided by
the range, and the largest gain times the range."""


class Style(NamedTuple):
    """How a walk treats the rows."""

    feasible: float
    """The pressure settles where no row is broken for this share of the time."""
    rise: float
    """What a broken row adds to its weight each period."""
    focus: float
    """The share of chains that begin at a broken row, while there is one."""
    depth: float
    """A chain may grow to length k with the chance `depth / k`."""
    candidates: int
    """A row's mender is the best of so many."""
    spread: float
    """The share of the other chains that begin at a neighbour; see `_opener`."""
    tenure: int
    """A variable that has moved rests for so many chains."""


@inline
def _coupling(objective: Objective, j: Any, k: Any) -> Any:
    if len(objective.table):
        weight = objective.table[j, k]
    else:
        at, left = np.int64(objective.start[j]), np.int64(objective.start[j + 1])
        left -= at
        while left > 1:
            half = left >> 1
            at += half * (objective.partner[at + half] <= k)
            left -= half
        weight = objective.weight[at] if left and objective.partner[at] == k else 0.0
    cell = objective.cell
    if len(objective.items) and cell[j, 0] >= 0 and cell[k, 0] >= 0:
        weight += (
            objective.items[cell[j, 0], cell[k, 0]] * objective.options[cell[j, 1], cell[k, 1]]
        )
        weight += (
            objective.items[cell[k, 0], cell[j, 0]] * objective.options[cell[k, 1], cell[j, 1]]
        )
    return weight


@inline
def _price(
    objective: Objective, columns: Columns, state: State, length: int, j: Any, step: float
) -> tuple[float, float]:
    """What a step after the chain so far adds to the objective, and to the rows' charges."""
    slope, cost = state.field[j] + objective.square[j] * step, 0.0
    for k in range(length):
        slope += state.steps[k] * _coupling(objective, state.chain[k], j)
    for e in range(columns.start[j], columns.start[j + 1]):
        r = columns.row[e]
        load = state.records[r, LOAD] + push(columns, state, e, step)
        cost += charge(state.records, r, load) - state.records[r, CHARGE]
    state.gauges[WORK] += 4 + length + columns.start[j + 1] - columns.start[j]
    return step * slope, cost


@inline
def _extend(columns: Columns, state: State, length: int, j: Any, step: float) -> None:
    state.chain[length], state.steps[length], state.locked[j] = j, step, True
    for e in range(columns.start[j], columns.start[j + 1]):
        r = columns.row[e]
        state.records[r, LOAD] += push(columns, state, e, step)
        cost = charge(state.records, r, state.records[r, LOAD])
        if cost > state.records[r, CHARGE]:
            state.pending[state.counters[PENDING]] = r
            state.counters[PENDING] += 1
        state.records[r, CHARGE] = cost
    shift_slopes(columns, state, j, step)
    products = columns.product_start[j + 1] - columns.product_start[j]
    state.gauges[WORK] += 8 + 2 * (columns.start[j + 1] - columns.start[j]) + products


@inline
def _undo(columns: Columns, state: State, length: int) -> None:
    for k in range(length):
        j, step = state.chain[k], -state.steps[k]
        state.locked[j] = False
        for e in range(columns.start[j], columns.start[j + 1]):
            r = columns.row[e]
            state.records[r, LOAD] += push(columns, state, e, step)
            state.records[r, CHARGE] = state.records[r, BEFORE]
        shift_slopes(columns, state, j, step)


@inline
def _commit(objective: Objective, columns: Columns, state: State, length: int) -> None:
    for k in range(length):
        j, step = state.chain[k], state.steps[k]
        state.x[j] += step
        state.moved[j] = state.gauges[OPENED]
        state.locked[j] = False
        work = shift_fields(objective, state.field, np.int64(j), step)
        for e in range(columns.start[j], columns.start[j + 1]):
            r = columns.row[e]
            state.records[r, BEFORE] = state.records[r, CHARGE]
            note_broken(state, r)
            if columns.fixed_sign[e]:
                change_sides(state, e, r)
        state.gauges[WORK] += work + 2 * (columns.start[j + 1] - columns.start[j])
        if not state.is_changed[j]:
            state.changed[state.counters[CHANGED]], state.is_changed[j] = j, True
            state.counters[CHANGED] += 1
    keep_if_best(state)


@inline
def _menders(columns: Columns, state: State, r: Any) -> tuple[int, int, int]:
    """Where a broken row's sure menders begin in `members`, their number, and the number of all."""
    border, loose = np.int64(state.splits[r, 0]), np.int64(state.splits[r, 1])
    if state.records[r, LOAD] > state.records[r, HIGH]:
        first, sure = border, loose - border
    else:
        first = np.int64(columns.row_start[r])
        sure = border - first
    return first, sure, sure + columns.row_start[r + 1] - loose  # type: ignore[return-value]


@inline
def _next_row(columns: Columns, state: State) -> int:
    """Take a row that the chain has broken off the list; -1 if there is none."""
    pending, counters = state.pending, state.counters
    chosen, fewest, compared = -1, 1 << 40, 0
    while compared < min(ROWS_COMPARED, counters[PENDING]) and fewest > 1:
        at = compared + draw(state, counters[PENDING] - compared)
        r = pending[at]
        if state.records[r, CHARGE] <= state.records[r, BEFORE]:
            counters[PENDING] -= 1
            pending[at] = pending[counters[PENDING]]
            continue
        pending[at], pending[compared] = pending[compared], r
        compared += 1
        count = _menders(columns, state, r)[2]
        if count < fewest:
            chosen, fewest = np.int64(r), count  # type: ignore[assignment]
    return chosen


@inline
def _mending_step(columns: Columns, state: State, e: Any, j: Any, r: Any) -> Any:
    """The step that takes a row about to its nearer end, or 0 if this variable cannot help."""
    load, x = state.records[r, LOAD], state.x[j]
    wanted = min(max(load, state.records[r, LOW]), state.records[r, HIGH]) - load
    if columns.most[j] == 1:
        return 1 - 2 * x if wanted * state.slope[e] * (1 - 2 * x) > 0 else 0.0
    slope = state.slope[e] if state.slope[e] else columns.curve[e]
    if slope == 0:
        return 0.0
    size = np.ceil(abs(wanted / slope))
    if size > 1 and size * abs(slope) > abs(wanted) and draw(state, 2):
        size -= 1
    return min(size, columns.most[j] - x) if wanted * slope > 0 else -min(size, x)


@inline
def _rests(state: State, style: Style, j: Any) -> Any:
    return state.gauges[OPENED] - state.moved[j] < style.tenure


@inline
def _best_mender(
    objective: Objective, columns: Columns, state: State, style: Style, length: int, r: Any
) -> tuple[int, float, float, float]:
    """A variable, its step and their `_price`; by luck not always the best. -1 for none."""
    first, sure, count = _menders(columns, state, r)
    found, top = (-1, 0.0, 0.0, 0.0), -math.inf
    at, looked = draw(state, count), 0
    for _ in range(min(count, 8 * style.candidates)):
        at = at + 1 if at + 1 < count else 0
        e = state.members[np.uint32(first + at if at < sure else state.splits[r, 1] + at - sure)]
        j = columns.variable[e]
        if state.locked[j] or _rests(state, style, j):
            state.gauges[WORK] += 0.5
            continue
        step = 1 - 2 * state.x[j] if at < sure else _mending_step(columns, state, e, j, r)
        if step == 0:
            state.gauges[WORK] += 2
            continue
        gain, cost = _price(objective, columns, state, length, j, step)
        luck = state.gauges[TEMPERATURE] * LUCK[draw(state, len(LUCK))]
        score = gain - state.gauges[PRESSURE] * cost + luck
        if score > top:
            found, top = (np.int64(j), step, gain, cost), score  # type: ignore[assignment]
        looked += 1
        if looked >= style.candidates:
            break
    return found


@inline
def _opening_step(columns: Columns, state: State, j: Any) -> Any:
    """A flip, or for an integer a step of any order of magnitude."""
    x, most = state.x[j], columns.most[j]
    if most == 1:
        return 1 - 2 * x
    size = np.floor(most ** ((draw(state, 1024) / 1023) ** 2))
    return min(size, most - x) if x == 0 or (x < most and draw(state, 2)) else -min(size, x)


@inline
def _opener(columns: Columns, state: State, style: Style, active: Array) -> Any:
    """The next active variable, or a neighbour that pushes one of its rows the other way.

    Where few variables are at 1, they would otherwise seldom have their turn.
    """
    counters = state.counters
    counters[CURSOR] = counters[CURSOR] + 1 if counters[CURSOR] + 1 < len(active) else 0
    j = np.int64(active[counters[CURSOR]])
    rows = np.int64(columns.start[j + 1] - columns.start[j])
    if not rows or draw(state, 1024) >= 1024 * style.spread:
        return j
    e = columns.start[j] + draw(state, rows)
    r = columns.row[e]
    first, end = np.int64(columns.row_start[r]), np.int64(state.splits[r, 0])
    if state.place[e] < end:
        first, end = end, np.int64(state.splits[r, 1])
    if first == end:
        return j
    state.gauges[WORK] += 3
    other = np.int64(columns.variable[state.members[first + draw(state, end - first)]])
    return j if state.locked[other] else other


@inline
def _try_chain(
    objective: Objective, columns: Columns, state: State, style: Style, j: Any, r: Any
) -> None:
    """Begin with the row `r`, or if that is -1 with the variable `j`."""
    allowed = -state.gauges[TEMPERATURE] * LUCK[draw(state, len(LUCK))]
    limit = min(LONGEST_CHAIN, int(style.depth * 1024 / (1 + draw(state, 1024))))
    length, gained, charged, state.counters[PENDING] = 0, 0.0, 0.0, 0
    while True:
        if r < 0:
            step = _opening_step(columns, state, j)
            gain, cost = _price(objective, columns, state, 0, np.uint32(j), step)
        else:
            j, step, gain, cost = _best_mender(objective, columns, state, style, length, r)
            if j < 0:
                break
        gained, charged = gained + gain, charged + cost
        accepted = gained - state.gauges[PRESSURE] * charged >= allowed
        if not accepted and (length + 1 >= limit or charged <= 1e-9):
            break
        _extend(columns, state, length, np.uint32(j), step)
        length += 1
        if accepted:
            state.gauges[VALUE] += gained
            state.gauges[UPHILL] += gained < 0 and abs(charged) < 1e-9
            _commit(objective, columns, state, length)
            return
        r = _next_row(columns, state)
        if r < 0:
            break
    _undo(columns, state, length)


@inline
def _reweigh(columns: Columns, state: State, style: Style) -> None:
    """Press harder while rows are broken and less while none is; weigh the broken ends up."""
    gauges, records, broken = state.gauges, state.records, state.counters[BROKEN]
    change = style.feasible - (broken == 0)
    pressure = gauges[PRESSURE] * (1 + PRESSURE_RATE * change)
    gauges[PRESSURE] = min(
        max(pressure, gauges[TEMPERATURE] / PRESSURE_RANGE), gauges[SCALE] * PRESSURE_RANGE
    )
    for k in range(broken):
        r = state.broken[k]
        end = OVER if records[r, LOAD] > records[r, HIGH] else UNDER
        records[r, end] += style.rise / columns.unit[r]
        records[r, CHARGE] = records[r, BEFORE] = charge(records, r, records[r, LOAD])
    gauges[ADDED] += style.rise * broken
    gauges[WORK] += broken
    if gauges[ADDED] > 2 * len(records):
        gauges[ADDED] = 0.0
        for r in range(len(records)):
            for end in range(UNDER, OVER + 1):
                records[r, end] -= (records[r, end] - 1 / columns.unit[r]) / 8
            records[r, CHARGE] = records[r, BEFORE] = charge(records, r, records[r, LOAD])


@bare_kernel
def walk(
    objective: Objective,
    columns: Columns,
    state: State,
    style: Style,
    active: Array,
    work: float,
    cooling: float,
) -> None:
    """Open chains at the `active` variables in turn, and at broken rows, for so much work.

    The temperature's logarithm changes by `cooling` with each unit of work.
    """
    counters, gauges = state.counters, state.gauges
    began, first = gauges[WORK], gauges[TEMPERATURE]
    while gauges[WORK] < began + work:
        for _ in range(PERIOD):
            j, r = -1, -1
            if counters[BROKEN] and draw(state, 1024) < 1024 * style.focus:
                r = np.int64(state.broken[draw(state, counters[BROKEN])])  # type: ignore[assignment]
            else:
                j = _opener(columns, state, style, active)
            if r >= 0 or not _rests(state, style, j):
                _try_chain(objective, columns, state, style, j, r)
            gauges[OPENED] += 1
        gauges[WORK] += 6 * PERIOD
        gauges[TEMPERATURE] = first * math.exp(cooling * min(gauges[WORK] - began, work))
        _reweigh(columns, state, style)
