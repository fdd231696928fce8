import pytest
from hypothesis import given, settings
from oracles import cases
from outside_solvers import cheng_model

import cutwright as cw
from cutwright.api.result import Result
from cutwright.studies.crosscheck import ENGINES, Check, compare_checks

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


def test_disagreements_are_marked():
    model = cw.MinCut(cw.Graph([(0, 1, 2), (1, 2, 3)]))
    answers = {
        "": ("feasible", 2, 0),
        "short": ("feasible", 3, None),
        "conflict": ("optimal", 3, 3),
    }
    checks = [Check(mark, Result(model, *answer, None), "") for mark, answer in answers.items()]
    checks.append(Check("conflict", Result(model, "infeasible", None, None, None), ""))
    report = compare_checks(model, checks)
    assert [check.mark for check in report.checks] == [check.route for check in checks]
    assert not report.agree and str(report).count("<--") == 3


def test_a_method_that_does_not_take_the_model_is_no_disagreement():
    model = cheng_model(0.9).subject_to(cw.Budget({1: 2, 2: 3, 3: 4}, 3, 6))
    report = cw.cross_check(model, ["exact", "goemans-williamson"])
    assert report.agree and report.checks[1].mark == "refused"


def test_an_unknown_route_is_named():
    with pytest.raises(cw.CutwrightError, match="unknown route 'spin/highs'"):
        cw.cross_check(cheng_model(0.9), ["spin/highs"])
