"""The problem as the kernels read it: whole variables from 0 to `most`, column by column."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array

from cutwright.core.row_problem import Factors, RowProblem
from cutwright.heuristics.rows.integers import Integers
from cutwright.support.arrays import Array, Floats

TABLE_CELLS, TABLE_DENSITY = 2**20, 0.2
"""Pairs are also kept in a square table where that is this small, or this full."""

EXPANDED_TERMS = 10**6
"""Factors of more terms stay as they are, if their own tables are the smaller."""


class Objective(NamedTuple):
    """`linear @ x + x @ Q @ x / 2` with Q symmetric, plus the factors that stayed as they were."""

    linear: Floats
    square: Floats
    """Half of Q's diagonal."""
    start: Array
    partner: Array
    weight: Floats
    table: Floats
    """Q in full, or empty."""
    cell: Array
    """Each variable's item and option in the factors, or -1."""
    variables: Array
    items: Floats
    options: Floats


class Columns(NamedTuple):
    """Variable `j` owns the entries `start[j]` to `start[j + 1]`: one for each row that holds it.

    A step of `d` adds `d * (slope + curve * d)` to an entry's row. It also adds `d * weight[k]`
    to the slope of the entry `target[k]`, for k from `product_start[j]` to the next variable's.
    """

    most: Floats
    start: Array
    variable: Array
    row: Array
    linear: Floats
    curve: Floats
    product_start: Array
    target: Array
    weight: Floats
    fixed_sign: Array
    """Whether an entry is a binary's with a constant slope: it can push its row one way only."""
    row_start: Array
    """Where each row begins, once the entries are sorted by row."""
    low: Floats
    high: Floats
    unit: Floats
    """The mean size of a row's terms."""


def lay_out(problem: RowProblem) -> tuple[Integers, Objective, Columns]:
    kept = _kept_factors(problem)
    others = tuple(factors for factors in problem.factors if factors is not kept)
    problem = replace(replace(problem, factors=others).expanded(), factors=(kept,) if kept else ())
    integers = Integers.of(problem)
    return integers, _objective(problem, integers), _columns(problem, integers)


def _kept_factors(problem: RowProblem) -> Factors | None:
    largest = max(problem.factors, key=lambda factors: factors.size, default=None)
    if largest is None or largest.size <= max(EXPANDED_TERMS, len(largest.variables) ** 2):
        return None
    return largest if len(np.unique(largest.variables)) == largest.variables.size else None


def _objective(problem: RowProblem, integers: Integers) -> Objective:
    n = len(integers.most)
    _, u, v, w = integers.terms(problem.u, problem.v, problem.w)
    upper = coo_array((w, (u, v)), shape=(n, n)).tocsr()
    both = (upper + upper.T).tocsr()
    square = upper.diagonal()
    linear = problem.linear[integers.first] - square
    full = n * n <= max(TABLE_CELLS, both.nnz / TABLE_DENSITY)
    cell = np.full((n, 2), -1, np.int32)
    variables, items, options = np.zeros((0, 0), np.int64), np.zeros((0, 0)), np.zeros((0, 0))
    for factors in problem.factors:
        variables, options = integers.owner[factors.variables], np.array(factors.table, order="C")
        items = np.zeros((len(variables), len(variables)))
        np.add.at(items, (factors.i, factors.j), factors.weights)
        cell[variables] = np.moveaxis(np.indices(variables.shape), 0, -1)
        square[variables] += np.outer(items.diagonal(), options.diagonal())
    table = both.toarray() if full else np.zeros((0, 0))
    start, partner, variables = map(_unsigned, (both.indptr, both.indices, variables))
    return Objective(
        linear, square, start, partner, both.data, table, cell, variables, items, options
    )


def _columns(problem: RowProblem, integers: Integers) -> Columns:
    n, m = len(integers.most), max(len(problem.low), 1)
    lowest = integers.first[problem.rows.column]
    plain = integers.owner[problem.rows.column[lowest]] * m + problem.entry_rows[lowest]
    kept, u, v, weight = integers.terms(*problem.products[1:])
    held = problem.products.row[kept]
    keys, entry = np.unique(
        np.concatenate([plain, u * m + held, v * m + held]), return_inverse=True
    )
    own, of_u, of_v = np.split(entry, [len(plain), len(plain) + len(u)])
    variable, row = np.divmod(keys, m)
    curve = _sums(of_u, weight * (u == v), len(keys))
    linear = _sums(own, problem.rows.weight[lowest], len(keys)) - curve
    mover, target, weight = np.append(u, v), np.append(of_v, of_u), np.tile(weight, 2)
    order = np.argsort(mover, kind="stable")
    counts = np.bincount(target, minlength=len(keys))
    sizes = np.abs(linear) + _sums(target, np.abs(weight), len(keys)) / np.maximum(counts, 1)
    lengths = np.bincount(row, minlength=len(problem.low))
    unit = _sums(row, sizes, len(lengths)) / np.maximum(lengths, 1)
    return Columns(
        most=integers.most,
        start=_starts(variable, n),
        variable=_unsigned(variable),
        row=_unsigned(row),
        linear=linear,
        curve=curve,
        product_start=_starts(mover, n),
        target=_unsigned(target[order]),
        weight=weight[order],
        fixed_sign=(counts == 0) & (integers.most[variable] == 1),
        row_start=_starts(row, len(lengths)),
        low=np.array(problem.low, np.float64),
        high=np.array(problem.high, np.float64),
        unit=np.where(unit > 0, unit, 1.0),
    )


def _sums(group: Array, amounts: Floats, count: int) -> Floats:
    return np.bincount(group, amounts, count).astype(np.float64)


def _starts(group: Array, count: int) -> Array:
    return _unsigned(np.append(0, np.cumsum(np.bincount(group, minlength=count))))


def _unsigned(indices: Any) -> Array:
    """Numba tests a signed index for being negative at every use."""
    return np.ascontiguousarray(indices, np.uint32)
