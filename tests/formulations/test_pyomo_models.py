import itertools

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from oracles import Case, cases, cut_weight
from outside_solvers import ROUTES, optimise

import cutwright as cw
from cutwright.formulations import FORMULATIONS

PATH = cw.Graph([("a", "b", 2), ("b", "c", 3), ("c", "d", 1), ("a", "c", 1)])

# A weight around k, with its value to a maximiser and to a minimiser, worked out by hand.
KINDS = {
    "linear": (lambda k: cw.Linear(k, k + 4), cw.Belief(0.75), lambda k: (k + 1, k + 3)),
    "zigzag": (lambda k: cw.Zigzag(k, k + 2, k + 8), cw.Belief(0.75), lambda k: (k + 1, k + 5)),
    "normal": (lambda k: cw.Normal(k, 1), cw.Expected(), lambda k: (k, k)),
    "lognormal": (lambda k: cw.Lognormal(k / 9, 1), cw.Belief(0.5), lambda k: (np.exp(k / 9),) * 2),
    "empirical": (
        lambda k: cw.Empirical([(k, 0), (k + 1, 0.25), (k + 7, 1)]),
        cw.Belief(0.75),
        lambda k: (k + 1, k + 5),
    ),
    "trapezoid": (lambda k: cw.Trapezoid(k, k + 2, 1, 5), None, lambda k: (k + 2, k + 2)),
    "triangle": (lambda k: cw.Triangle(k - 1, k, k + 5), None, lambda k: (k + 1, k + 1)),
}


def check_every_formulation(case, model):
    optimum = case.optimum()
    for formulation, solver, options in ROUTES:
        try:
            m = model.to_pyomo(formulation, **options)
        except cw.CutwrightError as error:
            assert optimum is None and "infeasible" in str(error)
            continue
        reached = optimise(m, solver)
        if optimum is None:
            assert reached is None
            continue
        result = model.decode(m)
        assert reached == pytest.approx(optimum, abs=1e-3)
        assert result.value == pytest.approx(optimum, abs=1e-9)
        assert case.allows(result.side)


@settings(max_examples=20)
@given(cases(max_vertices=6, constrained=True, kinds=("signed", "real", "unit")))
def test_every_formulation_agrees_with_enumeration(case):
    assume(any(w for *_, w in case.edges))
    check_every_formulation(case, case.model())


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=4)
@given(cases(max_vertices=5, constrained=True, kinds=("signed",)))
def test_every_kind_of_weight_by_every_route(kind, case):
    import dimod

    weight, criterion, worth = KINDS[kind]
    crisp = case._replace(edges=[(u, v, worth(k)[not case.maximise]) for u, v, k in case.edges])
    assume(any(w for *_, w in crisp.edges) and crisp.optimum() is not None)
    graph = cw.Graph([(u, v, weight(k)) for u, v, k in case.edges], vertices=range(case.n))
    model = (cw.MaxCut if case.maximise else cw.MinCut)(graph, criterion)
    model = model.subject_to(*case.constraints)
    check_every_formulation(crisp, model)
    ground = dimod.ExactSolver().sample(model.to_bqm()).first
    feasible = dimod.ExactCQMSolver().sample_cqm(model.to_cqm()).filter(lambda s: s.is_feasible)
    searched = cw.solve(model, "search", iterations=10, seed=1, threads=1)
    for result in (model.decode(ground), model.decode(feasible.first), searched):
        assert result.value == pytest.approx(crisp.optimum(), abs=1e-9)


@pytest.mark.parametrize(("formulation", "solver", "options"), ROUTES)
def test_a_qubo_keeps_its_linear_terms_and_offset(formulation, solver, options):
    terms = {("a", "a"): -1, ("b", "b"): -2, ("c", "c"): 1.5, ("a", "b"): 4, ("b", "c"): -3}
    model = cw.Qubo(terms, 10)
    m = model.to_pyomo(formulation, **options)
    assert optimise(m, solver) == pytest.approx(6.5, abs=1e-4)
    assert model.decode(m).side == {"b", "c"}


