import json
import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from oracles import cases

import cutwright as cw
from cutwright.bounds import cholesky, cycle_packing, semidefinite
from cutwright.bounds.relaxation import low_rank_vectors
from cutwright.core.problem import Problem
from cutwright.core.run import Run
from cutwright.exact.certificate import Certificate, check_certificate
from cutwright.reductions.lowering import lower
from cutwright.reductions.steps import Contradiction


def bounded(model, method=semidefinite):
    lowering = lower(model.statement)
    run, duals = Run(lowering.problem), []
    method.solve(run.part(), *[duals.append] * (method is semidefinite))
    bound = model.sense * lowering.to_model(run.bound) if math.isfinite(run.bound) else run.bound
    return SimpleNamespace(
        bound=bound, certificate=Certificate.of(lowering, *duals) if duals else None
    )


def cycle(n, weight=1):
    return cw.Graph([(i, (i + 1) % n, weight) for i in range(n)])


@pytest.mark.parametrize("method", [semidefinite, cycle_packing])
@settings(max_examples=40)
@given(case=cases(constrained=True))
def test_no_cut_passes_a_bound(method, case):
    optimum, model = case.optimum(), case.model()
    try:
        run = bounded(model, method)
    except Contradiction:
        assume(False)
    assume(optimum is not None and math.isfinite(run.bound))
    assert run.bound >= model.sense * optimum or case.same(model.sense * run.bound, optimum)
    if run.certificate is not None:
        assert case.same(check_certificate(model.statement, run.certificate), run.certificate.bound)


@pytest.mark.parametrize("weight", [1 / 3, 1e-200 / 3, 1e200 / 3])
def test_the_five_cycle_has_its_known_relaxation_at_any_scale(weight):
    form_value = (25 + 5 * math.sqrt(5)) / 8 * weight
    model = cw.MaxCut(cw.Graph([(i, (i + 1) % 5, weight * (1 + i * 1e-12)) for i in range(5)]))
    assert form_value <= bounded(model).bound <= form_value * 1.001


def test_a_size_limit_enters_through_its_multiplier():
    complete = cw.Graph([(u, v) for u in range(30) for v in range(u)])
    assert bounded(cw.MaxCut(complete).subject_to(cw.Size(0, 4))).bound == 4 * 26
    assert bounded(cw.MinCut(complete).subject_to(cw.Bisection())).bound == -15 * 15


def test_g1_has_its_published_relaxation(data):
    assert 12083 <= bounded(cw.MaxCut(cw.read(data / "gset" / "G1.txt"))).bound <= 12083.2 * 1.001


def test_disjoint_odd_cycles_each_cost_their_lightest_edge():
    edges = [(7 * k + i, 7 * k + (i + 1) % 7, 2 + i) for k in range(50) for i in range(7)]
    assert bounded(cw.MaxCut(cw.Graph(edges)), cycle_packing).bound == 50 * (35 - 2)


@pytest.mark.parametrize(("n", "m", "rank"), [(900, 1500, 0), (600, 9000, 0), (200, 500, 2)])
def test_the_factorisation_agrees_with_the_least_eigenvalue(n, m, rank):
    rng = np.random.default_rng(n)
    problem = Problem.build(n, *rng.integers(0, n, (2, m)), rng.normal(size=m))
    factors, dense = rng.normal(size=(n, rank)), np.zeros((n, n))
    dense[problem.u, problem.v] = problem.w
    least = np.linalg.eigvalsh(dense + dense.T + factors @ factors.T)[0]
    for shift in (1e-8, -1e-8):
        diagonal = np.full(n, shift - least)
        definite = cholesky.is_positive_definite(problem.adjacency, diagonal, factors, bool)
        assert definite == (shift > 0)


def test_a_stopped_run_gets_no_bound():
    run = Run(lower(cw.MaxCut(cycle(51)).statement).problem)
    run.stop()
    semidefinite.solve(run)
    assert run.bound == math.inf


def test_the_vectors_of_an_odd_cycle_fan_out_evenly():
    vectors = low_rank_vectors(Run(lower(cw.MaxCut(cycle(7)).statement).problem))
    assert np.linalg.norm(vectors, axis=1) == pytest.approx(1, abs=1e-5)
    cosines = (vectors * np.roll(vectors, 1, axis=0)).sum(axis=1)
    assert cosines == pytest.approx(math.cos(6 * math.pi / 7), abs=1e-3)


class TestCertificate:
    model = cw.MaxCut(cycle(25, 3)).subject_to(cw.Size(2, 10))

    @pytest.fixture
    def certificate(self):
        return bounded(self.model).certificate

    def test_it_survives_json(self, certificate):
        copy = Certificate.from_json(json.loads(json.dumps(certificate.to_json())))
        assert check_certificate(self.model.statement, copy) == certificate.bound >= 60

    def test_tampering_is_found(self, certificate):
        lower_diagonal = tuple(y - 0.1 for y in certificate.diagonal)
        for change, cause in [
            ({"bound": certificate.bound - 3}, "proves only"),
            ({"diagonal": lower_diagonal}, "not positive definite"),
            ({"diagonal": certificate.diagonal[1:]}, "other vertices"),
            ({"diagonal": (math.nan,) * len(lower_diagonal)}, "out of range"),
            ({"multipliers": (-1.0,)}, "out of range"),
        ]:
            with pytest.raises(cw.CutwrightError, match=cause):
                check_certificate(self.model.statement, replace(certificate, **change))

    def test_it_fails_on_a_model_with_a_better_cut(self, certificate):
        with pytest.raises(cw.CutwrightError):
            check_certificate(
                cw.MaxCut(cycle(25, 4)).subject_to(cw.Size(2, 10)).statement, certificate
            )

    @pytest.mark.parametrize(
        "change",
        [{"version": 2}, {"kind": "x"}, {"bound": None}, {"diagonal": ["1"]}, {"bound": 10**400}],
    )
    def test_malformed_json_is_refused(self, certificate, change):
        with pytest.raises(cw.CutwrightError, match="certificate"):
            Certificate.from_json(certificate.to_json() | change)
