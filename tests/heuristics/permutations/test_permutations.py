import itertools
from dataclasses import replace

import numpy as np
import pytest
from assignment_cases import (
    grid,
    one_each,
    optimum,
    problem_of,
    product,
    random_pairs,
    searched,
    shuffled,
)

from cutwright.core.run import Run
from cutwright.heuristics.permutations import search, segments, tabu
from cutwright.heuristics.permutations.fields import Landscape, State, put
from cutwright.heuristics.permutations.tours import Tours, map_of
from cutwright.reductions.structure import permutation


def random_assignment(seed):
    rng = np.random.default_rng(seed)
    items, places = [(5, 5), (3, 6), (5, 4), (2, 2), (4, 4)][seed % 5]
    x, scale = grid(items, places), rng.choice([1, 2**24])
    lows = (items <= places, places <= items) if seed % 5 < 4 else rng.integers(2, size=(2,))
    rows = one_each(x, lows[0]) + one_each(x.T, lows[1])
    if seed % 3 == 0:
        rows.append(([x[0, 1]], 1, 0, 0))
    if seed % 4 == 0:
        rows.append(([x[1, 1]], 1, 1, 1))
    first, second = rng.integers(-5, 9, (items, items)), rng.integers(-5, 9, (places, places))
    pairs = random_pairs(rng, x.size, 30 * (seed % 7 < 3), scale)
    problem = problem_of(
        rng.integers(-9, 9, x.size), rows, pairs, product(first, x, second * scale)
    )
    return problem, optimum(problem, [[*line, -1] for line in x]), rng


@pytest.mark.parametrize("seed", range(60))
def test_reaches_the_enumerated_optimum(seed):
    problem, best, rng = random_assignment(seed)
    for form in (problem, shuffled(problem, rng)):
        run = searched(permutation, search, form, target=best)
        assert run.value == best
        found = permutation.recognise(form)
        assert np.array_equal(found.point(found.places(run.best)), run.best)


@pytest.mark.parametrize(("n", "links"), [(7, 0), (8, 0), (19, 0), (7, 200), (10, 200)])
def test_the_table_of_gains_stays_exact(n, links):
    rng, x = np.random.default_rng(n), grid(n, n)
    first, second = rng.integers(-9, 9, (2, n, n))
    pairs, rows = random_pairs(rng, n * n, links), one_each(x) + one_each(x.T)
    problem = problem_of(rng.integers(99, size=n * n), rows, pairs, product(first, x, second))
    found = permutation.recognise(problem)
    land, state, table = Landscape.of(found), State.empty(n, rng), tabu.Table.empty(n)
    state.field[:] = land.linear
    put(land, state, 0, n)
    state.values[1] = state.values[0]
    constant = problem.value(found.point(state.places)) - state.values[0]
    tabu.fill(land, state, table)
    tabu.search(land, state, table, 0, 300, n)
    value = problem.value(found.point(state.places))
    assert value == state.values[0] + constant
    gains = []
    for pair in map(list, itertools.combinations(range(n), 2)):
        places = state.places.copy()
        places[pair] = places[pair[::-1]]
        gains.append(problem.value(found.point(places)) - value)
    assert sorted(table.gains[np.isfinite(table.gains)]) == sorted(gains)


@pytest.mark.parametrize("rounded", [False, True])
def test_two_factors_are_recovered_from_shuffled_terms(rounded):
    rng, x = np.random.default_rng(1), grid(9, 9)
    first, second = rng.random((2, 9, 9)) * 1e5 if rounded else rng.integers(9, size=(2, 9, 9))
    rows = one_each(x) + one_each(x.T)
    flat = shuffled(problem_of(np.zeros(81), rows, factors=product(first, x, second)), rng)
    flat = replace(flat, w=np.ceil(flat.w), tolerance=1e-9 * rounded)
    description = permutation.recognise(flat).description
    assert description == "permutation of 9, objective in two factors"
    for spoilt in (flat.w + 1e6 * (flat.u == 5), flat.w * (flat.u != 5)):
        assert permutation.recognise(replace(flat, w=spoilt)).description == "permutation of 9"


def test_other_rows_are_declined():
    x = grid(4, 4)
    square = one_each(x) + one_each(x.T)
    triangle = one_each([[0, 1], [1, 2], [0, 2]])
    for n, rows in [(16, one_each(x)), (16, [*square, ([0, 5], [2, 3], 0, 4)]), (3, triangle)]:
        assert permutation.recognise(problem_of(np.ones(n), rows)) is None
    halves = [(line, 1, *ends) for line in (*x, *x.T) for ends in [(1, np.inf), (-np.inf, 1)]]
    assert permutation.recognise(problem_of(np.ones(16), halves)).shape == (4, 4)


def tour_problem(costs, shape):
    n = len(costs)
    x, steps = grid(n, n), np.eye(n, k=1) if shape == "path" else np.roll(np.eye(n), 1, axis=1)
    rows = one_each(x) + one_each(x.T) + [([0], 1, 1, 1)] * (shape == "pinned")
    return problem_of(np.repeat(np.arange(n), n), rows, factors=product(-costs, x, steps))


@pytest.mark.parametrize("shape", ["cycle", "path", "pinned"])
@pytest.mark.parametrize("symmetric", [False, True])
def test_tours_are_shortest(shape, symmetric):
    rng, n = np.random.default_rng(symmetric), 9
    costs = rng.integers(1, 1000, (n, n)) * (1 - np.eye(n))
    costs = costs + costs.T if symmetric else costs
    orders = np.array(list(itertools.permutations(range(n))))
    legs = costs[orders, np.roll(orders, -1, axis=1)]
    best = sum(range(n)) - legs[:, : n - (shape == "path")].sum(axis=1).min()
    problem = tour_problem(costs, shape)
    for form in (problem, shuffled(problem, rng)):
        found = permutation.recognise(form)
        assert found.description == "tour of 9"
        run = searched(permutation, search, form, target=best)
        assert run.value == best
        places = found.places(run.best)
        assert np.array_equal(found.tour.places(found.tour.stops(places)), places)


@pytest.mark.parametrize("symmetric", [False, True])
def test_segment_moves_keep_count_of_the_length(symmetric):
    costs = np.random.default_rng(0).integers(1000, size=(70, 70))
    problem = tour_problem(costs + costs.T if symmetric else costs, "cycle")
    found = permutation.recognise(problem)
    walker = Tours(Run(problem), 0, found, found.tour, map_of(found.tour.costs))
    next(walker.steps())
    trip = walker.trip
    segments.iterate(walker.roads, trip, 100.0, 1e-3)
    for stops, length in zip((trip.stops, trip.held, trip.best), trip.lengths, strict=True):
        assert sorted(stops) == list(range(70))
        assert found.tour.costs[stops, np.roll(stops, -1)].sum() == length
