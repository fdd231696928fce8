"""With the weights ZZᵀ and centred columns a side S is worth -|ΣZ[S]|², so none beats the empty."""

import numpy as np
import pytest

from cutwright.core.problem import Limit, Problem
from cutwright.core.run import Run
from cutwright.heuristics.flips import search as flips
from cutwright.heuristics.limits import search as limited

N = 200


def gram(bonus=0.0, limits=()):
    """With `bonus` on the edges of vertex 0, which then gains by standing alone."""
    z = np.random.default_rng(3).normal(size=(N, 120))
    z -= z.mean(axis=0)
    u, v = np.triu_indices(N, 1)
    weights = np.rint(100 * (z @ z.T)[u, v]) + bonus * (u == 0)
    return Problem.build(N, u, v, weights, limits=limits)


def test_the_free_search_finds_the_empty_side():
    run = Run(gram(), iterations=1)
    flips.solve(run)
    assert run.value == 0


def test_the_free_search_goes_on_from_the_empty_side():
    run = Run(gram(bonus=100), iterations=1)
    flips.solve(run)
    assert run.value >= run.problem.value(np.arange(N) == 0) > 0


@pytest.mark.parametrize(("low", "high", "side"), [(0, 120, 0), (80, N, N), (1, N - 1, 1)])
def test_the_search_under_limits_is_no_worse_than_a_trivial_side(low, high, side):
    run = Run(gram(limits=(Limit(np.ones(N), low, high),)), iterations=1)
    limited.solve(run, free_search=flips.solve)
    assert run.value >= run.problem.value(np.arange(N) < side)
