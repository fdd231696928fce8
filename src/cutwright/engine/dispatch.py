"""The `exact` method: give each block of a problem to the prover that fits it."""

from cutwright.core.run import Run
from cutwright.exact import enumeration
from cutwright.support import clock


def solve(run: Run) -> None:
    if enumeration.fits(run.problem):
        enumeration.solve(run)
        return
    with clock.paused():
        from cutwright.engine import schedule
    schedule.exact(run)
