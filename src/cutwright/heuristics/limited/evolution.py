"""The generations of the search: which cuts to breed, on which threads, and when to end."""

from contextlib import suppress
from functools import partial

import numpy as np

from cutwright.arrays import Cut
from cutwright.heuristics.limited.breeding import SMALL, Breeder, Plan
from cutwright.heuristics.limited.effort import Effort, Stopped
from cutwright.heuristics.limited.level import finest_level
from cutwright.heuristics.limited.population import Member, Population, assess
from cutwright.run import Run


def solve(run: Run) -> None:
    """Search until the run stops, or without a limit until the best cut stands for long."""
    search = Evolution(run)
    open_ended = run.iterations is None and run.deadline == np.inf
    with suppress(Stopped):
        for generation in range(
            run.iterations or (2 + run.problem.n // 8 if open_ended else 2**62)
        ):
            search.generation()
            if run.stopped:
                return


class Evolution:
    def __init__(self, run: Run):
        self.run, self.level = run, finest_level(run.problem)
        self.population = Population(16)
        self.breeders = [
            Breeder(self.level, False, Effort(run, run.rng(i))) for i in range(run.threads)
        ]
        if run.best is not None:
            self.population.admit(assess(self.level, run.best.copy(), self.breeders[0].effort))

    def generation(self) -> None:
        for brood in self.run.in_threads([partial(self._brood, b) for b in self.breeders]):
            for child in brood:
                self.population.admit(child)
                self.run.offer(child.cut)

    def _brood(self, breeder: Breeder) -> list[Member]:
        brood = []
        with suppress(Stopped):
            for _ in range(8):
                brood.append(assess(self.level, self._child(breeder), breeder.effort))
        return brood

    def _child(self, breeder: Breeder) -> Cut:
        effort = breeder.effort
        plan = Plan(effort.between(0.03, 0.3), effort.between(0.2, 3), SMALL)
        if effort.chance(0.3):
            plan = plan._replace(
                heat=effort.between(0.2, 1),
                sweeps=100,
                coarsest=int(effort.between(SMALL, 4 * len(self.level.field))),
            )
        if not self.population.members or effort.chance(0.3):
            return breeder.breed([], plan)
        return breeder.breed(self.population.pick(2, effort), plan)
