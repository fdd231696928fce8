import itertools

import dimod
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import cutwright as cw


def ones(sample):
    return {label for label, value in sample.items() if value == 1}


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("dtype", [np.float64, np.float32, object])
def test_a_bqm_has_dimods_energies_and_ground_state(vartype, dtype):
    bqm = dimod.generators.gnp_random_bqm(
        ["b", 0, ("t", 1), "a", 9, 4], 0.7, vartype, random_state=1
    )
    bqm = dimod.BQM((bqm - 0.5) * 8, dtype=dtype)
    for pair in list(bqm.quadratic)[::2]:
        bqm.quadratic[pair] *= -2
    model, states = cw.Qubo(bqm), dimod.ExactSolver().sample(bqm)
    for sample, energy in states.data(["sample", "energy"]):
        assert model.value(ones(sample)) == pytest.approx(energy, abs=1e-4)
    bqm.offset += 100  # the model has its own copy
    result = cw.solve(model)
    assert (result.status, result.side) == ("optimal", ones(states.first.sample))
    assert result.value == pytest.approx(states.first.energy, abs=1e-4)
    assert result.history[-1].value == pytest.approx(result.value)


@pytest.mark.parametrize(
    "form", [np.array, sparse.csc_array, pd.DataFrame, np.ndarray.tolist, np.ndenumerate]
)
def test_a_matrix_or_dict_means_x_q_x(form):
    matrix = np.random.default_rng(2).integers(-9, 9, (6, 6))
    model = cw.Qubo(dict(form(matrix)) if form is np.ndenumerate else form(matrix), offset=5)
    points = np.array(list(itertools.product([0, 1], repeat=6)))
    energies = np.einsum("ki,ij,kj->k", points, matrix, points) + 5
    assert [model.value(np.flatnonzero(x)) for x in points] == energies.tolist()
    assert repr(cw.solve(model).value) == str(energies.min())
    assert cw.solve(model.subject_to(cw.Size(2, 2))).value == energies[points.sum(1) == 2].min()


def test_the_value_is_counted_on_the_users_coefficients():
    model = cw.Qubo({("a", "a"): -1e-9, ("a", "b"): 1e9})
    assert model.value({"a"}) == -1e-9


def test_models_with_no_interactions():
    assert cw.solve(cw.Qubo({}, offset=3)).value == 3
    assert cw.solve(cw.Qubo([[-1, 0], [0, 2]], labels="ab")).side == {"a"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (({"a": 1},), "keys are pairs"),
        (({("a", "b"): float("inf")},), r"entry \('a', 'b'\) is inf"),
        (({("a", "b"): cw.Linear(1, 2)},), "not a number"),
        (([[1, 2]],), "square"),
        (("problem.qubo",), "not str"),
        (({}, "3"), "offset is '3'"),
        ((dimod.CQM(),), "not ConstrainedQuadraticModel"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(cw.CutwrightError, match=message):
        cw.Qubo(*arguments)
