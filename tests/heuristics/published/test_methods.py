"""Every published method against enumeration, and the rules that all of them keep."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from oracles import Case, cases, cut_weight

import cutwright as cw
from cutwright import parameters as p
from cutwright.core.problem import Problem
from cutwright.core.run import Run
from cutwright.heuristics.published.rounds import Referee

SIZED = [p.Genetic(population=60), p.Tabu(moves=100), p.Slsqp()]
SEARCHES = [p.Pts(moves=300, patience=20), p.Macut(moves=100, population=3), *SIZED[:2]]
UNLIMITED = [
    *SEARCHES[:2],
    p.CGrasp(steps=10),
    p.Grasp(),
    p.TwoExchange(),
    p.RankTwo(patience=2),
    p.GoemansWilliamson(),
    p.SahniGonzalez(),
    p.EdgeContraction(),
]
ALL = UNLIMITED + SIZED


def each(methods):
    return pytest.mark.parametrize("method", methods, ids=lambda method: method.name)


def signed_case(n, seed=0):
    rng = np.random.default_rng(seed)
    pairs = (pair for pair in itertools.combinations(range(n), 2) if rng.random() < 8 / n)
    return Case(n, [(u, v, int(rng.choice([-1, 1]))) for u, v in pairs])


@each(ALL)
@settings(max_examples=20)
@given(case=cases())
def test_value_is_true_and_the_searches_reach_the_optimum(method, case):
    result = cw.solve(case.model(), method, iterations=4, seed=1, threads=1)
    assert (result.status, result.method) == ("feasible", method.name)
    assert case.same(result.value, cut_weight(case.edges, result.side))
    if method in SEARCHES:
        assert case.same(result.value, case.optimum())


@each(ALL)
@given(case=cases(max_vertices=7, constrained=True))
def test_a_constrained_model_is_met_or_refused_by_name(method, case):
    try:
        result = cw.solve(case.model(), method, iterations=3, seed=1, threads=1)
    except cw.CutwrightError as refusal:
        assert repr(method.name) in str(refusal) and "'search'" in str(refusal)
        return
    assert (result.value is None) == (case.optimum() is None)
    if result.value is not None:
        assert case.allows(result.side)
        assert case.same(result.value, cut_weight(case.edges, result.side))


@each(SIZED[:2])
@pytest.mark.parametrize("sizes", [(2, 4), (5, 5), (1, 1)])
def test_size_limits_with_pins(method, sizes):
    limits = cw.Size(*sizes), cw.Pin(inside=[0], outside=[3])
    case = signed_case(11)._replace(maximise=False, constraints=limits)
    result = cw.solve(case.model(), method, iterations=3, seed=1)
    assert case.allows(result.side) and result.value == case.optimum()


@each(UNLIMITED)
def test_a_refusal_names_a_method_that_takes_the_model(method):
    model = cw.MinCut(cw.Graph([(1, 2), (2, 3)]))
    with pytest.raises(cw.CutwrightError, match="use 'tabu'"):
        cw.solve(model, method)
    assert cw.solve(model, "tabu").value == 1


@pytest.mark.parametrize("method", ["slsqp", "edge-contraction"])
def test_dense_methods_refuse_a_huge_graph(method):
    with pytest.raises(cw.CutwrightError, match="at most"):
        cw.solve(cw.MaxCut(cw.Graph([(0, 1)], vertices=range(20_000))), method)


@each(ALL)
def test_the_same_seed_gives_the_same_cut_on_threads(method):
    model = signed_case(24).model()
    sides = {cw.solve(model, method, iterations=4, seed=3, threads=3).side for _ in range(3)}
    assert len(sides) == 1


@each(ALL)
def test_a_callback_stops_an_endless_run(method):
    case = signed_case(40)
    result = cw.solve(case.model(), method, iterations=10**15, seed=1, callback=lambda _: True)
    assert result.value == cut_weight(case.edges, result.side)


@each(SIZED)
def test_a_spent_time_limit_still_gives_a_feasible_cut(method):
    model = signed_case(30).model().subject_to(cw.Size(7, 7))
    assert len(cw.solve(model, method, time_limit=0).side) == 7


def test_of_equal_cuts_the_earliest_round_wins_whenever_it_comes_in():
    run = Run(Problem.build(2, np.array([0]), np.array([1]), np.ones(1)))
    referee = Referee(run)
    for number, cut in [(2, [True, False]), (1, [False, True]), (3, [True, False])]:
        referee.play(number, iter([np.array(cut)]))
    assert run.best.tolist() == [False, True]
