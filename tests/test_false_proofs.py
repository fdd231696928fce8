"""Models on which rounding once gave a wrong verdict, or cost an easy proof."""

import operator
import random
from fractions import Fraction

import dimod
import numpy as np
import pytest

import cutwright as cw
from cutwright.core.run import Run
from cutwright.engine.ledger import RECOUNTED_SIZE, Ledger
from cutwright.reductions.lowering import lower
from cutwright.support import tolerance

PROFITS, SIZES = np.random.default_rng(0).integers(1, 99, (2, 40))


def prove(model, method="highs", **options):
    result = cw.solve(model, method, time_limit=60, seed=0, threads=1, **options)
    assert result.status == "optimal"
    return result


def best_for_each_load(profits):
    best = np.append(0, np.full(SIZES.sum(), -np.inf))
    for profit, size in zip(profits, SIZES, strict=True):
        best[size:] = np.maximum(best[size:], best[:-size] + profit)
    return best


@pytest.mark.parametrize("big", [1e6, 1e9, 1e11, 1e15])
def test_a_big_m_does_not_loosen_a_row_of_decimals(big):
    x = cw.binary("x", 3)
    row = 0.1 * x[0] + big * x[1] - big * x[2] <= 0.099
    model = cw.Maximize(x.sum()).subject_to(row, x[1] == x[2])
    assert prove(model, "auto").value == 2
    assert not cw.verify(model, [1, 1, 1], time_limit=0).feasible


def test_a_large_end_keeps_its_last_decimals():
    x = cw.binary("x", 2)
    model = cw.Maximize([1, 2] @ x).subject_to([0.1, 1e11] @ x <= 1e11 + 0.08)
    assert prove(model, "auto").value == 2


def test_a_big_m_in_a_real_row_does_not_hide_the_answer():
    x, on = cw.binary("x", 40), cw.binary("on")
    row = (SIZES + np.pi / 1000) @ x <= 500.9 + 1e12 * (1 - on)
    result = prove(cw.Maximize(PROFITS @ x).subject_to(row, on == 1))
    assert result.value == best_for_each_load(PROFITS)[:501].max()


@pytest.mark.parametrize("method", ["highs", "scip"])
def test_a_soft_end_that_is_nearly_whole_costs_no_whole_unit(method):
    x = cw.binary("x", 6)
    most = cw.Maximize(x.sum()).subject_to((x.sum() <= 0.3 / 0.1).soft(5))
    least = cw.Minimize(x.sum()).subject_to((x.sum() >= 0.1 * 3 * 10).soft(5))
    assert [prove(model, method)[x].sum() for model in (most, least)] == [3, 3]


@pytest.mark.parametrize("weight", [3, 7, 11])
@pytest.mark.parametrize("size", [0.1, 1 / 3])
def test_the_price_of_an_excess_is_rounded_so_that_bounds_hold(size, weight):
    x = cw.binary("x", 4)
    rows = (size * x.sum() <= 2 * size).soft(weight), x.sum() == 4
    lowering = lower(cw.Minimize(0 * x.sum()).subject_to(rows).statement)
    only = lowering.problem.value(lowering.restrict(np.ones(4, np.int64)))
    assert lowering.model_bound(only) == 2 * weight * Fraction(size)


def test_a_conflict_in_a_cqm_names_the_discrete_constraint():
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.add_discrete("abc", label="one")
    cqm.add_constraint(dimod.Binary("a") + dimod.Binary("b") >= 2, label="both")
    assert set(cw.solve(cw.from_cqm(cqm)).conflict) == {"one", "both"}


@pytest.mark.parametrize("low", [0, 5 * 10**9])
def test_a_pool_of_wide_integers_is_the_best(low):
    top = low + 10**8
    k = cw.integer("k", low=low, high=top)
    result = prove(cw.Maximize(k).subject_to(k <= top - 7), solutions=4)
    assert [answer.value for answer in result.pool] == [top - 7, top - 8, top - 9, top - 10]
    assert result.pool_proved


def test_cents_count_beside_trillions():
    assert tolerance.unit_of(np.array([4e12 + 0.03, 4e12])).size == Fraction(1, 100)
    x = cw.binary("x", 2)
    model = cw.Maximize([4e12 + 0.03, 4e12] @ x).subject_to(x.sum() == 1)
    assert cw.verify(model, {"x[0]": 0, "x[1]": 1}).optimal is False


def test_a_value_with_a_real_constant_may_be_off_in_its_last_digit():
    model = cw.Qubo({(0, 0): 1, (1, 1): 2}, offset=0.3)
    assert cw.verify(model, {0, 1}, value=np.nextafter(3.3, 4), time_limit=0)
    assert not cw.verify(model, {0, 1}, value=3.3001, time_limit=0)


