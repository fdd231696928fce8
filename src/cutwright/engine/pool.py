"""Several distinct answers: the best ones where that can be proved, and otherwise good ones."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from cutwright.engine.ledger import Ledger
from cutwright.engine.outcome import Outcome
from cutwright.engine.passes import Means, settle
from cutwright.exact import listing
from cutwright.reductions.exclusion import without
from cutwright.reductions.steps import Step
from cutwright.support.arrays import Array

FIRST_SHARE = 0.6
"""Of the time, for the best answer."""

NEXT_SHARE = 2.0
"""Each later answer may take so many times its equal share of the time left."""


class Pool:
    """It is also an exchange, through which it sees the population of the search."""

    def __init__(self, ledger: Ledger, size: int):
        self.ledger, self.statement, self.size = ledger, ledger.statement, size
        self.known: dict[bytes, tuple[Fraction, Array]] = {}
        self.certain = False
        """Whether the best `size` of the known answers are proved the best of all."""
        self.population: Callable[[], list[Array]] = list

    def trade(self, population: Callable[[], list[Array]]) -> list[Array]:
        self.population = population
        return []

    def fill(self, means: Means) -> None:
        ledger, limits = self.ledger, means.limits
        if means.method.chooses and listing.fits(self.statement, listing.AT_LAST):
            found = listing.best(self.statement, self.size, lambda: limits.stopped)
            ledger.take(found)
            self._note(*found.points)
            self.certain = found.complete
            if self.certain:
                return
        ledger.watchers.append(self._note)
        first = means.within(FIRST_SHARE * limits.remaining)
        settle(ledger, replace(first, exchanges=(*means.exchanges, self)))
        if ledger.point is not None:
            self._note(ledger.point, *self.population())
            self._go_on(means.alone(), ledger.point)

    def _go_on(self, means: Means, best: Array) -> None:
        """Solve again without the answers so far: for a proof, or for want of answers."""
        taken, certain = [best], self.ledger.settled
        while len(taken) < self.size and (certain or len(self.known) < self.size):
            if means.limits.stopped or self.ledger.cancelled:
                return
            if not certain:
                taken = [point for _, point in self.known.values()]
            share = min(NEXT_SHARE / (self.size - len(taken)), 1)
            step = without(self.statement, taken)
            rest = self._solve(step, len(taken), means.within(share * means.limits.remaining))
            if rest.point is None:
                self.certain = certain and rest.why_infeasible is not None
                return
            self.ledger.offer(step.lift(rest.point))
            taken, certain = [*taken, step.lift(rest.point)], certain and rest.settled
        self.certain = certain

    def _solve(self, step: Step, excluded: int, means: Means) -> Ledger:
        rest = Ledger(step.statement)
        rest.watchers.append(lambda point: self._note(step.lift(point)))
        for _, point in self._ranked()[: excluded + 1]:
            rest.offer(step.restrict(point))
        settle(rest, means)
        return rest

    def _note(self, *points: Array) -> None:
        for point in points:
            key = listing.answer_key(self.statement, point)
            if key not in self.known and not self.statement.broken(point):
                self.known[key] = self.statement.exact_value(point), point
                if self.ledger.point is not None and point is not self.ledger.point:
                    self.ledger.offer(point)

    def _ranked(self) -> list[tuple[Fraction, Array]]:
        return sorted(self.known.values(), key=lambda pair: -self.statement.sense * pair[0])

    def proved(self, best: Outcome) -> bool:
        return best.status == "optimal" and (self.certain or self.size == 1)

    def runners_up(self, best: Outcome) -> tuple[Outcome, ...]:
        if best.point is None or not self.known:
            return ()
        self.known.pop(listing.answer_key(self.statement, best.point), None)
        return tuple(self._outcome(best, *pair) for pair in self._ranked()[: self.size - 1])

    def _outcome(self, best: Outcome, value: Fraction, point: Array) -> Outcome:
        bound, number = self.ledger.bound, self.statement.number(value)
        outcome = Outcome("feasible", number, best.bound, point, method=best.method, seed=best.seed)
        if bound is not None and self.statement.settles(point, value, bound):
            return replace(outcome, status="optimal", bound=number)
        return outcome
