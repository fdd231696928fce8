"""How threads share an anneal: in pairs that cool one population slower, or with one each."""

from collections.abc import Callable
from functools import cached_property, partial

from cutwright.heuristics.flips.breeder import Breeder
from cutwright.heuristics.flips.cooling import Cooling, Sweeper
from cutwright.heuristics.flips.landscape import Landscape
from cutwright.heuristics.flips.pace import Pace
from cutwright.heuristics.flips.phases import Phases, phases_of
from cutwright.heuristics.flips.population import Population
from cutwright.heuristics.flips.selection import Pool, Seat
from cutwright.heuristics.flips.team import Team

FEWEST_SWEEPS, LEAST_WORK = 100, 0.015
"""A shorter anneal, in sweeps or nominal seconds, does not repay a team or a pool."""

LONGEST, LONGEST_IF_QUICK, QUICK_SWEEP = 0.5, 0.15, 1e-4
"""From so many sweeps a vertex, more cuts find more than slower cooling does, but on lattices.
Without hubs that is sooner where a sweep takes under so many nominal seconds."""

QUICKEST_SWEEP = 1e-5
"""Below so many nominal seconds, a sweep is hardly longer than the meetings in it."""

LEAST_GAIN, LEAST_GAIN_IF_LONG, LONG_PHASE = 1.15, 0.8, 5e-6
"""A team that is less of a gain finds less than two anneals do. Where phases take so many nominal
seconds, their meetings cost little. A small gain then shows threads that share a core, which would
slow two anneals as much, and only a loss shows a partner that is often not running."""

LEAST_BATCH = 8
"""A team copies all spins three times in a call, which takes half as long as its sweep."""

Anneal = Callable[[], Population | None]
Plan = tuple[Cooling, float, float]


class Pairing:
    """Teams go by the clock, so a run whose result must repeat forms none."""

    def __init__(self, pace: Pace, landscape: Landscape, breeders: list[Breeder]):
        self.pace, self.landscape, self.breeders = pace, landscape, breeders

    @cached_property
    def _phases(self) -> Phases:
        return phases_of(self.landscape.network, self.landscape.traits)

    @property
    def _least_work(self) -> float:
        return max(LEAST_WORK, FEWEST_SWEEPS * self.landscape.sweep_cost)

    def preparations(self, work_left: float) -> list[Callable[[], Phases]]:
        """What a second thread can do for the teams to come, while the first sets up."""
        pays = len(self.breeders) > 1 and self._pairs_pay(self._least_work)
        return [lambda: self._phases] if pays and work_left > self._least_work else []

    def anneals(self, cooling: Cooling, work: float, due: float) -> list[Anneal]:
        """A task for each thread."""
        plan = cooling, work, due
        tasks: list[Anneal] = [partial(breeder.annealed, *plan) for breeder in self.breeders]
        if len(tasks) == 1 or work < self._least_work:
            return tasks
        if not self._pairs_pay(work):
            pool = Pool(len(tasks))
            return [partial(_seated, b, plan, Seat(pool, k)) for k, b in enumerate(self.breeders)]
        for k in range(0, len(tasks) - 1, 2):
            pair = _Pair(self._phases, self.breeders[k], self.breeders[k + 1], plan)
            tasks[k : k + 2] = pair.lead, pair.follow
        return tasks

    def _pairs_pay(self, work: float) -> bool:
        land = self.landscape
        quick = land.sweep_cost < QUICK_SWEEP and not land.has_hubs
        longest = LONGEST_IF_QUICK if quick else LONGEST
        short = land.lattice_like or work < longest * land.n * land.sweep_cost
        return self.pace.timed and short and land.sweep_cost >= QUICKEST_SWEEP


def _seated(breeder: Breeder, plan: Plan, seat: Seat) -> Population:
    try:
        return breeder.annealed(*plan, seat=seat)
    finally:
        seat.leave()


class _Pair:
    def __init__(self, phases: Phases, leader: Breeder, helper: Breeder, plan: Plan):
        self.leader, self.helper, self.plan = leader, helper, plan
        self.team, self.parted = Team(phases, leader.noise, helper.noise), False
        self.pool = Pool(2)
        """For when they part."""

    def lead(self) -> Population:
        cost = self.leader.landscape.sweep_cost
        phases = self.team.phases
        least = LEAST_GAIN_IF_LONG if cost >= LONG_PHASE * len(phases.starts) else LEAST_GAIN
        with self.team as team:
            if (gain := team.gain(cost)) >= least:
                sweeper = Sweeper(team.sweep, cost / gain, phases.place, LEAST_BATCH)
                return self.leader.annealed(*self.plan, sweeper)
            self.parted = True
        return _seated(self.leader, self.plan, Seat(self.pool, 0))

    def follow(self) -> Population | None:
        self.team.assist(lambda: self.helper.run.stopped)
        return _seated(self.helper, self.plan, Seat(self.pool, 1)) if self.parted else None
