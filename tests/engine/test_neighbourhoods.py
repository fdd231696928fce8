import math

import numpy as np
import pytest
from row_cases import covering, dense_problem, points, random_problem

from cutwright.core.run import Run
from cutwright.engine.neighbourhoods import Neighbourhoods, solve_within, suit
from cutwright.engine.regions import Regions
from cutwright.exact import row_solvers
from cutwright.exact.row_relaxation import relax


@pytest.mark.parametrize("seed", range(30))
def test_a_neighbourhood_gives_its_optimum_and_no_bound(seed):
    problem, rng = random_problem(seed, n=8), np.random.default_rng(seed)
    feasible = list(filter(problem.feasible, points(8)))
    point = feasible[rng.integers(len(feasible))] if seed % 4 else rng.random(8) < 0.5
    free, run = rng.random(8) < 0.6, Run(problem)
    solve_within(run, free, point, math.inf, seed)
    inside = [problem.value(x) for x in feasible if (x == point)[~free].all()]
    assert run.value == max(inside, default=-math.inf)
    assert run.bound == math.inf


@pytest.mark.parametrize("kind", ["around", "between"])
def test_a_region_holds_the_best_answer_and_grows_with_its_size(kind):
    run = Run(covering(40, 300))
    run.offer(np.arange(300) % 5 > 0)
    choose = getattr(Regions(run, relax(run)), kind)
    (few, point), (many, _) = (choose(size, np.random.default_rng(0)) for size in (0.2, 4))
    assert np.array_equal(point[~few], run.best[~few])
    assert few.sum() < many.sum()


@pytest.mark.parametrize("threads", [1, 2])
def test_turns_lead_from_no_answer_to_the_optimum(threads):
    problem = covering(40, 300)
    proof = Run(problem)
    row_solvers.scip(proof)
    run = Run(problem, target=proof.value, threads=threads)
    turns = Neighbourhoods(run)
    for _ in range(20):
        turns.due = 0
        turns.take_turn(run.part())
    assert run.value == proof.value <= run.bound < 0


def test_dense_products_are_left_to_the_search():
    assert suit(covering(5, 30))
    assert not suit(dense_problem(np.ones(30), np.ones((30, 30)), np.ones(30), [5], [5]))
