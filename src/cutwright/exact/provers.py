"""Which prover fits a connected problem. The large ones are loaded only when they are chosen."""

import importlib
from types import ModuleType

from cutwright import clock
from cutwright.exact import enumeration
from cutwright.exact.parts import SPARSE_DEGREE, mean_degree
from cutwright.problem import Problem
from cutwright.run import Run

DENSE_DEGREE = 12.5
"""Past this mean degree, cycle inequalities alone leave a wide gap."""

SDP_ALWAYS, SDP_UNLESS_SPARSE, SDP_IF_DENSE = 120, 400, 600
"""The most vertices at which the semidefinite prover, whose nodes take cubic time, is chosen."""

QUICK_EDGES, QUICK_SECONDS = 4000, 3.0
"""A lattice with so many edges takes about so long by cycles; the time grows with the square."""

EASY_SECONDS, PATIENCE = 1.0, 4
"""Lattices of one size differ by about this factor."""

BRIEF_VERTICES, BRIEF_NODES = 64, 30
"""Under a second of the semidefinite prover."""


def finish(run: Run) -> None:
    """Prove the optimum, however long it takes."""
    if enumeration.fits(run.problem):
        enumeration.solve(run)
    elif _suits_sdp(run.problem):
        _load("sdp").solve(run)
    else:
        _load("odd_cycles").solve(run)


def settle_if_easy(run: Run) -> None:
    """Enumerate, or cut by cycles for as long as the gap closes quickly. Reads no clock."""
    problem = run.problem
    if enumeration.fits(problem):
        enumeration.solve(run)
    elif mean_degree(problem) <= DENSE_DEGREE and _cycle_seconds(problem) <= EASY_SECONDS:
        _load("odd_cycles").attempt(run)


def attempt(run: Run) -> None:
    """Prove what should be quick. A large lattice gets a few times what it ought to need."""
    problem, seconds = run.problem, _cycle_seconds(run.problem)
    if _suits_sdp(problem):
        settle_if_easy(run)
    elif mean_degree(problem) <= DENSE_DEGREE and seconds <= run.remaining:
        finish(run.part(seconds=EASY_SECONDS + PATIENCE * seconds))


def attempt_briefly(run: Run) -> None:
    """A short attempt that is measured in work, so that its outcome never depends on the clock."""
    settle_if_easy(run)
    if run.problem.n <= BRIEF_VERTICES and not run.stopped:
        _load("sdp").solve(run.part(iterations=BRIEF_NODES))


def prepare(run: Run) -> None:
    """What is worth trying before `finish`, which would repeat a longer attempt from the start."""
    if enumeration.fits(run.problem) or _suits_sdp(run.problem):
        settle_if_easy(run)


def _cycle_seconds(problem: Problem) -> float:
    return QUICK_SECONDS * (len(problem.w) / QUICK_EDGES) ** 2


def _suits_sdp(problem: Problem) -> bool:
    degree = mean_degree(problem)
    if degree > DENSE_DEGREE:
        return problem.n <= SDP_IF_DENSE
    sparse = degree <= SPARSE_DEGREE and not problem.limits
    return problem.n <= (SDP_ALWAYS if sparse else SDP_UNLESS_SPARSE)


def _load(name: str) -> ModuleType:
    with clock.paused():
        return importlib.import_module(f"cutwright.exact.{name}")
