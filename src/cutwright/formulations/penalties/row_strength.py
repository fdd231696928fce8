"""A strength under which every ground state is an optimal point that meets any rows.

A point that breaks rows pays the strength at least once for each unit by which it misses them.
If it can be repaired for less than it pays, it is no ground state. Single flips repair rows that
do not pull against each other, and the rows of a permutation. Otherwise the repair is a jump to
a feasible point.
"""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from cutwright.formulations.energy import Energy
from cutwright.formulations.like_terms import runs
from cutwright.formulations.penalties.cut_strength import MARGIN
from cutwright.modelling.rows import Rows
from cutwright.modelling.statement import Statement
from cutwright.support.arrays import Array, Cut, Floats
from cutwright.support.sums import EXACT_RANGE, is_whole

SUMMING_ERROR = 2.0**-48
"""The share of all terms that covers the rounding where some cancel in a repair's cost."""

STRENGTH_BITS = 10
"""A real strength is rounded up to so many binary digits, so that its multiples are exact."""


def default_strength(
    statement: Statement, cost: Energy, rows: Rows, feasible: Callable[[], Array | None]
) -> float:
    """`cost` is the objective in bits, and `rows` are linear and in whole numbers."""
    sizes = np.abs(np.append(cost.linear, cost.couplings))
    repair = _repair_by_flips(cost, rows)
    if math.isinf(repair):
        repair = float(sizes.sum())
        if repair and (point := feasible()) is not None:
            jump = statement.sense * (statement.ideal - statement.exact_value(point))
            repair = float(min(Fraction(repair), jump))
    exact = is_whole(sizes) and sizes.sum() < EXACT_RANGE and not cost.lost
    if not repair:  # any strength will do, and one like the other terms suits a sampler
        repair = float(np.median(sizes[sizes > 0])) if sizes.any() else 1 / 2
    if exact:
        return float(math.ceil((1 + MARGIN) * repair))
    strength = (1 + MARGIN) * (repair + cost.lost + SUMMING_ERROR * float(sizes.sum()))
    mantissa, power = math.frexp(strength)
    return math.ldexp(math.ceil(math.ldexp(mantissa, STRENGTH_BITS)), power - STRENGTH_BITS)


def _repair_by_flips(cost: Energy, rows: Rows) -> float:
    """The most that repairing one unit need cost; infinite where single flips may not do it.

    Overfull at-most-one rows are cleared first. In a permutation, that can empty another line,
    and setting a bit fills an item and a place at once.
    """
    bit, weights, (least, most) = rows.terms.variables[:, 0], rows.terms.weights, rows.reach()
    capped, floored = (rows.high < most).take(rows.row), (rows.low > least).take(rows.row)
    clears, sets = np.where(weights > 0, capped, floored), np.where(weights > 0, floored, capped)
    n = len(cost.linear)
    single = ((rows.high == 1) & (rows.sums(weights != 1) == 0)).take(rows.row) & capped
    lines, permuted = _lines(rows, single, n)
    clash = (clears & (np.bincount(bit, sets, n).take(bit) > sets)) | (
        sets & (np.bincount(bit, clears, n).take(bit) > clears)
    )
    jumps = capped & floored & (np.abs(weights) > (rows.high - rows.low + 1).take(rows.row))
    if ((clash | jumps) & ~permuted).any():
        return math.inf
    gains = np.minimum(cost.couplings, 0)
    clearing = -(cost.linear + np.bincount(cost.u, gains, n) + np.bincount(cost.v, gains, n))
    setting = _cost_of_setting(cost, lines[: 1 + permuted.any()]) if sets.any() else np.zeros(n)

    def dearest(costs: Floats, among: Cut) -> float:
        return float(costs[bit[among]].max(initial=0))

    share = 1 / 2 if sets[permuted].all() else 1
    return max(
        dearest(clearing, clears),
        dearest(setting, sets & ~permuted),
        dearest(clearing, permuted) + share * dearest(setting, sets & permuted),
    )


def _lines(rows: Rows, single: Cut, n: int) -> tuple[list[Array], Cut]:
    """Each bit's first and last at-most-one row, and the terms in the rows of permutations.

    A bit in no such row has a line of its own. A permutation is a grid of bits in no other row,
    where a line that must be filled crosses at least as many lines as run beside it.
    """
    bit, count = rows.terms.variables[:, 0], len(rows)
    first, last = count + np.arange(n), np.full(n, -1)
    np.minimum.at(first, bit[single], rows.row[single])
    np.maximum.at(last, bit[single], rows.row[single])
    last = np.where(last < 0, first, last)
    crossing = ((np.bincount(bit, minlength=n) == 2) & (first < last)).take(bit)
    row = rows.row
    other = np.where(crossing, (first + last).take(bit) - row, row)
    side, length = np.full(count, count), np.bincount(row, minlength=count)
    np.minimum.at(side, row, other)  # parallel lines cross the same lowest line
    beside = np.bincount(side, minlength=count + 1)
    fits = crossing & (side[side[row]] == side[other]) & (side[row] != side[other])
    fits &= length[row] == beside[side[other]]
    fits &= (rows.low[row] < 1) | (length[row] >= length[other])
    order, starts = runs(row.astype(np.int64) * count + other)
    fits[np.delete(order, starts)] = False
    sound = np.ones(count + 1, np.bool_)
    sound[side[row[~fits]]] = False
    return [first, last], sound[side[row]] & sound[side[other]]


def _cost_of_setting(cost: Energy, partitions: list[Array]) -> Floats:
    """The most that setting each bit costs, once each line of a partition has at most one 1."""
    n, dear = len(cost.linear), cost.couplings > 0
    u, v, couplings = cost.u[dear], cost.v[dear], np.tile(cost.couplings[dear], 2)
    own, other, sums = np.append(u, v).astype(np.int64), np.append(v, u), []
    for lines in partitions:
        names, line = np.unique(lines, return_inverse=True)
        keys = own * len(names) + line.take(other)
        if n * len(names) <= len(keys):
            table = np.zeros(n * len(names))
            np.maximum.at(table, keys, couplings)
            sums.append(table.reshape(n, -1).sum(axis=1))
        else:
            order, starts = runs(keys)
            largest = np.maximum.reduceat(couplings.take(order), starts)
            sums.append(np.bincount(own[order[starts]], largest, n))
    return np.asarray(cost.linear + np.min(sums, axis=0))
