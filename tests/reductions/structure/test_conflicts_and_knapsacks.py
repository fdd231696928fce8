import itertools

import numpy as np
import pytest
from structured_cases import with_rows

from cutwright.reductions.structure import conflicts, knapsack


def plain(matrix, low, high):
    n = np.shape(matrix)[-1]
    return with_rows(np.ones(n), np.zeros((n, n)), matrix, low, high)


def test_recognised_conflicts_allow_just_what_the_rows_allow():
    rng, recognised = np.random.default_rng(0), 0
    for _ in range(600):
        matrix = rng.integers(-2, 4, (2, 4)) * (rng.random((2, 4)) < 0.6)
        problem = plain(
            matrix, rng.choice([-np.inf, -np.inf, -1, 1], 2), rng.choice([np.inf, 1, 3], 2)
        )
        if (found := conflicts.recognise(problem)) is None:
            continue
        recognised += 1
        own = np.repeat(np.arange(4), np.diff(found.graph.start))
        for x in map(np.array, itertools.product([False, True], repeat=4)):
            clash = (x[own] & x[found.graph.neighbour]).any()
            assert problem.feasible(x ^ found.flipped) != clash
    assert recognised > 20


@pytest.mark.parametrize(
    "rows", [([1, 1, 1], -np.inf, 2), ([1, 1, 1], 1, 1), ([[1, 1, 0], [-1, 0, 1]], -np.inf, [1, 0])]
)
def test_other_rows_are_not_conflicts(rows):
    assert conflicts.recognise(plain(*rows)) is None


def test_descriptions():
    assert conflicts.recognise(plain([1, 1, 1], -np.inf, 1)).description == "3 conflicts"
    both = plain([[1, 1, 1], [-1, -1, -1], [2, 3, 4], [5, 1, 1]], -np.inf, [2, -2, 6, 6])
    assert knapsack.recognise(both).description == "a cardinality row and 2 knapsack rows"


@pytest.mark.parametrize(
    "rows", [([10007, 20011, 30013], 30018, 30018), (np.tri(12), -np.inf, 1), ([0, 0], 0, 1)]
)
def test_rare_equalities_and_many_rows_are_left_to_other_searches(rows):
    assert knapsack.recognise(plain(*rows)) is None
