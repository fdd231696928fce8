"""The search for choices."""

from cutwright.core.row_problem import RowProblem
from cutwright.core.run import Exchange, Run
from cutwright.core.walks import Walker, walk
from cutwright.heuristics.choices.bounded import BoundedChooser
from cutwright.heuristics.choices.fields import Landscape
from cutwright.heuristics.choices.fines import Rules
from cutwright.heuristics.choices.free import FreeChooser
from cutwright.reductions.structure.choice import Choices


def solve(run: Run[RowProblem], structure: Choices, exchange: Exchange | None = None) -> None:
    run.tighten(run.problem.offset + run.problem.positive_total)
    walk(run, walkers(run, structure), exchange)


def walkers(run: Run[RowProblem], found: Choices) -> list[Walker]:
    land, threads = Landscape.of(found), range(run.threads)
    if not found.constrained:
        return [FreeChooser(run, thread, found, land) for thread in threads]
    rules = Rules.of(found)
    return [BoundedChooser(run, thread, found, land, rules) for thread in threads]
