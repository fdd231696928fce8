"""Variables whose values are plain to see, and rows that say nothing new.

Provers rely on the result, so only exact sums are reasoned about. A row of real numbers stays as
it is, but for terms that are fixed at 0, which change no rounding.
"""

from dataclasses import replace

import numpy as np

from cutwright.core.row_problem import RowProblem
from cutwright.core.steps import step_of
from cutwright.reductions.fixing import fix, with_rows
from cutwright.reductions.steps import Contradiction
from cutwright.reductions.views import View
from cutwright.support.arrays import Array, Cut, Floats

WHOLE_RANGE = 2.0**50
"""Whole terms up to this size in all leave room to add an end, and still be exact."""

LEAST_ROUNDS, MOST_ROUNDS, WORK = 3, 200, 5e6
"""Each round reads every term. Long chains of implications are followed for so many terms."""


def presolve(problem: RowProblem) -> View[RowProblem]:
    """A smaller problem with the same optimum, or else this one. Raises `Contradiction`.

    A feasible point restricts to one that is feasible and no worse. Factors stay whole.
    """
    whole = _whole_rows(problem)
    tidy = _merged(_in_lowest_terms(problem, whole), whole)
    ones, zeros = _fixings(tidy, whole)
    view = View(tidy, _same, _same)
    if (ones | zeros).any():
        view = fix(tidy, ~(ones | zeros), ones)
    smaller = view.problem
    least, most = reach(smaller, np.zeros(smaller.n, np.bool_), np.ones(smaller.n, np.bool_))
    sure = whole | (np.bincount(_terms(smaller)[0], minlength=len(whole)) == 0)
    _refuse(sure & ((least > smaller.high) | (most < smaller.low)))
    needed = np.where(
        sure,
        (least < smaller.low) | (most > smaller.high),
        np.isfinite(smaller.low) | np.isfinite(smaller.high),
    )
    if smaller.n == problem.n and needed.all():
        return View(problem, _same, _same)
    return view._replace(problem=with_rows(smaller, needed))


def reach(problem: RowProblem, ones: Cut, possible: Cut) -> tuple[Floats, Floats]:
    """Bounds on each row's load, for points with 1 in `ones` and 0 outside `possible`."""
    column, (_, u, v, _) = problem.rows.column, problem.products
    sure, maybe = (np.append(x[column], x[u] & x[v]) for x in (ones, possible))
    row, weight = _terms(problem)
    least, most = np.where(weight > 0, sure, maybe), np.where(weight > 0, maybe, sure)
    return _sums(row, weight * least, len(problem.low)), _sums(row, weight * most, len(problem.low))


def _same(point: Cut) -> Cut:
    return point


def _sums(group: Array, amounts: Array, count: int) -> Floats:
    return np.bincount(group, amounts, count).astype(np.float64)


def _terms(problem: RowProblem) -> tuple[Array, Floats]:
    """The row and the weight of each entry, and then of each product."""
    row, _, _, weight = problem.products
    return np.append(problem.entry_rows, row), np.append(problem.rows.weight, weight)


def _refuse(impossible: Cut) -> None:
    if impossible.any():
        raise Contradiction("the constraints contradict each other")


def _whole_rows(problem: RowProblem) -> Cut:
    (row, weight), m = _terms(problem), len(problem.low)
    whole = _sums(row, weight != np.rint(weight), m) == 0
    return np.asarray(whole & (_sums(row, np.abs(weight), m) < WHOLE_RANGE))


def _in_lowest_terms(problem: RowProblem, whole: Cut) -> RowProblem:
    """Whole rows are divided by their common divisors, and get whole ends."""
    row, weight = _terms(problem)
    divisor = np.zeros(len(whole), np.int64)
    np.gcd.at(divisor, row[whole[row]], weight[whole[row]].astype(np.int64))
    divisor = np.maximum(divisor, 1)

    def lowered(end: Floats) -> Floats:
        near = np.floor(np.clip(end, -WHOLE_RANGE, WHOLE_RANGE)) // divisor
        return np.where(whole & np.isfinite(end), near, end)

    entries, products = np.split(weight / divisor[row], [len(problem.rows.weight)])
    return replace(
        problem,
        rows=problem.rows._replace(weight=entries),
        products=problem.products._replace(weight=products),
        low=0.0 - lowered(-problem.low),
        high=lowered(problem.high),
    )


