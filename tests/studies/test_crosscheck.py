import numpy as np
import pytest
from hypothesis import given, settings
from oracles import cases
from outside_solvers import cheng_model
from random_models import random_case

import cutwright as cw
from cutwright.api.result import Result
from cutwright.studies.crosscheck import ENGINES, Check, compare_checks

LINEAR = ["linear/highs", "linear/scip"]

LONG = 600
"""Seconds that a prover never needs here."""


@settings(max_examples=10)
@given(cases(max_vertices=5, constrained=True))
def test_every_formulation_stands_with_enumeration(case):
    model, optimum = case.model(), case.optimum()
    for _, result, mark in cw.cross_check(model, ENGINES, time_limit=LONG).checks:
        assert mark in ("", "short")
        if optimum is None:
            assert result.value is None
        else:
            assert result.value == pytest.approx(optimum, rel=1e-6)
            assert case.same(result.bound, optimum) or model.sense * (result.bound - optimum) > 0


def test_the_table_has_a_row_for_each_route():
    report = cw.cross_check(cheng_model(0.9), [*ENGINES, "exact"], time_limit=LONG)
    *rows, summary = str(report).splitlines()[1:]
    assert report.agree and summary == "The routes agree."
    assert [row.split()[0:3:2] for row in rows] == [[r, "43.2"] for r in (*ENGINES, "exact")]


def test_a_qubo_keeps_its_offset():
    model = cw.Qubo({(0, 0): -1, (1, 1): -2, (0, 1): 4}, 10)
    checks = cw.cross_check(model, ENGINES, time_limit=LONG).checks
    assert {(c.result.status, c.result.value) for c in checks} == {("optimal", 8)}


def claim(model, status, side, bound):
    point = np.isin(model.labels, side)
    return Result(model, status, model.value(set(side)), bound, point)


@pytest.mark.parametrize("heavy", [9, 1e10, 10**15])
@pytest.mark.parametrize(("light", "other"), [(2, 3), (0.13, 0.14), (2**0.5, 2**0.5 + 1e-7)])
def test_disagreements_are_marked_however_heavy_the_rest_is(light, other, heavy):
    model = cw.MinCut(cw.Graph([(0, 1, light), (1, 2, heavy), (2, 3, other)]))
    answers = [
        ("", claim(model, "feasible", [0], 0)),
        ("", claim(model, "optimal", [1, 2, 3], light)),
        ("short", claim(model, "feasible", [3], None)),
        ("conflict", claim(model, "optimal", [3], other)),
        ("conflict", claim(model, "feasible", [3], other)),
        ("conflict", Result(model, "infeasible", None, None, None)),
    ]
    report = compare_checks(model, [Check(mark, result, "") for mark, result in answers])
    assert [check.mark for check in report.checks] == [mark for mark, _ in answers]
    assert not report.agree and str(report).count("<--") == 4


@pytest.mark.parametrize("seed", range(12))
def test_the_linear_routes_stand_with_enumeration_on_any_model(seed):
    case = random_case(seed)
    for _, result, mark in cw.cross_check(case.model, LINEAR, time_limit=LONG).checks:
        assert mark in ("", "short")
        if case.best is None:
            assert result.value is None
            continue
        assert result.status == "optimal" or case.scale in ("mixed", "cents")
        if result.status == "optimal":
            assert case.agrees(result.value, case.best)
        else:
            assert case.sense * (result.bound - case.best) >= 0


def test_formulations_of_a_cut_are_left_out_for_another_model_unless_asked_for():
    n = cw.integer("n", 2, low=-2, high=3)
    model = cw.Maximize(n[0] * n[1]).subject_to(n.sum() == -3)
    report = cw.cross_check(model, time_limit=1)
    assert [check.route for check in report.checks] == [*LINEAR, "exact", "search", "tabu"]
    assert cw.cross_check(model, "spin/scip").checks[0].mark == "refused"


def test_a_method_that_does_not_take_the_model_is_no_disagreement():
    model = cheng_model(0.9).subject_to(cw.Budget({1: 2, 2: 3, 3: 4}, 3, 6))
    report = cw.cross_check(model, ["exact", "goemans-williamson"])
    assert report.agree and report.checks[1].mark == "refused"


def test_an_unknown_route_is_named():
    with pytest.raises(cw.CutwrightError, match="unknown route 'spin/highs'"):
        cw.cross_check(cheng_model(0.9), ["spin/highs"])
