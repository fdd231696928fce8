"""One-hot rows that were at-most-one rows until each got a slack bit, as dimod gives them."""

import numpy as np

from cutwright.core.row_problem import RowProblem
from cutwright.reductions.views import View
from cutwright.support.arrays import Cut

SLACK_SHARE = 0.5
"""Where fewer of the rows have one, an idle variable is rather an option that costs nothing."""


def without_slack(view: View[RowProblem]) -> View[RowProblem]:
    """A slack bit is the one variable of its row that appears nowhere else."""
    problem, n = view.problem, view.problem.n
    row, column = problem.entry_rows, problem.rows.column
    idle = (np.bincount(column, minlength=n) == 1) & (problem.linear == 0)
    idle[problem.u] = idle[problem.v] = False
    opened = np.bincount(row, idle[column], len(problem.low)) == 1
    if opened.mean() < SLACK_SHARE:
        return view
    gone = idle[column] & opened[row]
    slack, rows = column[gone], row[gone]
    kept = np.delete(np.arange(n), slack)
    place = np.searchsorted(kept, np.arange(n))
    smaller = RowProblem.build(
        problem.linear[kept],
        (place[problem.u], place[problem.v], problem.w),
        (row[~gone], place[column[~gone]], problem.rows.weight[~gone]),
        np.where(opened, -np.inf, problem.low),
        problem.high,
        offset=problem.offset,
        tolerance=problem.tolerance,
    )

    def lift(bits: Cut) -> Cut:
        point = np.zeros(n, np.bool_)
        point[kept], point[slack] = bits, smaller.loads(bits)[rows] == 0
        return view.lift(point)

    return View(smaller, lift, lambda side: view.restrict(side)[kept])
