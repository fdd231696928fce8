"""The linear relaxation of a problem with rows: a bound, and a guide to where good answers lie."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import highspy
import numpy as np

from cutwright.core.row_problem import RowProblem
from cutwright.core.run import Run
from cutwright.support.arrays import Floats

ROUNDING = 2.0**-50
"""What each term of a sum may add to its error, as a share of all their sizes, with room."""


class Relaxation(NamedTuple):
    x: Floats
    reduced: Floats
    """What each variable earns beyond the prices of the rows that it uses."""
    bound: float


def relax(run: Run[RowProblem]) -> Relaxation | None:
    """None if the run stops first, or HiGHS finds no optimum. The problem must have no factors.

    A product that gains counts as the mean of its variables, one that loses is left out, and so
    is a row with products. The bound is worked out here, and holds whatever HiGHS's prices are.
    """
    problem, n = run.problem, run.problem.n
    halves = np.maximum(problem.w, 0) / 2
    cost = problem.linear + np.bincount(problem.u, halves, n) + np.bincount(problem.v, halves, n)
    linear = np.bincount(problem.products.row, minlength=len(problem.low)) == 0
    low, high = np.where(linear, problem.low, -np.inf), np.where(linear, problem.high, np.inf)
    solved = _solve(run, cost, low, high)
    if solved is None:
        return None
    x, prices = solved
    ends = np.where(prices > 0, high, low)
    prices, ends = (np.where(np.isfinite(ends), part, 0.0) for part in (prices, ends))
    reduced = cost - prices @ problem.matrix
    sizes = np.abs(prices) @ (np.abs(ends) + abs(problem.matrix).sum(axis=1))
    error = ROUNDING * (problem.size + len(low)) * (sizes + problem.total + abs(problem.offset))
    bound = problem.offset + prices @ ends + np.maximum(reduced, 0).sum() + error
    return Relaxation(x, reduced, float(bound)) if np.isfinite(bound) else None


def _solve(
    run: Run[RowProblem], cost: Floats, low: Floats, high: Floats
) -> tuple[Floats, Floats] | None:
    """The point and the rows' prices. HiGHS gets every row and the costs in sizes up to 1."""
    problem, top = run.problem, np.abs(cost).max(initial=0) or 1.0
    unit = np.zeros(len(low))
    np.maximum.at(unit, problem.entry_rows, np.abs(problem.rows.weight))
    unit[unit == 0] = 1
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_, lp.col_cost_ = problem.n, len(low), -cost / top
    lp.col_lower_, lp.col_upper_ = np.zeros(problem.n), np.ones(problem.n)
    lp.row_lower_, lp.row_upper_ = low / unit, high / unit
    matrix = lp.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_, matrix.index_ = problem.rows.start, problem.rows.column
    matrix.value_ = problem.rows.weight / unit[problem.entry_rows]
    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "presolve": "off"}
    for name, value in options.items():
        highs.setOptionValue(name, value)

    def poll(event: Any) -> None:
        if run.stopped:
            event.interrupt()

    highs.cbSimplexInterrupt += poll
    highs.passModel(lp)
    with ThreadPoolExecutor(1) as fresh:  # HiGHS fixes the count of workers for a thread's life
        fresh.submit(highs.run).result()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    solution = highs.getSolution()
    return np.array(solution.col_value), np.array(solution.row_dual) * -top / unit
