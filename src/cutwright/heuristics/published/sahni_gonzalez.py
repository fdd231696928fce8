"""The greedy construction of Sahni and Gonzalez (1976), which cuts half the weight or more."""

import numpy as np

from cutwright.core.run import Run
from cutwright.heuristics.published.construction import DIFFERENCE, GAIN, GIVEN, construct
from cutwright.heuristics.published.rounds import Referee
from cutwright.heuristics.published.scope import refuse_limits
from cutwright.parameters import SahniGonzalez

ORDERS = {"given": GIVEN, "gain": GAIN, "difference": DIFFERENCE}


def solve(run: Run, parameters: SahniGonzalez | None = None) -> None:
    """One construction, whatever the limits allow."""
    refuse_limits(run.problem, SahniGonzalez.name)
    order = ORDERS[(parameters or SahniGonzalez()).order]
    cut = np.zeros(run.problem.n, np.bool_)
    Referee(run).play(0, construct(run.problem, cut, order, 0.0, run.rng()))
