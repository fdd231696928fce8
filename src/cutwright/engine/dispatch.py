"""The `exact` method: give each block of a problem to the prover that fits it."""

from cutwright import clock
from cutwright.exact import enumeration
from cutwright.run import Run


def solve(run: Run) -> None:
    if enumeration.fits(run.problem):
        enumeration.solve(run)
        return
    with clock.paused():
        from cutwright.exact import schedule
    schedule.exact(run)
