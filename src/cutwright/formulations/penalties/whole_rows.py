"""Rows restated in whole numbers, so that breaking one misses it by at least 1."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from cutwright.formulations.penalties.squares import USE_CQM, USE_TUNED
from cutwright.formulations.whole import whole_sizes
from cutwright.modelling.rows import Rows
from cutwright.modelling.statement import Rule, Soft
from cutwright.modelling.terms import Monomials
from cutwright.reductions.softness import excess_unit
from cutwright.support import tolerance
from cutwright.support.arrays import Cut
from cutwright.support.errors import CutwrightError


def whole_rows(rows: Rows, kept: Cut) -> Rows:
    """Hard rows that the same points meet. One that every point meets may lose its terms.

    The `kept` rows, which are not exact, stay in their own numbers.
    """
    scaled = rows.scaled
    weights, low, high = scaled.weights.copy(), np.ceil(scaled.low), np.floor(scaled.high)
    low[kept], high[kept] = scaled.low[kept], scaled.high[kept]
    if not (scaled.exact | kept).all():
        order = np.argsort(rows.row, kind="stable")
        start = np.searchsorted(rows.row[order], np.arange(len(rows) + 1))
        for r in np.flatnonzero(~scaled.exact & ~kept).tolist():
            own = order[start[r] : start[r + 1]]
            weights[own], low[r], high[r] = _whole_row(rows, r, rows.terms.where(own))
    return replace(rows, terms=Monomials(rows.terms.variables, weights), low=low, high=high)


def _whole_row(rows: Rows, r: int, terms: Monomials) -> tuple[np.ndarray, float, float]:
    ends = [terms.weights * end for end in terms.reach(rows.variables)]
    least, most = (sum(map(Fraction, pick(*ends).tolist())) for pick in (np.minimum, np.maximum))
    low, high = float(rows.low[r]), float(rows.high[r])
    if low <= least and most <= high:
        return 0 * terms.weights, 0.0, 0.0
    found = whole_sizes(terms.weights)
    if found is None:
        raise _no_unit(rows.names[r], f"{USE_TUNED}, ")
    whole, unit = found
    real = np.maximum(*np.abs(ends))[terms.weights % 1 != 0].sum()
    slack = Fraction(tolerance.row_allowance(float(real)))
    floor, ceiling = float(least - 2 * unit), float(most + 2 * unit)
    low, high = (min(max(end, floor), ceiling) for end in (low, high))
    return (
        whole,
        math.ceil((Fraction(low) - slack) / unit),
        math.floor((Fraction(high) + slack) / unit),
    )


def as_square(rule: Rule) -> Rule | None:
    """A soft rule in whole numbers of excess, if its cost is a square and so needs no helper.

    That holds too where no excess passes one unit. A square without slack needs no unit.
    """
    rows, soft = rule.rows, rule.soft
    assert rows is not None and soft is not None
    if soft.power == 2 and (rows.low == rows.high).all():
        return rule
    unit = excess_unit(rows)
    if unit is None:
        raise _no_unit(rule.name)
    weights, low, high = (np.rint(x / unit) for x in (rows.terms.weights, rows.low, rows.high))
    rows = replace(rows, terms=Monomials(rows.terms.variables, weights), low=low, high=high)
    if soft.power == 1 and not missed_by_one(rows).all():
        return None
    return replace(rule, rows=rows, soft=Soft(soft.weight * unit**soft.power, 2))


def missed_by_one(rows: Rows) -> Cut:
    """Which rows no point misses by more than 1."""
    least, most = rows.reach()
    return np.asarray((most <= rows.high + 1) & (least >= rows.low - 1))


def _no_unit(name: str, way_out: str = "") -> CutwrightError:
    return CutwrightError(
        f"the numbers in constraint {name} are not small multiples of one unit, so slack bits "
        f"cannot state it exactly; round them, {way_out}or {USE_CQM}"
    )
