"""Give a cut into three parts or more to the search that suits it."""

from cutwright.core.part_problem import PartProblem
from cutwright.core.run import Run
from cutwright.engine.aids import Aids
from cutwright.support.loading import load


def solve(run: Run[PartProblem], aids: Aids) -> None:
    if run.problem.n and (not run.stopped or (run.best is None and not run.proved)):
        load("heuristics.parts.ruled").solve(run, aids.exchange)
