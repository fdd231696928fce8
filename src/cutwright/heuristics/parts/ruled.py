"""The search that takes any cut into parts: ever longer anneals in which rules may be broken."""

import math
from collections.abc import Iterator

import numpy as np

from cutwright.core.part_problem import PartProblem
from cutwright.core.run import Exchange, Run
from cutwright.core.walks import EPOCH_GROWTH, SLICE, Walker, walk
from cutwright.heuristics.parts.fined import Rules, State, Weather, count_faults, packed, wander
from cutwright.support.arrays import Array, Indices

STEP_COST, ENTRY_COST, CALL_COST = 2.5e-8, 1.2e-9, 5e-5
"""Nominal seconds for a step, for each neighbour that it reads, and for a slice's Python."""

FIRST_SLICES, SWEEPS_A_SLICE = 40, 10
"""The shortest anneal has so many slices, and a small graph's slices have so many sweeps."""

HOT, COLD, QUENCH = 0.3, 0.05, 0.9
"""Temperatures over a typical vertex's field, and when the drop to the least weight's begins."""

RULES_HOT, RULES_COLD = 0.1, 0.002
"""Temperatures over the fine, while no answer meets the rules."""

SOUND_SHARE, FINE_GROWTH, FINES = 0.1, 1.3, (0.01, 1e6)
"""The fine moves so that a tenth of the steps break no rule, within these multiples of a field."""


def start(run: Run[PartProblem]) -> bool:
    """Offer an answer that is made at once. Returns whether it meets the rules."""
    part = packed(run.problem, Rules.of(run.problem), run.rng())
    run.offer(part)
    return run.problem.feasible(part)


def solve(run: Run[PartProblem], exchange: Exchange | None = None) -> None:
    rules = Rules.of(run.problem)
    run.offer(packed(run.problem, rules, run.rng()))
    if len(rules.free) and not run.stopped:
        walk(run, [_Annealer(run, thread, rules) for thread in range(run.threads)], exchange)


class _Annealer(Walker):
    def __init__(self, run: Run[PartProblem], thread: int, rules: Rules):
        problem, weights = run.problem, np.abs(run.problem.graph.w)
        super().__init__(run, thread, np.zeros(problem.n, np.int32))
        self.problem, self.rules = problem, rules
        self.field = math.sqrt(2 * (weights**2).sum() / problem.n) or 1.0
        self.coldest = COLD * min(float(weights.min(initial=math.inf)), self.field)
        cost = STEP_COST + ENTRY_COST * problem.graph.mean_degree
        self.moves = max(min(int(SLICE / cost), SWEEPS_A_SLICE * problem.n), problem.n)
        self.cost = self.moves * cost + CALL_COST

    def welcome(self, point: Array) -> None:
        self.keep(self.problem.value(point), point)

    def steps(self) -> Iterator[float]:
        work = FIRST_SLICES * self.cost
        while True:
            part = packed(self.problem, self.rules, self.rng)
            if self.best is None:
                yield from self._anneal(part, self.fitted(work, 0.5), worth=0.0)
            yield from self._anneal(part, self.fitted(work, 0.9), worth=1.0)
            if self.best is not None:
                yield from self._anneal(self.best.copy(), self.fitted(work / 8, 1), 1.0, since=0.5)
            work *= EPOCH_GROWTH

    def _anneal(self, part: Array, work: float, worth: float, since: float = 0) -> Iterator[float]:
        """In place, from the share `since` of the way down."""
        fine = self.field
        for progress in np.linspace(since, 1, max(int(work / self.cost), 2)).tolist():
            if worth:
                logs = np.log([HOT * self.field, COLD * self.field, self.coldest])
                weather = Weather(math.exp(np.interp(progress, (0, QUENCH, 1), logs)), fine, worth)
            elif self.best is None:
                weather = Weather(RULES_HOT * (RULES_COLD / RULES_HOT) ** progress, 1.0, worth)
            else:
                return
            sound = self._slice(part, weather)
            fine *= FINE_GROWTH if sound < SOUND_SHARE else 1 / FINE_GROWTH
            fine = min(max(fine, FINES[0] * self.field), FINES[1] * self.field)
            yield self.cost

    def _slice(self, part: Indices, weather: Weather) -> float:
        """Loads and the value are counted afresh, so that rounding does not add up."""
        state = State.of(self.problem, part, self.rng)
        to_beat, faults = self.value - self.problem.value(part), count_faults(self.rules, state)
        gain, sound = wander(self.rules, state, weather, self.moves, faults, to_beat)
        if gain > to_beat and self.problem.feasible(state.best):
            self.welcome(state.best)
        return sound
