import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from oracles import cases

from cutwright.core.problem import Problem
from cutwright.reductions.blocks import split
from cutwright.reductions.elimination import reduce
from cutwright.reductions.lowering import lower
from cutwright.reductions.steps import Contradiction


def feasible_cuts(problem):
    cuts = (np.array(bits, bool) for bits in itertools.product((0, 1), repeat=problem.n))
    return [cut for cut in cuts if problem.feasible(cut)]


def random_problem(n, m, seed, weights=(-3, -1, 1, 2)):
    rng = np.random.default_rng(seed)
    return Problem.build(n, *rng.integers(0, n, (2, m)), rng.choice(weights, m))


@settings(max_examples=200)
@given(st.booleans().flatmap(lambda c: cases(8, constrained=c)), st.sampled_from([2, 3]))
def test_lifting_keeps_values_and_restricting_loses_none(case, max_degree):
    try:
        problem = lower(case.model().statement).problem
    except Contradiction:
        assume(False)
    reduction = reduce(problem, max_degree)
    small, slack = reduction.problem, 0 if problem.step else 1e-12 * problem.total
    for cut in feasible_cuts(small):
        assert problem.feasible(reduction.lift(cut))
        assert abs(problem.value(reduction.lift(cut)) - small.value(cut)) <= slack
    for cut in feasible_cuts(problem):
        assert small.feasible(reduction.restrict(cut))
        assert small.value(reduction.restrict(cut)) >= problem.value(cut) - slack


@pytest.mark.parametrize("weights", [(1,), (-3, -1, 1, 2), (2**39 + 1, -(2**39) - 2, 2**39 + 4)])
def test_long_cascades_stay_exact(weights):
    problem = random_problem(2000, 3600, 1, weights)
    reduction = reduce(problem)
    assert 0 < reduction.problem.n < 0.7 * problem.n
    assert reduction.problem.step
    cut = np.random.default_rng(0).random(reduction.problem.n) < 0.5
    assert problem.value(reduction.lift(cut)) == reduction.problem.value(cut)


def test_whole_weights_stay_whole_without_triangles():
    small = reduce(random_problem(500, 900, 2), max_degree=2).problem
    assert small.step == 1
    assert np.diff(small.adjacency.start).min() >= 3


def test_hubs_vanish_with_their_spokes():
    spokes = np.arange(2, 100_002)
    hubs = np.repeat([0, 1], len(spokes))
    problem = Problem.build(100_002, hubs, np.tile(spokes, 2), np.ones(len(hubs)))
    small = reduce(problem).problem
    assert (small.n, small.offset) == (0, 200_000)


@pytest.mark.parametrize("seed", range(8))
def test_blocks_are_those_of_networkx_and_their_cuts_combine(seed):
    problem, rng = random_problem(60, 40 + 5 * seed, seed), np.random.default_rng(seed)
    blocks = split(problem)
    parts = [blocks[i] for i in range(len(blocks))]
    expected = nx.biconnected_components(nx.Graph(zip(problem.u, problem.v, strict=True)))
    assert sorted(part.vertices.tolist() for part in parts) == sorted(map(sorted, expected))
    across, values = np.zeros(len(problem.w), bool), []
    for part in parts:
        cut = rng.random(part.problem.n) < 0.5
        across[part.edges] = cut[part.problem.u] != cut[part.problem.v]
        values.append(part.problem.value(cut))
    assert problem.value(blocks.lift(across)) == sum(values)
    assert blocks.totals(problem.w * across).tolist() == values
