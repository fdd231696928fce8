"""The methods `auto` and `exact` on a cut. A tiny one is settled before anything is compiled."""

from cutwright.core.run import Run
from cutwright.engine.aids import Aids
from cutwright.exact import enumeration
from cutwright.support.loading import load


def auto(run: Run, aids: Aids) -> None:
    if enumeration.fits(run.problem):
        enumeration.solve(run)
    elif run.iterations is not None:
        load("engine.schedule").counted(run, aids)
    else:
        load("engine.schedule").auto(run, aids)


def exact(run: Run, aids: Aids) -> None:
    if enumeration.fits(run.problem):
        enumeration.solve(run)
    else:
        load("engine.schedule").exact(run, aids)
