import numpy as np
import pytest
from row_cases import dense_problem, optimum, random_problem

from cutwright.core.run import Run
from cutwright.heuristics.rows.search import solve


def knapsacks(n=80, m=10):
    rng = np.random.default_rng(0)
    sizes = rng.integers(1, 100, (m, n))
    profits = rng.integers(1, 100, n), rng.integers(-20, 20, (n, n))
    return dense_problem(*profits, sizes, np.full(m, -np.inf), sizes.sum(axis=1) // 4)


@pytest.mark.parametrize("seed", range(60))
def test_reaches_the_optimum_of_enumeration(seed):
    problem = random_problem(seed)
    run = Run(problem, target=optimum(problem), iterations=20)
    solve(run)
    assert run.value == run.target


def test_ends_by_itself_without_a_feasible_point():
    run = Run(dense_problem([1, 1], np.zeros((2, 2)), [2, 2], [1], [1]))
    solve(run)
    assert run.best is None


def test_a_seed_and_iterations_fix_the_answer():
    runs = [Run(knapsacks(300), iterations=2, seed=seed, threads=2) for seed in (1, 1, 2)]
    for run in runs:
        solve(run)
    assert np.array_equal(runs[0].best, runs[1].best)
    assert not np.array_equal(runs[0].best, runs[2].best)


def test_stops_when_told():
    run = Run(knapsacks(), iterations=10**9, threads=2, on_change=Run.stop)
    solve(run)
    assert run.best is not None


def test_trades_with_an_exchange():
    problem, seen = knapsacks(300), []
    donor = Run(problem, iterations=12)
    solve(donor)

    class Exchange:
        def trade(self, population):
            seen.extend(population())
            return [donor.best, np.ones(problem.n, bool)]

    run = Run(problem, iterations=1, seed=5)
    solve(run, Exchange())
    assert run.value >= donor.value
    assert seen
    assert all(map(problem.feasible, seen))
