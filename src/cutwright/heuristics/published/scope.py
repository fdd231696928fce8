"""Which problems a published method takes, and how it refuses the others."""

from typing import NamedTuple

import numpy as np

from cutwright.core.problem import Problem
from cutwright.support.arrays import Cut
from cutwright.support.errors import CutwrightError


class Unsupported(CutwrightError):
    """The method cannot take the model. The message names one that can."""


class Sizes(NamedTuple):
    """The side has `low` to `high` vertices, all of them `free`."""

    low: int
    high: int
    free: Cut


def refuse_limits(problem: Problem, method: str) -> None:
    if problem.limits:
        others = "'tabu' or 'search'" if _only_counts(problem) else "'search'"
        raise Unsupported(
            f"method {method!r} takes no limit on the side (a Size, Bisection or Budget, "
            f"or MinCut's two non-empty sides); use {others}"
        )


def refuse_beyond(problem: Problem, method: str, vertices: int) -> None:
    if problem.n > vertices:
        raise Unsupported(
            f"method {method!r} works on a dense matrix and takes at most {vertices} vertices, "
            f"not {problem.n}; use 'search'"
        )


def allowed_sizes(problem: Problem, method: str) -> Sizes:
    """The range of sizes that the problem's limits amount to."""
    if not _only_counts(problem):
        raise Unsupported(
            f"method {method!r} only counts vertices, so it takes no Budget, and no size limit "
            "on tied vertices; use 'search'"
        )
    free = _free(problem)
    low = max([0, *(limit.low for limit in problem.limits)])
    high = min([float(free.sum()), *(limit.high for limit in problem.limits)])
    return Sizes(int(np.ceil(low)), int(high), free)


def _free(problem: Problem) -> Cut:
    free = np.ones(problem.n, np.bool_)
    if problem.anchor is not None:
        free[problem.anchor] = False
    return free


def _only_counts(problem: Problem) -> bool:
    free = _free(problem)
    return all((limit.sizes[free] == 1).all() for limit in problem.limits)
