from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest
from row_cases import covering, optimum, random_problem
from scipy.optimize import linprog

from cutwright.core.run import Run
from cutwright.exact.row_relaxation import relax


@pytest.mark.parametrize("seed", range(40))
def test_the_bound_is_valid(seed):
    problem = random_problem(seed, n=8).expanded()
    assert relax(Run(problem)).bound >= optimum(problem)


def test_the_bound_is_that_of_the_linear_program():
    problem = covering(40, 120)
    expected = -linprog(-problem.linear, -problem.matrix, -problem.low, bounds=(0, 1)).fun
    found = relax(Run(problem))
    assert found.bound == pytest.approx(expected)
    assert problem.linear @ found.x == pytest.approx(expected)
    assert np.all(found.reduced[found.x < 0.99] <= 1e-6)


def test_a_stopped_run_gets_nothing():
    run = Run(covering(40, 120))
    run.stop()
    assert relax(run) is None


def test_a_caller_that_ran_highs_with_other_threads_still_gets_a_bound():
    def caller():
        own = highspy.Highs()
        own.silent()
        own.setOptionValue("threads", 2)
        own.minimize(own.addVariable(0, 1))
        return relax(Run(random_problem(1)))

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(caller).result() is not None
