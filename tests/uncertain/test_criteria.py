import math
import random

import numpy as np
import pytest
from oracles import Case, cut_weight
from uncertain_cases import (
    CAUTIOUS_SIDES,
    CHENG,
    HOPEFUL_SIDES,
    cheng_graph,
    edges_at,
    random_edges,
)

import cutwright as cw

ALL_KINDS = ("crisp", "linear", "zigzag", "normal", "lognormal", "empirical")
TABLE_2 = [2.2, 3.2, 2.2, 2.6, 5.2, 5.4, 2.2, 5.4, 3.4, 2.4, 4.4, 7.2, 2.4]
TABLE_3 = [70.4, 66.8, 63.2, 59.6, 56, 52.8, 49.6, 46.4, 43.2]


def test_chengs_table_2():
    assert [cw.Zigzag(*abc).inverse(0.1) for abc in CHENG.values()] == pytest.approx(TABLE_2)
    assert cw.Belief(0.9).reduce(cheng_graph().weights, 1) == pytest.approx(TABLE_2)


@pytest.mark.parametrize("method", ["exact", "search"])
@pytest.mark.parametrize(("tenths", "weight"), list(enumerate(TABLE_3, 1)))
def test_chengs_table_3(tenths, weight, method):
    result = cw.solve(cw.MaxCut(cheng_graph(), cw.Belief(tenths / 10)), method, seed=1)
    assert result.value == pytest.approx(weight)
    assert result.side in CAUTIOUS_SIDES * (tenths >= 5) + HOPEFUL_SIDES * (tenths <= 5)
    assert result.total.distribution(weight) == pytest.approx(1 - tenths / 10)


@pytest.mark.parametrize("maximise", [True, False])
@pytest.mark.parametrize("kinds", [ALL_KINDS, *(("crisp", kind) for kind in ALL_KINDS[1:])])
def test_belief_takes_the_cautious_tail_and_totals_agree(kinds, maximise):
    edges = random_edges(random.Random(3), 7, kinds)
    model = (cw.MaxCut if maximise else cw.MinCut)(cw.Graph(edges, range(7)), cw.Belief(0.8))
    result = cw.solve(model, "exact")
    assert result.value == pytest.approx(
        Case(7, edges_at(edges, 0.8, maximise), maximise).optimum()
    )
    for alpha in (0.05, 0.4, 0.7):
        weight = cut_weight(edges_at(edges, alpha, False), result.side)
        assert result.total.inverse(alpha) == pytest.approx(weight)
    means = [(u, v, w if isinstance(w, int) else w.expected_value()) for u, v, w in edges]
    expected = cut_weight(means, result.side)
    assert result.total.expected_value() == pytest.approx(expected)
    assert cw.MaxCut(model.graph, cw.Expected()).value(result.side) == pytest.approx(expected)


def test_the_distribution_of_a_mixed_total():
    graph = cw.Graph([(0, 1, cw.Normal(5, 1)), (0, 2, cw.Zigzag(1, 2, 6)), (0, 3, 1)])
    total = cw.solve(cw.MaxCut(graph, cw.Expected()), "exact").total
    levels = np.array([0.001, 0.3, 0.5, 0.9])
    assert total.distribution(total.inverse(levels)) == pytest.approx(levels)
    assert total.distribution([-math.inf, math.inf]).tolist() == [0, 1]


@pytest.mark.parametrize("factors", [(0.5, 0.5, -0.25, 0.25), (1, 0, -1, 0), (1, 2, 3, -4)])
def test_a_cut_is_worth_the_rank_of_its_fuzzy_total(factors):
    edges = [(0, 1, cw.Trapezoid(2, 4, 1, 3)), (1, 2, cw.Triangle(1, 2, 6)), (1, 3, 7), (0, 2, 1)]
    ranking = cw.LinearRanking(*factors)
    result = cw.solve(cw.MinCut(cw.Graph(edges), ranking).subject_to(cw.Pin(1, [0, 2, 3])))
    assert result.total == cw.Trapezoid(11, 13, 2, 7)
    assert result.value == ranking.rank(result.total) == np.dot(factors, (11, 13, 2, 7))
    assert cw.MaxCut(cw.Graph([(0, 1, 7)]), ranking).value({0}) == ranking.rank(7)


def test_fuzzy_weights_default_to_yager_and_crisp_ones_take_any_criterion():
    assert cw.MinCut(cw.Graph([(0, 1, cw.Triangle(1, 2, 5))])).criterion == cw.Yager()
    for criterion in (cw.Belief(0.3), cw.Expected(), cw.Yager()):
        assert repr(cw.MaxCut(cw.Graph([(0, 1, 7)]), criterion).value({0})) == "7"


@pytest.mark.parametrize("alpha", [0, 1, -0.1, 90, math.nan, "0.9", None, True])
def test_alpha_outside_the_open_interval(alpha):
    with pytest.raises(cw.CutwrightError, match=f"not {alpha!r}"):
        cw.Belief(alpha)


@pytest.mark.parametrize(
    ("weights", "criterion", "message"),
    [
        ([cw.Linear(1, 2)], None, r"need a criterion: give Belief\(alpha\)"),
        ([cw.Linear(1, 2)], cw.Yager(), "does not apply to uncertain weights; use Belief"),
        ([cw.Triangle(1, 2, 3)], cw.Belief(0.5), "does not apply to fuzzy weights; use Yager"),
        ([cw.Linear(1, 2)], 0.9, "0.9 is not a criterion"),
        ([cw.Linear(1, 2), cw.Triangle(1, 2, 3)], None, r"\(0, 1\).*\(0, 2\).*restate one kind"),
    ],
)
def test_a_mismatch_says_what_to_do(weights, criterion, message):
    with pytest.raises(cw.CutwrightError, match=message):
        cw.MaxCut(cw.Graph([(0, i, w) for i, w in enumerate(weights, 1)]), criterion)


def test_a_ranking_needs_a_factor():
    with pytest.raises(cw.CutwrightError, match="not all of them zero"):
        cw.LinearRanking(0, 0, 0, 0)
