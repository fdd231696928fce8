"""The default search."""

import numpy as np

from cutwright.run import Run


def solve(run: Run) -> None:
    """Single flips from random starts, until none improves."""
    problem, rng = run.problem, run.rng()
    start, neighbour, weight = problem.adjacency
    for _ in range(run.iterations or 20):
        cut = rng.random(problem.n) < 0.5
        improved = True
        while improved and not run.stopped:
            improved = False
            for i in range(problem.n):
                edges = slice(start[i], start[i + 1])
                if weight[edges] @ np.where(cut[neighbour[edges]] == cut[i], 1, -1) > 0:
                    cut[i], improved = not cut[i], True
        run.offer(cut)
