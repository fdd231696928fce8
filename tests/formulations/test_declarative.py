"""Declarative models on their way to other solvers, and the answers on their way back."""

import dimod
import numpy as np
import pyomo.environ as pyo
import pyscipopt
import pytest
from outside_solvers import optimise
from random_models import random_case
from round_trips import ROUTES, check_round_trip

import cutwright as cw

X = cw.binary("x", ["ACME", "São Paulo", "=1+1"])
N, S = cw.integer("n", low=-2, high=3), cw.spin("s")
MODEL = cw.Maximize([5, 4, 3] @ X + N * S - N**2 * X["ACME"] + 2 * N + 7).subject_to(
    (X.sum() <= 2).named("budget"), (N + X["São Paulo"] <= 2).named("room for n")
)
BEST = {"x[ACME]": 1, "x[São Paulo]": 1, "x[=1+1]": 0, "n": 1, "s": 1}
OPTIMUM = 18


@pytest.mark.parametrize("route", ROUTES)
def test_random_models_keep_their_optimum(route):
    statuses = [check_round_trip(seed, route) for seed in range(16)]
    assert statuses.count("optimal") >= 5


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("seed", range(10))
def test_scip_reads_a_file_as_enumeration_has_the_model(tmp_path, seed, suffix):
    case, path = random_case(seed, scale="eighths"), tmp_path / f"model.{suffix}"
    try:
        case.model.export(path)
    except cw.CutwrightError:
        assert case.best is None
        return
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    assert scip.getStatus() == ("infeasible" if case.best is None else "optimal")
    if case.best is not None:
        assert scip.getObjVal() == pytest.approx(case.best, abs=1e-4)
        assert (
            case.model.decode({x.name: scip.getVal(x) for x in scip.getVars()}).value == case.best
        )


@pytest.mark.parametrize(
    ("formulation", "solver"), [("linear", "highs"), ("polynomial", "scip_direct")]
)
def test_pyomo_has_the_users_names(formulation, solver):
    m = MODEL.to_pyomo(formulation)
    assert optimise(m, solver) == pytest.approx(OPTIMUM)
    assert pyo.value(m.budget.body) == pytest.approx(2) and m.n.bounds == (-2, 3)
    assert MODEL.decode(m).value == OPTIMUM
    m.x["=1+1"].fix(0)
    optimise(m, solver)
    assert MODEL.decode(m).assignment == BEST


def test_the_cqm_has_the_users_names_and_kinds():
    cqm = MODEL.to_cqm()
    assert [cqm.vartype(name).name for name in ("x[ACME]", "n", "s")] == [
        "BINARY",
        "INTEGER",
        "SPIN",
    ]
    assert {"budget", "room for n"} <= set(cqm.constraints)
    with pytest.warns(cw.CutwrightWarning, match="infeasible"):
        assert MODEL.decode(dimod.ExactCQMSolver().sample_cqm(cqm)).value == OPTIMUM


@pytest.mark.parametrize("suffix", ["lp", "mps", "cqm"])
def test_a_file_keeps_the_names(tmp_path, suffix):
    MODEL.export(path := tmp_path / f"model.{suffix}")
    twin = cw.read(path)
    assert BEST.keys() <= set(twin.labels)
    assert MODEL.decode(cw.solve(twin).assignment).value == OPTIMUM


def test_decode_takes_an_assignment_and_names_what_is_wrong():
    assert MODEL.decode(BEST).value == OPTIMUM
    with pytest.raises(cw.CutwrightError, match="from -2 to 3 for 'n', not 4"):
        MODEL.decode(BEST | {"n": 4})
    with pytest.warns(cw.CutwrightWarning, match="breaks room for n"):
        assert MODEL.decode(BEST | {"n": 3}).status == "unknown"


def test_a_tour_is_the_textbook_hamiltonian_however_it_is_written():
    n, strength = 6, 200
    distance = np.random.default_rng(0).integers(1, 99, (n, n)) * (1 - np.eye(n, dtype=int))
    bit = np.array([[dimod.Binary(f"x[{t},{i}]") for i in range(n)] for t in range(n)], object)

    def length(x):
        return sum(int(d) * x[t - 1, i] * x[t, j] for t in range(n) for (i, j), d in roads)

    roads = [(ends, d) for ends, d in np.ndenumerate(distance) if d]
    expected = length(bit) + strength * sum((sum(line) - 1) ** 2 for line in (*bit, *bit.T))
    x, order = cw.binary("x", n, n), cw.permutation("x", n)
    rows = x.sum(0) == 1, x.sum(1) == 1
    for model in (
        cw.Minimize(cw.pairwise(np.roll(np.eye(n), 1, 1), order, distance)),
        cw.Minimize(((x @ distance) * np.roll(x, -1, 0)).sum()).subject_to(*rows),
        cw.Minimize(length(x)).subject_to(*rows),
    ):
        assert model.to_bqm(strength=strength) == expected


@pytest.mark.parametrize("verb", ["to_bqm", "to_cqm", "to_pyomo"])
def test_a_model_too_large_to_expand_is_refused_with_its_size(verb):
    ones = np.ones((500, 500))
    model = cw.Minimize(cw.pairwise(ones, cw.permutation("x", 500), ones))
    with pytest.raises(cw.CutwrightError, match=r"6\d,\d{3},\d{3},\d{3} terms"):
        getattr(model, verb)()


def test_the_formulations_of_a_cut_are_refused_by_name():
    with pytest.raises(cw.CutwrightError, match=r"only a cut .* 'spin'; choose from linear"):
        MODEL.to_pyomo("spin")


def test_a_row_that_joining_would_round_is_refused():
    x = cw.binary("x", 2)
    row = (3 * 2**40 * x[0] - 2.0**-18 * x[0] + x[1] == 3 * 2**40).named("fine")
    with pytest.raises(cw.CutwrightError, match="constraint fine differ so much"):
        cw.Minimize(x.sum()).subject_to(row).to_cqm()
