"""The operators of PTS and MACUT against their definitions in the paper."""

import itertools

import numpy as np
import pytest

import cutwright as cw
from cutwright.core.problem import Problem
from cutwright.heuristics.published import macut, pts
from cutwright.heuristics.published.macut import Pool, crossover
from cutwright.parameters import Macut, Pts


def gains(matrix, cut):
    """Equation 2."""
    spins = np.where(cut, 1, -1)
    return spins * (matrix @ spins)


def one_move(problem, search, rng):
    """The vertices that changed sides."""
    before = search.position.cut.copy()
    pts.advance(problem.adjacency, search, int(search.counters[pts.MOVES]) + 1, rng)
    return np.flatnonzero(before != search.position.cut)


@pytest.mark.parametrize("kind", ["whole", "real", "skewed"])
def test_each_move_is_the_best_that_is_allowed_or_aspires(weighted, rng, kind):
    problem, matrix = weighted(64, kind)
    heights = [2 * k for k in (1, 2, 1, 4, 1, 2, 1, 8, 1, 2, 1, 4, 1, 2, 1)]
    tenures = itertools.cycle(h for h in heights for _ in range(4 * h))
    improver, aspirations = pts.Improver(problem, Pts(tenure=16, patience=10**6)), 0
    for _ in range(2):
        search = improver.begin(rng.random(64) < 0.5)
        best, until = problem.value(search.best), np.full(64, -1)
        for move, tenure in zip(range(2 * 4 * sum(heights)), tenures, strict=False):
            gain, value = gains(matrix, search.position.cut), problem.value(search.position.cut)
            assert search.position.gain == pytest.approx(gain)
            allowed = (until < move) | (value + gain > best + 1e-9)
            (v,) = one_move(problem, search, rng)
            assert allowed[v] and gain[v] >= gain[allowed].max() - 1e-9
            aspirations += until[v] >= move
            best, until[v] = max(best, value + gain[v]), move + tenure
        assert problem.value(search.best) == pytest.approx(best)
    assert aspirations


@pytest.mark.parametrize("weight", [1.0, 0.3])
def test_ties_are_broken_evenly(rng, weight):
    ring = Problem.build(6, np.arange(6), (np.arange(6) + 1) % 6, np.full(6, weight))
    improver = pts.Improver(ring, Pts())
    firsts = [one_move(ring, improver.begin(np.zeros(6, bool)), rng)[0] for _ in range(600)]
    assert np.bincount(firsts, minlength=6).min() > 65


def test_a_stalled_search_is_perturbed(rng):
    no_edges = Problem.build(400, np.zeros(0, int), np.zeros(0, int), np.zeros(0))
    search = pts.Improver(no_edges, Pts(patience=3, perturbation=20)).begin(np.zeros(400, bool))
    moved = [len(one_move(no_edges, search, rng)) for _ in range(6)]
    assert moved[:2] == moved[3:5] == [1, 1]
    assert {moved[2], moved[5]} <= {19, 21}  # the move's own vertex may be among the twenty


@pytest.mark.parametrize("count", [2, 3, 4])
def test_crossover_separates_the_two_largest_intersections(rng, count):
    base = rng.random(300) < 0.4
    parents = [base ^ (rng.random(300) < 0.15) ^ bool(k % 2) for k in range(count)]
    choices = itertools.product(*[(parent, ~parent) for parent in parents])
    first, second, *rest = sorted((np.all(c, axis=0) for c in choices), key=np.sum, reverse=True)
    children = np.array([crossover(parents, rng) for _ in range(40)])
    assert children[:, first].all() and not children[:, second].any()
    unassigned = children[:, np.any(rest, axis=0)]
    assert unassigned.any(axis=0).all() and not unassigned.all(axis=0).any()


def test_the_pool_takes_only_a_new_cut_that_beats_its_worst(rng):
    star = Problem.build(5, np.zeros(4, int), np.arange(1, 5), np.array([1.0, 1, 2, 4]))
    pool = Pool(star, 2)

    def sides_after(*side):
        pool.admit(np.isin(np.arange(5), side))
        return sorted(np.flatnonzero(cut).tolist() for cut in pool.sample(9, rng))

    assert sides_after(4) == [[4]]
    assert sides_after(0, 1, 2, 3) == [[4]]  # its mirror image
    assert sides_after(1) == [[1], [4]]
    assert sides_after(2) == [[1], [4]]  # no better than the worst
    assert sides_after(3) == [[3], [4]]


@pytest.mark.parametrize(("renewal", "renews"), [(0, False), (3, True)])
def test_a_frozen_population_is_renewed(monkeypatch, renewal, renews):
    pools = []
    monkeypatch.setattr(macut, "Pool", lambda *given: pools.append(Pool(*given)) or pools[-1])
    level = cw.MaxCut(cw.Graph([(0, 1)], vertices=range(30)))
    cw.solve(level, Macut(population=2, moves=5, renewal=renewal), iterations=9, seed=1, threads=1)
    assert (len(pools) > 1) == renews


def test_macut_reaches_a_value_of_table_1(data):
    model = cw.MaxCut(cw.read(data / "gset" / "G44.txt"))
    assert cw.solve(model, "macut", target=6650, seed=1, threads=1).value == 6650
