import numpy as np
import pytest

from cutwright.core.problem import Problem


def path(*weights, offset=0.0):
    ends = np.arange(len(weights))
    return Problem.build(len(weights) + 1, ends, ends + 1, np.array(weights), offset)


def test_build_adds_parallel_edges_and_drops_loops_and_zeros():
    problem = Problem.build(
        4, np.array([1, 0, 2, 2, 3]), np.array([0, 1, 2, 3, 2]), [1, 2, 9, 4, -4]
    )
    assert (problem.u.tolist(), problem.v.tolist(), problem.w.tolist()) == ([0], [1], [3])


@pytest.mark.parametrize(
    ("weights", "step"),
    [((6, -9), 3), ((0.5, 2), 0.5), ((1e12, 1), 1), ((0.1, 0.7), 0), ((2.0**60, 1), 0)],
)
def test_step(weights, step):
    assert path(*weights).step == step


def test_a_bound_closes_only_below_the_next_possible_value():
    problem = path(2, 4, 10**12, offset=0.5)
    assert problem.closes(10**12 + 0.5, 10**12 + 2.4)
    assert not problem.closes(10**12 + 0.5, 10**12 + 2.5)
