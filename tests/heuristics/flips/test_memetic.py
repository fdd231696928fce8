import numpy as np
import pytest

from cutwright.core.problem import Problem
from cutwright.core.run import Run
from cutwright.heuristics.flips.breeding import Breeding
from cutwright.heuristics.flips.landscape import Landscape, network_of
from cutwright.heuristics.flips.memetic import SHARED_HASTE, Memetic
from cutwright.heuristics.flips.pace import Pace

N = 2000


def memetic_for(threads, iterations, skew=1):
    """On a random graph, which has hubs if its ends are skewed."""
    ends = (N * np.random.default_rng(0).random((2, 4 * N)) ** skew).astype(int)
    problem = Problem.build(N, *ends, np.ones(4 * N))
    run, land = (
        Run(problem, iterations=iterations, threads=threads),
        Landscape.of(network_of(problem)),
    )
    return Memetic(Pace(run, land.sweep_cost), land, lambda: None)


def epoch(monkeypatch, memetic, sweeps):
    """The sweeps that it took, and the populations that it bred."""
    bred, before, cost = [], memetic.pace.spent, memetic.landscape.sweep_cost
    monkeypatch.setattr(Breeding, "breed", lambda _, population, *__: bred.append(population))
    monkeypatch.setattr(Breeding, "polish", lambda *_: None)
    memetic.epoch(sweeps * cost)
    return (memetic.pace.spent - before) / cost, bred


def test_threads_end_an_early_epoch_sooner_but_not_the_last(monkeypatch):
    alone, _ = epoch(monkeypatch, memetic_for(1, 1000), 500)
    early, _ = epoch(monkeypatch, memetic_for(2, 1000), 500)
    last, _ = epoch(monkeypatch, memetic_for(2, 5), 500)
    assert last == pytest.approx(alone, rel=0.05)
    assert early == pytest.approx(alone / SHARED_HASTE, rel=0.05)


def test_a_long_early_anneal_gives_each_thread_a_champion(monkeypatch):
    memetic = memetic_for(2, 10_000)
    _, (first, second, meeting) = epoch(monkeypatch, memetic, N)
    assert (first.best() != second.best()).any()
    assert {*meeting.values} == {first.values.max(), second.values.max()}
    assert len(memetic.champions) == 2


def test_a_round_ends_by_breeding_its_best_cuts_and_no_others(monkeypatch):
    memetic = memetic_for(1, 10_000)
    memetic.rounds_from = 0
    _, (meeting,) = epoch(monkeypatch, memetic, N)
    assert len(memetic.champions) > 1
    assert {*meeting.values} == {*map(memetic.run.problem.value, memetic.champions)}


@pytest.mark.parametrize(("sweeps", "skew"), [(N // 4, 1), (N, 3)], ids=["short", "hubs"])
def test_other_anneals_end_in_one_population(monkeypatch, sweeps, skew):
    _, bred = epoch(monkeypatch, memetic_for(2, 10_000, skew), sweeps)
    assert len(bred) == 1


@pytest.mark.parametrize(
    ("iterations", "skew", "measured"),
    [(12, 1, False), (60, 1, True), (6, 2, False), (12, 2, True), (6, 3, True)],
)
def test_a_short_search_guesses_the_temperatures_of_a_plain_graph(iterations, skew, measured):
    """A skew of 2 makes hubs, and one of 3 also piles edges up into heavy ones."""
    assert (memetic_for(1, iterations, skew).pace.spent > 0) == measured
