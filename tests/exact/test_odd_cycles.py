import math
import signal

import numpy as np
import pytest
from hypothesis import assume, given, settings
from oracles import cases

import cutwright as cw
from cutwright.core.problem import Problem
from cutwright.core.run import Run
from cutwright.engine.interrupts import stop_on_ctrl_c
from cutwright.exact import enumeration, odd_cycles
from cutwright.exact.odd_cycles.separation import Separator
from cutwright.reductions.lowering import lower
from cutwright.reductions.steps import Contradiction


def random_problem(n, m, weights, seed=0):
    rng = np.random.default_rng(seed)
    return Problem.build(n, *rng.integers(0, n, (2, m)), weights(rng, m))


def signs(rng, m):
    return rng.choice([-1, 1], m)


@settings(max_examples=80)
@given(cases(max_vertices=8, constrained=True))
def test_it_agrees_with_enumeration_under_constraints(case):
    try:
        lowering = lower(case.model().statement)
    except Contradiction:
        assume(False)
    assume(lowering.problem.n > 1)
    run, optimum = Run(lowering.problem), case.optimum()
    odd_cycles.solve(run)
    assert run.proved
    if optimum is None:
        assert run.best is None
    else:
        assert case.same(lowering.to_model(run.value), optimum)


WEIGHTS = {
    "signs": signs,
    "near ties": lambda rng, m: signs(rng, m) * (10**7 + rng.integers(0, 2, m)),
    "huge near ties": lambda rng, m: signs(rng, m) * (10**13 + rng.integers(0, 2, m)),
    "real near ties": lambda rng, m: signs(rng, m) * (1 + 1e-6 * rng.random(m)),
    "many scales": lambda rng, m: signs(rng, m) * 10 ** rng.uniform(-20, -8, m),
}


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize("seed", range(3))
def test_tolerances_hide_no_better_cut(kind, seed):
    bare = random_problem(16, 90, WEIGHTS[kind], seed)
    problem = lower(cw.MaxCut(cw.Graph.from_arrays(bare.u, bare.v, bare.w)).statement).problem
    run, reference = Run(problem), Run(problem)
    odd_cycles.solve(run)
    enumeration.solve(reference)
    assert run.proved
    assert run.bound >= reference.value
    assert reference.value - run.value <= (0 if bare.step else 1e-9 * run.value)


def test_separated_inequalities_are_violated_and_hold_for_every_cut():
    problem, rng = random_problem(40, 100, signs), np.random.default_rng(1)
    x = rng.random(len(problem.w)) ** 3
    cycles = Separator(problem.n, problem.u, problem.v, rng).find(x, 10**6, 100, bool)
    assert cycles
    for steps in cycles:
        edges, odd = np.divmod(steps, 2)
        assert np.abs(odd - x[edges]).sum() < 1
        assert odd.sum() % 2 == 1
        assert set(np.bincount(np.append(problem.u[edges], problem.v[edges]))) <= {0, 2}


def test_ctrl_c_leaves_a_cut_and_a_bound_and_prints_nothing(capfd):
    def press(run):
        if math.isfinite(run.bound) and not run.interrupted:
            signal.raise_signal(signal.SIGINT)

    run = Run(random_problem(200, 1200, signs), on_change=press)
    with stop_on_ctrl_c(run):
        odd_cycles.solve(run)
    assert run.interrupted
    assert 0 < run.value < run.bound < math.inf
    assert capfd.readouterr() == ("", "")


def test_an_error_in_a_callback_comes_out_of_scip():
    def fail(_):
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        odd_cycles.solve(Run(random_problem(30, 90, signs), on_change=fail))


def test_an_attempt_gives_up_on_a_dense_graph():
    run = Run(random_problem(30, 3000, lambda _, m: np.ones(m)))
    odd_cycles.attempt(run)
    assert run.value < run.bound < math.inf


@pytest.mark.parametrize(("name", "optimum"), [("t2g15_5555", 15051133), ("t3g5_5555", 10933215)])
def test_published_optima_of_lattices(data, name, optimum):
    run = Run(lower(cw.MaxCut(cw.read(data / "biqmac" / name)).statement).problem)
    odd_cycles.solve(run)
    assert (run.value, run.bound) == (optimum, optimum)
