import math
import subprocess
import sys

import numpy as np
import pyomo.environ as pyo
import pytest
from foreign_models import foreign

import cutwright as cw

Ending = pyo.TerminationCondition


@pytest.fixture
def solver():
    return pyo.SolverFactory("cutwright")


@pytest.fixture
def knapsack():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(["a", "b c", 3], domain=pyo.Binary)
    m.spare = pyo.Var(domain=pyo.Binary, initialize=1)
    a, b, c = m.x.values()
    m.gain = pyo.Objective(expr=4 * a + 3 * b + 2 * c + 2 * b * c + 10, sense=pyo.maximize)
    m.cap = pyo.Constraint(expr=3 * a + 2 * b + 2 * c <= 4)
    return m


def values(model):
    return [x.value for x in model.x.values()]


@pytest.mark.parametrize(
    "imports",
    [
        "import sys, cutwright; assert not {'pyomo', 'numpy'} & set(sys.modules); import pyomo.opt",
        "import pyomo.opt, cutwright",
    ],
)
def test_either_order_of_imports(imports):
    code = f"{imports}; assert 'cutwright' in pyomo.opt.SolverFactory"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_random_models(solver):
    for seed in range(12):
        case = foreign(seed, degree=3, spins=True)
        model, best = case.pyomo(), case.best
        results = solver.solve(model)
        assert pyo.check_optimal_termination(results) == (best is not None)
        if best is not None:
            assert case.feasible({name: model.component(name).value for name in case.domains})
            assert pyo.value(model.goal) == best
            assert results.problem.lower_bound == results.problem.upper_bound == best


def test_in_place_with_a_log(solver, knapsack, capsys):
    with solver:
        assert solver.available()
        solver.options["seed"] = 7
        results = solver.solve(knapsack, tee=True, symbolic_solver_labels=True)
    assert (values(knapsack), knapsack.spare.value, solver.result.seed) == ([0, 1, 1], 1, 7)
    assert not knapsack.x["a"].stale
    results.write()
    printed = capsys.readouterr().out
    assert "value 17" in printed
    assert "Termination condition: optimal" in printed


def test_solutions_loaded_later(solver, knapsack):
    results = solver.solve(knapsack, load_solutions=False, options={"solutions": 2})
    assert (values(knapsack), len(results.solution)) == ([None] * 3, 2)
    results.write()
    knapsack.solutions.load_from(results)
    assert values(knapsack) == [0, 1, 1]
    knapsack.solutions.select(1)
    assert values(knapsack) == [1, 0, 0]


def test_infeasible(solver, knapsack):
    knapsack.all = pyo.Constraint(expr=sum(knapsack.x.values()) == 3)
    results = solver.solve(knapsack)
    assert results.solver.termination_condition == Ending.infeasible
    assert (values(knapsack), results.problem.lower_bound) == ([None] * 3, -math.inf)
    assert set(solver.result.conflict) == {"cap", "all"}


def test_a_time_limit_and_a_warm_start(solver):
    m, weights = pyo.ConcreteModel(), np.random.default_rng(1).integers(-9, 10, (120, 120)).tolist()
    m.x = pyo.Var(range(120), domain=pyo.Binary, initialize=1)
    pairs = ((i, j) for i in m.x for j in range(i + 1))
    m.cost = pyo.Objective(expr=sum(weights[i][j] * m.x[i] * m.x[j] for i, j in pairs))
    start = pyo.value(m.cost)
    results = solver.solve(m, timelimit=0.05, warmstart=True)
    assert results.solver.termination_condition == Ending.maxTimeLimit
    assert results.problem.lower_bound < results.problem.upper_bound == pyo.value(m.cost) <= start


def test_a_warm_start_that_is_no_answer(solver, knapsack):
    with pytest.warns(cw.CutwrightWarning, match=r"'x\[a\]' has the value None"):
        solver.solve(knapsack, warmstart=True)
    knapsack.x["a"] = 1
    with pytest.warns(cw.CutwrightWarning, match="breaks 'cap'"):
        solver.solve(knapsack, warmstart=True)
    assert values(knapsack) == [0, 1, 1]


@pytest.mark.parametrize("arguments", [{"options": {"gap": 0}}, {"gap": 0}])
def test_an_unknown_option_is_named(solver, knapsack, arguments):
    with pytest.raises(cw.CutwrightError, match="'gap'"):
        solver.solve(knapsack, **arguments)
