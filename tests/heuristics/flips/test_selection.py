import math
from functools import partial

import numpy as np
import pytest

from cutwright.core.problem import Problem
from cutwright.core.run import Run
from cutwright.heuristics.flips import selection
from cutwright.heuristics.flips.breeder import Breeder
from cutwright.heuristics.flips.cooling import Cooling, Sweeper, anneal
from cutwright.heuristics.flips.counting import lane_values
from cutwright.heuristics.flips.landscape import Landscape, network_of
from cutwright.heuristics.flips.lanes import new_noise
from cutwright.support import clock


@pytest.fixture(scope="module")
def problem():
    ends = np.random.default_rng(0).integers(3000, size=(2, 12_000))
    return Problem.build(3000, *ends, np.ones(12_000))


@pytest.mark.parametrize("tribes", [1, 2, 16])
def test_each_tribe_keeps_copies_of_its_own_best(problem, tribes):
    rng, network = np.random.default_rng(1), network_of(problem)
    spins = rng.integers(2**64, size=problem.n, dtype=np.uint64)
    before = lane_values(network, spins)
    selection.keep_best(spins, before, tribes)
    after = lane_values(network, spins)
    for old, new in zip(np.split(before, tribes), np.split(after, tribes), strict=True):
        share = 4 if tribes == 1 else 2
        assert sorted(new) == sorted(share * sorted(old)[-len(old) // share :])


@pytest.mark.parametrize("threads", [2, 3])
@pytest.mark.parametrize(("tribes", "copies"), [(1, 4), (2, 2)])
def test_a_pool_keeps_copies_of_the_best_of_all_threads(problem, threads, tribes, copies):
    rng, network, pool = np.random.default_rng(1), network_of(problem), selection.Pool(threads)
    spins = rng.integers(2**64, size=(threads, problem.n), dtype=np.uint64)
    spins[0] = 0
    before = [lane_values(network, each) for each in spins]
    seats = [selection.Seat(pool, k) for k in range(threads)]
    Run(problem).in_threads(
        [partial(s.keep_best, spins[s.thread], before[s.thread], tribes) for s in seats]
    )
    after = np.concatenate([lane_values(network, each) for each in spins])
    assert sorted(after) == sorted(
        copies * sorted(np.concatenate(before))[-64 // copies * threads :]
    )


def test_a_thread_selects_alone_once_the_other_has_left_the_pool(problem):
    network, pool = network_of(problem), selection.Pool(2)
    spins = np.random.default_rng(1).integers(2**64, size=problem.n, dtype=np.uint64)
    before = lane_values(network, spins)
    selection.Seat(pool, 1).leave()
    selection.Seat(pool, 0).keep_best(spins, before, 1)
    assert sorted(lane_values(network, spins)) == sorted(4 * sorted(before)[-16:])


def test_an_anneal_pauses_at_its_stops_and_ends_as_it_would_without(problem):
    land, ends = Landscape.of(network_of(problem)), []
    for stops in ([], [0.25, 0.5]):
        noise, spins = new_noise(np.random.default_rng(1)), np.zeros(problem.n, np.uint64)
        cooling, sweeper = Cooling.usual(land.scale), Sweeper.alone(land, noise)
        assert list(anneal(Run(problem), sweeper, spins, cooling, 64, math.inf, stops)) == stops
        ends.append(spins.tolist())
    assert ends[0] == ends[1]


@pytest.mark.parametrize(
    ("seconds", "iterations", "made"),
    [(0.02, None, 20), (0.2, None, 200), (9, None, 250), (0.02, 1, 20), (9, 1, 100)],
)
def test_a_timed_anneal_makes_the_sweeps_that_fit(problem, monkeypatch, seconds, iterations, made):
    levels, cooling = [], Cooling.usual(1.0)
    monkeypatch.setattr(clock, "now", lambda: len(levels) / 1000)
    sweeper = Sweeper(lambda _, more, __: levels.extend(more), 0.001)
    list(anneal(Run(problem).part(iterations=iterations), sweeper, None, cooling, 100, seconds))
    assert len(levels) == pytest.approx(made, abs=7)
    assert levels[-1] == pytest.approx(cooling.at(np.ones(1))[0][0], abs=0.1)


def test_selection_finds_more_for_the_same_work(problem, monkeypatch):
    land = Landscape.of(network_of(problem))

    def total():
        breeders = [Breeder(Run(problem, seed=seed), land, 0) for seed in range(4)]
        cooling = Cooling.usual(1.3 * land.scale)
        work = 800 * land.sweep_cost
        return sum(each.annealed(cooling, work, math.inf).values.max() for each in breeders)

    selected = total()
    monkeypatch.setattr(selection, "RATE", 0)
    assert selected > total()


@pytest.mark.parametrize(("sweeps", "selects"), [(50, False), (800, True), (30_000, False)])
def test_only_an_anneal_of_middling_length_selects(problem, sweeps, selects):
    land, noise = Landscape.of(network_of(problem)), new_noise(np.random.default_rng(1))
    made = selection.Selection(land, Sweeper.alone(land, noise), Cooling.usual(land.scale), sweeps)
    assert bool(made.stops) == bool(made.cost) == selects


def test_a_longer_anneal_selects_later_and_less_often(problem):
    land, noise = Landscape.of(network_of(problem)), new_noise(np.random.default_rng(1))
    short, long = (
        selection.Selection(land, Sweeper.alone(land, noise), Cooling.usual(land.scale), sweeps)
        for sweeps in (problem.n // 3, problem.n)
    )
    assert 0 < len(long.stops) < len(short.stops)
    assert long.stops[0] > short.stops[0]


def test_a_graph_with_hubs_selects_at_any_length():
    ends = (3000 * np.random.default_rng(0).random((2, 12_000)) ** 3).astype(int)
    land = Landscape.of(network_of(Problem.build(3000, *ends, np.ones(12_000))))
    sweeper = Sweeper.alone(land, new_noise(np.random.default_rng(1)))
    assert selection.Selection(land, sweeper, Cooling.usual(land.scale), 300_000).stops


def test_the_schedule_is_linear_then_geometric_and_ends_in_a_quench():
    knee = 0.96 / 2  # the geometric part spans four e-folds
    cooling, progress = Cooling(10.0, 4.0, 4 / math.e**4), [0, knee / 2, knee, 0.72, 0.96, 1, 1.1]
    levels, tilts = cooling.at(np.array(progress))
    cold = cooling.cold
    assert np.exp(levels) == pytest.approx([10, 7, 4, 4 / math.e**2, cold, cold / 4, cold / 4])
    assert tilts == pytest.approx([1, 1, 1, 1, 1, 0, 0])


def test_equal_lanes_survive_in_their_order():
    spins = np.uint64(1) << np.arange(64, dtype=np.uint64)
    selection.keep_best(spins, np.zeros(64), 1)
    assert spins.tolist() == [15 << 4 * lane for lane in range(16)] + [0] * 48
