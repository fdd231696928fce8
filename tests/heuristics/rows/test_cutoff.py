import numpy as np
import pytest
from row_cases import dense_problem, optimum

from cutwright.heuristics.rows.cutoff import Cutoff, applies


def outcome(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


@pytest.mark.parametrize("seed", range(5))
def test_each_answer_is_better_and_the_last_is_the_optimum(seed):
    rng, n = np.random.default_rng(seed), 11
    matrix = (rng.random((n, n)) < 0.2) | np.eye(n, dtype=bool)
    problem = dense_problem(-np.ones(n), np.zeros((n, n)), matrix, np.ones(n), np.full(n, np.inf))
    cutoff, point = Cutoff(problem, rng), np.ones(n, bool)
    while (found := outcome(cutoff.better(point, 0.01))) is not None:
        assert problem.feasible(found)
        assert found.sum() < point.sum()
        point = found
    assert problem.value(point) == optimum(problem)


def test_it_needs_a_linear_objective():
    assert applies(dense_problem([1, 2], np.zeros((2, 2)), [1, 1], [0], [1]))
    assert not applies(dense_problem([1, 2], [[0, 1], [0, 0]], [1, 1], [0], [1]))
    assert not applies(dense_problem([0, 0], np.zeros((2, 2)), [1, 1], [0], [1]))