@pytest.mark.parametrize(
    ("constraints", "continuous"),
    [
        ((), {"hypercube", "diagonal"}),
        ((cw.Pin("a"), cw.Size(0, 4)), {"hypercube", "diagonal"}),
        ((cw.Size(1, 2), cw.Pin("a")), {"diagonal"}),
        ((cw.Budget({"a": 2, "b": 3}, high=4),), set()),
        ((cw.Together("a", "b"),), set()),
    ],
)
def test_a_form_is_continuous_only_where_that_is_exact(constraints, continuous):
    model = cw.MaxCut(PATH).subject_to(*constraints)
    assert {f for f in FORMULATIONS if model.to_pyomo(f).x["a"].is_continuous()} == continuous


@given(cases(kinds=("signed", "real")), st.booleans(), st.booleans(), st.randoms())
def test_rounding_a_fractional_point_loses_nothing(case, limited, maximise, rng):
    point = [rng.choice([0, 1, rng.random(), rng.random(), rng.random()]) for _ in range(case.n)]
    if limited:
        size = cw.Size(int(np.floor(sum(point))), int(np.ceil(sum(point))))
        assume(maximise or 1 <= sum(point) <= case.n - 1)
        case = Case(case.n, case.edges, maximise, (size,))
    model = case.model()
    m = model.to_pyomo("diagonal" if limited else "hypercube")
    for label, value in enumerate(point):
        m.x[label].value = value
    result = model.decode(m)
    assert case.allows(result.side)
    assert model.sense * (cut_weight(case.edges, result.side) - pyo.value(m.objective)) >= -1e-3


def test_a_constraint_added_on_the_edges_binds_the_cut():
    model = cw.MaxCut(PATH)
    m = model.to_pyomo()
    m.one_edge = pyo.Constraint(expr=sum(m.y[edge] for edge in m.edges) <= 1)
    assert optimise(m, "highs") == 1
    assert model.decode(m).side in ({"d"}, {"a", "b", "c"})


def test_rounding_that_breaks_an_added_constraint_is_refused():
    model = cw.MaxCut(PATH)
    m = model.to_pyomo("hypercube")
    m.added = pyo.Constraint(expr=sum(m.x.values()) == 1.5)
    optimise(m)
    with pytest.raises(cw.CutwrightError, match=r"breaks added.*binary=True"):
        model.decode(m)


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_any_label_indexes_the_variables(formulation):
    labels = [(0, 1), (1, (2, 3)), "São Paulo", 1, "1", frozenset({2}), 2.5, None, ("solo",)]
    model = cw.MaxCut(cw.Graph(itertools.pairwise(labels), vertices=["alone"]))
    m = model.to_pyomo(formulation)
    optimise(m)
    assert [round(m.x[label].value) for label in labels[:2]] in ([0, 1], [1, 0])
    assert model.decode(m).value == len(labels) - 1


def test_our_diagonal_meets_the_conditions():
    model = cw.MinCut(PATH)
    assert [d.value for d in model.to_pyomo("diagonal").d.values()] == [2, 3, 3, 1]
    strict = model.to_pyomo("diagonal", strict=True).d
    assert strict["b"].value + strict["c"].value > 6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"diagonal": 2}, r"weak condition .* edge \('b', 'c'\): 2 \+ 2 against 6"),
        ({"diagonal": 3, "strict": True}, r"strict condition .* edge \('b', 'c'\)"),
        ({"diagonal": {"a": -1, "b": 9, "c": 9}}, "at vertex 'a'"),
        ({"diagonal": {"z": 1}}, "unknown label 'z'"),
        ({"diagonal": [3, 3]}, "2 entries for 4 vertices"),
        ({"diagonal": float("nan")}, "not nan"),
        ({"threshold": True}, "no option 'threshold'"),
    ],
)
def test_a_bad_diagonal_is_named(options, message):
    with pytest.raises(cw.CutwrightError, match=message):
        cw.MinCut(PATH).to_pyomo("diagonal", **options)


def test_other_mistakes_are_named():
    model = cw.MaxCut(PATH)
    with pytest.raises(cw.CutwrightError, match="unknown formulation 'cubic'"):
        model.to_pyomo("cubic")
    with pytest.raises(cw.CutwrightError, match="no solution"):
        model.decode(model.to_pyomo())
    with pytest.raises(cw.CutwrightError, match="did not come from"):
        model.decode(pyo.ConcreteModel())
    with pytest.raises(cw.CutwrightError, match="flattens"):
        cw.MaxCut(cw.Graph([(1, (1,))])).to_pyomo()
