"""The `exact` method: hand a problem to the prover that fits it."""

from cutwright.exact import enumeration
from cutwright.methods import find_method
from cutwright.run import Run


def solve(run: Run) -> None:
    if enumeration.fits(run.problem):
        enumeration.solve(run)
        return
    find_method("search")[1](run.part(seconds=run.remaining / 10, iterations=5))
    if not run.stopped:
        find_method("scip")[1](run)