def _merged(problem: RowProblem, whole: Cut) -> RowProblem:
    """Of whole rows that are equal or opposite, the first takes the ends of all."""
    (start, column, weight), m = problem.rows, len(whole)
    linear = np.bincount(problem.products.row, minlength=m) == 0
    rows = np.flatnonzero(whole & linear & (np.diff(start) > 0))
    spot = np.random.default_rng(0).uniform(1, 2, problem.n)
    prints = _sums(problem.entry_rows, weight * spot[column], m)[rows]
    _, first, kind = np.unique(np.abs(prints), return_index=True, return_inverse=True)
    later = first[kind] != np.arange(len(rows))
    copy, model = rows[later], rows[first[kind]][later]
    low, high = problem.low.copy(), problem.high.copy()
    if len(copy):
        sign = np.sign(weight[start[copy]] * weight[start[model]])
        differences = problem.matrix[copy].multiply(sign[:, None]) - problem.matrix[model]
        same = abs(differences).sum(axis=1) == 0
        copy, model, sign = copy[same], model[same], sign[same]
        np.maximum.at(low, model, np.where(sign > 0, low[copy], -high[copy]))
        np.minimum.at(high, model, np.where(sign > 0, high[copy], -problem.low[copy]))
        low[copy], high[copy] = -np.inf, np.inf
    _refuse(low > high)
    return replace(problem, low=low, high=high)


def _fixings(problem: RowProblem, whole: Cut) -> tuple[Cut, Cut]:
    """Variables that can be taken out at 1 and at 0, all at once, and leave an optimum."""
    n, row, (_, column, weight) = problem.n, problem.entry_rows, problem.rows
    may_rise, may_fall = _removable(problem, whole)
    ones, zeros = np.zeros(n, np.bool_), np.zeros(n, np.bool_)
    low, high = np.where(whole, problem.low, -np.inf), np.where(whole, problem.high, np.inf)
    for _ in range(int(np.clip(WORK / (problem.size + 1), LEAST_ROUNDS, MOST_ROUNDS))):
        least, most = reach(problem, ones, ~zeros)
        _refuse((least > high) | (most < low))
        over, under = np.abs(weight) > (high - least)[row], np.abs(weight) > (most - low)[row]
        up, down = _by_direction(n, column, weight, over, under)
        free = ~(ones | zeros)
        _refuse(free & up & down)
        rise, fall = free & down, free & up
        if not (rise | fall).any():
            over = np.where(whole, most > high, np.isfinite(problem.high))
            under = np.where(whole, least < low, np.isfinite(problem.low))
            rise, fall = _dominant(problem, ones, free, over, under)
            fall &= may_fall
            rise &= may_rise & ~fall
            if not (rise | fall).any():
                break
        ones, zeros = ones | rise, zeros | fall
    return ones & may_rise, zeros & may_fall


def _removable(problem: RowProblem, whole: Cut) -> tuple[Cut, Cut]:
    """Which variables can be taken out at 1, and at 0, with every sum as it was."""
    total = problem.total + abs(problem.offset)
    exact = bool(problem.step and step_of(np.array([problem.step, problem.offset]), total))
    at_zero = np.full(problem.n, exact)
    for factors in problem.factors:
        at_zero[factors.variables] = False
    at_one, (row, u, v, _) = at_zero.copy(), problem.products
    at_one[problem.rows.column[~whole[problem.entry_rows]]] = False
    at_one[u[~whole[row]]] = at_one[v[~whole[row]]] = False
    return at_one, at_zero


def _by_direction(
    n: int, variable: Array, weight: Floats, over: Cut, under: Cut
) -> tuple[Cut, Cut]:
    """Which variables have a term that takes its row `over` or `under` as they rise, and fall."""
    up, down = np.zeros(n, np.bool_), np.zeros(n, np.bool_)
    up[variable[np.where(weight > 0, over, under)]] = True
    down[variable[np.where(weight > 0, under, over)]] = True
    return up, down


def _dominant(problem: RowProblem, ones: Cut, free: Cut, over: Cut, under: Cut) -> tuple[Cut, Cut]:
    """The free variables that can always rise, and always fall, at no loss and breaking no row.

    Rounding is monotone, so that holds in rows of real numbers too.
    """
    n, (row, weight), (held, a, b, product) = problem.n, _terms(problem), problem.products
    row, variable = np.append(row, held), np.concatenate([problem.rows.column, a, b])
    up, down = _by_direction(n, variable, np.append(weight, product), over[row], under[row])
    worst = best = problem.linear
    for own, other in ((problem.u, problem.v), (problem.v, problem.u)):
        sure, open_ = problem.w * ones[other], problem.w * free[other]
        worst = worst + _sums(own, sure + np.minimum(open_, 0), n)
        best = best + _sums(own, sure + np.maximum(open_, 0), n)
    return free & ~up & (worst >= 0), free & ~down & (best <= 0)
