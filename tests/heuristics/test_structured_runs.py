"""What the searches for permutations and choices owe to a run."""

import numpy as np
import pytest
from assignment_cases import colouring, grid, one_each, problem_of, product

from cutwright.core.run import Run
from cutwright.heuristics.choices import palette as fewest
from cutwright.heuristics.choices import search as choices
from cutwright.heuristics.permutations import search as permutations
from cutwright.reductions.structure import choice, palette, permutation


@pytest.fixture(scope="module", params=["swaps", "tour", "free", "bounded", "palette"])
def case(request):
    rng, kind = np.random.default_rng(0), request.param
    first, second = rng.integers(-50, 50, (2, 60, 60))
    if kind == "palette":
        problem = colouring(np.argwhere(np.triu(first > 0, 1)), 60, 16, switches=True)
        return problem, palette.recognise(problem), fewest.solve
    if kind in ("swaps", "tour"):
        x, second = grid(60, 60), np.eye(60, k=1) if kind == "tour" else second
        rows, detector, search = one_each(x) + one_each(x.T), permutation, permutations
    else:
        x, second, detector, search = grid(60, 6), np.eye(6), choice, choices
        rows = one_each(x) + [(column, 1, 10, 10) for column in x.T if kind == "bounded"]
    problem = problem_of(np.zeros(x.size), rows, factors=product(first, x, second))
    return problem, detector.recognise(problem), search.solve


class Recorder:
    def __init__(self, gifts=()):
        self.gifts, self.seen = list(gifts), []

    def trade(self, population):
        self.seen.append(population())
        gifts, self.gifts = self.gifts, []
        return gifts


def test_a_seed_repeats_on_two_threads(case):
    problem, found, solve = case
    runs, recorders = [Run(problem, iterations=2, seed=3, threads=2) for _ in "ab"], []
    for run in runs:
        recorders.append(Recorder())
        solve(run, found, recorders[-1])
    assert np.array_equal(runs[0].best, runs[1].best)
    assert np.array_equal(recorders[0].seen[-1], recorders[1].seen[-1])
    assert len(recorders[0].seen[-1]) >= 2
    assert all(map(problem.feasible, recorders[0].seen[-1]))


def test_a_stop_ends_an_endless_search(case):
    problem, found, solve = case
    run = Run(problem, iterations=10**9, threads=2)
    run.on_change = lambda run: run.best is not None and run.stop()
    solve(run, found)
    assert problem.feasible(run.best)


def test_an_answer_from_elsewhere_is_taken_up(case):
    problem, found, solve = case
    earlier = Run(problem, iterations=4)
    solve(earlier, found)
    run, recorder = Run(problem, iterations=1, seed=1), Recorder([earlier.best, ~earlier.best])
    solve(run, found, recorder)
    assert run.value >= earlier.value


def test_a_search_without_limits_ends():
    x = grid(3, 3)
    problem = problem_of(np.arange(9) ** 2, one_each(x) + one_each(x.T))
    run = Run(problem)
    permutations.solve(run, permutation.recognise(problem))
    assert run.value == 0 + 16 + 64
