"""The searches of one run on a problem with rows, and what passes between them and the solvers."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from cutwright.core.row_problem import RowProblem
from cutwright.core.run import Run
from cutwright.engine import neighbourhoods, search
from cutwright.engine.aids import Aids
from cutwright.support.arrays import Cut

Population = Callable[[], list[Cut]]


class _Trader(NamedTuple):
    trade: Callable[[Population], list[Cut]]


class Company:
    """Each search starts with the last one's population, and hears of what the solvers find."""

    def __init__(self, run: Run[RowProblem], aids: Aids):
        self.run, self.aids = run, aids
        self.population: Population = list
        suited = neighbourhoods.suit(run.problem)
        self.neighbourhoods = neighbourhoods.Neighbourhoods(run) if suited else None

    def search(self, phase: Run[RowProblem]) -> None:
        """Search until a phase of the run stops, with turns for HiGHS between the rounds."""
        waiting, told = self.population(), phase.value

        def trade(population: Population) -> list[Cut]:
            nonlocal waiting, told
            arrived, waiting, self.population = waiting, [], population
            if self.aids.exchange is not None:
                arrived += self.aids.exchange.trade(population)
            if self.neighbourhoods is not None and not arrived:
                self.neighbourhoods.take_turn(phase)
            value, best = self.run.value, self.run.best
            if best is not None and value > max(phase.value, told):
                told = value
                arrived.append(best)
            return arrived

        search.solve(phase, replace(self.aids, exchange=_Trader(trade)))
