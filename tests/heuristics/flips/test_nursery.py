import math
import threading

import numpy as np
import pytest

from cutwright.core.problem import Problem
from cutwright.core.run import Run
from cutwright.heuristics.flips.breeder import Breeder
from cutwright.heuristics.flips.breeding import Breeding
from cutwright.heuristics.flips.cooling import Cooling
from cutwright.heuristics.flips.landscape import Landscape, network_of
from cutwright.heuristics.flips.nursery import Nursery
from cutwright.heuristics.flips.pace import Pace

RNG = np.random.default_rng(0)
PROBLEM = Problem.build(900, *RNG.integers(900, size=(2, 3000)), RNG.choice([-3.0, 1, 2], 3000))


@pytest.fixture
def crew():
    """A nursery of poor cuts, two breeders against the clock, and a cooling."""
    run, land = Run(PROBLEM, threads=2).part(seconds=600), Landscape.of(network_of(PROBLEM))
    first, second = Breeder(run, land, 0), Breeder(run, land, 1)
    cooling = Cooling.usual(land.scale)
    return Nursery(first.annealed(cooling, 3 * land.sweep_cost, math.inf)), first, second, cooling


def recounted(population):
    values = [PROBLEM.value(population.cut(lane)) for lane in range(64)]
    assert population.values.tolist() == values
    return np.array(values)


def test_children_that_arrive_during_a_reheat_are_not_lost(crew):
    nursery, first, second, cooling = crew
    start, seen = recounted(nursery.population), {}

    def reheat(own):
        for _ in range(10):
            assert nursery.add_child(second)
        first.reheat(own, cooling, 2)
        seen.update(bred=recounted(nursery.population), reheated=recounted(own))

    nursery.renew(first, reheat)
    assert (seen["bred"] > seen["reheated"]).any()
    assert (seen["reheated"] > np.maximum(start, seen["bred"])).any()
    assert (recounted(nursery.population) >= np.maximum(*seen.values())).all()


def test_a_child_does_not_undo_what_its_lane_gained_meanwhile(crew, monkeypatch):
    nursery, first, second, cooling = crew
    children, seen = second.children, {}

    def slow_children(own, count):
        lanes = children(own, count)
        nursery.renew(first, lambda each: first.reheat(each, cooling, 2000))
        seen.update(bred=recounted(own), reheated=recounted(nursery.population), lanes=lanes)
        return lanes

    monkeypatch.setattr(second, "children", slow_children)
    assert nursery.add_child(second)
    assert seen["reheated"][seen["lanes"]] > seen["bred"][seen["lanes"]]
    assert (recounted(nursery.population) >= seen["reheated"]).all()


def test_an_assistant_leaves_when_the_run_stops(crew):
    nursery, _, second, _ = crew
    before = recounted(nursery.population)
    second.run.stop()
    nursery.assist(second)
    assert recounted(nursery.population).tolist() == before.tolist()


@pytest.mark.parametrize("failing", [0, 1])
def test_a_breeder_that_fails_ends_the_others(crew, monkeypatch, failing):
    nursery, *breeders, cooling = crew
    monkeypatch.setattr(breeders[failing], "children", lambda *_: 1 / 0)
    monkeypatch.setattr("cutwright.heuristics.flips.breeding.CHILDREN", math.inf)
    breeding = Breeding(Pace(breeders[0].run, 1e-5), breeders, cooling, lambda _: None)
    before = threading.active_count()
    with pytest.raises(ZeroDivisionError):
        breeding.breed(nursery.population, 10, math.inf)
    assert threading.active_count() == before
