import math
import threading

import numpy as np
import pytest

from cutwright.core.problem import Problem
from cutwright.core.run import Run
from cutwright.heuristics.flips import restarts
from cutwright.heuristics.flips.breeder import Breeder
from cutwright.heuristics.flips.breeding import POLISH_PATIENCE, Breeding
from cutwright.heuristics.flips.cooling import Cooling
from cutwright.heuristics.flips.landscape import Landscape, network_of
from cutwright.heuristics.flips.pace import Pace
from cutwright.heuristics.flips.population import Population

RNG = np.random.default_rng(0)
PROBLEM = Problem.build(900, *RNG.integers(900, size=(2, 3000)), RNG.choice([-3.0, 1, 2], 3000))


def crew(threads, report=lambda _: None, problem=PROBLEM, **limit):
    run, land = Run(problem, threads=threads).part(**limit), Landscape.of(network_of(problem))
    breeders = [Breeder(run, land, thread) for thread in range(threads)]
    return Breeding(Pace(run, land.sweep_cost), breeders, Cooling.usual(land.scale), report), land


@pytest.mark.parametrize("threads", [1, 2, 3])
@pytest.mark.parametrize("limit", [{"iterations": 10**6}, {"seconds": 600}], ids=str)
def test_generations_keep_true_values_and_never_lose_the_best(threads, limit):
    bests = []

    def recount(population):
        assert population.values.tolist() == [PROBLEM.value(population.cut(k)) for k in range(64)]
        bests.append(population.values.max())

    breeding, land = crew(threads, recount, **limit)
    population = breeding.breeders[0].annealed(breeding.cooling, 10 * land.sweep_cost, math.inf)
    recount(population)
    breeding.breed(population, 10, math.inf)
    assert bests == sorted(bests)
    assert bests[0] < bests[-1] == bests[-1 - breeding.patience]


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_polishes_raise_the_best_cut_alone_until_they_stall(threads):
    bests = []
    breeding, land = crew(threads, lambda made: bests.append(made.values.max()), iterations=10**6)
    population = breeding.breeders[0].annealed(breeding.cooling, 10 * land.sweep_cost, math.inf)
    before = population.values.copy()
    breeding.polish(population, 10, math.inf)
    assert population.values.tolist() == [PROBLEM.value(population.cut(k)) for k in range(64)]
    assert np.flatnonzero(population.values != before).tolist() == [before.argmax()]
    assert bests == sorted(bests)
    assert before.max() < bests[-1] == bests[-1 - POLISH_PATIENCE]


def test_what_another_thread_polishes_joins_the_best_cut(monkeypatch):
    breeding, land = crew(2, iterations=10**6)
    first = breeding.breeders[0]
    population = first.annealed(breeding.cooling, 10 * land.sweep_cost, math.inf)
    before = population.values.max()
    monkeypatch.setattr(first, "polish", lambda own, *_: int(own.values.argmax()))
    breeding.polish(population, 10, math.inf)
    assert PROBLEM.value(population.best()) == population.values.max() > before


def test_on_a_lattice_the_first_child_beats_an_anneal_ten_times_as_long():
    at = np.arange(3600).reshape(60, 60)
    ends = np.tile(at.ravel(), 2), np.append(np.roll(at, 1, 0), np.roll(at, 1, 1))
    torus = Problem.build(3600, *ends, np.random.default_rng(1).choice([-1.0, 1], 7200))
    breeding, land = crew(1, problem=torus, iterations=10**6)
    short, long = (
        breeding.breeders[0].annealed(Cooling.guessed(land), sweeps * land.sweep_cost, math.inf)
        for sweeps in (40, 400)
    )
    assert short.values.max() < long.values.max()
    breeding.harvest(short, 40)
    assert torus.value(short.best()) == short.values.max() > long.values.max()


def test_what_another_thread_breeds_joins_the_population(monkeypatch):
    breeding, land = crew(2, iterations=10**6)
    first = breeding.breeders[0]
    population = first.annealed(breeding.cooling, 10 * land.sweep_cost, math.inf)
    before = population.values.max()
    monkeypatch.setattr(first, "reheat", lambda *_: None)
    monkeypatch.setattr(first, "children", lambda *_: [])
    breeding.breed(population, 10, math.inf)
    assert population.values.max() > before


def test_in_a_round_each_thread_starts_from_random_cuts_and_from_mixtures(monkeypatch):
    seen = []
    breeding, _ = crew(2, lambda made: seen.append(made.values.max()), iterations=10**6)
    mixed, fresh, work = {each: [] for each in breeding.breeders}, Breeder.annealed, 0.3

    def noted(breeder, *plan, spins):
        mixed[breeder].append(spins is not None)
        return fresh(breeder, *plan, spins=spins)

    monkeypatch.setattr(Breeder, "annealed", noted)
    elite = restarts.round_of_restarts(breeding, [], work)
    assert all(set(own) == {False, True} for own in mixed.values())
    values = [PROBLEM.value(cut) for cut in elite.cuts]
    assert values == sorted(values, reverse=True)
    assert values[0] == max(seen)
    assert breeding.pace.spent == pytest.approx(work, rel=0.15)


def test_under_a_time_limit_threads_share_out_the_starts_of_a_round(monkeypatch):
    """All begin at once, so the mixed start has no cut to mix yet and takes random ones."""
    breeding, _ = crew(4, seconds=600)
    begun, fresh, together = [], Breeding.annealed, threading.Barrier(4, timeout=60)

    def noted(alone, cooling, work, spins):
        begun.append((cooling.tilt, spins))
        together.wait()
        made = fresh(alone, cooling, 0.001, spins)
        together.wait()
        breeding.pace.run.stop()
        return made

    monkeypatch.setattr(Breeding, "annealed", noted)
    elite = restarts.round_of_restarts(breeding, [], 100)
    assert sorted(begun) == sorted((start.tilt, None) for start in restarts.STARTS[:4])
    assert elite.cuts


@pytest.mark.parametrize("threads", [1, 2, 20])
def test_the_best_cut_gathers_from_the_same_lanes_on_any_number_of_threads(monkeypatch, threads):
    breeding, land = crew(threads, iterations=10**6)
    good = breeding.breeders[0].annealed(breeding.cooling, 100 * land.sweep_cost, math.inf).best()
    flaws = np.random.default_rng(1).random((64, PROBLEM.n)) < 0.02
    population = Population.repeating(land, list(good ^ flaws))
    ranking, before = population.ranking(), population.values.max()
    taken, gather = [], Breeder.gather
    monkeypatch.setattr(Breeder, "gather", lambda *args: (taken.extend(args[3]), gather(*args)))
    breeding.harvest(population, 500)
    assert sorted(taken) == sorted(ranking[1:16])
    assert PROBLEM.value(population.best()) == population.values.max() > before
