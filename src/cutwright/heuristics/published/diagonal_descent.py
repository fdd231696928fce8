"""SciPy's SLSQP on min (e - x)ᵀ(A + D)x, for 0 <= x <= e and low <= eᵀx <= high.

Run as a program, it reads a `Task` on standard input and writes its points to standard output.
"""

import sys
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, minimize
from scipy.sparse import coo_array, csr_array, diags_array
from threadpoolctl import threadpool_limits

from cutwright.support.arrays import Array, Cut, Floats, Indices

MARGIN = 0.01
"""Added to D, whose inequalities must be strict; a larger one only makes more local minima."""


class Task(NamedTuple):
    """A has weight `a[e]` between `u[e]` and `v[e]`. Only `free` coordinates may leave 0."""

    u: Indices
    v: Indices
    a: Floats
    free: Cut
    counts: Array
    """Low, high, the steps from each start, the starts, and a seed."""


def model_matrix(task: Task) -> csr_array:
    """A + D, where A is scaled to sizes up to 1 and D meets the paper's Theorem 1 strictly."""
    n, a = len(task.free), task.a / np.abs(task.a).max(initial=0.0)
    diagonal = np.zeros(n)
    for ends in (task.u, task.v):
        np.maximum.at(diagonal, ends, a)
    upper = coo_array((a, (task.u, task.v)), shape=(n, n))
    return csr_array(upper + upper.T + diags_array(diagonal + MARGIN))


def objective(x: Floats, matrix: csr_array) -> tuple[float, Floats]:
    """The value and its gradient."""
    return float((1 - x) @ (matrix @ x)), matrix @ (1 - 2 * x)


def descend(task: Task, report: Callable[[Floats], None]) -> None:
    """Report every point on the way from each random start."""
    low, high, steps, starts, seed = task.counts.tolist()
    n, matrix, rng = len(task.free), model_matrix(task), np.random.default_rng(seed)
    box, size = Bounds(0, task.free.astype(float)), LinearConstraint(np.ones(n), low, high)
    options = {"jac": True, "method": "SLSQP", "bounds": box, "constraints": size}
    with threadpool_limits(1):
        for _ in range(starts):
            x = rng.random(n) * task.free
            report(x)
            end = minimize(
                objective, x, (matrix,), callback=report, options={"maxiter": steps}, **options
            )
            report(end.x)


def _write(x: Floats) -> None:
    sys.stdout.buffer.write(x.tobytes())
    sys.stdout.buffer.flush()


if __name__ == "__main__":
    descend(Task(**np.load(sys.stdin.buffer)), _write)
