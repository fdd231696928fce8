"""Models in which one large number hides real differences, and their right verdicts."""

import itertools
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from sound_cuts import Banded

import cutwright as cw


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_huge_edge_hides_no_bridge(method):
    edges = {
        (u + shift, v + shift): 0.33
        for shift in (0, 15)
        for u, v in itertools.combinations(range(15), 2)
    }
    edges |= {(0, 1): 1e10, (14, 15): 0.13}
    result = cw.solve(cw.MinCut(cw.Graph([(*ends, w) for ends, w in edges.items()])), method)
    assert (result.status, result.value) == ("optimal", 0.13)


@pytest.mark.parametrize("seed", range(5))
def test_an_independent_set_under_a_huge_penalty_is_proved(seed):
    rng = random.Random(seed)
    terms = {(i, i): -rng.randint(1, 999) / 100 for i in range(120)}
    terms |= {(i, i + 1): 1e9 for i in range(119) if (i + 1) % 6}
    terms |= {(i, i + 6): 1e9 for i in range(114)}
    case = Banded("qubo", 120, 6, terms, 0, None, {}, "cents", -1)
    result = cw.solve(case.model, "exact", seed=seed)
    assert (result.status, result.value) == ("optimal", pytest.approx(case.optimum, abs=1e-9))


def test_eighths_beside_a_huge_term_improve_on_an_empty_start():
    rng = random.Random(0)
    terms = {(i, j): rng.randint(-40, 40) / 8 for j in range(24) for i in range(j + 1) if j - i < 6}
    case = Banded("qubo", 24, 5, terms | {(0, 1): 1e11}, 0, None, {}, "eighths", -1)
    result = cw.solve(case.model, "exact", initial=[])
    assert case.optimum < 0
    assert (result.status, result.value) == ("optimal", case.optimum)


@pytest.mark.parametrize(
    ("model", "better"),
    [
        (cw.Qubo({(0, 0): -1, (1, 1): -2, (0, 1): 10**13 + 1}), -2),
        (cw.Qubo({(0, 0): -1, (1, 1): -50, (0, 1): 101}, offset=10**15), 10**15 - 50),
    ],
)
def test_a_beaten_answer_is_refuted(model, better):
    verdict = cw.verify(model, {0})
    assert verdict.refuted and verdict.optimal is False and verdict.better.value == better


@pytest.mark.parametrize(
    ("model", "side", "false", "true"),
    [
        (cw.Qubo({(0, 0): -(10**10), (1, 1): -2, (0, 1): 3}), {0}, -(10**10) - 9, -(10**10)),
        (cw.MinCut(cw.Graph([(0, 1, 1e12), (1, 2, 0.13)])), {2}, 0.04, 0.13),
    ],
)
def test_a_false_value_is_refuted(model, side, false, true):
    assert cw.verify(model, side, value=false).refuted
    assert not cw.verify(model, side, value=true).refuted


def test_a_vector_of_bits_is_read_as_decode_reads_it():
    model, bits = cw.MaxCut(nx.petersen_graph()), np.array([1, 0, 1, 0, 0, 0, 0, 0, 1, 1])
    assert model.value(bits) == model.value(2 * bits - 1) == cw.verify(model, bits).value == 12
    assert model.decode(dict(enumerate(bits.tolist()))).value == 12


def test_a_list_that_may_be_bits_or_labels_asks():
    model = cw.Qubo({(0, 0): 1, (1, 1): 2})
    with pytest.raises(cw.CutwrightError, match="labels or a vector"):
        model.value([0, 1])
    assert (model.value({0, 1}), model.value({0: 0, 1: 1})) == (3, 2)


@pytest.mark.parametrize(
    "claims", [{"bound": 4}, {"bound": 6, "status": "optimal"}, {"status": "infeasible"}]
)
def test_a_false_bound_or_status_is_refuted_without_solving(claims):
    model = cw.MaxCut(cw.Graph([(0, 1, 2), (1, 2, 3), (0, 2, 1)]))
    assert cw.verify(model, {1}, time_limit=0, **claims).refuted
    assert not cw.verify(model, {1}, time_limit=0, bound=6, status="feasible").refuted


def test_a_budget_past_the_digits_of_a_float_holds_or_is_refused():
    path = cw.MaxCut(cw.Graph([(0, 1), (1, 2)]))
    try:
        model = path.subject_to(cw.Budget({0: 2**53 + 1, 1: 2**53 + 1}, high=2**53))
    except cw.CutwrightError as refusal:
        assert "exact" in str(refusal)
    else:
        assert cw.solve(model).value == 1


def test_a_bound_past_the_digits_of_a_float_is_valid():
    weight = 2**55 + 3
    result = cw.solve(
        cw.MaxCut(cw.Graph([(i, i + 1, weight) for i in range(30)])), "exact", time_limit=0
    )
    assert Fraction(result.bound) >= 30 * weight


@pytest.mark.parametrize("method", ["search", "auto"])
def test_no_search_does_worse_than_the_empty_side(method):
    z = np.random.default_rng(0).normal(size=(200, 120))
    weights = (z - z.mean(axis=0)) @ (z - z.mean(axis=0)).T
    edges = [(u, v, weights[u, v]) for u, v in itertools.combinations(range(200), 2)]
    assert cw.solve(cw.MaxCut(cw.Graph(edges)), method, iterations=1, seed=0).value >= 0


def test_no_bound_is_weaker_than_the_favourable_terms():
    n, rng = 7, np.random.default_rng(0)
    flow, distance = rng.integers(0, 9, (2, n, n))
    rows = [{n * i + a: 1 for a in range(n)} for i in range(n)]
    rows += [{n * i + a: 1 for i in range(n)} for a in range(n)]
    model = cw.Qubo(np.kron(flow, distance)).subject_to(*(cw.Budget(row, 1, 1) for row in rows))
    assert cw.solve(model, time_limit=0.5).bound >= 0


def test_terms_that_cancel_leave_no_false_bound_in_the_history():
    model = cw.Qubo({(0, 1): 3 - 10**15, (0, 0): 10**15 - 3, (1, 1): np.pi / 10})
    result = cw.solve(model, "exact")
    assert (result.status, result.value) == ("optimal", 0)
    assert all(step.bound <= 0 for step in result.history)


@pytest.mark.parametrize(("offset", "off"), [(0, 0.125), (10**15, 0.125), (7.34, 0.01)])
def test_a_claim_is_held_to_the_unit_of_the_constant_too(offset, off):
    model = cw.Qubo({(0, 0): -(3 * 10**11), (1, 1): 1.5}, offset)
    value = model.value({0, 1})
    assert not cw.verify(model, {0, 1}, value=value, time_limit=0).refuted
    assert cw.verify(model, {0, 1}, value=value + off, time_limit=0).refuted
