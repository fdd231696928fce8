import itertools

import numpy as np
import pytest
from oracles import cut_weight, random_graph

import cutwright as cw


def test_a_cut_and_its_mirror_are_one_answer():
    graph = random_graph(9, 20)
    edges, rest = list(graph.edges()), list(cw.MaxCut(graph).labels)[1:]
    sides = (set(s) for k in range(len(rest) + 1) for s in itertools.combinations(rest, k))
    values = sorted((cut_weight(edges, side) for side in sides), reverse=True)
    result = cw.solve(cw.MaxCut(graph), solutions=12)
    assert [answer.value for answer in result.pool] == values[:12] and result.pool_proved


def test_a_pool_holds_no_more_answers_than_there_are():
    x = cw.binary("x", 3)
    result = cw.solve(cw.Maximize(np.array([1, 2, 4]) @ x).subject_to(x.sum() == 2), solutions=9)
    assert [answer.value for answer in result.pool] == [6, 5, 3] and result.pool_proved
    assert [answer.status for answer in result.pool] == ["optimal", "feasible", "feasible"]


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_the_best_answers_are_proved_past_enumeration(method):
    gains, x = np.random.default_rng(1).integers(1, 1000, 40), cw.binary("x", 40)
    values = sorted(map(sum, itertools.combinations(gains.tolist(), 3)), reverse=True)
    model = cw.Maximize(gains @ x).subject_to(x.sum() == 3)
    result = cw.solve(model, method, solutions=5, time_limit=300)
    assert [answer.value for answer in result.pool] == values[:5] and result.pool_proved


def test_a_search_gives_distinct_answers_and_claims_no_proof():
    graph = random_graph(200, 900)
    result = cw.solve(cw.MaxCut(graph), "search", solutions=6, iterations=2, seed=0)
    values = [cut_weight(list(graph.edges()), answer.side) for answer in result.pool]
    assert values == [answer.value for answer in result.pool] == sorted(values, reverse=True)
    assert len({answer.side for answer in result.pool}) == 6 and not result.pool_proved
