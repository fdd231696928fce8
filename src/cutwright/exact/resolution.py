"""Keep a prover from branching for ever on differences that its rounding hides."""

from collections.abc import Callable
from dataclasses import replace

from cutwright.core.run import Run
from cutwright.support import clock

LEAST_SECONDS, PATIENCE = 1.0, 4
"""Branching down to single cuts gets so many times the time of the coarse proof, or this."""


def within_resolution(run: Run, prover: Callable[[Run], None], share: float) -> None:
    """Prove down to a `share` of the total weight, and try for a while to close what is left."""
    problem, leeway = run.problem, share * run.problem.total
    needed = problem.slack(run.value) if run.best is not None else 0.0
    if max(problem.step, needed) >= leeway:
        prover(run)
        return
    began = clock.now()
    prover(run.through(replace(problem, leeway=leeway), lambda c: c, lambda c: c, same_values=True))
    seconds = max(LEAST_SECONDS, PATIENCE * (clock.now() - began))
    if not run.stopped and run.iterations is None and run.bound - run.value <= leeway:
        prover(run.part(seconds=seconds))