def test_a_value_from_a_coarse_grid_is_recounted_before_the_next_pass():
    n = RECOUNTED_SIZE
    weights = np.append(-1e18, np.full(n - 1, np.pi))
    statement = cw.MaxCut(cw.Graph(zip(range(n), range(1, n + 1), weights, strict=True))).statement
    ledger, lowering = Ledger(statement), lower(statement)
    run = Run(lowering.problem, on_change=ledger.follower(lowering))
    run.offer(np.arange(n + 1) == 5)
    ledger.follower(lowering)
    assert ledger.value == 2 * Fraction(np.pi)


def test_a_real_term_of_a_variable_fixed_at_zero_is_harmless():
    k, x = cw.integer("k", 2, high=0), cw.binary("x", 2)
    assert prove(cw.Maximize([np.pi, np.e] @ k).subject_to(x.sum() == 1)).value == 0


def test_a_soft_weight_of_a_tenth_shares_a_unit_with_whole_numbers():
    x, best = cw.binary("x", 40), best_for_each_load(PROFITS)
    result = prove(cw.Maximize(PROFITS @ x).subject_to((SIZES @ x <= 500).soft(0.7)))
    excess = np.maximum(np.arange(len(best)) - 500, 0)
    assert result.value == pytest.approx((best - 0.7 * excess).max(), abs=1e-9)


@pytest.mark.parametrize("scale", [1e9, 1e11])
def test_large_reals_are_not_taken_for_decimals(scale):
    x, profits = cw.binary("x", 40), scale * np.random.default_rng(1).uniform(1, 2, 40)
    result = prove(cw.Maximize(profits @ x).subject_to(SIZES @ x <= 500))
    assert result.value == pytest.approx(best_for_each_load(profits)[:501].max(), rel=1e-12)


@pytest.mark.parametrize("big", [1e7, 1e15])
def test_a_big_m_costs_no_proof(big):
    x, opened = cw.binary("x", 20, 2), cw.binary("opened", 20)
    gains = PROFITS.reshape(20, 2)
    model = cw.Maximize((gains * x).sum() - 2 * SIZES[:20] @ opened)
    result = prove(model.subject_to(x.sum(axis=1) <= big * opened))
    assert result.value == np.maximum(gains.sum(axis=1) - 2 * SIZES[:20], 0).sum()


@pytest.mark.parametrize("method", ["highs", "scip"])
def test_wide_integers_cost_no_proof(method):
    k, most = cw.integer("k", 2, high=10**6), 10**6 + 3
    result = prove(cw.Maximize([3, 2] @ k).subject_to([7, 5] @ k <= most), method)
    assert result.value == max(3 * a + 2 * ((most - 7 * a) // 5) for a in range(most // 7 + 1))


def near_equal_numbers(rng, n):
    kind, big = rng.random(), 10 ** rng.choice([6, 8, 10, 12])
    if kind < 0.2:
        return np.array([rng.randint(1, 9) for _ in range(n)])
    if kind < 0.6:
        return np.array([big * rng.randint(1, 3) + rng.randint(0, 9) for _ in range(n)])
    if kind < 0.8:
        return np.array([big * rng.randint(-2, 2) + rng.randint(-99, 99) for _ in range(n)])
    return np.array([rng.randint(-big // 3, big) for _ in range(n)])


@pytest.mark.parametrize("method", ["highs", "scip"])
@pytest.mark.parametrize("seed", [150, 157])
def test_a_solver_loses_no_point_among_huge_near_equal_sizes(seed, method, monkeypatch):
    monkeypatch.setattr("cutwright.exact.listing.fits", lambda *_: False)
    monkeypatch.setattr("cutwright.engine.search.solve", lambda *_: None)
    rng, x = random.Random(seed), cw.binary("x", 14)
    points = np.arange(2**14)[:, None] >> np.arange(14) & 1
    profits, planted = near_equal_numbers(rng, 14), points[rng.randrange(2**14)]
    model = cw.Maximize(profits @ x)
    for _ in range(rng.randint(1, 2)):
        sizes = near_equal_numbers(rng, 14)
        relation = operator.eq if rng.random() < 0.3 else operator.le
        model = model.subject_to(relation(sizes @ x, sizes @ planted))
        points = points[relation(points @ sizes, sizes @ planted)]
    result = cw.solve(model, method, time_limit=20, seed=seed, threads=1)
    assert result.status != "infeasible"
    assert result.bound >= (points @ profits).max()
