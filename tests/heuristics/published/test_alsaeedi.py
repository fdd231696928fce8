"""The genetic algorithm, tabu search and SLSQP against their definitions in the paper."""

import itertools

import numpy as np
import pytest
from scipy.optimize import approx_fprime

import cutwright as cw
from cutwright.generators import trefethen
from cutwright.heuristics.published import diagonal_descent, genetic, slsqp, tabu
from cutwright.heuristics.published.scope import Sizes
from cutwright.parameters import Genetic

TABLE_1 = (
    "1 7 12 13 14 15 16 17, 2 12 17 18 20, 3 5 11 13 14 18 19 20, 4 6 9, 5 7 9 10 12 16 19,"
    "6 16 18 20, 7 8 9 11 16, 8 15 18, 9 11 15 19, 11 14 17 18 20, 12 14, 13 18 20,"
    "14 16 18 20, 16 18, 17 18, 18 20"
)


def rows(n, *sides):
    return np.array([np.isin(np.arange(n), side) for side in sides])


@pytest.mark.parametrize("method", ["genetic", "tabu"])
@pytest.mark.parametrize(("sizes", "value"), [((3, 5), 15), ((10, 10), 39)])
def test_example_1(method, sizes, value):
    lists = [line.split() for line in TABLE_1.split(",")]
    graph = cw.Graph([(u, v, cw.Trapezoid(2, 4, 1, 1)) for u, *ends in lists for v in ends])
    assert cw.solve(cw.MinCut(graph).subject_to(cw.Size(*sizes)), method, seed=1).value == value


def test_tabu_gives_the_optimum_of_a_table_6_graph():
    model = cw.MinCut(trefethen(300)).subject_to(cw.Size(3, 5))
    assert cw.solve(model, "tabu", seed=1).value == 24


@pytest.mark.parametrize(("low", "high"), [(3, 5), (4, 4)])
def test_tabu_moves_to_the_best_neighbour_outside_its_list(weighted, rng, low, high):
    problem, _ = weighted(12)
    sizes, slack = Sizes(low, high, np.ones(12, bool)), low == high
    path = [tabu.random_side(sizes, rng)]
    search = tabu.begin(problem, path[0], 7, rng)
    for move in range(1, 60):
        neighbours = [
            cut
            for cut in path[-1] ^ np.eye(12, dtype=bool)
            if low - slack <= cut.sum() <= high + slack
            and not any((cut == seen).all() for seen in path[-7:])
        ]
        path.append(max(neighbours, key=problem.value))
        tabu.advance(problem.adjacency, search, sizes, move, rng)
        assert (search.position.cut == path[-1]).all()
    best = max(problem.value(cut) for cut in path if low <= cut.sum() <= high)
    assert problem.value(search.best) == pytest.approx(best)


@pytest.mark.parametrize(
    ("father", "count"), [((0, 1, 2, 3), 1), ((4, 5, 6, 7), 2), ((0, 1, 4, 5), 3)]
)
def test_offspring_are_m_vertices_of_the_union(rng, father, count):
    mothers, fathers = rows(9, *[(0, 1, 2, 3)] * 50), rows(9, *[father] * 50)
    brood = genetic.crossover(mothers, fathers, rng)
    assert len(brood) == 50 * count  # ⌈s / (s - m)⌉, and one where s = m
    assert (brood.sum(axis=1) == 4).all()
    assert (brood.any(axis=0) == mothers[0] | fathers[0]).all()


def test_mutation_swaps_a_one_with_a_free_zero(rng):
    before = rows(6, *[(0, 1)] * 400)
    brood = before.copy()
    genetic.mutate(brood, np.arange(6) < 5, 0.5, rng)
    changed = brood != before
    assert set(changed.sum(axis=1)) == {0, 2} and (brood.sum(axis=1) == 2).all()
    assert changed.any(axis=0).tolist() == [True] * 5 + [False]
    assert 160 < changed.any(axis=1).sum() < 240


def test_evolution_starts_from_every_size_and_keeps_its_elite(weighted, rng):
    problem, _ = weighted(30)
    sizes = Sizes(3, 6, np.ones(30, bool))
    evolution = genetic.Evolution(problem, sizes, Genetic(population=20), rng)
    assert set(np.vstack(list(evolution.founders())).sum(axis=1)) == {3, 4, 5, 6}
    leaders = [problem.value(cut) for cut in evolution.evolve() if cut is not None]
    assert leaders == sorted(leaders) and leaders[-1] > leaders[0]
    members = evolution.unpack(list(evolution.values))
    assert list(evolution.values.values()) == pytest.approx([*map(problem.value, members)])
    assert len(members) == 20


def test_the_diagonal_model_meets_theorem_1_and_has_the_right_gradient(weighted, rng):
    problem, weights = weighted(8)
    task = diagonal_descent.Task(problem.u, problem.v, problem.w, np.ones(8, bool), None)
    matrix, scale = diagonal_descent.model_matrix(task), np.abs(weights).max()
    a, d = matrix.toarray(), matrix.diagonal()
    assert d.min() > 0
    assert all(d[i] + d[j] > 2 * a[i, j] for i, j in itertools.combinations(range(8), 2))
    cut, x = rng.random(8) < 0.5, rng.random(8)
    value, _ = diagonal_descent.objective(1.0 * cut, matrix)
    assert scale * value == pytest.approx(problem.value(cut))
    slopes = approx_fprime(x, lambda y: diagonal_descent.objective(y, matrix)[0])
    assert diagonal_descent.objective(x, matrix)[1] == pytest.approx(slopes, abs=1e-5)


@pytest.mark.parametrize(("low", "high", "side"), [(0, 5, [1, 3]), (3, 5, [1, 2, 3]), (1, 1, [3])])
def test_rounding_at_the_threshold_is_repaired(low, high, side):
    x = np.array([0.1, 0.7, 0.6, 0.9, 0.2])
    cut = slsqp.round_and_repair(x, 0.6, Sizes(low, high, np.ones(5, bool)))
    assert np.flatnonzero(cut).tolist() == side


def test_slsqp_in_a_child_process_gives_the_same_cut_and_can_be_stopped(monkeypatch):
    model = cw.MinCut(trefethen(30)).subject_to(cw.Size(3, 5))
    here = cw.solve(model, "slsqp", seed=1, iterations=2)
    monkeypatch.setattr(slsqp, "MOST_IN_PROCESS", 0)
    assert cw.solve(model, "slsqp", seed=1, iterations=2).side == here.side
    assert cw.solve(model, "slsqp", seed=1, iterations=10**9, target=here.value).side == here.side
