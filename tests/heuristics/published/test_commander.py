"""C-GRASP, the 2-exchange search and the baselines against their definitions."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.sparse.csgraph import minimum_spanning_tree

import cutwright as cw
from cutwright.heuristics.published import c_grasp, grasp, rank_two, ranking, two_exchange
from cutwright.heuristics.published.gains import position_at
from cutwright.parameters import SahniGonzalez
from cutwright.support.jit import bare_kernel


def model_of(problem):
    return cw.MaxCut(cw.Graph.from_arrays(problem.u, problem.v, problem.w, labels=range(problem.n)))


def best_gain(problem, cut, moves):
    values = (problem.value(cut ^ np.isin(np.arange(problem.n), move)) for move in moves)
    return max(values) - problem.value(cut)


def hypercube(matrix, x):
    """Equation 8."""
    return x @ matrix @ (1 - x)


@pytest.mark.parametrize(
    ("share", "expected"),
    [(0.0, {1: 1}), (0.4, {1: 1 / 2, 0: 1 / 4, 3: 1 / 4}), (1.0, dict.fromkeys(range(5), 1 / 5))],
)
def test_a_draw_is_uniform_on_the_best_share(rng, share, expected):
    candidates = ranking.all_candidates(5)
    candidates.score[:] = [2, 7, -1, 2, 0]
    counts = Counter(draw_one(candidates, share, rng) for _ in range(1500))
    assert {v: count / 1500 for v, count in counts.items()} == pytest.approx(expected, abs=0.05)


@bare_kernel
def draw_one(candidates, share, rng):
    return ranking.draw(candidates, share, rng)[0]


def test_a_greedy_c_grasp_construction_fixes_the_best_line_search_first(weighted, rng):
    problem, matrix = weighted(9, density=1)
    x, unfixed = rng.random(9), set(range(9))
    walk = c_grasp.walk_from(problem, x.copy())
    c_grasp.advance(problem.adjacency, walk, c_grasp.Settings(0.0, 1, 0, 1, 1e-12), rng)
    while unfixed:
        steps = itertools.product(unfixed, np.linspace(0, 1, 9))
        v, x[v] = max(
            steps, key=lambda s: hypercube(matrix, np.where(np.arange(9) == s[0], s[1], x))
        )
        unfixed.remove(v)
    assert walk.point.x.tolist() == x.tolist() == walk.best.tolist()


def test_ternary_directions_improve_on_a_construction_and_keep_f_true(weighted, rng):
    improved = 0
    for seed in range(30):
        (problem, matrix), x, values = weighted(4, density=1), rng.random(4), []
        for directions in (0, 50):
            walk = c_grasp.walk_from(problem, x.copy())
            walk.reals[c_grasp.GRID], walk.reals[c_grasp.RECORD] = 0.25, math.inf
            settings = c_grasp.Settings(1.0, 1, directions, 1, 1e-12)
            c_grasp.advance(problem.adjacency, walk, settings, np.random.default_rng(seed))
            assert set(walk.point.x) <= {0, 0.25, 0.5, 0.75, 1}
            values.append(hypercube(matrix, walk.point.x) - hypercube(matrix, x))
            assert walk.reals[c_grasp.VALUE] == pytest.approx(values[-1])
        assert values[1] >= values[0]
        improved += values[1] > values[0]
    assert improved


def test_the_grid_halves_after_steps_without_improvement(weighted, rng):
    problem, _ = weighted(6)
    walk = c_grasp.walk_from(problem, rng.random(6))
    walk.reals[c_grasp.RECORD] = math.inf
    c_grasp.advance(problem.adjacency, walk, c_grasp.Settings(0.6, 7, 20, 2, 1e-12), rng)
    assert walk.reals[c_grasp.GRID] == 1 / 8


def test_grasp_climbs_by_the_best_move(weighted, rng):
    problem, _ = weighted(20)
    cut = rng.random(20) < 0.5
    position = position_at(problem, cut)
    assert grasp.climb(problem.adjacency, position)
    while best_gain(problem, cut, range(20)) > 0:
        cut = max(cut ^ np.eye(20, dtype=bool), key=problem.value)
    assert (position.cut == cut).all()


def test_the_first_cut_of_two_exchange_cuts_a_maximum_spanning_forest(weighted, rng):
    problem, matrix = weighted(40, density=0.1)
    *_, cut = two_exchange.colour_spanning_tree(problem, np.zeros(40, bool), rng)
    u, v = minimum_spanning_tree(np.where(matrix, 100 - matrix, 0)).nonzero()
    assert (cut[u] != cut[v]).all()


@pytest.mark.parametrize("flips", [False, True])
def test_two_exchange_ends_where_no_swap_improves(weighted, rng, flips):
    problem, _ = weighted(20)
    start = np.arange(20) < 3
    *_, cut = two_exchange.exchange(problem, position_at(problem, start), flips, rng)
    swaps = itertools.product(np.flatnonzero(cut), np.flatnonzero(~cut))
    assert best_gain(problem, cut, swaps) <= 0
    assert best_gain(problem, cut, range(20)) <= 0 if flips else cut.sum() == 3


def test_rank_two_descends_on_the_true_gradient(weighted, rng):
    problem, matrix = weighted(12)

    def energy(angles):
        return (matrix * np.cos(angles[:, None] - angles)).sum() / 2

    angles = rng.uniform(0, 6, 12)
    before, gradient, _ = rank_two.measure(problem, angles)
    assert before == pytest.approx(energy(angles))
    assert gradient == pytest.approx(approx_fprime(angles, energy), abs=1e-5)
    list(rank_two.descend(problem, angles))
    assert energy(angles) < before
    assert np.linalg.norm(approx_fprime(angles, energy)) < np.linalg.norm(gradient) / 10


def test_procedure_cut_finds_the_best_diameter(weighted, rng):
    problem, _ = weighted(15)
    angles = rng.uniform(-9, 9, 15)
    best = max(problem.value(np.sin(angles - angle - 1e-9) > 0) for angle in angles)
    assert problem.value(rank_two.best_diameter(problem, angles)) == pytest.approx(best)


def test_rank_two_local_search_leaves_no_gain_on_a_vertex_or_an_edge(weighted, rng):
    problem, _ = weighted(20)
    position = position_at(problem, rng.random(20) < 0.5)
    while rank_two.improve(problem.adjacency, position):
        pass
    moves = [*range(20), *zip(problem.u, problem.v, strict=True)]
    assert best_gain(problem, position.cut, moves) <= 0


def test_one_hyperplane_meets_the_guarantee_on_average():
    cycles = cw.Graph([((k, i), (k, (i + 1) % 5)) for k in range(20) for i in range(5)])
    relaxation = 20 * (25 + 5 * math.sqrt(5)) / 8
    result = cw.solve(cw.MaxCut(cycles), "goemans-williamson", iterations=1, seed=1)
    assert result.value >= 0.87856 * relaxation


@pytest.mark.parametrize("order", ["given", "gain", "difference"])
def test_sahni_gonzalez_places_each_vertex_greedily(weighted, order):
    problem, matrix = weighted(12, density=1)

    def from_vertex(first):
        sides, left = ([first], []), [v for v in range(12) if v != first]
        while left:
            joined = {v: [matrix[v, side].sum() for side in sides] for v in left}
            scores = {"given": lambda _: 0, "gain": max, "difference": np.ptp}
            v = left.pop(np.argmax([scores[order](joined[v]) for v in left]))
            sides[int(joined[v][0] > joined[v][1])].append(v)
        return set(sides[1])

    side = cw.solve(model_of(problem), SahniGonzalez(order=order), seed=1).side
    assert side in map(from_vertex, [0] if order == "given" else range(12))


@pytest.mark.parametrize("n", [2, 3, 25])
def test_edge_contraction_merges_the_lightest_pair(weighted, n):
    problem, matrix = weighted(n, density=1)
    groups = [(v,) for v in range(n)]
    while len(groups) > 2:
        a, b = min(itertools.combinations(groups, 2), key=lambda ab: matrix[np.ix_(*ab)].sum())
        groups = [group for group in groups if group not in (a, b)] + [a + b]
    sides = map(set, groups) if matrix[np.ix_(*groups)].sum() >= 0 else [set()]
    assert cw.solve(model_of(problem), "edge-contraction").side in sides


@pytest.mark.parametrize("method", ["two-exchange", "rank-two", "c-grasp"])
@pytest.mark.parametrize(("name", "value"), [("burma14", 283), ("kroB100", 5763020)])
def test_values_of_table_3(data, method, name, value):
    model = cw.MaxCut(cw.read(data / "tsplib" / f"{name}.tsp", euclidean=True))
    assert cw.solve(model, method, target=value, seed=1).value == value
