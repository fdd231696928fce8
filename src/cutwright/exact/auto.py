"""The default method: search, bound and prove within one limit."""

import numpy as np

from cutwright.exact import enumeration
from cutwright.methods import find_method
from cutwright.run import Run


def solve(run: Run) -> None:
    if enumeration.fits(run.problem):
        enumeration.solve(run)
        return
    run.tighten(run.problem.offset + float(np.maximum(run.problem.w, 0).sum()))
    find_method("search")[1](run)
