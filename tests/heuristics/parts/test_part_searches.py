import itertools

import numpy as np
import pytest

import cutwright as cw
from cutwright.core.part_problem import PartProblem
from cutwright.heuristics.parts import regions
from cutwright.heuristics.parts.lanes import new_lanes, new_noise, sweep
from cutwright.heuristics.parts.terrain import Terrain
from cutwright.reductions.lowering import lower


def planted(n, parts, degree, weights, seed=0):
    """Positive edges between hidden parts and negative ones within: all can have their way."""
    rng = np.random.default_rng(seed)
    part = rng.permutation(n) % parts
    pairs = [pair for pair in itertools.combinations(range(n), 2) if rng.random() < degree / n]
    edges = [(a, b, rng.choice(weights) * (1 if part[a] != part[b] else -1)) for a, b in pairs]
    model = cw.MaxCut(cw.Graph(edges, vertices=range(n)), parts=parts)
    return model, part, model.value(part)


def torus(side, rng):
    ends = [(i, j) for i in range(side**2) for j in (i + side, i - i % side + (i + 1) % side)]
    return [(i, j % side**2, int(rng.choice([-1, 1]))) for i, j in ends]


@pytest.mark.parametrize("parts", [3, 4, 5, 127])
@pytest.mark.parametrize("weights", [[1, 2], [1, 300]], ids=["bytes", "shorts"])
def test_a_cold_move_never_loses_and_with_few_parts_is_the_best(parts, weights):
    problem: PartProblem = lower(planted(40, 3, 20, weights)[0].statement).problem
    terrain, rng = Terrain.of(problem), np.random.default_rng(parts)
    table, (start, neighbour, weight) = new_lanes(40), terrain.graph
    table[:] = rng.integers(parts, size=table.shape)
    for i in range(40):
        own = slice(start[i], start[i + 1])
        costs = np.array([weight[own] @ (table[neighbour[own]] == p) for p in range(parts)])
        before = costs[table[i], range(64)]
        sweep(terrain.packed, new_noise(rng), table.ravel(), np.array([i]), parts, np.array([-999]))
        after = costs[table[i], range(64)]
        assert table[i].min() >= 0 and (after <= before).all()
        assert parts > 4 or (after == costs.min(axis=0)).all()


@pytest.mark.parametrize("parts", [3, 4, 7])
@pytest.mark.parametrize("weights", [[1], [0.37, 1.9, 400.0]], ids=["unit", "real"])
def test_a_planted_cut_is_found_with_its_pins_and_ties(parts, weights):
    model, part, best = planted(200, parts, 40, weights)
    stranger = int(np.flatnonzero(part != part[5])[-1])
    model = model.subject_to(cw.Pin([0], part=int(part[0])), cw.Apart(5, stranger))
    result = cw.solve(model, "search", iterations=8, seed=1, threads=1)
    assert result.value == best and result.status == "optimal" and 0 in result.parts[part[0]]


def test_a_planted_cut_is_found_under_a_tight_balance():
    model, _, best = planted(120, 4, 30, [1, 2])
    result = cw.solve(model.subject_to(cw.Balance()), "search", iterations=12, seed=1, threads=1)
    assert result.value == best and set(map(len, result.parts)) == {30}


def test_no_part_of_a_minimum_cut_is_empty_though_one_would_gain():
    model, _, best = planted(90, 3, 30, [1])
    graph = model.graph
    negated = cw.Graph(list(zip(graph.u.tolist(), graph.v.tolist(), -graph.weights, strict=True)))
    result = cw.solve(cw.MinCut(negated, parts=5), "search", iterations=4, seed=0, threads=1)
    assert all(result.parts) and -best < result.value <= -best + 20


def test_iterations_repeat_on_two_threads():
    model = cw.MaxCut(cw.Graph(torus(40, np.random.default_rng(0))), parts=3)
    first, again = (cw.solve(model, "search", iterations=3, seed=4, threads=2) for _ in range(2))
    assert first.parts == again.parts


def test_each_region_takes_its_own_best_lane():
    rng = np.random.default_rng(0)
    problem = lower(cw.MaxCut(cw.Graph(torus(40, rng)), parts=3).statement).problem
    terrain, graph = Terrain.of(problem), problem.graph
    assert terrain.lattice_like
    found = regions.grown(terrain.graph, terrain.free, rng.permutation(problem.n), 6)
    ends = found.region[graph.u], found.region[graph.v]
    assert ((ends[0] == ends[1]) | (np.minimum(*ends) < 0)).all()
    part, table = rng.integers(3, size=problem.n, dtype=np.int32), new_lanes(problem.n)
    table[:] = part[:, None]
    table[found.members] = rng.integers(3, size=(len(found.members), 64))
    expected = start = problem.value(part)
    for r in range(len(found.ends) - 1):
        trials = (np.where(found.region == r, lane, part) for lane in table.T)
        expected += max(max(map(problem.value, trials)) - start, 0)
    regions.take_best(terrain.graph, table.ravel(), found, part)
    assert problem.value(part) == expected > start


def test_parents_are_compared_under_the_best_renaming():
    first, other = np.array([0, 0, 1, 1, 2, 2, 2]), np.array([2, 2, 0, 0, 1, 1, 0])
    assert regions.disagreement(first, other, 3).tolist() == [False] * 6 + [True]


def test_a_g_set_graph_comes_near_its_best_known_cut(data):
    model = cw.MaxCut(cw.read(data / "gset" / "G14.txt"), parts=3)
    assert cw.solve(model, "search", iterations=12, seed=0, threads=1).value >= 4012 - 6
