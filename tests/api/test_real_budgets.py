"""A side at the very end of a real budget's reach stays feasible in any order of summing."""

import itertools

import pytest

from cutwright import Budget, Graph, MaxCut, solve


@pytest.mark.parametrize(
    ("sizes", "low", "high", "side"),
    [([-0.3, 0.7, 0.1, 0.5], 1.3, 1.3, {1, 2, 3}), ([0.3, 0.6, 0.2, 0.5], 1.5, 1.7, {0, 1, 2, 3})],
)
def test_the_heaviest_side_is_not_lost_to_rounding(sizes, low, high, side):
    graph = Graph([(a, b, 1) for a, b in itertools.combinations(range(4), 2)])
    result = solve(MaxCut(graph).subject_to(Budget(sizes, low, high)))
    assert (result.status, result.side) == ("optimal", side)
