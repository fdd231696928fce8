"""What is left of a problem with rows once some of its variables have their values."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from cutwright.core.row_problem import Factors, Matrix, RowProblem, RowProducts
from cutwright.reductions.views import View
from cutwright.support.arrays import Array, Cut, Floats


def fix(problem: RowProblem, free: Cut, point: Cut) -> View[RowProblem]:
    """Over the `free` variables, with the others as in `point`. Every row stays.

    Factors that lose a variable are multiplied out. Sums that are not exact may round otherwise.
    """
    ones, place = point & ~free, (np.cumsum(free) - 1).astype(np.int32)
    whole = [factors for factors in problem.factors if free[factors.variables].all()]
    terms = [(problem.u, problem.v, problem.w)]
    terms += [_terms(f, free, ones) for f in problem.factors if not free[f.variables].all()]
    u, v, w = map(np.concatenate, zip(*terms, strict=True))
    *pairs, _ = _left(u, v, w, free, ones)
    row, column, weight = problem.entry_rows, problem.rows.column, problem.rows.weight
    own = free[column]
    u, v, product, kept = _left(*problem.products[1:], free, ones)
    held, plain, shift = problem.products.row[kept], u == v, problem.loads(ones)
    smaller = RowProblem.build(
        problem.linear[free],
        (place[pairs[0]], place[pairs[1]], pairs[2]),
        (
            np.append(row[own], held[plain]),
            place[np.append(column[own], u[plain])],
            np.append(weight[own], product[plain]),
        ),
        problem.low - shift,
        problem.high - shift,
        products=RowProducts(held[~plain], place[u[~plain]], place[v[~plain]], product[~plain]),
        factors=tuple(factors._replace(variables=place[factors.variables]) for factors in whole),
        offset=problem.value(ones),
        tolerance=problem.tolerance,
    )

    def lift(bits: Cut) -> Cut:
        lifted = ones.copy()
        lifted[free] = bits
        return lifted

    return View(smaller, lift, lambda bits: bits[free])


def with_rows(problem: RowProblem, kept: Cut) -> RowProblem:
    """Without the other rows."""
    entries, number = kept[problem.entry_rows], (np.cumsum(kept) - 1).astype(np.int32)
    start = np.append(0, np.cumsum(np.diff(problem.rows.start)[kept]))
    rows = Matrix(start, problem.rows.column[entries], problem.rows.weight[entries])
    (row, u, v, weight), own = problem.products, kept[problem.products.row]
    products = RowProducts(number[row[own]], u[own], v[own], weight[own])
    low, high = problem.low[kept], problem.high[kept]
    return replace(problem, rows=rows, low=low, high=high, products=products)


def _left(u: Array, v: Array, w: Floats, free: Cut, ones: Cut) -> tuple[Array, Array, Floats, Cut]:
    """The products that still vary, and which they were. One with a factor at 1 is a square."""
    kept = (free[u] & (free[v] | ones[v])) | (ones[u] & free[v])
    u, v = u[kept], v[kept]
    return np.where(free[u], u, v), np.where(free[v], v, u), w[kept], kept


def _terms(factors: Factors, free: Cut, ones: Cut) -> tuple[Array, Array, Floats]:
    """The factors' terms that still vary, without ever holding the others."""
    variables, i, j, weights, table = factors
    items = csr_array((weights, (i, j)), shape=(len(variables), len(variables)))
    item, option = np.nonzero(free[variables])
    own, settled = variables[item, option], ones[variables].astype(np.float64)
    field = (items @ settled @ table.T + items.T @ settled @ table)[item, option]
    pairs = items[item][:, item].tocoo()
    products = pairs.data * table[option[pairs.row], option[pairs.col]]
    return (
        np.append(own, own[pairs.row]),
        np.append(own, own[pairs.col]),
        np.append(field, products),
    )
