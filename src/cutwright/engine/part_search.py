"""Give a cut into three parts or more to the search that suits it."""

from cutwright.core.part_problem import PartProblem
from cutwright.core.run import Run
from cutwright.engine.aids import Aids
from cutwright.support.loading import load


def solve(run: Run[PartProblem], aids: Aids) -> None:
    if run.stopped and (run.best is not None or run.proved):
        return
    ruled, free = load("heuristics.parts.ruled"), load("heuristics.parts.free")
    search = free if free.fits(run.problem) and ruled.start(run) else ruled
    search.solve(run, aids.exchange)
