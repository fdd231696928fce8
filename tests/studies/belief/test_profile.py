import dataclasses
import json
import random
from itertools import pairwise

import numpy as np
import pytest
from oracles import Case, cut_weight
from uncertain_cases import CAUTIOUS_SIDES, HOPEFUL_SIDES, cheng_graph, edges_at, random_edges

import cutwright as cw
from cutwright.studies.belief import levels
from cutwright.support import clock

MIXTURES = [
    ("linear",),
    ("crisp", "zigzag"),
    ("crisp", "linear", "zigzag", "empirical"),
    ("crisp", "normal"),
    ("crisp", "zigzag", "normal", "empirical", "lognormal"),
]


def test_chengs_example_has_one_breakpoint():
    found = cw.profile(cheng_graph(), seed=1)
    assert (found.status, found.breakpoints, found.tolerance) == ("optimal", (0.5,), 0)
    assert found.at(0.1).side in HOPEFUL_SIDES
    assert found.at(0.9).side in CAUTIOUS_SIDES
    assert found.value(0.9) == pytest.approx(43.2)
    assert found.at(0.9).total == cw.Zigzag(40, 56, 73)
    data = json.loads(json.dumps(found.to_json(), allow_nan=False))
    assert [(p["value_at_low"], p["value_at_high"]) for p in data["pieces"]] == [(74, 56), (56, 40)]
    assert "0.5 to 1  56 to 40  yes" in str(found)


@pytest.mark.parametrize("kinds", MIXTURES, ids="+".join)
@pytest.mark.parametrize("seed", range(4))
def test_every_level_agrees_with_enumeration(kinds, seed):
    edges, maximise = random_edges(random.Random(seed), 6, kinds), seed % 2 == 0
    limits = (cw.Size(2, 3), cw.Apart(0, 1)) if seed >= 2 else ()
    model = (cw.MaxCut if maximise else cw.MinCut)(cw.Graph(edges, range(6)), cw.Expected())
    found = cw.profile(model.subject_to(*limits), "exact", seed=1, threads=1)
    assert found.status == "optimal"
    assert bool(found.tolerance) == ("lognormal" in kinds)
    for alpha in [*np.linspace(0.001, 0.999, 41), *found.breakpoints]:
        case = Case(6, edges_at(edges, alpha, maximise), maximise, limits)
        slack = max(found.tolerance, 1e-9) * sum(abs(w) for *_, w in case.edges)
        assert case.allows(found.at(alpha).side)
        assert found.value(alpha) == pytest.approx(cut_weight(case.edges, found.at(alpha).side))
        assert found.value(alpha) == pytest.approx(case.optimum(), abs=slack)
    for left, right in pairwise(found.pieces):
        assert left.low < left.high == right.low
        assert left.value(left.high) == pytest.approx(right.value(right.low))
        assert right.side not in (left.side, frozenset(range(6)) - left.side)


def test_a_narrow_piece_is_found():
    star = cw.Graph([(0, 1, cw.Linear(0, 30)), (0, 2, cw.Linear(5.00001, 20.00001)), (0, 3, 10)])
    one_leaf = (cw.Pin(outside=0), cw.Size(1, 1))
    found = cw.profile(cw.MaxCut(star, cw.Expected()).subject_to(*one_leaf))
    assert [piece.side for piece in found.pieces] == [{1}, {2}, {3}]
    assert found.breakpoints == pytest.approx([9.99999 / 15, 10.00001 / 15], abs=1e-12)


def test_a_cut_that_is_best_only_between_two_levels_of_one_curve_is_found():
    star = cw.Graph([(0, 1, cw.Lognormal(0, 1)), (0, 2, cw.Normal(0.6, 2.5))])
    model = cw.MaxCut(star, cw.Expected()).subject_to(cw.Pin(outside=0), cw.Size(1, 1))
    assert [piece.side for piece in cw.profile(model).pieces] == [{1}, {2}, {1}]


def test_a_range_of_levels():
    found = cw.profile(cheng_graph(), low=0.6, high=0.95)
    assert [(piece.low, piece.high) for piece in found.pieces] == [(0.6, 0.95)]
    with pytest.raises(cw.CutwrightError, match=r"from 0\.6 to 0\.95, not 0\.5"):
        found.at(0.5)


def test_a_method_without_proofs_proves_no_piece():
    found = cw.profile(cheng_graph(), "sahni-gonzalez", seed=1)
    assert found.status == "feasible"
    assert not any(piece.proved for piece in found.pieces)


def test_contradictory_constraints_give_no_pieces():
    found = cw.profile(cw.MaxCut(cheng_graph(), cw.Expected()).subject_to(cw.Apart(1, 1)))
    assert (found.status, found.pieces) == ("infeasible", ())
    assert "Apart" in str(found)


def test_the_solves_share_the_time_limit(monkeypatch):
    now = [0.0]

    def slow_solve(model, time_limit, **options):
        result = cw.solve(model, **options)
        now[0] += time_limit
        return dataclasses.replace(result, status="feasible", seconds=time_limit)

    monkeypatch.setattr(clock, "now", lambda: now[0])
    monkeypatch.setattr(levels, "solve", slow_solve)
    found = cw.profile(cheng_graph(), "exact", time_limit=10)
    assert found.breakpoints == (0.5,)
    assert 5 < found.seconds <= 10 + 1e-9


def test_ctrl_c_ends_the_profile_with_what_it_has(monkeypatch):
    def interrupted_solve(model, **options):
        return dataclasses.replace(cw.solve(model, **options), interrupted=True)

    monkeypatch.setattr(levels, "solve", interrupted_solve)
    found = cw.profile(cheng_graph())
    assert (found.interrupted, found.solves, found.status) == (True, 1, "feasible")
    assert [(piece.low, piece.high) for piece in found.pieces] == [(0, 1)]


@pytest.mark.parametrize(
    ("weight", "options", "message"),
    [
        (cw.Triangle(1, 2, 3), {}, "these are fuzzy"),
        (cw.Normal(1, 2), {"low": 0}, "0 < low < high < 1"),
        (cw.Linear(1, 2), {"low": 0.7, "high": 0.2}, "low=0.7"),
        (cw.Linear(1, 2), {"tolerance": 0}, "tolerance"),
        (cw.Linear(1, 2), {"time_limit": -1}, "time_limit"),
        (cw.Linear(1, 2), {"method": "magic"}, "magic"),
    ],
)
def test_bad_requests(weight, options, message):
    with pytest.raises(cw.CutwrightError, match=message):
        cw.profile(cw.Graph([(0, 1, weight)]), **options)


def test_crisp_weights_give_one_piece_and_a_warning():
    with pytest.warns(cw.CutwrightWarning, match="no weight is uncertain"):
        found = cw.profile(cw.Graph([(0, 1, 3)]))
    assert (found.breakpoints, found.value(0.3)) == ((), 3)
