import math

import numpy as np
import pyomo.environ as pyo
import pytest
from foreign_models import foreign
from pyomo.gdp import Disjunction

import cutwright as cw
from cutwright.modelling.importers.pyomo_model import import_pyomo


@pytest.fixture
def m():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(["A", "B"], domain=pyo.Binary)
    model.n = pyo.Var(domain=pyo.Integers, bounds=(-1.5, 2))
    return model


def agrees_with_pyomo(model):
    statement, variables, _, objective = import_pyomo(model)
    ends, rng = statement.variables, np.random.default_rng(0)
    for point in rng.integers(ends.low, ends.high + 1, size=(30, statement.n)):
        for variable, value in zip(variables, point.tolist(), strict=True):
            variable.set_value(value)
        rows = model.component_data_objects(pyo.Constraint, active=True)
        assert statement.broken(point) == [row.name for row in rows if row.slack() < 0]
        assert statement.value(point) == pytest.approx(pyo.value(objective))
    return statement


def test_an_answer_is_read_by_pyomos_own_variables(m):
    m.gain = pyo.Objective(expr=m.x["A"] - m.x["B"] - m.n)
    result = cw.solve(cw.from_pyomo(m))
    assert (result[m.n], result[m.x], result.chosen(m.x)) == (2, {"A": 0, "B": 1}, ["B"])
    with pytest.raises(cw.CutwrightError, match="values of variables, not of gain"):
        result[m.gain]
    with pytest.raises(cw.CutwrightError, match="use from_pyomo"):
        cw.solve(m)


def test_random_models():
    for seed in range(30):
        case = foreign(seed, degree=4, row_degree=3, spins=True)
        case.check(import_pyomo(case.pyomo()).statement)


def test_blocks_parameters_fixed_variables_and_ranges(m):
    m.price, m.cap = pyo.Param(initialize=2, mutable=True), pyo.Param(initialize=1, mutable=True)
    m.rate, m.unused = pyo.Var(initialize=2.5), pyo.Var()
    m.rate.fix()
    m.shop = pyo.Block([1, 2])
    for shop in m.shop.values():
        shop.open = pyo.Var(domain=pyo.Boolean)
        shop.rule = pyo.Constraint(expr=(0, shop.open + m.n - 0.5, m.cap))
    m.shop[2].deactivate()
    m.off = pyo.Constraint(expr=pyo.sin(m.unused) == 0)
    m.off.deactivate()
    m.spend = pyo.Expression(expr=m.price * m.x["A"] - m.n / m.rate)
    m.goal = pyo.Objective(expr=-((m.spend + m.x["B"]) ** 3) + pyo.exp(m.rate), sense=pyo.maximize)
    m.price, m.cap = 3, 2
    statement = agrees_with_pyomo(m)
    assert statement.labels == ["x[A]", "x[B]", "n", "shop[1].open"]
    assert statement.sense == 1


def test_a_fixed_integer_stays_a_variable(m):
    m.n.fix(2)
    m.goal = pyo.Objective(expr=m.x["A"] ** m.n / m.n + np.float32(1.5) * m.x["B"])
    assert agrees_with_pyomo(m).variables.low.tolist() == [0, 0, 2]


def test_a_model_without_an_objective(m):
    m.rule = pyo.Constraint(expr=m.n >= m.x["A"])
    statement = import_pyomo(m).statement
    assert (statement.value(np.array([1, 0, 0])), statement.broken(np.array([1, 0, 0]))) == (
        0,
        ["rule"],
    )


def used(model, **options):
    model.y = pyo.Var(**options)
    return pyo.Objective(expr=model.y)


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (lambda m: used(m, bounds=(0, 1)), "variable 'y' is continuous"),
        (lambda m: used(m, domain=pyo.NonNegativeIntegers), "'y' has no upper bound"),
        (lambda m: used(m, domain=pyo.RangeSet(0, 6, 2)), "'y' has a domain with gaps"),
        (
            lambda m: pyo.Constraint(expr=abs(m.n) <= 1),
            r"constraint 'part', abs\(n\) is not a poly",
        ),
        (lambda m: pyo.Objective(expr=1 / m.n), "objective 'part', 1/n is not a polynomial"),
        (lambda m: pyo.Objective(expr=m.n**0.5), "is not a polynomial"),
        (lambda m: pyo.Objective(expr=m.n**60), r"can reach 2\*\*53"),
        (lambda m: pyo.Constraint(expr=math.nan * m.n <= 1), "constraint 'part' has nan"),
        (lambda m: pyo.Constraint(expr=m.n <= math.nan), "constraint 'part'.* nan"),
        (lambda m: pyo.Constraint(expr=(m.x["A"], m.n, 1)), "constraint 'part'"),
        (lambda m: pyo.Objective([1, 2], rule=lambda m, _: m.n), "both active objectives"),
        (lambda m: pyo.SOSConstraint(var=m.x, sos=1), "'part', a SOSConstraint"),
        (lambda m: Disjunction(expr=[[m.n <= 0], [m.n >= 2]]), "'part.*Disjunct"),
        (lambda m: pyo.Objective(expr=m.n + vars(m).setdefault("o", m.clone()).n), "named 'n'"),
    ],
)
def test_refused(m, part, message):
    m.part = part(m)
    with pytest.raises(cw.CutwrightError, match=message):
        import_pyomo(m)


def test_a_parameter_without_a_value(m):
    m.p = pyo.Param(mutable=True)
    m.rule = pyo.Constraint(expr=m.p * m.n <= 1)
    with pytest.raises(cw.CutwrightError, match="constraint 'rule', p has no real value"):
        import_pyomo(m)


def test_a_product_too_large_to_expand(m):
    m.many = pyo.Var(range(5000), domain=pyo.Binary)
    m.goal = pyo.Objective(expr=sum(m.many.values()) ** 2)
    with pytest.raises(cw.CutwrightError, match="25,000,000 terms"):
        import_pyomo(m)


@pytest.mark.parametrize(("given", "message"), [(pyo.AbstractModel(), "abstract"), ({}, "dict")])
def test_what_is_no_model(given, message):
    with pytest.raises(cw.CutwrightError, match=message):
        import_pyomo(given)
