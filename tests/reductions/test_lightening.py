"""A lighter penalty keeps the order of all points, and its bounds hold for the original."""

import itertools
import random

import numpy as np
import pytest

import cutwright as cw
from cutwright.reductions.lightening import lightened


def penalised(seed):
    rng = random.Random(seed)
    penalty = rng.choice([10**7, 10**9 + 7, 10**15, 1e9, np.pi * 1e10])
    small = rng.choice([lambda: rng.randint(-9, 9), lambda: rng.uniform(-9, 9)])
    pairs = list(itertools.combinations(range(6), 2))
    weights = [rng.choice([-2, -1, 0, 2, 2, 2]) * penalty + small() for _ in pairs]
    if seed % 3 == 0:
        return cw.Qubo(dict(zip(pairs, weights, strict=True)), offset=penalty)
    graph = cw.Graph([(*pair, w) for pair, w in zip(pairs, weights, strict=True)])
    return (cw.MaxCut if seed % 3 == 1 else cw.MinCut)(graph)


@pytest.mark.parametrize("seed", range(30))
def test_the_order_stays_and_every_value_converts_exactly(seed):
    statement = penalised(seed).statement
    lighter = lightened(statement)
    points = np.array(list(itertools.product([False, True], repeat=6)))
    values = sorted((lighter.statement.exact_value(p), statement.exact_value(p)) for p in points)
    assert [value for _, value in values] == sorted(value for _, value in values)
    assert all(lighter.original_bound(light) == value for light, value in values)


def test_weights_with_no_common_penalty_stay():
    weights = np.random.default_rng(0).uniform(1e8, 1e9, 9)
    graph = cw.Graph(zip(range(9), range(1, 10), weights, strict=True))
    assert lightened(cw.MaxCut(graph).statement) is None


@pytest.mark.parametrize("divisor", [1, np.pi])
def test_a_penalty_of_a_billion_costs_no_proof(divisor):
    costs = np.random.default_rng(0).integers(1, 50, (6, 6)) / divisor
    cells, penalty = list(itertools.product(range(6), repeat=2)), 10**9
    terms = {(a, a): costs[a] - 2 * penalty for a in cells}
    for a, b in itertools.combinations(cells, 2):
        if a[0] == b[0] or a[1] == b[1]:
            terms[a, b] = 2 * penalty
    result = cw.solve(cw.Qubo(terms, offset=12 * penalty), time_limit=60, seed=0, threads=1)
    best = min(costs[range(6), order].sum() for order in itertools.permutations(range(6)))
    assert result.status == "optimal"
    assert result.value == pytest.approx(best, abs=0 if divisor == 1 else 12)
