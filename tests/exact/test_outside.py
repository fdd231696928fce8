"""The methods "scip" and "highs"."""

import itertools
import random
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from oracles import Case, cases

import cutwright as cw
from cutwright.core.problem import Limit, Problem
from cutwright.core.run import Run
from cutwright.engine.aids import Aids
from cutwright.engine.methods import METHODS

pytestmark = pytest.mark.parametrize("method", ["scip", "highs"])


@pytest.fixture
def cold(monkeypatch):
    """No warm start, so that the solver has to find the cut itself."""
    monkeypatch.setattr("cutwright.engine.search.solve", lambda run, aids: None)


def random_case(n, seed, weight=lambda rng: rng.randint(-9, 9)):
    rng = random.Random(seed)
    return Case(n, [(u, v, weight(rng)) for u, v in itertools.combinations(range(n), 2)])


def check(case, result):
    optimum = case.optimum()
    if optimum is None:
        assert result.status == "infeasible"
        return
    assert case.allows(result.side)
    assert result.status == "optimal" and case.same(result.value, optimum)


@settings(max_examples=40)
@given(cases(max_vertices=7, constrained=True))
def test_proves_what_enumeration_finds(method, cold, case):
    result = cw.solve(case.model(), method, seed=1)
    huge = any(abs(w) > 10**11 for *_, w in case.edges)
    if huge and result.status == "feasible":  # more ties than rounds
        assert result.model.sense * (result.bound - case.optimum()) >= 0
    else:
        check(case, result)


@pytest.mark.parametrize(
    "weight",
    [
        lambda rng: rng.uniform(-1, 1) * 1e-9,
        lambda rng: 10**12 * rng.randint(1, 9) + rng.randint(0, 9),
        lambda rng: 10**7 + rng.randint(0, 3),
        lambda rng: rng.choice([1e-6, 1, 1e6]) * rng.uniform(-1, 1),
    ],
)
def test_tolerances_hide_no_better_cut(method, cold, weight):
    case = random_case(7, 2, weight)
    check(case, cw.solve(case.model(), method, seed=1))


def test_a_budget_missed_by_less_than_the_tolerance_is_still_missed(method, cold):
    budget = cw.Budget({0: 1, 1: 1 + 1e-8, 2: 3, 3: 3}, high=2)
    case = Case(4, [(0, 2, 5), (1, 3, 4)], True, (budget,))
    check(case, cw.solve(case.model(), method))


def test_infeasibility_that_needs_a_search_is_proved(method):
    case = random_case(5, 1)._replace(constraints=(cw.Budget(dict.fromkeys(range(5), 2), 3, 3),))
    check(case, cw.solve(case.model(), method))


def test_takes_a_bare_problem_with_limits(method):
    u, v, w = np.array([0, 1, 2]), np.array([1, 2, 3]), np.array([1.0, 5, 2])
    run = Run(Problem.build(4, u, v, w, 10, (Limit(np.ones(4), 1, 1),), anchor=2))
    METHODS[method](run, Aids())
    assert run.proved and run.value == 16 and run.best.tolist() == [False, True, False, False]


def test_a_node_limit_leaves_the_cut_and_a_valid_bound(method):
    case = random_case(14, 3, lambda rng: rng.randint(5, 9))
    result = cw.solve(case.model(), method, iterations=1, seed=1)
    assert result.value <= case.optimum() <= result.bound < sum(w for *_, w in case.edges)


def test_ends_at_the_time_limit_and_at_the_target(method):
    model = random_case(60, 1).model()
    timed = cw.solve(model, method, time_limit=0.3, seed=1)
    assert timed.status == "feasible" and timed.bound > timed.value
    assert cw.solve(model, method, target=50, seed=1).value >= 50


def test_a_stop_inside_the_root_node_proves_nothing(method, cold):
    model = random_case(60, 1).model()
    known = cw.solve(model, "sdp", seed=1).value
    for hundredths in range(8, 32, 2):
        result = cw.solve(model, method, time_limit=hundredths / 100, seed=1, initial=[0])
        assert result.status == "feasible" and result.bound >= known


def test_ctrl_c_in_the_solver_leaves_a_cut_and_a_bound(method, cold):
    def press(progress):
        solving = any(thread.name == "cutwright-solver" for thread in threading.enumerate())
        if progress.value is not None and solving and not pressed:
            pressed.append(True)
            signal.raise_signal(signal.SIGINT)

    pressed = []
    result = cw.solve(random_case(40, 1).model(), method, callback=press)
    assert result.interrupted and result.status == "feasible" and result.bound > result.value


def test_is_silent_unless_verbose(method, cold, capfd):
    model = random_case(6, 1).model()
    cw.solve(model, method)
    assert capfd.readouterr() == ("", "")
    cw.solve(model, method, verbose=True)
    assert "Solving" in capfd.readouterr().out


def test_runs_on_several_threads_at_once(method):
    several = [random_case(7, seed) for seed in range(4)]
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda case: cw.solve(case.model(), method), several))
    for case, result in zip(several, results, strict=True):
        check(case, result)
