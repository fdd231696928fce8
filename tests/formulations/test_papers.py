"""The published examples, by every route."""

import dimod
import pytest
from outside_solvers import CHENG, ROUTES, cheng_model, fuzzy_model, optimise
from pyomo.repn import generate_standard_repn

import cutwright as cw

CAUTIOUS, BOLD = {1, 5, 6, 7}, {1, 2, 6, 7}
TABLE_3 = [
    (0.9, 43.2, [CAUTIOUS]),
    (0.8, 46.4, [CAUTIOUS]),
    (0.7, 49.6, [CAUTIOUS]),
    (0.6, 52.8, [CAUTIOUS]),
    (0.5, 56, [CAUTIOUS, BOLD]),
    (0.4, 59.6, [BOLD]),
    (0.3, 63.2, [BOLD]),
    (0.2, 66.8, [BOLD]),
    (0.1, 70.4, [BOLD]),
]


def test_cheng_table_2_is_the_objective():
    m = cheng_model(0.9).to_pyomo("linear")
    form = generate_standard_repn(m.objective.expr)
    weights = {
        tuple(sorted(y.index())): k
        for y, k in zip(form.linear_vars, form.linear_coefs, strict=True)
    }
    assert weights == pytest.approx({edge: weight for edge, (_, weight) in CHENG.items()})


@pytest.mark.parametrize(("alpha", "weight", "sides"), TABLE_3)
def test_cheng_table_3(alpha, weight, sides):
    model, results = cheng_model(alpha), []
    for formulation, solver, options in ROUTES:
        m = model.to_pyomo(formulation, **options)
        assert optimise(m, solver) == pytest.approx(weight, abs=1e-4)
        results.append(model.decode(m))
    samples = dimod.ExactSolver().sample(model.to_bqm())
    assert samples.first.energy == pytest.approx(-weight)
    results += [model.decode(samples), cw.solve(model, "search", iterations=5, seed=1)]
    for result in results:
        assert result.value == pytest.approx(weight)
        assert (result.side if 1 in result.side else set(model.labels) - result.side) in sides


@pytest.mark.parametrize(("low", "high", "rank"), [(3, 5, 15), (10, 10, 39)])
class TestFuzzyExample1:
    @pytest.mark.parametrize(("formulation", "solver", "options"), ROUTES)
    def test_formulations(self, low, high, rank, formulation, solver, options):
        model = fuzzy_model(low, high)
        m = model.to_pyomo(formulation, **options)
        assert optimise(m, solver) == pytest.approx(rank, abs=1e-3)
        assert model.decode(m).value == rank

    def test_with_the_papers_diagonal(self, low, high, rank):
        model = fuzzy_model(low, high)
        m = model.to_pyomo("diagonal", diagonal=cw.Trapezoid(2, 12, 1, 1), strict=True)
        assert m.d[1].value == 7
        assert m.x[1].is_continuous()
        assert optimise(m) == pytest.approx(rank, abs=1e-3)
        assert model.decode(m).value == rank

    @pytest.mark.parametrize("method", ["scip", "highs", "search"])
    def test_methods(self, low, high, rank, method):
        result = cw.solve(fuzzy_model(low, high), method, seed=1, threads=1)
        assert result.value == rank
        assert result.status == "optimal" or method == "search"

    def test_ground_state_of_the_bqm(self, low, high, rank):
        samplers = pytest.importorskip("dwave.samplers")
        model = fuzzy_model(low, high)
        samples = samplers.TreeDecompositionSolver().sample(model.to_bqm())
        assert samples.first.energy == rank
        assert model.decode(samples).value == rank
