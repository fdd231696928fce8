import dimod
import pyomo.environ as pyo
import pytest

import cutwright as cw


def test_a_brought_model_prints_as_a_written_one_does():
    m = pyo.ConcreteModel()
    m.x, m.n = pyo.Var(["a", "<b>"], domain=pyo.Binary), pyo.Var(bounds=(1, 4), within=pyo.Integers)
    m.gain = pyo.Objective(expr=2 * m.x["a"] * m.n + 7, sense=pyo.maximize)
    m.band = pyo.Constraint(expr=(1, m.x["<b>"] + m.n, 3))
    m.least = pyo.Constraint(expr=m.n >= 2)
    model = cw.from_pyomo(m)
    assert str(model).splitlines() == [
        "maximize    2*x[a]*n + 7",
        "subject to  band: 1 <= x[<b>] + n <= 3",
        "            least: n >= 2",
        "over        x[a], x[<b>]: 2 binary",
        "            n: 1 integer from 1 to 4",
    ]
    assert "x[&lt;b&gt;]" in model._repr_html_()


def test_a_soft_constraint_prints_its_cost_and_an_expression_is_refused():
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.add_constraint(dimod.Spin("s") + dimod.Binary("b") == 2, label="wish", weight=3)
    model = cw.from_cqm(cqm)
    assert "wish: s + b == 2 (soft: 3 x excess)" in str(model)
    with pytest.raises(cw.CutwrightError, match="takes no expression, such as b <= 0"):
        model.subject_to(cw.binary("b") <= 0)
