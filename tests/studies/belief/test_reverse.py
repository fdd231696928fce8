import random

import pytest
from oracles import Case
from uncertain_cases import CAUTIOUS_SIDES, HOPEFUL_SIDES, cheng_graph, edges_at, random_edges

import cutwright as cw


@pytest.mark.parametrize(
    ("weight", "belief", "sides"), [(43.2, 0.9, CAUTIOUS_SIDES), (66.8, 0.2, HOPEFUL_SIDES)]
)
def test_chengs_table_3_read_backwards(weight, belief, sides):
    found = cw.highest_belief(cheng_graph(), weight)
    assert (found.status, found.belief) == ("optimal", belief)
    assert found.side in sides
    assert found.total.distribution(weight) == pytest.approx(1 - belief)
    assert f"{belief} of at least {weight}" in str(found)


@pytest.mark.parametrize(("weight", "belief"), [(-5, 1), (40, 1), (74, 0), (1000, 0)])
def test_certain_and_impossible_weights(weight, belief):
    found = cw.highest_belief(cheng_graph(), weight)
    assert (found.status, found.belief) == ("optimal", belief)


def test_a_crisp_cut_of_just_that_weight_is_certain():
    star = cw.Graph([(0, 1, cw.Linear(0, 100)), (0, 2, 10)])
    model = cw.MaxCut(star, cw.Expected()).subject_to(cw.Pin(outside=0), cw.Size(1, 1))
    found = cw.highest_belief(model, 10)
    assert (found.belief, found.side) == (1, {2})


@pytest.mark.parametrize("seed", range(10))
def test_the_optimum_at_a_level_has_that_belief_and_no_more(seed):
    rng, maximise = random.Random(seed), seed % 2 == 0
    edges, alpha = random_edges(rng, 6, ("normal", "lognormal")), rng.uniform(0.02, 0.98)
    weight = Case(6, edges_at(edges, alpha, maximise), maximise).optimum()
    model = (cw.MaxCut if maximise else cw.MinCut)(cw.Graph(edges, range(6)), cw.Expected())
    found = cw.highest_belief(model, weight, "exact")
    assert found.status == "optimal"
    assert found.belief == pytest.approx(alpha, abs=1e-6)


def test_no_proof_and_no_cut():
    assert cw.highest_belief(cheng_graph(), 50, "sahni-gonzalez").status == "feasible"
    model = cw.MaxCut(cheng_graph(), cw.Expected()).subject_to(cw.Size(9))
    found = cw.highest_belief(model, 50)
    assert (found.status, found.belief, found.side) == ("infeasible", None, frozenset())
    with pytest.raises(cw.CutwrightError, match="nan"):
        cw.highest_belief(model, float("nan"))
