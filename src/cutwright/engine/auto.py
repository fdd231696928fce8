"""The default method: search, bound and prove within one limit."""

import math

from cutwright.core.run import Run
from cutwright.exact import enumeration
from cutwright.support import clock

DEFAULT_SECONDS = 10.0
"""The time limit when neither time nor iterations are limited."""


def solve(run: Run) -> None:
    if enumeration.fits(run.problem):
        enumeration.solve(run)
        return
    with clock.paused():
        from cutwright.engine import schedule
    if run.iterations is not None:
        schedule.counted(run)
    else:
        schedule.auto(run if math.isfinite(run.deadline) else run.part(seconds=DEFAULT_SECONDS))
