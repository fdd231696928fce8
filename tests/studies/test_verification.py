import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import cases, cut_weight

import cutwright as cw
from cutwright.exact.certificate import Certificate
from cutwright.studies import verification

TRIANGLE = cw.MaxCut(cw.Graph([("a", "b", 2), ("b", "c", 3), ("a", "c", 1)]))


@given(cases(max_vertices=7, constrained=True), st.sets(st.integers(0, 6)))
def test_agrees_with_enumeration_on_any_side(case, side):
    side = {vertex for vertex in side if vertex < case.n}
    verdict = cw.verify(case.model(), side)
    assert verdict.feasible == case.allows(side)
    assert case.same(verdict.value, cut_weight(case.edges, side))
    assert verdict.optimal == (verdict.feasible and case.same(verdict.value, case.optimum()))
    assert bool(verdict) == verdict.optimal


def test_a_wrong_value_is_caught():
    verdict = cw.verify(TRIANGLE, {"b"}, value=6)
    assert verdict.refuted and verdict.optimal
    assert str(verdict).endswith("refuted: the claimed value is 6, but the side is worth 5")


def test_a_claim_is_exact_for_whole_weights_and_to_rounding_for_real_ones():
    whole = cw.MaxCut(cw.Graph([(0, 1, 10**15)]))
    assert cw.verify(whole, {0}, value=10**15 + 1).refuted
    real = cw.MaxCut(cw.Graph([(0, 1, 0.1e-9), (0, 2, 0.2e-9)]))
    assert cw.verify(real, {0}, value=0.3e-9)
    assert cw.verify(real, {0}, value=0.30001e-9).refuted


def test_a_broken_constraint_is_named():
    verdict = cw.verify(TRIANGLE.subject_to(cw.Together("a", "b")), {"b"})
    assert (verdict.feasible, verdict.optimal) == (False, False)
    assert verdict.reasons == ("the side breaks Together(u='a', v='b')",)


def test_a_better_cut_is_shown():
    verdict = cw.verify(TRIANGLE.subject_to(cw.Size(1, 1)), ["c"])
    assert json.loads(json.dumps(verdict.to_json())) == {
        "feasible": True,
        "value": 4,
        "bound": 5,
        "gap": 0.2,
        "optimal": False,
        "refuted": True,
        "better": {"value": 5, "side": ["b"]},
        "reasons": ["a better cut is worth 5"],
    }


def test_without_time_it_only_recounts():
    verdict = cw.verify(TRIANGLE, {"c"}, time_limit=0)
    assert (verdict.value, verdict.optimal, verdict.refuted) == (4, None, False)


@pytest.mark.parametrize(
    ("side", "value", "message"),
    [
        ({"z"}, None, "unknown label 'z'"),
        ({"a": 1}, None, "no value for 'b'"),
        ({"a"}, "3", "not '3'"),
    ],
)
def test_bad_input_is_named(side, value, message):
    with pytest.raises(cw.CutwrightError, match=message):
        cw.verify(TRIANGLE, side, value=value)


class TestCertificates:
    """For a five-ring, whose relaxation is worth 4.52, and whose best cut 4."""

    ring = cw.MaxCut(cw.Graph((i, (i + 1) % 5) for i in range(5)))

    @pytest.fixture
    def certificate(self, monkeypatch):
        monkeypatch.setattr(verification, "solve", None)
        return Certificate(4, (1.62,) * 5)

    def test_proves_without_solving(self, certificate):
        assert cw.verify(self.ring, {0, 2}, certificate=certificate).optimal
        assert cw.verify(self.ring, {0, 2}, certificate=certificate.to_json()).optimal

    def test_gives_the_gap_of_a_worse_cut(self, certificate):
        verdict = cw.verify(self.ring, {0}, certificate=certificate)
        assert (verdict.optimal, verdict.bound, verdict.gap) == (None, 4, 0.5)

    @pytest.mark.parametrize("change", [{"bound": 2}, {"diagonal": [0.1] * 5}, {"diagonal": [2]}])
    def test_a_tampered_one_is_rejected(self, certificate, change):
        verdict = cw.verify(self.ring, {0}, certificate=certificate.to_json() | change)
        assert verdict.refuted and verdict.optimal is None and verdict.bound is None
