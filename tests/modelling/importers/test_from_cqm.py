import itertools
import math

import dimod
import numpy as np
import pytest
from foreign_models import foreign

import cutwright as cw
from cutwright.modelling.importers.cqm import cqm_statement


def test_random_models():
    for seed in range(30):
        case = foreign(seed, sense=-1, spins=True)
        case.check(cqm_statement(case.cqm()))


def test_soft_and_discrete_constraints_count_as_in_dimod():
    cqm = dimod.ConstrainedQuadraticModel()
    s, i, (a, b) = dimod.Spin(0), dimod.Integer(("i", 1), upper_bound=3), dimod.Binaries("ab")
    cqm.set_objective(s * i - a + 0.5)
    cqm.add_discrete("abc", label="one")
    cqm.add_constraint(2 * i + s + 1 == 4, label="near", weight=1.5)
    cqm.add_constraint(3 * a + b * s >= 2, label=7, weight=2, penalty="quadratic")
    statement = cqm_statement(cqm)
    assert statement.labels == [0, ("i", 1), "a", "b", "c"]
    assert [(kind, own.tolist()) for kind, own in statement.groups] == [("choice", [[2, 3, 4]])]
    points = np.array(list(itertools.product([-1, 1], range(4), *[range(2)] * 3)))
    record = dimod.SampleSet.from_samples_cqm((points, statement.labels), cqm).record
    assert [statement.value(point) for point in points] == record.energy.tolist()
    assert [not statement.broken(point) for point in points] == record.is_feasible.tolist()


@pytest.mark.parametrize(
    ("objective", "message"),
    [
        (dimod.Real("r", upper_bound=1), "variable 'r' is continuous"),
        (dimod.Integer("i"), "variable 'i' has no upper bound"),
        (dimod.Binary("x", math.nan), "the objective has nan on 'x'"),
    ],
)
def test_refused(objective, message):
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective(objective)
    with pytest.raises(cw.CutwrightError, match=message):
        cqm_statement(cqm)


def test_a_bqm_is_no_cqm():
    with pytest.raises(cw.CutwrightError, match="use Qubo"):
        cqm_statement(dimod.Binary("x"))
