import itertools

import dimod
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import Case, cases, cut_weight

import cutwright as cw
from cutwright.reductions.bits import bit_values

TRIANGLE = cw.MaxCut(cw.Graph([("a", "b", 2), ("b", "c", 3), ("a", "c", 1)]))
MOST_BITS = 15


def lowest_energies(bqm, n):
    """For each side, the energy at its best slack bits."""
    width = bqm.num_variables
    bits = (np.arange(2**width)[:, None] >> np.arange(width)) & 1
    states = 2 * bits - 1 if bqm.vartype is dimod.SPIN else bits
    energies = bqm.energies((states, list(bqm.variables))).reshape(-1, 2**n).min(axis=0)
    return {frozenset(np.flatnonzero(bits[k, :n]).tolist()): energies[k] for k in range(2**n)}


@settings(max_examples=200)
@given(
    cases(max_vertices=6, constrained=True, kinds=("signed", "unit", "real", "tiny")),
    st.sampled_from(["BINARY", "SPIN"]),
)
def test_feasible_sides_keep_their_value_and_all_others_lie_above_the_optimum(case, vartype):
    optimum, model = case.optimum(), case.model()
    try:
        bqm = model.to_bqm(vartype)
    except cw.CutwrightError as error:
        assert optimum is None and "infeasible" in str(error)
        return
    if optimum is None or bqm.num_variables > MOST_BITS:
        return
    error = 1e-7 * sum(abs(w) for *_, w in case.edges)
    for side, energy in lowest_energies(bqm, case.n).items():
        if case.allows(side):
            assert energy == pytest.approx(-model.sense * cut_weight(case.edges, side), abs=error)
        else:
            assert energy > -model.sense * optimum + error


@given(cases(max_vertices=6, constrained=True, kinds=("signed", "real", "huge")))
def test_the_cqm_has_the_same_feasible_sides_and_values(case):
    model = case.model()
    try:
        cqm = model.to_cqm()
    except cw.CutwrightError:
        assert case.optimum() is None
        return
    for sample in dimod.ExactCQMSolver().sample_cqm(cqm).data():
        side = {label for label, bit in sample.sample.items() if bit}
        assert sample.is_feasible == case.allows(side)
        assert case.same(sample.energy, -model.sense * cut_weight(case.edges, side))


def test_the_default_strength_is_within_one_of_the_least_that_works():
    edges = [(u, v, 10) for u in range(2) for v in range(2, 5)]
    case = Case(5, edges, True, (cw.Size(0, 1),))
    assert case.model().to_bqm() == case.model().to_bqm(strength=31)
    weaker = lowest_energies(case.model().to_bqm(strength=29), 5)
    assert not case.allows(min(weaker, key=weaker.get))


def test_the_strength_does_not_grow_with_the_graph():
    ring = cw.Graph([(i, (i + 1) % 60) for i in range(60)] + [("hub", i) for i in range(60)])
    model = cw.MinCut(ring).subject_to(cw.Bisection())
    assert model.to_bqm() == model.to_bqm(strength=4)


@pytest.mark.parametrize("width", range(20))
def test_slack_bits_reach_every_amount_and_no_other(width):
    values = bit_values(width)
    sums = {sum(pick) for pick in itertools.product(*((0, value) for value in values))}
    assert sums == set(range(width + 1))
    assert len(values) == width.bit_length()


@pytest.mark.parametrize("unit", [0.1, 1 / 3, 1e-9, np.pi, 10**12])
def test_a_real_budget_is_exact(unit):
    model = TRIANGLE.subject_to(cw.Budget([unit, 2 * unit, 3 * unit], 3 * unit, 3 * unit))
    ground = dimod.ExactSolver().sample(model.to_bqm()).lowest()
    sides = {frozenset(k for k, bit in sample.items() if bit) for sample in ground.samples()}
    assert sides == {frozenset("ab"), frozenset("c")}


def test_what_penalties_cannot_state_is_refused_and_left_to_the_cqm():
    irrational = TRIANGLE.subject_to(cw.Budget([1, 2**0.5, np.pi], high=3))
    drowned = TRIANGLE.subject_to(cw.Budget([1, 10**9, 10**9 + 2], high=10**9 + 1))
    long = cw.MaxCut(cw.Graph.from_arrays(np.arange(10**6), np.arange(10**6) + 1))
    for model in (irrational, drowned, long.subject_to(cw.Bisection())):
        with pytest.raises(cw.CutwrightError, match="to_cqm"):
            model.to_bqm()
    assert len(irrational.to_cqm().constraints) == 1


def test_slack_bits_never_take_a_users_label():
    model = cw.MaxCut(cw.Graph([("slack0_0", "b"), ("b", "c")])).subject_to(cw.Size(0, 1))
    assert list(model.to_bqm().variables) == ["slack0_0", "b", "c", "_slack0_0"]


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
def test_a_qubo_comes_back_as_it_went_in(vartype):
    bqm = dimod.generators.gnp_random_bqm(7, 0.6, vartype, random_state=1)
    assert cw.Qubo(bqm).to_bqm(vartype).is_almost_equal(bqm, places=12)


@pytest.mark.parametrize("options", [{"vartype": "INTEGER"}, {"strength": 0}, {"strength": "x"}])
def test_bad_options_are_named(options):
    with pytest.raises(cw.CutwrightError, match=next(iter(options))):
        TRIANGLE.to_bqm(**options)
