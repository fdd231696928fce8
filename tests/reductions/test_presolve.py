import math

import numpy as np
import pytest
from row_cases import dense_problem, optimum, points, random_problem

from cutwright.reductions.fixing import fix
from cutwright.reductions.presolve import presolve
from cutwright.reductions.steps import Contradiction


@pytest.mark.parametrize("feasible", [True, False])
def test_keeps_values_feasibility_and_an_optimum(feasible):
    smaller = refused = 0
    for seed in range(300):
        problem = random_problem(seed, 6, feasible)
        try:
            view = presolve(problem)
        except Contradiction:
            assert optimum(problem) == -math.inf, seed
            refused += 1
            continue
        smaller += view.problem.n < problem.n
        for x in points(view.problem.n):
            assert view.problem.value(x) == problem.value(view.lift(x)), seed
            assert view.problem.feasible(x) == problem.feasible(view.lift(x)), seed
        for x in filter(problem.feasible, points(problem.n)):
            assert view.problem.feasible(view.restrict(x)), seed
            assert view.problem.value(view.restrict(x)) >= problem.value(x), seed
    assert smaller > 30
    assert (refused > 30) != feasible


def assignment(*more):
    rows = [*np.kron(np.eye(4), np.ones(4)), *np.kron(np.ones(4), np.eye(4)), *more]
    return dense_problem(np.arange(16), np.zeros((16, 16)), rows, *np.ones((2, len(rows))))


def test_returns_the_problem_itself_when_nothing_is_gained():
    problem = assignment()
    assert presolve(problem).problem is problem


def test_a_pinned_permutation_is_a_smaller_permutation():
    problem = presolve(assignment(np.eye(16)[5])).problem
    assert problem.n == 9
    assert problem.matrix.sum(axis=1).tolist() == [3] * 6
    assert problem.low.tolist() == problem.high.tolist() == [1] * 6


def test_opposite_rows_become_one_equality():
    rows = [[2, 2, 2], [-3, -3, -3]]
    problem = dense_problem([1, 2, 3], np.zeros((3, 3)), rows, [-np.inf] * 2, [3, -1])
    merged = presolve(problem).problem
    assert merged.matrix.toarray().tolist() == [[1, 1, 1]]
    assert merged.low.tolist() == merged.high.tolist() == [1]


def test_an_odd_sum_of_even_terms_is_a_contradiction():
    with pytest.raises(Contradiction):
        presolve(dense_problem([1, 1, 1], np.zeros((3, 3)), [2, 4, -2], [1], [1]))


@pytest.mark.parametrize("seed", range(2, 60, 5))
def test_fixing_part_of_the_factors_keeps_every_value(seed):
    problem = random_problem(seed)
    free, point = np.random.default_rng(seed).random((2, problem.n)) < 0.6
    view = fix(problem, free, point)
    for x in points(view.problem.n):
        assert view.problem.value(x) == problem.value(view.lift(x))
